//! Making the first envelope: `cold`, which begins by finding a `first_point`; or `warm`, around a
//! `guess`.

mod cold;
mod first_point;
mod guess;
mod warm;

pub(super) use cold::start_cold;
pub use guess::Guess;
pub(super) use warm::start_warm;
