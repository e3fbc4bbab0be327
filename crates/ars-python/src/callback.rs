//! Calling the user's functions.
//!
//! Samplers are built on the plain functions here, which call whatever [`with_callbacks`] has put in
//! place on this thread. An exception unwinds straight back to it, so no further callback is made.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use crate::errors::exception;

/// Signals are checked after this many calls of compiled code, which never checks them itself.
const CALLS_BETWEEN_CHECKS: u32 = 256;

/// A function of the user's, as `_callbacks.py` prepares it.
pub enum Callback {
    /// Its C signature, its address, and the user data for it.
    Compiled(Signature, usize, usize),
    Python(Py<PyAny>),
}

/// A C function that returns a double, by its arguments.
#[derive(Clone, Copy)]
pub enum Signature {
    Double,
    DoubleAndData,
    Integer,
    Vector,
    VectorAndData,
}

impl<'py> FromPyObject<'_, 'py> for Callback {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        use Signature::{Double, DoubleAndData, Integer, Vector, VectorAndData};
        if object.is_callable() {
            return Ok(Self::Python(object.to_owned().unbind()));
        }
        let (kind, address, data): (usize, usize, usize) = object.extract()?;
        Ok(Self::Compiled(
            [Double, DoubleAndData, Integer, Vector, VectorAndData][kind],
            address,
            data,
        ))
    }
}

#[derive(Clone, Copy, Debug)]
enum Argument<'a> {
    Real(f64),
    Integer(i64),
    Vector(&'a [f64]),
}

struct Current {
    value: Callback,
    derivative: Option<Callback>,
    /// The last `OverflowError`, which counts as NaN unless the call then fails.
    overflow: RefCell<Option<PyErr>>,
    calls: Cell<u32>,
}

thread_local! {
    static CURRENT: RefCell<Option<Rc<Current>>> = const { RefCell::new(None) };
}

/// Runs `work` with these callbacks in place, and turns whatever stops it into an exception.
pub fn with_callbacks<T>(
    py: Python<'_>,
    value: Callback,
    derivative: Option<Callback>,
    work: impl FnOnce() -> Result<T, ars::Error>,
) -> PyResult<T> {
    let current =
        Rc::new(Current { value, derivative, overflow: RefCell::new(None), calls: Cell::new(0) });
    // A callback may itself draw from another target.
    let outer = CURRENT.replace(Some(Rc::clone(&current)));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    CURRENT.set(outer);
    match outcome {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(error)) => {
            let raised = exception(py, &error, None);
            let is_from_nan =
                matches!(error, ars::Error::InvalidDensity { value, .. } if value.is_nan());
            let Some(overflow) = current.overflow.take().filter(|_| is_from_nan) else {
                return Err(raised);
            };
            overflow.set_cause(py, Some(raised));
            Err(overflow)
        }
        Err(payload) => {
            Err(*payload.downcast::<PyErr>().unwrap_or_else(|panic| resume_unwind(panic)))
        }
    }
}

/// Unwinds to [`with_callbacks`] if a signal's handler raises, as Ctrl-C's does.
pub fn stop_on_signal() {
    Python::attach(|py| py.check_signals()).unwrap_or_else(|error| stop(error));
}

fn stop(error: PyErr) -> ! {
    resume_unwind(Box::new(error))
}

fn current() -> Rc<Current> {
    CURRENT.with_borrow(Clone::clone).expect("targets are evaluated only within `with_callbacks`")
}

pub fn log_density(x: f64) -> f64 {
    let current = current();
    current.call(&current.value, Argument::Real(x))
}

pub fn derivative(x: f64) -> f64 {
    let current = current();
    current.derivative.as_ref().map_or(f64::NAN, |slope| current.call(slope, Argument::Real(x)))
}

pub fn log_mass(k: i64) -> f64 {
    let current = current();
    current.call(&current.value, Argument::Integer(k))
}

pub fn joint_log_density(theta: &[f64]) -> f64 {
    let current = current();
    current.call(&current.value, Argument::Vector(theta))
}

impl Current {
    fn call(&self, callback: &Callback, argument: Argument<'_>) -> f64 {
        match *callback {
            Callback::Compiled(signature, address, data) => {
                self.calls.set(self.calls.get().wrapping_add(1));
                if self.calls.get().is_multiple_of(CALLS_BETWEEN_CHECKS) {
                    stop_on_signal();
                }
                call_compiled(signature, address as *const c_void, data as *mut c_void, argument)
            }
            Callback::Python(ref function) => Python::attach(|py| {
                call_python(function.bind(py), argument)
                    .or_else(|error| self.note(py, error, argument))
            })
            .unwrap_or_else(|error| stop(error)),
        }
    }

    #[cold]
    fn note(&self, py: Python<'_>, error: PyErr, argument: Argument<'_>) -> PyResult<f64> {
        let place = match argument {
            Argument::Real(x) => format!("x = {x:?}"),
            Argument::Integer(k) => format!("k = {k}"),
            Argument::Vector(theta) => format!("x = {theta:?}"),
        };
        error
            .value(py)
            .call_method1("add_note", (format!("The target was being evaluated at {place}."),))?;
        if !error.is_instance_of::<PyOverflowError>(py) {
            return Err(error);
        }
        // Python's `math` raises this where Rust gives ∞, and what follows from that is unknown.
        self.overflow.replace(Some(error));
        Ok(f64::NAN)
    }
}

fn call_python(function: &Bound<'_, PyAny>, argument: Argument<'_>) -> PyResult<f64> {
    let py = function.py();
    py.check_signals()?;
    let argument = match argument {
        Argument::Real(x) => x.into_bound_py_any(py)?,
        Argument::Integer(k) => k.into_bound_py_any(py)?,
        Argument::Vector(theta) => PyArray1::from_slice(py, theta).into_any(),
    };
    let value = function.call1((argument,))?;
    match value.cast::<pyo3::types::PyFloat>() {
        Ok(float) => Ok(float.value()),
        Err(_) => py
            .import("adaptive_rejection._callbacks")?
            .call_method1("as_number", (value,))?
            .extract(),
    }
}

#[allow(unsafe_code, reason = "a compiled callback is known only by its address")]
fn call_compiled(
    signature: Signature,
    address: *const c_void,
    data: *mut c_void,
    argument: Argument<'_>,
) -> f64 {
    use std::mem::transmute;
    type Address = *const c_void;
    // The C signature allows writes, so the function gets a copy.
    let (x, k, mut vector) = match argument {
        Argument::Real(x) => (x, x as i64, Vec::new()),
        Argument::Integer(k) => (k as f64, k, Vec::new()),
        Argument::Vector(theta) => (f64::NAN, 0, theta.to_vec()),
    };
    let (length, start) = (vector.len() as c_int, vector.as_mut_ptr());
    // SAFETY: the Python layer read the address and the signature off one numba cfunc or
    // LowLevelCallable, which it keeps alive until this call has returned.
    unsafe {
        match signature {
            Signature::Double => transmute::<Address, extern "C" fn(f64) -> f64>(address)(x),
            Signature::DoubleAndData => {
                transmute::<Address, extern "C" fn(f64, *mut c_void) -> f64>(address)(x, data)
            }
            Signature::Integer => transmute::<Address, extern "C" fn(i64) -> f64>(address)(k),
            Signature::Vector => {
                transmute::<Address, extern "C" fn(c_int, *mut f64) -> f64>(address)(length, start)
            }
            Signature::VectorAndData => transmute::<
                Address,
                extern "C" fn(c_int, *mut f64, *mut c_void) -> f64,
            >(address)(length, start, data),
        }
    }
}
