//! Draws that each have a range of their own.
//!
//! Bounds are resolved by shares of the whole mass, so they say little of a range that holds next to
//! none. Such a range gets a `window`: bounds on the target cut down to near that range, which then
//! serve its neighbours too. `windows` finds or makes the one for a range, `pieces` cuts its envelope
//! to the range, and `fill` makes the draws.
//!
//! Uses `density`, `bounds`, `place`, `draw` and `record`.

mod fill;
mod pieces;
mod window;
mod windows;

pub(crate) use windows::{Caller, Windows};
