//! Sampling integers. The masses are laid out as a density that is flat on each cell k..k + 1, so
//! the search, the survey, the accept loop and the tiling serve unchanged.
//!
//! `cells` turns bounds into steps. `masses` is the closure as a target, with a `memory` of its
//! values, and `weights` is a table as one. `axis` converts between floats and integers. `builder`,
//! `sampler` and `integral` are what users hold. `within` makes a sampler's draws within ranges,
//! and `binding` is only for Python.

mod axis;
mod binding;
mod builder;
mod cells;
mod integral;
mod masses;
mod memory;
mod sampler;
mod weights;
mod within;

pub use builder::{DiscreteBuilder, log_mass};
pub use integral::DiscreteIntegral;
pub use masses::{LogMass, Masses, Shape};
pub use sampler::{DiscreteFrozen, DiscreteSampler};
pub use weights::from_weights;
