//! What a hull can do when its target is log-concave.

use std::mem::replace;

use crate::Error;
use crate::bounds::{Grid, Hull, Point, Points, is_open};
use crate::concave::Concave;
use crate::density::{Bulk, Evaluator, Side, Stake, TRUSTED_DEPTH};

/// An envelope is *tight* if it has at most this many times the squeeze's mass. Rejected proposals
/// then refine it as cheaply as a search would.
pub(crate) const TIGHT: f64 = 12.0;

/// The mass under each bound ÷ the highest density seen. The target's own mass lies between the
/// two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Widths {
    pub squeeze: f64,
    pub envelope: f64,
}

impl<M: Concave> Hull<M> {
    /// Evaluates the target at `x`, adds the point, and tests it for concavity. The envelope is not
    /// rebuilt.
    pub(crate) fn record(&mut self, target: &mut Evaluator<'_>, x: f64) -> Result<f64, Error> {
        let x = M::Grid::snap(x);
        self.record_at(target, self.points.index_of(x), x, usize::MAX)
    }

    /// As `record`, for an `x` that is known to belong at `index`. With `cap` points already, the
    /// new one is tested but not kept.
    #[inline(always)]
    pub(crate) fn record_at(
        &mut self,
        target: &mut Evaluator<'_>,
        index: usize,
        x: f64,
        cap: usize,
    ) -> Result<f64, Error> {
        if let Some(known) = self.points.get(index).filter(|point| point.x == x) {
            return Ok(known.h);
        }
        let point = M::evaluate(target, &self.points, index, x)?;
        if point.h == f64::NEG_INFINITY {
            self.is_fitted = false;
            self.points.cut(x)?;
            return Ok(point.h);
        }
        self.points.insert(index, point);
        let was_fitted = replace(&mut self.is_fitted, false);
        M::check(&mut self.points, index)?;
        if self.points.len() > cap {
            self.points.remove(index);
            self.is_fitted = was_fitted;
        }
        Ok(point.h)
    }

    /// Restores concavity after a violation on `left..=right`. It drops the end that is farther
    /// from the peak, and all the points beyond it. Gives the highest point dropped, or `None` if
    /// that end is the peak itself.
    pub(crate) fn drop_violation(&mut self, left: f64, right: f64) -> Option<Point> {
        let points = &mut self.points;
        let (left, best, right) = (points.nearest(left), points.highest(), points.nearest(right));
        let is_right = left >= best || (right > best && points[right].h < points[left].h);
        let (index, side) = if is_right { (right, Side::Right) } else { (left, Side::Left) };
        self.is_fitted = false;
        (index != best).then(|| points.drop_from(index, side)).flatten()
    }

    /// Tests the value `h` at `x` against its neighbours again, unless that point has been dropped.
    pub(crate) fn check_again(&mut self, x: f64, h: f64) -> Result<(), Error> {
        let index = self.points.index_of(x);
        match self.points.get(index) {
            _ if h == f64::NEG_INFINITY => self.points.cut(x),
            Some(point) if point.x == x => M::check(&mut self.points, index),
            _ => Ok(()),
        }
    }

    /// Raises the cutoff for negligible values, if the peak has risen far above it. Returns whether
    /// that has made any point negligible, in which case the envelope must be rebuilt.
    #[inline]
    pub(crate) fn raise_cutoff(&mut self) -> bool {
        let peak = self.points.peak();
        if Stake::matters(self.points.cutoff - peak) {
            return false;
        }
        let raised = self.points.cutoff..peak - TRUSTED_DEPTH;
        self.points.cutoff = raised.end;
        self.points.iter().any(|point| raised.contains(&point.h))
    }

    /// Where the mass is, as far as the points show.
    pub(crate) fn bulk(&self) -> Bulk {
        let best = &self.points[self.points.highest()];
        let least = self.points.squeeze_width(best.h) + M::Grid::CELL;
        let width = if self.is_tight() { self.width() } else { least };
        let width = if width > 0.0 { width } else { self.points.scale };
        Bulk { mode: best.x, peak: best.h, width }
    }

    /// Restores the declared support on this side, where a zero had cut it short. Gives the zero's
    /// place.
    pub(crate) fn reopen(&mut self, side: Side) -> f64 {
        let Points { support, declared, revision, .. } = &mut self.points;
        (self.is_fitted, *revision) = (false, *revision + 1);
        match side {
            Side::Left => replace(&mut support.low, declared.within_reach().low),
            Side::Right => replace(&mut support.high, declared.within_reach().high),
        }
    }

    /// The envelope's rate of rise beyond the last point on this side.
    pub(crate) fn tail_rate(&self, side: Side) -> f64 {
        M::rate(&self.points, self.points.outer(side), side)
    }

    /// Whether the tail on this side has infinite mass.
    pub(crate) fn is_open(&self, side: Side) -> bool {
        is_open(self.points.end(side), self.tail_rate(side))
    }

    #[inline]
    pub(crate) fn widths(&self) -> Widths {
        let peak = self.points.peak();
        Widths {
            squeeze: self.points.squeeze_width(peak) + M::Grid::CELL,
            envelope: self.envelope.mass_over(peak),
        }
    }

    /// An estimate of the target's mass ÷ its highest density.
    pub fn width(&self) -> f64 {
        let widths = self.widths();
        widths.squeeze.sqrt() * widths.envelope.sqrt()
    }

    /// Whether there is an envelope, and it has at most `TIGHT` times the squeeze's mass.
    pub(crate) fn is_tight(&self) -> bool {
        let Some(widths) = self.is_fitted.then(|| self.widths()) else { return false };
        widths.envelope <= TIGHT * widths.squeeze
    }
}
