//! The CDF and its inverse, which are approximations that no draw uses.
//!
//! `integrate` runs the work, and `quadrature` evaluates the target and checks each value against
//! the bounds. `ends` fits a power law to each tail and pole. `panels` cuts up what is between
//! those, until a Chebyshev `series` is a good `fit` to each. Each series is then cut into `part`s,
//! on which a short polynomial is the `inverse` of the CDF. `deep` follows the last of each tail in
//! logs.
//!
//! Uses `density`, `bounds` and `place`.

mod deep;
mod ends;
mod fit;
mod integrate;
mod inverse;
mod panels;
mod part;
mod quadrature;
mod series;

use std::fmt;
use std::sync::Arc;

use envelope::clamped;
pub(crate) use integrate::integrate;
use ordered_float::OrderedFloat;
use part::{Fitted, Part};
pub use part::{Parts, across_straight};

use crate::bounds::Sums;
use crate::density::{Side, Support};

/// A tail keeps its digits down to this share of the mass.
const DEEPEST_TAIL: f64 = 1e-12;
/// The relative error allowed in one stretch of such a tail. A hundred of them leave four digits.
const TAIL_ERROR: f64 = 1e-6;
/// A share of the mass that is too small to change any digit that a tail keeps.
const NEGLIGIBLE: f64 = DEEPEST_TAIL * TAIL_ERROR;

/// The `error` allowed in a stretch, reduced if the stretch may be in a tail that holds only this
/// `mass`.
fn tolerance(error: f64, mass: f64) -> f64 {
    error.min(TAIL_ERROR * mass.max(DEEPEST_TAIL))
}

/// The CDF and the quantiles of a target. Made by
/// [`Sampler::integrate`](crate::Sampler::integrate).
///
/// It is immutable, is `Send + Sync`, and no longer needs the closure. Its probabilities are within
/// 1e−10 where floats and the target's own noise allow, and each tail keeps four digits down to
/// 1e−12. Beyond that, quantiles are within 1% down to 1e−300, if a tail that has settled into a
/// power law keeps it. For a table they are all exact to rounding.
///
/// The method follows Derflinger, Hörmann and Leydold (2010), *Random variate generation by
/// numerical inversion when only the density is known*.
///
/// ```
/// let normal = ars::log_density(|x| -0.5 * x * x).build()?.integrate()?;
/// assert!((normal.cdf(0.0) - 0.5).abs() < 1e-10);
/// assert!((normal.quantile(0.975) - 1.959_964).abs() < 1e-6);
/// # Ok::<(), ars::Error>(())
/// ```
#[derive(Clone)]
pub struct Integral {
    parts: Arc<dyn Parts>,
    /// The running sums of the parts' masses, from the left and from the right.
    sums: [Arc<Sums>; 2],
    support: Support,
    ln_normalizer: f64,
}

impl Integral {
    #[doc(hidden)]
    pub fn new(
        parts: Arc<dyn Parts>,
        sums: [Arc<Sums>; 2],
        support: Support,
        ln_normalizer: f64,
    ) -> Self {
        Self { parts, sums, support, ln_normalizer }
    }

    /// `None` if there is no mass. The parts' masses are in units of exp(`ln_unit`).
    fn of_fitted(mut parts: Vec<Part>, ln_unit: f64, support: Support) -> Option<Self> {
        parts.retain(|part| part.mass > 0.0);
        parts.sort_unstable_by_key(|part| OrderedFloat(part.from));
        let masses = || parts.iter().map(|part| part.mass);
        let (from_left, total) = Sums::new(masses())?;
        let sums = [from_left, Sums::new(masses().rev())?.0].map(Arc::new);
        let inside = [support.low.next_up(), support.high.next_down()];
        Some(Self::new(Arc::new(Fitted { parts, inside }), sums, support, ln_unit + total.ln()))
    }

    /// The probability of a draw at or below `x`; NaN if `x` is.
    pub fn cdf(&self, x: f64) -> f64 {
        self.beyond(x, Side::Left)
    }

    /// The probability of a draw above `x`, which keeps its digits where 1 − `cdf` would lose them.
    pub fn sf(&self, x: f64) -> f64 {
        self.beyond(x, Side::Right)
    }

