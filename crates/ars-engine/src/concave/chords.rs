//! Extending chords, with allowance for the noise that an extension multiplies.

use envelope::higher;

use crate::bounds::noise::{BENEFIT_OF_DOUBT, HIDDEN_NOISE, NO_MASS_DEPTH, Noise};
use crate::bounds::{Point, Points};
use crate::density::Side;

/// A chord is trusted when extended to this many times its length. Farther than that, it is assumed
/// to have the worst tolerated noise. Exactness rests on this, until noise has been seen.
const SAFE_LEVERAGE: f64 = 64.0;
/// `walk` gives this many points one by one, and then skips ever more, so that a large cluster
/// costs little.
const WALK_ALL: usize = 16;

impl<L: Copy> Points<L> {
    /// The points on this side of `index`, nearest first: each of the first few, and then one at
    /// each doubling of the distance.
    pub(super) fn walk(&self, index: usize, side: Side) -> impl Iterator<Item = Point> {
        let next = move |&last: &usize| {
            let (x, adjacent) = (self.get(last)?.x, side.step(last, 1));
            if last.abs_diff(index) < WALK_ALL {
                return Some(adjacent);
            }
            let twice_as_far = self.index_of(x + (x - self[index].x));
            Some(side.pick(twice_as_far.min(last).wrapping_sub(1), twice_as_far.max(adjacent)))
        };
        std::iter::successors(Some(side.step(index, 1)), next)
            .map_while(|other| self.get(other).map(Point::bare))
    }

    /// How fast the target can rise on this side of a point, by extending the chord behind it.
    #[inline(always)]
    pub fn chord_rate(&self, index: usize, side: Side) -> f64 {
        let points: &[Point<L>] = self;
        let to = points[index].bare();
        let next = match points.get(side.step(index, 1)) {
            Some(next) => next.x,
            None => self.end(side),
        };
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

    /// How fast the target can rise on this side of a point, by chords from the points `behind` it,
    /// which come nearest first.
    ///
    /// The chord from the nearest is the tightest. If it is too short to trust, the worst noise is
    /// assumed for it, and the next is tried too.
    pub fn rate_beyond(
        &self,
        index: usize,
        side: Side,
        behind: impl Iterator<Item = Point>,
    ) -> f64 {
        let (to, reach) = (self[index].bare(), self.reach(index, side));
        if side.pick(to.x.next_down(), to.x.next_up()) == self.next_place(index, side) {
            // No float lies between this point and the next, so no new point could ever lower a
            // steep line there. The interval's own chord is used.
            let next = self.get(side.step(index, 1));
            let (rise, beyond) =
                (next.map_or(0.0, |next| next.h - to.h), self.get(side.step(index, 2)));
            // If that chord climbs a wall, lifting it would put it far above the mass at the top.
            // The line that runs down from the top is used instead.
            let is_wall =
                rise > NO_MASS_DEPTH && beyond.is_some_and(|beyond| beyond.h > to.h + rise - 1.0);
            return if is_wall { f64::INFINITY } else { (rise / reach).max(f64::MIN) };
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

    /// The rate of the chord through two points; `None` if extending it as far as `reach` would
    /// multiply hidden noise too much. A chord that falls clearly is always trusted, since it has
    /// no mass far from its point.
    #[inline(always)]
    pub fn trusted_rate(&self, from: Point, to: Point, reach: f64) -> Option<f64> {
        let is_trusted = (to.x - from.x).abs() * SAFE_LEVERAGE >= reach
            || from.h - to.h >= SAFE_LEVERAGE * (HIDDEN_NOISE + 2.0 * self.noise(to.h));
        is_trusted.then(|| self.rate_with_slack(from, to, 0.0))
    }

    #[inline(always)]
    fn rate_with_slack(&self, from: Point, to: Point, slack: f64) -> f64 {
        if self.is_negligible(from.h) && from.h < to.h {
            return f64::INFINITY;
        }
        let rise = to.h - from.h + self.noise(from.h) + self.noise(to.h) + slack;
        higher(rise / (to.x - from.x).abs(), f64::MIN)
    }
}
