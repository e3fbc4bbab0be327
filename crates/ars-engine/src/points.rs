//! The evaluated points, and the squeeze that they make.

use std::ops::Deref;

use envelope::higher;
use smallvec::SmallVec;

use crate::Error;
use crate::rounding::Noise;
use crate::support::Support;

/// One draw needs more than this less than once in a thousand, on everyday targets.
const INLINE_POINTS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    #[inline]
    pub fn sign(self) -> f64 {
        self.pick(-1.0, 1.0)
    }

    #[inline]
    pub fn opposite(self) -> Self {
        self.pick(Self::Right, Self::Left)
    }

    #[inline]
    pub fn pick<T>(self, left: T, right: T) -> T {
        if self == Self::Left { left } else { right }
    }

    /// The index `count` places to this side; out of range, rather than negative, past the start.
    #[inline]
    pub fn step(self, index: usize, count: usize) -> usize {
        self.pick(index.wrapping_sub(count), index + count)
    }
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Point<L = ()> {
    pub x: f64,
    /// The log-density.
    pub h: f64,
    pub local: L,
}

impl<L> Point<L> {
    #[inline]
    pub fn bare(&self) -> Point {
        Point { x: self.x, h: self.h, local: () }
    }
}

/// Points of finite log-density, in order, with what they have shown of the support and the noise.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Points<L> {
    list: SmallVec<[Point<L>; INLINE_POINTS]>,
    /// The support that the caller gave.
    pub declared: Support,
    /// The declared support, cut back to any place outside the points where the density was zero.
    pub support: Support,
    pub(crate) noise_seen: Noise,
    /// A guess at the target's scale, for use until there are two points.
    pub scale: f64,
}

impl<L> Deref for Points<L> {
    type Target = [Point<L>];

    #[inline]
    fn deref(&self) -> &[Point<L>] {
        &self.list
    }
}

impl<L: Copy> Points<L> {
    #[inline]
    pub(crate) fn new(declared: Support) -> Self {
        let support = declared.within_reach();
        Self { list: SmallVec::new(), declared, support, noise_seen: Noise::EXPECTED, scale: 1.0 }
    }

    /// A copy with only the points within `radius` places of where `x` belongs.
    pub(crate) fn near(&self, x: f64, radius: usize) -> Self {
        let index = self.index_of(x);
        let window = &self[index.saturating_sub(radius)..self.len().min(index + radius)];
        Self { list: SmallVec::from_slice(window), ..*self }
    }

    /// Whether the target may be evaluated at `x`.
    #[inline]
    pub fn admits(&self, x: f64) -> bool {
        self.support.contains(x) && self.declared.contains(x)
    }

    /// The index of the first point at or above `x`.
    #[inline]
    pub fn index_of(&self, x: f64) -> usize {
        self.partition_point(|point| point.x < x)
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, index: usize, point: Point<L>) {
        if index == self.len() { self.list.push(point) } else { self.list.insert(index, point) }
    }

    pub(crate) fn remove(&mut self, index: usize) {
        self.list.remove(index);
    }

    /// The index of the highest point.
    #[inline]
    pub fn highest(&self) -> usize {
        let (mut best, mut peak) = (0, f64::NEG_INFINITY);
        for (index, point) in self.iter().enumerate() {
            if point.h > peak {
                (best, peak) = (index, point.h);
            }
        }
        best
    }

    /// The highest log-density seen.
    #[inline]
    pub fn peak(&self) -> f64 {
        self[self.highest()].h
    }

    /// The index of the last point on this side.
    #[inline]
    pub fn outer(&self, side: Side) -> usize {
        side.pick(0, self.len() - 1)
    }

    /// The points 1, 2, 4, 8… places to this side of `index`, so that a cluster is soon left behind.
    #[inline]
    pub(crate) fn walk(&self, index: usize, side: Side) -> impl Iterator<Item = Point> {
        (0..).map_while(move |power| self.get(side.step(index, 1 << power)).map(Point::bare))
    }

    /// Where the support ends on this side.
    #[inline]
    pub fn end(&self, side: Side) -> f64 {
        side.pick(self.support.low, self.support.high)
    }

    /// The place of the next point on this side of `index`, or else the end of the support.
    #[inline]
    pub fn next_place(&self, index: usize, side: Side) -> f64 {
        self.get(side.step(index, 1)).map_or(self.end(side), |next| next.x)
    }

    /// The distance to [`next_place`](Self::next_place).
    #[inline]
    pub fn reach(&self, index: usize, side: Side) -> f64 {
        (self.next_place(index, side) - self[index].x).abs()
    }

    /// The interval just left of the point at `index`; at `len()`, the right tail.
    pub(crate) fn interval_before(&self, index: usize) -> Support {
        Support {
            low: index.checked_sub(1).map_or(self.support.low, |previous| self[previous].x),
            high: self.get(index).map_or(self.support.high, |point| point.x),
        }
    }

    /// Takes in a zero density at `x`: outside the points it ends the support.
    pub(crate) fn cut(&mut self, x: f64) -> Result<(), Error> {
        match self.index_of(x) {
            _ if self.is_empty() => {}
            0 => self.support.low = self.support.low.max(x),
            index if index == self.len() => self.support.high = self.support.high.min(x),
            index => {
                let hole = Point { x, h: f64::NEG_INFINITY, local: () };
                self.check_triple(self[index - 1].bare(), hole, self[index].bare())?;
            }
        }
        Ok(())
    }

    /// The squeeze at `x`: the chord between its neighbours, lowered by the noise.
    pub(crate) fn squeeze(&self, x: f64) -> f64 {
        let index = self.index_of(x);
        let chord = match (self.get(index.wrapping_sub(1)), self.get(index)) {
            (_, Some(right)) if right.x == x => right.h,
            (Some(left), Some(right)) => chord_at(left.bare(), right.bare(), x),
            _ => return f64::NEG_INFINITY,
        };
        chord - self.noise(chord)
    }

    /// Whether `level` is under the squeeze at `x`, which belongs at `index`.
    #[inline]
    pub(crate) fn is_under_squeeze(&self, index: usize, x: f64, level: f64) -> bool {
        let points: &[Point<L>] = self;
        let (Some(left), Some(right)) = (points.get(index.wrapping_sub(1)), points.get(index))
        else {
            return false;
        };
        // Cross-multiplied, as every draw waits on this. If both sides overflow it gives false.
        let level = level + self.noise(level);
        (left.h - level) * (right.x - x) > (level - right.h) * (x - left.x)
    }

    /// The squeeze's integral from the point at `index` to the next, ÷ exp(level).
    pub(crate) fn squeeze_mass_over(&self, index: usize, level: f64) -> f64 {
        let (left, right) = (&self[index], &self[index + 1]);
        let (top, fall) = (left.h.max(right.h), (left.h - right.h).abs());
        let mean_height = if fall > 0.0 { -(-fall).exp_m1() / fall } else { 1.0 };
        (right.x - left.x) * mean_height * (top - self.noise(top) - level).exp()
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
