//! Integrating a target: its ends, then the panels between them, and then its deep tails.

use ordered_float::OrderedFloat;

use super::part::Part;
use super::quadrature::Quadrature;
use super::{Integral, deep, ends, panels};
use crate::Error;
use crate::error::{TOO_FINE, unresolved};
use crate::place::{Misplaced, Starts, Strategy, Workspace};

/// The most times that the integral begins again, after finding much mass outside the bounds.
const MOST_MENDS: usize = 8;
/// The hull may have at least this many points while the integral is made, whatever the user's cap.
const LEAST_POINTS: usize = 1_024;

/// Integrates the target. The bounds are left as they were, so that no draw changes, unless they
/// had to be mended.
///
/// The outer error is fatal for the sampler. The inner one fails only the integral, and leaves the
/// sampler usable.
pub(crate) fn integrate<M: Strategy>(
    work: &mut Workspace<'_, M>,
) -> Result<Result<Integral, Error>, Error> {
    let (support, peak) = (work.hull.points.declared, work.hull.points.highest());
    let failure = unresolved(work.hull.points[peak].x, work.hull.points.len(), TOO_FINE);
    work.check_cliffs()?;
    let (before, mut worst) = (work.hull.clone(), Misplaced::default());
    work.max_points = work.max_points.max(LEAST_POINTS);
    let mut outcome = Err(failure.clone());
    for _ in 0..MOST_MENDS {
        M::tighten(work)?;
        let mut quadrature = Quadrature::new(work);
        let (parts, ln_unit) = (parts_of(&mut quadrature)?, quadrature.peak + quadrature.ln_width);
        let is_cut_short = quadrature.has_new_horizon;
        // A new horizon may have left no points.
        if work.hull.points.is_empty() {
            M::start(work, Starts::default())?;
        }
        let found = std::mem::take(&mut work.misplaced);
        if found.share > worst.share {
            worst = found;
        }
        if !found.is_large() && !is_cut_short {
            outcome =
                parts.and_then(|parts| Integral::of_fitted(parts, ln_unit, support).ok_or(failure));
            break;
        }
    }
    work.misplaced = worst;
    if !worst.matters() {
        *work.hull = before;
    }
    Ok(outcome)
}

fn parts_of<M: Strategy>(
    quadrature: &mut Quadrature<'_, '_, M>,
) -> Result<Result<Vec<Part>, Error>, Error> {
    let mut parts = Vec::new();
    let spans = ends::cut_off(quadrature, &mut parts);
    if quadrature.has_new_horizon {
        return Ok(Ok(parts));
    }
    let outcome = panels::fill(quadrature, spans, &mut parts)?;
    if outcome.is_ok() && !quadrature.has_new_horizon && !quadrature.work.misplaced.is_large() {
        parts.sort_unstable_by_key(|part| OrderedFloat(part.from));
        deep::deepen(quadrature, &mut parts)?;
    }
    Ok(outcome.map(|()| parts))
}
