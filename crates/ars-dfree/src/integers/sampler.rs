use std::fmt;

use ars_engine::seam::integers::{Envelope, Settings, buffer, stats};
use ars_engine::{Error, Frozen, Sampler, Stats};
use rand::Rng;
use rand::distr::Distribution;

use super::axis::IntegerAxis;
use super::masses::Masses;
use super::{DiscreteIntegral, LogMass, Shape};
use crate::LogConcave;

/// Exact, independent draws of integers. Made by [`log_mass`](crate::log_mass).
///
/// Its methods and their errors are those of [a density's sampler](Sampler).
#[derive(Clone)]
pub struct DiscreteSampler<F: LogMass, S: Shape = LogConcave>(
    pub(super) Sampler<Masses<F, S>>,
    /// The builder's settings, kept for any range that is sampled as a target of its own.
    pub(super) Settings,
);

impl<F: LogMass, S: Shape> DiscreteSampler<F, S> {
    #[inline]
    pub(super) fn axis(&self) -> &IntegerAxis {
        &self.0.target().0.axis
    }

    /// One draw.
    #[inline]
    pub fn sample<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<i64, Error> {
        let x = self.0.sample(rng).map_err(|error| self.axis().explain(error))?;
        Ok(self.axis().draw(x, rng))
    }

    /// Fills `draws`. This is the fastest way to draw.
    pub fn fill<R: Rng + ?Sized>(&mut self, rng: &mut R, draws: &mut [i64]) -> Result<(), Error> {
        let axis = *self.axis();
        // Where no draw needs random low bits, a conversion with no generator lets the loop keep
        // the generator in registers.
        let outcome = match (axis.whole_cells(), axis.exact_cells()) {
            (Some(convert), _) => self.0.fill_with(rng, draws, convert),
            (_, Some(convert)) => self.0.fill_with(rng, draws, convert),
            _ => self.0.fill_with(rng, draws, axis.any_cells()),
        };
        outcome.map_err(|error| axis.explain(error))
    }

    /// `count` draws, in a new vector.
    pub fn sample_n<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        count: usize,
    ) -> Result<Vec<i64>, Error> {
        let mut draws = buffer(count)?;
        self.fill(rng, &mut draws)?;
        Ok(draws)
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        let Stats { proposals, draws, points, .. } = self.0.stats();
        stats(self.0.target().0.evaluations, proposals, draws, points)
    }

    /// The integers that the envelope rests on, in increasing order.
    pub fn points(&self) -> Vec<i64> {
        self.axis().integers(self.0.points())
    }

    /// An upper bound on the log-mass at `k`, and −∞ outside the support.
    pub fn upper(&self, k: i64) -> f64 {
        if self.axis().contains(k.into()) {
            self.0.upper(self.axis().place(k))
        } else {
            f64::NEG_INFINITY
        }
    }

    /// A lower bound on the log-mass at `k`, and −∞ outside the points.
    pub fn lower(&self, k: i64) -> f64 {
        if self.axis().contains(k.into()) {
            self.0.lower(self.axis().place(k))
        } else {
            f64::NEG_INFINITY
        }
    }

    /// `(low, high)` around the log of the sum of the masses.
    pub fn ln_normalizer_bounds(&self) -> (f64, f64) {
        self.0.ln_normalizer_bounds()
    }

    /// The target's CDF, quantiles and normalising constant.
    pub fn integrate(&mut self) -> Result<DiscreteIntegral, Error> {
        DiscreteIntegral::new(self.0.integrate(), *self.axis())
    }

    /// Stops adapting, and returns a sampler that draws through `&self`.
    pub fn freeze(self) -> Result<DiscreteFrozen<F, S>, Error> {
        let axis = *self.axis();
        Ok(DiscreteFrozen { places: self.0.freeze().map_err(|error| axis.explain(error))?, axis })
    }

    /// The log-mass at `k`, for plots. It is not counted, and changes no later draw.
    #[doc(hidden)]
    pub fn peek(&mut self, k: i64) -> f64 {
        if self.axis().contains(k.into()) {
            self.0.target_mut().memory().peek(k)
        } else {
            f64::NEG_INFINITY
        }
    }

    /// The envelope, on places that count from some origin.
    #[doc(hidden)]
    pub fn envelope(&self) -> Envelope {
        self.0.envelope()
    }

    /// The integer whose cell holds this place of the envelope.
    #[doc(hidden)]
    pub fn integer(&self, place: f64) -> i64 {
        self.axis().integer(place)
    }
}

/// An immutable sampler of integers: a [`Distribution<i64>`] that threads can share, as
/// [`Frozen`] is for a density.
#[derive(Clone)]
pub struct DiscreteFrozen<F: LogMass, S: Shape = LogConcave> {
    places: Frozen<Masses<F, S>>,
    axis: IntegerAxis,
}

impl<F: LogMass, S: Shape> DiscreteFrozen<F, S> {
    /// One draw, or the error that an evaluation has shown.
    #[inline]
    pub fn try_sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<i64, Error> {
        let x = self.places.try_sample(rng).map_err(|error| self.axis.explain(error))?;
        Ok(self.axis.draw(x, rng))
    }

    /// Fills `draws` with what that many calls of [`try_sample`](Self::try_sample) would give.
    ///
    /// ```
    /// let die = ars_dfree::log_mass(|_| 0.0).support(1..=6).build()?.freeze()?;
    /// let mut throws = [0; 100];
    /// die.fill(&mut rand::rng(), &mut throws)?;
    /// assert!(throws.iter().all(|k| (1..=6).contains(k)));
    /// # Ok::<(), ars_dfree::Error>(())
    /// ```
    pub fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [i64]) -> Result<(), Error> {
        draws.iter_mut().try_for_each(|draw| self.try_sample(rng).map(|k| *draw = k))
    }

    /// The target's CDF, quantiles and normalising constant.
    pub fn integrate(&self) -> Result<DiscreteIntegral, Error> {
        DiscreteIntegral::new(self.places.integrate(), self.axis)
    }
}

impl<F: LogMass, S: Shape> Distribution<i64> for DiscreteFrozen<F, S> {
    /// One draw.
    ///
    /// # Panics
    /// Where [`try_sample`](DiscreteFrozen::try_sample) returns an error.
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> i64 {
        self.try_sample(rng).unwrap_or_else(|error| panic!("{error}"))
    }
}

impl<F: LogMass, S: Shape> fmt::Debug for DiscreteSampler<F, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DiscreteSampler")
            .field("support", &self.axis().ends)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}

impl<F: LogMass, S: Shape> fmt::Debug for DiscreteFrozen<F, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DiscreteFrozen").field("support", &self.axis.ends).finish_non_exhaustive()
    }
}
