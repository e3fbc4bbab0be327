//! One warm draw by Gilks (1992), written out for a first envelope on three points. The comments
//! name the three steps of Gilks and Wild.

use ars_engine::WarmStart;
use ars_engine::seam::{
    BoundsAt, Few, Pieces, Point, QUICK_TRIES, QuickDraw, QuickPiece, SLACK, Side, Slope, Support,
    Variates, higher, is_tight, lower,
};
use rand::Rng;

use super::{RADIUS, WANTED};

/// A draw, or `None` to hand over to the general code.
#[inline(always)]
pub(super) fn draw<R: Rng + ?Sized>(
    quick: &mut QuickDraw<'_>,
    warm: WarmStart,
    rng: &mut R,
) -> Option<f64> {
    // Initialization: points amid the mass and on each side, where the first chord predicts them.
    let guess = quick.guess(warm, RADIUS)?;
    let pair = [quick.evaluate(guess.place(-RADIUS))?, quick.evaluate(guess.place(RADIUS))?];
    let first_slope = Slope::between(pair[0].bare(), pair[1].bare(), SLACK);
    let guess = quick.guess(warm.moved_to_fit(first_slope)?, RADIUS)?;
    let left = quick.point_for(guess, WANTED[0], pair)?.bare();
    let middle = quick.point_for(guess, WANTED[1], pair)?.bare();
    let right = quick.point_for(guess, WANTED[2], pair)?.bare();
    let (three, mut others) = ([left, middle, right], Few::default());
    let (best, worst) =
        (higher(higher(left.h, right.h), middle.h), lower(lower(left.h, right.h), middle.h));
    let slopes = [Slope::between(left, middle, SLACK), Slope::between(middle, right, SLACK)];
    let pieces = four_pieces(three, slopes, quick.support, best);
    let is_concave = slopes[0].value + slopes[0].error >= slopes[1].value - slopes[1].error;
    (is_concave & is_tight(pieces.mass(), right.x - left.x, best - worst)).then_some(())?;
    quick.next = warm.after(slopes[0], slopes[1]);
    for spare in pair {
        if (spare.x != left.x) & (spare.x != middle.x) & (spare.x != right.x) {
            bounds_at(spare.x, &three, &others).hold(spare.h).then(|| others.push(spare.bare()))?;
        }
    }

    for _ in 0..QUICK_TRIES {
        // Sampling: the bounds decide if they can, and otherwise the target does.
        let (x, level) = pieces.propose(Variates::new(rng));
        let bounds = bounds_at(x, &three, &others);
        if level < bounds.lower {
            return Some(x);
        }
        if (level <= bounds.upper) & quick.support.contains(x) {
            let new = quick.evaluate_proposal(x, level).filter(|new| bounds.hold(new.h))?;
            if level <= new.h {
                return Some(x);
            }
            // Updating: the pieces stay as they are, and the new point's chords decide later
            // proposals with no evaluation.
            others.push(new.bare());
        }
    }
    None
}

/// The two chords, each extended both ways: across the other's interval, and outward to the bound.
#[inline(always)]
fn four_pieces(three: [Point; 3], [a, b]: [Slope; 2], support: Support, base: f64) -> Pieces<4> {
    let lifted = |point: Point| Point { h: point.h + SLACK, ..point };
    let [left, middle, right] = [lifted(three[0]), lifted(three[1]), lifted(three[2])];
    Pieces::new([
        QuickPiece::tail(left, a.error - a.value, Side::Left, support, base),
        QuickPiece::inner(middle, b.error - b.value, left.x, base),
        QuickPiece::inner(middle, a.error + a.value, right.x, base),
        QuickPiece::tail(right, b.error + b.value, Side::Right, support, base),
    ])
}

#[inline(always)]
fn bounds_at(x: f64, [left, middle, right]: &[Point; 3], others: &[Point]) -> BoundsAt {
    let mut bounds = BoundsAt::new(x);
    bounds.add_chord(left, middle);
    bounds.add_chord(middle, right);
    for (index, other) in others.iter().enumerate() {
        for point in [left, middle, right] {
            bounds.add_chord(point, other);
        }
        for earlier in &others[..index] {
            bounds.add_chord(earlier, other);
        }
    }
    bounds
}
