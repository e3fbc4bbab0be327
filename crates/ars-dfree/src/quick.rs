//! The steps of a warm draw by Gilks (1992), written out for a first envelope on three points. The
//! engine takes them for one target, or for many together.

use ars_engine::seam::log_concave::{
    BoundsAt, InStep, Pieces, Point, QuickPiece, QuickPoint, SLACK, Side, Slope, Steps, Support,
    higher, in_step, is_tight, lower, may_be_floor,
};

use crate::chords::{Chords, RADIUS, WANTED};

impl Steps<4> for Chords {
    const HAS_SLOPES: bool = false;
    const RADIUS: f64 = RADIUS;
    const FIRST: &[f64] = &[-RADIUS, RADIUS];
    const WANTED: &[([f64; 2], f64)] = &WANTED;

    #[inline(always)]
    fn slope(first: &[QuickPoint]) -> Slope {
        chord(first, 0)
    }

    /// The two chords, each extended both ways: across the other's interval, and outward to the
    /// bound.
    #[inline(always)]
    fn envelope(points: &[QuickPoint], support: Support) -> (Pieces<4>, bool) {
        let (a, b) = (chord(points, 0), chord(points, 1));
        let best = higher(higher(points[0].h, points[2].h), points[1].h);
        let worst = lower(lower(points[0].h, points[2].h), points[1].h);
        let lifted = |point: &QuickPoint| Point { h: point.h + SLACK, ..point.bare() };
        let (left, middle, right) = (lifted(&points[0]), lifted(&points[1]), lifted(&points[2]));
        let pieces = Pieces::new([
            QuickPiece::tail(left, a.error - a.value, Side::Left, support, best),
            QuickPiece::inner(middle, b.error - b.value, left.x, best),
            QuickPiece::inner(middle, a.error + a.value, right.x, best),
            QuickPiece::tail(right, b.error + b.value, Side::Right, support, best),
        ]);
        let is_concave = a.value + a.error >= b.value - b.error;
        let is_tight = is_tight(pieces.mass(), right.x - left.x, best - worst);
        (pieces, is_concave & is_tight & !may_be_floor(best, best - worst))
    }

    #[inline(always)]
    fn slopes(_: &[QuickPoint], points: &[QuickPoint]) -> [Slope; 2] {
        [chord(points, 0), chord(points, 1)]
    }

    #[inline(always)]
    fn bounds_at(x: f64, points: &[QuickPoint]) -> BoundsAt {
        BoundsAt::of_chords(x, points, WANTED.len())
    }

    #[inline(always)]
    fn fits(new: &QuickPoint, _: &[QuickPoint], bounds: &BoundsAt) -> bool {
        bounds.hold(new.h)
    }
}

/// The driver for many draws in step. It is not generic, so its loops are compiled here and not in
/// each user's crate.
#[inline(never)]
pub(crate) fn chords_in_step() -> Box<dyn InStep> {
    in_step::<Chords, _>()
}

/// The slope from the point at `index` to the next.
#[inline(always)]
fn chord(points: &[QuickPoint], index: usize) -> Slope {
    Slope::between(points[index].bare(), points[index + 1].bare(), SLACK)
}
