//! Where to evaluate the target next: the cold start, the search, the warm start, refining and
//! pruning. These choices affect only cost, never exactness. `record`, `look` and `settle` gather
//! the evidence on odd values.
//!
//! Uses `density` and `bounds`.

mod check;
mod cold;
mod first;
mod guess;
mod look;
mod loose;
mod parabola;
mod prune;
mod record;
mod refine;
mod search;
mod settle;
mod strategy;
mod warm;
mod workspace;

pub use cold::{Starts, is_near_underflow};
pub use first::{first_guess, no_mass, trial_places};
pub use guess::{Guess, Guide};
pub use parabola::{Slope, Slopes};
pub use record::is_round;
use refine::refine;
pub use strategy::Strategy;
pub use warm::WarmStart;
pub use workspace::{Misplaced, Workspace};
