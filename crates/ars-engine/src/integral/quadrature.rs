//! Evaluating a target for its integral, with each value checked against the sampler's bounds.

use ordered_float::OrderedFloat;

use crate::Error;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::density::Stake;
use crate::error::invalid_density;
use crate::place::{Find, Strategy, Workspace};

/// One attempt at the integral. Its log-densities are shifted so that the envelope has a mass of 1.
pub(super) struct Quadrature<'w, 'a, M: Strategy> {
    pub work: &'w mut Workspace<'a, M>,
    /// The envelope's mass is exp(`peak` + `ln_width`). The two are kept apart, as a large peak
    /// would round the other.
    pub peak: f64,
    pub ln_width: f64,
    /// Every (place, log-density) known before the panels, in order. A fit must agree with them
    /// all.
    pub known: Vec<(f64, f64)>,
    pub has_new_horizon: bool,
}

impl<'w, 'a, M: Strategy> Quadrature<'w, 'a, M> {
    pub fn new(work: &'w mut Workspace<'a, M>) -> Self {
        let peak = work.hull.points.peak();
        let ln_width = work.hull.envelope().ln_mass_over(peak);
        let remembered = work.target.remembered();
        let log = |(x, value)| Some((x, work.target.check(x, value, 0.0).ok()?.0));
        let remembered = remembered.into_iter().filter_map(log);
        let points = work.hull.points.iter().map(|point| (point.x, point.h));
        let mut known: Vec<(f64, f64)> =
            points.chain(remembered).map(|(x, h)| (x, h - peak - ln_width)).collect();
        known.sort_by_key(|known| OrderedFloat(known.0));
        known.dedup_by_key(|known| known.0);
        Self { work, peak, ln_width, known, has_new_horizon: false }
    }

    /// Walks to these places, and returns whether that has found a horizon.
    pub fn finds_horizon(&mut self, places: &[f64]) -> bool {
        self.has_new_horizon |= places.iter().any(|&x| self.work.look_for_horizon(x));
        self.has_new_horizon
    }

    /// The known values on `from..=to`.
    pub fn known_on(&self, from: f64, to: f64) -> &[(f64, f64)] {
        let below = self.known.partition_point(|known| known.0 < from);
        &self.known[below..self.known.partition_point(|known| known.0 <= to).max(below)]
    }

    /// The noise that the bounds allow for in this log-density.
    pub fn noise(&self, h: f64) -> f64 {
        self.work.hull.points.noise(h + self.ln_width + self.peak)
    }

    /// The log-densities at these places, in one call. An odd value is NaN.
    pub fn evaluate(&mut self, places: &[f64]) -> Vec<f64> {
        let logs = self.work.target.evaluate_any(&self.work.hull.points.declared, places);
        logs.into_iter().map(|h| h - self.peak - self.ln_width).collect()
    }

    /// As `Hull::stake`, for a shifted log-density.
    fn stake(&self, x: f64, h: f64, width: f64) -> f64 {
        let level = self.peak + self.ln_width;
        self.work.hull.stake(Find { x, h: h + self.ln_width + self.peak, width }) - level
    }

    /// Whether the log-density `h`, across this `width` at `x`, is mass that matters and that the
    /// bounds lack. Far out in a tail that may be rounding noise, so the caller looks for a
    /// horizon.
    pub fn is_new_mass(&self, x: f64, h: f64, width: f64) -> bool {
        h.is_finite() && Stake::matters(self.stake(x, h, width))
    }

    /// Takes the value with the most mass at stake and, if that matters, has the sampler evaluate
    /// it as it would a proposal. Returns whether so much mass was found that the integral must
    /// begin again.
    pub fn judge(
        &mut self,
        places: &[f64],
        logs: &[f64],
        widths: impl Iterator<Item = f64>,
    ) -> Result<bool, Error> {
        let values = places.iter().zip(logs).zip(widths);
        let stakes = values.map(|((&x, &h), width)| (x, h, self.stake(x, h, width)));
        let points = &self.work.hull.points;
        let odd = stakes.filter(|&(x, _, stake)| Stake::matters(stake) && points.admits(x));
        if let Some((x, h, _)) = odd.max_by_key(|value| OrderedFloat(value.2)) {
            let again = M::evaluate_proposal(self.work, points.index_of(x), x)?;
            let change = (again - self.peak - self.ln_width - h).abs();
            if again.is_finite() && !(change <= 2.0 * (HIDDEN_NOISE + self.noise(h.max(0.0)))) {
                let reason =
                    "it gave another value there just before; it must be a function of x alone";
                return Err(invalid_density(Some(x), again, reason));
            }
        }
        Ok(self.work.misplaced.is_large())
    }
}
