#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
// The front page links entry points that only some features have.
#![cfg_attr(
    not(all(feature = "dfree", feature = "reject")),
    allow(rustdoc::broken_intra_doc_links)
)]

#[cfg(feature = "reject")]
mod accept_reject;
mod any_generator;
#[cfg(any(feature = "tangent", feature = "dfree"))]
mod chain;
#[cfg(any(feature = "tangent", feature = "dfree"))]
mod front_door;
#[cfg(any(feature = "tangent", feature = "dfree"))]
mod many;
#[cfg(feature = "plot")]
pub mod plot;
#[cfg(feature = "reject")]
mod truncated_normal;
#[doc(hidden)]
#[cfg(any(feature = "plot", feature = "dfree"))]
pub mod view;
#[cfg(any(feature = "tangent", feature = "dfree"))]
mod with_derivative;

#[cfg(feature = "reject")]
pub use accept_reject::AcceptReject;
pub use any_generator::rng_from;
#[cfg(feature = "tangent")]
#[doc(inline)]
pub use ars_core as tangent;
#[cfg(feature = "dfree")]
#[doc(inline)]
pub use ars_dfree as dfree;
#[cfg(feature = "dfree")]
pub use ars_dfree::{
    AnyShape, DiscreteBuilder, DiscreteFrozen, DiscreteIntegral, DiscreteSampler, LogConcave,
    Tabulated, from_cdf, from_histogram, from_log_log, from_tabulated, from_weights, log_mass,
};
pub use ars_engine::{ChainPart, Error, Integral, MetropolisStep, SliceTuner, Stats, WarmStart};
#[cfg(any(feature = "tangent", feature = "dfree"))]
pub use chain::{Chain, ChainBuilder, Checkpoint, effective_draws, joint_log_density};
#[cfg(any(feature = "tangent", feature = "dfree"))]
pub use front_door::{Builder, Closures, Frozen, NoDerivative, Sampler, density, log_density};
#[cfg(any(feature = "tangent", feature = "dfree"))]
pub use many::{ManyClosures, ManyWithDerivative, log_densities, log_densities_with_derivative};
#[cfg(feature = "reject")]
pub use truncated_normal::TruncatedNormal;
#[cfg(any(feature = "tangent", feature = "dfree"))]
pub use with_derivative::{WithDerivative, log_density_with_derivative};

/// What exists only for the Python binding. No compatibility promise.
#[doc(hidden)]
#[cfg(any(feature = "tangent", feature = "dfree"))]
pub mod for_binding {
    pub use crate::chain::{Layout, Progress};
}

/// The types behind every entry point. Their methods are documented here.
///
/// Name them to write one function for both methods:
///
/// ```
/// use ars::generic::{Builder, Target};
///
/// fn mean<T: Target>(builder: Builder<T>) -> Result<f64, ars::Error> {
///     let draws = builder.build()?.sample_n(&mut rand::rng(), 10_000)?;
///     Ok(draws.iter().sum::<f64>() / 10_000.0)
/// }
///
/// assert!(mean(ars::log_density(|x| -x * x))?.abs() < 0.1);
/// assert!(mean(ars::log_density(|x| -x * x).derivative(|x| -2.0 * x))?.abs() < 0.1);
/// # Ok::<(), ars::Error>(())
/// ```
pub mod generic {
    #[cfg(feature = "dfree")]
    pub use ars_dfree::{LogMass, Shape};
    pub use ars_engine::{Builder, Frozen, ManyBuilder, Sampler, Supports, Target, Targets};
}
