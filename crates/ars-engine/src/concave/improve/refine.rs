//! Adding points with no draws, where they tighten the bounds most.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;

use crate::Error;
use crate::bounds::{Grid, Method};
use crate::concave::Guide;
use crate::concave::odd_values::{judge_odd_values, record};
use crate::concave::search::search;
use crate::place::Workspace;

/// An interval's priority for a new point is the mass between its bounds, plus this share of its
/// whole mass. The second term spreads points evenly over an exponential target, whose bounds meet.
const MASS_WEIGHT: f64 = 1e-6;
/// A pass adds no point if all its places have zero density. Refining gives up after this many such
/// passes.
const MAX_IDLE_PASSES: u32 = 200;

/// Refines to `wanted` points, or as many as the floats have room for.
pub fn refine<M: Guide>(work: &mut Workspace<'_, M>, wanted: usize) -> Result<(), Error> {
    let mut idle_passes = 0;
    while work.hull.points.len() < wanted && idle_passes < MAX_IDLE_PASSES {
        let before = work.hull.points.len();
        let mut priorities: Vec<(f64, f64)> =
            (0..=before).filter_map(|i| priority(work, i)).collect();
        if priorities.is_empty() {
            break;
        }
        // Splitting a quarter of the intervals at once keeps the work near linear.
        priorities.sort_by_key(|priority| Reverse(OrderedFloat(priority.0)));
        for &(_, x) in priorities.iter().take(before.div_ceil(4).min(wanted - before)) {
            record(work, x);
        }
        work.hull.fit();
        search(work, wanted)?;
        judge_odd_values(work)?;
        work.require_envelope()?;
        idle_passes += u32::from(work.hull.points.len() <= before);
    }
    Ok(())
}

/// The priority of the interval before `index`, and the place where its new point would go.
fn priority<M: Guide>(work: &Workspace<'_, M>, index: usize) -> Option<(f64, f64)> {
    let (points, envelope) = (&work.hull.points, work.hull.envelope());
    let interval = points.interval_before(index);
    let (below, through) = (envelope.cdf(interval.low), envelope.cdf(interval.high));
    let squeeze =
        (index > 0 && index < points.len()).then(|| <M as Method>::squeeze(points, index - 1));
    let squeezed =
        squeeze.flatten().map_or(0.0, |s| (s.piece().ln_mass() - envelope.ln_mass()).exp());
    let mass = through - below;
    let x = [envelope.quantile(below.midpoint(through))?, interval.low.midpoint(interval.high)]
        .into_iter()
        .map(M::Grid::snap)
        .find(|&x| interval.contains(x) && points.declared.contains(x))?;
    Some(((mass - squeezed).max(0.0) + MASS_WEIGHT * mass, x))
}
