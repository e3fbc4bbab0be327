//! The quantile slice step (Heiner, Johnson, Christensen and Dahl 2024).
//!
//! It sets a level under target ÷ q, where q approximates the target, and shrinks on the scale of
//! q's CDF. Where q fits well the first try is accepted, and is an independent draw. Here q is
//! bell-shaped with a bounded support, and its quantiles need no `ln` or `exp`: at a CDF of (1 + v)
//! ÷ 2, the place is z = v ÷ (1 − c v²) scales from its centre.

use std::f64::consts::LN_2;

use envelope::open_unit;
use rand::Rng;

use super::ordinary::MOST_SHRINKS;
use super::target::StepTarget;
use crate::Error;

/// The c of q's quantile function.
const CURVATURE: f64 = 0.82;
/// The scale of q ÷ the fit's sd. It makes q a little wider than the fit, which mixes best.
pub(super) const SCALE_PER_SD: f64 = 2.0;
/// The ends of q are this many scales from its centre: about 11 sds.
const END: f64 = 1.0 / (1.0 - CURVATURE);
/// The step stays put once its interval of v is this narrow, before the rounding of v could bias
/// it.
const NARROWEST: f64 = 1e-12;

/// 1 − (z ÷ `END`)², which is 1 at the centre of q and 0 at its ends. The chance of choosing a
/// quantile step must be in proportion to this.
#[inline(always)]
pub(super) fn nearness(z: f64) -> f64 {
    1.0 - z * z * (1.0 / (END * END))
}

/// One quantile step from a value that is `z` scales from the `centre` of q. The new value is left
/// in `target.trial`.
#[inline(always)]
pub(super) fn step_on_quantiles<R: Rng + ?Sized>(
    target: &mut StepTarget<'_>,
    z: f64,
    (centre, scale): (f64, f64),
    rng: &mut R,
) -> Result<(), Error> {
    let v = 2.0 * z / (1.0 + (1.0 + 4.0 * CURVATURE * z * z).sqrt());
    let height = open_unit(rng.next_u64()) / weight_at(v).1;
    let mut interval = [-1.0, 1.0];
    for _ in 0..MOST_SHRINKS {
        let trial = interval[0] + (interval[1] - interval[0]) * open_unit(rng.next_u64());
        let (to, weight) = weight_at(trial);
        // The place is worked out from the centre and not from the current value, so the processor
        // need not wait for `v`.
        let x = target.unbound.shift(centre, scale * to);
        if target.clears(x, scale * (to - z), |rise| is_below_ln(rise, height * weight))? {
            return Ok(());
        }
        interval[usize::from(trial > v)] = trial;
        if interval[1] - interval[0] < NARROWEST {
            break;
        }
    }
    target.trial = target.current;
    Ok(())
}

/// For a given `v`: its z, and the weight q ÷ nearness, by which the target is divided there.
#[inline(always)]
fn weight_at(v: f64) -> (f64, f64) {
    let denominator = 1.0 - CURVATURE * v * v;
    let z = v / denominator;
    (z, denominator * denominator / ((2.0 - denominator) * nearness(z).abs()))
}

/// Whether `x` < ln `y`. A float's bits are nearly linear in its log, so few comparisons need to
/// call `ln`.
#[inline(always)]
fn is_below_ln(x: f64, y: f64) -> bool {
    /// The log that a normal float's bits give is too low by between 0 and twice this.
    const ERROR: f64 = 0.03;
    /// If this were inlined, the compiler would work it out even when it is not needed.
    #[cold]
    #[inline(never)]
    fn ln(y: f64) -> f64 {
        y.ln()
    }
    let bits = (y.to_bits() as i64).wrapping_sub(1f64.to_bits() as i64);
    let estimate = bits as f64 * (f64::EPSILON * LN_2) + ERROR;
    x < if (x - estimate).abs() > 1.01 * ERROR { estimate } else { ln(y) }
}

#[cfg(test)]
mod tests {
    use super::is_below_ln;

    #[test]
    fn the_estimate_of_a_log_decides_as_the_log_does() {
        for log in (-20_000..20_000).map(|count| f64::from(count) / 317.0) {
            for gap in [1e-9, 0.01, 0.03, 0.05, 0.07, 3.0] {
                assert!(is_below_ln(log - gap, log.exp()) && !is_below_ln(log + gap, log.exp()));
            }
        }
    }
}
