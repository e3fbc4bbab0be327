//! Making draws: the one accept loop, and the tiling that decides most draws without it.
//!
//! Uses `density`, `bounds` and `place`.

mod accept;
mod adapting;
mod proposal;
mod tiling;

pub(crate) use accept::{AcceptTest, MAX_PROPOSALS, accept};
pub use adapting::Adapting;
pub(crate) use proposal::Proposal;
pub(crate) use tiling::{Columns, MAX_SLOTS, Schedule, Strips, Tiling};
