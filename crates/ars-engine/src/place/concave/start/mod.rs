//! Making the first envelope: `cold`, which begins by finding a `first_point`; or `warm`, around a
//! `guess`. A `quick` draw tries to do without one.

mod cold;
mod first_point;
mod guess;
mod quick;
mod warm;

pub(super) use cold::start_cold;
pub use guess::Guess;
pub use quick::{QUICK_TRIES, QuickDraw};
pub(super) use warm::start_warm;
