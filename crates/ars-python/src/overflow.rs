//! Telling an overflow to −∞ from a constraint, by the flags that NumPy and SciPy raise.
//!
//! The engine makes one evaluation within [`watch`]. The code that calls the user's function asks
//! whether it [`is_watched`] just before the call, and gives its [`answer`] just after. Neither
//! flag is set while Python code runs, so another greenlet on the thread cannot see them.

use std::cell::Cell;

use ars_engine::seam::binding::Overflow;
use pyo3::prelude::*;

use crate::interpreter::{bridge, discard};

thread_local! {
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
    static ANSWER: Cell<Option<Overflow>> = const { Cell::new(None) };
}

/// The engine's hook.
pub fn watch(evaluation: &mut dyn FnMut()) -> Option<Overflow> {
    IS_WATCHED.set(true);
    evaluation();
    IS_WATCHED.set(false);
    ANSWER.take()
}

/// Whether this evaluation is only to show an overflow. Its value is then of no use.
#[inline]
pub fn is_watched() -> bool {
    IS_WATCHED.take()
}

pub fn answer(overflow: Option<Overflow>) {
    ANSWER.set(overflow);
}

/// The first overflow in a `call` of this function.
#[cold]
pub fn overflow_in<'py>(
    function: &Bound<'py, PyAny>,
    call: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<Option<Overflow>> {
    let py = function.py();
    let Err(error) = call(&bridge(py, "raising_on_overflow", (function,))?) else {
        return Ok(None);
    };
    let seen: Option<(String, isize)> =
        bridge(py, "what_overflowed", (error.value(py),))?.extract()?;
    discard(py, error);
    Ok(seen.map(|(name, source)| Overflow { reason: reason(&name), source }))
}

/// The message for an overflow in the function with this name.
fn reason(name: &str) -> &'static str {
    macro_rules! remedies {
        ($($names:pat => $cause:literal, $remedy:literal;)*) => {
            match name {
                $($names => concat!(
                    "that is an overflow", $cause, ", not an edge, and it cuts off mass; ", $remedy
                ),)*
            }
        };
    }
    remedies! {
        "exp" | "expm1" => " in `exp`", "write log(1 + exp(x)) as `np.logaddexp(0, x)`, and the log of \
            a sum of exponentials with `scipy.special.logsumexp`";
        "cosh" | "sinh" => " in `cosh` or `sinh`", "write log(2 cosh(x)) as `np.logaddexp(x, -x)`, and \
            log(2 sinh(x)) as `x + np.log1p(-np.exp(-2 * x))`";
        "power" | "square" => " in a power", "write log(x ** a) as `a * np.log(x)`";
        "i0" | "i1" | "iv" => " in a Bessel function", "write log(i0(x)) as `np.log(i0e(x)) + x`, and \
            use `i1e` and `ive` alike";
        "k0" | "k1" | "kv" => " or underflow in a Bessel function", "write log(kv(v, x)) as \
            `np.log(kve(v, x)) - x`";
        "ndtr" | "erfc" => " or underflow in a normal's tail", "take its log with \
            `scipy.special.log_ndtr`, or with `norm.logcdf` or `norm.logsf`";
        "expit" => " in `expit`", "take its log with `scipy.special.log_expit`";
        _ => " or underflow", "take the log term by term, with functions such as `gammaln` that work \
            in logs";
    }
}
