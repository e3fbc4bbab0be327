use std::ops::{Bound, RangeBounds};

use crate::Error;

/// The search stops here, so that distances between points, and tails beyond them, stay finite.
pub const FARTHEST: f64 = 1e300;
/// Points are kept this far from each other and from a bound. Any nearer, slopes overflow and the
/// terms of a formula underflow.
pub const CLOSEST: f64 = 1e-300;
/// The log of the share of the mass that may lie beyond the largest number, and so is never drawn:
/// 1e−9. Exactness rests on this.
pub const OUT_OF_RANGE: f64 = -20.7;

/// An open interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub struct Support {
    pub low: f64,
    pub high: f64,
}

impl Support {
    pub const WHOLE_LINE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    #[inline]
    pub fn new(range: impl RangeBounds<f64>) -> Self {
        let value = |bound: Bound<&f64>, unbounded: f64| match bound {
            Bound::Included(&x) | Bound::Excluded(&x) => x,
            Bound::Unbounded => unbounded,
        };
        Self {
            low: value(range.start_bound(), f64::NEG_INFINITY),
            high: value(range.end_bound(), f64::INFINITY),
        }
    }

    #[inline]
    pub fn contains(&self, x: f64) -> bool {
        self.low < x && x < self.high
    }

    /// Whether `x` is inside, and near enough to 0 to be a starting point.
    #[inline]
    pub fn can_start_at(&self, x: f64) -> bool {
        self.contains(x) && x.abs() <= FARTHEST
    }

    /// Checks that some float lies inside.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        if self.low.next_up() < self.high { Ok(()) } else { Err(self.invalid()) }
    }

    #[cold]
    pub fn invalid(&self) -> Error {
        Error::InvalidSupport { low: self.low, high: self.high, part: None }
    }

    #[cold]
    pub fn invalid_start(&self, x: f64, reason: &'static str) -> Error {
        Error::InvalidStart { x, low: self.low, high: self.high, reason, part: None }
    }

    /// The same interval, with bounds beyond the search's reach taken as infinite.
    #[inline]
    pub fn within_reach(&self) -> Self {
        Self {
            low: if self.low <= -FARTHEST { f64::NEG_INFINITY } else { self.low },
            high: if self.high >= FARTHEST { f64::INFINITY } else { self.high },
        }
    }

    #[inline]
    pub fn width(&self) -> f64 {
        self.high - self.low
    }
}
