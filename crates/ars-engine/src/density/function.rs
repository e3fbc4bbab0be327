use ordered_float::OrderedFloat;

use super::{Law, Side, Support};
use crate::Error;
use crate::binding::Member;
use crate::error::{NOT_A_NUMBER, OVERFLOWED, invalid_density};

/// Log-densities beyond ± this count as infinite, so that differences and slopes do not overflow.
pub(crate) const LARGEST_LOG: f64 = 1e250;
/// A place where a formula is 0/0 is moved by this share of the room around it. Any nearer, such
/// formulas lose their digits.
const NUDGE: f64 = 0.001_7;
/// The smallest share that is tried, which takes 9 tries to reach.
const SMALLEST_NUDGE: f64 = 1e-50;

/// The caller's closures.
#[doc(hidden)]
pub trait Function {
    /// The value at `x` and its derivative, or 0 for a method that takes none.
    fn call(&mut self, x: f64) -> (f64, f64);

    /// The values at these places, which are in order and distinct.
    fn call_all(&mut self, places: &[f64], values: &mut [f64]) {
        for (&x, value) in places.iter().zip(values) {
            *value = self.call(x).0;
        }
    }

    /// Whether a call costs about as much for many places as for one.
    fn is_vectorized(&self) -> bool {
        false
    }

    /// Whether the value is the density itself rather than its log.
    fn is_density(&self) -> bool {
        false
    }

    /// The values that it keeps, if it is a mass function.
    fn cache(&mut self) -> Option<&mut dyn Cache> {
        None
    }

    /// For Python's `draw_many`: the family that this target belongs to, if any.
    fn member(&self) -> Option<Member> {
        None
    }
}

/// The values that a mass function keeps, so that no integer is evaluated twice.
#[doc(hidden)]
pub trait Cache {
    /// The value at `x`, from the closure itself.
    fn call_again(&mut self, x: f64) -> f64;

    /// The (place, value) pairs that are kept, in order.
    fn remembered(&self) -> Vec<(f64, f64)>;

    /// Drops the values beyond a horizon at `x`.
    fn forget_beyond(&mut self, x: f64, side: Side);
}

/// A call of the closure, with what it gave.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Call {
    pub x: f64,
    pub value: f64,
    pub derivative: f64,
}

