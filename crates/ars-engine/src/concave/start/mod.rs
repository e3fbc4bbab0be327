//! Making the first envelope. A `cold` start begins by finding a `first_point`, and a `warm` one
//! places points around a `guess`. `remember` makes the next warm start. Among many targets, `lend`
//! gives a new warm start the mean of its neighbours'.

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
