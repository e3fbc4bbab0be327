//! Calls that keep no sampler.

use ars::{AnyShape, Error, LogConcave, TruncatedNormal};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use rand::RngExt;

use crate::batch::each;
use crate::callback::{self, with_target};
use crate::errors::exception;
use crate::generator::generator;
use crate::prepare::prepare;
use crate::settings::{Number, usual_end, with_method};
use crate::tuners::Tuners;
use crate::warm::with_warm;

/// Truncated normals between checks for Ctrl-C: a few milliseconds of work.
const CHUNK: usize = 1 << 17;

#[pyfunction]
pub fn draw<'py>(
    logpdf: &Bound<'py, PyAny>,
    derivative: Option<&Bound<'py, PyAny>>,
    settings: &Bound<'py, PyAny>,
    warm: &Bound<'py, PyAny>,
    rng: &Bound<'py, PyAny>,
) -> PyResult<f64> {
    let (target, settings) = prepare::<f64>("logpdf", logpdf, derivative, settings)?;
    let rng = &mut generator(rng)?;
    with_warm(warm, |warm| {
        with_target(&target, "draw", || {
            with_method!(target.get(), settings, |builder| builder.draw(warm, rng))
        })
    })
}

#[pyfunction]
pub fn draw_discrete<'py>(
    logpmf: &Bound<'py, PyAny>,
    settings: &Bound<'py, PyAny>,
    warm: &Bound<'py, PyAny>,
    rng: &Bound<'py, PyAny>,
) -> PyResult<i64> {
    let (target, settings) = prepare::<i64>("logpmf", logpmf, None, settings)?;
    let rng = &mut generator(rng)?;
    with_warm(warm, |warm| {
        with_target(&target, "draw_discrete", || match settings.is_any_shape {
            true => settings.builder::<AnyShape>(target.get()).draw(warm, rng),
            false => settings.builder::<LogConcave>(target.get()).draw(warm, rng),
        })
    })
}

#[pyfunction]
pub fn metropolis<'py>(
    logpdf: &Bound<'py, PyAny>,
    settings: &Bound<'py, PyAny>,
    current: f64,
    rng: &Bound<'py, PyAny>,
) -> PyResult<(f64, bool)> {
    let (target, settings) = prepare::<f64>("logpdf", logpdf, None, settings)?;
    let (builder, rng) = (ars::log_density(callback::at_real), &mut generator(rng)?);
    let step =
        with_target(&target, "metropolis", || settings.apply(builder).metropolis(current, rng))?;
    Ok((step.value, step.accepted))
}

#[pyfunction]
pub fn slice_step<'py>(
    logpdf: &Bound<'py, PyAny>,
    settings: &Bound<'py, PyAny>,
    current: f64,
    tuners: &Tuners,
    rng: &Bound<'py, PyAny>,
) -> PyResult<f64> {
    let (target, settings) = prepare::<f64>("logpdf", logpdf, None, settings)?;
    let (builder, rng) = (ars::log_density(callback::at_real), &mut generator(rng)?);
    let mut tuner = tuners.all()[0];
    let step = || settings.apply(builder).slice_step(current, &mut tuner, rng);
    let next = with_target(&target, "slice_step", step)?;
    tuners.all()[0] = tuner;
    Ok(next)
}

/// One draw, or `None` unless every parameter is one number of a usual type.
#[pyfunction]
pub fn one_truncated_normal(
    mean: &Bound<'_, PyAny>,
    sd: &Bound<'_, PyAny>,
    low: &Bound<'_, PyAny>,
    high: &Bound<'_, PyAny>,
    rng: &Bound<'_, PyAny>,
) -> PyResult<Option<f64>> {
    let support =
        usual_end::<f64>(low, f64::NEG_INFINITY).zip(usual_end::<f64>(high, f64::INFINITY));
    let Some(((mean, sd), support)) = f64::usual(mean).zip(f64::usual(sd)).zip(support) else {
        return Ok(None);
    };
    let normal = TruncatedNormal::new(mean, sd, support);
    let normal = normal.map_err(|error| exception(rng.py(), &error, "truncated_normal", None))?;
    Ok(Some(generator(rng)?.sample(normal)))
}

/// Each parameter has one value, or one for each draw.
#[pyfunction]
pub fn truncated_normal(
    py: Python<'_>,
    parameters: [PyReadonlyArray1<'_, f64>; 4],
    rng: &Bound<'_, PyAny>,
    mut out: PyReadwriteArray1<'_, f64>,
) -> PyResult<()> {
    let [mean, sd, low, high] = &parameters;
    let parameters = [mean.as_slice()?, sd.as_slice()?, low.as_slice()?, high.as_slice()?];
    let (mut rng, is_array) = (generator(rng)?, parameters.iter().any(|values| values.len() > 1));
    let mut fill = |first: usize, chunk: &mut [f64]| -> Result<(), (usize, Error)> {
        for (index, draw) in (first..).zip(chunk) {
            let [mean, sd, low, high] = parameters.map(|values| each(values, index));
            *draw = rng
                .sample(TruncatedNormal::new(mean, sd, low..high).map_err(|error| (index, error))?);
        }
        Ok(())
    };
    for (first, chunk) in (0..).step_by(CHUNK).zip(out.as_slice_mut()?.chunks_mut(CHUNK)) {
        py.check_signals()?;
        let outcome = if chunk.len() == CHUNK {
            py.detach(|| fill(first, chunk))
        } else {
            fill(first, chunk)
        };
        outcome.map_err(|(index, error)| {
            exception(py, &error, "truncated_normal", is_array.then_some(index))
        })?;
    }
    Ok(())
}
