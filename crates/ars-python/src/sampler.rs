//! Samplers for many draws.

use ars::{AnyShape, DiscreteBuilder, Error, LogConcave, Tabulated};
use ars_engine::seam::binding::builder;
use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::callback::{Failure, with_target};
use crate::draws::Draws;
use crate::generator::generator_and_kind;
use crate::interpreter::has_greenlets;
use crate::ready::Ready;
use crate::settings::{Counts, Settings, with_method};
use crate::target::Target;
use crate::turns::Turns;

/// Fewer draws than this are not worth releasing the GIL for.
const WORTH_DETACHING: usize = 1 << 14;

fn build_real(target: &Target, settings: &Settings<f64>) -> Result<Box<dyn Draws<f64>>, Error> {
    if let Some(table) = &target.table {
        return Ok(Box::new(builder(table.clone()).support(settings.support).build()?));
    }
    Ok(with_method!(target, settings, |builder| Box::new(builder.build()?)))
}

fn build_integer(target: &Target, settings: &Settings<i64>) -> Result<Box<dyn Draws<i64>>, Error> {
    if let Some(table) = &target.table {
        let builder = DiscreteBuilder::<_, Tabulated>::new(table.clone());
        return Ok(Box::new(builder.support(settings.support).build()?));
    }
    Ok(match settings.is_any_shape {
        true => Box::new(settings.builder::<AnyShape>(target).build()?),
        false => Box::new(settings.builder::<LogConcave>(target).build()?),
    })
}

/// Lets other threads run during the `work` for this many draws.
fn detached_if_long<T: Send>(
    target: &Bound<'_, Target>,
    draws: usize,
    work: impl FnOnce() -> T + Send,
) -> T {
    let (py, target) = (target.py(), target.get());
    let may_switch = || target.runs_python() && has_greenlets(py);
    if draws < WORTH_DETACHING || may_switch() { work() } else { py.detach(work) }
}

/// Defines a sampler's class for one type of value, since a Python class cannot be generic.
macro_rules! sampler_class {
    ($name:ident, $value:ty, $build:ident) => {
        /// A sampler, which is set up when it is first used. Python holds the target, and passes it
        /// to each method.
        #[pyclass(frozen)]
        pub struct $name {
            settings: Settings<$value>,
            sampler: Turns<Option<Ready<$value>>>,
        }

        impl $name {
            /// Runs `work` on the sampler, after setting it up if need be. An exception from the
            /// target may leave the sampler half updated, so it is then dropped. An error from the
            /// library is about the target itself, so the sampler keeps it.
            fn when_ready<T>(
                &self,
                target: &Bound<'_, Target>,
                work: impl FnOnce(&mut Ready<$value>) -> Result<T, Failure>,
            ) -> PyResult<T> {
                self.sampler.take(target.py(), |slot| {
                    with_target(target, stringify!($name), || {
                        let mut ready = match slot.take() {
                            Some(ready) => ready,
                            None => Ready::new($build(target.get(), &self.settings)?),
                        };
                        let outcome = work(&mut ready);
                        *slot = Some(ready);
                        outcome
                    })
                })
            }

            fn with<T>(
                &self,
                target: &Bound<'_, Target>,
                work: impl FnOnce(&mut dyn Draws<$value>) -> Result<T, Error>,
            ) -> PyResult<T> {
                self.when_ready(target, |ready| Ok(work(&mut *ready.sampler)?))
            }
        }

        #[pymethods]
        impl $name {
            #[new]
            fn new(settings: Settings<$value>) -> Self {
                Self { settings, sampler: Turns::new(None, Some(|| None)) }
            }

            fn sample(
                &self,
                target: &Bound<'_, Target>,
                rng: &Bound<'_, PyAny>,
            ) -> PyResult<$value> {
                let (mut rng, is_seed) = generator_and_kind(rng)?;
                self.when_ready(target, |ready| {
                    ready.draw(is_seed, |sampler| Ok(sampler.sample(&mut rng)?))
                })
            }

            fn fill(
                &self,
                target: &Bound<'_, Target>,
                rng: &Bound<'_, PyAny>,
                mut out: PyReadwriteArray1<'_, $value>,
            ) -> PyResult<()> {
                let (out, (mut rng, is_seed)) = (out.as_slice_mut()?, generator_and_kind(rng)?);
                self.when_ready(target, |ready| {
                    ready.draw(is_seed, |sampler| {
                        Ok(detached_if_long(target, out.len(), || sampler.fill(&mut rng, out))?)
                    })
                })
            }

            fn fill_within(
                &self,
                target: &Bound<'_, Target>,
                rng: &Bound<'_, PyAny>,
                low: PyReadonlyArray1<'_, $value>,
                high: PyReadonlyArray1<'_, $value>,
                mut out: PyReadwriteArray1<'_, $value>,
            ) -> PyResult<()> {
                let (out, (mut rng, is_seed)) = (out.as_slice_mut()?, generator_and_kind(rng)?);
                let ends = [low.as_slice()?, high.as_slice()?];
                let (count, is_array) = (out.len(), ends.iter().any(|end| end.len() > 1));
                self.when_ready(target, |ready| {
                    ready.draw(is_seed, |sampler| {
                        let fill = || sampler.fill_within(&mut rng, ends, out);
                        let outcome = detached_if_long(target, count, fill);
                        outcome.map_err(|(index, error)| Failure(is_array.then_some(index), error))
                    })
                })
            }

            fn stats(&self, target: &Bound<'_, Target>) -> PyResult<Counts> {
                self.when_ready(target, |ready| Ok(ready.counts()))
            }

            fn stats_if_idle(&self) -> Option<Counts> {
                self.sampler.if_idle(|slot| slot.as_ref().map(Ready::counts))?
            }

            fn ln_normalizer_bounds(&self, target: &Bound<'_, Target>) -> PyResult<(f64, f64)> {
                self.with(target, |sampler| Ok(sampler.ln_normalizer_bounds()))
            }

            fn support(&self, target: &Bound<'_, Target>) -> PyResult<[Option<$value>; 2]> {
                self.with(target, |sampler| Ok(sampler.support()))
            }

            fn probabilities<'py>(
                &self,
                target: &Bound<'py, Target>,
                places: PyReadonlyArray1<'_, $value>,
                is_upper: bool,
            ) -> PyResult<Bound<'py, PyArray1<f64>>> {
                let places = places.as_slice()?;
                let values = self.when_ready(target, |ready| {
                    Ok(ready.integral()?.probabilities(places, is_upper))
                })?;
                Ok(PyArray1::from_vec(target.py(), values))
            }

            fn quantiles(
                &self,
                target: &Bound<'_, Target>,
                probabilities: PyReadonlyArray1<'_, f64>,
                is_upper: bool,
                mut out: PyReadwriteArray1<'_, f64>,
            ) -> PyResult<()> {
                let (probabilities, out) = (probabilities.as_slice()?, out.as_slice_mut()?);
                self.when_ready(target, |ready| {
                    ready.integral()?.quantiles(probabilities, is_upper, out);
                    Ok(())
                })
            }

            /// The normalised log-densities at these places.
            fn log_densities<'py>(
                &self,
                target: &Bound<'py, Target>,
                places: PyReadonlyArray1<'_, $value>,
            ) -> PyResult<Bound<'py, PyArray1<f64>>> {
                let places = places.as_slice()?;
                let (ln_total, values) = self.when_ready(target, |ready| {
                    Ok((ready.integral()?.ln_normalizer(), ready.sampler.log_densities(places)?))
                })?;
                Ok(PyArray1::from_iter(target.py(), values.into_iter().map(|h| h - ln_total)))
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
