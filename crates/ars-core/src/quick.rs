//! One warm draw by Gilks and Wild (1992), written out for k = 2. The comments name the paper's
//! three steps.

use ars_engine::WarmStart;
use ars_engine::seam::{
    BoundsAt, Few, Pieces, Point, QUICK_TRIES, QuickDraw, QuickPiece, SLACK, Side, Support,
    Variates, clamped, higher, is_tight, lower,
};
use rand::Rng;

use crate::tangents::{RADIUS, WANTED, slope_at};

/// A tent is used if each tangent falls by this from its point to the bound.
const TENT_FALL: f64 = 0.5;

/// A point, with the slope there.
type Tangent = Point<f64>;

/// A draw, or `None` to hand over to the general code.
#[inline(always)]
pub(crate) fn draw<R: Rng + ?Sized>(
    quick: &mut QuickDraw<'_>,
    warm: WarmStart,
    rng: &mut R,
) -> Option<f64> {
    // Initialization: a point on each side of the mass, which the first slope predicts.
    let first = quick.evaluate(quick.guess(warm, RADIUS)?.place(-RADIUS))?;
    let guess = quick.guess(warm.moved_to_fit(slope_at(&first))?, RADIUS)?;
    let left = quick.point_for(guess, WANTED[0], [first])?;
    let right = quick.point_for(guess, WANTED[1], [first])?;
    is_concave(&left, &right).then_some(())?;
    let mut others = Few::default();
    if first.x != left.x && first.x != right.x {
        (is_concave(&left, &first) & is_concave(&right, &first)).then(|| others.push(first))?;
    }
    let nearest = if left.x < first.x && first.x < right.x { first } else { left };
    quick.next = warm.after(slope_at(&nearest), slope_at(&right));

    // The envelope: the tangents, from where they cross out to the bounds.
    let (apex, best) = (apex(&left, &right), higher(left.h, right.h));
    let is_tight = |mass: f64| is_tight(mass, right.x - left.x, (left.h - right.h).abs());
    if Tent::fits(&left, &right, quick.support) {
        let tent = Tent { apex, scales: [-1.0 / left.local, -1.0 / right.local] };
        is_tight(tent.rough_mass(best)).then_some(())?;
        sample(quick, [left, right], others, |variates| tent.propose(variates), rng)
    } else {
        let pieces = Pieces::new([
            QuickPiece::tail(apex, -left.local, Side::Left, quick.support, best),
            QuickPiece::tail(apex, right.local, Side::Right, quick.support, best),
        ]);
        is_tight(pieces.mass()).then_some(())?;
        sample(quick, [left, right], others, |variates| pieces.propose(variates), rng)
    }
}

/// The accept loop, on the first two points and any `others`.
#[inline(always)]
fn sample<R: Rng + ?Sized>(
    quick: &mut QuickDraw<'_>,
    [left, right]: [Tangent; 2],
    mut others: Few<Tangent>,
    propose: impl Fn(Variates) -> (f64, f64),
    rng: &mut R,
) -> Option<f64> {
    for _ in 0..QUICK_TRIES {
        // Sampling: the bounds decide if they can, and otherwise the target does.
        let (x, level) = propose(Variates::new(rng));
        let mut bounds = BoundsAt::new(x);
        bounds.add_chord(&left, &right);
        for other in others.iter() {
            bounds.add_chord(&left, other);
            bounds.add_chord(other, &right);
            bounds.upper = lower(height(other, x), bounds.upper);
        }
        if level < bounds.lower {
            return Some(x);
        }
        if (level <= bounds.upper) & quick.support.contains(x) {
            let new = quick.evaluate_proposal(x, level)?;
            let mut fits = is_concave(&left, &new) & is_concave(&right, &new);
            for other in others.iter() {
                fits &= is_concave(other, &new);
            }
            fits.then_some(())?;
            if level <= new.h {
                return Some(x);
            }
            // Updating: the envelope stays as it is, and the new tangent rules out later proposals
            // with no evaluation.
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

/// Where the tangents cross. Each is above the target everywhere, so if they are parallel, any place
/// between the points will do.
#[inline(always)]
fn apex(left: &Tangent, right: &Tangent) -> Point {
    let gap = height(right, left.x) - height(left, left.x);
    let x = clamped(left.x + gap / (left.local - right.local), left.x, right.x);
    Point { x, h: higher(height(left, x), height(right, x)), local: () }
}

/// The envelope of a rising and a falling tangent that go on for ever. It takes less time to make
/// than pieces, since each side's mass is in proportion to its scale.
struct Tent {
    apex: Point,
    /// The signed distance in which each side falls by 1.
    scales: [f64; 2],
}

impl Tent {
    /// Whether both tangents fall outward, and far enough that few proposals are beyond a bound.
    #[inline(always)]
    fn fits(left: &Tangent, right: &Tangent, Support { low, high }: Support) -> bool {
        (left.local * (left.x - low) > TENT_FALL) & (right.local * (right.x - high) > TENT_FALL)
    }

    /// Roughly the mass ÷ exp(`base`). 1 + r + r³ stands for eʳ, until no tent is tight.
    #[inline(always)]
    fn rough_mass(&self, base: f64) -> f64 {
        let r = self.apex.h - base;
        (1.0 + r + r * r * r) * (self.scales[1] - self.scales[0])
    }

    /// A uniform place under the tent, as x and the log of its height.
    #[inline(always)]
    fn propose(&self, Variates { share, fall, depth }: Variates) -> (f64, f64) {
        let [left, right] = self.scales;
        let scale = self.scales[usize::from(share * (right - left) < right)];
        (self.apex.x + fall * scale, self.apex.h - fall - depth)
    }
}
