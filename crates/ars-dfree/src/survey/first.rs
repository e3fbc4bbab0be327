//! Finding a first point with density.

use ars_engine::Error;
use ars_engine::seam::{Grid, first_guess, no_mass, trial_places};

use super::{Batch, Survey, Surveyed};

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Evaluates the sorted `hints`, and looks further if none of them has any density.
    pub fn find_first(&mut self, hints: &[f64]) -> Result<(), Error> {
        let support = self.points().declared;
        let (guess, scale) = first_guess(support.within_reach());
        let guess = M::Grid::snap(guess);
        self.work.hull.points.scale = scale;
        if hints.is_empty() && !support.can_start_at(guess) {
            return Err(support.invalid());
        }
        let hints = if hints.is_empty() { &[guess] } else { hints };
        // Half of the points are left for the survey.
        let stride = (2 * hints.len()).div_ceil(self.work.max_points);
        self.add(&hints.iter().copied().step_by(stride).collect::<Batch<f64>>());
        if self.points().peak() > f64::NEG_INFINITY {
            return Ok(());
        }

        let centre = hints[hints.len() - 1];
        let skipped = hints.iter().copied().filter(|_| stride > 1);
        for x in skipped.chain(trial_places(support, centre, scale.max(centre.abs() * 1e-6))) {
            let (x, earlier_odd) = (M::Grid::snap(x), self.odd.len());
            let is_known = self.points().iter().any(|point| point.x == x);
            if let Some(point) = (support.contains(x) && !is_known).then(|| self.evaluate(x))
                && point.h > f64::NEG_INFINITY
            {
                self.insert(&[point]);
                return Ok(());
            }
            self.odd.truncate(earlier_odd);
        }
        Err(self.odd.first().map_or_else(|| no_mass(self.work), |odd| odd.1.clone()))
    }
}
