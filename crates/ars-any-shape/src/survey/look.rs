//! A brief search for other mass, which a coarse survey makes in place of a scan.

use ars_engine::Error;
use ars_engine::seam::any_shape::{Grid, Side};

use super::{Spread, Survey, Surveyed};

/// The nearest place is this many interquartile ranges from the median. It avoids round numbers,
/// where formulas tend to have their zeros.
const NEAREST: f64 = 0.83;
/// The number of places on each side. The last is 600 interquartile ranges out.
const PLACES: i32 = 7;
/// Each place is this many times as far from the median as the last.
const RATIO: f64 = 3.0;
/// A support with two bounds gets a point in each of this many equal parts.
const PARTS: u32 = 6;
/// A place is skipped if there is already a point nearer to it than this share of its step.
const COVERED: f64 = 0.3;

/// Adds points at growing distances from the mass, and across the support.
pub(crate) fn look<M: Surveyed>(survey: &mut Survey<'_, '_, M>) -> Result<(), Error> {
    let (points, Spread { centre, width }) = (survey.points(), survey.spread());
    let (support, mut places) = (points.support, Vec::new());
    let mut visit = |x: f64, step: f64| {
        let (x, index) = (M::Grid::snap(x), points.index_of(x));
        let mut neighbours =
            [index.wrapping_sub(1), index].into_iter().filter_map(|i| points.get(i));
        if support.can_start_at(x) && neighbours.all(|point| (point.x - x).abs() > COVERED * step) {
            places.push(x);
        }
    };
    for side in Side::BOTH {
        for distance in (0..PLACES).map(|rank| NEAREST * RATIO.powi(rank) * width) {
            visit(centre + side.sign() * distance, distance - distance / RATIO);
        }
    }
    let part = support.width() / f64::from(PARTS);
    for index in (0..PARTS).filter(|_| part.is_finite()) {
        visit(support.low + part * (f64::from(index) + 0.5 * NEAREST), part);
    }
    survey.keep_new(&mut places);
    survey.add_within_cap(&places)
}
