//! Draws that each have a range of their own.
//!
//! A sampler refines its bounds by shares of the whole mass, so they may not hold on a range that
//! has next to none. Such a range gets a `window`: a hull of its own on an interval around it,
//! which then serves nearby ranges too. `windows` finds or makes the window for a range, `pieces`
//! cuts its envelope to the range, and `fill` makes the draws.
//!
//! Uses `density`, `bounds`, `place`, `draw` and `record`.

mod fill;
mod pieces;
mod window;
mod windows;

pub(crate) use windows::{Caller, Windows};
