#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// The layers. Each uses only those before it.
mod error;

mod binding;

mod random;

mod density;

mod bounds;

mod place;

mod concave;

mod draw;

mod slice;

#[cfg(feature = "serde")]
mod stored;

mod record;

mod within;

mod integral;

mod api;

pub use api::{
    Builder, Frozen, ManyBuilder, MetropolisStep, Sampler, Stats, Supports, Target, Targets,
};
pub use error::{ChainPart, Error};
pub use integral::Integral;
pub use place::WarmStart;
pub use slice::SliceTuner;

/// What exists only for the Python binding. No compatibility promise.
#[doc(hidden)]
pub mod for_binding {
    pub use crate::binding::{History, Member, Overflow, pause, set_overflow_hook, set_pause_hook};
    pub use crate::concave::{ArrayFunction, Block, HandedOver, Request};
}

/// What the methods and the front door build on. No compatibility promise.
#[doc(hidden)]
pub mod seam {
    pub use crate::api::builder::{builder, builder_by_feature};
    pub use crate::api::hidden::buffer;
    pub use crate::api::many::many_builder;
    pub use crate::api::optional::{TakesAnyShape, TakesDerivative, TakesMetropolis};
    pub use crate::api::settings::{LARGEST_CAP, LARGEST_SCAN, POINTS_LIMIT, Settings};
    pub use crate::api::stats::stats;
    pub use crate::api::{FrozenState, HullState, State};
    pub use crate::bounds::noise::{HIDDEN_NOISE, rounding_allowance};
    pub use crate::bounds::{
        Floats, Grid, Hull, Line, Method, Point, Points, Segment, Sums, crossing, is_open,
    };
    pub use crate::concave::{
        BoundsAt, Concave, Guess, Guide, InStep, IndexedFunction, Pieces, QuickPiece, QuickPoint,
        SLACK, STEP_SHARE, Slope, Slopes, Steps, cutoff, draw_one, in_step, is_tight, may_be_floor,
        slack,
    };
    pub use crate::density::{
        Cliff, Evaluator, FARTHEST, Function, Horizon, LARGEST_PEAK, Law, NEAR_OVERFLOW,
        OUT_OF_RANGE, SavedHorizon, Side, Stake, Support, are_rare, measure_jump,
    };
    pub use crate::draw::Adapting;
    pub use crate::error::{
        ALWAYS_NEW, BEYOND_INTEGERS, NOISY_MASS, NOT_FALLING, SWAMPED, TOO_FINE, at_coordinate,
        bound_violated, empty_range, empty_table, improper, in_chain, invalid_density,
        invalid_parameter, invalid_table, is_overflow, on_integers, rising_tail, stalled,
        unresolved,
    };
    pub use crate::integral::{Parts, across_straight};
    pub use crate::place::{
        Misplaced, QuickDraw, Starts, Strategy, Workspace, first_guess, is_near_underflow,
        is_round, no_mass, trial_places,
    };
    pub use crate::random::{NonConstant, exponential};
    pub use crate::slice::{
        SavedTuner, Slice, Unbound, around, check_tail, is_at_bound, is_cliff_due, judge_odd_value,
        level, shrink, step_out_and_shrink,
    };
    #[cfg(feature = "serde")]
    pub use crate::stored::{Stored, text};
    pub use envelope::{Envelope, Piece, clamped, higher, lower, open_unit};
}
