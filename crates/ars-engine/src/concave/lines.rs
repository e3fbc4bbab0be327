//! The bounds on a concave log-density: lines through the points above, and chords below.

use std::fmt::Debug;
use std::ops::Range;

use envelope::{Envelope, lower};

use crate::Error;
use crate::bounds::{Grid, Line, Method, Point, Points, Segment, crossing, is_open};
use crate::density::{Evaluator, Side};

/// A way to bound a concave log-density from above, by a line on each side of each point.
#[doc(hidden)]
pub trait Concave: Clone + Debug + Send + Sync + 'static {
    /// What the method keeps with a point besides its value: a slope, or nothing.
    type Local: Copy + Debug + Send + Sync;
    type Grid: Grid;

    /// The fewest points that give a line over every interval.
    const POINTS_FOR_LINES: usize;
    /// Whether a point's left and right lines are the same line, as a tangent is, so that one piece
    /// can cover both sides.
    const ONE_LINE: bool = false;

    /// Evaluates the target at `x`, which belongs at `index` among `points`.
    fn evaluate(
        target: &mut Evaluator<'_>,
        points: &Points<Self::Local>,
        index: usize,
        x: f64,
    ) -> Result<Point<Self::Local>, Error>;

    /// The *rate*: how fast the log-density can rise, per unit of distance, going away from a point
    /// on this side. It is negative where it must fall, and +∞ if nothing is known.
    fn rate(points: &Points<Self::Local>, index: usize, side: Side) -> f64;

    /// Tests the point just added at `index` against its neighbours.
    fn check(points: &mut Points<Self::Local>, index: usize) -> Result<(), Error>;
}

impl<M: Concave> Method for M {
    type Local = M::Local;
    type Grid = M::Grid;

    // On the integers one point can be enough, since it may be the whole support.
    const MIN_POINTS: usize = if M::Grid::CELL > 0.0 { 1 } else { M::POINTS_FOR_LINES };

    // Not inlined, so that it can keep the points and their noise in registers.
    #[inline(never)]
    fn cover(points: &Points<M::Local>, envelope: &mut Envelope) -> bool {
        if points.len() < Self::MIN_POINTS {
            return false;
        }
        let (last, support) = (points.len() - 1, points.support);
        let mut left = line_at::<M>(points, 0, Side::Left);
        let outermost = line_at::<M>(points, last, Side::Right);
        if is_open(support.low, left.rate) || is_open(support.high, outermost.rate) {
            return false;
        }
        envelope.clear();
        let mut from = support.low;
        for index in 0..last {
            let right = line_at::<M>(points, index, Side::Right);
            let next = line_at::<M>(points, index + 1, Side::Left);
            let to = crossing(right, next);
            push_pieces::<M>(envelope, left, right, from..to);
            (from, left) = (to, next);
        }
        push_pieces::<M>(envelope, left, outermost, from..support.high);
        true
    }

    #[inline(always)]
    fn upper(points: &Points<M::Local>, index: usize, x: f64) -> f64 {
        let mut upper = f64::INFINITY;
        if index > 0 {
            upper = line_at::<M>(points, index - 1, Side::Right).at(x);
        }
        if index < points.len() {
            upper = lower(upper, line_at::<M>(points, index, Side::Left).at(x));
        }
        upper
    }

    #[inline(always)]
    fn line(points: &Points<M::Local>, index: usize, side: Side) -> Option<Line> {
        (M::Grid::CELL == 0.0).then_some(line_at::<M>(points, index, side))
    }

    #[inline]
    fn squeeze(points: &Points<M::Local>, index: usize) -> Option<Segment> {
        let lowered = |point: &Point<M::Local>| (point.x, point.h - points.noise(point.h));
        let (left, right) = (&points[index], &points[index + 1]);
        points
            .has_chord(left.h, right.h)
            .then(|| Segment::between(lowered(left), lowered(right)))?
    }

    #[inline(always)]
    fn is_under_squeeze(points: &Points<M::Local>, index: usize, x: f64, level: f64) -> bool {
        points.is_under_chord(index, x, level)
    }
}

#[inline(always)]
fn line_at<M: Concave>(points: &Points<M::Local>, index: usize, side: Side) -> Line {
    let Point { x, h, .. } = points[index];
    Line { x, h: h + points.noise(h), rate: M::rate(points, index, side) }
}

/// Covers `span` with the two lines of the point that it holds.
#[inline(always)]
fn push_pieces<M: Concave>(envelope: &mut Envelope, left: Line, right: Line, span: Range<f64>) {
    let turn = if M::ONE_LINE && right.rate < f64::INFINITY { span.start } else { right.x };
    if span.start < turn {
        envelope.push(left.piece(-1.0, span.start, turn));
    }
    if turn < span.end {
        envelope.push(right.piece(1.0, turn, span.end));
    }
}
