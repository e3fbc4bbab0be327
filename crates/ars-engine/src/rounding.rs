//! How much rounding noise the log-density may have, and how the bounds allow for it.
//!
//! Noise that follows from the size of a value is always allowed for. Noise from terms that have
//! cancelled cannot be read off a value. It is learned from small breaches of concavity, and
//! assumed at its worst wherever a long extension would multiply it.

use envelope::higher;

use crate::points::{Point, Points};
use crate::side::Side;

/// A value is taken to be right to a few units in its last place.
const VALUE_NOISE: f64 = 4.0 * f64::EPSILON;
/// No target can be sampled where its log-density is this large, as floats there are 1/8 apart.
/// Such values come from far up a wall, where `exp` or a power multiplies the rounding error.
const UNRESOLVED: f64 = 1e15;
/// The relative error allowed in those values.
pub(crate) const UNRESOLVED_NOISE: f64 = 1e-12;
/// A long sum or an `exp` can be off by this many times the expected error.
pub(crate) const BENEFIT_OF_DOUBT: f64 = 16.0;
/// This far below the peak there is no mass at all.
pub(crate) const NO_MASS_DEPTH: f64 = 1e3;
/// The largest noise from cancelled terms that is tolerated: terms up to about 1e12.
pub(crate) const HIDDEN_NOISE: f64 = 1e-3;
/// The relative error tolerated in the fall from the peak, which only matters far below it.
pub(crate) const FALL_NOISE: f64 = 1e-6;
/// A secant may be extended to this many times its length before hidden noise is assumed.
const SAFE_LEVERAGE: f64 = 64.0;

/// How far a log-density may be from the concave function behind it. Small breaches of concavity
/// raise it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    /// The part in proportion to the value.
    pub relative: f64,
    /// The part from terms that have cancelled.
    pub hidden: f64,
}

impl Noise {
    pub const EXPECTED: Self = Self { relative: VALUE_NOISE, hidden: VALUE_NOISE };

    #[inline]
    pub fn at(self, h: f64) -> f64 {
        #[cold]
        fn unresolved(relative: f64, h: f64) -> f64 {
            h.abs() * relative * (UNRESOLVED_NOISE / VALUE_NOISE)
        }
        if h.abs() < UNRESOLVED {
            h.abs() * self.relative + self.hidden
        } else {
            unresolved(self.relative, h)
        }
    }
}

/// The error that rounding alone can leave in a comparison of values of this total size.
#[inline]
pub fn rounding_allowance(size: f64) -> f64 {
    4.0 * VALUE_NOISE * size
}

impl<L: Copy> Points<L> {
    #[inline]
    pub(crate) fn noise(&self, h: f64) -> f64 {
        self.noise_seen.at(h)
    }

    /// How fast the target can rise on this side of a point, by extending the chord behind it.
    #[inline(always)]
    pub fn chord_rate(&self, index: usize, side: Side) -> f64 {
        let points: &[Point<L>] = self;
        let to = points[index].bare();
        let next = points.get(side.step(index, 1)).map_or(self.end(side), |next| next.x);
        let reach = (next - to.x) * side.sign();
        let rate = match points.get(side.opposite().step(index, 1)) {
            Some(from) => self.trusted_rate(from.bare(), to, reach),
            None => Some(f64::INFINITY),
        };
        match rate {
            Some(rate) if reach > to.x.abs() * f64::EPSILON => rate,
            _ => self.cautious_chord_rate(index, side),
        }
    }

    #[cold]
    #[inline(never)]
    fn cautious_chord_rate(&self, index: usize, side: Side) -> f64 {
        self.rate_beyond(index, side, self.walk(index, side.opposite()))
    }

    /// The same, given any points `behind` it, nearest first.
    ///
    /// The line from the nearest is the tightest. But if that one is too close to trust, hidden
    /// noise is assumed, and the next is tried as well.
    pub fn rate_beyond(
        &self,
        index: usize,
        side: Side,
        behind: impl Iterator<Item = Point>,
    ) -> f64 {
        let (to, reach) = (self[index].bare(), self.reach(index, side));
        if side.pick(to.x.next_down(), to.x.next_up()) == self.next_place(index, side) {
            // No float lies within reach, so no new point could ever pull a steep line down.
            let next = self.get(side.step(index, 1));
            return next.map_or(0.0, |next| ((next.h - to.h) / reach).max(f64::MIN));
        }
        let mut lowest = f64::INFINITY;
        for from in behind {
            if let Some(rate) = self.trusted_rate(from, to, reach) {
                return lowest.min(rate);
            }
            let worst_noise = HIDDEN_NOISE + BENEFIT_OF_DOUBT * Noise::EXPECTED.at(to.h);
            lowest = lowest.min(self.rate_with_slack(from, to, 2.0 * worst_noise));
        }
        lowest
    }

    /// The rate of the line through two points, unless carrying it as far as `reach` would multiply
    /// hidden noise too much. A falling line matters only until it has fallen by a few units.
    #[inline(always)]
    pub fn trusted_rate(&self, from: Point, to: Point, reach: f64) -> Option<f64> {
        let is_trusted = (to.x - from.x).abs() * SAFE_LEVERAGE >= reach
            || from.h - to.h >= SAFE_LEVERAGE * (HIDDEN_NOISE + 2.0 * self.noise(to.h));
        is_trusted.then(|| self.rate_with_slack(from, to, 0.0))
    }

    #[inline(always)]
    fn rate_with_slack(&self, from: Point, to: Point, slack: f64) -> f64 {
        let rise = to.h - from.h + self.noise(from.h) + self.noise(to.h) + slack;
        higher(rise / (to.x - from.x).abs(), f64::MIN)
    }
}
