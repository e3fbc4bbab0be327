//! Making the first envelope: `cold`, which begins by finding a `first_point`; or `warm`, around a
//! `guess`. `remember` makes the next warm start, and `lend` a first one among many targets.

mod cold;
mod first_point;
mod guess;
mod lend;
mod remember;
mod warm;

pub use cold::STEP_SHARE;
pub(super) use cold::start_cold;
pub use guess::Guess;
pub(super) use warm::start_warm;
