//! One slice step of one variable. It is a `quantile` step, or now and then an `ordinary` one,
//! which can reach mass that the quantile step's q lacks.
//!
//! The chance of an ordinary step rises toward the ends of q. That leaves the target invariant
//! because each kind of step samples the target times its own chance.

use envelope::{higher, open_unit};
use rand::Rng;

use super::ordinary::MOST_SHRINKS;
use super::quantile::{SCALE_PER_SD, nearness, step_on_quantiles};
use super::target::{StepTarget, no_density};
use super::{Slice, SliceTuner, is_cliff_due, step_out_and_shrink};
use crate::Error;
use crate::density::{Function, LARGEST_LOG, LARGEST_PEAK, Support};
use crate::error::{SWAMPED, stalled, underflow};
use crate::place::LOWEST_DENSITY_PEAK;

/// The chance of an ordinary step at the centre of q, once the tuner is fixed.
const LEAST_CHANCE: f64 = 0.02;
/// A step that is climbing from far down a slope changes the log-density by more than this share of
/// itself. A smaller change at a huge value shows that rounding hides the target's shape.
const LEAST_CLIMB: f64 = 1e-9;

/// Makes one step, and gives the next value. The `hints` set where a new tuner is centred, and
/// where walks to a horizon begin.
#[inline(always)]
pub(crate) fn slice_step<R: Rng + ?Sized>(
    function: &mut dyn Function,
    support: Support,
    hints: &[f64],
    current: f64,
    tuner: &mut SliceTuner,
    rng: &mut R,
) -> Result<f64, Error> {
    if !support.can_start_at(current) {
        return Err(no_density(support, current));
    }
    let least = if tuner.is_learning() { 1.0 } else { LEAST_CHANCE };
    let is_searching = tuner.is_searching();
    let mut spare = None;
    let (fit, horizon, counts) = tuner.fit_on(support, hints, &mut spare);
    let scale = SCALE_PER_SD * fit.sd;
    let z = fit.unbound.offset(fit.centre, current) / scale;
    let mut target = StepTarget::new(function, fit, horizon, counts, current, is_searching)?;
    if open_unit(rng.next_u64()) < chance(z, least) {
        ordinary_step(Weighted { target: &mut target, z, sd: fit.sd, least }, rng)?;
    } else {
        step_on_quantiles(&mut target, z, (fit.centre, scale), rng)?;
    }
    if is_cliff_due(target.counts.steps) && !is_searching {
        target.check_cliff()?;
    }

    let ((_, before), (next, after)) = (target.current, target.trial);
    if after < LOWEST_DENSITY_PEAK {
        if target.is_density && !is_searching && before < LOWEST_DENSITY_PEAK {
            return Err(underflow(support.low, support.high, counts.steps));
        } else if after == before && after < -LARGEST_LOG {
            return Err(no_density(support, current));
        }
    }
    if let Some(law) = horizon.law_over(next) {
        counts.doubtful = counts.doubtful.saturating_add(1);
        law.check_visits(counts.doubtful, counts.steps as f64)?;
    }
    tuner.end_step(next);
    Ok(next)
}

/// The chance of choosing an ordinary step at `z`, given the `least` chance, which is that at the
/// centre.
#[inline(always)]
fn chance(z: f64, least: f64) -> f64 {
    1.0 - (1.0 - least) * higher(nearness(z), 0.0)
}

/// One ordinary step. The new value is left in `target.trial`.
#[inline(never)]
fn ordinary_step<R: Rng + ?Sized>(mut slice: Weighted<'_, '_>, rng: &mut R) -> Result<(), Error> {
    let sds = slice.z * SCALE_PER_SD;
    let moved = step_out_and_shrink(&mut slice, sds, rng);
    let ((current, before), (next, after)) = (slice.target.current, slice.target.trial);
    // A current value below −1e250 is valid if it is on a wall that the step can climb. If the step
    // fails or stays level, the value is a stand-in for no density.
    if before < -LARGEST_LOG && (moved.is_err() || after == before) {
        Err(no_density(slice.target.support, current))
    } else if moved?.is_none() {
        let advice =
            "check that the closure is a function of x alone, and that the generator is random";
        Err(stalled(MOST_SHRINKS.into(), Some(current), before, advice))
    } else if after.abs() > LARGEST_PEAK && (after / before - 1.0).abs() < LEAST_CLIMB {
        Err(stalled(1, Some(next), after, SWAMPED))
    } else {
        Ok(())
    }
}

/// The density that an ordinary step samples: the target × the chance of that step. Distances are
/// in sds from the current value, which is at `z`.
struct Weighted<'l, 'a> {
    target: &'l mut StepTarget<'a>,
    z: f64,
    sd: f64,
    least: f64,
}

impl Slice for Weighted<'_, '_> {
    fn clears(&mut self, distance: f64, needed: f64) -> Result<bool, Error> {
        let Self { z, sd, least, .. } = *self;
        let ratio = chance(z, least) / chance(z + distance / SCALE_PER_SD, least);
        let (offset, needed) = (distance * sd, needed + ratio.ln());
        let x = self.target.unbound.shift(self.target.current.0, offset);
        self.target.clears(x, offset, |rise| rise < needed)
    }

    fn check_escape(&mut self) -> Result<(), Error> {
        self.target.check_escape()
    }
}
