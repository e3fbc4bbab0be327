//! What every way of placing points shares.
//!
//! Each kind of target has a `strategy`, which works in a `workspace`, and may begin with a `quick` draw.
//! `cliffs`, `finds`, `first_places`, `floor`, `horizon` and `warm_start` serve them all.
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
