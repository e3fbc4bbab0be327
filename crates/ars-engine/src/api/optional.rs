//! The builder's methods that only some targets have. Other crates cannot add inherent methods, so
//! these forward to traits that they implement.

use rand::Rng;

use super::Builder;
use super::settings::Settings;
use crate::Error;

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

/// The outcome of one [`metropolis`](Builder::metropolis) step, which has an example.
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
    /// Makes one step of adaptive rejection Metropolis sampling from `current`, for a target that
    /// need not be log-concave. It needs the feature `dfree`, and never calls a derivative.
    ///
    /// The step leaves any target invariant. On a log-concave one it always moves, and is an
    /// independent draw; otherwise successive values form a Markov chain. With one mode,
    /// [`slice_step`](Self::slice_step) is far cheaper.
    ///
    /// **The starting points must not depend on `current`**, or the chain has the wrong
    /// distribution: the acceptance ratio assumes that the same envelope could have been built for
    /// the reverse move. That is why this takes no [`WarmStart`](crate::WarmStart), which depends
    /// on earlier draws. With fewer than three starts it makes a coarse survey, which follows the
    /// tails, crosses a bounded support and looks some hundreds of widths out, at 20 to 50
    /// evaluations a step. Three or more starts replace the survey, and should be near every mode.
    ///
    /// Gilks, Best and Tan (1995), *Adaptive rejection Metropolis sampling within Gibbs sampling*.
    ///
    /// ```
    /// let two_modes = |x: f64| -0.5 * x * x + (3.0 * x).cosh().ln();
    /// let step: ars::MetropolisStep = ars::log_density(two_modes).metropolis(0.5, &mut rand::rng())?;
    /// assert!(step.accepted || step.value == 0.5);
    /// # Ok::<(), ars::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`InvalidStart`](Error::InvalidStart) if `current` is outside the support, has zero
    /// density, or is in a part of the support that the step cannot find; otherwise as
    /// [`build`](Self::build), but never `NotLogConcave`.
    pub fn metropolis<R: Rng + ?Sized>(
        mut self,
        current: f64,
        rng: &mut R,
    ) -> Result<MetropolisStep, Error> {
        let moved = self.target.step(&self.settings, current, rng)?;
        Ok(MetropolisStep { value: moved.unwrap_or(current), accepted: moved.is_some() })
    }
}

/// A target that can be sampled with no promise of log-concavity.
#[doc(hidden)]
pub trait TakesAnyShape {
    type Surveyed;

    fn surveyed(self) -> Self::Surveyed;
}

impl<T: TakesAnyShape> Builder<T> {
    /// Drops the promise of log-concavity: the target may have heavy tails, poles, several modes,
    /// jumps and gaps. It needs the feature `dfree`, and never calls a derivative.
    ///
    /// ```
    /// let cauchy = ars::log_density(|x| -(x * x).ln_1p()).derivative(|x| -2.0 * x / (1.0 + x * x));
    /// cauchy.any_shape().build()?.sample(&mut rand::rng())?;
    /// # Ok::<(), ars::Error>(())
    /// ```
    ///
    /// A survey of some hundreds of evaluations puts bounds on the target. A scan then compares it
    /// with those bounds at 4,096 more places (512 for each [`draw`](Self::draw)), and is repeated
    /// until it finds nothing new. **Draws are exact if the target is within the bounds between
    /// those places too.** A feature is sure to be seen if it is wider than
    ///
    /// - 1/2000 of a bounded support;
    /// - on an open one, 1/400 of the range from the 0.1% to the 99.9% quantile if it is in that
    ///   range, and otherwise 1/70 of its distance from the median, out to 1,000 times the distance
    ///   between the quartiles.
    ///
    /// A narrower one needs a larger [`scan`](Self::scan), or a [`start`](Self::start) on it.
    /// Strict starts count as hints. The scan is made finer as the draws mount up, to at least
    /// 12√draws places, and every other evaluation is tested against the bounds too. A late find is
    /// mended, and is [`MissedMass`](Error::MissedMass) only if it has spoiled the draws of earlier
    /// calls. A target too wild for the cap on points is [`Unresolved`](Error::Unresolved).
    ///
    /// The bounds follow Botts, Hörmann and Leydold (2013), *Transformed density rejection with
    /// inflection points*, with chords in place of their derivatives.
    #[inline]
    pub fn any_shape(self) -> Builder<T::Surveyed> {
        Builder { target: self.target.surveyed(), settings: self.settings }
    }
}
