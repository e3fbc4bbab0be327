#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// The layers. Each uses only those before it.
mod error;

mod binding;

mod random;

mod density;

mod bounds;

mod place;

mod concave;

mod draw;

mod slice;

#[cfg(feature = "serde")]
mod stored;

mod record;

mod within;

mod integral;

mod api;

pub use api::{
    Builder, Frozen, ManyBuilder, MetropolisStep, Sampler, Stats, Supports, Target, Targets,
};
pub use error::{ChainPart, Error};
pub use integral::Integral;
pub use place::WarmStart;
pub use slice::SliceTuner;

#[doc(hidden)]
pub mod seam;
