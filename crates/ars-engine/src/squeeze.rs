//! The lower bound: the chords between neighbouring points, and −∞ outside them.

use envelope::higher;

use crate::points::{Point, Points};

impl<L: Copy> Points<L> {
    /// The squeeze at `x`: the chord between its neighbours, lowered by the noise.
    pub(crate) fn squeeze(&self, x: f64) -> f64 {
        let index = self.index_of(x);
        let chord = match (self.get(index.wrapping_sub(1)), self.get(index)) {
            (_, Some(right)) if right.x == x => right.h,
            (Some(left), Some(right)) => chord_at(left.bare(), right.bare(), x),
            _ => return f64::NEG_INFINITY,
        };
        chord - self.noise(chord)
    }

    /// Whether `level` is under the squeeze at `x`, which belongs at `index`.
    #[inline]
    pub(crate) fn is_under_squeeze(&self, index: usize, x: f64, level: f64) -> bool {
        let points: &[Point<L>] = self;
        let (Some(left), Some(right)) = (points.get(index.wrapping_sub(1)), points.get(index))
        else {
            return false;
        };
        // Cross-multiplied, as every draw waits on this. If both sides overflow it gives false.
        let level = level + self.noise(level);
        (left.h - level) * (right.x - x) > (level - right.h) * (x - left.x)
    }

    /// The squeeze's integral from the point at `index` to the next, ÷ exp(level).
    pub(crate) fn squeeze_mass_over(&self, index: usize, level: f64) -> f64 {
        let (left, right) = (&self[index], &self[index + 1]);
        let (top, fall) = (left.h.max(right.h), (left.h - right.h).abs());
        let mean_height = if fall > 0.0 { -(-fall).exp_m1() / fall } else { 1.0 };
        (right.x - left.x) * mean_height * (top - self.noise(top) - level).exp()
    }

    /// About the squeeze's integral ÷ exp(peak), within a small factor and with no `exp`.
    #[inline]
    pub(crate) fn squeeze_width(&self, peak: f64) -> f64 {
        let mut width = 0.0;
        for pair in self.windows(2) {
            let height = 1.0 - (peak - higher(pair[0].h, pair[1].h));
            if height > 0.0 {
                let fall = (pair[0].h - pair[1].h).abs();
                width += (pair[1].x - pair[0].x) * height / higher(fall, 1.0 + 0.5 * fall);
            }
        }
        width
    }
}

/// The chord's value at `x`, measured from its high end so that a very low end cannot swamp it.
#[inline]
pub(crate) fn chord_at(a: Point, b: Point, x: f64) -> f64 {
    let (high, low) = if a.h >= b.h { (a, b) } else { (b, a) };
    high.h + (low.h - high.h) * ((x - high.x) / (low.x - high.x))
}
