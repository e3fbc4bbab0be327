//! When to lay a tiling, and of what kind.

use crate::bounds::{Method, Points};
use crate::density::Side;

/// The most slots in a tiling. With this many, proposals above a base take about a tenth of the
/// time, and the columns still fit a 256 kB cache.
pub(crate) const MAX_SLOTS: usize = 4_096;
/// After the last step of a schedule, the largest tiling is laid again each time that the draws
/// have grown by this factor.
const GROWTH: u64 = 8;

/// The next tiling to lay, and when. That depends only on the count of draws, so a seed gives the
/// same draws however they are cut into calls.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub at_draw: u64,
    /// How many columns to lay, or to fall back on if there can be no strips.
    pub slots: usize,
    pub is_strips: bool,
    /// Whether intervals with more than a slot's mass between their bounds are split first.
    pub splits: bool,
    /// The steps of the schedule that follow this one.
    later: &'static [Self],
}

const fn columns(at_draw: u64, slots: usize) -> Schedule {
    Schedule { at_draw, slots, is_strips: false, splits: true, later: &[] }
}

const LAST: Schedule = columns(150_000, MAX_SLOTS);

/// The schedule for a method that has no strips. The cost of laying grows with the slots, and the
/// cost of proposals above a base falls with them. So the slots follow the square root of the draws
/// to come.
const COLUMNS_ALONE: &[Schedule] =
    &[columns(16, 128), columns(1_500, 640), columns(15_000, 2_048), LAST];

/// The schedule for a log-concave method on the floats. On a cheap target, each step must cost
/// little beside the draws so far. So splitting intervals and laying the first columns are separate
/// steps.
const STRIPS_FIRST: &[Schedule] = &[
    Schedule { is_strips: true, ..columns(32, 64) },
    Schedule { splits: false, ..columns(105, 160) },
    columns(5_000, 640),
    columns(25_000, 2_048),
    LAST,
];

impl Schedule {
    /// The first tiling. The cost of laying also grows with the points. So a step with fewer slots
    /// than points is skipped, and no tiling is laid before there has been one draw for every four
    /// points.
    #[inline]
    pub fn first<M: Method>(points: &Points<M::Local>) -> Self {
        let (has_lines, points) = (M::line(points, 0, Side::Left).is_some(), points.len());
        let steps = if has_lines { STRIPS_FIRST } else { COLUMNS_ALONE };
        let first = Self { later: steps, ..steps[0] }.next(0, points);
        Self { at_draw: steps[0].at_draw.max(points as u64 / 4), ..first }
    }

    #[inline]
    pub fn next(self, draws: u64, points: usize) -> Self {
        let is_due = |step: &Self| step.at_draw > draws && step.slots >= points.min(MAX_SLOTS);
        match self.later.iter().position(is_due) {
            Some(index) => Self { later: &self.later[index + 1..], ..self.later[index] },
            // A tiling that is laid again early uses up a step, so the steps can run out before the
            // last is due.
            None if draws < LAST.at_draw => LAST,
            None => columns(draws.saturating_mul(GROWTH), MAX_SLOTS),
        }
    }
}
