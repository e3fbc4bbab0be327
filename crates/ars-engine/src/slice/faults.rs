//! What a slice step makes of an odd value, and of a tail that runs on beyond the floats.

use crate::Error;
use crate::density::{FARTHEST, Side, Stake, Support};
use crate::error::{NOT_A_NUMBER, OVERFLOWED, improper, invalid_density};

/// Halvings that find where a path leaves the numbers, to the last digit.
const BISECTIONS: u32 = 60;
/// A tail's power law is measured over this factor in distance.
const STRIDE: f64 = 16.0;
/// Continued across all the floats, that law must lower the log of the mass by this, which leaves
/// 0.1% beyond.
const LEAST_FALL: f64 = 7.0;

/// Passes over the odd `value` at `t` on a path, unless the density still matters where the path runs
/// into such values. `rise` is the log-density on the path, less that at 0, and `x` is for the message.
#[cold]
#[doc(hidden)]
pub fn judge_odd_value(
    rise: &mut dyn FnMut(f64) -> f64,
    t: f64,
    x: Option<f64>,
    value: f64,
) -> Result<(), Error> {
    let (mut inside, mut outside, mut beside) = (0.0, t, 0.0);
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (inside + outside);
        match rise(middle) {
            rise if rise < f64::INFINITY => (inside, beside) = (middle, rise),
            _ => outside = middle,
        }
        if !Stake::matters(beside) {
            break;
        }
    }
    let reason = if value.is_nan() { NOT_A_NUMBER } else { OVERFLOWED };
    Stake { envelope: beside, value: f64::NEG_INFINITY }.decide(&invalid_density(x, value, reason))
}

/// Refuses a log-density `h`, which is `here` at the current value, if it has mass beyond the last
/// float on this side of the `support`.
#[cold]
#[doc(hidden)]
pub fn check_tail(
    h: &mut dyn FnMut(f64) -> f64,
    here: f64,
    support: Support,
    side: Side,
) -> Result<(), Error> {
    let bounds = support.within_reach();
    let (bound, sign) = (side.pick(bounds.low, bounds.high), side.sign());
    // The last place and one before it, each with its distance from the bound or from 0.
    let (places, e_folds) = if bound.is_finite() {
        let gap = (bound.abs() * f64::EPSILON).max(f64::MIN_POSITIVE);
        let reach = bound.abs().max(1.0).min(bounds.width());
        ([gap, STRIDE * gap].map(|gap| (bound - sign * gap, gap)), (reach / gap).ln())
    } else {
        ([FARTHEST, FARTHEST / STRIDE].map(|far| (sign * far, far)), FARTHEST.ln())
    };
    if !places.iter().all(|place| support.contains(place.0)) {
        return Ok(());
    }
    let [(value, last), (_, before)] = places.map(|(x, distance)| {
        let value = h(x);
        (value, value + distance.ln())
    });
    let fall = (before - last) / STRIDE.ln() * e_folds;
    if fall < LEAST_FALL && value.is_finite() && Stake::matters(last - here) {
        let reason = "it has mass beyond the last number there; if a very low number stands for no \
                      density, return -inf in its place; otherwise check the signs, or add a proper \
                      prior; or declare the bounds with `.support(..)`";
        return Err(improper(places[0].0, value, reason));
    }
    Ok(())
}
