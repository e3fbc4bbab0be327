//! Noticing that the target has changed, when the log-density at the state is kept between sweeps.
//! The *witness* is an earlier state, which is evaluated again now and then.

use ars_engine::seam::chains::{HIDDEN_NOISE, Support};

use crate::chain::state::{ChainState, Joint};

/// The least and the most sweeps between checks. The number varies, so that a target which changes
/// in a fixed cycle cannot go unseen.
const SWEEPS_BETWEEN_CHECKS: (u64, u64) = (8, 16);

/// A witness's state, its log-density, and the sweeps left before a check.
pub type SavedWitness = (Vec<f64>, f64, u64);

/// An earlier state, with the log-density that it had then.
#[derive(Clone, Default)]
pub struct Witness {
    theta: Vec<f64>,
    value: f64,
    sweeps_left: u64,
}

impl Witness {
    pub fn renew(&mut self, theta: &[f64], value: f64) {
        theta.clone_into(&mut self.theta);
        let (fewest, most) = SWEEPS_BETWEEN_CHECKS;
        // The last digits of a state are as good as random.
        (self.value, self.sweeps_left) = (value, fewest + theta[0].to_bits() % (most - fewest + 1));
    }

    pub fn saved(&self) -> SavedWitness {
        (self.theta.clone(), self.value, self.sweeps_left)
    }

    /// The inverse of `saved`; `None` for numbers that a chain on these `supports` could not have
    /// given.
    pub fn restored(
        (theta, value, sweeps_left): SavedWitness,
        supports: &[Support],
    ) -> Option<Self> {
        let is_inside = theta.len() == supports.len()
            && supports.iter().zip(&theta).all(|(support, &x)| support.can_start_at(x));
        (is_inside && value.is_finite() && sweeps_left <= SWEEPS_BETWEEN_CHECKS.1).then_some(Self {
            theta,
            value,
            sweeps_left,
        })
    }

    pub fn is_due(&self) -> bool {
        self.sweeps_left == 0
    }

    /// Counts a sweep. If a check is then due, evaluates the earlier state again, and returns
    /// whether its log-density has changed.
    pub fn sees_change(&mut self, function: &mut Joint<'_>, state: &mut ChainState) -> bool {
        self.sweeps_left = self.sweeps_left.saturating_sub(1);
        if !self.is_due() {
            return false;
        }
        state.trial.copy_from_slice(&self.theta);
        let value = state.evaluate(function);
        state.trial.copy_from_slice(&state.theta);
        !((value - self.value).abs() < HIDDEN_NOISE)
    }
}
