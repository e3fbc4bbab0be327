//! A coordinate that moves by itself.

use std::ops::Range;

use ars_engine::seam::chains::in_chain;
use rand::Rng;

use super::state::{ChainState, Joint};
use crate::{ChainPart, Error, WarmStart, log_density};

#[derive(Clone)]
pub(super) struct Coordinate {
    pub index: usize,
    pub is_metropolis: bool,
    pub warm: WarmStart,
}

impl Coordinate {
    pub fn new(index: usize) -> Self {
        Self { index, is_metropolis: false, warm: WarmStart::new() }
    }

    pub fn update<R: Rng + ?Sized>(
        &mut self,
        function: &mut Joint<'_>,
        state: &mut ChainState,
        rng: &mut R,
    ) -> Result<(), Error> {
        let index = self.index;
        let (support, current) = (state.supports[index], state.theta[index]);
        let within = support.low..support.high;
        let mut conditional = |x: f64| {
            state.trial[index] = x;
            state.evaluate(function)
        };
        let next = match self.is_metropolis {
            #[cfg(feature = "dfree")]
            true => metropolis_step(&mut conditional, within, current, rng),
            _ => exact_step(&mut conditional, within, current, &mut self.warm, rng).map(Some),
        };
        let next = next.map_err(|error| in_chain(error, ChainPart::Coordinate(index)))?;
        state.trial[index] = next.unwrap_or(current);
        state.end_update(index, true);
        state.count_updates(1, next.is_some());
        Ok(())
    }
}

/// A draw from a log-concave conditional.
pub(super) fn exact_step<R: Rng + ?Sized>(
    h: &mut dyn FnMut(f64) -> f64,
    within: Range<f64>,
    current: f64,
    warm: &mut WarmStart,
    rng: &mut R,
) -> Result<f64, Error> {
    // Any envelope gives an exact draw, so here the current value may serve as a hint.
    log_density(h).support(within).start([current]).draw(warm, rng)
}

/// The next value from `current`, or `None` to stay.
#[cfg(feature = "dfree")]
fn metropolis_step<R: Rng + ?Sized>(
    h: &mut dyn FnMut(f64) -> f64,
    within: Range<f64>,
    current: f64,
    rng: &mut R,
) -> Result<Option<f64>, Error> {
    let mut step = log_density(h).support(within).metropolis(current, rng);
    // A chain has no fixed starts to give, so a step that finds no density needs another remedy.
    if let Err(Error::NoMass { advice, .. } | Error::InvalidStart { reason: advice, .. }) =
        &mut step
    {
        *advice = "a Metropolis step may not search from the current value, and missed the narrow \
                   range that has density; add `.any_shape()` to the chain; or declare bounds with \
                   `.support(..)`, and turn a constraint between coordinates into a bound, as by \
                   sampling their difference";
    }
    step.map(|step| step.accepted.then_some(step.value))
}
