#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod accept;
mod adapt;
mod builder;
mod concavity;
mod error;
mod frozen;
mod guess;
mod hooks;
mod hull;
mod line;
mod method;
mod parabola;
mod points;
mod prune;
mod refine;
mod rounding;
mod sampler;
mod search;
mod settings;
mod side;
mod squeeze;
mod stats;
mod support;
mod table;
mod target;
mod unstuck;
mod warm;

pub use builder::Builder;
pub use error::Error;
pub use frozen::Frozen;
pub use hooks::MetropolisStep;
pub use sampler::Sampler;
pub use stats::Stats;
pub use target::Target;
pub use warm::WarmStart;

/// What the methods and the front door build on. No compatibility promise.
#[doc(hidden)]
pub mod seam {
    pub use crate::adapt::Adapter;
    pub use crate::builder::builder;
    pub use crate::error::{
        bound_violated, invalid_density, invalid_parameter, invalid_start, stalled,
    };
    pub use crate::guess::Guess;
    pub use crate::hooks::{TakesDerivative, TakesMetropolis};
    pub use crate::hull::Hull;
    pub use crate::method::Method;
    pub use crate::parabola::{Slope, Slopes};
    pub use crate::points::{Point, Points};
    pub use crate::rounding::rounding_allowance;
    pub use crate::settings::Settings;
    pub use crate::side::Side;
    pub use crate::stats::stats;
    pub use crate::support::Support;
    pub use crate::target::{Evaluator, Function};
    pub use crate::unstuck::Unstuck;
    pub use envelope::open_unit;
}
