//! The errors. Uses no other folder.

mod make;

pub use make::{
    BEYOND_INTEGERS, NOISY_TAIL, NOT_FALLING, SWAMPED, TOO_FINE, bound_violated, empty_range,
    empty_table, improper, in_chain, invalid_density, invalid_parameter, invalid_table,
    is_overflow, on_integers, rising_tail, stalled, unresolved,
};
pub(crate) use make::{
    NEEDS_ANY_SHAPE, NOT_A_NUMBER, OVERFLOWED, for_target, in_gibbs_loop, underflow,
};

/// Why a sampler could not be built, or could not draw.
///
/// Each message gives the place, the values seen and what to try. The texts in `reason`,
/// `requirement` and `advice` are for people, and may be reworded.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The support is reversed, empty or NaN, or holds too few floats.
    #[error(
        "{}the support {low:?}..{high:?} is reversed, NaN or (nearly) empty: give low < high, with \
         room for a draw between them and within ±1e300",
        during(*part)
    )]
    #[non_exhaustive]
    InvalidSupport {
        /// The lower bound given.
        low: f64,
        /// The upper bound given.
        high: f64,
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
    },

    /// A starting point, or the current value of a slice step or a Metropolis step, cannot be used.
    #[error("{}cannot start from x = {x:?} on the support {low:?}..{high:?}: {reason}",
        during(*part)
    )]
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
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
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

    /// A closure returned NaN, +∞ or a negative density, or has changed since the sampler was
    /// built. In Python, it may also have overflowed to −∞.
    #[error("{}a closure returned {value:?}{}{}: {reason}",
        during(*part),
        place(*x),
        coordinate.map(|index| format!(" of coordinate {index}")).unwrap_or_default()
    )]
    #[non_exhaustive]
    InvalidDensity {
        /// Where, if one number can say that.
        x: Option<f64>,
        /// In a chain's block of any shape, the coordinate whose move to `x` gave that value.
        coordinate: Option<usize>,
        /// What it returned.
        value: f64,
        /// What is wrong with that, and the remedy.
        reason: &'static str,
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
    },

    /// The density was zero wherever the search looked.
    #[error("{}found no usable mass in {low:?}..{high:?} after {evaluations} evaluations: {advice}",
        during(*part)
    )]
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
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
    },

    /// The density does not fall toward an unbounded side, so it has no finite integral.
    #[error(
        "{}the target is improper or out of range: its log-density is {value:?} at x = {x:?}, and \
         {reason}",
        during(*part)
    )]
    #[non_exhaustive]
    Improper {
        /// The farthest point reached.
        x: f64,
        /// The log-density there.
        value: f64,
        /// What it does beyond, and the remedy.
        reason: &'static str,
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
    },

    /// Evaluated points contradict log-concavity by more than rounding can explain.
    #[error(
        "{}the target is not log-concave between {left:?} and {right:?}: its log-density at x = \
         {x:?} is {value:?}, but concavity needs {} {limit:?}; {}{advice}",
        during(*part),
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
        /// What to try.
        advice: &'static str,
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
    },

    /// The target is rounding noise where it has mass, or rounds to none there; or it is of any
    /// shape and needs more points than the cap allows, or every scan shows more of it.
    #[error("{}the target's shape is still not resolved near x = {x:?}{}: {reason}",
        during(*part),
        if *points > 0 { format!(" with {points} points") } else { String::new() }
    )]
    #[non_exhaustive]
    Unresolved {
        /// The place that most needed another point, or where the noise begins.
        x: f64,
        /// The points that the survey had; 0 if more would not help.
        points: usize,
        /// What is wrong there, and the remedy.
        reason: &'static str,
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
    },

    /// An evaluation showed a feature that the scan had missed, too late for earlier calls' draws.
    #[error(
        "the scan missed a feature near x = {x:?} that holds {share:.1e} of the mass, so the \
         {draws} or so draws made so far are biased: discard them, and build again with \
         `.start([{x:?}])` beside any starts that you gave; if there may be more such features, \
         raise `scan` too"
    )]
    #[non_exhaustive]
    MissedMass {
        /// Where the target left its bounds.
        x: f64,
        /// The share of the mass that was outside them.
        share: f64,
        /// The draws made before it was found. A frozen sampler estimates this.
        draws: u64,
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
        "{}gave up on one draw after {tries} tries; the highest log-density seen was {value:?}{}: \
         {advice}",
        during(*part),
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
        /// The part of a chain that was moving, or the target among many, if any.
        part: Option<ChainPart>,
    },

    /// A row of a table cannot be used, or is missing.
    #[error("row {row} of `{column}` is {}, but {reason}",
        value.map_or("missing".to_owned(), |value| format!("{value:?}"))
    )]
    #[non_exhaustive]
    InvalidTable {
        /// The argument that holds it.
        column: &'static str,
        /// Its index, from 0.
        row: usize,
        /// What it holds; `None` if the column is too short.
        value: Option<f64>,
        /// What is wrong with that, and the remedy.
        reason: &'static str,
    },

    /// A panic has stopped an earlier call while the sampler's bounds were changing.
    #[error(
        "a panic in the closure or the generator cut an earlier call short, so the sampler's \
         bounds may be half-changed: remove the panic's cause, and build a new sampler"
    )]
    #[non_exhaustive]
    CutShort {},
}

impl Error {
    /// The index of the target that failed, if the error is from
    /// [`draw_many`](crate::ManyBuilder::draw_many) and is about one target.
    pub fn target_index(&self) -> Option<usize> {
        match self.clone().part_mut()? {
            Some(ChainPart::Target(index)) => Some(*index),
            _ => None,
        }
    }

    /// The field `part`, if this kind of error has one.
    fn part_mut(&mut self) -> Option<&mut Option<ChainPart>> {
        match self {
            Self::InvalidSupport { part, .. }
            | Self::InvalidStart { part, .. }
            | Self::InvalidDensity { part, .. }
            | Self::NoMass { part, .. }
            | Self::Improper { part, .. }
            | Self::NotLogConcave { part, .. }
            | Self::Unresolved { part, .. }
            | Self::Stalled { part, .. } => Some(part),
            _ => None,
        }
    }
}

fn place(x: Option<f64>) -> String {
    x.map(|x| format!(" at x = {x:?}")).unwrap_or_default()
}

/// The part of a chain that was moving when an error arose, or the one of many targets that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChainPart {
    /// The coordinate with this index.
    Coordinate(usize),
    /// The block with this index, in the order given. The error's places are then values of one
    /// of its coordinates, with others carried along.
    Block(usize),
    /// The target with this index, among those of `draw_many`.
    Target(usize),
}

fn during(part: Option<ChainPart>) -> String {
    match part {
        None => String::new(),
        Some(ChainPart::Coordinate(index)) => format!("in coordinate {index}: "),
        Some(ChainPart::Block(index)) => format!("in block {index}: "),
        Some(ChainPart::Target(index)) => format!("in target {index}: "),
    }
}
