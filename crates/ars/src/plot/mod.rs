//! Pictures of a sampler, as SVG text. They need no system fonts or libraries.
//!
//! ```
//! use ars::plot::{self, Scale};
//!
//! let mut normal = ars::log_density(|x| -0.5 * x * x).build()?;
//! let bounds = plot::envelope(&mut normal, Scale::Log, "Before any draw")?;
//! let draws = normal.sample_n(&mut rand::rng(), 10_000)?;
//! let histogram = plot::histogram(&mut normal, &draws, "10,000 draws")?;
//! assert!(bounds.starts_with("<svg") && histogram.starts_with("<svg"));
//! # Ok::<(), ars::Error>(())
//! ```
//!
//! Each picture chooses its own range, and evaluates the target up to a few thousand times, which
//! is why it borrows the sampler mutably. That changes neither its statistics nor its later draws.

mod axis;
mod curve;
mod figure;
#[cfg(feature = "dfree")]
mod masses;

use ars_engine::seam::front_door::invalid_parameter;
use ordered_float::OrderedFloat;

use crate::generic::{Sampler, Target};
use crate::{Error, view};
use axis::PlotAxis;
use curve::Curve;
use figure::{Figure, Mark};
#[cfg(feature = "dfree")]
pub use masses::masses;

/// An envelope is cut off this far above the target on the log scale, or at this many times the
/// target's height, so that a loose one cannot flatten the picture.
const HEADROOM: f64 = 4.0;
/// The share of the draws, at each end, that a histogram may leave out of its range.
const OUTLIERS: f64 = 0.001;

/// The vertical scale of [`envelope`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// The log-density, on which the bounds are straight lines.
    Log,
    /// The density, relative to its peak.
    Density,
}

/// Draws the sampler's target, envelope, squeeze and points. The `title` may be empty.
///
/// # Errors
/// The sampler's own error if it has one, or [`InvalidDensity`](Error::InvalidDensity) if the
/// target is invalid near its mass.
pub fn envelope<T: Target>(
    sampler: &mut Sampler<T>,
    scale: Scale,
    title: &str,
) -> Result<String, Error> {
    let target = Curve(view::target(sampler)?);
    let (range, peak) = (target.range(), target.peak());
    let places = sampler.points().into_iter().filter(|x| range.contains(x));
    let points: Vec<(f64, f64)> = places.map(|x| (x, sampler.lower(x))).collect();
    let (mut upper, mut lower) =
        (Curve::of_envelope(sampler, &target), Curve::of_squeeze(sampler, &target));

    let excess = (upper.peak() - peak).max(0.0);
    let y = match scale {
        Scale::Log => {
            let bottom = target.floor().min(peak - 1.0);
            PlotAxis::new(
                "log-density",
                bottom..=peak + excess.min(HEADROOM) + 0.05 * (peak - bottom),
            )
        }
        Scale::Density => {
            PlotAxis::new("density ÷ its peak", 0.0..=1.05 * excess.exp().min(HEADROOM))
        }
    };
    let (mut target, mut points) = (target, Curve(points));
    if scale == Scale::Density {
        for curve in [&mut target, &mut upper, &mut lower, &mut points] {
            curve.exponentiate(peak);
        }
    }
    if points.0.len() > figure::CROWD {
        let bottom = y.value_at(0.02);
        points.0.iter_mut().for_each(|point| point.1 = bottom);
    }
    let layers = vec![
        (Mark::Envelope, upper),
        (Mark::Squeeze, lower),
        (Mark::Target, target),
        (Mark::Points, points),
    ];
    Ok(Figure { title, x: PlotAxis::new("x", range), y, layers }.to_svg())
}

/// Draws a histogram of `draws` under the sampler's target, normalised. The `title` may be empty.
///
/// # Errors
/// As [`envelope`], or [`InvalidParameter`](Error::InvalidParameter) if `draws` is empty or holds a
/// value that is not finite.
pub fn histogram<T: Target>(
    sampler: &mut Sampler<T>,
    draws: &[f64],
    title: &str,
) -> Result<String, Error> {
    if draws.is_empty() {
        return Err(invalid_parameter("draws.len()", 0.0, "a histogram needs at least one draw"));
    }
    if let Some(&draw) = draws.iter().find(|draw| !(draw.abs() <= 1e300)) {
        return Err(invalid_parameter(
            "draws[i]",
            draw,
            "each draw must be a number within ±1e300",
        ));
    }
    let mut target = Curve(view::target(sampler)?);
    let (low, high) = target.range().into_inner();
    let (least, most) = sampler.ln_normalizer_bounds();
    let is_tight = most - least < view::TIGHT;
    if is_tight {
        target.exponentiate(least.midpoint(most));
    } else {
        target.exponentiate(target.peak());
        target.normalise();
    }

    // The range covers the draws too, so that any which miss the target show. It leaves out only as
    // many as a heavy tail should have beyond it.
    let mut sorted = draws.to_vec();
    sorted.sort_unstable_by_key(|&x| OrderedFloat(x));
    let envelope = sampler.envelope();
    let skipped = |beyond: f64| {
        let expected = if is_tight { 3.0 * beyond } else { 0.0 };
        ((OUTLIERS + expected).min(0.4) * draws.len() as f64) as usize
    };
    let (first, last) =
        (skipped(envelope.cdf(low)), draws.len() - 1 - skipped(1.0 - envelope.cdf(high)));
    let range = low.min(sorted[first])..=high.max(sorted[last]);

    let bars = Curve::of_histogram(&sorted, &range);
    let top = 1.05 * bars.peak().max(target.peak());
    if !top.is_finite() {
        let requirement = "its density then overflows; rescale the variable to plot it";
        return Err(invalid_parameter("the target's width", high - low, requirement));
    }
    let y = PlotAxis::new("density", 0.0..=top);
    let layers = vec![(Mark::Bars, bars), (Mark::Target, target)];
    Ok(Figure { title, x: PlotAxis::new("x", range), y, layers }.to_svg())
}
