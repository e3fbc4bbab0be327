//! The evaluated points.

use std::ops::Deref;

use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::noise::Noise;
use crate::density::{LARGEST_PEAK, Side, Support};

/// Points kept with no allocation. On everyday targets, under one Gibbs draw in a thousand needs
/// more.
const INLINE_POINTS: usize = 12;
/// The shortest stride, as a share of |x|. It changes about the last half of a float's digits.
const SHORTEST_STRIDE: f64 = 1.5e-8;

#[derive(Clone, Copy, Debug, Default)]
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

/// How thoroughly one side has been searched for mass beyond the envelope, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Look {
    None,
    /// A few places beyond a steep tail have been tried.
    SteepTail,
    /// A few places beyond a zero have been tried.
    Brief,
    Full,
}

/// The points in order, which are the papers' T_k, with what they have shown of the support and the
/// noise.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Points<L> {
    list: SmallVec<[Point<L>; INLINE_POINTS]>,
    /// The support that the caller gave.
    pub declared: Support,
    /// The declared support, cut back to any place outside the points where the density was zero.
    pub support: Support,
    pub(crate) noise_seen: Noise,
    /// Log-densities below this are *negligible*: so far below the peak that a clamp may have
    /// raised them. It is −∞ until a search has found the peak.
    pub(crate) cutoff: f64,
    /// Counts the times that the bounds have moved outward. An envelope or a tiling from an earlier
    /// revision may be too low.
    pub(crate) revision: u32,
    /// Whether the start from cold is under way, so that the peak may be far above all points.
    pub(crate) is_searching: bool,
    /// How closely each side has been searched for mass beyond the envelope.
    pub(crate) looked: [Look; 2],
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
            cutoff: f64::NEG_INFINITY,
            revision: 0,
            is_searching: false,
            looked: [Look::None; 2],
            scale: 1.0,
        }
    }

    /// The noise that the bounds allow for in this log-density.
    #[inline]
    pub fn noise(&self, h: f64) -> f64 {
        self.noise_seen.at(h)
    }

    /// Whether this log-density is so low that a fault in it would be passed over. A line that
    /// rises from such a point is then not used as a bound.
    #[inline]
    pub fn is_negligible(&self, h: f64) -> bool {
        h < self.cutoff
    }

    /// Whether the target may be evaluated at `x`.
    #[inline]
    pub fn admits(&self, x: f64) -> bool {
        self.support.contains(x) && self.declared.contains(x)
    }

    /// The index of the first point at or above `x`.
    #[inline]
    pub fn index_of(&self, x: f64) -> usize {
        // Comparisons that do not wait for each other beat a binary search on a few points.
        if self.len() <= INLINE_POINTS {
            self.iter().map(|point| usize::from(point.x < x)).sum()
        } else {
            self.partition_point(|point| point.x < x)
        }
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, index: usize, point: Point<L>) {
        // `SmallVec::insert` is not inlined and calls `memmove`, which costs more than a few moves.
        if self.len() - index > INLINE_POINTS {
            return self.list.insert(index, point);
        }
        // A point is copied field by field, and a blank one is pushed. Loading a whole point just
        // after its fields were stored would stall the processor.
        let Point { x, h, local } = point;
        self.list.push(Point { x: 0.0, h: 0.0, local });
        let list = self.list.as_mut_slice();
        for slot in (index + 1..list.len()).rev() {
            let Point { x, h, local } = list[slot - 1];
            (list[slot].x, list[slot].h, list[slot].local) = (x, h, local);
        }
        (list[index].x, list[index].h, list[index].local) = (x, h, local);
    }

    /// Adds sorted new points, in one pass.
    pub(crate) fn merge(&mut self, new: &[Point<L>]) {
        let mut end = self.len();
        self.list.extend_from_slice(new);
        let list = self.list.as_mut_slice();
        for (before, point) in new.iter().enumerate().rev() {
            while end > 0 && list[end - 1].x > point.x {
                (list[end + before], end) = (list[end - 1], end - 1);
            }
            list[end + before] = *point;
        }
    }

    /// The points, for a method to change their `local` fields. It must not move them.
    #[inline]
    pub fn locals_mut(&mut self) -> &mut [Point<L>] {
        &mut self.list
    }

    pub(crate) fn remove(&mut self, index: usize) {
        self.list.remove(index);
    }

    /// Takes out the points from `index` on.
    pub fn split_off(&mut self, index: usize) -> Vec<Point<L>> {
        self.list.drain(index..).collect()
    }

    /// Appends points that are in order, and beyond all the others.
    pub fn extend(&mut self, points: impl Iterator<Item = Point<L>>) {
        self.list.extend(points);
    }

    pub(crate) fn retain(&mut self, is_kept: impl Fn(&Point<L>) -> bool) {
        self.list.retain(|point| is_kept(point));
    }

    /// Drops the point at `index` and all the points on this side of it, and gives the highest of
    /// those.
    pub(crate) fn drop_from(&mut self, index: usize, side: Side) -> Option<Point> {
        self.revision += 1;
        let range = side.pick(0..index + 1, index..self.len());
        let dropped = self.list.drain(range);
        dropped.map(|point| point.bare()).max_by_key(|point| OrderedFloat(point.h))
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

    /// Whether the peak is so far from 0 that its rounding hides the target's shape.
    pub fn is_swamped(&self) -> bool {
        self.peak().abs() > LARGEST_PEAK
    }

    /// The index of the last point on this side.
    #[inline]
    pub fn outer(&self, side: Side) -> usize {
        side.pick(0, self.len() - 1)
    }

    /// The length of a step outward from `x`, after this many such `steps`, when there is no better
    /// guess. It is 2^`steps` times the span of the points.
    #[inline]
    pub fn stride(&self, x: f64, steps: i32) -> f64 {
        let span = self[self.len() - 1].x - self[0].x;
        let base = if span > 0.0 { span } else { self.scale };
        (base * 2f64.powi(steps)).max(x.abs() * SHORTEST_STRIDE)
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
    pub fn interval_before(&self, index: usize) -> Support {
        Support {
            low: index.checked_sub(1).map_or(self.support.low, |previous| self[previous].x),
            high: self.get(index).map_or(self.support.high, |point| point.x),
        }
    }
}
