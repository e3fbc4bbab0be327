//! What users hold: the builder and its settings, the sampler, the frozen sampler, and statistics.
//!
//! Uses every other folder.

pub(crate) mod builder;
mod frozen;
pub(crate) mod hidden;
pub(crate) mod optional;
mod sampler;
pub(crate) mod settings;
mod state;
pub(crate) mod stats;
mod target;

pub use builder::Builder;
pub use frozen::Frozen;
pub use optional::MetropolisStep;
pub use sampler::Sampler;
pub use stats::Stats;
pub use target::Target;
