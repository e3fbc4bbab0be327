//! Recording a point. An odd value is set aside, since the peak that it has to be compared with may
//! not have been found yet; `judge` decides on it.

use crate::Error;
use crate::bounds::Grid;
use crate::concave::Guide;
use crate::density::Side;
use crate::place::{Odd, Workspace, is_round};

/// Evaluates the target at a place that was chosen, not drawn. Gives −∞ for an invalid value.
#[inline(always)]
pub fn record<M: Guide>(work: &mut Workspace<'_, M>, x: f64) -> f64 {
    let x = M::Grid::snap(x);
    match work.hull.record_at(&mut work.target, work.hull.points.index_of(x), x, usize::MAX) {
        Ok(h) => h,
        Err(error) => nudge_or_set_aside(work, x, error),
    }
}

/// As `record`, for any `x` in the declared support. If there is density beyond a zero that had cut
/// the support short, that zero is a hole, which violates concavity.
pub fn record_anywhere<M: Guide>(work: &mut Workspace<'_, M>, x: f64) -> f64 {
    if !work.hull.points.declared.can_start_at(x) {
        return f64::NEG_INFINITY;
    }
    let h = record(work, x);
    let support = work.hull.points.support;
    if h > f64::NEG_INFINITY && !support.contains(x) {
        let hole = work.hull.reopen(if x <= support.low { Side::Left } else { Side::Right });
        record(work, hole);
    }
    h
}

/// Tries a place just beside `x` if the `error` may be a formula's 0/0, and otherwise sets it
/// aside. The search often chooses round numbers, and that is where formulas are 0/0.
#[cold]
#[inline(never)]
fn nudge_or_set_aside<M: Guide>(work: &mut Workspace<'_, M>, x: f64, error: Error) -> f64 {
    let points = &work.hull.points;
    let around = points.interval_before(points.index_of(x));
    let room = (x - around.low).min(around.high - x);
    let room = if points.is_empty() { room.min(points.scale) } else { room };
    let may_be_lone = room.is_finite() && (points.is_empty() || is_round(x));
    match may_be_lone.then(|| work.target.beside_lone_nan(&error, x, room)).flatten() {
        Some(x) => match work.hull.record(&mut work.target, x) {
            Ok(h) => h,
            Err(error) => set_aside(work, x, error),
        },
        None => set_aside(work, x, error),
    }
}

/// Notes the `error` met on recording `x`, and drops points until the rest are concave. Gives the
/// log-density at `x`, or −∞ if there is none.
#[cold]
pub fn set_aside<M: Guide>(work: &mut Workspace<'_, M>, x: f64, error: Error) -> f64 {
    if !matches!(error, Error::NotLogConcave { .. }) {
        work.odd.push(Odd { x, value: f64::NEG_INFINITY, error });
        return f64::NEG_INFINITY;
    }
    let point = work.hull.points.get(work.hull.points.index_of(x));
    let h = point.filter(|point| point.x == x).map_or(f64::NEG_INFINITY, |point| point.h);
    let mut outcome = Err(error);
    while let Err(violation) = outcome
        && set_violation_aside(work, violation)
    {
        outcome = work.hull.check_again(x, h);
    }
    h
}

/// Sets a violation of concavity aside, and drops the points that cause it. Returns whether any
/// could be dropped.
fn set_violation_aside<M: Guide>(work: &mut Workspace<'_, M>, error: Error) -> bool {
    let Error::NotLogConcave { left, right, .. } = error else { return false };
    let [low, high] = work.violated.unwrap_or([left, right]);
    work.violated = Some([low.min(left), high.max(right)]);
    work.note_promise();
    let dropped = work.hull.drop_violation(left, right);
    let blamed = dropped.unwrap_or(work.hull.points[work.hull.points.highest()].bare());
    work.odd.push(Odd { x: blamed.x, value: blamed.h, error });
    dropped.is_some()
}

/// Tests the points at every spacing, and sets any violation aside.
pub fn check_widely<M: Guide>(work: &mut Workspace<'_, M>) {
    while let Err(violation) = work.hull.points.check_widely()
        && set_violation_aside(work, violation)
    {}
    work.hull.fit();
}
