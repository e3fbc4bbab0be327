//! Finding a first point of positive density.

use super::record::{record_anywhere, set_aside};
use super::{Guide, Workspace};
use crate::Error;
use crate::bounds::{Grid, Method};
use crate::density::Support;

/// Distances from the first guess, as powers of 2, that are tried first: from near to very far.
const COARSE_EXPONENTS: [i32; 21] =
    [0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 15, 16, 18, 20, 24, 32, 48, 64, 128, 256, 512];
/// After these, the reciprocal distance is tried too, from the guess and from each bound.
const INWARD_EXPONENTS: [i32; 6] = [4, 16, 32, 64, 128, 512];
/// The powers of 2 that are then filled in ever more finely.
const FINE_EXPONENTS: std::ops::Range<i32> = -10..30;
/// Distances from each bound that are tried first among those.
const NEAR_BOUND_EXPONENTS: std::ops::Range<i32> = -48..0;
/// Each level halves the spacing. The last has steps of 2%, and the total is under 3,400 places.
const FINE_LEVELS: u32 = 6;
/// Invalid values among this many of the nearest places are the caller's to mend; later ones may be
/// overflow far from any mass.
const NEAREST: usize = 2;

/// A first guess and a scale: as near to 0 as is comfortably inside the support.
pub fn first_guess(support: Support) -> (f64, f64) {
    let half_width = 0.5 * support.width();
    // Far from 0, a step of 1 is lost in rounding.
    let margin = |bound: f64| (bound.abs() * 1e-6).max(1.0).min(half_width);
    let (low, high) = (support.low, support.high);
    let x = if low.is_finite() && low + margin(low) > 0.0 {
        low + margin(low)
    } else if high.is_finite() && high - margin(high) < 0.0 {
        high - margin(high)
    } else {
        0.0
    };
    (x, margin(x).min(0.5 * half_width))
}

/// Places to look for mass when there is none at `centre`, the likeliest first.
pub fn trial_places(support: Support, centre: f64, scale: f64) -> impl Iterator<Item = f64> {
    let around = move |distance: f64| [centre - distance, centre + distance];
    let coarse = COARSE_EXPONENTS.into_iter().flat_map(move |exponent| {
        let factor = 2f64.powi(exponent);
        let toward = move |bound: f64| {
            let distance = ((centre - bound).abs() / factor).max(bound.abs() * f64::EPSILON);
            bound + distance.copysign(centre - bound)
        };
        let inward = [around(scale / factor), [support.low, support.high].map(toward)];
        let inward =
            inward.into_iter().flatten().filter(move |_| INWARD_EXPONENTS.contains(&exponent));
        around(scale * factor).into_iter().chain(inward)
    });
    let fine = (0..FINE_LEVELS).flat_map(move |level| {
        let new_shares = move |bits: u32| {
            let (count, stride) = (1 << bits, if level == 0 { 1 } else { 2 });
            (1..=count).step_by(stride).map(move |i| f64::from(i) / f64::from(count))
        };
        let even = new_shares(level + 4).map(move |share| support.low + share * support.width());
        let exponents =
            FINE_EXPONENTS.flat_map(move |e| new_shares(level).map(move |s| f64::from(e) + s));
        // A narrow target may sit against a bound, and underflow on both sides.
        let near_bounds =
            NEAR_BOUND_EXPONENTS.filter(move |_| level == 0).flat_map(move |exponent| {
                let distance = scale * 2f64.powi(exponent);
                [support.low + distance, support.high - distance]
            });
        even.chain(near_bounds)
            .chain(exponents.flat_map(move |exponent| around(scale * exponent.exp2())))
    });
    coarse.chain(fine).filter(move |&x| support.can_start_at(x))
}

/// Evaluates the sorted `hints`, thinned to the cap on points, and looks further if none of them has
/// any density.
pub(super) fn find_first<M: Guide>(
    work: &mut Workspace<'_, M>,
    hints: &[f64],
) -> Result<(), Error> {
    let support = work.hull.points.declared;
    let (guess, scale) = first_guess(support.within_reach());
    work.hull.points.scale = scale;
    if hints.is_empty() && !support.can_start_at(guess) {
        return Err(support.invalid());
    }
    let hints = if hints.is_empty() { &[guess] } else { hints };
    let (stride, earlier_odd) = (hints.len().div_ceil(work.max_points), work.odd.len());

    // Before the first point, a zero cannot tell on which side the support ends.
    let (mut last_zero, mut skips) = (None, 0);
    for &x in hints {
        if skips > 0 && !work.hull.points.is_empty() {
            skips -= 1;
            continue;
        }
        let odd_before = work.odd.len();
        record_anywhere(work, x);
        skips = stride - 1;
        if work.hull.points.is_empty() && work.odd.len() == odd_before {
            last_zero = Some(x);
        }
    }
    if work.hull.points.is_empty() {
        if let Some(odd) = work.odd.get(earlier_odd) {
            return Err(odd.error.clone());
        }
        let centre = hints[hints.len() - 1];
        look_around(work, centre, scale.max(centre.abs() * 1e-6))?;
    }
    if let Some(zero) = last_zero {
        work.hull.points.cut(zero)?;
    }
    work.hull.fit();
    Ok(())
}

fn look_around<M: Guide>(
    work: &mut Workspace<'_, M>,
    centre: f64,
    scale: f64,
) -> Result<(), Error> {
    let mut last_zeros = [centre; 2];
    for (tried, x) in trial_places(work.hull.points.declared, centre, scale).enumerate() {
        let x = M::Grid::snap(x);
        work.hull.points.scale = 0.25 * (x - centre).abs();
        match work.hull.record(&mut work.target, x) {
            Ok(f64::NEG_INFINITY) => last_zeros[usize::from(x > centre)] = x,
            Err(error @ Error::InvalidDensity { .. }) if tried < NEAREST => return Err(error),
            Err(Error::InvalidDensity { .. }) => {}
            found => {
                if let Err(breach) = found {
                    set_aside(work, x, breach);
                }
                return last_zeros.into_iter().try_for_each(|zero| work.hull.points.cut(zero));
            }
        }
    }
    Err(no_mass(work))
}

/// The error for a target with no usable density.
#[cold]
pub fn no_mass<M: Method>(work: &Workspace<'_, M>) -> Error {
    let Support { low, high } = work.hull.points.declared;
    let advice = if work.target.is_density {
        "the density was zero or underflowed, so pass its log to `log_density`, or give a \
         starting point where it is positive with `.start([x])`"
    } else {
        "the log-density was −∞ or underflowed, so take the log term by term if it is the log of a \
         tiny density, or give a starting point where it is finite with `.start([x])`"
    };
    Error::NoMass { low, high, evaluations: work.target.count, advice, part: None }
}
