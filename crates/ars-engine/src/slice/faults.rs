//! What a slice step makes of an odd value, a cliff, and a tail that runs on beyond the floats.

use crate::Error;
use crate::density::{
    AtDistance, CLIFFS_PER_CHECK, CLOSEST, FARTHEST, Side, Stake, Support, are_rare,
};
use crate::error::{NOT_A_NUMBER, OVERFLOWED, improper, invalid_density, unresolved};

/// Halvings that find where a path leaves the numbers. They stop at this share of the way there.
const BISECTIONS: (u32, f64) = (60, 1e-8);
/// The logs of the shares of a path's mass that odd values may cut off: 1e−6 in any step, and 1e−3 in a
/// rare one, since a long run meets conditionals with far more there than the joint density has.
/// Exactness rests on this.
const MOST_CUT_OFF: [f64; 2] = [-13.8, -6.9];
/// That mass is plainly less where the log-density has fallen by this from the current value.
const PLAIN_FALL: f64 = 17.0;
/// The path's mass is summed at distances from the odd values that grow by this factor, at this many
/// places at most, and until the log-density has fallen by this from its highest.
const SUMMING: (f64, u32, f64) = (2.0, 48, 5.0);

/// After this many steps, a chain's cliffs are checked this many times less often. The period must be a
/// power of 2.
const EARLY_STEPS: u64 = 4_096;
const LATE_RARITY: u64 = 8;
/// A tail's power law is measured over this factor in distance.
const STRIDE: f64 = 16.0;
/// Continued across all the floats, that law must lower the log of the mass by this, which leaves
/// 0.1% beyond.
const LEAST_FALL: f64 = 7.0;
/// A smaller fall than this may be the rounding of none.
const SLIGHTEST_FALL: f64 = 1e-6;

/// Whether a Markov chain that has made this many `steps` checks any cliff that the next one meets.
#[inline]
#[doc(hidden)]
pub fn is_cliff_due(steps: u64) -> bool {
    let period = CLIFFS_PER_CHECK * if steps < EARLY_STEPS { 1 } else { LATE_RARITY };
    steps & (period - 1) == period - 1
}

/// Whether an odd value at `x` is so near a bound that it counts as beyond the floats.
#[doc(hidden)]
pub fn is_at_bound(support: Support, x: f64) -> bool {
    (x - support.low).min(support.high - x) < CLOSEST
}

/// Passes over the odd `value` at `t` on a path, unless such values cut off mass that matters. `rise` is
/// the log-density on the path, less that at 0, and `x` is for the message. A step that loses a little
/// mass is counted in `doubtful`, and is refused unless such steps are rare among all the `steps`.
#[cold]
#[doc(hidden)]
pub fn judge_odd_value(
    rise: &mut dyn FnMut(f64) -> f64,
    t: f64,
    x: Option<f64>,
    value: f64,
    (doubtful, steps): (&mut u64, u64),
) -> Result<(), Error> {
    let (mut inside, mut outside, mut beside) = (0.0, t, 0.0);
    for _ in 0..BISECTIONS.0 {
        let middle = 0.5 * (inside + outside);
        match rise(middle) {
            rise if rise < f64::INFINITY => (inside, beside) = (middle, rise),
            _ => outside = middle,
        }
        if beside < -PLAIN_FALL {
            return Ok(());
        } else if (outside - inside).abs() < BISECTIONS.1 * inside.abs() {
            break;
        }
    }
    let share =
        ln_share_cut_off(&mut |distance| rise(inside + distance) - beside, inside - outside);
    let is_doubtful = (MOST_CUT_OFF[0]..MOST_CUT_OFF[1]).contains(&share);
    *doubtful = doubtful.saturating_add(is_doubtful.into());
    if share < MOST_CUT_OFF[0] || is_doubtful && are_rare(*doubtful, steps as f64) {
        return Ok(());
    }
    Err(invalid_density(x, value, if value.is_nan() { NOT_A_NUMBER } else { OVERFLOWED }))
}

/// The log of the share of the mass beyond an edge, if the density goes on falling there as it does just
/// before. `rise` is the log-density at a signed distance inward, less that at the edge.
fn ln_share_cut_off(rise: &mut dyn FnMut(f64) -> f64, mut distance: f64) -> f64 {
    let (mut beyond, mut mass, mut top) = (f64::INFINITY, 0.0, 0.0);
    for _ in 0..SUMMING.1 {
        let h = rise(distance);
        if !(top - SUMMING.2..f64::INFINITY).contains(&h) {
            break;
        } else if h >= 1.0 {
            beyond = beyond.min(distance.abs() / h);
        }
        (mass, top) = (mass + h.exp() * distance.abs() * SUMMING.0.ln(), h.max(top));
        if (beyond / mass).ln() < MOST_CUT_OFF[0] {
            break;
        }
        distance *= SUMMING.0;
    }
    (beyond / mass).ln()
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
        let last = (bound.abs() * f64::EPSILON).max(f64::MIN_POSITIVE);
        let (gap, reach) = (last.max(CLOSEST), bound.abs().max(1.0).min(bounds.width()));
        ([gap, STRIDE * gap].map(|gap| (bound - sign * gap, gap)), (reach / last).ln())
    } else {
        ([FARTHEST, FARTHEST / STRIDE].map(|far| (sign * far, far)), FARTHEST.ln())
    };
    if !places.iter().all(|place| support.contains(place.0)) {
        return Ok(());
    }
    let [last, before] = places.map(|(x, distance)| AtDistance::new(distance, h(x)));
    let fall = last.exponent_to(before) * if bound.is_finite() { e_folds } else { -e_folds };
    if !(fall < LEAST_FALL && last.h.is_finite() && Stake::matters(last.ln_mass_per_e() - here)) {
        Ok(())
    } else if fall > SLIGHTEST_FALL {
        let reason = "it integrates, but over 0.1% of its mass is nearer to the bound, or farther out, \
                      than floats can hold; sample the log of the distance to the bound, or of x, and \
                      add that log to the log-density";
        Err(unresolved(places[0].0, 0, reason))
    } else {
        let reason = "it has mass without end there; if a very low number stands for no density, \
                      return -inf in its place; otherwise check the signs, or add a proper prior; or \
                      declare the bounds with `.support(..)`";
        Err(improper(places[0].0, last.h, reason))
    }
}
