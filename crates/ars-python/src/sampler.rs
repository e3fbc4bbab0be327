//! Samplers for many draws.

use ars::generic::{self, Shape};
use ars::{Error, Stats, view};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::callback::{stop_on_signal, with_target};
use crate::generator::{Generator, generator};
use crate::settings::{Counts, Integer, Settings, counts, with_method};
use crate::target::Target;
use crate::turns::Turns;

/// Fewer draws than this are not worth letting go of the interpreter for.
const WORTH_DETACHING: usize = 1 << 14;
/// A picture shows about this many integers at most, apart from narrow modes.
const MOST_DOTS: u64 = 200;

/// A sampler by any method.
trait Draws<V>: Send {
    fn sample(&mut self, rng: &mut Generator) -> Result<V, Error>;
    /// In one call, so that a late find can make all of `out` again. Ctrl-C stops it.
    fn fill(&mut self, rng: &mut Generator, out: &mut [V]) -> Result<(), Error>;
    fn stats(&self) -> Stats;
    fn ln_normalizer_bounds(&self) -> (f64, f64);
    fn points(&self) -> Vec<V>;
    /// The envelope's mass up to and including each place.
    fn masses_through(&self, places: Vec<V>) -> Vec<f64>;
    fn places_to_plot(&mut self) -> Result<Vec<V>, Error>;
    /// The squeeze, the target and the envelope, as logs.
    fn curves(&mut self, x: V) -> [f64; 3];
}

macro_rules! shared_methods {
    ($value:ty) => {
        fn sample(&mut self, rng: &mut Generator) -> Result<$value, Error> {
            self.sample(rng)
        }

        fn stats(&self) -> Stats {
            self.stats()
        }

        fn ln_normalizer_bounds(&self) -> (f64, f64) {
            self.ln_normalizer_bounds()
        }

        fn points(&self) -> Vec<$value> {
            self.points()
        }
    };
}

impl<T: generic::Target + Send> Draws<f64> for generic::Sampler<T> {
    shared_methods!(f64);

    fn fill(&mut self, rng: &mut Generator, out: &mut [f64]) -> Result<(), Error> {
        self.fill_with(rng, out, |x, _| x, &mut stop_on_signal)
    }

    fn masses_through(&self, places: Vec<f64>) -> Vec<f64> {
        let envelope = self.envelope();
        places.into_iter().map(|x| envelope.cdf(x) * envelope.ln_mass().exp()).collect()
    }

    fn places_to_plot(&mut self) -> Result<Vec<f64>, Error> {
        let vertices = view::target(self)?;
        // The two ends may be on a bound, or beside a pole.
        let inner = vertices.get(1..vertices.len() - 1).filter(|inner| !inner.is_empty());
        Ok(inner.unwrap_or(&vertices).iter().map(|vertex| vertex.0).collect())
    }

    fn curves(&mut self, x: f64) -> [f64; 3] {
        [self.lower(x), self.peek(x).unwrap_or(f64::NAN), self.upper(x)]
    }
}

impl<S: Shape + Send> Draws<i64> for ars::DiscreteSampler<Integer, S> {
    shared_methods!(i64);

    fn fill(&mut self, rng: &mut Generator, out: &mut [i64]) -> Result<(), Error> {
        self.fill_with_pauses(rng, out, &mut stop_on_signal)
    }

    fn masses_through(&self, places: Vec<i64>) -> Vec<f64> {
        let envelope = self.envelope();
        let through = |k| envelope.cdf(self.place(k) + 1.0) * envelope.ln_mass().exp();
        places.into_iter().map(through).collect()
    }

    fn places_to_plot(&mut self) -> Result<Vec<i64>, Error> {
        let ([low, high], mut places) = view::integers(self);
        places.extend((low..=high).step_by((high.abs_diff(low) / MOST_DOTS + 1) as usize));
        places.sort_unstable();
        places.dedup();
        Ok(places)
    }

    fn curves(&mut self, k: i64) -> [f64; 3] {
        [self.lower(k), self.peek(k), self.upper(k)]
    }
}

