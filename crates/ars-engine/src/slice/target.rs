//! The target as one slice step sees it: at offsets from the current value, on the scale with no
//! bounds.

use envelope::{higher, lower};

use super::shape::FittedShape;
use super::tuner::Counts;
use super::{Unbound, check_tail, is_at_bound, judge_odd_value};
use crate::Error;
use crate::density::{Cliff, Function, Horizon, Side, Support, in_logs};
use crate::error::invalid_density;

pub(super) struct StepTarget<'a> {
    function: &'a mut dyn Function,
    pub is_density: bool,
    pub unbound: Unbound,
    pub support: Support,
    horizon: &'a mut Horizon,
    /// The interval in which the closure's values need no further walk for noise.
    believed: Support,
    /// For each side, whether this step has already walked it and so changed its horizon.
    is_rewalked: [bool; 2],
    passes_over_odd_values: bool,
    /// The current value and the last place tried, each with its log-density.
    pub current: (f64, f64),
    pub trial: (f64, f64),
    /// The last place tried that had no density.
    zero: f64,
    pub counts: &'a mut Counts,
}

impl<'a> StepTarget<'a> {
    /// `current` must be inside the shape's support.
    #[inline(always)]
    pub fn new(
        function: &'a mut dyn Function,
        &FittedShape { support, unbound, .. }: &FittedShape,
        horizon: &'a mut Horizon,
        counts: &'a mut Counts,
        current: f64,
        passes_over_odd_values: bool,
    ) -> Result<Self, Error> {
        let mut target = Self {
            is_density: function.is_density(),
            function,
            unbound,
            support,
            believed: believed_within(horizon, support),
            horizon,
            is_rewalked: [false; 2],
            passes_over_odd_values,
            current: (current, 0.0),
            trial: (current, 0.0),
            zero: f64::NAN,
            counts,
        };
        if !target.believed.contains(current) {
            target.walk_to(current);
        }
        match target.evaluate(current) {
            h if h.is_finite() => target.current.1 = h,
            f64::NEG_INFINITY => return Err(no_density(support, current)),
            odd => {
                let reason = "the log-density must be finite at the current value of a slice step; \
                              start elsewhere, or rearrange what overflows; or declare the bounds \
                              with `.support(..)`";
                return Err(invalid_density(Some(current), odd, reason));
            }
        }
        Ok(target)
    }

    /// The log-density at `x`.
    #[inline(always)]
    fn evaluate(&mut self, x: f64) -> f64 {
        if self.believed.contains(x) { self.call(x) } else { self.evaluate_far(x) }
    }

    /// The log-density at an `x` outside `believed`. The closure is not called outside the support,
    /// or beyond a horizon.
    #[inline(never)]
    fn evaluate_far(&mut self, x: f64) -> f64 {
        match self.horizon.law_over(x) {
            _ if !self.support.can_start_at(x) => f64::NEG_INFINITY,
            Some(law) if self.support.contains(law.x) => self.call(law.x) + law.rise_to(x),
            _ => self.call(x),
        }
    }

    #[inline(always)]
    fn call(&mut self, x: f64) -> f64 {
        in_logs(self.is_density, self.function.call(x).0, 0.0).0
    }

    /// Tries `x`, which is `offset` from the current value. Gives its *rise*: the log-density there
    /// less that at the current value, on this scale.
    #[inline(always)]
    fn visit(&mut self, x: f64, offset: f64) -> f64 {
        let (current, value) = self.current;
        self.trial = (x, if x == current { value } else { self.evaluate(x) });
        match self.trial.1 {
            f64::NEG_INFINITY => {
                self.zero = x;
                f64::NEG_INFINITY
            }
            h => h - value + self.unbound.ln_stretch(current, x, offset),
        }
    }

    /// Tries `x` as `visit` does, and returns whether it is in the slice. `is_too_low` tests a rise
    /// against the slice's level.
    #[inline(always)]
    pub fn clears(
        &mut self,
        x: f64,
        offset: f64,
        is_too_low: impl Fn(f64) -> bool,
    ) -> Result<bool, Error> {
        let rise = self.visit(x, offset);
        if is_too_low(rise) {
            Ok(false)
        } else if rise.is_finite() && self.believed.contains(x) {
            Ok(true)
        } else {
            self.checked_rise(x, offset, rise).map(|rise| rise.is_finite() && !is_too_low(rise))
        }
    }

    /// Checks a `rise` that is odd or has not been walked to, and gives the rise to use. That
    /// differs if the walk finds a horizon before `x`.
    #[cold]
    #[inline(never)]
    fn checked_rise(&mut self, x: f64, offset: f64, mut rise: f64) -> Result<f64, Error> {
        if rise != f64::NEG_INFINITY && !self.believed.contains(x) && self.walk_to(x) {
            rise = self.visit(x, offset);
        }
        if !(rise < f64::INFINITY || self.passes_over_odd_values || is_at_bound(self.support, x)) {
            let Counts { steps, mut doubtful } = *self.counts;
            let mut along = |offset| self.visit(self.unbound.shift(self.current.0, offset), offset);
            judge_odd_value(&mut along, offset, Some(x), rise, (&mut doubtful, steps))?;
            self.counts.doubtful = doubtful;
        }
        Ok(rise)
    }

    /// Walks as far as `x`, and returns whether the value there may have changed. If `x` is beyond
    /// a known horizon, that side is walked again, since the horizon may date from an earlier
    /// conditional with other noise.
    #[cold]
    #[inline(never)]
    fn walk_to(&mut self, x: f64) -> bool {
        let side = self.horizon.side_of(x);
        let is_stale = self.horizon.law_over(x).is_some() && !self.is_rewalked[side as usize];
        if is_stale {
            self.horizon.forget(side);
        }
        let mut h = |x: f64| match self.support.contains(x) {
            true => in_logs(self.is_density, self.function.call(x).0, 0.0).0,
            false => f64::NAN,
        };
        let has_changed = self.horizon.walk_to(x, &mut h) || is_stale;
        self.is_rewalked[side as usize] |= has_changed;
        self.believed = believed_within(self.horizon, self.support);
        has_changed
    }

    /// Checks the cliff that this step has met, if any.
    #[cold]
    pub fn check_cliff(&mut self) -> Result<(), Error> {
        let (current, zero) = (self.trial, self.zero);
        if !self.support.can_start_at(zero) {
            return Ok(());
        }
        Cliff::seen_from(&mut |x| self.evaluate(x), current, zero).check()
    }

    /// As [`Slice::check_escape`](super::Slice::check_escape).
    pub fn check_escape(&mut self) -> Result<(), Error> {
        let ((current, value), x) = (self.current, self.trial.0);
        if self.support.can_start_at(x) {
            return Ok(());
        }
        let (support, side) = (self.support, if x > current { Side::Right } else { Side::Left });
        check_tail(&mut |x| self.evaluate(x), value, support, side)
    }
}

#[inline(always)]
fn believed_within(horizon: &Horizon, support: Support) -> Support {
    let Support { low, high } = horizon.believed();
    Support { low: higher(low, support.low), high: lower(high, support.high) }
}

#[cold]
pub(super) fn no_density(support: Support, current: f64) -> Error {
    let reason = "the current value of a slice step must be strictly inside the support (and \
                  within ±1e300), and have positive density, which a log below −1e250 is not; \
                  start the loop at such a value";
    support.invalid_start(current, reason)
}
