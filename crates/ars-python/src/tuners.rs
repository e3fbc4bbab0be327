//! Where a Python `SliceTuner` keeps what it has learned.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ars::SliceTuner;
use ars_engine::seam::SavedTuner;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

/// A step works on a copy of its tuner, since the target or another thread may use the same one.
#[pyclass(frozen)]
#[derive(Clone)]
pub struct Tuners(Arc<Mutex<Vec<SliceTuner>>>);

#[pymethods]
impl Tuners {
    #[new]
    fn new(count: usize, warm_up: usize) -> PyResult<Self> {
        let mut tuners = Vec::new();
        tuners
            .try_reserve_exact(count)
            .map_err(|error| PyMemoryError::new_err(error.to_string()))?;
        tuners.resize(count, SliceTuner::with_warm_up(warm_up));
        Ok(Self(Arc::new(Mutex::new(tuners))))
    }

    fn saved(&self) -> Vec<SavedTuner> {
        self.all().iter().map(SliceTuner::saved).collect()
    }

    #[staticmethod]
    fn restored(saved: Vec<SavedTuner>) -> PyResult<Self> {
        let tuners: Option<_> = saved.into_iter().map(SliceTuner::restored).collect();
        tuners
            .map(|tuners| Self(Arc::new(Mutex::new(tuners))))
            .ok_or_else(|| PyValueError::new_err("a fit is not valid"))
    }

    /// The steps that the first has left in its warm-up.
    fn warm_up_left(&self) -> u64 {
        let counts = self.all().first().map(|tuner| tuner.saved().0);
        counts.map_or(0, |[warm_up, steps, _]| warm_up.saturating_sub(steps))
    }
}

impl Tuners {
    pub fn all(&self) -> MutexGuard<'_, Vec<SliceTuner>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
