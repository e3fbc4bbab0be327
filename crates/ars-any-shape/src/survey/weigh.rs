//! Adding up the intervals' estimates: how much mass there is, and where.

use ars_engine::seam::any_shape::{Grid, Point, Segment, higher, pause};

use super::estimate::Estimate;
use super::{Note, Survey, Surveyed};

/// The weights are computed afresh when the log of the heaviest interval's mass has moved this far
/// from their reference.
const DRIFT: f64 = 25.0;

/// What a pass needs to know of all the intervals: the highest point's place, the most mass between
/// any one's bounds, and the right tail's estimate.
pub(crate) struct Overview {
    pub highest: f64,
    pub most_between: f64,
    pub(super) last: Estimate,
}

/// The median, and the distance between the quartiles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub centre: f64,
    pub width: f64,
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// The estimate for the interval before the point at `index`, as of the last pass.
    #[inline]
    pub(super) fn estimate(&self, index: usize) -> Estimate {
        let known = self.points().get(index).and_then(|point| point.local.estimate);
        known.unwrap_or_else(|| Estimate::before::<M>(self.points(), index))
    }

    /// Brings the estimates and the total mass up to date.
    pub fn weigh(&mut self) -> Overview {
        let (points, cell) = (&mut self.work.hull.points, M::Grid::CELL.ln());
        pause(points.len());
        let last = Estimate::before::<M>(points, points.len());
        let weight = |estimate: Estimate, h: f64, reference: f64| {
            let share = |mass: f64| {
                if mass > reference - 2.0 * DRIFT { (mass - reference).exp() } else { 0.0 }
            };
            share(estimate.mass) + if M::Grid::CELL > 0.0 { share(h + cell) } else { 0.0 }
        };
        let (mut highest, mut top, mut most_between, mut total) =
            (points[0].bare(), last.mass, f64::NEG_INFINITY, 0.0);
        for index in 0..points.len() {
            let Point { x, h, local: Note { estimate, .. } } = points[index];
            let estimate = estimate.unwrap_or_else(|| {
                let estimate = Estimate::before::<M>(points, index);
                let note = &mut points.locals_mut()[index].local;
                (note.estimate, note.weight) =
                    (Some(estimate), weight(estimate, h, self.reference));
                estimate
            });
            (top, total) = (higher(estimate.mass, top), total + points[index].local.weight);
            if h > highest.h {
                highest = Point { x, h, local: () };
            }
            if index > 0 {
                most_between = higher(estimate.between, most_between);
            }
        }
        top = top.max(highest.h + cell);
        if !((top - self.reference).abs() < DRIFT) {
            (self.reference, total) = (top, 0.0);
            for Point { h, local, .. } in points.locals_mut() {
                local.weight = local.estimate.map_or(0.0, |estimate| weight(estimate, *h, top));
                total += local.weight;
            }
        }
        self.ln_total =
            self.reference + (total + weight(last, f64::NEG_INFINITY, self.reference)).ln();
        Overview { highest: highest.x, most_between, last }
    }

    /// For each of the sorted `shares`: the ends of the interval that holds that quantile, as of
    /// the last pass, and the share of the interval's own mass that is below it.
    fn locate<const N: usize>(&self, shares: [f64; N]) -> [([Point; 2], f64); N] {
        let (points, mut index, mut below) = (self.points(), 0, 0.0);
        let total: f64 = points.iter().map(|point| point.local.weight).sum();
        shares.map(|share| {
            while index + 1 < points.len() && below + points[index].local.weight < share * total {
                (below, index) = (below + points[index].local.weight, index + 1);
            }
            // On the integers, a point's weight is that of the interval before it and then of its
            // own cell, so `within` can exceed 1.
            let within =
                (share * total - below) / (self.estimate(index).mass - self.reference).exp();
            ([index.saturating_sub(1), index].map(|end| points[end].bare()), within.min(1.0))
        })
    }

    /// The places with these `shares` of the mass below them, by the chords.
    pub fn quantiles<const N: usize>(&self, shares: [f64; N]) -> [f64; N] {
        self.locate(shares).map(|([left, right], within)| {
            let from_top = if left.h < right.h { 1.0 - within } else { within };
            let chord = Segment::between((left.x, left.h), (right.x, right.h));
            chord.map_or(right.x, |chord| chord.piece().place(from_top))
        })
    }

    /// Where the mass is. With none, the width is a guess.
    pub fn spread(&self) -> Spread {
        let [low, centre, high] = (self.locate([0.25, 0.5, 0.75]))
            .map(|([left, right], within)| left.x + (right.x - left.x) * within);
        let width =
            if self.ln_total > f64::NEG_INFINITY { high - low } else { self.points().scale };
        let least = (4.0 * centre.abs() * f64::EPSILON).max(M::Grid::CELL).max(1e-290);
        Spread { centre, width: width.max(least) }
    }
}
