//! What users hold: the builder and its settings, the sampler, the frozen sampler, and statistics.
//! `many` is the builder for many targets.
//!
//! Those types hand their work to the `target`'s state, which for a closure is in `hull`. `hidden`
//! has a sampler's methods for the other crates, and `binding` those that are only for Python.
//!
//! Uses every other folder.

pub(crate) mod binding;
pub(crate) mod builder;
mod frozen;
pub(crate) mod hidden;
mod hull;
pub(crate) mod many;
pub(crate) mod optional;
mod sampler;
pub(crate) mod settings;
pub(crate) mod stats;
mod target;

pub use builder::Builder;
pub use frozen::Frozen;
pub use hull::HullState;
pub use many::{ManyBuilder, Supports, Targets};
pub use optional::MetropolisStep;
pub use sampler::Sampler;
pub use stats::Stats;
pub use target::{FrozenState, State, Target};
