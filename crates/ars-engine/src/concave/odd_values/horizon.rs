//! A violation of concavity may be rounding noise far from the mass. So a horizon is sought before
//! the violation is reported.

use crate::Error;
use crate::concave::start::start_cold;
use crate::concave::{Guide, SLACK};
use crate::density::Side;
use crate::place::{Starts, WarmStart, Workspace};

/// After a failure or a violation of concavity, walks to the place at fault. If that finds a
/// horizon, starts again from cold within it, and gives true. Otherwise it passes on the `outcome`.
#[inline]
pub fn start_again_if_noisy<M: Guide>(
    work: &mut Workspace<'_, M>,
    outcome: Result<(), Error>,
) -> Result<bool, Error> {
    if outcome.is_ok() && work.violated.is_none() {
        Ok(false)
    } else {
        look_for_noise(work, outcome)
    }
}

#[cold]
#[inline(never)]
fn look_for_noise<M: Guide>(
    work: &mut Workspace<'_, M>,
    outcome: Result<(), Error>,
) -> Result<bool, Error> {
    let mut goals: Vec<f64> = work.violated.take().into_iter().flatten().collect();
    match outcome {
        Err(Error::NotLogConcave { left, right, .. }) => goals.extend([left, right]),
        Err(Error::InvalidDensity { x, .. }) => goals.extend(x),
        _ => {}
    }
    let points = &work.hull.points;
    if !points.is_empty() {
        goals.extend(Side::BOTH.map(|side| points[points.outer(side)].x));
    }
    if goals.into_iter().filter(|&x| work.look_for_horizon(x)).count() == 0 {
        return outcome.map(|()| false);
    }

    // The highest remaining point is the hint, so that what the caller's starts have shown is not
    // lost.
    let hint = work.hull.points.get(work.hull.points.highest()).map(|point| point.x);
    let home = Some(work.hull.horizon_from(&[]).home());
    let hint = hint.or(home).filter(|&x| work.hull.points.declared.can_start_at(x));
    *work.hull = work.hull.emptied();
    work.odd.clear();
    work.renew_steps();
    let starts = Starts { places: hint.as_slice(), ..Starts::default() };
    let again = start_cold(work, starts, WarmStart::new());
    let again = start_again_if_noisy(work, again).and_then(|_| {
        let bulk = work.hull.bulk();
        work.hull.check_laws(bulk.peak + bulk.width.ln())
    });
    match outcome {
        // If the caller's start was far down a wall, the walk may have mistaken the rounding there
        // for a horizon. The error about the start is then the right one.
        Err(refusal @ Error::InvalidStart { .. }) if again.is_err() => Err(refusal),
        Err(violation) if again.is_ok() && work.hull.points.peak() > work.promised_top + SLACK => {
            Err(violation)
        }
        _ => again.map(|()| true),
    }
}
