//! When to lay a tiling, and of what kind.

use crate::bounds::{Method, Points};
use crate::density::Side;

/// The most slots. Picks above a base then cost about a tenth of the time, and the columns still
/// fit a 256 kB cache.
pub(crate) const MAX_SLOTS: usize = 4_096;
/// After its steps, a schedule lays the last tiling again each time that the draws grow this much.
const GROWTH: u64 = 8;

/// The next tiling to lay. It does not depend on how the draws are cut into calls, so the stream of
/// draws does not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub at_draw: u64,
    /// How many columns to lay, or to fall back on if there can be no strips.
    pub slots: usize,
    pub is_strips: bool,
    /// Whether intervals with more than a slot's mass between their bounds are split first.
    pub splits: bool,
    /// The steps after this one.
    later: &'static [Self],
}

const fn columns(at_draw: u64, slots: usize) -> Schedule {
    Schedule { at_draw, slots, is_strips: false, splits: true, later: &[] }
}

const LAST: Schedule = columns(150_000, MAX_SLOTS);

/// Laying costs in proportion to the slots and misses in inverse proportion, so the size follows the
/// square root of the draws to come.
const COLUMNS_ALONE: &[Schedule] =
    &[columns(16, 128), columns(1_500, 640), columns(15_000, 2_048), LAST];

/// On a cheap target, each step's cost must be small beside that of the draws so far. So splitting
/// intervals and laying the first columns are separate steps.
const STRIPS_FIRST: &[Schedule] = &[
    Schedule { is_strips: true, ..columns(32, 64) },
    Schedule { splits: false, ..columns(105, 160) },
    columns(5_000, 640),
    columns(25_000, 2_048),
    LAST,
];

impl Schedule {
    /// The first tiling. Laying also costs in proportion to the points, so one with fewer slots
    /// than points is skipped, and the first waits for one draw for every four points.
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
            // Each tiling that is dropped early uses up a step, so the steps can run out before the
            // last is due.
            None if draws < LAST.at_draw => LAST,
            None => columns(draws.saturating_mul(GROWTH), MAX_SLOTS),
        }
    }
}
