//! The evidence on invalid values, and on mass that lies beyond the numbers.

use ars_engine::Error;
use ars_engine::seam::{FARTHEST, Grid, Side, Stake, improper, is_near_underflow};

use super::claim::Kind;
use super::pole::POWER_TOLERANCE;
use super::weigh::Spread;
use super::{Edge, Interval, Survey, Surveyed, valued};

/// The log of the share of the mass that may lie beyond the largest number: 1e−9.
pub(crate) const OUT_OF_RANGE: f64 = -20.7;
/// Beyond this, x² overflows, so a zero may be the formula's and not the target's.
const SQUARE_OVERFLOWS: f64 = 1e150;
/// A density with a lower log than this is subnormal, and has lost more than half of its digits.
const FEW_DIGITS: f64 = -727.0;
/// A tail's mass is within this many times what its extension shows, for powers from 1⅓ up.
const TAIL_FACTOR: f64 = 4.0;

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Checks a resolved survey, and builds its envelope.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.check_edges()?;
        if self.has_odd_values() {
            let spread = self.spread();
            for (x, error) in std::mem::take(&mut self.odd) {
                Stake { envelope: self.ln_share_lost(x, spread), value: f64::NEG_INFINITY }
                    .decide(&error)?;
            }
        }
        self.work.hull.fit();
        self.work.require_envelope()
    }

    /// Whether underflow has cut off mass that matters. If the closure takes the log itself, its
    /// lowest value is then exactly the log of a float with few digits.
    pub fn underflows(&self) -> bool {
        let values = self.points().iter().map(|point| point.h).filter(|h| h.is_finite());
        let Some(lowest) = values.min_by(f64::total_cmp) else { return false };
        let is_subnormal = lowest < FEW_DIGITS && lowest.exp().ln() == lowest;
        is_near_underflow(self.work)
            || is_subnormal && Stake::matters(lowest - self.points().peak())
    }

    /// The mass that the neighbours would lead one to expect in the run of odd values around `x`.
    fn ln_share_lost(&self, x: f64, spread: Spread) -> f64 {
        let (points, index) = (self.points(), self.points().index_of(x));
        if points.get(index).is_none_or(|point| point.x != x) {
            return f64::NEG_INFINITY;
        }
        let is_odd = |index: &usize| points.get(*index).is_some_and(|point| point.local.is_odd);
        let run = Side::BOTH.map(|side| {
            (0..).map(|count| side.step(index, count)).take_while(is_odd).last().unwrap_or(index)
        });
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
        // The mass of a pole that is only a few floats wide is accounted for by its power.
        expected.min((length / spread.width).ln())
    }

    /// Refuses a pole or a tail that does not integrate, or has too much mass beyond the numbers.
    pub(super) fn check_edges(&self) -> Result<(), Error> {
        let points = self.points();
        let is_edge = |&index: &usize| {
            valued(points, index.wrapping_sub(1)).is_some() != valued(points, index).is_some()
        };
        for index in (0..=points.len()).filter(|_| M::Grid::CELL == 0.0).filter(is_edge) {
            let Interval::Edge(edge) = Interval::before(points, index) else { continue };
            let refuse = |reason| Err(improper(edge.near.x, edge.near.h, reason));
            // An edge has room left if the closure overflows on the way, and then has to be clear.
            if let Some(pole) = edge.pole(points)
                && (self.claim(index).kind == Kind::Full || pole.error < POWER_TOLERANCE)
                && pole.power + pole.error > 1.0
                && Stake::matters(pole.ln_mass_per_e - self.ln_total)
            {
                return refuse(
                    "it has a pole there that does not integrate, as far as floats can tell; leave \
                     it out with `.support(..)`, or add a proper prior",
                );
            }
            let distance = edge.near.x * edge.side.sign();
            if distance > SQUARE_OVERFLOWS && points.end(edge.side).is_infinite() {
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
