#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// The method of Gilks (1992): its bounds, and its warm draw.
mod chords;
mod quick;

// The same method on the integers.
mod integers;

use std::marker::PhantomData;

use ars_any_shape::seam::{InflectingChords, metropolis_step};
use ars_engine::ManyBuilder;
use ars_engine::seam::log_concave::{
    Function, HullState, IndexedFunction, Settings, TakesAnyShape, TakesMetropolis, builder,
    many_builder,
};
pub use ars_engine::{ChainPart, Error, Integral, MetropolisStep, SliceTuner, Stats, WarmStart};
#[doc(inline)]
pub use ars_tables::seam::{Tabulated, from_cdf, from_histogram, from_log_log, from_tabulated};
pub use integers::{
    DiscreteBuilder, DiscreteFrozen, DiscreteIntegral, DiscreteSampler, LogMass, Shape,
    from_weights, log_mass,
};
use rand::Rng;

/// The methods, for the package `adaptive-rejection` and the Python binding. No compatibility
/// promise.
#[doc(hidden)]
pub mod seam {
    pub use ars_any_shape::seam::{InflectingChords, metropolis_step};

    pub use crate::chords::Chords;
    pub use crate::integers::Masses;

    pub const ANY_SHAPE: crate::AnyShape = crate::AnyShape;
}

/// What [`log_density`] returns. [`ars_engine::Builder`] has its methods.
pub type Builder<F, S = LogConcave> = ars_engine::Builder<Closure<F, S>>;
/// A sampler by chords. [`ars_engine::Sampler`] has its methods.
pub type Sampler<F, S = LogConcave> = ars_engine::Sampler<Closure<F, S>>;
/// An immutable sampler by chords. [`ars_engine::Frozen`] has its methods.
pub type Frozen<F, S = LogConcave> = ars_engine::Frozen<Closure<F, S>>;

/// Samples by chords the density whose log, up to a constant, is `h`.
///
/// `h` may be −∞ where the density is zero. It must be concave, except for
/// [`any_shape`](ars_engine::Builder::any_shape) and
/// [`metropolis`](ars_engine::Builder::metropolis).
#[inline]
pub fn log_density<F: FnMut(f64) -> f64>(h: F) -> Builder<F> {
    builder(Closure(h, PhantomData))
}

/// The closure given to [`log_density`], as a target.
#[derive(Clone, Debug)]
pub struct Closure<F, S = LogConcave>(F, PhantomData<S>);

/// Marks the type of a sampler whose target is promised to be log-concave.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LogConcave;

/// Marks the type of a sampler made with `any_shape`, as in `Sampler<F, AnyShape>`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AnyShape;

impl<F: FnMut(f64) -> f64, S> Function for Closure<F, S> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        ((self.0)(x), 0.0)
    }
}

impl<F: FnMut(f64) -> f64> ars_engine::Target for Closure<F> {
    type State = HullState<chords::Chords>;
}

impl<F: FnMut(f64) -> f64> ars_engine::Target for Closure<F, AnyShape> {
    type State = HullState<InflectingChords>;
}

impl<F> TakesAnyShape for Closure<F> {
    type Surveyed = Closure<F, AnyShape>;

    fn surveyed(self) -> Self::Surveyed {
        Closure(self.0, PhantomData)
    }
}

impl<F: FnMut(f64) -> f64> TakesMetropolis for Closure<F> {
    fn step<R: Rng + ?Sized>(
        &mut self,
        settings: &Settings,
        current: f64,
        rng: &mut R,
    ) -> Result<Option<f64>, Error> {
        metropolis_step(self, settings, current, rng)
    }
}

/// Draws by chords from many log-concave targets at once. `h(x, i)` is the log-density of target i
/// at x, up to a constant. [`ars_engine::ManyBuilder`] has the settings.
///
/// ```
/// let (mut warm, mut draws) = ([ars_dfree::WarmStart::new(); 2], [0.0; 2]);
/// let rates = [1.0, 1e3];
/// let exponentials = ars_dfree::log_densities(|x, i| -rates[i] * x).support(0.0..);
/// exponentials.draw_many(&mut warm, &mut draws, &mut rand::rng())?;
/// assert!(draws[1] < 0.1);
/// # Ok::<(), ars_dfree::Error>(())
/// ```
#[inline]
pub fn log_densities<F: FnMut(f64, usize) -> f64>(h: F) -> ManyBuilder<ManyClosure<F>> {
    many_builder(ManyClosure(h))
}

/// The closure given to [`log_densities`], as targets.
#[derive(Clone, Debug)]
pub struct ManyClosure<F>(F);

impl<F: FnMut(f64, usize) -> f64> IndexedFunction for ManyClosure<F> {
    #[inline(always)]
    fn call(&mut self, x: f64, index: usize) -> (f64, f64) {
        ((self.0)(x, index), 0.0)
    }
}

impl<F: FnMut(f64, usize) -> f64> ars_engine::Targets for ManyClosure<F> {
    type Method = chords::Chords;
}
