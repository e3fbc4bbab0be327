//! A search can end on a *floor*: the value that a guard gives where the formula has next to no
//! density, such as −1e10 or ln 1e−10. No proposal may ever leave it, so a peak that looks like one is
//! treated as a zero is, and other places are tried.

use super::{Strategy, WarmStart, Workspace, first_guess, trial_places};
use crate::bounds::{Grid, Points};
use crate::density::Stake;

/// Numbers that stand in for −∞ are below this, as −99,999 is.
pub(crate) const HIGHEST_STAND_IN: f64 = -99_000.0;
/// Such a number has two digits, to within this share of itself, which leaves room for a prior. About
/// one true peak in 700 is as round.
const ROUNDNESS: f64 = 2e-5;
/// A floor under a prior is wider than this many of the scales that were expected. A true peak that is
/// so low comes from many data, and seldom is.
const NARROWEST: f64 = 10.0;
/// Few priors are wider than this, so under one that is, only this many places are tried.
const WIDEST: (f64, u32) = (1e5, 32);
/// The places tried on a floor that is not a stand-in. Mass rises from such a floor some sds away, so
/// steps of about a tenth will do.
const PLACES_ON_LOW_FLOOR: u32 = 160;
/// Those places go this many widths out, which is 5 sds of a normal.
const REACH: f64 = 2.0;
/// A prior's mean is within the first number of a whole one, and under the second in size.
const PRIOR_MEAN: (f64, f64) = (1e-3, 1e4);
/// A value is above a floor if its log is this much higher, which is more than any tolerated noise.
const LEAST_RISE: f64 = 1.0;

impl<M: Strategy> Workspace<'_, M> {
    /// A place above the peak, if that looks like a floor and one can be found. It is sought
    /// around the mass of an `earlier` draw, if there has been one.
    #[inline]
    pub fn place_above_floor(&mut self, earlier: WarmStart) -> Option<f64> {
        let peak = self.hull.points.peak();
        let may_be_floor = peak < HIGHEST_STAND_IN || !(earlier.is_set() || Stake::matters(peak));
        may_be_floor.then(|| self.look_above(peak, earlier))?
    }

    #[cold]
    fn look_above(&mut self, peak: f64, earlier: WarmStart) -> Option<f64> {
        let Self { hull, target, .. } = self;
        let (points, envelope) = (&hull.points, hull.envelope());
        let (centre, scale) =
            earlier.place().unwrap_or(first_guess(points.declared.within_reach()));
        let width = envelope.mass_over(peak);
        let is_level =
            2.0 * width > points.declared.width() && points.iter().all(|point| point.h == peak);
        let is_wide = width > NARROWEST * scale;
        let (support, ladder) =
            (points.declared, |count| ladder(centre, scale, REACH * width, count));
        let places: Box<dyn Iterator<Item = f64>> = match is_stand_in(peak) {
            true if is_level || is_wide && width < WIDEST.0 => {
                Box::new(trial_places(support, centre, scale))
            }
            true if is_wide => Box::new(ladder(WIDEST.1)),
            // A low value may be a joint density's other terms, so only a loop's first draw pays for this.
            _ if earlier.is_set() || Stake::matters(envelope.ln_mass()) => return None,
            _ if is_level || is_wide && peaks_at_whole_number(points) => {
                Box::new(ladder(PLACES_ON_LOW_FLOOR))
            }
            _ => return None,
        };
        // Beyond the floor's own mass, a high value is as likely to be rounding noise.
        let places = places.map(M::Grid::snap).filter(|&x| Stake::matters(hull.upper(x) - peak));
        let (mut best, mut highest) = (None, peak + LEAST_RISE);
        for x in places {
            let h = target.value_at(x);
            if h > highest && h > hull.upper(x) + LEAST_RISE {
                (best, highest) = (Some(x), h);
            }
            if !Stake::matters(peak - highest) {
                break;
            }
        }
        best
    }
}

/// This many places, on both sides of the `centre`, at distances that grow by a fixed ratio.
fn ladder(centre: f64, nearest: f64, farthest: f64, count: u32) -> impl Iterator<Item = f64> {
    let distance = move |rank: u32| {
        nearest * (farthest / nearest).powf(f64::from(2 * rank) / f64::from(count))
    };
    (0..count / 2).flat_map(move |rank| [centre - distance(rank), centre + distance(rank)])
}

fn is_stand_in(h: f64) -> bool {
    let digits = h / 10f64.powf(h.abs().log10().floor() - 1.0);
    h < HIGHEST_STAND_IN && (digits.round() / digits - 1.0).abs() < ROUNDNESS
}

/// Whether the parabola through the outer points and a middle one peaks at a whole number, as a prior
/// does where no data move it.
fn peaks_at_whole_number<L: Copy>(points: &Points<L>) -> bool {
    let [a, b, c] = [0, points.len() / 2, points.len() - 1].map(|index| &points[index]);
    let (left, right) = ((b.h - a.h) / (b.x - a.x), (c.h - b.h) / (c.x - b.x));
    let mode = a.x.midpoint(b.x) + 0.5 * (c.x - a.x) * left / (left - right);
    let is_whole = (mode - mode.round()).abs() < PRIOR_MEAN.0 && mode.abs() < PRIOR_MEAN.1;
    is_whole && points.support == points.declared
}
