//! What only the Python binding asks of a sampler. No compatibility promise.
//!
//! Python makes a seed's draws from a copy of the sampler as it was set up, so that they repeat.
//! The sampler must still count those draws, since a feature that it finds later may have biased
//! them.

use super::{Sampler, Target};
use crate::Error;
use crate::binding::History;

/// The methods of [`Sampler`] below, on its state. A table has no bounds to mend, so the defaults
/// suit it.
#[doc(hidden)]
pub trait BindingState<T> {
    fn peek_all(&self, target: &mut T, places: &[f64]) -> Result<Vec<f64>, Error>;

    fn revision(&self) -> u32 {
        0
    }

    fn history(&self) -> History {
        History::default()
    }

    fn answer_for(&mut self, _draws: u64) {}

    fn scan_for_copies(&mut self, _: &mut T) -> Result<(), Error> {
        Ok(())
    }
}

#[doc(hidden)]
impl<T: Target<State: BindingState<T>>> Sampler<T> {
    /// The log-density at many places in one call, for showing to a user. At a bound it is taken
    /// from just inside. A NaN is kept, unless there is next to no mass there, when it becomes −∞.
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

    /// Sets the total of the draws that this sampler and its copies have made. A feature that is
    /// found later is judged by how many of those it would have biased.
    pub fn answer_for(&mut self, draws: u64) {
        self.state.answer_for(draws);
    }

    /// Scans as finely as that total of draws needs, now and from now on. That may change later
    /// draws.
    pub fn scan_for_copies(&mut self) -> Result<(), Error> {
        self.state.scan_for_copies(&mut self.target)
    }
}
