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

/// `min_points` below this asks for no check, since too few points would be left where the mass is.
pub const POINTS_FOR_CHECK: usize = 32;
/// If a search for other mass moves the mode, it is repeated from the new mode, up to this many
/// times in all.
const MAX_LOOKS: u32 = 4;

/// Refines to `wanted` points, and looks for the faults that draws would seldom or never reach.
#[cold]
pub fn check_model<M: Guide>(work: &mut Workspace<'_, M>, wanted: usize) -> Result<(), Error> {
    for _ in 0..MAX_LOOKS {
        // The search for other mass is scaled by the mode and the width, so the envelope is refined
        // first to get those right.
        refine(work, wanted)?;
        let before = work.hull.bulk();
        look_both_ways(work, wanted)?;
        if (work.hull.bulk().mode - before.mode).abs() <= before.width {
            break;
        }
    }
    refine(work, wanted)?;
    check_widely(work);
    judge_odd_values(work)?;
    work.require_envelope()?;
    work.check_cliffs()?;
    // With this many points, the bounds are far apart only if rounding hides the target's shape.
    if work.hull.is_tight() { Ok(()) } else { Err(work.hull.stalled(wanted as u64)) }
}

/// Searches both sides for other mass, and moves the envelope to any that outweighs the known mass.
fn look_both_ways<M: Guide>(work: &mut Workspace<'_, M>, cap: usize) -> Result<(), Error> {
    work.hull.points.looked = [Look::None; 2];
    for side in Side::BOTH {
        look_outward(work, side, cap)?;
    }
    judge_odd_values(work)?;
    work.hull.fit();
    search(work, cap)?;
    judge_odd_values(work)?;
    work.require_envelope()
}
