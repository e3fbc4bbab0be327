//! Where a Python `SliceTuner` keeps what it has learned.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ars::SliceTuner;
use ars_engine::seam::binding::SavedTuner;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::packed::{Packed, pack};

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

    fn packed(&self) -> Vec<u8> {
        pack(self.all().iter().map(SliceTuner::saved))
    }

    #[staticmethod]
    fn unpacked(bytes: &[u8]) -> PyResult<Self> {
        let mut packed = Packed(bytes);
        Self::of(std::iter::from_fn(|| (!packed.0.is_empty()).then(|| packed.tuner())))
    }

    /// From a pickle of version 1.
    #[staticmethod]
    fn restored(saved: Vec<SavedTuner>) -> PyResult<Self> {
        Self::of(saved.into_iter().map(Some))
    }

    fn __len__(&self) -> usize {
        self.all().len()
    }

    /// How many steps the first tuner has left in its warm-up.
    fn warm_up_left(&self) -> u64 {
        let counts = self.all().first().map(|tuner| tuner.saved().0);
        counts.map_or(0, |[warm_up, steps, _]| warm_up.saturating_sub(steps))
    }
}

impl Tuners {
    fn of(saved: impl Iterator<Item = Option<SavedTuner>>) -> PyResult<Self> {
        let tuners: Option<_> = saved.map(|saved| SliceTuner::restored(saved?)).collect();
        tuners
            .map(|tuners| Self(Arc::new(Mutex::new(tuners))))
            .ok_or_else(|| PyValueError::new_err("a fit is not valid"))
    }

    pub fn all(&self) -> MutexGuard<'_, Vec<SliceTuner>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
