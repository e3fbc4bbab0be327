//! What the other crates need of a sampler, and users do not.

use rand::Rng;

use super::settings::Settings;
use super::state::State;
use super::{Sampler, Target};
use crate::Error;
use crate::bounds::{Grid, Method};
use crate::density::{Stake, Support};
use crate::error::invalid_parameter;
use crate::place::Workspace;

/// For plots, samplers of integers and Python. No compatibility promise.
#[doc(hidden)]
impl<T: Target> Sampler<T> {
    /// A sampler that must be started before it draws.
    #[inline]
    pub fn unstarted(target: T) -> Self {
        Self { target, state: State::new() }
    }

    /// Forgets everything, and finds the mass.
    pub fn restart(&mut self, settings: &Settings) -> Result<(), Error> {
        self.state = State::new();
        self.state.start(&mut self.target, settings)
    }

    pub fn target(&self) -> &T {
        &self.target
    }

    pub fn target_mut(&mut self) -> &mut T {
        &mut self.target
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

    /// Each draw is within the range for its index, which an error comes with.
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
        self.state.check_fault()?;
        if !self.state.hull.points.admits(x) {
            return Ok(f64::NEG_INFINITY);
        }
        Ok(self.state.hull.evaluator(&mut self.target).evaluate(x)?.0)
    }

    /// The same at many places in one call, as a density is shown: from just inside at a bound, and
    /// with an odd value as it is, unless there is next to no mass there.
    pub fn peek_all(&mut self, places: &[f64]) -> Result<Vec<f64>, Error> {
        self.state.check_fault()?;
        let hull = &self.state.hull;
        let mut target = hull.evaluator(&mut self.target);
        let (support, peak) = (hull.points.declared, hull.points.peak());
        let inside = |&x: &f64| match x {
            _ if x.is_infinite() || <T::Method as Method>::Grid::CELL > 0.0 => x,
            _ if x == support.low => x.next_up(),
            _ if x == support.high => x.next_down(),
            _ => x,
        };
        let places: Vec<f64> = places.iter().map(inside).collect();
        let values = target.call_any(&support, &places);
        let shown =
            |(x, value): (f64, f64)| match if target.is_density { value.ln() } else { value } {
                _ if x.is_nan() => x,
                h if h.is_nan() && !Stake::matters(hull.upper(x) - peak) => f64::NEG_INFINITY,
                h => h,
            };
        Ok(places.into_iter().zip(values).map(shown).collect())
    }

    /// Refuses a place with rounding noise on the way to it. The walk changes no later draw.
    pub fn check_way_to(&mut self, x: f64) -> Result<(), Error> {
        let mut hull = self.state.hull.emptied();
        Workspace::new(&mut hull, &mut self.target, 0).look_for_horizon(x);
        hull.horizon_from(&[]).law_over(x).map_or(Ok(()), |law| Err(law.refusal()))
    }

    pub fn declared(&self) -> Support {
        self.state.hull.points.declared
    }

    /// It changes when the bounds are mended, which outdates an `Integral`.
    pub fn revision(&self) -> u32 {
        self.state.hull.points.revision
    }

    pub fn envelope(&self) -> envelope::Envelope {
        self.state.hull.current_envelope()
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
