//! Samplers for many draws.

use ars::generic::{self, Shape, Target};
use ars::{Error, Stats};
use numpy::{Element, PyReadwriteArray1};
use pyo3::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;

use crate::callback::{self, Callback, stop_on_signal, with_callbacks};
use crate::settings::{Counts, Integer, Real, Seed, Settings, counts, generator};

/// Fewer draws than this are not worth letting go of the interpreter for.
const WORTH_DETACHING: usize = 1 << 14;

/// A sampler by any method.
trait Draws<V>: Send + Sync {
    /// In one call, so that a late find can make all of `out` again. Ctrl-C stops it.
    fn fill(&mut self, rng: &mut Xoshiro256PlusPlus, out: &mut [V]) -> Result<(), Error>;
    fn stats(&self) -> Stats;
    fn ln_normalizer_bounds(&self) -> (f64, f64);
    /// The place with this share of the envelope's mass below it.
    fn quantile(&self, share: f64) -> V;
    /// The squeeze, the target and the envelope, as logs.
    fn curves(&mut self, x: V) -> [f64; 3];
}

macro_rules! shared_methods {
    () => {
        fn stats(&self) -> Stats {
            self.stats()
        }

        fn ln_normalizer_bounds(&self) -> (f64, f64) {
            self.ln_normalizer_bounds()
        }
    };
}

impl<T: Target + Send + Sync> Draws<f64> for generic::Sampler<T> {
    shared_methods!();

    fn fill(&mut self, rng: &mut Xoshiro256PlusPlus, out: &mut [f64]) -> Result<(), Error> {
        self.fill_with(rng, out, |x, _| x, &mut stop_on_signal)
    }

    fn quantile(&self, share: f64) -> f64 {
        self.envelope().quantile(share).unwrap_or(f64::NAN)
    }

    fn curves(&mut self, x: f64) -> [f64; 3] {
        [self.lower(x), self.peek(x).unwrap_or(f64::NAN), self.upper(x)]
    }
}

impl<S: Shape + Send + Sync> Draws<i64> for ars::DiscreteSampler<Integer, S> {
    shared_methods!();

    fn fill(&mut self, rng: &mut Xoshiro256PlusPlus, out: &mut [i64]) -> Result<(), Error> {
        self.fill_with_pauses(rng, out, &mut stop_on_signal)
    }

    fn quantile(&self, share: f64) -> i64 {
        self.quantile(share)
    }

    fn curves(&mut self, k: i64) -> [f64; 3] {
        [self.lower(k), self.peek(k), self.upper(k)]
    }
}

fn fill<V: Element + Send>(
    py: Python<'_>,
    sampler: &mut dyn Draws<V>,
    (value, derivative): Callbacks,
    seed: Seed,
    mut out: PyReadwriteArray1<'_, V>,
) -> PyResult<()> {
    let (out, mut rng) = (out.as_slice_mut()?, generator(seed));
    with_callbacks(py, value, derivative, || {
        let is_short = out.len() < WORTH_DETACHING;
        let mut fill = || sampler.fill(&mut rng, out);
        if is_short { fill() } else { py.detach(fill) }
    })
}

/// The target, and its derivative if it has one.
type Callbacks = (Callback, Option<Callback>);

fn build_real(
    settings: &Settings<f64, f64>,
    has_derivative: bool,
) -> Result<Box<dyn Draws<f64>>, Error> {
    Ok(match settings.builder() {
        builder if has_derivative => {
            Box::new(builder.derivative(callback::derivative as Real).build()?)
        }
        builder if settings.is_any_shape() => Box::new(builder.any_shape().build()?),
        builder => Box::new(builder.build()?),
    })
}

fn build_integer(
    settings: &Settings<Option<i64>, i64>,
    _: bool,
) -> Result<Box<dyn Draws<i64>>, Error> {
    Ok(match settings.builder() {
        builder if settings.is_any_shape() => Box::new(builder.any_shape().build()?),
        builder => Box::new(builder.build()?),
    })
}

/// A Python class cannot be generic.
macro_rules! sampler_class {
    ($name:ident, $bound:ty, $value:ty, $build:ident) => {
        #[pyclass]
        pub struct $name(Box<dyn Draws<$value>>);

        #[pymethods]
        impl $name {
            #[new]
            fn new(
                py: Python<'_>,
                callbacks: Callbacks,
                settings: Settings<$bound, $value>,
            ) -> PyResult<Self> {
                let has_derivative = callbacks.1.is_some();
                with_callbacks(py, callbacks.0, callbacks.1, || $build(&settings, has_derivative))
                    .map(Self)
            }

            fn fill(
                &mut self,
                py: Python<'_>,
                callbacks: Callbacks,
                seed: Seed,
                out: PyReadwriteArray1<'_, $value>,
            ) -> PyResult<()> {
                fill(py, &mut *self.0, callbacks, seed, out)
            }

            fn stats(&self) -> Counts {
                counts(self.0.stats())
            }

            fn ln_normalizer_bounds(&self) -> (f64, f64) {
                self.0.ln_normalizer_bounds()
            }

            fn quantile(&self, share: f64) -> $value {
                self.0.quantile(share)
            }

            fn curves(
                &mut self,
                py: Python<'_>,
                callbacks: Callbacks,
                places: Vec<$value>,
            ) -> PyResult<Vec<[f64; 3]>> {
                with_callbacks(py, callbacks.0, callbacks.1, || {
                    Ok(places.into_iter().map(|x| self.0.curves(x)).collect())
                })
            }
        }
    };
}

sampler_class!(Sampler, f64, f64, build_real);
sampler_class!(DiscreteSampler, Option<i64>, i64, build_integer);
