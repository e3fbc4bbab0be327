//! Making draws: the one accept loop, and the table that settles most draws without it.
//!
//! Uses `density`, `bounds` and `place`.

mod accept;
mod adapting;
mod proposal;
mod table;

pub(crate) use accept::{AcceptTest, MAX_PROPOSALS, accept};
pub use adapting::Adapting;
pub(crate) use proposal::Proposal;
pub(crate) use table::{Columns, MAX_SLOTS, Schedule, Strips, Table};
