//! Sampling integers. The masses are laid out as a density that is flat on each cell k..k + 1, so
//! the search, the survey, the accept loop and the table serve unchanged.
//!
//! `cells` turns bounds into steps, `masses` is the closure as a target, `axis` goes between floats
//! and integers, and `builder` and `sampler` are what users hold.

mod axis;
mod builder;
mod cells;
mod masses;
mod sampler;

pub use builder::{DiscreteBuilder, log_mass};
pub use masses::{Calling, Shape};
pub use sampler::{DiscreteFrozen, DiscreteSampler};
