//! How much rounding noise the log-density may have, and how the bounds allow for it.
//!
//! Noise that follows from the size of a value is always allowed for. Noise from terms that have
//! cancelled cannot be read off a value. It is learned from small breaches of concavity, and
//! assumed at its worst wherever a long extension would multiply it.

use crate::points::{Point, Points, Side};

/// A value is taken to be right to a few units in its last place.
const VALUE_NOISE: f64 = 4.0 * f64::EPSILON;
/// No target can be sampled where its log-density is this large, as floats there are 1/8 apart.
/// Such values come from far up a wall, where `exp` or a power multiplies the rounding error.
const UNRESOLVED: f64 = 1e15;
/// The relative error allowed in those values.
const UNRESOLVED_NOISE: f64 = 1e-12;
/// The largest noise from cancelled terms that is tolerated: terms up to about 1e12.
pub(crate) const HIDDEN_NOISE: f64 = 1e-3;
/// The relative error tolerated in the fall from the peak, which only matters far below it.
pub(crate) const FALL_NOISE: f64 = 1e-6;
/// A secant may be extended to this many times its length before hidden noise is assumed.
const SAFE_LEVERAGE: f64 = 64.0;

/// What small breaches of concavity have shown of the noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    /// How many times the expected error it can be.
    pub factor: f64,
    /// What it can be beyond that, whatever the size of the value.
    pub hidden: f64,
}

impl Noise {
    pub const NONE_SEEN: Self = Self { factor: 1.0, hidden: 0.0 };
}

/// The error to expect in a log-density near `h`, from its size alone.
#[inline]
pub(crate) fn value_noise(h: f64) -> f64 {
    (1.0 + h.abs()) * if h.abs() < UNRESOLVED { VALUE_NOISE } else { UNRESOLVED_NOISE }
}

/// The error that rounding alone can leave in a comparison of values of this total size.
#[inline]
pub fn rounding_allowance(size: f64) -> f64 {
    4.0 * VALUE_NOISE * size
}

impl<L: Copy> Points<L> {
    /// How far a log-density near `h` may be from the concave function behind it.
    #[inline]
    pub fn noise(&self, h: f64) -> f64 {
        value_noise(h) * self.noise_seen.factor + self.noise_seen.hidden
    }

    /// How fast the target can rise on this side of a point, given points `behind` it, nearest first.
    ///
    /// The line from the nearest is the tightest. But if that one is too close to trust, hidden
    /// noise is assumed, and the next is tried as well.
    #[inline]
    pub fn rate_beyond(
        &self,
        index: usize,
        side: Side,
        behind: impl Iterator<Item = Point>,
    ) -> f64 {
        let (to, reach) = (self[index], self.reach(index, side));
        if reach <= to.x.abs() * f64::EPSILON
            && side.pick(to.x.next_down(), to.x.next_up()) == self.next_place(index, side)
        {
            // No float lies within reach, so no new point could ever pull a steep line down.
            let next = self.get(side.step(index, 1));
            return next.map_or(0.0, |next| ((next.h - to.h) / reach).max(f64::MIN));
        }
        let mut lowest = f64::INFINITY;
        for from in behind {
            let (length, rise) = ((to.x - from.x).abs(), to.h - from.h);
            let noise = self.noise(from.h) + self.noise(to.h);
            // A falling line matters only until it has fallen by a few units.
            if length * SAFE_LEVERAGE >= reach
                || -rise >= SAFE_LEVERAGE * (HIDDEN_NOISE + noise)
            {
                return ((rise + noise) / length).clamp(f64::MIN, lowest.max(f64::MIN));
            }
            lowest = lowest.min((rise + noise + 2.0 * HIDDEN_NOISE) / length);
        }
        lowest.max(f64::MIN)
    }
}
