//! The bounds of a quick draw at one place. It has so few points that it tries all their chords,
//! and does not search for the nearest.

use envelope::{higher, lower};

use super::QuickPoint;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::density::TRUSTED_DEPTH;

/// The most by which tolerated noise can move one value against another. A quick draw widens all
/// its bounds by this, so it need not learn the noise. Exactness rests on this.
#[doc(hidden)]
pub const SLACK: f64 = 2.0 * HIDDEN_NOISE;
/// A factor so large that it takes any nonzero difference from 1 beyond every log-density.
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
    /// The bounds from the chords between neighbouring `points`. The first envelope rested on
    /// `sure` points, and there are at least that many.
    #[inline(always)]
    pub fn of_chords(x: f64, points: &[QuickPoint], sure: usize) -> Self {
        let mut bounds = Self { x, lower: f64::NEG_INFINITY, upper: f64::INFINITY };
        // The first envelope's points are never negligible, so they need no cutoff.
        if points.len() == sure {
            (1..sure).for_each(|index| bounds.add_chord(&points[index - 1], &points[index], None));
            return bounds;
        }
        let cutoff = Some(cutoff(points));
        for pair in points.windows(2) {
            bounds.add_chord(&pair[0], &pair[1], cutoff);
        }
        bounds
    }

    /// Tightens the bounds by the line through `a` and `b`. Between those points it is a lower
    /// bound. Beyond them it is an upper bound, with slack that grows as it is extended. If a point
    /// is below the `cutoff`, the line is used only where it has fallen below that point.
    #[inline(always)]
    fn add_chord(&mut self, a: &QuickPoint, b: &QuickPoint, cutoff: Option<f64>) {
        let along = (self.x - a.x) * (b.x - a.x).recip();
        let (line, leverage) = (a.h + along * (b.h - a.h), higher(along, 1.0 - along));
        // Whichever bound does not apply at `x` is moved far away, since a branch here could not be
        // predicted.
        let outside = (leverage - 1.0) * OUT_OF_REACH;
        let slack = cutoff.map_or(SLACK, |cutoff| slack(line, lower(a.h, b.h), cutoff));
        let below = line - higher(outside, slack);
        let above = line + higher(-outside, slack * leverage);
        (self.lower, self.upper) = (higher(below, self.lower), lower(above, self.upper));
    }

    #[inline(always)]
    pub fn hold(&self, h: f64) -> bool {
        (self.lower <= h) & (h <= self.upper)
    }
}

/// The log-density below which one of these `points` is negligible.
#[inline(always)]
#[doc(hidden)]
pub fn cutoff(points: &[QuickPoint]) -> f64 {
    points.iter().fold(f64::MIN, |best, point| higher(point.h, best)) - TRUSTED_DEPTH
}

/// How far a `line` must be moved to be a bound, given the `lowest` value that it rests on. That is
/// `SLACK`, unless the line rises from a negligible value, which a clamp may have raised. It is
/// then moved so far as to have no effect.
#[inline(always)]
#[doc(hidden)]
pub fn slack(line: f64, lowest: f64, cutoff: f64) -> f64 {
    if lowest < lower(line, cutoff) { OUT_OF_REACH } else { SLACK }
}
