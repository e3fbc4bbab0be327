use crate::Error;
use crate::error::invalid_density;
use crate::method::Method;

/// Log-densities beyond ± this count as infinite, so that differences and slopes do not overflow.
const LARGEST_LOG: f64 = 1e250;

/// A closure together with the method that samples it.
///
/// Use it as a bound to write code that serves either method. Only this library implements it.
pub trait Target: Function {
    #[doc(hidden)]
    type Method: Method;
}

/// The caller's closures.
#[doc(hidden)]
pub trait Function {
    /// The value at `x` and its derivative, or 0 for a method that takes none.
    fn call(&mut self, x: f64) -> (f64, f64);

    /// Whether the value is the density itself rather than its log.
    fn is_density(&self) -> bool {
        false
    }
}

/// Calls the target, counts the calls, and turns what comes back into a checked log-density.
///
/// The closure's type is erased, so the engine is compiled once for each method, not each closure.
#[doc(hidden)]
pub struct Evaluator<'a> {
    function: &'a mut dyn Function,
    pub(crate) is_density: bool,
    pub(crate) count: u64,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub fn new(function: &'a mut dyn Function) -> Self {
        Self { is_density: function.is_density(), function, count: 0 }
    }

    /// The log-density at `x`, finite or −∞, and its slope, finite where the log-density is.
    #[inline(always)]
    pub fn evaluate(&mut self, x: f64) -> Result<(f64, f64), Error> {
        self.count += 1;
        let (value, derivative) = self.function.call(x);
        let (h, slope) =
            if self.is_density { (value.ln(), derivative / value) } else { (value, derivative) };
        // A subnormal density has too few digits to test for concavity.
        let lowest = if self.is_density { f64::MIN_POSITIVE.ln() } else { -LARGEST_LOG };
        if h < lowest {
            Ok((f64::NEG_INFINITY, 0.0))
        } else if h < LARGEST_LOG && slope.is_finite() {
            Ok((h, slope))
        } else {
            Err(diagnose(x, value, h, derivative))
        }
    }
}

#[cold]
fn diagnose(x: f64, value: f64, h: f64, derivative: f64) -> Error {
    let (value, reason) = if value.is_nan() {
        (
            value,
            "if the target is not defined there, declare the support with `.support(..)`; if it \
             overflowed, rearrange it or give a starting point near the mass with `.start(..)`",
        )
    } else if h.is_nan() {
        (
            value,
            "a density cannot be negative; declare the support with `.support(..)`, or use \
             `log_density` if the closure returns a log",
        )
    } else if h >= LARGEST_LOG {
        (
            value,
            "the target overflowed or has a pole; pass the log to `log_density`, drop large \
             constants, and declare the support with `.support(..)`",
        )
    } else {
        (
            derivative,
            "the derivative must be finite wherever the density is positive; check the \
             derivative, or use the chord method, which needs none",
        )
    };
    invalid_density(Some(x), value, reason)
}

impl std::fmt::Debug for Evaluator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Evaluator").field("count", &self.count).finish_non_exhaustive()
    }
}
