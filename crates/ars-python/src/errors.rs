//! The library's errors as Python exceptions.

use ars::{ChainPart, Error};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::interpreter::bridge;

/// The exception for `error`, with the advice that suits the public function or class of this name.
/// `index` is the element of an array call that it arose in.
pub fn exception(py: Python<'_>, error: &Error, entry_point: &str, index: Option<usize>) -> PyErr {
    make(py, error, entry_point, index).map_or_else(|failure| failure, PyErr::from_value)
}

fn make<'py>(
    py: Python<'py>,
    error: &Error,
    entry_point: &str,
    index: Option<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    let values = PyDict::new(py);
    macro_rules! variants {
        ($($variant:ident { $($field:ident),* } $($part:ident)?),*) => {
            match error {
                $(Error::$variant { $($field,)* $($part,)? .. } => {
                    $(values.set_item(stringify!($field), $field)?;)*
                    (stringify!($variant), None$(.or(*$part))?)
                })*
                _ => ("Error", None),
            }
        };
    }
    let (name, part) = variants!(
        InvalidSupport { low, high } part,
        InvalidStart { x, low, high } part,
        InvalidParameter { name, value },
        InvalidDensity { x, value } part,
        NoMass { low, high, evaluations } part,
        Improper { x, value } part,
        NotLogConcave { x, value, limit, left, right, derivative_suspect } part,
        Unresolved { x, points } part,
        MissedMass { x, share, draws },
        InvalidTable { column, row, value },
        Stalled { tries, x, value } part
    );
    if let Error::InvalidDensity { coordinate: Some(index), .. } = error {
        values.set_item("coordinate", index)?;
    }
    match part.or(index.map(ChainPart::Coordinate)) {
        Some(ChainPart::Coordinate(index)) => values.set_item("coordinate", index)?,
        Some(ChainPart::Block(index)) => values.set_item("block", index)?,
        _ => {}
    }
    let place = index.map(|index| format!("in coordinate {index}: ")).unwrap_or_default();
    bridge(py, "from_rust", (name, format!("{place}{error}"), values, entry_point))
}
