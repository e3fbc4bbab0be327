use std::mem::replace;

use envelope::{Envelope, Piece};
use smallvec::SmallVec;

use crate::Error;
use crate::line::{Line, crossing};
use crate::method::Method;
use crate::points::{Point, Points, Side};
use crate::rounding::Noise;
use crate::support::{FARTHEST, Support};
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
    /// One or two pieces for each point, some of them empty. Meaningful only while `is_fitted`.
    pub(crate) envelope: Envelope,
    pub(crate) is_fitted: bool,
    /// The noise that the envelope allows for.
    fitted_noise: Noise,
}

impl<M: Method> Hull<M> {
    const PIECES_PER_POINT: usize = if M::ONE_LINE { 1 } else { 2 };

    #[inline]
    pub fn new(support: Support) -> Self {
        Self::from_points(Points::new(support))
    }

    #[inline]
    pub(crate) fn from_points(points: Points<M::Local>) -> Self {
        Self {
            points,
            envelope: Envelope::empty(),
            is_fitted: false,
            fitted_noise: Noise::NONE_SEEN,
        }
    }

    /// Evaluates the target at `x`, keeps the point and tests it. The envelope is left as it was.
    #[inline]
    pub(crate) fn record(
        &mut self,
        target: &mut Evaluator<'_>,
        x: f64,
    ) -> Result<(f64, Change), Error> {
        let index = self.points.index_of(x);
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
        if !(self.points.declared.contains(x) && x.abs() <= FARTHEST) {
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

    /// Brings the envelope up to date with one change.
    pub(crate) fn update(&mut self, change: Change) {
        let is_local = self.is_fitted
            && self.fitted_noise == self.points.noise_seen
            && self.points.len() > 2 * M::INFLUENCE + 1;
        match change {
            Change::Nothing => {}
            Change::Point(index) if is_local => self.fit_around(index),
            _ => self.fit(),
        }
    }

    /// Builds the envelope, if the points can make one.
    #[inline]
    pub fn fit(&mut self) {
        let Self { points, envelope, .. } = self;
        envelope.clear();
        self.is_fitted = points.len() >= M::MIN_POINTS
            && Self::make_pieces(points, 0, points.len() - 1, points.support, |piece| {
                envelope.push(piece);
            });
        if self.is_fitted {
            envelope.weigh();
            self.fitted_noise = points.noise_seen;
        }
    }

    /// Rebuilds only the pieces that the new point at `index` can change.
    fn fit_around(&mut self, index: usize) {
        let first = index.saturating_sub(M::INFLUENCE);
        let last = (index + M::INFLUENCE).min(self.points.len() - 1);
        let old = first * Self::PIECES_PER_POINT..last * Self::PIECES_PER_POINT;
        let span = Support {
            low: self.envelope.piece(old.start).interval().start,
            high: self.envelope.piece(old.end - 1).interval().end,
        };
        let mut new = SmallVec::<[Piece; 10]>::new();
        self.is_fitted = Self::make_pieces(&self.points, first, last, span, |p| new.push(p));
        if self.is_fitted {
            self.envelope.splice(old, &new);
        }
    }

    /// Covers `span` with the pieces of points `first..=last`; false if a tail has infinite mass.
    #[inline]
    fn make_pieces(
        points: &Points<M::Local>,
        first: usize,
        last: usize,
        span: Support,
        mut emit: impl FnMut(Piece),
    ) -> bool {
        let lines = |index: usize| {
            let (Point { x, h, .. }, rates) = (points[index], M::rates(points, index));
            let h = h + points.noise(h);
            (Line { x, h, rate: rates.left }, Line { x, h, rate: rates.right })
        };
        let (mut left, mut right) = lines(first);
        if is_open(span.low, left.rate) {
            return false;
        }
        let mut from = span.low;
        for index in first..=last {
            let next = if index < last { lines(index + 1) } else { (left, right) };
            let to = if index < last { crossing(right, next.0) } else { span.high };
            if M::ONE_LINE {
                emit(right.piece(1.0, from, to));
            } else {
                emit(left.piece(-1.0, from, left.x));
                emit(right.piece(1.0, right.x, to));
            }
            (from, (left, right)) = (to, next);
        }
        !is_open(span.high, right.rate)
    }

    /// The envelope's rate of rise beyond the last point on this side.
    pub(crate) fn tail_rate(&self, side: Side) -> f64 {
        let rates = M::rates(&self.points, self.points.outer(side));
        side.pick(rates.left, rates.right)
    }

    /// Whether the tail on this side has infinite mass.
    pub(crate) fn is_open(&self, side: Side) -> bool {
        is_open(self.points.end(side), self.tail_rate(side))
    }

    /// The log of the envelope at `x`.
    pub fn upper(&self, x: f64) -> f64 {
        if !self.points.declared.contains(x) {
            return f64::NEG_INFINITY;
        }
        match self.points.get(self.points.index_of(x)) {
            Some(point) if point.x == x => point.h + self.points.noise(point.h),
            _ => self.envelope.ln_density(x),
        }
    }

    /// The log of the envelope that the last proposal came from, whatever was recorded since.
    pub fn proposal_height(&self, x: f64) -> f64 {
        self.envelope.ln_density(x)
    }

    /// The logs of the integrals of the squeeze and the envelope.
    pub(crate) fn ln_masses(&self) -> (f64, f64) {
        let (points, peak) = (&self.points, self.points.peak());
        let low: f64 = (0..points.len() - 1).map(|i| points.squeeze_mass_over(i, peak)).sum();
        (peak + low.ln(), self.envelope.ln_mass())
    }
}

#[inline]
fn is_open(end: f64, rate: f64) -> bool {
    end.is_infinite() && !(rate < -SLOWEST_FALL)
}
