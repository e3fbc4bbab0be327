#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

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

/// What `ars-dfree` re-exports and builds on. These paths carry no compatibility promise.
#[doc(hidden)]
pub mod seam {
    pub use crate::state::{HoldsTable, TableState};
    pub use crate::target::{Tabulated, from_cdf, from_histogram, from_log_log, from_tabulated};
}
