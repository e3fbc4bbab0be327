//! The builder's methods that only some targets have. Other crates cannot add inherent methods, so
//! these forward to traits that they implement.

use rand::Rng;

use crate::settings::Settings;
use crate::{Builder, Error};

/// A target that can be given a derivative.
#[doc(hidden)]
pub trait TakesDerivative {
    type With<D>;

    fn with<D>(self, derivative: D) -> Self::With<D>;
}

impl<T: TakesDerivative> Builder<T> {
    /// Gives the derivative of the function just given to `ars::log_density` or `ars::density`:
    /// of the log for the first, of the density itself for the second.
    ///
    /// This selects tangents, unless the feature `tangent` is off; then it is never called. At a
    /// kink, any slope between the two sides will do.
    #[inline]
    pub fn derivative<D: FnMut(f64) -> f64>(self, derivative: D) -> Builder<T::With<D>> {
        Builder { target: self.target.with(derivative), settings: self.settings }
    }
}

/// The outcome of one [`metropolis`](Builder::metropolis) step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MetropolisStep {
    /// The chain's next value: the proposal if it was accepted, otherwise the current value.
    pub value: f64,
    /// Whether the chain moved.
    pub accepted: bool,
}

/// A target whose method has a Metropolis step.
#[doc(hidden)]
pub trait TakesMetropolis {
    /// The accepted proposal, or `None` to stay.
    fn step<R: Rng + ?Sized>(
        &mut self,
        settings: &Settings,
        current: f64,
        rng: &mut R,
    ) -> Result<Option<f64>, Error>;
}

impl<T: TakesMetropolis> Builder<T> {
    /// Makes one step of adaptive rejection Metropolis sampling from `current`, for a target given
    /// to `dfree::log_density` that need not be log-concave.
    ///
    /// The step leaves any target invariant. On a log-concave one it always moves, and is an
    /// independent draw; otherwise successive values form a Markov chain.
    ///
    /// **The starting points must not depend on `current`**, or the chain has the wrong
    /// distribution: the acceptance ratio assumes that the same envelope could have been built for
    /// the reverse move. That is why this takes no [`WarmStart`](crate::WarmStart), which depends
    /// on earlier draws. With fewer than three starts it scouts for other modes out to about 20 sds
    /// from the first it finds, and across a bounded support. Give fixed starts near any modes
    /// beyond that.
    ///
    /// Gilks, Best and Tan (1995), *Adaptive rejection Metropolis sampling within Gibbs sampling*.
    ///
    /// # Errors
    /// [`InvalidStart`](Error::InvalidStart) if `current` is outside the support or has zero
    /// density; otherwise as [`build`](Self::build), but never `NotLogConcave`.
    pub fn metropolis<R: Rng + ?Sized>(
        mut self,
        current: f64,
        rng: &mut R,
    ) -> Result<MetropolisStep, Error> {
        let moved = self.target.step(&self.settings, current, rng)?;
        Ok(MetropolisStep { value: moved.unwrap_or(current), accepted: moved.is_some() })
    }
}
