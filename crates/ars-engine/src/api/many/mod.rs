//! One draw from each of many targets. This file has what users hold, and `blocks` makes the draws.

mod blocks;

use std::fmt;
use std::ops::{Range, RangeBounds};

use rand::Rng;

use super::optional::TakesDerivative;
use crate::Error;
use crate::concave::{Guide, IndexedFunction};
use crate::density::Support;
use crate::place::WarmStart;

/// A closure for many targets, together with the method that samples them.
///
/// Use it as a bound to write code that serves both methods. Only this library implements it.
pub trait Targets: IndexedFunction {
    #[doc(hidden)]
    type Method: Guide;
}

/// One support for all the targets, or a closure that gives each its own.
///
/// Use it as a bound beside [`Targets`]. Only this library implements it.
pub trait Supports {
    #[doc(hidden)]
    fn of(&mut self, index: usize) -> Support;

    /// Adds to the `list` the supports of these targets, or the one that they share.
    #[doc(hidden)]
    fn list(&mut self, indices: Range<usize>, list: &mut Vec<Support>) {
        list.extend(indices.map(|index| self.of(index)));
    }
}

impl Supports for Support {
    fn of(&mut self, _: usize) -> Support {
        *self
    }

    fn list(&mut self, _: Range<usize>, list: &mut Vec<Support>) {
        list.push(*self);
    }
}

impl<F: FnMut(usize) -> B, B: RangeBounds<f64>> Supports for F {
    #[inline]
    fn of(&mut self, index: usize) -> Support {
        Support::new(self(index))
    }
}

/// Many log-concave targets with their settings. Finish with [`draw_many`](Self::draw_many).
///
/// ```
/// // Normals of three means, each above a limit of its own.
/// let (means, limits) = ([0.0, 5.0, -2.0], [1.0, 0.0, 3.0]);
/// let (mut warm, mut draws) = ([ars::WarmStart::new(); 3], [0.0; 3]);
/// ars::log_densities(|x, i| -0.5 * (x - means[i]).powi(2))
///     .support_of(|i| limits[i]..)
///     .draw_many(&mut warm, &mut draws, &mut rand::rng())?;
/// assert!((0..3).all(|i| draws[i] > limits[i]));
/// # Ok::<(), ars::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a builder does nothing until `draw_many` is called"]
pub struct ManyBuilder<T, S = Support> {
    targets: T,
    supports: S,
    min_points: usize,
}

#[inline]
#[doc(hidden)]
pub fn many_builder<T>(targets: T) -> ManyBuilder<T> {
    ManyBuilder { targets, supports: Support::WHOLE_LINE, min_points: 0 }
}

impl<T: TakesDerivative, S> ManyBuilder<T, S> {
    /// Gives the derivative in x of the function just given to `ars::log_densities`.
    ///
    /// This selects tangents, unless the feature `tangent` is off; then it is never called. If the
    /// two share work, `ars::log_densities_with_derivative` is quicker.
    #[inline]
    pub fn derivative<D>(self, derivative: D) -> ManyBuilder<T::With<D>, S>
    where
        D: FnMut(f64, usize) -> f64,
    {
        let Self { targets, supports, min_points } = self;
        ManyBuilder { targets: targets.with(derivative), supports, min_points }
    }
}

impl<T: Targets, S: Supports> ManyBuilder<T, S> {
    /// Restricts every target to one interval, as [`Builder::support`](super::Builder::support)
    /// does. This replaces any earlier `support` or `support_of`.
    #[inline]
    pub fn support(self, support: impl RangeBounds<f64>) -> ManyBuilder<T> {
        let Self { targets, min_points, .. } = self;
        ManyBuilder { targets, supports: Support::new(support), min_points }
    }

    /// Restricts target i to the interval `support_of(i)`, which is asked for once. This replaces
    /// any earlier `support` or `support_of`.
    #[inline]
    pub fn support_of<F, B>(self, support_of: F) -> ManyBuilder<T, F>
    where
        F: FnMut(usize) -> B,
        B: RangeBounds<f64>,
    {
        ManyBuilder { targets: self.targets, supports: support_of, min_points: self.min_points }
    }

    /// Refines each target's envelope to `count` points first, as
    /// [`Builder::min_points`](super::Builder::min_points) does. Use `min_points(200)` to check a
    /// new model, and then take it out, since the targets are then drawn one by one.
    #[inline]
    pub fn min_points(self, count: usize) -> Self {
        Self { min_points: count, ..self }
    }

    /// Writes to `draws[i]` one exact draw from target i, and leaves in `warm[i]` where its mass
    /// was.
    ///
    /// The draws are independent, so no target may depend on another's draw in the same call. This
    /// takes about as many evaluations as a loop of [`draw`](super::Builder::draw), and checks
    /// concavity as much. But it takes blocks of targets through each step together, which on cheap
    /// targets is two to three times as fast. So the closure is called in no set order.
    ///
    /// A target whose warm start is new may begin from those of the targets before it. A call takes
    /// up to about 200 kB, however many targets there are.
    ///
    /// # Errors
    /// [`InvalidParameter`](Error::InvalidParameter) if the slices differ in length. Otherwise as
    /// [`draw`](super::Builder::draw), for the first target that fails, whose index is in the
    /// message and in [`Error::target_index`]. The targets before it then have their draws, and the
    /// rest of `draws` is unchanged.
    #[inline]
    pub fn draw_many<R: Rng + ?Sized>(
        mut self,
        warm: &mut [WarmStart],
        draws: &mut [f64],
        rng: &mut R,
    ) -> Result<(), Error> {
        let Self { targets, supports, min_points } = &mut self;
        blocks::draw_many::<T::Method, R>(targets, supports, *min_points, warm, draws, rng)
    }
}

impl<T, S> fmt::Debug for ManyBuilder<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ManyBuilder").field("min_points", &self.min_points).finish_non_exhaustive()
    }
}
