//! Preparing the arguments of a single draw or step. Inspecting a target in Python takes several
//! times as long as a warm draw, so the usual kinds are recognised here.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyFunction, PyString, PyType};

use crate::interpreter::{bridge, module};
use crate::settings::{Number, Settings};
use crate::target::{Function, Target};

/// The target and the settings. Those of the usual types are taken as they are. Others are
/// converted by `_bridge.prepare`, whose messages call the function by this `name`.
pub fn prepare<'py, X: Number>(
    name: &str,
    function: &Bound<'py, PyAny>,
    derivative: Option<&Bound<'py, PyAny>>,
    settings: &Bound<'py, PyAny>,
) -> PyResult<(Bound<'py, Target>, Settings<X>)> {
    let py = function.py();
    if let Some(settings) = Settings::usual(settings)
        && !(settings.is_any_shape && (name == "logpmf" || derivative.is_some()))
        && let Some(value) = usual(name, function, &settings)?
        && let slope = derivative.map(|slope| usual("derivative", slope, &settings)).transpose()?
        && slope.as_ref().is_none_or(Option::is_some)
    {
        let target = Target::new(value, slope.flatten(), false, Some(false), false);
        return Ok((Bound::new(py, target)?, settings));
    }
    let (target, settings): (Bound<'py, PyAny>, _) =
        bridge(py, "prepare", (name, function, derivative, settings))?.extract()?;
    Ok((target.cast_into()?, settings))
}

/// The function, if it can be called with no inspection in Python. A draw that takes many values
/// has anything but a plain function inspected, since that may take arrays.
fn usual<X: Number>(
    name: &str,
    function: &Bound<'_, PyAny>,
    settings: &Settings<X>,
) -> PyResult<Option<Function>> {
    if function.is_exact_instance_of::<PyFunction>() {
        return Ok(Some(Function(function.clone().unbind(), None)));
    } else if settings.takes_many_values() {
        return Ok(None);
    }
    if wraps_a_function(function)? {
        return Ok(Some(Function(function.clone().unbind(), None)));
    }
    static KNOWN: PyOnceLock<[Py<PyDict>; 2]> = PyOnceLock::new();
    let py = function.py();
    let known = KNOWN.get_or_try_init(py, || module(py)?.getattr("KNOWN")?.extract())?;
    match known[usize::from(name == "logpmf")].bind(py).get_item(function.as_ptr().addr())? {
        Some(known) => known.extract(),
        None => bridge(py, "usual", (name, function))?.extract(),
    }
}

/// Whether `function` is a plain function within a `partial`, a bound method or both, and is not
/// named as a density. Such wrappers are often made anew for each draw, so this test runs no Python
/// code.
#[pyfunction]
pub fn wraps_a_function(function: &Bound<'_, PyAny>) -> PyResult<bool> {
    static PARTIAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    static METHOD: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let (py, mut inner) = (function.py(), function.clone());
    if inner.is_exact_instance(PARTIAL.import(py, "functools", "partial")?) {
        inner = inner.getattr(intern!(py, "func"))?;
    }
    if inner.is_exact_instance(METHOD.import(py, "types", "MethodType")?) {
        inner = inner.getattr(intern!(py, "__func__"))?;
    }
    if !inner.is_exact_instance_of::<PyFunction>() {
        return Ok(false);
    }
    let name = inner.getattr(intern!(py, "__name__"))?.cast_into::<PyString>()?;
    Ok(!["pdf", "pmf", "evaluate"].iter().any(|density| name == *density))
}
