use std::ops::Range;

use crate::{clamped, higher, lower};

/// A piece whose log-density falls by less than this is flat to the last bit.
const FLAT_FALL: f64 = f64::EPSILON / 4.0;
/// Above this, `1 − exp(−t)` and `ln(1 − t)` lose at most four bits, and are faster than `exp_m1`
/// and `ln_1p`.
const PLAIN_FORMULA_ABOVE: f64 = 1.0 / 16.0;
/// For |t| below this, exp(−t) is 1 − t to the last bit. That saves an `exp` for pieces whose tops
/// are nearly equal.
const LINEAR_DEPTH: f64 = 1e-8;
/// Widths within this factor of 1 can be multiplied and summed with no risk of overflow.
const MODERATE: f64 = 1e100;

/// An interval on which the log-density is linear.
///
/// The line is anchored at the end where it is highest, so nothing cancels where the mass is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    left: f64,
    right: f64,
    pub(crate) top: f64,
    slope: f64,
    /// 1 − (density at the low end ÷ density at the high end), which is 0 for a flat piece.
    fall: f64,
    /// Mass ÷ exp(top).
    extent: f64,
}

impl Piece {
    /// The piece on `interval` whose log-density has this `slope` and equals `top` at its high end:
    /// the right end if the slope is positive, otherwise the left.
    ///
    /// The low end may be infinite. [`Envelope::new`](crate::Envelope::new) checks the values.
    #[inline(always)]
    pub fn new(interval: Range<f64>, top: f64, slope: f64) -> Self {
        let (left, right) = (interval.start, interval.end);
        let width = right - left;
        let ln_fall = slope.abs() * width;
        let (fall, extent) = if ln_fall == f64::INFINITY {
            (1.0, 1.0 / slope.abs())
        } else if ln_fall > FLAT_FALL {
            let fall = share_within(ln_fall);
            (fall, fall / slope.abs())
        } else {
            (0.0, width)
        };
        Self { left, right, top, slope, fall, extent }
    }

    /// The interval that the piece covers.
    #[inline]
    pub fn interval(&self) -> Range<f64> {
        self.left..self.right
    }

    /// The slope of the log-density.
    #[inline]
    pub fn slope(&self) -> f64 {
        self.slope
    }

    /// The value of the piece's line at `x`, which need not lie in the interval.
    #[inline]
    pub fn ln_density(&self, x: f64) -> f64 {
        if self.slope == 0.0 { self.top } else { self.top + self.slope * (x - self.high_end()) }
    }

    /// The log of the piece's integral.
    pub fn ln_mass(&self) -> f64 {
        self.top + self.extent.ln()
    }

    /// An interval with no mass, which may be endless.
    #[doc(hidden)]
    pub fn gap(interval: Range<f64>) -> Self {
        let (left, right) = (interval.start, interval.end);
        Self { left, right, top: f64::NEG_INFINITY, slope: 0.0, fall: 0.0, extent: 0.0 }
    }

    /// This piece, restricted to `range`, which must overlap it.
    #[doc(hidden)]
    #[inline]
    pub fn part(&self, range: Range<f64>) -> Self {
        let (left, right) = (higher(range.start, self.left), lower(range.end, self.right));
        if self.extent == 0.0 || (left, right) == (self.left, self.right) {
            return Self { left, right, ..*self };
        }
        Self::new(
            left..right,
            self.ln_density(if self.slope > 0.0 { right } else { left }),
            self.slope,
        )
    }

    /// The integral ÷ exp(level).
    #[doc(hidden)]
    #[inline]
    pub fn mass_over(&self, level: f64) -> f64 {
        let (own, factor) = self.split_mass();
        let depth = level - own;
        factor * if depth.abs() < LINEAR_DEPTH { 1.0 - depth } else { (-depth).exp() }
    }

    #[inline]
    fn high_end(&self) -> f64 {
        if self.slope > 0.0 { self.right } else { self.left }
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.left <= self.right
            && self.top < f64::INFINITY
            && self.slope.is_finite()
            && self.high_end().is_finite()
            && self.extent.is_finite()
    }

    /// The mass as `(level, factor)`, meaning exp(level) × factor, with a moderate factor.
    #[inline]
    pub(crate) fn split_mass(&self) -> (f64, f64) {
        if self.extent > 1.0 / MODERATE && self.extent < MODERATE {
            (self.top, self.extent)
        } else if self.extent == 0.0 {
            (f64::NEG_INFINITY, 0.0)
        } else {
            (self.ln_mass(), 1.0)
        }
    }

    /// The place with this share of the piece's mass between it and the high end.
    #[doc(hidden)]
    #[inline]
    pub fn place(&self, share: f64) -> f64 {
        let distance = if self.fall > PLAIN_FORMULA_ABOVE {
            (1.0 - share * self.fall).ln() * (-1.0 / self.slope.abs())
        } else if self.fall == 0.0 {
            share * self.extent
        } else {
            -(-share * self.fall).ln_1p() / self.slope.abs()
        };
        self.away_from_high_end(distance)
    }

    #[inline]
    fn away_from_high_end(&self, distance: f64) -> f64 {
        let x = if self.slope > 0.0 { self.right - distance } else { self.left + distance };
        clamped(x, self.left, self.right)
    }

    /// The place with this share of the piece's mass to its left, accurate for tiny shares too.
    pub(crate) fn quantile(&self, share: f64) -> f64 {
        if self.fall == 0.0 {
            return (self.left + share * self.extent).min(self.right);
        }
        let ln_ratio = if self.slope < 0.0 {
            (-share * self.fall).ln_1p()
        } else if (1.0 - share) * self.fall < 0.5 {
            (-(1.0 - share) * self.fall).ln_1p()
        } else {
            ((self.slope * (self.left - self.right)).exp() + share * self.fall).ln()
        };
        self.away_from_high_end(-ln_ratio / self.slope.abs())
    }

    /// The share of the piece's mass to the left of `x`, which lies in the interval.
    pub(crate) fn cdf(&self, x: f64) -> f64 {
        if x <= self.left {
            return 0.0;
        }
        if self.fall == 0.0 {
            return (x - self.left) / self.extent;
        }
        let from_left = share_within(self.slope.abs() * (x - self.left)) / self.fall;
        if self.slope > 0.0 { from_left * (self.slope * (x - self.right)).exp() } else { from_left }
    }
}

/// 1 − exp(−t): the share of a unit exponential's mass that lies below `t`.
#[inline]
fn share_within(t: f64) -> f64 {
    if t > PLAIN_FORMULA_ABOVE { 1.0 - (-t).exp() } else { -(-t).exp_m1() }
}
