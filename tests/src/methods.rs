//! The methods as values, so that one test can loop over them.

use ars::generic::{Builder, Target};
use ars_engine::seam::log_concave::{Function, HullState};

/// A way to build the envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// `ars::tangent`.
    Tangents,
    /// `ars::dfree`.
    Chords,
    /// What `ars::log_density` uses when `tangent` is the only feature and there is no derivative.
    Differences,
}

/// Every method.
pub const METHODS: [Method; 3] = [Method::Tangents, Method::Chords, Method::Differences];

/// Runs `body` with `log_density` bound to a function that makes a new builder by `method` each
/// time.
#[macro_export]
macro_rules! with_method {
    ($method:expr, $h:expr, $slope:expr, |$log_density:ident| $body:expr) => {{
        let (h, slope) = (&$h, &$slope);
        match $method {
            $crate::methods::Method::Tangents => {
                let $log_density = || ars::tangent::log_density(|x| (h(x), slope(x)));
                $body
            }
            $crate::methods::Method::Chords => {
                let $log_density = || ars::dfree::log_density(|x| h(x));
                $body
            }
            $crate::methods::Method::Differences => {
                let $log_density = || $crate::methods::by_differences(|x| h(x));
                $body
            }
        }
    }};
}

/// A builder by finite differences, which the default features never choose.
pub fn by_differences<F: FnMut(f64) -> f64>(h: F) -> Builder<ByDifferences<F>> {
    ars_engine::seam::log_concave::builder(ByDifferences(h))
}

/// The target behind [`by_differences`].
#[derive(Clone, Debug)]
pub struct ByDifferences<F>(F);

impl<F: FnMut(f64) -> f64> Function for ByDifferences<F> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        ((self.0)(x), 0.0)
    }
}

impl<F: FnMut(f64) -> f64> Target for ByDifferences<F> {
    type State = HullState<ars::tangent::seam::Differences>;
}
