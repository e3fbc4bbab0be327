//! Fitting a series to the density on each panel, and cutting those where it does not fit. All the
//! panels of a pass are evaluated in one call.

use std::array::from_fn;
use std::iter::repeat_n;

use super::ends::HALF;
use super::inverse::push_parts;
use super::part::Part;
use super::quadrature::Quadrature;
use super::series::{NODES, Series, nodes};
use super::tolerance;
use crate::Error;
use crate::bounds::Grid;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::density::Support;
use crate::error::{TOO_FINE, unresolved};
use crate::place::Strategy;

/// A panel's error may be this share of its mass, on the floats and on the integers,
const RELATIVE_ERROR: [f64; 2] = [1e-11, 1e-13];
/// and this much more, at which a kink or a jump is left.
const ABSOLUTE_ERROR: f64 = 1e-13;
/// A panel of this many floats or integers is too few for distinct nodes, and is taken one by one.
const FEW_PLACES: f64 = 256.0;
/// So is one of this many integers, if it does not fit.
const FEW_UNEVEN: f64 = 4_096.0;
/// Noise is measured at these places, in units of `PROBE_STEP` from inside the panel.
const PROBES: [f64; 4] = [0.0, 1.0, 2.3, 3.1];
/// As a share of the panel. Across so little, noise changes a value and detail does not.
const PROBE_STEP: f64 = 8e-6;
/// The largest miss that noise causes is at most this many times a typical one.
const NOISE_FACTOR: f64 = 16.0;
/// Noise excuses a panel only if its density stays within this factor, so that tails keep digits.
const NOISY_RANGE: f64 = 64.0;
/// A panel with this share of the mass is in the bulk.
const BULK: f64 = 0.01;
/// A jump or a wall lies between two nodes that hold this share of the change across the panel.
const JUMP: f64 = 0.9;
/// Enough for 10,000 kinks. After that, detail counts as noise if it is as small, and twice as many
/// values are the most.
const MANY_VALUES: usize = 5_000_000;
/// A smooth target takes fewer values than this, so more may be going into rounding noise.
const SUSPECT_VALUES: usize = 10_000;

/// The panels between those of the sorted `cuts` that are inside the span.
pub(super) fn cut(span: Support, cuts: &[f64]) -> Vec<Support> {
    let inner = cuts.iter().copied().filter(|&x| span.contains(x));
    let ends: Vec<f64> = [span.low].into_iter().chain(inner).chain([span.high]).collect();
    ends.windows(2).map(|e| Support { low: e[0], high: e[1] }).filter(|s| s.low < s.high).collect()
}

struct Panel {
    span: Support,
    is_one_by_one: bool,
}

/// Adds the parts of the `spans`. It stops early if it finds a horizon, or much mass outside the bounds.
pub(super) fn fill<M: Strategy>(
    quadrature: &mut Quadrature<'_, '_, M>,
    spans: Vec<Support>,
    parts: &mut Vec<Part>,
) -> Result<Result<(), Error>, Error> {
    let mut panels: Vec<Panel> = spans.into_iter().map(|s| Panel::new(quadrature, s)).collect();
    // Beside a kink, panels get too narrow to show the noise that the bulk has shown.
    let (mut bulk_noise, mut count) = (0.0, 0);
    while !panels.is_empty() {
        let (mut places, mut lengths) = (Vec::new(), Vec::with_capacity(panels.len()));
        for panel in &panels {
            let own = panel.places::<M::Grid>();
            count += own.len();
            if count > 2 * MANY_VALUES {
                return Ok(Err(unresolved(panel.span.low, count, TOO_FINE)));
            }
            lengths.push(own.len());
            places.extend(own);
        }
        if count > SUSPECT_VALUES
            && quadrature.finds_horizon(&[places[0], places[places.len() - 1]])
        {
            break;
        }
        let mut logs = quadrature.evaluate(&places);
        let widths = panels
            .iter()
            .zip(&lengths)
            .flat_map(|(panel, &length)| repeat_n(panel.span.width() / length as f64, length));
        if quadrature.judge(&places, &logs, widths)? {
            break;
        }
        logs.iter_mut().for_each(|h| *h = h.max(f64::NEG_INFINITY));

        let (mut next, mut first) = (Vec::new(), 0);
        for (Panel { span, is_one_by_one }, length) in panels.into_iter().zip(lengths) {
            let (places, logs) = (&places[first..][..length], &logs[first..][..length]);
            first += length;
            if is_one_by_one {
                push_each::<M::Grid>(parts, places, logs);
                continue;
            }
            let Some(fit) = Fit::new(quadrature, span, places, logs) else { continue };
            let is_few = M::Grid::CELL > 0.0 && span.width() <= FEW_UNEVEN;
            let is_noisy = fit.relative_error <= NOISE_FACTOR * fit.noise;
            if is_noisy && fit.unit > BULK {
                bulk_noise = fit.relative_error.max(bulk_noise);
            }
            let tolerated = if count < MANY_VALUES { 2.0 * bulk_noise } else { HIDDEN_NOISE };
            if fit.is_close || !is_few && (is_noisy || fit.relative_error <= tolerated) {
                push_parts::<M::Grid>(parts, (span.low, span.high), &fit.density, fit.unit);
            } else if is_few {
                next.push(Panel { span, is_one_by_one: true });
            } else {
                let smaller = cut(span, &cuts(quadrature, span, places, logs));
                next.extend(smaller.into_iter().map(|span| Panel::new(quadrature, span)));
            }
        }
        panels = next;
    }
    Ok(Ok(()))
}

