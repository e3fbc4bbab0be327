//! Finding a first point with density.

use ars_engine::Error;
use ars_engine::seam::any_shape::{Grid, first_guess, is_overflow, no_mass, trial_places};
use ordered_float::OrderedFloat;

use super::{Batch, Survey, Surveyed};

/// A vectorized target is tried at this many places in one call, so that all the trial places take
/// about 15 calls.
const TRIALS_IN_AN_ARRAY: usize = 256;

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
        // The hints are thinned to half of the cap on points, which leaves the other half for the
        // survey.
        let stride = (2 * hints.len()).div_ceil(self.work.max_points);
        self.add(&hints.iter().copied().step_by(stride).collect::<Batch<f64>>());
        if self.points().peak() > f64::NEG_INFINITY {
            return Ok(());
        }

        let centre = hints[hints.len() - 1];
        let skipped = hints.iter().copied().filter(|_| stride > 1);
        let trials = trial_places(support, centre, scale.max(centre.abs() * 1e-6));
        let mut trials = skipped.chain(trials).map(M::Grid::snap).filter(|&x| support.contains(x));
        let at_once = if self.work.target.is_vectorized() { TRIALS_IN_AN_ARRAY } else { 1 };
        let mut overflow = None;
        while let mut places = trials.by_ref().take(at_once).collect::<Vec<f64>>()
            && !places.is_empty()
        {
            self.keep_new(&mut places);
            let values = self.log_densities_noting(&places, |error| {
                overflow = overflow.take().or(is_overflow(&error).then_some(error));
            });
            let valued = places.into_iter().zip(values).filter(|trial| trial.1.is_finite());
            // The nearest place with density, as trying them one by one would find.
            if let Some((x, h)) = valued.min_by_key(|trial| OrderedFloat((trial.0 - centre).abs()))
            {
                let point = self.point(x, Ok((h, 0.0)));
                self.insert(&[point]);
                return Ok(());
            }
        }
        Err(self
            .odd
            .first()
            .map(|odd| odd.1.clone())
            .or(overflow)
            .unwrap_or_else(|| no_mass(self.work)))
    }
}
