//! Coordinates in which a block's target is about a standard normal, and how they are learned.
//!
//! Each `axis` has a scale, made of `unbound` and `tails`. A `window` keeps states from the warm-up,
//! and `fit` finds their mean and covariance, as a `triangle`.

mod axis;
mod fit;
mod tails;
mod triangle;
mod unbound;
mod window;

use ars_engine::seam::Support;

pub use axis::Axis;
pub use tails::Tails;
pub use triangle::Triangle;
pub use unbound::Unbound;
pub use window::Window;

/// On the axes' scales a state is offset from the centre by factor × z, where z is the *whitened*
/// state. The factor's columns are the block's *directions*.
#[derive(Clone)]
pub struct Frame {
    pub axes: Vec<Axis>,
    pub centre: Vec<f64>,
    pub factor: Triangle,
}

impl Frame {
    /// The frame that knows only this state.
    pub fn new(axes: Vec<Axis>, theta: &[f64]) -> Self {
        let centre = axes.iter().map(|axis| theta[axis.index]).collect();
        let widths = axes.iter().map(|axis| axis.first_width(theta[axis.index]));
        Self { centre, factor: Triangle::diagonal(widths), axes }
    }

    pub fn len(&self) -> usize {
        self.axes.len()
    }

    pub fn is_usable(&self) -> bool {
        self.centre.len() == self.len()
            && self.factor.is_factor(self.len())
            && self.axes.iter().zip(&self.centre).all(|(axis, &x)| axis.unbound.0.contains(x))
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

    /// The frame on these axes, for the same coordinates, that fits a window; and its divergence
    /// from this one. `None` if no usable frame comes of it.
    pub fn fitted(&self, axes: Vec<Axis>, window: &Window) -> Option<(Self, f64)> {
        let rates = (self.axes.iter().zip(&axes).zip(&self.centre))
            .map(|((old, new), &x)| (old.ln_jacobian(x) - new.ln_jacobian(x)).exp());
        let rates: Vec<f64> = rates.collect();
        let mut frame = Self { axes, ..self.clone() };
        frame.factor.scale_rows(&rates);

        let mut states = window.states.clone();
        states.iter_mut().for_each(|state| frame.whiten_in_place(state));
        let (shift, change) = fit::fit(states)?;
        let mut offsets = vec![0.0; self.len()];
        frame.factor.apply(&shift, &mut offsets);
        for ((x, axis), offset) in frame.centre.iter_mut().zip(&frame.axes).zip(offsets) {
            *x = axis.shift(*x, offset);
        }
        frame.factor = frame.factor.times(&change);

        let squares: f64 = change.0.iter().flatten().chain(&shift).map(|x| x * x).sum();
        let ln_volume: f64 = change.0.iter().map(|column| column[0].ln()).sum();
        frame.is_usable().then_some((frame, 0.5 * (squares - self.len() as f64) - ln_volume))
    }

    /// For each coordinate, the scale on which a window's states are most like a normal's.
    ///
    /// A log or a knee helps a skewed coordinate, but bends a straight ridge. So the whole block is
    /// fitted on each kind of scale, and a coordinate takes that on which the others predict it best.
    pub fn best_axes(&self, supports: &[Support], window: &Window) -> Vec<Axis> {
        let indices = || self.axes.iter().map(|axis| axis.index);
        let values = |row: usize| window.states.iter().map(move |state| state[row]);
        let unbound = || indices().map(|index| Axis::without_bounds(index, supports[index]));
        let bent =
            unbound().enumerate().map(|(row, axis)| axis.with_tails_of(values(row).collect()));
        let mut kinds: Vec<Vec<Axis>> =
            vec![indices().map(Axis::straight).collect(), unbound().collect(), bent.collect()];
        kinds.dedup();
        if kinds.len() == 1 {
            return kinds.remove(0);
        }
        let mut best: Vec<_> = self.axes.iter().map(|&axis| (axis, f64::INFINITY)).collect();
        for (frame, _) in kinds.into_iter().filter_map(|axes| self.fitted(axes, window)) {
            for (row, (&axis, best)) in frame.axes.iter().zip(&mut best).enumerate() {
                let ln_rates: f64 = values(row).map(|x| axis.ln_jacobian(x)).sum();
                let loss =
                    frame.factor.conditional_sd(row).ln() + ln_rates / window.states.len() as f64;
                if loss < best.1 {
                    *best = (axis, loss);
                }
            }
        }
        best.into_iter().map(|best| best.0).collect()
    }
}
