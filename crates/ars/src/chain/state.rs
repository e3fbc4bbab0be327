//! Where a chain is, and the work that it has done.

use ars_engine::seam::chains::Support;

use super::horizons::Horizons;

pub(super) type Joint<'a> = dyn FnMut(&[f64]) -> f64 + 'a;

#[derive(Clone)]
pub(super) struct ChainState {
    pub theta: Vec<f64>,
    /// The state at which the closure is evaluated. Between updates it equals `theta`.
    pub trial: Vec<f64>,
    pub supports: Vec<Support>,
    pub horizons: Horizons,
    pub evaluations: u64,
    pub updates: u64,
    pub moves: u64,
}

impl ChainState {
    pub fn new(start: &[f64], supports: Vec<Support>) -> Self {
        Self {
            theta: start.to_vec(),
            trial: start.to_vec(),
            horizons: Horizons::new(start, &supports),
            supports,
            evaluations: 0,
            updates: 0,
            moves: 0,
        }
    }

    /// Resets the trial, which an update that failed or panicked may have left changed.
    pub fn begin_sweep(&mut self) {
        self.trial.copy_from_slice(&self.theta);
    }

    pub fn evaluate(&mut self, function: &mut Joint<'_>) -> f64 {
        self.evaluations += 1;
        self.horizons.evaluate(function, &self.trial)
    }

    /// Walks one coordinate's horizon as far as `x`, with the others as they are in the trial.
    pub fn walk_to(&mut self, function: &mut Joint<'_>, index: usize, x: f64) {
        let mut horizon = *self.horizons.of(index);
        horizon.walk_to(x, &mut |x| {
            self.trial[index] = x;
            self.evaluate(function)
        });
        self.horizons.set(index, horizon);
        self.end_update(index, false);
    }

    /// Ends an update of one coordinate, which takes its trial value or goes back.
    pub fn end_update(&mut self, index: usize, has_moved: bool) {
        if has_moved {
            self.theta[index] = self.trial[index];
        } else {
            self.trial[index] = self.theta[index];
        }
    }

    pub fn sweeps(&self) -> u64 {
        self.updates / self.theta.len() as u64
    }

    pub fn count_updates(&mut self, count: usize, have_moved: bool) {
        self.updates += count as u64;
        self.moves += if have_moved { count as u64 } else { 0 };
    }
}
