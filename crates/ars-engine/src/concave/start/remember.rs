//! Making the next warm start, which is a normal that resembles the target. Only cost depends on
//! this.

use envelope::{higher, lower};

use crate::bounds::{Grid, Hull};
use crate::concave::search::Parabola;
use crate::concave::{Guide, Slope, Slopes};
use crate::density::Side;
use crate::place::WarmStart;

/// The outer points must be at least this many sds past the mode, or the envelope's tail would be
/// nearly flat.
const MODE_MARGIN: f64 = 0.15;
/// An sd within this factor of the last one confirms the warm start.
const SIMILAR: f64 = 2.0;
/// A parabola's mode is trusted only within this many sds of the highest point.
const NEAR: f64 = 2.0;
/// A normal's sd ÷ (its integral ÷ its peak).
const SD_PER_WIDTH: f64 = 0.4;
/// An exponential is remembered as the tail of a normal, this many sds from its mode. The next
/// target's rate may then be 16 times as high, and its predicted move still be within the 200 sds
/// that are trusted.
const DEEPEST_TAIL: f64 = 12.0;
/// A flat target is remembered as a normal this many times as wide as the range of its points.
const FLATTEST: f64 = 1e6;

impl Parabola {
    /// The normal with these two slopes, or a wide one with their mean if they show little
    /// curvature. Its mode may be beyond a bound.
    #[inline(always)]
    fn like(a: Slope, b: Slope) -> Self {
        let (distance, slope) = (b.x - a.x, 0.5 * (a.value + b.value));
        // `bend` is (distance ÷ sd)².
        let bend = (a.value - b.value) * distance;
        let least = higher((slope * distance * DEEPEST_TAIL.recip()).powi(2), FLATTEST.powi(-2));
        let sd = distance.abs() / higher(bend, least).sqrt();
        Self { mode: 0.5 * (a.x + b.x) + slope * sd * sd, sd }
    }
}

impl WarmStart {
    /// The next warm start, given two slopes from a tight envelope.
    #[inline(always)]
    #[doc(hidden)]
    #[must_use]
    pub fn after(self, a: Slope, b: Slope) -> Self {
        self.toward(Parabola::like(a, b))
    }

    /// The warm start moved toward this parabola. A small change is halved, since on a skewed
    /// target the estimates would otherwise swing from side to side.
    #[inline(always)]
    fn toward(self, Parabola { mode, sd }: Parabola) -> Self {
        let is_near = (mode - self.centre).abs() < sd;
        Self {
            centre: if is_near { 0.5 * (mode + self.centre) } else { mode },
            sd: if self.is_similar(sd) { 0.5 * (sd + self.sd) } else { sd },
        }
    }

    #[inline(always)]
    pub(super) fn is_similar(self, sd: f64) -> bool {
        higher(sd, self.sd) < SIMILAR * lower(sd, self.sd)
    }

    /// The next warm start, if the `hull` that this one has placed is tight with no search;
    /// otherwise `None`.
    #[inline(always)]
    pub(super) fn confirmed_by<M: Guide>(self, hull: &Hull<M>) -> Option<Self> {
        let (points, best, last) = (&hull.points, hull.points.highest(), hull.points.len() - 1);
        let slopes = M::slopes(points, best, Side::Right);
        // Points around the predicted mode make a tight envelope, so that need not be measured.
        if let Some(parabola @ Parabola { mode, sd }) = slopes.parabola()
            && points[0].x < mode - MODE_MARGIN * sd
            && mode + MODE_MARGIN * sd < points[last].x
            && (points[best].x - mode).abs() < NEAR * sd
            && self.is_similar(sd)
        {
            return Some(self.toward(parabola));
        }
        // The hull may also be tight because the target rises toward a bound. The integers are left
        // out, since their warm start's sd must be that of the mass itself.
        let (Slopes::Pair(a, b) | Slopes::Checked(a, b, _)) = slopes else { return None };
        let (next, is_outermost) = (self.after(a, b), best == 0 || best == last);
        let is_at_bound = is_outermost && next.shortfall(points.declared) > 0.0;
        (M::Grid::CELL == 0.0 && is_at_bound && hull.is_tight()).then_some(next)
    }

    pub(crate) fn from_hull<M: Guide>(hull: &Hull<M>) -> Self {
        let (points, best, widths) = (&hull.points, hull.points.highest(), hull.widths());
        let uphill = if M::rate(points, best, Side::Left) > 0.0 { Side::Left } else { Side::Right };
        let widest = lower(widths.envelope * SD_PER_WIDTH, widths.squeeze);
        let narrowest = lower(widths.squeeze * SD_PER_WIDTH, widest);
        // A parabola misleads on a flat top or a wall, so it is used only if its sd agrees with the
        // widths of the bounds.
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
