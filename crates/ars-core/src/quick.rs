//! One warm draw by Gilks and Wild (1992), written out for k = 2. The comments name the paper's
//! three steps.

use ars_engine::WarmStart;
use ars_engine::seam::{
    BoundsAt, Few, Floats, Guess, Point, QUICK_TRIES, QuickDraw, SLACK, Slopes, exponential,
    higher, lower, open_unit,
};
use rand::Rng;

use crate::tangents::{RADIUS, WANTED, slope_at};

/// A point, with the slope there.
type Tangent = Point<f64>;

/// A draw and the next warm start, or `None` to hand over to the general code.
#[inline(always)]
pub(crate) fn draw<R: Rng + ?Sized>(
    quick: &mut QuickDraw<'_>,
    warm: WarmStart,
    rng: &mut R,
) -> Option<(f64, WarmStart)> {
    // Initialization: a point on each side of the mode, which the first slope predicts.
    let mut guess = Guess::new(&warm);
    guess.make_room::<Floats>(quick.support, RADIUS);
    let first = quick.evaluate(guess.place(-RADIUS))?;
    guess.follow(slope_at(&first)).then(|| guess.make_room::<Floats>(quick.support, RADIUS))?;
    let left = quick.point_for(guess, WANTED[0], [first])?;
    let right = quick.point_for(guess, WANTED[1], [first])?;
    let nearest = if left.x < first.x && first.x < right.x { first } else { left };
    let slopes = Slopes::Pair(slope_at(&nearest), slope_at(&right));
    let best = if nearest.h > right.h { nearest.x } else { right.x };
    let next = warm.confirmed_by(slopes, [left.x, best, right.x])?;
    let (tent, mut others) = (Tent::new(&left, &right)?, Few::default());
    if first.x != left.x && first.x != right.x {
        (is_concave(&left, &first) & is_concave(&right, &first)).then(|| others.push(first))?;
    }

    for _ in 0..QUICK_TRIES {
        // Sampling: the bounds decide if they can, and otherwise the target does.
        let (x, level) = tent.propose(rng);
        let mut bounds = BoundsAt::new(x);
        bounds.add_chord(&left, &right);
        for other in others.iter() {
            bounds.add_chord(&left, other);
            bounds.add_chord(other, &right);
            bounds.upper = lower(height(other, x), bounds.upper);
        }
        if level < bounds.lower {
            return Some((x, next));
        }
        if (level <= bounds.upper) & quick.support.contains(x) {
            let new = quick.evaluate_proposal(x, level)?;
            let fits = |known: &Tangent| is_concave(known, &new);
            (fits(&left) & fits(&right) && others.iter().all(fits)).then_some(())?;
            if level <= new.h {
                return Some((x, next));
            }
            // Updating: the tent stays as it is, and the new tangent rules out later proposals with
            // no evaluation.
            others.push(new);
        }
    }
    None
}

#[inline(always)]
fn height(tangent: &Tangent, x: f64) -> f64 {
    tangent.h + SLACK + tangent.local * (x - tangent.x)
}

/// Whether each point is under the other's tangent.
#[inline(always)]
fn is_concave(a: &Tangent, b: &Tangent) -> bool {
    (b.h <= height(a, b.x)) & (a.h <= height(b, a.x))
}

/// The envelope of a rising and a falling tangent. Each side's mass is in proportion to its scale, so
/// it needs no `exp`.
struct Tent {
    apex: Point,
    /// The signed distance in which each side falls by 1.
    scales: [f64; 2],
}

impl Tent {
    /// `None` unless the tangents rise and fall as a concave function's do.
    #[inline(always)]
    fn new(left: &Tangent, right: &Tangent) -> Option<Self> {
        (left.local > 0.0 && right.local < 0.0 && is_concave(left, right)).then_some(())?;
        let gap = height(right, left.x) - height(left, left.x);
        let x = left.x + gap / (left.local - right.local);
        let apex = Point { x, h: higher(height(left, x), height(right, x)), local: () };
        Some(Self { apex, scales: [-1.0 / left.local, -1.0 / right.local] })
    }

    /// A uniform place under the tent, as x and the log of its height.
    #[inline(always)]
    fn propose<R: Rng + ?Sized>(&self, rng: &mut R) -> (f64, f64) {
        let [left, right] = self.scales;
        let is_right = open_unit(rng.next_u64()) * (right - left) < right;
        let (scale, fall) = (self.scales[usize::from(is_right)], exponential(rng));
        (self.apex.x + fall * scale, self.apex.h - fall - exponential(rng))
    }
}
