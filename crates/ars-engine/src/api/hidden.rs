//! What the other crates need of a sampler, and users do not.

use rand::Rng;

use super::{Sampler, State, Target};
use crate::Error;
use crate::density::Support;
use crate::error::invalid_parameter;

/// For plots and samplers of integers. No compatibility promise.
#[doc(hidden)]
impl<T: Target> Sampler<T> {
    #[inline]
    pub fn new(target: T, state: T::State) -> Self {
        Self { target, state }
    }

    pub fn target(&self) -> &T {
        &self.target
    }

    pub fn target_mut(&mut self) -> &mut T {
        &mut self.target
    }

    pub fn state_and_target(&mut self) -> (&mut T::State, &mut T) {
        (&mut self.state, &mut self.target)
    }

    #[inline]
    pub fn fill_with<R: Rng + ?Sized, V>(
        &mut self,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) -> Result<(), Error> {
        self.state.fill(&mut self.target, rng, draws, convert)
    }

    /// Draw i lies in `range_at(i)`. An error carries the failing index.
    pub fn fill_within<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
    ) -> Result<(), (usize, Error)> {
        self.state.fill_within(&mut self.target, rng, range_at, draws)
    }

    /// The log-density at `x`. It is not counted, and changes no later draw.
    pub fn peek(&mut self, x: f64) -> Result<f64, Error> {
        self.state.peek(&mut self.target, x)
    }

    pub fn fault(&self) -> Option<Error> {
        self.state.fault()
    }

    pub fn declared(&self) -> Support {
        self.state.declared()
    }

    pub fn envelope(&self) -> envelope::Envelope {
        self.state.envelope()
    }
}

/// Room for `count` draws, or an error if memory has none.
#[doc(hidden)]
pub fn buffer<V: Clone + Default>(count: usize) -> Result<Vec<V>, Error> {
    let mut draws = Vec::new();
    draws.try_reserve_exact(count).map_err(|_| {
        let requirement = "that many draws do not fit in memory; `fill` a buffer in batches";
        invalid_parameter("sample_n", count as f64, requirement)
    })?;
    draws.resize(count, V::default());
    Ok(draws)
}
