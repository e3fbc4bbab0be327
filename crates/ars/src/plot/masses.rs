use ars_engine::seam::front_door::{invalid_density, invalid_parameter};

use super::axis::PlotAxis;
use super::curve::Curve;
use super::figure::{Figure, Mark};
use crate::generic::{LogMass, Shape};
use crate::{DiscreteSampler, Error, view};

/// The share of the draws that may be left out at each end.
const TAIL: f64 = 0.005;
/// With more integers than this, each bar holds several.
const MOST_BARS: i128 = 100;
/// A bar's mean mass is taken at up to this many of its integers.
const MOST_VALUES: i128 = 200;
/// The share of its width that a bar fills.
const FILLED: f64 = 0.8;

/// Draws the share of `draws` at each integer as bars, under the sampler's masses, normalised. The
/// `title` may be empty.
///
/// # Errors
/// [`InvalidParameter`](Error::InvalidParameter) if `draws` is empty, or
/// [`InvalidDensity`](Error::InvalidDensity) if the target is invalid near its mass.
pub fn masses<F: LogMass, S: Shape>(
    sampler: &mut DiscreteSampler<F, S>,
    draws: &[i64],
    title: &str,
) -> Result<String, Error> {
    if draws.is_empty() {
        return Err(invalid_parameter("draws.len()", 0.0, "a histogram needs at least one draw"));
    }
    let mut sorted = draws.to_vec();
    sorted.sort_unstable();
    let skipped = (TAIL * draws.len() as f64) as usize;
    let ([low, high], _) = view::integers(sampler);
    let low = i128::from(low.min(sorted[skipped]));
    let high = i128::from(high.max(sorted[draws.len() - 1 - skipped]));
    let (width, (least, most)) = ((high - low) / MOST_BARS + 1, sampler.ln_normalizer_bounds());
    let ln_total = if most - least < 1.0 { least.midpoint(most) } else { most };

    let points = sampler.points();
    let (mut bars, mut dots) = (Vec::new(), Vec::new());
    for first in (0..=(high - low) / width).map(|bar| low + bar * width) {
        let (mut sum, mut counted) = (0.0, 0);
        // Each value stands for a run of integers. The runs start short and lengthen, since mass
        // may be piled against a bound. A point may be a spike, so it gets a run to itself.
        while counted < width {
            let run = (counted / 16 + 1).min(width / MOST_VALUES + 1).min(width - counted);
            let next = points.get(points.partition_point(|&k| i128::from(k) < first + counted));
            let run = next.map_or(run, |&k| run.min(i128::from(k) - first - counted).max(1));
            let k = first + counted + run / 2;
            let h = i64::try_from(k).map_or(f64::NEG_INFINITY, |k| sampler.peek(k));
            if !(h < f64::INFINITY) {
                return Err(invalid_density(
                    Some(k as f64),
                    h,
                    "a log-mass must be a number below +∞; declare the support with `.support(..)`",
                ));
            }
            (sum, counted) = (sum + run as f64 * (h - ln_total).exp(), counted + run);
        }
        let below = |k: i128| sorted.partition_point(|&draw| i128::from(draw) < k);
        let share = (below(first + width) - below(first)) as f64 / draws.len() as f64;
        let (middle, half) =
            ((first - low) as f64 + 0.5 * (width - 1) as f64, 0.5 * FILLED * width as f64);
        bars.extend([
            (middle - half, 0.0),
            (middle - half, share),
            (middle + half, share),
            (middle + half, 0.0),
        ]);
        dots.push((middle, sum));
    }
    // The masses are normalised by their sum over the range. That holds nearly all the mass, and is
    // more exact than a loose envelope's.
    let shown: f64 = dots.iter().map(|dot| dot.1).sum();
    dots.iter_mut().for_each(|dot| dot.1 /= shown.max(f64::MIN_POSITIVE));

    // Far from 0, neighbouring integers are one float.
    let (name, shift) = if low.abs() < 1 << 40 {
        ("k".to_owned(), low as f64)
    } else {
        (format!("k − ({low})"), 0.0)
    };
    let [bars, dots] =
        [bars, dots].map(|curve| Curve(curve.into_iter().map(|(x, y)| (x + shift, y)).collect()));
    let margin = 0.3 * width as f64;
    let x = PlotAxis::new(&name, bars.range().start() - margin..=bars.range().end() + margin)
        .of_integers();
    let y = PlotAxis::new("probability", 0.0..=1.08 * bars.peak().max(dots.peak()));
    Ok(Figure { title, x, y, layers: vec![(Mark::Bars, bars), (Mark::Masses, dots)] }.to_svg())
}
