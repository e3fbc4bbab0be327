//! The bounds of a quick draw at one place. It has so few points that it keeps them in no order, and
//! tries the lines through all of them.

use envelope::{higher, lower};

use super::{QuickPoint, Steps};
use crate::bounds::Point;
use crate::bounds::noise::HIDDEN_NOISE;

/// The most by which tolerated noise can move one value against another. A quick draw widens all
/// its bounds by this, so it need not learn the noise. Exactness rests on this.
#[doc(hidden)]
pub const SLACK: f64 = 2.0 * HIDDEN_NOISE;
/// Any difference from 1, times this, is beyond every log-density.
const OUT_OF_REACH: f64 = 1e300;

/// The squeeze and the envelope at `x`, which the papers call l(x) and u(x).
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct BoundsAt {
    pub x: f64,
    pub lower: f64,
    pub upper: f64,
}

impl BoundsAt {
    #[inline(always)]
    pub fn new(x: f64) -> Self {
        Self { x, lower: f64::NEG_INFINITY, upper: f64::INFINITY }
    }

    /// The line through two points is under a concave function between them, and above it beyond
    /// them, where it multiplies their noise.
    #[inline(always)]
    pub fn add_chord<L>(&mut self, a: &Point<L>, b: &Point<L>) {
        let along = (self.x - a.x) * (b.x - a.x).recip();
        let (line, leverage) = (a.h + along * (b.h - a.h), higher(along, 1.0 - along));
        // The bound that does not apply is moved out of reach, since a branch could not be predicted.
        let outside = (leverage - 1.0) * OUT_OF_REACH;
        let below = line - higher(outside, SLACK);
        let above = line + higher(-outside, SLACK * leverage);
        (self.lower, self.upper) = (higher(below, self.lower), lower(above, self.upper));
    }

    /// Takes in a `point`, which is the next after one that is in already.
    #[inline(always)]
    pub(super) fn add_next<M: Steps<N>, const N: usize>(
        &mut self,
        last: &QuickPoint,
        point: &QuickPoint,
    ) {
        self.add_chord(last, point);
        M::add_point(self, point);
    }

    #[inline(always)]
    pub fn hold(&self, h: f64) -> bool {
        (self.lower <= h) & (h <= self.upper)
    }
}
