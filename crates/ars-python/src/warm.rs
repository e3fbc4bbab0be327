//! Where a Python `WarmStart()` keeps its centre and sd.

use std::sync::{Mutex, PoisonError};

use ars::WarmStart;
use pyo3::intern;
use pyo3::prelude::*;

use crate::interpreter::bridge;

#[pyclass(frozen)]
pub struct Place(Mutex<WarmStart>);

#[pymethods]
impl Place {
    #[new]
    fn new(centre: f64, sd: f64) -> Self {
        Self(Mutex::new(WarmStart::at(centre, sd)))
    }

    fn centre_and_sd(&self) -> (f64, f64) {
        self.with(|warm| centre_and_sd(*warm))
    }
}

impl Place {
    fn with<T>(&self, work: impl FnOnce(&mut WarmStart) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A warm start's centre and sd, which are both 0 until the first draw.
pub fn centre_and_sd(warm: WarmStart) -> (f64, f64) {
    warm.place().unwrap_or_default()
}

/// Makes a `draw` from the argument `warm`, and leaves there where the mass was.
pub fn with_warm<T>(
    warm: &Bound<'_, PyAny>,
    draw: impl FnOnce(&mut WarmStart) -> PyResult<T>,
) -> PyResult<T> {
    if warm.is_none() {
        return draw(&mut WarmStart::new());
    }
    let place = warm.getattr(intern!(warm.py(), "_place")).ok();
    let Some(place) = place.as_ref().and_then(|place| place.cast::<Place>().ok()) else {
        return Err(PyErr::from_value(bridge(warm.py(), "not_for_one_draw", (warm,))?));
    };
    // The target may use the same warm start, so the draw has a copy.
    let mut copy = place.get().with(|warm| *warm);
    let outcome = draw(&mut copy)?;
    place.get().with(|warm| *warm = copy);
    Ok(outcome)
}
