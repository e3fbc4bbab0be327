//! The target on the axes' scales, at trial places along a path from the state.

use ars_engine::seam::chains::{
    Cliff, FARTHEST, invalid_density, is_at_bound, is_cliff_due, judge_odd_value,
};

use crate::chain::frame::BlockAxis;
use crate::chain::state::{ChainState, Joint};
use crate::{ChainPart, Error};

/// The place at t is offset from the state by the two vectors, weighted by `weights(t)`. Both
/// weights are 0 at t = 0.
pub(super) struct Path<'a> {
    pub axes: &'a [BlockAxis],
    pub vectors: [&'a [f64]; 2],
    pub weights: &'a dyn Fn(f64) -> [f64; 2],
}

pub(super) fn ln_jacobian(axes: &[BlockAxis], theta: &[f64]) -> f64 {
    axes.iter().map(|axis| axis.ln_jacobian(theta[axis.index])).sum()
}

pub(super) struct Walker<'a, 'f> {
    pub function: &'a mut Joint<'f>,
    pub state: &'a mut ChainState,
    axes: &'a [BlockAxis],
    /// The log-density at the state, with the axes' Jacobian.
    pub value: f64,
    /// The log-density at the last trial, with the Jacobian.
    trial_value: f64,
    /// During a warm-up, odd values are passed over, since it makes no draws and may be far from
    /// the mass. The exception is a log-density that has climbed until it is about to overflow.
    is_warming_up: bool,
    /// Whether the next cliff that is met is to be checked.
    checks_cliff: bool,
}

impl<'a, 'f> Walker<'a, 'f> {
    /// Evaluates the target at the state, unless its `value` is given.
    pub fn new(
        function: &'a mut Joint<'f>,
        state: &'a mut ChainState,
        axes: &'a [BlockAxis],
        value: Option<f64>,
        is_warming_up: bool,
    ) -> Result<Self, Error> {
        let checks_cliff = !is_warming_up && is_cliff_due(state.sweeps());
        let mut walker = Self {
            function,
            state,
            axes,
            value: 0.0,
            trial_value: 0.0,
            is_warming_up,
            checks_cliff,
        };
        walker.value = value.unwrap_or_else(|| walker.evaluate());
        if walker.value.is_finite() {
            return Ok(walker);
        }
        let reason = "the joint log-density was finite at the chain's state before, so the target \
                      has changed; keep its density positive there";
        Err(invalid_density(None, walker.value, reason))
    }

    fn evaluate(&mut self) -> f64 {
        self.state.evaluate(self.function) + self.ln_jacobian()
    }

    /// The log of the axes' Jacobian at the trial.
    pub fn ln_jacobian(&self) -> f64 {
        ln_jacobian(self.axes, &self.state.trial)
    }

    /// Puts the trial at `t`, and gives the log-density there less that at the state.
    fn visit(&mut self, path: &Path<'_>, t: f64) -> f64 {
        let ([a, b], [first, second]) = ((path.weights)(t), path.vectors);
        let ChainState { theta, trial, supports, .. } = &mut *self.state;
        let (mut is_inside, mut has_moved) = (true, false);
        for ((axis, first), second) in path.axes.iter().zip(first).zip(second) {
            let x = axis.shift(theta[axis.index], a * first + b * second);
            is_inside &= supports[axis.index].can_start_at(x);
            has_moved |= x != theta[axis.index];
            trial[axis.index] = x;
        }
        self.trial_value = match (is_inside, has_moved) {
            (false, _) => f64::NEG_INFINITY,
            (true, false) => self.value,
            (true, true) => self.evaluate(),
        };
        self.trial_value - self.value
    }

    /// Whether the place at `t` is in the slice, which takes a rise of `needed`. Before it gives
    /// true or an error, it walks each coordinate that far to check for rounding noise.
    pub fn clears(&mut self, path: &Path<'_>, t: f64, needed: f64) -> Result<bool, Error> {
        // Far out in q, `needed` can overflow to −∞. It is kept finite, or a place with no density
        // would be in the slice.
        let needed = needed.clamp(f64::MIN, f64::INFINITY);
        let mut outcome = self.rise(path, t).map(|rise| rise >= needed);
        for &BlockAxis { index, .. } in path.axes {
            let x = self.state.trial[index];
            if outcome == Ok(false) {
                break;
            } else if !self.state.horizons.of(index).is_walked_to(x) {
                self.end_step(path, false);
                self.state.walk_to(self.function, index, x);
                outcome = self.rise(path, t).map(|rise| rise >= needed);
            }
        }
        outcome
    }

