//! What the other crates of this library build on, with one module for each user. No compatibility
//! promise.
//!
//! A user imports only from its own module, and `.ci/layers` checks that. So an item's users can be
//! read off here.

/// For tangents and chords, in `ars-core` and `ars-dfree`.
pub mod log_concave {
    pub use crate::api::HullState;
    pub use crate::api::builder::builder;
    pub use crate::api::many::many_builder;
    pub use crate::api::optional::{TakesAnyShape, TakesMetropolis};
    pub use crate::api::settings::Settings;
    pub use crate::bounds::{Floats, Grid, Point, Points};
    pub use crate::concave::{
        BoundsAt, Concave, Guess, Guide, InStep, IndexedFunction, Pieces, QuickPiece, QuickPoint,
        SLACK, STEP_SHARE, Slope, Slopes, Steps, cutoff, draw_one, in_step, is_tight, may_be_floor,
        slack,
    };
    pub use crate::density::{Evaluator, Function, Side, Support};
    pub use crate::place::{QuickDraw, Workspace};
    pub use envelope::{clamped, higher, lower};
}

/// For `ars-any-shape`.
pub mod any_shape {
    pub use crate::api::settings::{LARGEST_SCAN, Settings};
    pub use crate::binding::{Member, pause};
    pub use crate::bounds::noise::HIDDEN_NOISE;
    pub use crate::bounds::{
        Floats, Grid, Hull, Line, Method, Point, Points, Segment, crossing, is_open,
    };
    pub use crate::concave::Slopes;
    pub use crate::density::{
        AtDistance, CLOSEST, FARTHEST, Function, NEAR_OVERFLOW, OUT_OF_RANGE, Side, Stake, Support,
        measure_jump,
    };
    pub use crate::draw::Adapting;
    pub use crate::error::{NOT_FALLING, TOO_FINE, improper, is_overflow, rising_tail, unresolved};
    pub use crate::place::{
        Misplaced, Starts, Strategy, Workspace, first_guess, is_near_underflow, is_round, no_mass,
        trial_places,
    };
    pub use envelope::{Envelope, Piece, higher, lower, open_unit};
}

/// For the integers, in `ars-dfree`.
pub mod integers {
    pub use crate::api::binding::BindingState;
    pub use crate::api::hidden::buffer;
    pub use crate::api::settings::{LARGEST_CAP, POINTS_LIMIT, Settings};
    pub use crate::api::stats::stats;
    pub use crate::api::{HullState, State};
    pub use crate::binding::{History, Member};
    pub use crate::bounds::{Grid, Points, Segment};
    pub use crate::density::{AtDistance, Cache, Function, OUT_OF_RANGE, Side, Support};
    pub use crate::error::{BEYOND_INTEGERS, empty_range, improper, on_integers, rising_tail};
    pub use crate::place::Strategy;
    pub use envelope::Envelope;
}

/// For `ars-tables`.
pub mod tables {
    pub use crate::api::binding::BindingState;
    pub use crate::api::builder::builder;
    pub use crate::api::settings::Settings;
    pub use crate::api::stats::stats;
    pub use crate::api::{FrozenState, State};
    pub use crate::binding::pause;
    pub use crate::bounds::Sums;
    pub use crate::bounds::noise::rounding_allowance;
    pub use crate::density::{FARTHEST, Side, Support};
    pub use crate::error::{empty_range, empty_table, invalid_table};
    pub use crate::integral::{Parts, across_straight};
    pub use crate::random::NonConstant;
    pub use envelope::{Envelope, Piece, clamped, higher, lower, open_unit};
}

/// For the chains, in `adaptive-rejection`.
pub mod chains {
    pub use crate::api::stats::stats;
    pub use crate::binding::pause;
    pub use crate::bounds::noise::HIDDEN_NOISE;
    pub use crate::density::{
        Cliff, FARTHEST, Horizon, LARGEST_PEAK, Law, SavedHorizon, Side, Support,
    };
    pub use crate::error::{
        SWAMPED, improper, in_chain, invalid_density, invalid_parameter, stalled,
    };
    pub use crate::place::first_guess;
    pub use crate::slice::{
        Slice, Unbound, around, check_tail, is_at_bound, is_cliff_due, judge_odd_value, level,
        shrink, step_out_and_shrink,
    };
    #[cfg(feature = "serde")]
    pub use crate::stored::{Stored, text};
}

/// For the rest of `adaptive-rejection`.
pub mod front_door {
    pub use crate::api::HullState;
    pub use crate::api::builder::builder_by_feature;
    pub use crate::api::many::many_builder;
    pub use crate::api::optional::{TakesAnyShape, TakesDerivative, TakesMetropolis};
    pub use crate::api::settings::Settings;
    pub use crate::api::stats::stats;
    pub use crate::bounds::noise::rounding_allowance;
    pub use crate::concave::IndexedFunction;
    pub use crate::density::{Function, Stake, Support};
    pub use crate::error::{bound_violated, invalid_density, invalid_parameter, stalled};
    pub use crate::place::Strategy;
    pub use crate::random::NonConstant;
    pub use envelope::{Envelope, open_unit};
}

/// For the Python binding.
pub mod binding {
    pub use crate::api::HullState;
    pub use crate::api::binding::BindingState;
    pub use crate::api::builder::builder;
    pub use crate::api::settings::Settings;
    pub use crate::binding::{History, Member, Overflow, pause, set_overflow_hook, set_pause_hook};
    pub use crate::concave::{ArrayFunction, Block, Guide, HandedOver, InStep, Request};
    pub use crate::density::{Function, Support};
    pub use crate::place::Strategy;
    pub use crate::slice::SavedTuner;
}
