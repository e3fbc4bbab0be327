//! Measuring the mass that earlier bounds had missed.

use ars_engine::seam::any_shape::{Grid, Hull, Misplaced, Point};

use crate::survey::{Survey, Surveyed, rounding_in};

impl<M: Surveyed> Survey<'_, '_, M> {
    /// The mass at the new points that is outside the bounds of `before`, by more than `tolerance`
    /// on the log scale.
    pub fn misplaced(&self, before: &Hull<M>, tolerance: f64) -> Misplaced {
        let (mut misplaced, mut most) = (Misplaced::default(), 0.0);
        let (points, mut old) = (self.points(), before.points.iter().peekable());
        for (index, &Point { x, h, .. }) in points.iter().enumerate() {
            if old.next_if(|point| point.x == x).is_some() {
                continue;
            }
            let allowed = h.min(before.upper_as_built(x)).max(before.lower(x));
            let rounding = rounding_in(&before.points, before.points.index_of(x));
            if (h - allowed).abs() > tolerance + rounding {
                let beside = |index: usize| points.get(index).map_or(x, |point| point.x);
                let width = 0.5 * (beside(index + 1) - beside(index.wrapping_sub(1)));
                let share = self.ln_share_between(h, allowed, width).exp();
                misplaced.share = (misplaced.share + share).min(1.0);
                if share > most {
                    (misplaced.x, most) = (x, share);
                }
            }
        }
        misplaced
    }

    /// The log of the share of the mass between two log-densities, across this `width`.
    pub(super) fn ln_share_between(&self, a: f64, b: f64, width: f64) -> f64 {
        let part = -(-(a - b).abs()).exp_m1();
        a.max(b) + (part * width.max(M::Grid::CELL)).ln() - self.ln_total()
    }
}
