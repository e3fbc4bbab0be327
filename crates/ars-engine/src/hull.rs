use std::mem::replace;
use std::ops::Range;

use envelope::{Envelope, lower};

use crate::Error;
use crate::line::{Line, crossing};
use crate::method::Method;
use crate::points::{Point, Points};
use crate::side::Side;
use crate::support::Support;
use crate::target::Evaluator;

/// A tail that falls more slowly than this reaches past the largest float.
const SLOWEST_FALL: f64 = 1e-305;

/// What evaluating the target at one place changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    /// The place was already a point.
    Nothing,
    /// There is a new point at this index.
    Point(usize),
    /// The density is zero, and the support ends sooner than was thought.
    Support,
}

/// The points, with the envelope above them.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Hull<M: Method> {
    pub points: Points<M::Local>,
    /// Above the target, but built from the points of the last `fit`. Rebuilding costs more than
    /// throwing away a few proposals that the newer points rule out, so it is allowed to lag.
    pub(crate) envelope: Envelope,
    /// Whether `envelope` is built from all the points.
    pub(crate) is_fitted: bool,
    /// Proposals thrown away since the last `fit`.
    pub(crate) discards: usize,
}

impl<M: Method> Hull<M> {
    #[inline]
    pub fn new(support: Support) -> Self {
        Self::from_points(Points::new(support))
    }

    #[inline]
    pub(crate) fn from_points(points: Points<M::Local>) -> Self {
        Self { points, envelope: Envelope::empty(), is_fitted: false, discards: 0 }
    }

    /// Evaluates the target at `x`, keeps the point and tests it. The envelope is left as it was.
    pub(crate) fn record(
        &mut self,
        target: &mut Evaluator<'_>,
        x: f64,
    ) -> Result<(f64, Change), Error> {
        self.record_at(target, self.points.index_of(x), x)
    }

    /// The same, for an `x` that is known to belong at `index`.
    #[inline(always)]
    pub(crate) fn record_at(
        &mut self,
        target: &mut Evaluator<'_>,
        index: usize,
        x: f64,
    ) -> Result<(f64, Change), Error> {
        if let Some(known) = self.points.get(index).filter(|point| point.x == x) {
            return Ok((known.h, Change::Nothing));
        }
        let point = M::evaluate(target, &self.points, index, x)?;
        if point.h == f64::NEG_INFINITY {
            return Ok((point.h, self.record_zero(index, point)?));
        }
        self.points.insert(index, point);
        M::check(&mut self.points, index)?;
        Ok((point.h, Change::Point(index)))
    }

    /// Like `record`, for any `x` at all, and gives the log-density alone. Density beyond a place
    /// where the support was cut shows that place to be a hole instead.
    pub fn record_anywhere(&mut self, target: &mut Evaluator<'_>, x: f64) -> Result<f64, Error> {
        if !self.points.declared.can_start_at(x) {
            return Ok(f64::NEG_INFINITY);
        }
        let (h, _) = self.record(target, x)?;
        let Points { support, declared, .. } = &mut self.points;
        if h > f64::NEG_INFINITY && !support.contains(x) {
            let hole = if x <= support.low {
                replace(&mut support.low, declared.within_reach().low)
            } else {
                replace(&mut support.high, declared.within_reach().high)
            };
            self.record(target, hole)?;
        }
        Ok(h)
    }

    #[cold]
    fn record_zero(&mut self, index: usize, point: Point<M::Local>) -> Result<Change, Error> {
        if M::CONCAVE || index == 0 || index == self.points.len() {
            self.points.cut(point.x)?;
            return Ok(Change::Support);
        }
        // Any envelope suits a Metropolis step; one that dips over a hole wastes fewer proposals.
        let h = self.points[index - 1].h.min(self.points[index].h) - 1.0;
        self.points.insert(index, Point { h, ..point });
        Ok(Change::Point(index))
    }

    /// Builds the envelope from the points. If they cannot make one, the old one is left as it was.
    #[inline]
    pub(crate) fn fit(&mut self) {
        let Self { points, envelope, .. } = self;
        (self.is_fitted, self.discards) = (false, 0);
        if points.len() < M::MIN_POINTS {
            return;
        }
        let (last, support) = (points.len() - 1, points.support);
        let mut left = line_at::<M>(points, 0, Side::Left);
        let outermost = line_at::<M>(points, last, Side::Right);
        if is_open(support.low, left.rate) || is_open(support.high, outermost.rate) {
            return;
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
        envelope.weigh();
        self.is_fitted = true;
    }

    /// The envelope that the points make now.
    pub(crate) fn current_envelope(&self) -> Envelope {
        let mut copy = self.clone();
        copy.fit();
        copy.envelope
    }

    /// The envelope's rate of rise beyond the last point on this side.
    pub(crate) fn tail_rate(&self, side: Side) -> f64 {
        M::rate(&self.points, self.points.outer(side), side)
    }

    /// Whether the tail on this side has infinite mass.
    pub(crate) fn is_open(&self, side: Side) -> bool {
        is_open(self.points.end(side), self.tail_rate(side))
    }

    /// The log at `x` of the envelope that the points make now, whether or not it has been built.
    pub(crate) fn upper(&self, x: f64) -> f64 {
        if self.points.admits(x) {
            self.upper_at(self.points.index_of(x), x)
        } else {
            f64::NEG_INFINITY
        }
    }

    /// The same, for an `x` in the support that is known to belong at `index`.
    #[inline]
    pub(crate) fn upper_at(&self, index: usize, x: f64) -> f64 {
        let (points, mut upper) = (&self.points, f64::INFINITY);
        if index > 0 {
            upper = line_at::<M>(points, index - 1, Side::Right).at(x);
        }
        if index < points.len() {
            upper = lower(upper, line_at::<M>(points, index, Side::Left).at(x));
        }
        upper
    }

    /// The log of the envelope that the last proposal came from, whatever was recorded since.
    pub fn proposal_height(&self, x: f64) -> f64 {
        self.envelope.ln_density(x)
    }

    /// The logs of the integrals of the squeeze and the envelope.
    pub(crate) fn ln_masses(&self) -> (f64, f64) {
        let (points, peak) = (&self.points, self.points.peak());
        let low: f64 = (0..points.len() - 1).map(|i| points.squeeze_mass_over(i, peak)).sum();
        (peak + low.ln(), self.current_envelope().ln_mass())
    }
}

#[inline(always)]
fn line_at<M: Method>(points: &Points<M::Local>, index: usize, side: Side) -> Line {
    let Point { x, h, .. } = points[index];
    Line { x, h: h + points.noise(h), rate: M::rate(points, index, side) }
}

/// Covers `span` with the two lines of the point that it holds.
#[inline(always)]
fn push_pieces<M: Method>(envelope: &mut Envelope, left: Line, right: Line, span: Range<f64>) {
    let turn = if M::ONE_LINE { span.start } else { right.x };
    if span.start < turn {
        envelope.push(left.piece(-1.0, span.start, turn));
    }
    if turn < span.end {
        envelope.push(right.piece(1.0, turn, span.end));
    }
}

#[inline]
fn is_open(end: f64, rate: f64) -> bool {
    end.is_infinite() && !(rate < -SLOWEST_FALL)
}
