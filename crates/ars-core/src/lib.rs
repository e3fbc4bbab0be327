#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// The method of Gilks and Wild (1992): its warm draw, and its bounds.
mod quick;
mod tangents;

// Tangents on finite differences, for a closure with no derivative when chords are not built.
mod differences;

use ars_engine::ManyBuilder;
use ars_engine::seam::log_concave::{Function, HullState, IndexedFunction, builder, many_builder};
pub use ars_engine::{ChainPart, Error, Integral, SliceTuner, Stats, WarmStart};

/// The methods, for the front door. No compatibility promise.
#[doc(hidden)]
pub mod seam {
    pub use crate::differences::Differences;
    pub use crate::tangents::Tangents;
}

/// What [`log_density`] returns. [`ars_engine::Builder`] has its methods.
pub type Builder<F> = ars_engine::Builder<Closure<F>>;
/// A sampler by tangents. [`ars_engine::Sampler`] has its methods.
pub type Sampler<F> = ars_engine::Sampler<Closure<F>>;
/// An immutable sampler by tangents. [`ars_engine::Frozen`] has its methods.
pub type Frozen<F> = ars_engine::Frozen<Closure<F>>;

/// Samples by tangents the density whose log, up to a constant, is h, where `f(x)` is
/// `(h(x), h′(x))`.
///
/// h must be concave. It may be −∞ where the density is zero, and the derivative is then ignored.
/// At a kink, any slope between the two sides will do.
#[inline]
pub fn log_density<F: FnMut(f64) -> (f64, f64)>(f: F) -> Builder<F> {
    builder(Closure(f))
}

/// The closure given to [`log_density`], as a target.
#[derive(Clone, Debug)]
pub struct Closure<F>(F);

impl<F: FnMut(f64) -> (f64, f64)> Function for Closure<F> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        (self.0)(x)
    }
}

impl<F: FnMut(f64) -> (f64, f64)> ars_engine::Target for Closure<F> {
    type State = HullState<tangents::Tangents>;
}

/// Draws by tangents from many targets at once. `f(x, i)` is the log-density of target i at x, up
/// to a constant, and its derivative. [`ars_engine::ManyBuilder`] has the settings.
///
/// ```
/// let (mut warm, mut draws) = ([ars_core::WarmStart::new(); 2], [0.0; 2]);
/// let rates = [1.0, 1e3];
/// let exponentials = ars_core::log_densities(|x, i| (-rates[i] * x, -rates[i])).support(0.0..);
/// exponentials.draw_many(&mut warm, &mut draws, &mut rand::rng())?;
/// assert!(draws[1] < 0.1);
/// # Ok::<(), ars_core::Error>(())
/// ```
#[inline]
pub fn log_densities<F: FnMut(f64, usize) -> (f64, f64)>(f: F) -> ManyBuilder<ManyClosure<F>> {
    many_builder(ManyClosure(f))
}

/// The closure given to [`log_densities`], as targets.
#[derive(Clone, Debug)]
pub struct ManyClosure<F>(F);

impl<F: FnMut(f64, usize) -> (f64, f64)> IndexedFunction for ManyClosure<F> {
    #[inline(always)]
    fn call(&mut self, x: f64, index: usize) -> (f64, f64) {
        (self.0)(x, index)
    }
}

impl<F: FnMut(f64, usize) -> (f64, f64)> ars_engine::Targets for ManyClosure<F> {
    type Method = tangents::Tangents;
}
