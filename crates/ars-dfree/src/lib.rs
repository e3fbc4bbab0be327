#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod chords;
mod metropolis;

use ars_engine::seam::{Function, builder};
pub use ars_engine::{Error, MetropolisStep, Stats, WarmStart};

/// The method, for the front door. No compatibility promise.
#[doc(hidden)]
pub mod seam {
    pub use crate::chords::Chords;
}

/// What [`log_density`] returns. [`ars_engine::Builder`] has its methods.
pub type Builder<F> = ars_engine::Builder<Closure<F>>;
/// A sampler by chords. [`ars_engine::Sampler`] has its methods.
pub type Sampler<F> = ars_engine::Sampler<Closure<F>>;
/// An immutable sampler by chords. [`ars_engine::Frozen`] has its methods.
pub type Frozen<F> = ars_engine::Frozen<Closure<F>>;

/// Samples by chords the density whose log, up to a constant, is `h`.
///
/// `h` may be −∞ where the density is zero. It must be concave, except for
/// [`metropolis`](ars_engine::Builder::metropolis).
#[inline]
pub fn log_density<F: FnMut(f64) -> f64>(h: F) -> Builder<F> {
    builder(Closure(h))
}

/// The closure given to [`log_density`], as a target.
#[derive(Clone, Debug)]
pub struct Closure<F>(F);

impl<F: FnMut(f64) -> f64> Function for Closure<F> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        ((self.0)(x), 0.0)
    }
}

impl<F: FnMut(f64) -> f64> ars_engine::Target for Closure<F> {
    type Method = chords::Chords;
}
