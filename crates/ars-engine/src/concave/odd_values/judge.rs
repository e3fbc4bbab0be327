//! Deciding on the odd values that were set aside, once the peak is known.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;

use super::other_mass::{look_beyond_zero, look_outward};
use super::record;
use crate::Error;
use crate::bounds::Hull;
use crate::concave::Guide;
use crate::concave::search::search;
use crate::density::{Bulk, NEAR_OVERFLOW, Side, Stake};
use crate::error::{is_overflow, rising_tail};
use crate::place::Workspace;

/// Points that may be added to show that the envelope is negligible at odd values.
const MAX_EXTRA_POINTS: u32 = 12;
/// Each extra point goes at most this many widths beyond the last, where the target should be
/// falling steeply.
const STEP_OUT: f64 = 3.0;
/// A search for other mass can turn up more odd values. This many rounds are enough for any closure
/// that is a function of x.
const MAX_ROUNDS: u32 = 6;

/// Decides on every odd value that was set aside, and looks beyond any new zero.
#[inline]
pub fn judge_odd_values<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    let points = &work.hull.points;
    let is_plain = work.odd.is_empty() && points.support == points.declared;
    if is_plain { Ok(()) } else { judge_with_cliffs(work) }
}

/// Rounding before a cliff can violate concavity. The cliff's own error then has the right advice,
/// so it is preferred.
#[cold]
fn judge_with_cliffs<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    match judge_all(work) {
        Ok(()) => work.check_new_cliffs(),
        Err(violation @ Error::NotLogConcave { .. }) => work.check_cliffs().and(Err(violation)),
        other => other,
    }
}

fn judge_all<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    for _ in 0..MAX_ROUNDS {
        let mut is_violated = [false; 2];
        if !work.odd.is_empty() {
            decide(work)?;
            let mode = work.hull.bulk().mode;
            for odd in work.odd.drain(..).filter(|odd| odd.value > f64::NEG_INFINITY) {
                is_violated[usize::from(odd.x > mode)] = true;
            }
            work.hull.fit();
            search(work, work.max_points)?;
        }
        let count = work.hull.points.len();
        for side in Side::BOTH {
            // A violation, however far below the peak, may be the edge of another mode.
            if is_violated[side as usize] || look_beyond_zero(work, side) {
                look_outward(work, side, work.max_points)?;
            }
        }
        if work.hull.points.len() != count {
            work.hull.fit();
        }
        if work.odd.is_empty() {
            return Ok(());
        }
    }
    decide(work).map(|()| work.odd.clear())
}

/// Gives the error of an odd value that has mass at stake. It first adds a few points toward such a
/// value, in case a tighter envelope shows that there is none.
fn decide<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    let mut extra_points = 0;
    loop {
        work.hull.fit();
        let (hull, bulk) = (&*work.hull, work.hull.bulk());
        let bulk = Bulk { peak: bulk.peak.min(work.promised_top), ..bulk };
        let verdicts = work.odd.iter().filter_map(|odd| {
            let envelope = bulk.ln_share(odd.x, hull.upper(odd.x));
            let stake = Stake { envelope, value: bulk.ln_share(odd.x, odd.value) };
            stake.decide(&odd.error).err().map(|error| (odd.x, stake.value, error))
        });
        // The error reported is that of the highest value, or among equals the nearest to the mode.
        let distance = |x: f64| (x - bulk.mode).abs();
        let worst = verdicts
            .max_by_key(|&(x, value, _)| (OrderedFloat(value), Reverse(OrderedFloat(distance(x)))));
        let Some((x, value, error)) = worst else { return Ok(()) };

        let around = hull.points.interval_before(hull.points.index_of(x));
        let near = if x > bulk.mode { around.low } else { around.high };
        let step = (0.5 * (x - near).abs()).min(STEP_OUT * bulk.width.max(distance(near)));
        let next = near + step.copysign(x - near);
        if Stake::matters(value) || extra_points == MAX_EXTRA_POINTS || !around.contains(next) {
            return Err(name_overflow(hull, x, error));
        }
        extra_points += 1;
        record(work, next);
    }
}

/// Turns the `error` for an overflow into `Improper`, if the log-density was rising toward it with
/// no downward curvature.
fn name_overflow<M: Guide>(hull: &Hull<M>, x: f64, error: Error) -> Error {
    let points = &hull.points;
    let side = if x < points[0].x { Side::Left } else { Side::Right };
    let (inner, outer) = (&points[points.outer(side.opposite())], &points[points.outer(side)]);
    let middle = &points[points.nearest(inner.x.midpoint(outer.x))];
    let chord = inner.h + (outer.h - inner.h) * ((middle.x - inner.x) / (outer.x - inner.x));
    if is_overflow(&error)
        && outer.h > NEAR_OVERFLOW
        && hull.is_open(side)
        && !(middle.h > chord + 1e-9 * outer.h)
    {
        return rising_tail(outer.x, outer.h, side == Side::Right);
    }
    error
}
