//! Ending a survey: judging its invalid values, and any mass beyond the last float.

use ars_engine::Error;
use ars_engine::seam::any_shape::{
    FARTHEST, Grid, NEAR_OVERFLOW, OUT_OF_RANGE, Point, Side, Stake, improper, is_near_underflow,
    rising_tail,
};
use ordered_float::OrderedFloat;

use super::estimate::IntervalKind;
use super::pole::POWER_TOLERANCE;
use super::weigh::Spread;
use super::{Edge, Interval, Survey, Surveyed, valued};

/// Beyond this, x² overflows, so a zero may be the formula's and not the target's.
const SQUARE_OVERFLOWS: f64 = 1e150;
/// A density with a lower log than this is subnormal, and has lost more than half of its digits.
const FEW_DIGITS: f64 = -727.0;
/// A tail's true mass is at most this many times that under its extended chord, for any tail that
/// falls at least as fast as x^(−4/3).
const TAIL_FACTOR: f64 = 4.0;

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Checks a resolved survey, and builds its envelope.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.check_edges()?;
        self.check_odd()?;
        self.odd.clear();
        self.work.hull.fit();
        self.work.require_envelope()
    }

    /// Gives the error of an invalid value that puts mass at stake.
    pub(super) fn check_odd(&self) -> Result<(), Error> {
        let Some(spread) = self.has_odd_values().then(|| self.spread()) else { return Ok(()) };
        let (points, mut lost) = (self.points(), Vec::with_capacity(self.points().len()));
        for run in points.chunk_by(|a, b| a.local.is_odd && b.local.is_odd) {
            let ends = [lost.len(), lost.len() + run.len() - 1];
            let share = run[0].local.is_odd.then(|| self.ln_share_lost(ends, spread));
            lost.resize(ends[1] + 1, share.unwrap_or(f64::NEG_INFINITY));
        }
        self.odd.iter().try_for_each(|(x, error)| {
            let index = points.index_of(*x);
            let is_point = points.get(index).is_some_and(|point| point.x == *x);
            let envelope = if is_point { lost[index] } else { f64::NEG_INFINITY };
            Stake { envelope, value: f64::NEG_INFINITY }.decide(error)
        })
    }

    /// Passes on the `error` that ended a survey, or `Improper` if its cause is a tail that rises
    /// until it overflows.
    #[cold]
    pub fn name_overflow(&self, error: Error) -> Error {
        let (points, Some(horizon)) = (self.points(), self.work.hull.horizon) else { return error };
        let valued = points.iter().filter(|point| point.h.is_finite());
        let nearest = valued.min_by_key(|point| OrderedFloat((point.x - horizon.home()).abs()));
        let overflow = |(side, end): (Side, Option<Point>)| {
            let (end, peak) = (end?, points.peak());
            let is_top = end.h >= peak - 2.0 * points.noise(peak);
            // Toward a bound, only a pole that is steeper than any power counts as such a tail.
            let is_steep = points.is_swamped() && self.has_odd_values();
            (is_top
                && (is_steep || points.end(side).is_infinite())
                && end.h - nearest?.h > NEAR_OVERFLOW)
                .then(|| rising_tail(end.x, end.h, side == Side::Right))
        };
        Side::BOTH.into_iter().zip(self.outermost()).find_map(overflow).unwrap_or(error)
    }

    /// Whether underflow has cut off mass that matters. If the closure takes the log itself, its
    /// lowest value is then exactly the log of a float with few digits.
    pub fn underflows(&self) -> bool {
        let values = self.points().iter().map(|point| point.h).filter(|h| h.is_finite());
        let Some(lowest) = values.min_by_key(|&x| OrderedFloat(x)) else { return false };
        let is_subnormal = lowest < FEW_DIGITS && lowest.exp().ln() == lowest;
        is_near_underflow(self.work)
            || is_subnormal && Stake::matters(lowest - self.points().peak())
    }

    /// The log of the share of the mass that a `run` of odd points would hold, estimated from the
    /// points on both sides. The run is given by its first and last index.
    fn ln_share_lost(&self, run: [usize; 2], spread: Spread) -> f64 {
        let points = self.points();
        let length = points.next_place(run[1], Side::Right) - points.next_place(run[0], Side::Left);
        let from = |side: Side| {
            let index = side.step(run[side as usize], 1);
            let edge = valued(points, index).map(|_| Edge::new(points, index, side.opposite()))?;
            let falling = edge
                .extension
                .filter(|&rate| rate < 0.0)
                .map_or(f64::INFINITY, |rate| -TAIL_FACTOR / rate);
            let scale = (edge.near.x - spread.centre).abs() + spread.width;
            Some(edge.near.h + length.min(falling).min(scale).ln() - self.ln_total)
        };
        let expected = Side::BOTH.into_iter().filter_map(from).fold(f64::NEG_INFINITY, f64::max);
        // The share is capped by the run's length ÷ the target's width. That excuses the top of a
        // pole, whose mass is already counted by its power law.
        expected.min((length / spread.width).ln())
    }

    /// Refuses a pole or a tail that does not integrate, or has too much mass beyond the numbers.
    pub(super) fn check_edges(&self) -> Result<(), Error> {
        let (points, outermost) = (self.points(), self.outermost());
        let is_edge = |&index: &usize| {
            valued(points, index.wrapping_sub(1)).is_some() != valued(points, index).is_some()
        };
        for index in (0..=points.len()).filter(|_| M::Grid::CELL == 0.0).filter(is_edge) {
            let Interval::Edge(edge) = Interval::before(points, index) else { continue };
            let refuse = |reason| Err(improper(edge.near.x, edge.near.h, reason));
            // If the closure overflows before the pole, the edge still has room for points. The
            // pole is then refused only if its power has been measured well.
            if let Some(pole) = edge.pole(points)
                && (self.estimate(index).kind == IntervalKind::Full || pole.error < POWER_TOLERANCE)
                && pole.power + pole.error > 1.0
                && Stake::matters(pole.ln_mass_per_e - self.ln_total)
            {
                return refuse(
                    "it has a pole there that does not integrate, as far as floats can tell; leave \
                     it out with `.support(..)`, or add a proper prior",
                );
            }
            let distance = edge.near.x * edge.side.sign();
            let is_outer =
                outermost[edge.side as usize].is_some_and(|point| point.x == edge.near.x);
            if distance > SQUARE_OVERFLOWS && points.end(edge.side).is_infinite() && is_outer {
                let tail = edge.tail(points, points[points.highest()].x);
                let beyond = tail.ln_mass_per_e - (tail.power - 1.0).max(0.0).ln();
                if (distance >= FARTHEST || tail.power > 0.5)
                    && beyond > self.ln_total + OUT_OF_RANGE
                {
                    return refuse(
                        "its tail falls so slowly that more than 1e−9 of the mass is beyond the \
                         largest number; if it is proper, sample ln x instead; otherwise declare \
                         the support with `.support(..)`, or add a proper prior",
                    );
                }
            }
        }
        Ok(())
    }
}