/// The distance between neighbouring places.
fn spacing<G: Grid>(span: Support) -> f64 {
    let largest = span.low.abs().max(span.high.abs());
    (largest - largest.next_down()).max(G::CELL)
}

impl Panel {
    fn new<M: Strategy>(quadrature: &Quadrature<'_, '_, M>, span: Support) -> Self {
        let known = M::Grid::CELL * quadrature.known_on(span.low, span.high).len() as f64;
        let is_few = span.width() <= FEW_PLACES * spacing::<M::Grid>(span);
        Self { span, is_one_by_one: is_few || known > 0.5 * span.width() }
    }

    /// Every place from end to end, or else the nodes and then the probes.
    fn places<G: Grid>(&self) -> Vec<f64> {
        let (Support { low, high }, spacing) = (self.span, spacing::<G>(self.span));
        if self.is_one_by_one {
            let inner = (0..).map(|count| low + f64::from(count) * spacing);
            return inner.take_while(|&x| x < high).chain([high]).collect();
        }
        let width = high - G::CELL - low;
        let node =
            |t: f64| if t < 0.5 { low + t * width } else { high - G::CELL - (1.0 - t) * width };
        let step = (PROBE_STEP * width).max(2.0 * spacing);
        let probes = PROBES.map(|count| low + HALF * HALF * width + count * step);
        nodes().map(node).into_iter().chain(probes).map(|x| G::snap(x + 0.5 * G::CELL)).collect()
    }
}

/// Adds a part from each place to the next, or one for a run of equal values.
fn push_each<G: Grid>(parts: &mut Vec<Part>, places: &[f64], logs: &[f64]) {
    let ends = |k: usize| [logs[k], logs[if G::CELL > 0.0 { k } else { k + 1 }]];
    let mut first = 0;
    for last in 0..places.len() - 1 {
        if last + 2 == places.len() || ends(last + 1) != ends(first) {
            parts.push(Part::straight(places[first], places[last + 1], ends(first)));
            first = last + 1;
        }
    }
}

struct Fit {
    density: Series,
    /// The mass of a density of 1 all the way across.
    unit: f64,
    is_close: bool,
    /// Its error and the target's noise, as shares of the density.
    relative_error: f64,
    noise: f64,
}

impl Fit {
    /// `None` if there is no density.
    fn new<M: Strategy>(
        quadrature: &Quadrature<'_, '_, M>,
        span: Support,
        places: &[f64],
        logs: &[f64],
    ) -> Option<Self> {
        let (cell, width) = (M::Grid::CELL, span.width());
        let known = quadrature.known_on(span.low, span.high - cell);
        let top = known.iter().map(|known| &known.1).chain(logs).copied().reduce(f64::max)?;
        let unit = Some((top + width.ln()).exp()).filter(|&unit| unit > 0.0)?;
        let across = |x: f64| (x - span.low + 0.5 * cell) / width;
        let heights: [f64; NODES] = from_fn(|k| (logs[k] - top).exp());
        let density = Series::through(&from_fn(|k| across(places[k])), &heights);

        let miss = |x: f64, h: f64| (h - top).exp() - density.at(across(x));
        let probed: [f64; PROBES.len()] = from_fn(|k| miss(places[NODES + k], logs[NODES + k]));
        let misses = known.iter().map(|&(x, h)| miss(x, h)).chain(probed);
        let error = misses.map(f64::abs).fold(density.error(), f64::max);
        // The median, since one of the changes may cross a jump.
        let mut changes = [0, 1, 2].map(|k| (probed[k + 1] - probed[k]).abs());
        changes.sort_unstable_by(f64::total_cmp);
        let measured = changes[1] / (logs[NODES] - top).exp();
        let noise = quadrature.noise(top).max(measured).min(HIDDEN_NOISE);

        let (lowest, mean) = (heights.into_iter().fold(1.0, f64::min), density.integral().1);
        let allowed = RELATIVE_ERROR[usize::from(cell > 0.0)] * unit * mean + ABSOLUTE_ERROR;
        Some(Self {
            is_close: error * unit <= tolerance(allowed, lowest * unit),
            relative_error: error / (NOISY_RANGE * lowest).min(1.0),
            noise,
            density: if cell > 0.0 { density.spread_over(width) } else { density },
            unit,
        })
    }
}

/// Where to cut a panel that does not fit: around a jump; else among the points, which crowd around
/// each feature; else in the middle.
fn cuts<M: Strategy>(
    quadrature: &Quadrature<'_, '_, M>,
    span: Support,
    places: &[f64],
    logs: &[f64],
) -> Vec<f64> {
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let change = |k: usize| ((logs[k + 1] - top).exp() - (logs[k] - top).exp()).abs();
    let total: f64 = (0..NODES - 1).map(change).sum();
    let known = quadrature.known_on(span.low.next_up(), span.high.next_down());
    match (0..NODES - 1).find(|&k| change(k) > JUMP * total) {
        Some(k) => vec![places[k], places[k + 1]],
        None if known.len() > 2 => vec![known[known.len() / 2].0],
        None => vec![M::Grid::snap(span.low + HALF * span.width())],
    }
}
