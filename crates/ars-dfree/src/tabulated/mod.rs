//! Targets that are given as tables. The mass between each two rows, a *bin*, is known, so a draw
//! chooses a bin by its mass and then a place in it by a formula.
//!
//! `target` has the entry points, and `read` checks the user's `columns`. `bin` and `power_law` have
//! the formulas, in `wide` numbers. `table` sums the `bins` that are in the support, which gives draws and quantiles,
//! and `ranges` draws within a range. A small table's draws are hastened by an `alias` table of
//! simpler `shapes`. `state` is the sampler that holds all these, and `outline` is for its pictures.

mod alias;
mod bin;
mod bins;
mod columns;
mod outline;
mod power_law;
mod ranges;
mod read;
mod shapes;
mod state;
mod table;
mod target;
mod wide;

pub(crate) use state::HoldsTable;
pub use target::{Tabulated, from_cdf, from_histogram, from_log_log, from_tabulated, from_weights};
