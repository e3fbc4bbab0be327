//! Where to evaluate the target next. These choices affect only cost, never exactness.
//!
//! Each kind of target has a `strategy`, which works in a `workspace`. `finds`, `first_places`,
//! `horizon` and `warm_start` serve them all, and `concave` is the strategy of the log-concave ones.
//!
//! Uses `density` and `bounds`.

mod concave;
mod finds;
mod first_places;
mod horizon;
mod strategy;
mod warm_start;
mod workspace;

pub use concave::{Guess, Guide, QUICK_TRIES, QuickDraw, Slope, Slopes};
pub use finds::{Find, Misplaced};
pub(crate) use first_places::LOWEST_DENSITY_PEAK;
pub use first_places::{first_guess, is_near_underflow, is_round, no_mass, trial_places};
pub(crate) use horizon::home;
pub use strategy::{Starts, Strategy};
pub use warm_start::WarmStart;
pub use workspace::Workspace;
