//! The steps of a warm draw by Gilks and Wild (1992), written out for k = 2. The engine takes them
//! for one target, or for many together.

use ars_engine::seam::log_concave::{
    BoundsAt, Pieces, Point, QuickPiece, QuickPoint as Tangent, SLACK, Side, Slope, Steps, Support,
    clamped, cutoff, higher, is_tight, lower, may_be_floor, slack,
};

use crate::tangents::{RADIUS, Tangents, WANTED, slope_at};

/// Within bounds, a tent is used if each tangent falls by at least this between its point and the
/// bound. Most of its proposals are then inside.
const TENT_FALL: f64 = 0.5;

impl Steps<2> for Tangents {
    const HAS_SLOPES: bool = true;
    const RADIUS: f64 = RADIUS;
    const FIRST: &[f64] = &[-RADIUS];
    const WANTED: &[([f64; 2], f64)] = &WANTED;

    #[inline(always)]
    fn slope(first: &[Tangent]) -> Slope {
        slope_at(&first[0])
    }

    /// The two tangents, from where they cross out to the bounds.
    #[inline(always)]
    fn envelope(points: &[Tangent], support: Support) -> (Pieces<2>, bool) {
        let (left, right) = (&points[0], &points[1]);
        let (apex, best) = (apex(left, right), higher(left.h, right.h));
        let pieces = Pieces::new([
            QuickPiece::tail(apex, -left.local, Side::Left, support, best),
            QuickPiece::tail(apex, right.local, Side::Right, support, best),
        ]);
        (pieces, is_sound(left, right, pieces.mass()))
    }

    /// A *tent*: a rising and a falling tangent that go on for ever. Both sides start from the
    /// apex, so their masses are in proportion to 1 ÷ |slope|, and no height need be looked up.
    #[inline(always)]
    fn open_envelope(points: &[Tangent]) -> (Pieces<2>, bool) {
        let (left, right) = (&points[0], &points[1]);
        let apex = apex(left, right);
        let tent = Pieces::new([
            QuickPiece::endless(apex, left.local, Side::Left),
            QuickPiece::endless(apex, right.local, Side::Right),
        ]);
        // The apex is r above the higher point. 1 + r + r³ is near enough to eʳ for any r at which
        // a tent can be tight.
        let r = apex.h - higher(left.h, right.h);
        let falls = (left.local > 0.0) & (right.local < 0.0);
        (tent, falls & is_sound(left, right, (1.0 + r + r * r * r) * tent.mass()))
    }

    #[inline(always)]
    fn is_far_from_bounds(points: &[Tangent], Support { low, high }: Support) -> bool {
        let (left, right) = (&points[0], &points[1]);
        (left.local * (left.x - low) > TENT_FALL) & (right.local * (right.x - high) > TENT_FALL)
    }

    #[inline(always)]
    fn slopes(first: &[Tangent], points: &[Tangent]) -> [Slope; 2] {
        let (first, left, right) = (first[0], points[0], points[1]);
        let nearest = if (left.x < first.x) & (first.x < right.x) { first } else { left };
        [slope_at(&nearest), slope_at(&right)]
    }

    #[inline(always)]
    fn bounds_at(x: f64, points: &[Tangent]) -> BoundsAt {
        let mut upper = f64::INFINITY;
        // The first two tangents are the envelope itself, so they could reject no proposal.
        if points.len() > WANTED.len() {
            let cutoff = cutoff(points);
            for point in points {
                let tangent = point.h + point.local * (x - point.x);
                upper = lower(tangent + slack(tangent, point.h, cutoff), upper);
            }
        }
        BoundsAt { upper, ..BoundsAt::of_chords(x, points, WANTED.len()) }
    }

    #[inline(always)]
    fn fits(new: &Tangent, points: &[Tangent], _: &BoundsAt) -> bool {
        let mut fits = true;
        for point in points {
            fits &= is_concave(point, new);
        }
        fits
    }
}

#[inline(always)]
fn height(tangent: &Tangent, x: f64) -> f64 {
    tangent.h + SLACK + tangent.local * (x - tangent.x)
}

/// Whether each point is under the other's tangent, or one is missing.
#[inline(always)]
fn is_concave(a: &Tangent, b: &Tangent) -> bool {
    !(b.h > height(a, b.x)) & !(a.h > height(b, a.x))
}

/// Whether two points can make the envelope: they are concave, it is tight, and they are not on a
/// floor. `mass` is the envelope's mass ÷ the higher point's density.
#[inline(always)]
fn is_sound(left: &Tangent, right: &Tangent, mass: f64) -> bool {
    is_concave(left, right)
        & is_tight(mass, right.x - left.x, (left.h - right.h).abs())
        & !may_be_floor(left.h, left.local)
}

/// Where the tangents cross. Each is above the target everywhere, so if they are parallel, any
/// place between the points will do.
#[inline(always)]
fn apex(left: &Tangent, right: &Tangent) -> Point {
    let gap = height(right, left.x) - height(left, left.x);
    let x = clamped(left.x + gap / (left.local - right.local), left.x, right.x);
    Point { x, h: higher(height(left, x), height(right, x)), local: () }
}
