//! Cutting back to `max_points` when the search needed more.

use ordered_float::OrderedFloat;

use super::refine;
use crate::Error;
use crate::bounds::Hull;
use crate::concave::Guide;
use crate::error::invalid_parameter;
use crate::place::Workspace;

/// This many points are added before pruning, so that there are well-placed ones to keep.
const EXTRA_CHOICES: usize = 12;
/// With at most this many points, each is tried for removal. With more, ever fewer are tried, since
/// each try builds a whole envelope.
const COMPARE_ALL: usize = 64;
/// The fewest points that are tried for removal. Among this many, spread evenly, at least one can
/// go without leaving a tail open.
const MIN_CANDIDATES: usize = 4;

/// Drops points down to the cap, each time the one that adds least mass to the envelope.
#[inline]
pub fn prune<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    if work.hull.points.len() > work.max_points { drop_excess(work) } else { Ok(()) }
}

#[cold]
fn drop_excess<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    refine(work, work.hull.points.len() + EXTRA_CHOICES)?;
    while work.hull.points.len() > work.max_points {
        let count = work.hull.points.len();
        let without = |index: usize| {
            let mut hull = Hull::<M>::from_points(work.hull.points.clone());
            hull.points.remove(index);
            hull.fit();
            hull.is_fitted().then(|| (hull.envelope().ln_mass(), hull))
        };
        let stride = count.div_ceil((COMPARE_ALL * COMPARE_ALL / count).max(MIN_CANDIDATES));
        let candidates = (0..count).step_by(stride).filter_map(without);
        let Some((_, best)) = candidates.min_by_key(|candidate| OrderedFloat(candidate.0)) else {
            let requirement = "this target needs more points to make an envelope; raise it";
            return Err(invalid_parameter("max_points", work.max_points as f64, requirement));
        };
        work.hull.points = best.points;
        work.hull.fit();
    }
    Ok(())
}
