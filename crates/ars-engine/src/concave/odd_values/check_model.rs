//! The check of a model that `min_points` asks for.

use super::other_mass::look_outward;
use super::{check_widely, judge_odd_values};
use crate::Error;
use crate::bounds::Look;
use crate::concave::Guide;
use crate::concave::improve::refine;
use crate::concave::search::search;
use crate::density::Side;
use crate::place::Workspace;

/// With fewer points than this, too few would be left for the bulk, and there is no check.
pub const POINTS_FOR_CHECK: usize = 32;

/// Refines to `wanted` points, and looks for the faults that draws would seldom or never reach.
#[cold]
pub fn check_model<M: Guide>(work: &mut Workspace<'_, M>, wanted: usize) -> Result<(), Error> {
    // An earlier search for other mass may have gone by a poor estimate of the mode, so it is
    // repeated.
    work.hull.points.looked = [Look::None; 2];
    for side in Side::BOTH {
        look_outward(work, side, wanted)?;
    }
    judge_odd_values(work)?;
    work.hull.fit();
    search(work, wanted)?;
    judge_odd_values(work)?;
    work.require_envelope()?;
    refine(work, wanted)?;
    check_widely(work);
    judge_odd_values(work)?;
    // With this many points, the bounds are far apart only if rounding hides the target's shape.
    if work.hull.is_tight() { Ok(()) } else { Err(work.hull.stalled(wanted as u64)) }
}
