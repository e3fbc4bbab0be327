//! Where to look for density when nothing is known, and what to say if there is none.

use super::Workspace;
use crate::Error;
use crate::bounds::Method;
use crate::density::Support;
use crate::error::underflow;

/// The first distances from the guess to be tried, as powers of 2, from near to very far.
const COARSE_EXPONENTS: [i32; 21] =
    [0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 15, 16, 18, 20, 24, 32, 48, 64, 128, 256, 512];
/// For these exponents the reciprocal distance is tried too, from the guess and from each bound.
const INWARD_EXPONENTS: [i32; 6] = [4, 16, 32, 64, 128, 512];
/// The range of distances, as powers of 2, that is then searched ever more finely.
const FINE_EXPONENTS: std::ops::Range<i32> = -10..30;
/// Distances from each bound, as powers of 2, that are tried at the first fine level.
const NEAR_BOUND_EXPONENTS: std::ops::Range<i32> = -48..0;
/// The fine search has this many levels, each with half the spacing of the last. The finest has
/// steps of 2%, and there are under 3,400 places in all.
const FINE_LEVELS: u32 = 6;
/// The lowest log of the peak that is allowed for a target given as a density. That peak is e¹⁶
/// times the smallest normal float, so underflow hides at most about 1e−7 of the mass. Exactness
/// rests on this.
pub(crate) const LOWEST_DENSITY_PEAK: f64 = -692.396_418_532_264;

/// A first guess at the mode, which is the place nearest to 0 that is well inside the support; and
/// a guess at the scale.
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

/// Whether `x` has few digits, in binary or in decimal.
pub fn is_round(x: f64) -> bool {
    x.abs() < 1e9 && (f64::from(x as f32) == x || (x * 1e3).round() / 1e3 == x)
}

/// The error for a target with no usable density.
#[cold]
pub fn no_mass<M: Method>(work: &Workspace<'_, M>) -> Error {
    let Support { low, high } = work.hull.points.declared;
    if work.target.is_density {
        return underflow(low, high, work.target.count);
    }
    let advice = "the log-density was −∞ or underflowed, so take the log term by term if it is the \
                  log of a tiny density, or give a starting point where it is finite with \
                  `.start([x])`";
    Error::NoMass { low, high, evaluations: work.target.count, advice, part: None }
}

/// Whether a target given as a density peaks so low that underflow may hide some of its mass.
#[inline]
pub fn is_near_underflow<M: Method>(work: &Workspace<'_, M>) -> bool {
    work.target.is_density && work.hull.points.peak() < LOWEST_DENSITY_PEAK
}
