//! Starting from where the mass was last time.

use envelope::lower;

use crate::bounds::Hull;
use crate::concave::odd_values::{record, record_anywhere};
use crate::concave::search::{Parabola, search};
use crate::concave::{Guess, Guide, Slopes};
use crate::density::Side;
use crate::place::{WarmStart, Workspace};

/// Search steps that a warm start may take before it is dropped as stale.
const PATIENCE: u32 = 8;
/// The outer points must be this many sds past the mode, or a tail is nearly flat.
const MODE_MARGIN: f64 = 0.15;
/// An sd within this factor of the last one confirms the warm start.
const SIMILAR: f64 = 2.0;
/// A parabola's mode is believed within this many sds of the highest point.
const NEAR: f64 = 2.0;
/// A normal's sd ÷ (its integral ÷ its peak).
const SD_PER_WIDTH: f64 = 0.4;

impl WarmStart {
    /// The next warm start, if the points are as this one predicted. It goes by their `slopes`, and
    /// by the places of the first, the highest and the last. Such points make a tight envelope, so
    /// that need not be measured.
    #[inline(always)]
    #[doc(hidden)]
    pub fn confirmed_by(self, slopes: Slopes, [first, best, last]: [f64; 3]) -> Option<Self> {
        let Parabola { mode, sd } = slopes.parabola()?;
        let margin = MODE_MARGIN * sd;
        let is_surrounded = first < mode - margin && mode + margin < last;
        let is_similar = sd < SIMILAR * self.sd && self.sd < SIMILAR * sd;
        let is_near = (best - mode).abs() < NEAR * sd;
        // On a skewed target the estimates swing from side to side, unless small moves are damped.
        let centre =
            if (mode - self.centre).abs() < sd { 0.5 * (mode + self.centre) } else { mode };
        (is_surrounded && is_similar && is_near)
            .then_some(Self { centre, sd: 0.5 * (sd + self.sd) })
    }

    pub(crate) fn from_hull<M: Guide>(hull: &Hull<M>) -> Self {
        let (points, best, widths) = (&hull.points, hull.points.highest(), hull.widths());
        let uphill = if M::rate(points, best, Side::Left) > 0.0 { Side::Left } else { Side::Right };
        let widest = lower(widths.envelope * SD_PER_WIDTH, widths.squeeze);
        let narrowest = lower(widths.squeeze * SD_PER_WIDTH, widest);
        // Curvature misleads on flat tops and walls, so it must agree with what the bounds show.
        if let Some(Parabola { mode, sd }) = M::slopes(points, best, uphill).parabola()
            && (narrowest / SIMILAR..widest * SIMILAR).contains(&sd)
            && (points[best].x - mode).abs() < NEAR * sd
        {
            return Self { centre: mode, sd: lower(sd, widest) };
        }
        let mut top =
            points.iter().filter(|point| point.h >= points[best].h - 1.0).map(|point| point.x);
        let first = top.next().unwrap_or(points[best].x);
        Self { centre: first.midpoint(top.next_back().unwrap_or(first)), sd: widest }
    }
}

/// Makes a tight envelope near `warm` and updates it, or gives false if that takes too long.
#[inline]
pub fn start_warm<M: Guide>(work: &mut Workspace<'_, M>, warm: &mut WarmStart) -> bool {
    work.hull.points.scale = warm.sd;
    M::surround(work, Guess::new(warm));
    // A quick draw that has handed over began with the same points. The calls that remain are its
    // proposals.
    for call in work.target.made {
        record(work, call.x);
    }
    work.hull.fit();
    let points = &work.hull.points;
    if work.hull.is_fitted()
        && let best = points.highest()
        && let places = [points[0].x, points[best].x, points[points.len() - 1].x]
        && let Some(next) = warm.confirmed_by(M::slopes(points, best, Side::Right), places)
    {
        *warm = next;
        return true;
    }
    search_from(work, warm)
}

#[inline(never)]
fn search_from<M: Guide>(work: &mut Workspace<'_, M>, warm: &mut WarmStart) -> bool {
    // Methods begin on the left, which may be past the edge of a support that was not declared.
    if work.hull.points.is_empty() {
        record_anywhere(work, warm.centre + 0.5 * warm.sd);
        work.hull.fit();
    }
    let mut is_tight = work.hull.is_tight();
    if !is_tight && !work.hull.points.is_empty() {
        let steps_left = std::mem::replace(&mut work.steps_left, PATIENCE);
        let outcome = search(work, usize::MAX);
        work.steps_left = steps_left;
        // The start from cold will meet any real fault again.
        is_tight = outcome.is_ok() && work.hull.is_tight();
    }
    if is_tight {
        *warm = WarmStart::from_hull(work.hull);
    }
    is_tight
}
