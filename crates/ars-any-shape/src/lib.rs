#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod bounds;
mod family;
mod metropolis;
mod scan;
mod start;
mod strategy;
mod survey;

/// What `ars-dfree` and the Python binding build on. No compatibility promise.
#[doc(hidden)]
pub mod seam {
    pub use crate::bounds::InflectingChords;
    pub use crate::family::FIRST_FULL_LEVEL;
    pub use crate::metropolis::metropolis_step;
}
