//! The target as the engine sees it. `function` calls the user's closure, within its `support`.
//! `odd` has the one rule for values that are NaN or out of bounds. `horizon` finds where a formula
//! turns into rounding noise, and `cliff` checks whether a drop to −∞ is meant.
//!
//! Uses `error` and `binding`.

mod cliff;
mod function;
mod horizon;
mod odd;
mod power_law;
mod side;
mod support;

pub(crate) use cliff::CLIFFS_PER_CHECK;
pub use cliff::Cliff;
pub use function::{Cache, Evaluator, Function};
pub(crate) use function::{Call, LARGEST_LOG, in_logs};
pub(crate) use horizon::are_rare;
pub use horizon::{Horizon, Law, SavedHorizon, measure_jump};
pub(crate) use odd::{Bulk, FALL_NOISE, TRUSTED_DEPTH};
pub use odd::{LARGEST_PEAK, NEAR_OVERFLOW, Stake};
pub use power_law::AtDistance;
pub use side::Side;
pub use support::{CLOSEST, FARTHEST, OUT_OF_RANGE, Support};
