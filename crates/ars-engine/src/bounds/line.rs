//! From lines through points to pieces of the envelope, always rounding upward.

use envelope::{Piece, clamped, higher, lower};

use super::noise::{HIDDEN_NOISE, rounding_allowance};
use crate::density::FALL_NOISE;

/// A line that rises by more than this from its point makes a *long climb*. The point is then so
/// far below the peak that its tolerated error, `FALL_NOISE` × its depth, exceeds `HIDDEN_NOISE`.
/// So the line is lifted by that share of its rise.
const LONG_CLIMB: f64 = HIDDEN_NOISE / FALL_NOISE;
/// The lift of a long climb, as used to find a crossing. It is a little more than the true lift, to
/// cover the rounding of the crossing itself.
const LIFT_AT_CROSSING: f64 = 1.001 * FALL_NOISE;
/// Stands in for an envelope of +∞. It is above every log-density, and sums with it stay finite.
const CEILING: f64 = 1e300;
/// A tail that falls more slowly than this reaches past the largest float.
const SLOWEST_FALL: f64 = 1e-305;

/// A half-line that starts at (x, h), and rises by `rate` for each unit of distance. The caller
/// knows whether it runs left or right.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Line {
    pub x: f64,
    pub h: f64,
    pub rate: f64,
}

impl Line {
    /// This line as a piece on `from..to`. `sign` is 1 if it runs to the right, and −1 if to the
    /// left.
    #[inline(always)]
    pub fn piece(self, sign: f64, from: f64, to: f64) -> Piece {
        if !self.rate.is_finite() {
            return Piece::new(from..to, CEILING, 0.0);
        }
        let slope = sign * self.rate;
        let rise = slope * (if slope > 0.0 { to } else { from } - self.x);
        Piece::new(from..to, self.after(rise), slope)
    }

    /// The line's value at `x`, which must be on the side that it runs toward.
    #[inline]
    pub fn at(self, x: f64) -> f64 {
        let rise = self.rate * (x - self.x).abs();
        if rise <= LONG_CLIMB {
            // Rounds upward whether the line rises or falls, with no branch.
            let rounding = rounding_allowance(1.0);
            self.h + higher(rise * (1.0 + rounding), rise * (1.0 - rounding))
        } else if x == self.x {
            self.h
        } else {
            self.after_long_climb(rise)
        }
    }

    #[inline]
    fn after(self, rise: f64) -> f64 {
        if rise <= LONG_CLIMB {
            self.h + rise * (1.0 + rounding_allowance(1.0))
        } else {
            self.after_long_climb(rise)
        }
    }

    #[cold]
    #[inline(never)]
    fn after_long_climb(self, rise: f64) -> f64 {
        lower(self.h + rise * (1.0 + FALL_NOISE), CEILING)
    }
}

/// Where the envelope passes from the line `left`, which runs right, to `right`, which runs left.
/// For tangents this is Gilks and Wild's z_j.
///
/// Each line is a bound on the whole interval, so draws are exact wherever the envelope changes
/// over. Their crossing gives the least mass.
#[inline(always)]
pub fn crossing(left: Line, right: Line) -> f64 {
    let gap = right.x - left.x;
    let (steep, gentle, sign) =
        if left.rate >= right.rate { (left, right, 1.0) } else { (right, left, -1.0) };
    if steep.rate == f64::INFINITY {
        return steep.x;
    }
    if !(steep.rate + gentle.rate > 0.0) {
        return left.x + 0.5 * gap;
    }
    let x = if steep.rate * (gap + steep.x.abs() * FALL_NOISE) > LONG_CLIMB {
        crossing_at_wall(steep, gentle, gap, sign)
    } else {
        steep.x + sign * distance_to_meet(steep, gentle, gap)
    };
    clamped(x, left.x, right.x)
}

/// How far from `steep` the lines meet, when they start `gap` apart.
#[inline]
fn distance_to_meet(steep: Line, gentle: Line, gap: f64) -> f64 {
    clamped((gentle.h - steep.h + gentle.rate * gap) / (steep.rate + gentle.rate), 0.0, gap)
}

/// The crossing beside a *wall*, where the log-density falls by thousands. It uses the lines as
/// they will be lifted, and rounds toward the steep line's point. Otherwise the steep piece could
/// end far above the gentle one, and take all the mass.
#[cold]
fn crossing_at_wall(steep: Line, gentle: Line, gap: f64, sign: f64) -> f64 {
    let lifted = |line: Line, distance: f64| {
        let lift = if line.rate * distance > LONG_CLIMB { LIFT_AT_CROSSING } else { 0.0 };
        Line { rate: line.rate * (1.0 + lift), ..line }
    };
    let distance = distance_to_meet(steep, gentle, gap);
    let distance = distance_to_meet(lifted(steep, distance), lifted(gentle, gap - distance), gap);
    let x = steep.x + sign * distance;
    if sign > 0.0 { x.next_down() } else { x.next_up() }
}

/// Whether a tail that rises at `rate` toward `end` has infinite mass.
#[inline]
pub fn is_open(end: f64, rate: f64) -> bool {
    !(rate < -SLOWEST_FALL) && end.is_infinite()
}