/// Calls the target, counts the calls, and turns what comes back into a checked log-density.
///
/// The closure's type is erased, so the engine is compiled once for each method, not each closure.
#[doc(hidden)]
pub struct Evaluator<'a> {
    function: &'a mut dyn Function,
    pub(crate) is_density: bool,
    /// The power law that replaces the closure beyond the horizon on each side.
    laws: [Option<Law>; 2],
    /// The calls that a quick draw made before it handed over. When their places are asked for
    /// again in the same order, the closure is not called.
    pub(crate) made: &'a [Call],
    pub count: u64,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub fn new(function: &'a mut dyn Function) -> Self {
        Self { is_density: function.is_density(), function, laws: [None; 2], made: &[], count: 0 }
    }

    /// From now on, the `law` gives the values beyond its horizon, and the closure is not called.
    pub(crate) fn follow(&mut self, law: Law, side: Side) {
        self.laws[side as usize] = Some(law);
    }

    pub(crate) fn forget_beyond(&mut self, x: f64, side: Side) {
        if let Some(cache) = self.function.cache() {
            cache.forget_beyond(x, side);
        }
    }

    /// The log-density at `x`, if that is beyond a horizon.
    #[inline(always)]
    pub fn by_law(&self, x: f64) -> Option<f64> {
        let beyond =
            |side: Side| self.laws[side as usize].as_ref().filter(|law| law.covers(x, side));
        beyond(Side::Left).or_else(|| beyond(Side::Right)).map(|law| law.h + law.rise_to(x))
    }

    /// The log-density at `x`, finite or −∞, and its slope, finite where the log-density is.
    #[inline(always)]
    pub fn evaluate(&mut self, x: f64) -> Result<(f64, f64), Error> {
        if let Some(h) = self.by_law(x) {
            return Ok((h, 0.0));
        }
        self.count += 1;
        let (value, derivative) = match self.made {
            [call, later @ ..] if call.x == x => {
                self.made = later;
                (call.value, call.derivative)
            }
            _ => self.function.call(x),
        };
        self.check(x, value, derivative)
    }

    /// The log-density at `x`, or NaN for an odd value.
    pub fn value_at(&mut self, x: f64) -> f64 {
        self.evaluate(x).map_or(f64::NAN, |value| value.0)
    }

    /// As `value_at`, but not from a cache.
    pub(crate) fn value_anew(&mut self, x: f64) -> f64 {
        self.by_law(x).unwrap_or_else(|| self.call_again(x).1)
    }

    /// The closure's own value at `x`, not from a cache; and the log-density, or NaN for an odd
    /// value.
    fn call_again(&mut self, x: f64) -> (f64, f64) {
        self.count += 1;
        let value = match self.function.cache() {
            Some(cache) => cache.call_again(x),
            None => self.function.call(x).0,
        };
        (value, self.check(x, value, 0.0).map_or(f64::NAN, |checked| checked.0))
    }

    /// The closure's own values at these places, which are in order and distinct. Each has yet to
    /// go through [`check`](Self::check).
    pub fn call_all(&mut self, places: &[f64], values: &mut [f64]) {
        let [left, right] = &self.laws;
        let first = left.map_or(0, |law| places.partition_point(|&x| x < law.x));
        let end = right.map_or(places.len(), |law| places.partition_point(|&x| x <= law.x));
        for index in (0..first).chain(end..places.len()) {
            let h = self.by_law(places[index]).unwrap_or(f64::NAN);
            values[index] = if self.is_density { h.exp() } else { h };
        }
        if first < end {
            self.count += (end - first) as u64;
            self.function.call_all(&places[first..end], &mut values[first..end]);
        }
    }

    /// As `call_all`, for places in any order. One outside the support is not evaluated, and has no
    /// density.
    pub(crate) fn call_any(&mut self, support: &Support, places: &[f64]) -> Vec<f64> {
        let mut sorted: Vec<f64> =
            places.iter().copied().filter(|&x| support.contains(x)).collect();
        sorted.sort_unstable_by_key(|&x| OrderedFloat(x));
        sorted.dedup();
        let mut values = vec![0.0; sorted.len()];
        if !sorted.is_empty() {
            self.call_all(&sorted, &mut values);
        }
        let nothing = if self.is_density { 0.0 } else { f64::NEG_INFINITY };
        let value = |&x: &f64| match support.contains(x) {
            true => values[sorted.partition_point(|&other| other < x)],
            false => nothing,
        };
        places.iter().map(value).collect()
    }

    /// The log-densities at places in any order, with NaN for an odd value.
    pub(crate) fn evaluate_any(&mut self, support: &Support, places: &[f64]) -> Vec<f64> {
        let mut values = self.call_any(support, places);
        for (&x, value) in places.iter().zip(&mut values) {
            *value = self.check(x, *value, 0.0).map_or(f64::NAN, |checked| checked.0);
        }
        values
    }

    pub fn is_vectorized(&self) -> bool {
        self.function.is_vectorized()
    }

    pub fn member(&self) -> Option<Member> {
        self.function.member()
    }

    pub(crate) fn remembered(&mut self) -> Vec<(f64, f64)> {
        self.function.cache().map_or(Vec::new(), |cache| cache.remembered())
    }

    /// An error if the log-density at `x` now differs from the earlier value `h` by more than
    /// `noise`.
    #[cold]
    pub(crate) fn change_at(&mut self, x: f64, h: f64, noise: f64) -> Option<Error> {
        if self.by_law(x).is_some() {
            return None;
        }
        let (value, now) = self.call_again(x);
        let is_same = (now - h).abs() <= noise;
        let reason = "it gave another value there when the sampler was built, so the target has \
                      changed; it must stay fixed, so build a new sampler, or use `draw`";
        (!is_same).then(|| invalid_density(Some(x), value, reason))
    }

    /// What the closure gave at `x`, as a log-density and its slope.
    #[inline(always)]
    pub fn check(&self, x: f64, value: f64, derivative: f64) -> Result<(f64, f64), Error> {
        let (h, slope) = in_logs(self.is_density, value, derivative);
        // A subnormal density has too few digits to test for concavity.
        let lowest = if self.is_density { f64::MIN_POSITIVE.ln() } else { -LARGEST_LOG };
        if h < lowest {
            Ok((f64::NEG_INFINITY, 0.0))
        } else if h < LARGEST_LOG && slope.abs() < f64::MAX {
            Ok((h, slope))
        } else {
            Err(diagnose(self.is_density, x, value, h, derivative))
        }
    }

    /// A place just beside `x` to use instead, if the `error` there is a formula's 0/0: a NaN with
    /// valid values on both sides. `room` is how far the target may be evaluated from `x`.
    #[cold]
    pub fn beside_lone_nan(&mut self, error: &Error, x: f64, room: f64) -> Option<f64> {
        if !matches!(error, Error::InvalidDensity { value, .. } if value.is_nan()) {
            return None;
        }
        let (mut step, mut beside) = (NUDGE * room, None);
        // With zeros on both sides, the whole target may be narrower than the step, so a shorter
        // one is tried.
        while x - step < x && x < x + step && step > SMALLEST_NUDGE * room {
            let (right, _) = self.evaluate(x + step).ok()?;
            let (left, _) = self.evaluate(x - step).ok()?;
            beside = Some(if left > right { x - step } else { x + step });
            if left.max(right) > f64::NEG_INFINITY {
                break;
            }
            step *= NUDGE * NUDGE;
        }
        beside
    }
}

/// A closure's value and derivative, as the log-density and its slope.
#[inline(always)]
pub(crate) fn in_logs(is_density: bool, value: f64, derivative: f64) -> (f64, f64) {
    if is_density { (value.ln(), derivative / value) } else { (value, derivative) }
}

#[cold]
fn diagnose(is_density: bool, x: f64, value: f64, h: f64, derivative: f64) -> Error {
    let (value, reason) = if value.is_nan() {
        (value, NOT_A_NUMBER)
    } else if h.is_nan() {
        (
            value,
            "a density cannot be negative; declare the support with `.support(..)`, or use \
             `log_density` if the closure returns a log",
        )
    } else if h >= LARGEST_LOG && is_density {
        (
            value,
            "the target overflowed or has a pole; pass the log to `log_density`, drop large \
             constants, and declare the support with `.support(..)`",
        )
    } else if h >= LARGEST_LOG {
        (value, OVERFLOWED)
    } else {
        (
            derivative,
            "the derivative must be finite wherever the density is positive; check the \
             derivative, or use the chord method, which needs none",
        )
    };
    invalid_density(Some(x), value, reason)
}

impl std::fmt::Debug for Evaluator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Evaluator").field("count", &self.count).finish_non_exhaustive()
    }
}
