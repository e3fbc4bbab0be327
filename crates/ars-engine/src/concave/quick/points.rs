//! Placing the first points of a quick draw.

use crate::bounds::{Floats, Point};
use crate::concave::Guess;
use crate::place::{LARGEST, QuickDraw, WarmStart};

/// With a scale in this range, no product of a quick draw overflows or underflows.
const SCALES: (f64, f64) = (1e-140, 1e140);

impl QuickDraw<'_> {
    /// Where to place points up to `radius` scales from their centre, if that leaves a quick
    /// draw enough digits. They are then inside the support. An unset warm start or a bad support
    /// gives `None`.
    #[inline(always)]
    pub fn guess(&self, warm: WarmStart, radius: f64) -> Option<Guess> {
        let guess = Guess::new::<Floats>(warm, self.support, radius);
        let Guess { centre, scale, .. } = guess;
        (SCALES.0 < scale && scale < SCALES.1 && centre.abs() < LARGEST * scale).then_some(guess)
    }

    /// A point within `range` scales of the guess: one of those `known` if it can be, and otherwise a
    /// new one at `offset`.
    #[inline(always)]
    pub fn point_for<const N: usize>(
        &mut self,
        guess: Guess,
        (range, offset): ([f64; 2], f64),
        known: [Point<f64>; N],
    ) -> Option<Point<f64>> {
        for point in known {
            if guess.is_between(point.x, range) {
                return Some(point);
            }
        }
        self.evaluate(guess.place(offset))
    }
}