fn build_real(target: &Target, settings: &Settings<f64>) -> Result<Box<dyn Draws<f64>>, Error> {
    Ok(with_method!(target, settings, |builder| Box::new(builder.build()?)))
}

fn build_integer(target: &Target, settings: &Settings<i64>) -> Result<Box<dyn Draws<i64>>, Error> {
    Ok(match settings.builder(target) {
        builder if settings.is_any_shape => Box::new(builder.any_shape().build()?),
        builder => Box::new(builder.build()?),
    })
}

/// A Python class cannot be generic.
macro_rules! sampler_class {
    ($name:ident, $value:ty, $build:ident) => {
        /// It is set up when it is first used. Python holds the target, and passes it to each method.
        #[pyclass(frozen)]
        pub struct $name {
            settings: Settings<$value>,
            sampler: Turns<Option<Box<dyn Draws<$value>>>>,
        }

        impl $name {
            /// An exception from the target may cut an update short, so it drops the sampler. An
            /// error of the library's is a verdict on the target, and stays with it.
            fn with<T>(
                &self,
                target: &Bound<'_, Target>,
                work: impl FnOnce(&mut dyn Draws<$value>) -> Result<T, Error>,
            ) -> PyResult<T> {
                self.sampler.take(target.py(), |slot| {
                    with_target(target, || {
                        let build = || $build(target.get(), &self.settings);
                        let mut sampler = slot.take().map_or_else(build, Ok)?;
                        let outcome = work(&mut *sampler);
                        *slot = Some(sampler);
                        outcome
                    })
                })
            }
        }

        #[pymethods]
        impl $name {
            #[new]
            fn new(settings: Settings<$value>) -> Self {
                Self { settings, sampler: Turns::new(None) }
            }

            fn sample(
                &self,
                target: &Bound<'_, Target>,
                rng: &Bound<'_, PyAny>,
            ) -> PyResult<$value> {
                let mut rng = generator(rng)?;
                self.with(target, |sampler| sampler.sample(&mut rng))
            }

            fn fill(
                &self,
                target: &Bound<'_, Target>,
                rng: &Bound<'_, PyAny>,
                mut out: PyReadwriteArray1<'_, $value>,
            ) -> PyResult<()> {
                let (py, out, mut rng) = (target.py(), out.as_slice_mut()?, generator(rng)?);
                self.with(target, |sampler| {
                    let is_short = out.len() < WORTH_DETACHING;
                    let mut fill = || sampler.fill(&mut rng, out);
                    if is_short { fill() } else { py.detach(fill) }
                })
            }

            fn stats(&self, target: &Bound<'_, Target>) -> PyResult<Counts> {
                self.with(target, |sampler| Ok(counts(sampler.stats())))
            }

            fn stats_if_idle(&self) -> Option<Counts> {
                Some(counts(self.sampler.if_idle()?.as_ref()?.stats()))
            }

            fn ln_normalizer_bounds(&self, target: &Bound<'_, Target>) -> PyResult<(f64, f64)> {
                self.with(target, |sampler| Ok(sampler.ln_normalizer_bounds()))
            }

            fn points(&self, target: &Bound<'_, Target>) -> PyResult<Vec<$value>> {
                self.with(target, |sampler| Ok(sampler.points()))
            }

            fn masses_through(
                &self,
                target: &Bound<'_, Target>,
                places: Vec<$value>,
            ) -> PyResult<Vec<f64>> {
                self.with(target, |sampler| Ok(sampler.masses_through(places)))
            }

            fn places_to_plot(&self, target: &Bound<'_, Target>) -> PyResult<Vec<$value>> {
                self.with(target, |sampler| sampler.places_to_plot())
            }

            fn curves(
                &self,
                target: &Bound<'_, Target>,
                places: Vec<$value>,
            ) -> PyResult<Vec<[f64; 3]>> {
                self.with(target, |sampler| {
                    Ok(places.into_iter().map(|x| sampler.curves(x)).collect())
                })
            }
        }
    };
}

sampler_class!(Sampler, f64, build_real);
sampler_class!(DiscreteSampler, i64, build_integer);
