use std::fmt;
use std::marker::PhantomData;

use ars_engine::seam::front_door::{
    NonConstant, bound_violated, invalid_density, invalid_parameter, open_unit, rounding_allowance,
    stalled, stats,
};
use rand::Rng;
use rand::distr::Distribution;

use crate::{Error, Stats};

/// The cap on proposals for one draw. At an acceptance rate of 1e−4 it is never reached.
const MAX_PROPOSALS: u64 = 1_000_000;
/// A tight bound may be exceeded by this much on the log scale, besides the values' own rounding.
/// It covers terms up to about 1e6 that cancel inside the closures. Exactness rests on this.
const TOLERANCE: f64 = 1e-9;

/// Von Neumann's accept-reject method, for any target that a proposal covers.
///
/// The target need not be log-concave or normalised, and `T` can be anything, so this works in
/// several dimensions too. A proposal x is accepted with probability target(x) ÷ (k × proposal(x)).
///
/// ```
/// // A half-normal under an Exp(1) proposal: −x²/2 ≤ ½ − x.
/// let mut half_normal =
///     ars::AcceptReject::new(|x: &f64| -0.5 * x * x, rand_distr::Exp1, |x: &f64| -x, 0.5)?;
/// let x = half_normal.sample(&mut rand::rng())?;
/// assert!(x >= 0.0);
/// # Ok::<(), ars::Error>(())
/// ```
#[derive(Clone)]
pub struct AcceptReject<T, F, D, G> {
    ln_target: F,
    proposal: D,
    ln_proposal: G,
    ln_bound: f64,
    proposals: u64,
    draws: u64,
    fault: Option<Error>,
    output: PhantomData<fn() -> T>,
}

impl<T, F, D, G> AcceptReject<T, F, D, G>
where
    F: FnMut(&T) -> f64,
    D: Distribution<T>,
    G: FnMut(&T) -> f64,
{
    /// A sampler for which `ln_target(x) ≤ ln_bound + ln_proposal(x)` everywhere.
    ///
    /// `ln_proposal` is the log-density of `proposal`, up to a constant that `ln_bound` allows for.
    /// `ln_target` may be −∞.
    ///
    /// # Errors
    /// [`InvalidParameter`](Error::InvalidParameter) if `ln_bound` is not finite.
    pub fn new(ln_target: F, proposal: D, ln_proposal: G, ln_bound: f64) -> Result<Self, Error> {
        if !ln_bound.is_finite() {
            let requirement = "it must be finite: the log of a k with target ≤ k × proposal";
            return Err(invalid_parameter("ln_bound", ln_bound, requirement));
        }
        let (proposals, draws, fault, output) = (0, 0, None, PhantomData);
        Ok(Self { ln_target, proposal, ln_proposal, ln_bound, proposals, draws, fault, output })
    }

    /// One draw.
    ///
    /// # Errors
    /// [`BoundViolated`](Error::BoundViolated) if a proposal exceeds the bound by more than 1e−9
    /// plus rounding, or [`InvalidDensity`](Error::InvalidDensity) if a closure returns NaN or the
    /// target +∞; either is then returned for good. [`Stalled`](Error::Stalled) after 1,000,000
    /// proposals.
    pub fn sample<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<T, Error> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let mut highest = f64::NEG_INFINITY;
        for _ in 0..MAX_PROPOSALS {
            let x = self.proposal.sample(&mut NonConstant::new(rng));
            self.proposals += 1;
            let (ln_target, ln_proposal) = ((self.ln_target)(&x), (self.ln_proposal)(&x));
            let ln_ratio = ln_acceptance(ln_target, ln_proposal, self.ln_bound)
                .inspect_err(|error| self.fault = Some(error.clone()))?;
            if open_unit(rng.next_u64()).ln() <= ln_ratio {
                self.draws += 1;
                return Ok(x);
            }
            highest = highest.max(ln_target);
        }
        let advice = "lower `ln_bound`, or use a proposal that is closer to the target";
        Err(stalled(MAX_PROPOSALS, None, highest, advice))
    }

    /// The work done so far. Each proposal is one evaluation.
    pub fn stats(&self) -> Stats {
        stats(self.proposals, self.proposals, self.draws, 0)
    }
}

/// The log of the probability of accepting a proposal with these values.
fn ln_acceptance(ln_target: f64, ln_proposal: f64, ln_bound: f64) -> Result<f64, Error> {
    if !(ln_target < f64::INFINITY) {
        let reason = "the log target must be a number, or −∞ outside its support";
        return Err(invalid_density(None, ln_target, reason));
    }
    if ln_proposal.is_nan() {
        let reason = "the proposal's log-density must be a number wherever the proposal can land";
        return Err(invalid_density(None, ln_proposal, reason));
    }
    if ln_target == f64::NEG_INFINITY {
        return Ok(ln_target);
    }
    let ln_ratio = ln_target - ln_proposal - ln_bound;
    if ln_ratio > TOLERANCE + rounding_allowance(ln_target.abs() + ln_bound.abs()) {
        return Err(bound_violated(ln_target, ln_proposal, ln_bound));
    }
    Ok(ln_ratio)
}

impl<T, F, D, G> fmt::Debug for AcceptReject<T, F, D, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AcceptReject")
            .field("ln_bound", &self.ln_bound)
            .field("proposals", &self.proposals)
            .field("draws", &self.draws)
            .field("fault", &self.fault)
            .finish_non_exhaustive()
    }
}