    /// As [`visit`](Self::visit), but NaN and +∞ count as no density. They are an error if the
    /// density still matters where the path runs into them.
    fn rise(&mut self, path: &Path<'_>, t: f64) -> Result<f64, Error> {
        let rise = self.visit(path, t);
        let outcome = match rise {
            f64::NEG_INFINITY if self.checks_cliff && self.is_inside(path) => {
                self.check_cliff(path)
            }
            ..f64::INFINITY => return Ok(rise),
            _ if self.is_at_bound(path) => Ok(()),
            _ if self.is_warming_up && self.value <= FARTHEST => Ok(()),
            _ => self.judge(path, t, rise),
        };
        outcome.map(|()| f64::NEG_INFINITY).map_err(|error| self.locate(error, path, t))
    }

    #[cold]
    fn judge(&mut self, path: &Path<'_>, t: f64, odd: f64) -> Result<(), Error> {
        let (sweeps, mut doubtful) = (self.state.sweeps(), self.state.horizons.doubtful_steps);
        let outcome =
            judge_odd_value(&mut |t| self.visit(path, t), t, None, odd, (&mut doubtful, sweeps));
        self.state.horizons.doubtful_steps = doubtful;
        outcome
    }

    fn is_inside(&self, path: &Path<'_>) -> bool {
        let ChainState { supports, trial, .. } = &*self.state;
        path.axes.iter().all(|axis| supports[axis.index].can_start_at(trial[axis.index]))
    }

    fn is_at_bound(&self, path: &Path<'_>) -> bool {
        let ChainState { supports, trial, .. } = &*self.state;
        path.axes.iter().any(|axis| is_at_bound(supports[axis.index], trial[axis.index]))
    }

    /// Checks the cliff between the state and the trial. It follows the straight line between them
    /// in the user's own coordinates.
    #[cold]
    fn check_cliff(&mut self, path: &Path<'_>) -> Result<(), Error> {
        let (goal, jacobian) =
            (self.state.trial.clone(), ln_jacobian(self.axes, &self.state.theta));
        let current = (0.0, self.value - jacobian);
        let mut along = |share: f64| {
            let ChainState { theta, trial, .. } = &mut *self.state;
            for &BlockAxis { index, .. } in path.axes {
                trial[index] = theta[index] + share * (goal[index] - theta[index]);
            }
            if self.is_inside(path) { self.state.evaluate(self.function) } else { f64::NAN }
        };
        let outcome = Cliff::seen_from(&mut along, current, 1.0).check();
        // After an error, `clears` walks to the trial and tries it again, so the check must be made
        // again too.
        self.checks_cliff = outcome.is_err();
        self.state.trial.copy_from_slice(&goal);
        outcome
    }

    /// Adds a place to the `error` of the trial at `t`. The coordinates move from the state to the
    /// trial one by one, and the first that leaves no finite log-density is named.
    #[cold]
    fn locate(&mut self, error: Error, path: &Path<'_>, t: f64) -> Error {
        self.visit(path, t);
        let goal = self.state.trial.clone();
        self.end_step(path, false);
        let indices = path.axes.iter().map(|axis| axis.index);
        let at_fault = indices.clone().find(|&index| {
            self.state.trial[index] = goal[index];
            !self.state.evaluate(self.function).is_finite()
        });
        let index = at_fault.unwrap_or(path.axes[0].index);
        at_coordinate(error, index, goal[index])
    }

    /// Ends a step on this path, at the last trial or where it began.
    pub fn end_step(&mut self, path: &Path<'_>, has_moved: bool) {
        path.axes.iter().for_each(|axis| self.state.end_update(axis.index, has_moved));
        if has_moved {
            self.value = self.trial_value;
        }
    }
}

/// Puts the error of a block's move at this `place` of the coordinate with this `index`.
fn at_coordinate(mut error: Error, index: usize, place: f64) -> Error {
    match &mut error {
        Error::InvalidDensity { x, coordinate, .. } => {
            (*x, *coordinate) = (Some(place), Some(index))
        }
        Error::Unresolved { x, part, .. } => {
            (*x, *part) = (place, Some(ChainPart::Coordinate(index)))
        }
        _ => {}
    }
    error
}
