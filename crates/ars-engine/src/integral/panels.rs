//! Fitting a series to the density on each panel, and cutting those where it does not fit. All the
//! panels of a pass are evaluated in one call.

use std::f64::consts::LN_2;
use std::iter::repeat_n;

use super::fit::{PROBES, PanelFit};
use super::part::{Part, push_parts};
use super::quadrature::Quadrature;
use super::series::{NODES, nodes};
use crate::Error;
use crate::bounds::Grid;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::density::Support;
use crate::error::{TOO_FINE, unresolved};
use crate::place::Strategy;

/// Nearly a half. A true half would give round places, where formulas are often 0/0.
pub(super) const HALF: f64 = 0.487_1;
/// A panel of at most this many floats or integers has too few for distinct nodes, so each of them
/// is evaluated.
const FEW_PLACES: f64 = 256.0;
/// If no series fits a panel of at most this many integers, each of them is evaluated too.
const FEW_UNEVEN: f64 = 4_096.0;
/// The step between probes, as a share of the panel. Over so short a step, noise changes a value
/// and true detail does not.
const PROBE_STEP: f64 = 8e-6;
/// A panel with this share of the mass is in the bulk.
const BULK: f64 = 0.01;
/// If two neighbouring nodes have this share of all the change across a panel between them, a jump
/// or a wall is taken to lie there.
const JUMP: f64 = 0.9;
/// This many evaluations are enough for 10,000 kinks. After them, detail under 0.001 counts as
/// noise, and after twice as many the integral fails.
const MANY_VALUES: usize = 5_000_000;
/// A smooth target takes fewer evaluations than this. More may be going into rounding noise, so a
/// horizon is sought.
const SUSPECT_VALUES: usize = 10_000;

/// Cuts the `span` into panels, at those of the sorted `cuts` that are inside it.
pub(super) fn cut(span: Support, cuts: &[f64]) -> Vec<Support> {
    let inner = cuts.iter().copied().filter(|&x| span.contains(x));
    let ends: Vec<f64> = [span.low].into_iter().chain(inner).chain([span.high]).collect();
    ends.windows(2).map(|e| Support { low: e[0], high: e[1] }).filter(|s| s.low < s.high).collect()
}

struct Panel {
    span: Support,
    is_one_by_one: bool,
    /// The error of the last much wider panel that contained this one.
    last_error: f64,
}

/// Fits the `spans`, and adds the result to `parts`. It stops early if it finds a horizon, or much
/// mass outside the bounds.
pub(super) fn fill<M: Strategy>(
    quadrature: &mut Quadrature<'_, '_, M>,
    spans: Vec<Support>,
    parts: &mut Vec<Part>,
) -> Result<Result<(), Error>, Error> {
    let mut panels: Vec<Panel> =
        spans.into_iter().map(|span| Panel::new(quadrature, span, f64::INFINITY)).collect();
    // Beside a kink, panels get too narrow to measure noise. So the noise measured in the bulk is
    // kept, and allowed in them too.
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
        for (Panel { span, is_one_by_one, last_error }, length) in panels.into_iter().zip(lengths) {
            let (places, logs) = (&places[first..][..length], &logs[first..][..length]);
            first += length;
            if is_one_by_one {
                push_each::<M::Grid>(parts, places, logs);
                continue;
            }
            let Some(fit) = PanelFit::new(quadrature, span, places, logs) else { continue };
            let is_few = M::Grid::CELL > 0.0 && span.width() <= FEW_UNEVEN;
            let is_noisy = fit.is_noisy(last_error);
            if is_noisy && fit.unit > BULK {
                bulk_noise = fit.relative_error.max(bulk_noise);
            }
            let tolerated = if count < MANY_VALUES { 2.0 * bulk_noise } else { HIDDEN_NOISE };
            if fit.is_close || !is_few && (is_noisy || fit.relative_error <= tolerated) {
                push_parts::<M::Grid>(parts, (span.low, span.high), &fit.density, fit.unit);
            } else if is_few {
                next.push(Panel { span, is_one_by_one: true, last_error });
            } else {
                let smaller = cut(span, &cuts(quadrature, span, places, logs));
                next.extend(smaller.into_iter().map(|cut| {
                    let is_halved = cut.width() < (1.0 - 0.5 * HALF) * span.width();
                    Panel::new(quadrature, cut, if is_halved { fit.error } else { last_error })
                }));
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
    fn new<M: Strategy>(
        quadrature: &Quadrature<'_, '_, M>,
        span: Support,
        last_error: f64,
    ) -> Self {
        let known = M::Grid::CELL * quadrature.known_on(span.low, span.high).len() as f64;
        let is_few = span.width() <= FEW_PLACES * spacing::<M::Grid>(span);
        Self { span, is_one_by_one: is_few || known > 0.5 * span.width(), last_error }
    }

    /// The places to evaluate: the nodes and the probes. A panel that is taken one by one has all
    /// its places instead, and on the floats one more beyond each end.
    fn places<G: Grid>(&self) -> Vec<f64> {
        let (Support { low, high }, spacing) = (self.span, spacing::<G>(self.span));
        if self.is_one_by_one {
            let inner = (0..).map(|count| low + f64::from(count) * spacing);
            let beyond = |x: f64| Some(x).filter(|_| G::CELL == 0.0).into_iter();
            let inner = inner.take_while(|&x| x < high).chain([high]);
            return beyond(low - spacing).chain(inner).chain(beyond(high + spacing)).collect();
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
    let ends = |k: usize| if G::CELL > 0.0 { [logs[k]; 2] } else { between_floats(&logs[k - 1..]) };
    let spare = usize::from(G::CELL == 0.0);
    let (mut first, end) = (spare, places.len() - 1 - spare);
    for last in spare..end {
        if last + 1 == end || ends(last + 1) != ends(first) {
            parts.push(Part::straight(places[first], places[last + 1], ends(first)));
            first = last + 1;
        }
    }
}

/// Given the `logs` at four neighbouring floats, the log-densities to use at the two ends of the
/// middle gap. Those are the middle two, unless they rise and then drop like a pole that was too
/// slight for the survey to mark. The gap then gets the mass of that pole's power law.
fn between_floats(logs: &[f64]) -> [f64; 2] {
    let pole = |[foot, top, beyond]: [f64; 3]| {
        let power = (top - foot) / LN_2;
        (0.0 < power && power < 1.0 && beyond < foot).then(|| [top - (-power).ln_1p(); 2])
    };
    let pole = pole([logs[0], logs[1], logs[2]]).or_else(|| pole([logs[3], logs[2], logs[1]]));
    pole.unwrap_or([logs[1], logs[2]])
}

/// Where to cut a panel that does not fit. That is around a jump if there is one; or else at its
/// middle point, since points crowd around each feature; or else halfway.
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
