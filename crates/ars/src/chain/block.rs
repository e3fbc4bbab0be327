//! Coordinates that move together, along the columns of their covariance's Cholesky factor.

use ars_engine::seam::Support;
use rand::Rng;

use super::learned::Directions;
use super::update::{Coordinate, Joint, State, Step};
use super::window::{Triangle, Window};
use crate::{Error, WarmStart};

/// A Metropolis step starts at the mean and this many sds each side, as a warm start by chords does.
const START_RADIUS: f64 = 1.2;

/// With θ = mean + factor × z, each direction is one coordinate of z, the whitened state.
#[derive(Clone)]
pub(super) struct Block {
    /// Until there is a factor these move one by one. Then their warm starts are those of z.
    pub members: Vec<Coordinate>,
    is_metropolis: bool,
    mean: Vec<f64>,
    factor: Option<Triangle>,
    whitened: Vec<f64>,
}

impl Block {
    pub fn new(mut members: Vec<Coordinate>) -> Self {
        let (is_metropolis, zeros) =
            (members.iter().any(|member| member.is_metropolis), vec![0.0; members.len()]);
        members.iter_mut().for_each(|member| member.is_metropolis = is_metropolis);
        Self { members, is_metropolis, mean: zeros.clone(), factor: None, whitened: zeros }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Works out z afresh, so that rounding cannot build up.
    pub fn whiten(&mut self, theta: &[f64]) -> &[f64] {
        for ((z, member), mean) in self.whitened.iter_mut().zip(&self.members).zip(&self.mean) {
            *z = theta[member.index] - mean;
        }
        if let Some(factor) = &self.factor {
            factor.solve(&mut self.whitened);
        }
        &self.whitened
    }

    /// Takes new directions from a window of whitened states, unless it shows none that would work.
    pub fn learn(&mut self, window: Window) {
        let Some((shift, change)) = window.mean_and_factor() else { return };
        let (shift, factor) = match &self.factor {
            Some(factor) => (factor.apply(&shift), factor.times(&change)),
            None => (shift, change),
        };
        let mean: Vec<f64> =
            self.mean.iter().zip(shift).map(|(mean, shift)| mean + shift).collect();
        if factor.can_move(&mean) {
            (self.mean, self.factor) = (mean, Some(factor));
            self.members.iter_mut().for_each(|member| member.warm = WarmStart::at(0.0, 1.0));
        }
    }

    pub fn directions(&self) -> Option<Directions> {
        self.factor.as_ref().map(|factor| (self.mean.clone(), factor.0.clone()))
    }

    /// Takes these directions, if they are usable and of this block's size.
    pub fn resume(&mut self, (mean, columns): Directions) -> bool {
        let factor = Triangle(columns);
        let fits = mean.len() == self.len()
            && factor.0.iter().map(Vec::len).eq((1..=self.len()).rev())
            && factor.can_move(&mean);
        if fits {
            (self.mean, self.factor) = (mean, Some(factor));
        }
        fits
    }

    pub fn sweep<R: Rng + ?Sized>(
        &mut self,
        function: &mut Joint<'_>,
        state: &mut State,
        rng: &mut R,
    ) -> Result<(), Error> {
        self.whiten(&state.theta);
        let Some(factor) = &self.factor else {
            return self
                .members
                .iter_mut()
                .try_for_each(|member| member.update(function, state, rng));
        };
        for (first, &current) in self.whitened.iter().enumerate() {
            let mut warm = self.members[first].warm;
            let line =
                Line { members: &self.members[first..], direction: factor.column(first), current };
            let within = line.support(state);
            let starts = starts_within(within);
            let step =
                if self.is_metropolis { Step::Metropolis(&starts) } else { Step::Exact(&mut warm) };
            let mut along = |z: f64| {
                if line.set_trial(state, z) { state.evaluate(function) } else { f64::NEG_INFINITY }
            };
            let next = step.take(&mut along, within, current, rng)?;
            let has_moved = next.is_some_and(|z| line.set_trial(state, z));
            for &Coordinate { index, .. } in line.members {
                if has_moved {
                    state.theta[index] = state.trial[index];
                } else {
                    state.trial[index] = state.theta[index];
                }
            }
            state.count_update(has_moved);
            self.members[first].warm = warm;
        }
        Ok(())
    }
}

/// The line through the state along one direction, on which the state is at `current`.
struct Line<'a> {
    members: &'a [Coordinate],
    direction: &'a [f64],
    current: f64,
}

impl Line<'_> {
    /// Where the bounds cut it.
    fn support(&self, state: &State) -> Support {
        let (mut back, mut ahead) = (f64::NEG_INFINITY, f64::INFINITY);
        for (member, &rate) in self.members.iter().zip(self.direction).filter(|pair| *pair.1 != 0.0)
        {
            let (support, x) = (state.supports[member.index], state.theta[member.index]);
            let (a, b) = ((support.low - x) / rate, (support.high - x) / rate);
            (back, ahead) = (back.max(a.min(b)), ahead.min(a.max(b)));
        }
        let current = self.current;
        Support {
            low: (current + back).min(current.next_down()),
            high: (current + ahead).max(current.next_up()),
        }
    }

    /// Puts the trial at `z`, and says whether that is inside the bounds, rounding included.
    fn set_trial(&self, state: &mut State, z: f64) -> bool {
        let mut is_inside = true;
        for (&Coordinate { index, .. }, rate) in self.members.iter().zip(self.direction) {
            state.trial[index] = state.theta[index] + (z - self.current) * rate;
            is_inside &= state.supports[index].contains(state.trial[index]);
        }
        is_inside
    }
}

/// Three starts around 0, or as near as the bounds allow. They depend on the line alone, not on
/// where the state is on it.
fn starts_within(support: Support) -> [f64; 3] {
    let radius = START_RADIUS.min(support.width() / 3.0);
    let centre = 0f64.max(support.low + 1.25 * radius).min(support.high - 1.25 * radius);
    [centre - radius, centre, centre + radius]
}
