//! What every way of placing points shares.
//!
//! Each method has a `strategy` for placing points, which works in a `workspace`, and may first try
//! a `quick` draw. The other files serve every strategy: `first_places` and `warm_start` say where
//! to begin, `cliffs`, `floor` and `horizon` apply their checks to a hull, and `finds` weighs mass
//! that its bounds have missed.
//!
//! Uses `density` and `bounds`.

mod cliffs;
mod finds;
mod first_places;
mod floor;
mod horizon;
mod quick;
mod strategy;
mod warm_start;
mod workspace;

pub use finds::{Find, Misplaced};
pub(crate) use first_places::LOWEST_DENSITY_PEAK;
pub use first_places::{first_guess, is_near_underflow, is_round, no_mass, trial_places};
pub(crate) use floor::HIGHEST_STAND_IN;
pub(crate) use horizon::home;
pub use quick::QuickDraw;
pub(crate) use quick::{FEW, Few, LARGEST, QUICK_TRIES, is_ordinary};
pub use strategy::{Starts, Strategy};
pub use warm_start::WarmStart;
pub(crate) use workspace::Odd;
pub use workspace::Workspace;
