//! Adding up the claims: how much mass there is, and where.

use ars_engine::seam::{Grid, Point, higher};

use super::claim::Claim;
use super::{Batch, Note, Survey, Surveyed};

/// The weights are measured afresh when the heaviest interval has moved this far from their
/// reference.
const DRIFT: f64 = 25.0;

/// What a pass needs to know of the whole.
pub(super) struct Overview {
    pub highest: f64,
    pub most_doubt: f64,
    pub last: Claim,
}

/// The median, and the distance between the quartiles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub centre: f64,
    pub width: f64,
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// The claim of the interval before the point at `index`, as of the last pass.
    #[inline]
    pub(super) fn claim(&self, index: usize) -> Claim {
        let known = self.points().get(index).and_then(|point| point.local.claim);
        known.unwrap_or_else(|| Claim::before::<M>(self.points(), index))
    }

    /// Brings the claims and the total up to date.
    pub(super) fn weigh(&mut self) -> Overview {
        let (points, cell) = (&mut self.work.hull.points, M::Grid::CELL.ln());
        let last = Claim::before::<M>(points, points.len());
        let weight = |claim: Claim, h: f64, reference: f64| {
            let share = |mass: f64| {
                if mass > reference - 2.0 * DRIFT { (mass - reference).exp() } else { 0.0 }
            };
            share(claim.mass) + if M::Grid::CELL > 0.0 { share(h + cell) } else { 0.0 }
        };
        let (mut highest, mut top, mut most_doubt, mut total) =
            (points[0].bare(), last.mass, f64::NEG_INFINITY, 0.0);
        for index in 0..points.len() {
            let Point { x, h, local: Note { claim, .. } } = points[index];
            let claim = claim.unwrap_or_else(|| {
                let claim = Claim::before::<M>(points, index);
                let note = &mut points.locals_mut()[index].local;
                (note.claim, note.weight) = (Some(claim), weight(claim, h, self.reference));
                claim
            });
            (top, total) = (higher(claim.mass, top), total + points[index].local.weight);
            if h > highest.h {
                highest = Point { x, h, local: () };
            }
            if index > 0 {
                most_doubt = higher(claim.doubt, most_doubt);
            }
        }
        top = top.max(highest.h + cell);
        if !((top - self.reference).abs() < DRIFT) {
            (self.reference, total) = (top, 0.0);
            for Point { h, local, .. } in points.locals_mut() {
                local.weight = local.claim.map_or(0.0, |claim| weight(claim, *h, top));
                total += local.weight;
            }
        }
        self.ln_total =
            self.reference + (total + weight(last, f64::NEG_INFINITY, self.reference)).ln();
        Overview { highest: highest.x, most_doubt, last }
    }

    /// Where the mass is, as of the last pass.
    pub fn spread(&self) -> Spread {
        let (points, mut quartiles) = (self.points(), Batch::new());
        let mut below = 0.0;
        for (index, point) in points.iter().enumerate() {
            let (span, mass) =
                (points.interval_before(index), (self.claim(index).mass - self.ln_total).exp());
            let through = below + mass + M::Grid::CELL * (point.h - self.ln_total).min(0.0).exp();
            while let wanted = 0.25 * (quartiles.len() + 1) as f64
                && wanted < through.min(0.8)
            {
                let is_inside = wanted < below + mass;
                quartiles.push(if is_inside {
                    span.low + span.width() * ((wanted - below) / mass)
                } else {
                    point.x
                });
            }
            below = through;
        }
        quartiles.resize(3, points[points.highest()].x);
        let least = (4.0 * quartiles[1].abs() * f64::EPSILON).max(M::Grid::CELL).max(1e-290);
        Spread { centre: quartiles[1], width: (quartiles[2] - quartiles[0]).max(least) }
    }
}
