//! Starting from where the mass was last time.

use crate::concave::Guide;
use crate::concave::odd_values::{record, record_anywhere};
use crate::concave::search::{add_points, drop_far_lines};
use crate::place::{WarmStart, Workspace};

/// Search steps that a warm start may take before it is dropped as stale.
const PATIENCE: u32 = 8;

/// Makes a tight envelope near `warm` and updates it, or gives false if that takes too long.
#[inline]
pub fn start_warm<M: Guide>(work: &mut Workspace<'_, M>, warm: &mut WarmStart) -> bool {
    work.hull.points.scale = warm.sd;
    M::surround(work, *warm);
    // A quick draw that has handed over began with the same points as `surround`. So any calls that
    // remain were its proposals, and this envelope has been drawn from.
    if !work.target.made.is_empty() {
        work.hull.fit();
        work.hull.is_drawn_from = work.hull.is_fitted();
        work.note_promise();
    }
    for call in work.target.made {
        record(work, call.x);
    }
    work.hull.fit();
    if work.hull.is_fitted()
        && let Some(next) = warm.confirmed_by(work.hull)
    {
        *warm = next;
        return drop_far_lines(work, usize::MAX).is_ok();
    }
    search_from(work, warm)
}

#[inline(never)]
fn search_from<M: Guide>(work: &mut Workspace<'_, M>, warm: &mut WarmStart) -> bool {
    // Each method's first point is left of the centre, and may have been outside a support that was
    // not declared. So the right is tried too.
    if work.hull.points.is_empty() {
        record_anywhere(work, warm.centre + 0.5 * warm.sd);
        work.hull.fit();
    }
    let steps_left = std::mem::replace(&mut work.steps_left, PATIENCE);
    // An error is dropped here, since the start from cold will meet any real fault again.
    let is_tight = !work.hull.points.is_empty() && add_points(work, usize::MAX) == Ok(true);
    work.steps_left = steps_left;
    if is_tight {
        *warm = WarmStart::from_hull(work.hull);
    }
    is_tight && drop_far_lines(work, usize::MAX).is_ok()
}
