//! Targets that are given as tables. Their shape is known, so they need no survey.
//!
//! `read` checks the user's columns, and turns each kind into rows that are joined by straight
//! lines. `straight` is the method that bounds those lines, and `target` holds the rows.

mod read;
mod straight;
mod target;

pub use target::{Tabulated, from_histogram, from_tabulated, from_weights};
