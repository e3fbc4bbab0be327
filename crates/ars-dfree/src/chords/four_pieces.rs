//! The envelope of chords on three points, of which the middle one is the highest.
//!
//! Two pieces fall from each outer point: its tail, and the other side's chord, which ends at the middle.

use ars_engine::seam::{Point, SLACK, Support, exponential, higher, open_unit};
use rand::Rng;

/// The top of a piece is rounded up to a multiple of this above the middle point, so that its
/// height can be looked up. Four calls of `exp` would be an eighth of a draw.
const STEP: f64 = 1.0 / 32.0;
/// exp(`STEP`).
const FACTOR: f64 = 1.031_743_407_499_102_8;
/// `HEIGHTS` runs this many steps each way.
const STEPS: usize = 128;
/// The farthest that a top may be from the middle point. A lower one is raised to that, and a
/// higher one makes the envelope too loose.
const REACH: f64 = STEP * STEPS as f64;
/// The envelope is also too loose if its mass is this many times the middle density × the span of
/// the points.
const LOOSE: f64 = 6.0;
/// Adding this to a small number rounds it to an integer, which is then in the low bits. On a plain
/// x86-64, `f64::round` is a call.
const ROUNDER: f64 = 1.5 / f64::EPSILON;

static HEIGHTS: [f64; 2 * STEPS + 1] = {
    let (mut heights, mut step) = ([1.0; 2 * STEPS + 1], 0);
    while step < STEPS {
        heights[STEPS + step + 1] = heights[STEPS + step] * FACTOR;
        heights[STEPS - step - 1] = heights[STEPS - step] / FACTOR;
        step += 1;
    }
    heights
};

#[derive(Clone, Copy)]
struct Piece {
    /// The piece's high end, and the log of its height there.
    x: f64,
    top: f64,
    /// The signed distance in which its log falls by 1.
    scale: f64,
    /// How far its log falls in all, and the reciprocal; both 0 for a tail with no end.
    fall: f64,
    per_fall: f64,
}

pub(super) struct FourPieces {
    pieces: [Piece; 4],
    /// The running sums of the pieces' masses.
    sums: [f64; 4],
}

impl FourPieces {
    /// `None` if a tail does not fall, or the envelope is loose.
    #[inline(always)]
    pub fn new([left, middle, right]: [Point; 3], support: Support) -> Option<Self> {
        let [tail_0, inner_0] = side(support.low, [left, middle, right])?;
        let [tail_1, inner_1] = side(support.high, [right, middle, left])?;
        let half = tail_0.1 + inner_0.1;
        let sums = [tail_0.1, half, half + inner_1.1, half + (inner_1.1 + tail_1.1)];
        let pieces = [tail_0.0, inner_0.0, inner_1.0, tail_1.0];
        (sums[3] < LOOSE * (right.x - left.x)).then_some(Self { pieces, sums })
    }

    /// A uniform place under the envelope, as x and the log of its height.
    #[inline(always)]
    pub fn propose<R: Rng + ?Sized>(&self, rng: &mut R) -> (f64, f64) {
        let mass = open_unit(rng.next_u64()) * self.sums[3];
        let index: usize = self.sums[..3].iter().map(|&sum| usize::from(sum < mass)).sum();
        let (piece, variate) = (&self.pieces[index], exponential(rng));
        // An exponential variate modulo a length is an exponential truncated to that length.
        let whole_falls = (variate * piece.per_fall - 0.5 + ROUNDER) - ROUNDER;
        let fall = variate - piece.fall * whole_falls;
        (piece.x + fall * piece.scale, piece.top - fall - exponential(rng))
    }
}

/// The tail and the inner piece that fall from `outer`, each with its mass ÷ the middle density.
#[inline(always)]
fn side(end: f64, [outer, middle, opposite]: [Point; 3]) -> Option<[(Piece, f64); 2]> {
    let (width, drop) = (outer.x - middle.x, middle.h - outer.h);
    let rise = (middle.h - opposite.h + SLACK) * (width / (middle.x - opposite.x));
    if !(drop > 2.0 * SLACK && 0.0 < rise && rise < REACH) {
        return None;
    }
    let (base, x) = (middle.h + SLACK, outer.x);
    let ((top, height), (fall, inner_height)) = (round_up(higher(-drop, -REACH)), round_up(rise));
    let scale = width / (drop - SLACK);
    let (mut tail, mut tail_height) =
        (Piece { x, top: base + top, scale, fall: 0.0, per_fall: 0.0 }, height);
    // A tail that is still high at the `end` of the support is cut just past there.
    let bottom = top - (end - x) / scale - STEP;
    if bottom > -REACH {
        let (bottom, bottom_height) = round_up(bottom);
        (tail.fall, tail.per_fall) = (top - bottom, (top - bottom).recip());
        tail_height -= bottom_height;
    }
    let per_fall = fall.recip();
    let inner = Piece { x, top: base + fall, scale: -width * per_fall, fall, per_fall };
    Some([(tail, scale.abs() * tail_height), (inner, inner.scale.abs() * (inner_height - 1.0))])
}

/// A multiple of `STEP` at or above `log`, and its exponential.
#[inline(always)]
fn round_up(log: f64) -> (f64, f64) {
    let index = (log / STEP + (STEPS as f64 + 0.5)) + ROUNDER;
    ((index - (ROUNDER + STEPS as f64)) * STEP, HEIGHTS[index.to_bits() as u32 as usize])
}

#[cfg(test)]
mod tests {
    use super::{REACH, STEP, round_up};

    #[test]
    fn a_top_is_raised_by_at_most_a_step_and_has_its_height() {
        let logs = (-4_000..4_000).map(|count| f64::from(count) / 1_000.0);
        for log in logs.chain([REACH.next_down(), 1e-300]) {
            let (top, height) = round_up(log);
            assert!(log - 1e-15 <= top && top <= log + STEP, "{log}: {top}");
            assert!((height / top.exp() - 1.0).abs() < 1e-13, "{log}: {height}");
        }
    }
}
