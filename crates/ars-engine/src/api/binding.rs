//! A sampler's methods that exist only for the Python binding.

use super::{Sampler, State, Target};
use crate::Error;
use crate::binding::History;

/// No compatibility promise.
#[doc(hidden)]
impl<T: Target> Sampler<T> {
    /// The log-density at many places in one call, for showing to a user. At a bound it is taken
    /// from just inside, and NaN is kept unless there is next to no mass there.
    pub fn peek_all(&mut self, places: &[f64]) -> Result<Vec<f64>, Error> {
        self.state.peek_all(&mut self.target, places)
    }

    /// A count that changes whenever the bounds move outward, which outdates an `Integral`.
    pub fn revision(&self) -> u32 {
        self.state.revision()
    }

    pub fn history(&self) -> History {
        self.state.history()
    }

    /// Judges late finds as if it had made this many draws so far, as it and its copies have.
    pub fn answer_for(&mut self, draws: u64) {
        self.state.answer_for(draws);
    }

    /// Scans as finely as all those draws need, now and from now on. That may change later draws.
    pub fn scan_for_copies(&mut self) -> Result<(), Error> {
        self.state.scan_for_copies(&mut self.target)
    }
}
