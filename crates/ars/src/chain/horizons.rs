//! A horizon for each coordinate of a chain. Before a block of any shape moves a coordinate farther
//! than it has been, it walks that way to look for rounding noise. Beyond a horizon, the joint
//! density is continued by that horizon's power law.

use ars_engine::seam::chains::{Horizon, Law, SavedHorizon, Side, Support, in_chain};

use super::state::Joint;
use crate::{ChainPart, Error};

#[derive(Clone)]
pub(super) struct Horizons {
    each: Vec<Horizon>,
    /// The horizons that have been found, with their coordinates.
    laws: Vec<(usize, Side, Law)>,
    /// A buffer for a state whose coordinates are moved back to their horizons.
    drawn_back: Vec<f64>,
    /// How many sweeps have ended beyond a horizon, plus how many steps have lost a little mass to
    /// odd values.
    pub doubtful_steps: u64,
}

impl Horizons {
    pub fn new(start: &[f64], supports: &[Support]) -> Self {
        let each = start.iter().zip(supports).map(|(&x, &support)| Horizon::new(x, support, 0.0));
        Self { each: each.collect(), laws: Vec::new(), drawn_back: Vec::new(), doubtful_steps: 0 }
    }

    pub fn of(&self, index: usize) -> &Horizon {
        &self.each[index]
    }

    pub fn set(&mut self, index: usize, horizon: Horizon) {
        self.each[index] = horizon;
        self.laws.retain(|law| law.0 != index);
        let laws = Side::BOTH.into_iter().zip(horizon.laws());
        self.laws.extend(laws.filter_map(|(side, law)| Some((index, side, law?))));
    }

    /// The joint log-density. The closure is not called beyond a horizon.
    pub fn evaluate(&mut self, function: &mut Joint<'_>, theta: &[f64]) -> f64 {
        if self.laws.is_empty() {
            return function(theta);
        }
        theta.clone_into(&mut self.drawn_back);
        let mut rise = 0.0;
        for (index, _, law) in self.laws.iter().filter(|law| law.2.covers(theta[law.0], law.1)) {
            (self.drawn_back[*index], rise) = (law.x, rise + law.rise_to(theta[*index]));
        }
        function(&self.drawn_back) + rise
    }

    /// Counts a sweep that has ended beyond a horizon, and refuses a target that has much mass
    /// there.
    pub fn check(&mut self, theta: &[f64], sweeps: f64) -> Result<(), Error> {
        let beyond = self.laws.iter().find(|law| law.2.covers(theta[law.0], law.1));
        let Some((index, _, law)) = beyond else { return Ok(()) };
        self.doubtful_steps = self.doubtful_steps.saturating_add(1);
        law.check_visits(self.doubtful_steps, sweeps)
            .map_err(|error| in_chain(error, ChainPart::Coordinate(*index)))
    }

    pub fn saved(&self) -> Vec<SavedHorizon> {
        self.each.iter().map(Horizon::saved).collect()
    }

    /// Takes what was saved, unless it does not fit these supports. An empty list changes nothing.
    pub fn restore(&mut self, saved: &[SavedHorizon], supports: &[Support]) -> Option<()> {
        (saved.is_empty() || saved.len() == supports.len()).then_some(())?;
        for (index, (&saved, &support)) in saved.iter().zip(supports).enumerate() {
            self.set(index, Horizon::restored(saved, support)?);
        }
        Some(())
    }
}
