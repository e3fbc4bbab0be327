//! Constructors for the errors, since other crates cannot build `#[non_exhaustive]` variants. The
//! constants are causes and remedies that several callers share.

use super::{ChainPart, Error};

#[cold]
#[doc(hidden)]
pub fn invalid_parameter(name: &'static str, value: f64, requirement: &'static str) -> Error {
    Error::InvalidParameter { name, value, requirement }
}

#[cold]
#[doc(hidden)]
pub fn invalid_density(x: Option<f64>, value: f64, reason: &'static str) -> Error {
    Error::InvalidDensity { x, coordinate: None, value, reason, part: None }
}

/// Whether the error is for a value of +∞, or one so large that it counts as that.
#[doc(hidden)]
pub fn is_overflow(error: &Error) -> bool {
    matches!(error, Error::InvalidDensity { value, .. } if *value > 0.0)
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

/// The error for a target given as a density, which is too low for the floats.
#[cold]
pub fn underflow(low: f64, high: f64, evaluations: u64) -> Error {
    let advice = "the density was zero or underflowed, so pass its log to `log_density`, or give a \
                  starting point where it is positive with `.start([x])`";
    Error::NoMass { low, high, evaluations, advice, part: None }
}

#[cold]
#[doc(hidden)]
pub fn improper(x: f64, value: f64, reason: &'static str) -> Error {
    Error::Improper { x, value, reason, part: None }
}

/// The error for a tail that has risen to `value` at `x`, and overflows beyond.
#[cold]
#[doc(hidden)]
pub fn rising_tail(x: f64, value: f64, is_right: bool) -> Error {
    macro_rules! toward {
        ($side:literal) => {
            concat!(
                "it rises to the ",
                $side,
                " until it overflows; declare the support with `.support(..)`; or change its sign, \
                 if it is a negative log; or, if it falls further out, take the log term by term, \
                 and pass that to `log_density`"
            )
        };
    }
    improper(x, value, if is_right { toward!("right") } else { toward!("left") })
}

pub const NOT_A_NUMBER: &str = "first mend any term that is 0 × ln 0 or ∞ − ∞ there, as where a \
    probability rounds to 1 or a term overflows, by working in logs; only if the target is not \
    defined there, declare the support with `.support(..)` or return -inf";

pub const OVERFLOWED: &str = "the target overflowed or has a pole; if it is the log of a product, \
    take the log term by term; if it is a density, pass the log to `log_density`; drop large \
    constants; or declare the support with `.support(..)`";

#[doc(hidden)]
pub const NOT_FALLING: &str = "still not falling; if a very low number stands for no density \
    there, return -inf in its place; if a floor or a clamp holds it up, take that out and work in \
    logs; otherwise declare the support with `.support(..)`, check the signs, or add a proper \
    prior; if you gave a `derivative`, check its sign too";

#[doc(hidden)]
pub const BEYOND_INTEGERS: &str = "more than 1e−9 of its mass is beyond the largest integer; \
    declare the support with `.support(..)`, check the signs, or add a proper prior";

#[cold]
#[doc(hidden)]
pub fn unresolved(x: f64, points: usize, reason: &'static str) -> Error {
    Error::Unresolved { x, points, reason, part: None }
}

#[doc(hidden)]
pub const TOO_FINE: &str = "it oscillates or is noisy there, or has more features than the cap \
    allows; smooth it, take its log without underflow or rounding noise, or leave that place out \
    with `.support(..)`; or raise `max_points`";

#[doc(hidden)]
pub const NOISY_TAIL: &str = "its formula is rounding noise beyond there, before its tail has \
    fallen far enough to be left out or continued; use a stable formula, or a proper prior that \
    falls sooner; or put a bound before there with `.support(..)`; if the mass is beyond the \
    noise, give a `.start(..)` on it";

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

#[doc(hidden)]
pub const SWAMPED: &str = "floats are too coarse for a log-density that large; subtract a constant \
    from it; in a chain or a Gibbs loop, give a better start, nearer to the mass, or centre and \
    scale the data";

/// Appends to the `$advice` for `NotLogConcave` the common mistakes that make a log-concave target
/// look otherwise.
macro_rules! with_slips {
    ($advice:literal) => {
        concat!(
            $advice,
            "; if the formula holds only within bounds, declare them with `.support(..)`; if it \
             has a floor or a clamp, take that out and work in logs, and return -inf for no \
             density; if you passed a density to `log_density`, pass its log; if large terms \
             cancel, centre them"
        )
    };
}

pub const NEEDS_ANY_SHAPE: &str = with_slips!(
    "add `.any_shape()` to sample it as it is; in a Gibbs loop, sample a transformed variable, or \
     take a slice step or a Metropolis step"
);

/// Replaces the advice of a `NotLogConcave` from `draw` with advice that suits a Gibbs loop.
#[cold]
pub fn in_gibbs_loop(mut error: Error) -> Error {
    if let Error::NotLogConcave { advice, .. } = &mut error {
        *advice = with_slips!(
            "sample a transformed variable, or take a slice step (`.slice_step(..)`), which needs \
             no promise; or add `.any_shape()` for independent draws, at a far higher cost; for \
             several modes, use the Metropolis step (`.metropolis(..)`)"
        );
    }
    error
}

/// Names in the error the part of a chain that was `moving`, unless it names one already, and gives
/// it advice that suits a chain.
#[cold]
#[doc(hidden)]
pub fn in_chain(mut error: Error, moving: ChainPart) -> Error {
    if let Error::NotLogConcave { advice, part: None, .. } = &mut error {
        *advice = match moving {
            ChainPart::Coordinate(_) | ChainPart::Target(_) => with_slips!(
                "add `.any_shape()` to the chain, which then needs no promise; or name this \
                 coordinate in `.metropolis(..)`, or transform it"
            ),
            ChainPart::Block(_) => with_slips!(
                "add `.any_shape()` to the chain, which then needs no promise; the block may not \
                 be jointly log-concave, even if each of its coordinates is; or name one of them \
                 in `.metropolis(..)`, or split the block"
            ),
        };
    }
    in_part(error, moving)
}

fn in_part(mut error: Error, moving: ChainPart) -> Error {
    if let Some(part) = error.part_mut() {
        part.get_or_insert(moving);
    }
    error
}

/// The error of one draw, for the target with this `index` among many.
#[cold]
pub fn for_target(error: Error, index: usize) -> Error {
    in_part(in_gibbs_loop(error), ChainPart::Target(index))
}

/// Puts an error in terms of integers: the support becomes `ends`, and `origin` is added to each
/// place.
#[cold]
#[doc(hidden)]
pub fn on_integers(mut error: Error, origin: f64, ends: [f64; 2]) -> Error {
    match &mut error {
        Error::NoMass { low, high, .. } => [*low, *high] = ends,
        Error::InvalidStart { x, low, high, .. } => ([*low, *high], *x) = (ends, *x + origin),
        Error::NotLogConcave { x, left, right, advice, .. } => {
            *advice = with_slips!("add `.any_shape()` to sample it as it is");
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
