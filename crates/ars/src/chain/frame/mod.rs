//! A block's *frame*: the whitening transform under which its target is about a standard normal,
//! and how that is learned.
//!
//! Each `axis` has a scale, which takes the coordinate's bounds away and shortens its heavy
//! `tails`. A `window` keeps states from the warm-up. `fit` finds their mean and covariance, whose
//! Cholesky factor is a `triangle`.

mod axis;
mod fit;
mod tails;
mod triangle;
mod window;

use ars_engine::seam::chains::Support;
use ordered_float::OrderedFloat;

pub use axis::BlockAxis;
pub use tails::Tails;
pub use triangle::LowerTriangular;
pub use window::WarmUpWindow;

/// A fit to as few states as there are coordinates is too narrow by chance. This is about how much
/// that lowers the log of its determinant, for each coordinate.
const CHANCE_NARROWING: f64 = 0.5;

/// On the axes' scales, state = centre + factor × z, where z is the *whitened* state. The factor's
/// columns are the block's *directions*.
#[derive(Clone, PartialEq)]
pub struct Frame {
    pub axes: Vec<BlockAxis>,
    pub centre: Vec<f64>,
    pub factor: LowerTriangular,
}

impl Frame {
    /// A first frame, centred on this state, with a guess at each width.
    pub fn new(axes: Vec<BlockAxis>, theta: &[f64]) -> Self {
        let centre = axes.iter().map(|axis| theta[axis.index]).collect();
        let widths = axes.iter().map(|axis| axis.first_width(theta[axis.index]));
        Self { centre, factor: LowerTriangular::diagonal(widths), axes }
    }

    pub fn len(&self) -> usize {
        self.axes.len()
    }

    pub fn is_usable(&self) -> bool {
        self.centre.len() == self.len()
            && self.factor.is_factor(self.len())
            && self
                .axes
                .iter()
                .zip(&self.centre)
                .all(|(axis, &x)| axis.unbound.support().contains(x))
    }

    /// Works out z afresh from the chain's state, so that rounding cannot build up.
    pub fn whiten(&self, theta: &[f64], whitened: &mut [f64]) {
        whitened.iter_mut().zip(&self.axes).for_each(|(z, axis)| *z = theta[axis.index]);
        self.whiten_in_place(whitened);
    }

    fn whiten_in_place(&self, values: &mut [f64]) {
        for ((x, axis), &centre) in values.iter_mut().zip(&self.axes).zip(&self.centre) {
            *x = axis.offset(centre, *x);
        }
        self.factor.solve(values);
    }

    /// A frame on these `axes` that fits the `window`; `None` if no fit is usable.
    ///
    /// A fit is shrunk toward the directions that it starts from. The present directions may know
    /// more than the window does, or may be left over from the approach to the mass. So a fit from
    /// the plain coordinates is made too, and is kept if it is clearly closer.
    pub fn fitted(&self, axes: Vec<BlockAxis>, window: &WarmUpWindow) -> Option<Self> {
        let known = self.on(axes);
        let sds = (0..self.len()).map(|row| known.factor.sd(row));
        let plain = Self { factor: LowerTriangular::diagonal(sds), ..known.clone() };
        let fits = [(known, 0.0), (plain, CHANCE_NARROWING * self.len() as f64)];
        let fits = fits.into_iter().filter_map(|(frame, handicap)| {
            frame.refined(window).map(|frame| (frame.factor.ln_determinant() + handicap, frame))
        });
        fits.min_by_key(|fit| OrderedFloat(fit.0)).map(|fit| fit.1)
    }

    /// The frame on other `axes` that agrees with this one near its centre.
    fn on(&self, axes: Vec<BlockAxis>) -> Self {
        let rates = (self.axes.iter().zip(&axes).zip(&self.centre))
            .map(|((old, new), &x)| (old.ln_jacobian(x) - new.ln_jacobian(x)).exp());
        let mut factor = self.factor.clone();
        factor.scale_rows(&rates.collect::<Vec<_>>());
        Self { axes, centre: self.centre.clone(), factor }
    }

    fn refined(mut self, window: &WarmUpWindow) -> Option<Self> {
        let mut states = window.states.clone();
        states.iter_mut().for_each(|state| self.whiten_in_place(state));
        let (shift, change) = fit::fit(states)?;
        let mut offsets = vec![0.0; self.len()];
        self.factor.apply(&shift, &mut offsets);
        for ((x, axis), offset) in self.centre.iter_mut().zip(&self.axes).zip(offsets) {
            *x = axis.shift(*x, offset);
        }
        self.factor = self.factor.times(&change);
        self.is_usable().then_some(self)
    }

    /// The Kullback–Leibler divergence of this frame's normal from an earlier one's.
    pub fn divergence_from(&self, earlier: &Self) -> f64 {
        let earlier = earlier.on(self.axes.clone());
        let (mut shift, mut change) = (self.centre.clone(), self.factor.clone());
        earlier.whiten_in_place(&mut shift);
        change.0.iter_mut().for_each(|column| earlier.factor.solve(column));
        let squares: f64 = change.0.iter().flatten().chain(&shift).map(|x| x * x).sum();
        0.5 * (squares - self.len() as f64) - change.ln_determinant()
    }

    /// As [`fitted`](Self::fitted), with each coordinate on the scale on which the window's states
    /// are most like a normal's.
    ///
    /// A log or an asinh makes a skewed coordinate more normal, but it bends a straight ridge. So
    /// the whole block is fitted on each kind of scale, and each coordinate takes the scale on
    /// which the others predict it best.
    pub fn fitted_on_best_axes(&self, supports: &[Support], window: &WarmUpWindow) -> Option<Self> {
        let indices = || self.axes.iter().map(|axis| axis.index);
        let values = |row: usize| window.states.iter().map(move |state| state[row]);
        let unbound = || indices().map(|index| BlockAxis::without_bounds(index, supports[index]));
        let bent =
            unbound().enumerate().map(|(row, axis)| axis.with_tails_of(values(row).collect()));
        let mut kinds: Vec<Vec<BlockAxis>> =
            vec![indices().map(BlockAxis::straight).collect(), unbound().collect(), bent.collect()];
        kinds.dedup();
        if kinds.len() == 1 {
            return self.fitted(kinds.remove(0), window);
        }
        let fits: Vec<Self> =
            kinds.into_iter().filter_map(|axes| self.fitted(axes, window)).collect();
        let mut best: Vec<_> = self.axes.iter().map(|&axis| (axis, f64::INFINITY)).collect();
        for frame in &fits {
            for (row, (&axis, best)) in frame.axes.iter().zip(&mut best).enumerate() {
                let ln_rates: f64 = values(row).map(|x| axis.ln_jacobian(x)).sum();
                let loss =
                    frame.factor.conditional_sd(row).ln() + ln_rates / window.states.len() as f64;
                if loss < best.1 {
                    *best = (axis, loss);
                }
            }
        }
        let axes: Vec<BlockAxis> = best.into_iter().map(|best| best.0).collect();
        fits.into_iter().find(|frame| frame.axes == axes).or_else(|| self.fitted(axes, window))
    }
}
