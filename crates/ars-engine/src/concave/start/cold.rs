//! Making a first envelope with no warm start.

use super::first_point::find_first;
use crate::Error;
use crate::bounds::{Hull, Method, Point};
use crate::concave::Guide;
use crate::concave::odd_values::{check_widely, judge_odd_values, leave_floor, record};
use crate::concave::search::{search, search_from_peak};
use crate::density::{Side, TRUSTED_DEPTH};
use crate::place::{Starts, WarmStart, Workspace, is_near_underflow, no_mass};

/// With more starts than this, neighbours may be too close to show a convex stretch, so wider
/// triples are tested too.
const FEW_STARTS: usize = 4;
/// The step of a finite difference, as a share of the spacing of the points. The bounds hold for
/// any step, so this one is long enough to keep rounding noise out of the slopes.
#[doc(hidden)]
pub const STEP_SHARE: f64 = 1.0 / 32.0;

/// Makes a first envelope from the `starts`, or from nothing. The hull may still hold the points of
/// an `earlier` warm start that proved stale. Its odd values are kept, to be judged against the
/// true peak. So is its highest point, in case this search ends on a floor below it.
pub fn start_cold<M: Guide>(
    work: &mut Workspace<'_, M>,
    starts: Starts<'_>,
    earlier: WarmStart,
) -> Result<(), Error> {
    let seen = work.hull.points.get(work.hull.points.highest()).map(Point::bare);
    if earlier.is_set() {
        *work.hull = Hull::new(work.hull.points.declared);
    }
    work.hull.points.is_searching = true;
    work.hull.horizon_from(starts.places);
    if starts.is_strict {
        record_strictly(work, starts)?;
    } else {
        find_first(work, starts.places)?;
    }
    // The wide test may find noise and so widen the bounds, which must happen before the search
    // relies on them.
    if starts.places.len() > FEW_STARTS {
        check_widely(work);
    }
    if !starts.is_strict {
        search(work, usize::MAX)?;
        if let Some(seen) = seen.filter(|seen| seen.h > work.hull.points.peak() + TRUSTED_DEPTH) {
            search_from_peak(work, seen.x)?;
        }
    }
    work.hull.points.is_searching = false;
    judge_odd_values(work)?;
    if is_near_underflow(work) {
        return Err(no_mass(work));
    }
    let points = &work.hull.points;
    if points.len() < <M as Method>::MIN_POINTS && points.support == points.declared {
        return Err(points.declared.invalid());
    }
    if starts.is_strict {
        return require_falling_tails(work);
    }
    work.require_envelope()?;
    leave_floor(work, earlier).map(drop)
}

fn record_strictly<M: Guide>(work: &mut Workspace<'_, M>, starts: Starts<'_>) -> Result<(), Error> {
    let support = work.hull.points.declared;
    let refuse = |x: f64, reason| Err(support.invalid_start(x, reason));
    let (count, fewest) = (starts.places.len(), <M as Method>::MIN_POINTS);
    if count < if starts.is_by_feature { 1 } else { fewest } {
        return refuse(
            starts.places.first().map_or(f64::NAN, |&x| x),
            "`strict_start` needs 3 distinct points for chords, and at least 1 for tangents; \
             add more, or use `start`, which adds what is missing",
        );
    }
    if let [first, second, ..] = starts.places[..] {
        work.hull.points.scale = second - first;
    }
    for &x in starts.places {
        let odd_before = work.odd.len();
        if record(work, x) == f64::NEG_INFINITY {
            if let Some(odd) = work.odd.get(odd_before) {
                return Err(odd.error.clone());
            }
            return refuse(x, "the density is zero there; move the point, or use `start`");
        }
    }
    if starts.is_by_feature && fewest > 1 {
        work.hull.fit();
        if count < fewest || Side::BOTH.into_iter().any(|side| work.hull.is_open(side)) {
            shorten_outer_chords(work, starts.places);
        }
    }
    Ok(())
}

/// Adds a point just inside each of the two outer `places`, so that the outer chords are nearly
/// tangents.
fn shorten_outer_chords<M: Guide>(work: &mut Workspace<'_, M>, places: &[f64]) {
    for side in Side::BOTH {
        let (outer, inward) = (side.pick(0, places.len() - 1), side.opposite());
        let (x, points) = (places[outer], &work.hull.points);
        let gap = places.get(inward.step(outer, 1)).map_or(points.scale, |next| (next - x).abs());
        let step = (STEP_SHARE * gap).max(x.abs() * f64::EPSILON);
        let place = x + inward.sign() * step.min(0.5 * (points.end(inward) - x).abs());
        if points.admits(place) {
            record(work, place);
        }
    }
}

fn require_falling_tails<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    let hull = &mut *work.hull;
    hull.fit();
    match Side::BOTH.into_iter().find(|&side| hull.is_open(side)) {
        // A search with no room for new points only sets the cutoff for negligible values.
        None => work.require_envelope().and_then(|()| search(work, 0)),
        Some(side) => Err(hull.points.declared.invalid_start(
            hull.points[hull.points.outer(side)].x,
            "the envelope does not fall beyond this outer point, toward an unbounded side; add \
             a point well past the mode, or use `start`, which adds what is missing",
        )),
    }
}
