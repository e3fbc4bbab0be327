//! One warm draw by Gilks (1992), written out for a first envelope on three points. The comments
//! name the three steps of Gilks and Wild.

use ars_engine::WarmStart;
use ars_engine::seam::{
    BoundsAt, Few, Floats, Guess, Point, QUICK_TRIES, QuickDraw, SLACK, Slope, Slopes,
};
use rand::Rng;

use super::four_pieces::FourPieces;
use super::{RADIUS, WANTED};

/// A draw and the next warm start, or `None` to hand over to the general code.
#[inline(always)]
pub(super) fn draw<R: Rng + ?Sized>(
    quick: &mut QuickDraw<'_>,
    warm: WarmStart,
    rng: &mut R,
) -> Option<(f64, WarmStart)> {
    // Initialization: points at the mode and on each side, where the first chord predicts them.
    let mut guess = Guess::new(&warm);
    guess.make_room::<Floats>(quick.support, RADIUS);
    let pair = [quick.evaluate(guess.place(-RADIUS))?, quick.evaluate(guess.place(RADIUS))?];
    let first_slope = Slope::between(pair[0].bare(), pair[1].bare(), SLACK);
    guess.follow(first_slope).then(|| guess.make_room::<Floats>(quick.support, RADIUS))?;
    let left = quick.point_for(guess, WANTED[0], pair)?.bare();
    let middle = quick.point_for(guess, WANTED[1], pair)?.bare();
    let right = quick.point_for(guess, WANTED[2], pair)?.bare();
    let slopes =
        Slopes::Pair(Slope::between(left, middle, SLACK), Slope::between(middle, right, SLACK));
    let next = warm.confirmed_by(slopes, [left.x, middle.x, right.x])?;
    let (three, mut others) = ([left, middle, right], Few::default());
    let pieces = FourPieces::new(three, quick.support)?;
    for spare in pair {
        if (spare.x != left.x) & (spare.x != middle.x) & (spare.x != right.x) {
            bounds_at(spare.x, &three, &others).hold(spare.h).then(|| others.push(spare.bare()))?;
        }
    }

    for _ in 0..QUICK_TRIES {
        // Sampling: the bounds decide if they can, and otherwise the target does.
        let (x, level) = pieces.propose(rng);
        let bounds = bounds_at(x, &three, &others);
        if level < bounds.lower {
            return Some((x, next));
        }
        if (level <= bounds.upper) & quick.support.contains(x) {
            let new = quick.evaluate_proposal(x, level).filter(|new| bounds.hold(new.h))?;
            if level <= new.h {
                return Some((x, next));
            }
            // Updating: the pieces stay as they are, and the new point's chords decide later
            // proposals with no evaluation.
            others.push(new.bare());
        }
    }
    None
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
