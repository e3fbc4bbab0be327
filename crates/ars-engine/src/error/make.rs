//! Other crates cannot construct `#[non_exhaustive]` variants, so they call these.

use super::{ChainPart, Error};

#[cold]
#[doc(hidden)]
pub fn invalid_parameter(name: &'static str, value: f64, requirement: &'static str) -> Error {
    Error::InvalidParameter { name, value, requirement }
}

#[cold]
#[doc(hidden)]
pub fn invalid_density(x: Option<f64>, value: f64, reason: &'static str) -> Error {
    Error::InvalidDensity { x, value, reason, part: None }
}

#[cold]
#[doc(hidden)]
pub fn invalid_table(
    column: &'static str,
    row: usize,
    value: Option<f64>,
    reason: &'static str,
) -> Error {
    Error::InvalidTable { column, row, value, reason }
}

#[cold]
#[doc(hidden)]
pub fn empty_table(low: f64, high: f64) -> Error {
    let advice = "every row of the table there is 0, or the rows there span no width; give rows \
                  with mass, and a support that meets them";
    Error::NoMass { low, high, evaluations: 0, advice, part: None }
}

#[cold]
#[doc(hidden)]
pub fn empty_range(low: f64, high: f64, evaluations: u64) -> Error {
    let advice = "that range is outside the support, or the density is zero or underflows all over \
                  it; widen the range, or give the target as its log";
    Error::NoMass { low, high, evaluations, advice, part: None }
}

#[cold]
#[doc(hidden)]
pub fn improper(x: f64, value: f64, reason: &'static str) -> Error {
    Error::Improper { x, value, reason, part: None }
}

#[doc(hidden)]
pub const NOT_FALLING: &str = "still not falling; declare the support with `.support(..)`, check \
    the signs, or add a proper prior; if you gave a `derivative`, check its sign too";

#[cold]
#[doc(hidden)]
pub fn unresolved(x: f64, points: usize) -> Error {
    Error::Unresolved { x, points, part: None }
}

#[cold]
#[doc(hidden)]
pub fn bound_violated(ln_target: f64, ln_proposal: f64, ln_bound: f64) -> Error {
    Error::BoundViolated { ln_target, ln_proposal, ln_bound }
}

#[cold]
#[doc(hidden)]
pub fn stalled(tries: u64, x: Option<f64>, value: f64, advice: &'static str) -> Error {
    Error::Stalled { tries, x, value, advice, part: None }
}

/// Says which part of a chain the error arose in, unless it says so already.
#[cold]
#[doc(hidden)]
pub fn in_chain(mut error: Error, moving: ChainPart) -> Error {
    if let Error::InvalidSupport { part, .. }
    | Error::InvalidStart { part, .. }
    | Error::InvalidDensity { part, .. }
    | Error::NoMass { part, .. }
    | Error::Improper { part, .. }
    | Error::NotLogConcave { part, .. }
    | Error::Unresolved { part, .. }
    | Error::Stalled { part, .. } = &mut error
    {
        part.get_or_insert(moving);
    }
    error
}

/// Gives the error the first and last integers of the support, and places that count from `origin`.
#[cold]
#[doc(hidden)]
pub fn on_integers(mut error: Error, origin: f64, ends: [f64; 2]) -> Error {
    match &mut error {
        Error::NoMass { low, high, .. } => [*low, *high] = ends,
        Error::InvalidStart { x, low, high, .. } => ([*low, *high], *x) = (ends, *x + origin),
        Error::NotLogConcave { x, left, right, .. } => {
            [x, left, right].into_iter().for_each(|place| *place += origin)
        }
        Error::InvalidDensity { x: Some(x), .. }
        | Error::Improper { x, .. }
        | Error::Unresolved { x, .. }
        | Error::MissedMass { x, .. }
        | Error::Stalled { x: Some(x), .. } => *x += origin,
        _ => {}
    }
    error
}
