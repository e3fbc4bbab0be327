//! Slice steps, which leave a target of any shape invariant and need no bounds on it.
//!
//! A step sets a level below the density at the current value, and moves to a uniform place where
//! the density is above that level. `ordinary` is Neal's way to do that. `unbound` transforms the
//! bounds away, and `faults` judges the odd values that a step meets. Chains use those three as
//! well.
//!
//! A `step` of one variable evaluates its `target` on that unbounded scale. Most are `quantile`
//! steps, guided by a `shape`: the centre and sd that a `tuner` has fitted to a `window` of earlier
//! values.
//!
//! Uses `density` and `place`.

mod faults;
mod ordinary;
mod quantile;
mod shape;
mod step;
mod target;
mod tuner;
mod unbound;
mod window;

pub use faults::{check_tail, is_at_bound, is_cliff_due, judge_odd_value};
pub use ordinary::{Slice, around, level, shrink, step_out_and_shrink};
pub(crate) use step::slice_step;
pub use tuner::{SavedTuner, SliceTuner};
pub use unbound::Unbound;
