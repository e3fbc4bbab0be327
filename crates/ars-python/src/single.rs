//! Calls that keep no sampler.

use ars::{Error, TruncatedNormal, WarmStart};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use rand::RngExt;

use crate::callback::{self, Callback, with_callbacks};
use crate::errors::exception;
use crate::settings::{Real, Seed, Settings, generator};

/// Truncated normals between checks for Ctrl-C: a few milliseconds of work.
const CHUNK: usize = 1 << 17;

/// A warm start's centre and sd.
pub type Place = (f64, f64);

pub fn place_of(warm: WarmStart) -> Place {
    warm.place().unwrap_or((0.0, 0.0))
}

#[pyfunction]
pub fn draw(
    py: Python<'_>,
    callbacks: (Callback, Option<Callback>),
    settings: Settings<f64, f64>,
    place: Place,
    seed: Seed,
) -> PyResult<(f64, Place)> {
    let (mut warm, rng, has_derivative) =
        (WarmStart::at(place.0, place.1), &mut generator(seed), callbacks.1.is_some());
    let x = with_callbacks(py, callbacks.0, callbacks.1, || match settings.builder() {
        builder if has_derivative => {
            builder.derivative(callback::derivative as Real).draw(&mut warm, rng)
        }
        builder if settings.is_any_shape() => builder.any_shape().draw(&mut warm, rng),
        builder => builder.draw(&mut warm, rng),
    })?;
    Ok((x, place_of(warm)))
}

#[pyfunction]
pub fn draw_discrete(
    py: Python<'_>,
    callback: Callback,
    settings: Settings<Option<i64>, i64>,
    place: Place,
    seed: Seed,
) -> PyResult<(i64, Place)> {
    let (mut warm, rng) = (WarmStart::at(place.0, place.1), &mut generator(seed));
    let k = with_callbacks(py, callback, None, || match settings.builder() {
        builder if settings.is_any_shape() => builder.any_shape().draw(&mut warm, rng),
        builder => builder.draw(&mut warm, rng),
    })?;
    Ok((k, place_of(warm)))
}

#[pyfunction]
pub fn metropolis(
    py: Python<'_>,
    callback: Callback,
    settings: Settings<f64, f64>,
    current: f64,
    seed: Seed,
) -> PyResult<(f64, bool)> {
    let builder = settings.apply(ars::dfree::log_density(callback::log_density));
    let step =
        with_callbacks(py, callback, None, || builder.metropolis(current, &mut generator(seed)))?;
    Ok((step.value, step.accepted))
}

/// Each parameter has one value, or one for each draw.
#[pyfunction]
pub fn truncated_normal(
    py: Python<'_>,
    parameters: [PyReadonlyArray1<'_, f64>; 4],
    seed: Seed,
    mut out: PyReadwriteArray1<'_, f64>,
) -> PyResult<()> {
    let [mean, sd, low, high] = &parameters;
    let parameters = [mean.as_slice()?, sd.as_slice()?, low.as_slice()?, high.as_slice()?];
    let (mut rng, is_array) = (generator(seed), parameters.iter().any(|values| values.len() > 1));
    let mut fill = |first: usize, chunk: &mut [f64]| -> Result<(), (usize, Error)> {
        for (index, draw) in (first..).zip(chunk) {
            let [mean, sd, low, high] =
                parameters.map(|values| values[index.min(values.len() - 1)]);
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
        outcome.map_err(|(index, error)| exception(py, &error, is_array.then_some(index)))?;
    }
    Ok(())
}
