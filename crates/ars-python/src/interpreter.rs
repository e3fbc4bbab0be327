//! Running Python code from Rust.

use std::hint::black_box;
use std::mem::transmute;
use std::ptr::null_mut;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple};
use pyo3::{ffi, intern};

/// Calls a Python function. All Python code is run through here.
///
/// Before Python 3.14, an interpreter that is exiting stops a daemon thread by unwinding its stack.
/// That aborts the process at the first Rust frame that does not expect unwinding. This frame
/// expects it, and parks the thread for good, as Python 3.14 does itself.
#[allow(unsafe_code, reason = "PyO3 declares that this function never unwinds")]
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: &[Bound<'py, PyAny>],
) -> PyResult<Bound<'py, PyAny>> {
    struct ParkForGood;
    impl Drop for ParkForGood {
        fn drop(&mut self) {
            loop {
                std::thread::park();
            }
        }
    }
    type Object = *mut ffi::PyObject;
    type Declared = unsafe extern "C" fn(Object, ...) -> Object;
    type Unwinding = unsafe extern "C-unwind" fn(Object, ...) -> Object;

    let [a, b, c, d, end] =
        std::array::from_fn(|index| arguments.get(index).map_or(null_mut(), Bound::as_ptr));
    assert!(end.is_null(), "no function here takes more than four arguments");
    let guard = ParkForGood;
    // SAFETY: the two ABIs differ only in that one allows unwinding, and `black_box` keeps the
    // compiler from going back to the declaration. The thread is attached, the objects are alive,
    // and a null ends the list of them.
    let result = unsafe {
        let call = transmute::<Declared, Unwinding>(black_box(ffi::PyObject_CallFunctionObjArgs));
        call(function.as_ptr(), a, b, c, d, end)
    };
    std::mem::forget(guard);
    // SAFETY: that function gives a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(function.py(), result) }
}

/// Frees an exception by way of [`call`], since freeing its frames can run Python code.
pub fn discard(py: Python<'_>, error: PyErr) {
    let holder = PyList::new(py, [error.into_value(py)]);
    _ = holder.and_then(|holder| call(&holder.getattr(intern!(py, "clear"))?, &[]));
}

/// Calls the function of this name in `_bridge.py`.
pub fn bridge<'py>(
    py: Python<'py>,
    name: &str,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error: Into<PyErr>>,
) -> PyResult<Bound<'py, PyAny>> {
    let arguments: Vec<_> = arguments.into_pyobject(py).map_err(Into::into)?.iter().collect();
    call(&module(py)?.getattr(name)?, &arguments)
}

/// Whether Python code may switch to another greenlet on this thread. If so, no Python code may run
/// from inside `detach`, since a switch there would upset PyO3's count of how the thread is
/// attached.
pub fn has_greenlets(py: Python<'_>) -> bool {
    let is_imported = || py.import("sys")?.getattr("modules")?.contains("greenlet");
    is_imported().unwrap_or(true)
}

/// `_bridge.py`.
pub fn module(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let import = || py.import("adaptive_rejection._bridge").map(Bound::unbind);
    MODULE.get_or_try_init(py, import).map(|module| module.bind(py))
}

/// NumPy's floating-point warnings are off while this lives, since the search goes where formulas
/// overflow. No Python code runs to switch them, so Ctrl-C cannot leave them off.
pub struct Quiet(Py<PyAny>);

impl Quiet {
    pub fn begin(py: Python<'_>) -> PyResult<Self> {
        let [get, set, quiet] = Self::switch(py)?;
        let before = get.call0(py)?;
        set.call1(py, (quiet,)).map(|_| Self(before))
    }

    fn switch(py: Python<'_>) -> PyResult<&[Py<PyAny>; 3]> {
        static SWITCH: PyOnceLock<[Py<PyAny>; 3]> = PyOnceLock::new();
        SWITCH.get_or_try_init(py, || module(py)?.getattr(intern!(py, "WARNINGS"))?.extract())
    }
}

impl Drop for Quiet {
    fn drop(&mut self) {
        Python::attach(|py| {
            if let Err(error) = Self::switch(py).and_then(|[_, set, _]| set.call1(py, (&self.0,))) {
                error.write_unraisable(py, None);
            }
        });
    }
}

/// Calls `work` with NumPy's warnings off.
#[pyfunction]
pub fn quietly<'py>(work: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let _quiet = Quiet::begin(work.py())?;
    call(work, &[])
}
