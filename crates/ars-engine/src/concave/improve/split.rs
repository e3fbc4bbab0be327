//! One quick pass that splits the loosest intervals, so that a tiling is not laid on poor bounds.
//!
//! Draws would soon evaluate the target in those intervals anyway, and at worse places.

use envelope::{higher, lower};
use smallvec::SmallVec;

use crate::bounds::{Grid, Method, Points};
use crate::concave::Guide;
use crate::concave::odd_values::record;
use crate::density::Side;
use crate::place::Workspace;

/// Where the log-density falls steeply, a new point goes where it has fallen by this much.
const STEP_DOWN: f64 = 1.5;
/// Where the bounds are this far apart on the log scale, all the mass is taken to be between them.
const WIDEST_GAP: f64 = 2.0;
/// A tail's mass counts this many times. A new point there may show that the tail is steep, and
/// only then is other mass sought beyond it.
const TAIL_WEIGHT: f64 = 2.0;

/// Adds a point to each interval and tail with more than about this `share` of the mass between
/// its bounds.
pub fn split_loose<M: Guide>(work: &mut Workspace<'_, M>, share: f64) {
    let points = &work.hull.points;
    let peak = points.peak();
    let limit = share * (points.squeeze_width(peak) + M::Grid::CELL);
    let inner = (1..points.len()).map(|index| before::<M>(points, index));
    let tails = Side::BOTH.map(|side| tail::<M>(points, side));
    let is_loose = |slack: &Slack| slack.width * (slack.level - peak).exp() > limit;
    let places: SmallVec<[f64; 16]> =
        inner.chain(tails).filter(is_loose).map(|slack| M::Grid::snap(slack.place)).collect();
    for x in places {
        let points = &work.hull.points;
        if points.len() < work.max_points && points.support.can_start_at(x) {
            record(work, x);
        }
    }
}

/// The mass between the bounds on an interval, which is about `width` × exp(`level`), and the
/// `place` at which to split it.
struct Slack {
    level: f64,
    width: f64,
    place: f64,
}

#[inline]
fn before<M: Guide>(points: &Points<M::Local>, index: usize) -> Slack {
    let (left, right) = (&points[index - 1], &points[index]);
    let (high, low) = if left.h > right.h { (left, right) } else { (right, left) };
    let (middle, chord) = (0.5 * (left.x + right.x), 0.5 * (left.h + right.h));
    let gap = lower(<M as Method>::upper(points, index, middle) - chord, WIDEST_GAP);
    Slack {
        level: higher(chord + 0.5 * gap, high.h - 1.0),
        width: 0.5 * gap * (right.x - left.x - M::Grid::CELL),
        place: high.x + (low.x - high.x) * lower(STEP_DOWN / (high.h - low.h), 0.5),
    }
}

#[inline]
fn tail<M: Guide>(points: &Points<M::Local>, side: Side) -> Slack {
    let outer = points.outer(side);
    let (scale, reach) =
        (1.0 / higher(-M::rate(points, outer, side), 0.0), points.reach(outer, side));
    Slack {
        level: points[outer].h,
        width: TAIL_WEIGHT * lower(scale, 0.5 * reach),
        place: points[outer].x + side.sign() * lower(STEP_DOWN * scale, 0.6 * reach),
    }
}
