//! Evaluating a whole pass in one call.

use std::sync::atomic::Ordering::Relaxed;

use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use super::one::with_note;
use super::{Current, stop};
use crate::interpreter::{bridge, discard};
use crate::target::Argument;

/// An array's value may differ from that of one number by this share, as vector instructions round
/// differently.
const AGREEMENT: f64 = 1e-9;
/// A function is known to take arrays only after a check on one of at least this length. On a
/// shorter one, such as the two sides of a mode, wrong values may agree by symmetry.
const CONVINCING: usize = 8;

impl Current {
    pub(super) fn evaluate_all<X: Element + Copy>(
        &self,
        places: &[X],
        values: &mut [f64],
        argument: fn(X) -> Argument<'static>,
    ) {
        let target = self.target.get();
        if target.needs_arrays && !places.is_empty() {
            Python::attach(|py| self.narrow_down(py, places, values, argument));
            return;
        }
        if target.tries_arrays.load(Relaxed) && places.len() > 1 {
            if Python::attach(|py| self.try_array(py, places, values, argument)) {
                return;
            }
            target.tries_arrays.store(false, Relaxed);
        }
        for (&x, value) in places.iter().zip(values) {
            *value = self.evaluate(&target.value, argument(x));
        }
    }

    /// One call on a new array.
    pub(super) fn call_on<X: Element>(
        &self,
        function: &Bound<'_, PyAny>,
        places: &[X],
        values: &mut [f64],
    ) -> PyResult<()> {
        let py = function.py();
        let returned = self.call(function, PyArray1::from_slice(py, places).into_any())?;
        let array = bridge(py, "as_numbers", (returned, places.len()))?;
        values.copy_from_slice(array.cast_into::<PyArray1<f64>>()?.readonly().as_slice()?);
        Ok(())
    }

    /// Halves an array on which the function has raised an exception, down to the places at fault.
    /// Returns whether there were any.
    fn narrow_down<X: Element + Copy>(
        &self,
        py: Python<'_>,
        places: &[X],
        values: &mut [f64],
        argument: fn(X) -> Argument<'static>,
    ) -> bool {
        let function = self.target.get().value.0.bind(py);
        let Err(error) = self.call_on(function, places, values) else { return false };
        if let [x] = *places {
            values[0] = self.judge(py, error, argument(x));
            return true;
        }
        let half = places.len() / 2;
        let (left, right) = values.split_at_mut(half);
        let is_narrowed = error.is_instance_of::<PyException>(py)
            && (self.narrow_down(py, &places[..half], left, argument)
                | self.narrow_down(py, &places[half..], right, argument));
        if !is_narrowed {
            stop(with_note(py, error, PyArray1::from_slice(py, places)));
        }
        discard(py, error);
        true
    }

    /// Whether a function that was only thought to take arrays has given the right values.
    fn try_array<X: Element + Copy>(
        &self,
        py: Python<'_>,
        places: &[X],
        values: &mut [f64],
        argument: fn(X) -> Argument<'static>,
    ) -> bool {
        let (target, middle) = (self.target.get(), places.len() / 2);
        match self.call_on(target.value.0.bind(py), places, values) {
            Err(error) if error.is_instance_of::<PyException>(py) => {
                discard(py, error);
                false
            }
            Err(interruption) => stop(interruption),
            Ok(()) if target.is_checked.load(Relaxed) => true,
            Ok(()) => {
                let alone = self.evaluate(&target.value, argument(places[middle]));
                target.is_checked.store(alone.is_finite() && places.len() >= CONVINCING, Relaxed);
                !((alone - values[middle]).abs() > AGREEMENT * (1.0 + alone.abs()))
                    && alone.is_finite() == values[middle].is_finite()
            }
        }
    }
}
