//! Finding the interval that keeps the envelope loose.

use crate::bounds::{Hull, Point};
use crate::concave::Guide;
use crate::density::{Side, Support};

/// What is at the far end of a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Far {
    Point,
    /// A bound that the caller gave, or infinity.
    Bound,
    /// A place where the density was zero or invalid. The true edge of the mass is somewhere before
    /// it.
    Edge,
}

/// An interval with no point inside, seen from its higher end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    /// The index of the higher end.
    pub index: usize,
    pub near: Point,
    /// The side of `near` that the gap is on.
    pub side: Side,
    pub far_x: f64,
    pub far: Far,
}

impl Gap {
    fn beside<M: Guide>(hull: &Hull<M>, limits: Support, index: usize, side: Side) -> Self {
        let points = &hull.points;
        let near = points[index].bare();
        if let Some(next) = points.get(side.step(index, 1)) {
            if next.h > near.h {
                return Self::beside(hull, limits, side.step(index, 1), side.opposite());
            }
            return Self { index, near, side, far_x: next.x, far: Far::Point };
        }
        let far_x = side.pick(limits.low, limits.high);
        let is_bound = far_x.is_infinite() || !points.declared.contains(far_x);
        Self { index, near, side, far_x, far: if is_bound { Far::Bound } else { Far::Edge } }
    }

    /// The gap under the envelope's heaviest piece, and that piece's median; or, with no envelope
    /// yet, the gap that most needs a point.
    pub fn loosest<M: Guide>(hull: &Hull<M>, limits: Support) -> (Self, Option<f64>) {
        let points = &hull.points;
        let Some(piece) = hull.envelope().heaviest().filter(|_| hull.is_fitted()) else {
            return (Self::without_envelope(hull, limits), None);
        };
        let median = piece.place(0.5);
        let mut index = points.index_of(median);
        // If the median has rounded onto a point, the piece shows which side of it the mass is on.
        let interval = piece.interval();
        if points.get(index).is_some_and(|point| point.x == median)
            && interval.end > median
            && (interval.start == median || piece.slope() > 0.0)
        {
            index += 1;
        }
        let (index, side) = if index == 0 { (0, Side::Left) } else { (index - 1, Side::Right) };
        (Self::beside(hull, limits, index, side), Some(median))
    }

    /// The gap to search when there is no envelope yet: a tail that does not fall, the uphill one
    /// first; or, with too few points, any gap that has room.
    fn without_envelope<M: Guide>(hull: &Hull<M>, limits: Support) -> Self {
        let points = &hull.points;
        let tail = |side: Side| Self::beside(hull, limits, points.outer(side), side);
        let is_left_uphill = hull.tail_rate(Side::Left) > hull.tail_rate(Side::Right);
        let uphill = if is_left_uphill { Side::Left } else { Side::Right };
        let sides = [uphill, uphill.opposite()];
        if let Some(side) = sides.into_iter().find(|&side| hull.is_open(side)) {
            return tail(side);
        }
        for side in sides {
            let gap = tail(side);
            if gap.contains(gap.middle()) {
                return gap;
            }
        }
        Self::beside(hull, limits, 0, Side::Right)
    }

    pub fn width(&self) -> f64 {
        self.distance_to(self.far_x)
    }

    /// The distance from the near end to `x`, which is negative if `x` is on the other side of that
    /// end.
    pub fn distance_to(&self, x: f64) -> f64 {
        (x - self.near.x) * self.side.sign()
    }

    pub fn at(&self, distance: f64) -> f64 {
        self.near.x + self.side.sign() * distance
    }

    pub fn middle(&self) -> f64 {
        self.at(0.5 * self.width())
    }

    pub fn contains(&self, x: f64) -> bool {
        self.distance_to(x) > 0.0 && (self.far_x - x) * self.side.sign() > 0.0
    }
}
