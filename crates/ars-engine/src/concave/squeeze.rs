//! The lower bound: the chords between neighbouring points, and −∞ outside them.

use envelope::higher;

use crate::bounds::{Point, Points};

impl<L: Copy> Points<L> {
    /// Whether the chord between neighbours with these log-densities is part of the squeeze. It is
    /// not if just one end is negligible: a clamp may have raised that end, and the chord would
    /// then pass above the target.
    #[inline]
    pub(super) fn has_chord(&self, left: f64, right: f64) -> bool {
        self.is_negligible(left) == self.is_negligible(right)
    }

    /// Whether `level` is under the squeeze at `x`, which belongs at `index`.
    #[inline]
    pub(crate) fn is_under_chord(&self, index: usize, x: f64, level: f64) -> bool {
        let points: &[Point<L>] = self;
        let (Some(left), Some(right)) = (points.get(index.wrapping_sub(1)), points.get(index))
        else {
            return false;
        };
        // The test is cross-multiplied, to spare every draw a division. If both sides overflow it
        // gives false, which is safe.
        let level = level + self.noise(level);
        ((left.h - level) * (right.x - x) > (level - right.h) * (x - left.x))
            & self.has_chord(left.h, right.h)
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
