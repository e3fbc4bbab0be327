//! One evaluation, and the one rule for what a function raises.

use std::sync::atomic::Ordering::Relaxed;

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use super::{Current, stop};
use crate::interpreter::{Quiet, bridge, call, discard};
use crate::overflow;
use crate::target::{Argument, Function};

impl Current {
    pub(super) fn evaluate(&self, function: &Function, argument: Argument<'_>) -> f64 {
        let is_watched = overflow::is_watched();
        self.listener.before_call();
        if let Some(compiled) = &function.1 {
            return compiled.call(argument);
        }
        Python::attach(|py| {
            if is_watched {
                let call = |function: &Bound<'_, PyAny>| self.call_at(function, argument).map(drop);
                let seen = overflow::overflow_in(function.0.bind(py), call);
                overflow::answer(seen.unwrap_or_else(|error| stop(error)));
                return f64::NEG_INFINITY;
            }
            let outcome = self.call_at(function.0.bind(py), argument);
            outcome.unwrap_or_else(|error| self.judge(py, error, argument))
        })
    }

    /// What a Python function returns, as it is.
    pub(super) fn call<'py>(
        &self,
        function: &Bound<'py, PyAny>,
        argument: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if self.quiet.get().is_none() {
            _ = self.quiet.set(Quiet::begin(function.py())?);
        }
        call(function, &[argument])
    }

    fn call_at(&self, function: &Bound<'_, PyAny>, argument: Argument<'_>) -> PyResult<f64> {
        let (py, target, mut value) = (function.py(), self.target.get(), [0.0]);
        let needs_numpy = target.needs_numpy.load(Relaxed);
        let object = match argument {
            Argument::Vector(theta) => PyArray1::from_slice(py, theta).into_any(),
            Argument::Real(x) if target.needs_arrays => {
                return self.call_on(function, &[x], &mut value).map(|()| value[0]);
            }
            Argument::Integer(k) if target.needs_arrays => {
                return self.call_on(function, &[k], &mut value).map(|()| value[0]);
            }
            number if needs_numpy => bridge(py, "numpy_scalar", (number,))?,
            number => number.into_bound_py_any(py)?,
        };
        match self.call(function, object) {
            Ok(value) => match value.cast::<PyFloat>() {
                Ok(float) => Ok(float.value()),
                Err(_) => bridge(py, "as_number", (value,))?.extract(),
            },
            Err(error) if !needs_numpy && is(py, "for_want_of_numpy", &error) => {
                discard(py, error);
                target.needs_numpy.store(true, Relaxed);
                self.call_at(function, argument)
            }
            Err(error) => Err(error),
        }
    }

    /// NaN for an arithmetic or a domain error, which the sampler then judges. Any other exception
    /// ends the call.
    #[cold]
    pub(super) fn judge(&self, py: Python<'_>, error: PyErr, argument: Argument<'_>) -> f64 {
        let place = match argument {
            Argument::Real(x) => Some(Argument::Real(x)),
            Argument::Integer(k) => Some(Argument::Integer(k)),
            Argument::Vector(_) => None,
        };
        let error = with_note(py, error, argument);
        if !is(py, "an_odd_value", &error) {
            stop(error);
        }
        self.forget_exception(py);
        self.passed_over.replace(Some((error, place)));
        f64::NAN
    }

    pub(super) fn forget_exception(&self, py: Python<'_>) {
        if let Some((error, _)) = self.passed_over.take() {
            discard(py, error);
        }
    }

    /// If the `error` is about a NaN that stood for an exception, gives that exception. Otherwise
    /// it gives `raised`.
    #[cold]
    pub(super) fn explain(&self, py: Python<'_>, error: &ars::Error, raised: PyErr) -> PyErr {
        let place = self.passed_over.borrow().as_ref().map(|last| last.1);
        let (ars::Error::InvalidDensity { x, value, .. }, Some(place)) = (error, place) else {
            return raised;
        };
        if !value.is_nan() {
            return raised;
        }
        let at_fault = x.zip(place).map(|(x, place)| match place {
            Argument::Integer(_) => Argument::Integer(x as i64),
            _ => Argument::Real(x),
        });
        // Only the last exception is kept, since each holds its frames. So the function is called
        // again to raise an earlier one.
        if let Some(argument) = at_fault.filter(|_| at_fault != place) {
            self.forget_exception(py);
            self.evaluate(&self.target.get().value, argument);
        }
        let Some((last, _)) = self.passed_over.take() else { return raised };
        last.set_cause(py, Some(raised));
        last
    }
}

/// Asks `_bridge.py` about an exception. Ctrl-C may come while that runs.
fn is(py: Python<'_>, question: &str, error: &PyErr) -> bool {
    let answer = bridge(py, question, (error.value(py),)).and_then(|answer| answer.extract());
    answer.unwrap_or_else(|interruption| stop(interruption))
}

/// Adds a note to the exception that says where the target was being evaluated.
pub(super) fn with_note<'py>(
    py: Python<'py>,
    error: PyErr,
    place: impl IntoPyObject<'py>,
) -> PyErr {
    bridge(py, "add_note", (error.value(py), place)).err().unwrap_or(error)
}
