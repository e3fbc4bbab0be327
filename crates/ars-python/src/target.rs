//! The user's functions, and the one owner that keeps them alive.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ars::Tabulated;
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::exception;

/// What a function is evaluated at.
#[derive(Clone, Copy, Debug, PartialEq, IntoPyObject)]
pub enum Argument<'a> {
    Real(f64),
    Integer(i64),
    Vector(&'a [f64]),
}

/// A user's function. If it is compiled, the second field is what `_compiled.py` has read from that
/// same object.
#[derive(FromPyObject)]
pub struct Function(pub Py<PyAny>, pub Option<Compiled>);

/// A C function that returns a double: its index in `_compiled.SIGNATURES`, its address, and its
/// user data. It is valid for as long as the `Function` that holds it lives.
#[derive(FromPyObject)]
pub struct Compiled(usize, usize, usize);

#[pyclass(frozen)]
pub struct Target {
    pub value: Function,
    pub derivative: Option<Function>,
    /// Whether the value is a density or a mass, and not its log.
    pub is_plain: bool,
    /// Whether the user has said that the function takes only arrays.
    pub needs_arrays: bool,
    /// Whether the function is thought to take arrays as well as numbers, and whether that has been
    /// checked.
    pub tries_arrays: AtomicBool,
    pub is_checked: AtomicBool,
    /// Whether the function has been seen to need NumPy's scalars in place of Python's.
    pub needs_numpy: AtomicBool,
    /// A table, which a sampler uses in place of the functions.
    pub table: Option<Tabulated>,
}

#[pymethods]
impl Target {
    /// If `vectorized` is `None`, arrays are tried. Their values are checked against single calls,
    /// unless the function `is_trusted`.
    #[new]
    pub fn new(
        value: Function,
        derivative: Option<Function>,
        is_plain: bool,
        vectorized: Option<bool>,
        is_trusted: bool,
    ) -> Self {
        Self {
            value,
            derivative,
            is_plain,
            needs_arrays: vectorized == Some(true),
            tries_arrays: vectorized.is_none().into(),
            is_checked: is_trusted.into(),
            needs_numpy: false.into(),
            table: None,
        }
    }

    /// The columns are copied. Weights have no `places`.
    #[staticmethod]
    fn of_table(
        kind: &str,
        heights: PyReadonlyArray1<'_, f64>,
        places: Option<PyReadonlyArray1<'_, f64>>,
    ) -> PyResult<Self> {
        let places = places.as_ref().map(|places| places.as_slice()).transpose()?;
        let table = Tabulated::of_kind(kind, heights.as_slice()?, places)
            .ok_or_else(|| PyValueError::new_err(format!("there is no such table as {kind:?}")))?;
        let nothing = Function(heights.py().None(), None);
        Ok(Self { table: Some(table), ..Self::new(nothing, None, false, Some(false), false) })
    }

    /// A table's heights and places, for its pickle.
    fn columns(&self, py: Python<'_>) -> PyResult<Option<[&[f64]; 2]>> {
        let columns = self.table.as_ref().map(Tabulated::columns).transpose();
        columns.map_err(|error| exception(py, &error, "Sampler", None))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        [&self.value].into_iter().chain(&self.derivative).try_for_each(|f| visit.call(&f.0))
    }
}

impl Target {
    pub fn runs_python(&self) -> bool {
        let mut functions = [&self.value].into_iter().chain(&self.derivative);
        self.table.is_none() && functions.any(|function| function.1.is_none())
    }

    pub fn takes_arrays(&self) -> bool {
        self.needs_arrays || self.tries_arrays.load(Relaxed)
    }
}

impl Compiled {
    pub fn call(&self, argument: Argument<'_>) -> f64 {
        self.call_for(argument, 0)
    }

    /// As `call`, for the target with this `index` if the function has many.
    #[allow(unsafe_code, reason = "a compiled function is known only by its address")]
    pub fn call_for(&self, argument: Argument<'_>, index: i64) -> f64 {
        use std::mem::transmute as cast;
        type Address = *const c_void;
        type Data = *mut c_void;
        let (address, data) = (self.1 as Address, self.2 as Data);
        // The C signature allows writes, so the function gets a copy.
        let (x, k, mut vector) = match argument {
            Argument::Real(x) => (x, x as i64, Vec::new()),
            Argument::Integer(k) => (k as f64, k, Vec::new()),
            Argument::Vector(theta) => (f64::NAN, 0, theta.to_vec()),
        };
        let (n, start) = (vector.len() as c_int, vector.as_mut_ptr());
        // SAFETY: the signature, the address and the data were read from one numba cfunc or
        // LowLevelCallable, which the `Function` around `self` keeps alive. The user answers for
        // what the function does, which may be to read a null `data` if a LowLevelCallable was
        // given none.
        unsafe {
            match self.0 {
                0 => cast::<Address, extern "C" fn(f64) -> f64>(address)(x),
                1 => cast::<Address, extern "C" fn(f64, Data) -> f64>(address)(x, data),
                2 => cast::<Address, extern "C" fn(i64) -> f64>(address)(k),
                3 => cast::<Address, extern "C" fn(i64, Data) -> f64>(address)(k, data),
                4 => cast::<Address, extern "C" fn(c_int, *mut f64) -> f64>(address)(n, start),
                5 => cast::<Address, extern "C" fn(c_int, *mut f64, Data) -> f64>(address)(
                    n, start, data,
                ),
                6 => cast::<Address, extern "C" fn(f64, i64) -> f64>(address)(x, index),
                7 => cast::<Address, extern "C" fn(f64, i64, Data) -> f64>(address)(x, index, data),
                8 => cast::<Address, extern "C" fn(i64, i64) -> f64>(address)(k, index),
                _ => cast::<Address, extern "C" fn(i64, i64, Data) -> f64>(address)(k, index, data),
            }
        }
    }
}
