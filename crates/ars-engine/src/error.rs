use crate::support::Support;

/// Why a sampler could not be built, or could not draw.
///
/// Each message gives the place, the values seen and what to try. The texts in `reason`,
/// `requirement` and `advice` are for people, and may be reworded.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The support is reversed, empty or NaN, or holds too few floats.
    #[error(
        "the support {low:?}..{high:?} is reversed, NaN or (nearly) empty: give low < high, with \
         room for draws strictly between them and within ±1e300"
    )]
    #[non_exhaustive]
    InvalidSupport {
        /// The lower bound given.
        low: f64,
        /// The upper bound given.
        high: f64,
    },

    /// A starting point, or the current value of a Metropolis step, cannot be used.
    #[error("cannot start from x = {x:?} on the support {low:?}..{high:?}: {reason}")]
    #[non_exhaustive]
    InvalidStart {
        /// The point at fault.
        x: f64,
        /// The support's lower bound.
        low: f64,
        /// The support's upper bound.
        high: f64,
        /// What is wrong with it, and the remedy.
        reason: &'static str,
    },

    /// A setting or a parameter is out of range.
    #[error("`{name}` is {}, but {requirement}", format!("{value:?}").trim_end_matches(".0"))]
    #[non_exhaustive]
    InvalidParameter {
        /// The setting or parameter.
        name: &'static str,
        /// The value given.
        value: f64,
        /// What it has to be.
        requirement: &'static str,
    },

    /// A closure returned NaN, +∞ or a negative density.
    #[error("a closure returned {value:?}{}: {reason}", place(*x))]
    #[non_exhaustive]
    InvalidDensity {
        /// Where, if the target is a function of one number.
        x: Option<f64>,
        /// What it returned.
        value: f64,
        /// What is wrong with that, and the remedy.
        reason: &'static str,
    },

    /// The density was zero wherever the search looked.
    #[error("found no usable mass in {low:?}..{high:?} after {evaluations} evaluations: {advice}")]
    #[non_exhaustive]
    NoMass {
        /// The support's lower bound.
        low: f64,
        /// The support's upper bound.
        high: f64,
        /// How many times the target was evaluated.
        evaluations: u64,
        /// What to try.
        advice: &'static str,
    },

    /// The density does not fall toward an unbounded side, so it has no finite integral.
    #[error(
        "the target is improper: its log-density is {value:?} at x = {x:?} and still not falling; \
         declare the support with `.support(..)`, check the signs (the derivative's too, if you \
         gave one), or add a proper prior"
    )]
    #[non_exhaustive]
    Improper {
        /// The farthest point reached.
        x: f64,
        /// The log-density there.
        value: f64,
    },

    /// Evaluated points contradict log-concavity by more than rounding can explain.
    #[error(
        "the target is not log-concave between {left:?} and {right:?}: its log-density at x = {x:?} \
         is {value:?}, but concavity needs {} {limit:?}; {}if you passed a density to \
         `log_density`, pass its log; if large terms cancel, centre them; otherwise sample a \
         transformed variable, or use the Metropolis step (`dfree::log_density(h).metropolis(..)`)",
        if value < limit { "at least" } else { "at most" },
        if *derivative_suspect { "check the derivative first, as a wrong one looks like this; " } else { "" }
    )]
    #[non_exhaustive]
    NotLogConcave {
        /// Where the log-density is out of line.
        x: f64,
        /// The log-density there.
        value: f64,
        /// The value that the neighbouring chord or tangent allows.
        limit: f64,
        /// The leftmost point involved.
        left: f64,
        /// The rightmost point involved.
        right: f64,
        /// Whether the finding rests on a derivative that the caller gave.
        derivative_suspect: bool,
    },

    /// A proposal showed that the bound given to plain accept-reject is false.
    #[error(
        "the bound is false: at one proposal the log target is {ln_target:?} and the log proposal \
         density is {ln_proposal:?}, so `ln_bound` must be at least {:?}, not {ln_bound:?}; raise \
         it or use a proposal with heavier tails, and discard the earlier draws",
        ln_target - ln_proposal
    )]
    #[non_exhaustive]
    BoundViolated {
        /// The log target at the proposal.
        ln_target: f64,
        /// The proposal's log-density there.
        ln_proposal: f64,
        /// The bound given.
        ln_bound: f64,
    },

    /// One draw reached its cap on work.
    #[error(
        "gave up on one draw after {tries} tries; the highest log-density seen was {value:?}{}: \
         {advice}",
        place(*x)
    )]
    #[non_exhaustive]
    Stalled {
        /// The proposals or search steps made.
        tries: u64,
        /// Where the target was highest, if it is a function of one number.
        x: Option<f64>,
        /// The log-density there.
        value: f64,
        /// What to try.
        advice: &'static str,
    },
}

fn place(x: Option<f64>) -> String {
    x.map(|x| format!(" at x = {x:?}")).unwrap_or_default()
}

// Other crates cannot construct `#[non_exhaustive]` variants, so they call these.

#[cold]
#[doc(hidden)]
pub fn invalid_start(x: f64, support: Support, reason: &'static str) -> Error {
    Error::InvalidStart { x, low: support.low, high: support.high, reason }
}

#[cold]
#[doc(hidden)]
pub fn invalid_parameter(name: &'static str, value: f64, requirement: &'static str) -> Error {
    Error::InvalidParameter { name, value, requirement }
}

#[cold]
#[doc(hidden)]
pub fn invalid_density(x: Option<f64>, value: f64, reason: &'static str) -> Error {
    Error::InvalidDensity { x, value, reason }
}

#[cold]
#[doc(hidden)]
pub fn bound_violated(ln_target: f64, ln_proposal: f64, ln_bound: f64) -> Error {
    Error::BoundViolated { ln_target, ln_proposal, ln_bound }
}

#[cold]
#[doc(hidden)]
pub fn stalled(tries: u64, x: Option<f64>, value: f64, advice: &'static str) -> Error {
    Error::Stalled { tries, x, value, advice }
}