    /// The least x at which [`cdf`](Self::cdf) reaches `p`. It never falls as `p` rises.
    ///
    /// It is strictly inside the support, except at 0 and 1, which give the support's ends, and on
    /// a table's point mass. Outside 0..=1 it is NaN.
    #[inline]
    pub fn quantile(&self, p: f64) -> f64 {
        self.place(p, Side::Left)
    }

    /// The inverse of [`sf`](Self::sf), as [`quantile`](Self::quantile) is that of `cdf`.
    #[inline]
    pub fn inverse_sf(&self, p: f64) -> f64 {
        self.place(p, Side::Right)
    }

    /// The log of the target's integral.
    pub fn ln_normalizer(&self) -> f64 {
        self.ln_normalizer
    }

    /// The mass on this side of `x`.
    fn beyond(&self, x: f64, side: Side) -> f64 {
        if x.is_nan() {
            return x;
        }
        let index = self.parts.count_through(x);
        if index == self.sums[0].parts() {
            side.pick(1.0, 0.0)
        } else {
            self.beyond_within(index, x, side)
        }
    }

    /// As `beyond`, for an `x` that is in the part at `index`, or in the gap before it.
    #[inline]
    fn beyond_within(&self, index: usize, x: f64, side: Side) -> f64 {
        let (before, through) = self.sums[side as usize].around(self.counted_from(side, index));
        let [from, to] = self.parts.ends(index);
        if x <= from || x >= to || before == through {
            return if (x <= from) == (side == Side::Left) { before } else { through };
        }
        match self.parts.share(index, x, side) {
            1.0.. => through,
            share => clamped(before + share * (through - before), before, through),
        }
    }

    /// How many parts lie on this `side` of the one at `index`. The map is its own inverse.
    #[inline(always)]
    fn counted_from(&self, side: Side, index: usize) -> usize {
        side.pick(index, self.sums[0].parts() - 1 - index)
    }

    /// The least place with the mass `p` on this side, and the index of its part.
    #[inline(always)]
    fn locate(&self, p: f64, side: Side) -> (f64, usize) {
        let sums = &self.sums[side as usize];
        // If `p` falls exactly on a gap, the least place is the gap's left end. Counting from the
        // right, that means passing the gap.
        let passed = sums.count_below(side.pick(p, p.next_up()));
        let index = self.counted_from(side, passed);
        (self.parts.place(index, sums.share_of(passed, p), side), index)
    }

    #[inline(always)]
    fn place(&self, p: f64, side: Side) -> f64 {
        if 0.0 < p && p < 1.0 {
            self.locate(p, side).0
        } else if p == 0.0 || p == 1.0 {
            if (p == 0.0) == (side == Side::Left) { self.support.low } else { self.support.high }
        } else {
            f64::NAN
        }
    }

    /// On the integers, the first cell at whose end the mass on this side has reached `p`, for 0 <
    /// `p` < 1.
    #[doc(hidden)]
    pub fn cell(&self, p: f64, side: Side) -> f64 {
        let (guess, index) = self.locate(p, side);
        let [from, to] = self.parts.ends(index);
        let is_reached = |end: f64| {
            let mass = self.beyond_within(index, end, side);
            side.pick(mass >= p, mass <= p)
        };
        // A bisection, in which the cell's end is above `low` and at most `high`. The guess is
        // tried first, and is seldom more than one off.
        let (mut low, mut high) = (from.max(-FARTHEST_CELL), to.min(FARTHEST_CELL));
        let mut guesses = [guess.floor(), guess.floor() + 1.0].into_iter();
        loop {
            let middle = low.midpoint(high).floor();
            if middle <= low || middle >= high {
                return low;
            }
            let end = guesses.find(|&end| low < end && end < high).unwrap_or(middle);
            *(if is_reached(end) { &mut high } else { &mut low }) = end;
        }
    }
}

/// No `i64` is this far from another.
const FARTHEST_CELL: f64 = 2e19;

impl fmt::Debug for Integral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Integral")
            .field("support", &self.support)
            .field("parts", &self.sums[0].parts())
            .field("ln_normalizer", &self.ln_normalizer)
            .finish_non_exhaustive()
    }
}
