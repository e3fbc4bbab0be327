//! How a slice step judges an odd value, a cliff, and a tail that runs on beyond the floats.

use crate::Error;
use crate::density::{
    AtDistance, CLIFFS_PER_CHECK, CLOSEST, FARTHEST, Side, Stake, Support, are_rare,
};
use crate::error::{NOT_A_NUMBER, OVERFLOWED, improper, invalid_density, unresolved};

/// The cap on halvings that find where the odd values on a path begin.
const BISECTIONS: u32 = 60;
/// The place where odd values begin is found to this share of its distance from the current value.
const EDGE_TOLERANCE: f64 = 1e-8;
/// The log of the share of a path's mass that odd values may cut off in any step: 1e−6. Exactness
/// rests on this.
const USUAL_CUT_OFF: f64 = -13.8;
/// The log of the share that odd values may cut off in a rare step: 1e−3. A long run meets some
/// conditionals that have far more mass there than the joint density has. Exactness rests on this.
const RARE_CUT_OFF: f64 = -6.9;
/// If the log-density just before the odd values is this far below that at the current value, the
/// mass that they cut off is clearly under 1e−6.
const PLAIN_FALL: f64 = 17.0;
/// A path's mass is summed at distances from the odd values that grow by this factor.
const SUM_RATIO: f64 = 2.0;
/// A path's mass is summed at this many places at most.
const SUM_PLACES: u32 = 48;
/// A path's mass is summed until the log-density has fallen by this from its highest.
const SUM_FALL: f64 = 5.0;

/// After this many steps, a Markov chain's cliffs are checked `LATE_RARITY` times less often. The
/// period of the checks must stay a power of 2.
const EARLY_STEPS: u64 = 4_096;
const LATE_RARITY: u64 = 8;
/// A tail's power law is measured over this factor in distance.
const STRIDE: f64 = 16.0;
/// Continued across all the floats, a tail's power law must lower the log of the mass per e by this
/// much. That leaves 0.1% of the mass beyond them.
const LEAST_FALL: f64 = 7.0;
/// A smaller fall than this may be rounding, so the tail is taken to be improper.
const SLIGHTEST_FALL: f64 = 1e-6;

/// Whether a Markov chain that has made this many `steps` should check any cliff that its next step
/// meets.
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

/// Passes over the odd `value` at `t` on a path, unless such values cut off mass that matters.
/// `rise` is the log-density on the path, less that at 0, and `x` is for the message. A step that
/// loses a little mass is counted in `doubtful`, and is refused unless such steps are rare among
/// all the `steps`.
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
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (inside + outside);
        match rise(middle) {
            rise if rise < f64::INFINITY => (inside, beside) = (middle, rise),
            _ => outside = middle,
        }
        if beside < -PLAIN_FALL {
            return Ok(());
        } else if (outside - inside).abs() < EDGE_TOLERANCE * inside.abs() {
            break;
        }
    }
    let share =
        ln_share_cut_off(&mut |distance| rise(inside + distance) - beside, inside - outside);
    let is_doubtful = (USUAL_CUT_OFF..RARE_CUT_OFF).contains(&share);
    *doubtful = doubtful.saturating_add(is_doubtful.into());
    if share < USUAL_CUT_OFF || is_doubtful && are_rare(*doubtful, steps as f64) {
        return Ok(());
    }
    Err(invalid_density(x, value, if value.is_nan() { NOT_A_NUMBER } else { OVERFLOWED }))
}

/// The log of the share of a path's mass that lies beyond an edge, if the density went on falling
/// there as it does just before. `rise` gives the log-density at a signed distance inward from the
/// edge, less that at the edge.
fn ln_share_cut_off(rise: &mut dyn FnMut(f64) -> f64, mut distance: f64) -> f64 {
    let (mut beyond, mut mass, mut top) = (f64::INFINITY, 0.0, 0.0);
    for _ in 0..SUM_PLACES {
        let h = rise(distance);
        if !(top - SUM_FALL..f64::INFINITY).contains(&h) {
            break;
        } else if h >= 1.0 {
            beyond = beyond.min(distance.abs() / h);
        }
        (mass, top) = (mass + h.exp() * distance.abs() * SUM_RATIO.ln(), h.max(top));
        if (beyond / mass).ln() < USUAL_CUT_OFF {
            break;
        }
        distance *= SUM_RATIO;
    }
    (beyond / mass).ln()
}

/// Refuses a target that has mass beyond the last float on this `side` of the `support`. `h` is its
/// log-density, and `here` is the value of that at the current place.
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
    // Two places near the end, each with its distance from the bound, or from 0 in a tail.
    // `e_folds` is the log of the range of distances that floats cover there.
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
        let reason = "it integrates, but over 0.1% of its mass is nearer to the bound, or farther \
                      out, than floats can hold; sample the log of the distance to the bound, or \
                      of x, and add that log to the log-density";
        Err(unresolved(places[0].0, 0, reason))
    } else {
        let reason = "it has mass without end there; if a very low number stands for no density, \
                      return -inf in its place; otherwise check the signs, or add a proper prior; \
                      or declare the bounds with `.support(..)`";
        Err(improper(places[0].0, last.h, reason))
    }
}
