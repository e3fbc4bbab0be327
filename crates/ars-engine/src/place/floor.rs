//! A search can end on a *floor*: the constant that a guard gives where the formula has next to no
//! density, such as −1e10 or ln 1e−10. Proposals might never leave a floor. So if the peak looks
//! like one, other places are tried, as they are when the first guess has no density.

use super::{Strategy, WarmStart, Workspace, first_guess, trial_places};
use crate::bounds::{Grid, Points};
use crate::density::Stake;

/// A *stand-in* is a number that a closure returns in place of −∞. Those are taken to be below
/// this, as −99,999 is.
pub(crate) const HIGHEST_STAND_IN: f64 = -99_000.0;
/// A stand-in has two significant digits, to within this relative error, which leaves room for a
/// prior's term. About one true peak in 700 is as round by chance.
const ROUNDNESS: f64 = 2e-5;
/// The mass on a floor is as wide as the prior, and so is taken to be over this many times the
/// expected scale. A true peak that is as low as a stand-in comes from many data, and is seldom so
/// wide.
const NARROWEST: f64 = 10.0;
/// Few priors are wider than this, so a wider mass is unlikely to be a floor.
const WIDEST_PRIOR: f64 = 1e5;
/// The number of places tried above a stand-in whose mass is wider than `WIDEST_PRIOR`.
const PLACES_ON_WIDE_FLOOR: u32 = 32;
/// The number of places tried above a floor that is not a stand-in, such as ln 1e−10. The true
/// density rises above such a floor some sds from its mode, so distances that grow by about a tenth
/// will find it.
const PLACES_ON_LOW_FLOOR: u32 = 160;
/// The farthest place tried above a floor, in widths of the floor's mass. For a normal prior it is
/// 5 sds.
const REACH: f64 = 2.0;
/// A mode is taken for a prior's mean if it is within this of a whole number.
const MEAN_TOLERANCE: f64 = 1e-3;
/// A prior's mean is also taken to be within ± this.
const LARGEST_MEAN: f64 = 1e4;
/// A value is above a floor if its log is this much higher, which is more than any tolerated noise.
const LEAST_RISE: f64 = 1.0;

impl<M: Strategy> Workspace<'_, M> {
    /// If the peak looks like a floor, searches for a higher place and gives the best. The search
    /// is centred on the mass of an `earlier` draw, if there has been one.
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
            true if is_level || is_wide && width < WIDEST_PRIOR => {
                Box::new(trial_places(support, centre, scale))
            }
            true if is_wide => Box::new(ladder(PLACES_ON_WIDE_FLOOR)),
            // In a Gibbs loop a low peak may come from the joint density's other terms, so only the
            // first draw pays for this search.
            _ if earlier.is_set() || Stake::matters(envelope.ln_mass()) => return None,
            _ if is_level || is_wide && peaks_at_whole_number(points) => {
                Box::new(ladder(PLACES_ON_LOW_FLOOR))
            }
            _ => return None,
        };
        // Places where the floor itself has no mass are skipped, since a high value there is as
        // likely to be rounding noise.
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

/// Whether the parabola through the two outer points and a middle one peaks at a whole number. A
/// prior usually does, and a posterior does not.
fn peaks_at_whole_number<L: Copy>(points: &Points<L>) -> bool {
    let [a, b, c] = [0, points.len() / 2, points.len() - 1].map(|index| &points[index]);
    let (left, right) = ((b.h - a.h) / (b.x - a.x), (c.h - b.h) / (c.x - b.x));
    let mode = a.x.midpoint(b.x) + 0.5 * (c.x - a.x) * left / (left - right);
    let is_whole = (mode - mode.round()).abs() < MEAN_TOLERANCE && mode.abs() < LARGEST_MEAN;
    is_whole && points.support == points.declared
}
