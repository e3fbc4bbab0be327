//! A sampler's methods that exist only for the Python binding. Most are as for a density.

use ars_engine::Error;
use ars_engine::seam::integers::{BindingState, History};

use super::axis::IntegerAxis;
use super::masses::Masses;
use super::{DiscreteSampler, LogMass, Shape};

/// No compatibility promise.
#[doc(hidden)]
impl<F: LogMass, S: Shape<State<F>: BindingState<Masses<F, S>>>> DiscreteSampler<F, S> {
    /// The log-masses of many integers in one call, for showing to a user.
    pub fn peek_all(&mut self, integers: &[i64]) -> Result<Vec<f64>, Error> {
        let axis = *self.axis();
        let places: Vec<f64> = integers.iter().map(|&k| axis.place(k)).collect();
        self.0.peek_all(&places).map_err(|error| axis.explain(error))
    }

    /// The first and the last integer, where there is one.
    pub fn support(&self) -> [Option<i64>; 2] {
        let IntegerAxis { ends, is_unbounded, .. } = self.axis();
        [0, 1].map(|end| (!is_unbounded[end]).then_some(ends[end] as i64))
    }

    pub fn revision(&self) -> u32 {
        self.0.revision()
    }

    pub fn fault(&self) -> Option<Error> {
        self.0.fault()
    }

    pub fn history(&self) -> History {
        self.0.history()
    }

    pub fn answer_for(&mut self, draws: u64) {
        self.0.answer_for(draws);
    }

    pub fn scan_for_copies(&mut self) -> Result<(), Error> {
        self.0.scan_for_copies().map_err(|error| self.axis().explain(error))
    }

    /// The place where the cell of `k` begins.
    pub fn place(&self, k: i64) -> f64 {
        self.axis().place(k)
    }
}
