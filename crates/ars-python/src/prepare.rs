//! The arguments of a single step. Looking at a target closely takes several times as long as a warm
//! draw, so the usual ones are told quickly.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyFunction, PyString, PyType};

use crate::interpreter::{bridge, module};
use crate::settings::{Number, Settings};
use crate::target::{Function, Target};

/// The target and the settings: as they are if they are of the usual types, and otherwise as
/// `_bridge.prepare` makes them for the argument with this `name`.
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

/// The function, if it can be called as it is. A draw that takes many values looks at any but a plain
/// function more closely, since it may take arrays.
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

/// Whether it is a `partial`, a bound method or both, of a plain function that is not named as a density.
/// These are often made anew for each draw, so this runs no Python code.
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
