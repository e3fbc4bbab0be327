//! The evaluated points.

use std::ops::Deref;

use smallvec::SmallVec;

use crate::Error;
use crate::rounding::Noise;
use crate::side::Side;
use crate::support::Support;

/// One draw needs more than this less than once in a thousand, on everyday targets.
const INLINE_POINTS: usize = 12;
/// A walk skips points after this many, so that a large cluster costs little.
const WALK_ALL: usize = 16;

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
    /// Whether the start from cold is under way, so that the peak may be far above all points.
    pub(crate) is_searching: bool,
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
        Self {
            list: SmallVec::new(),
            declared,
            support,
            noise_seen: Noise::EXPECTED,
            is_searching: false,
            scale: 1.0,
        }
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
        self.list.insert(index, point);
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

    /// The points on this side of `index`, nearest first: each of the first few, and then one at
    /// each doubling of the distance.
    pub(crate) fn walk(&self, index: usize, side: Side) -> impl Iterator<Item = Point> {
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
}
