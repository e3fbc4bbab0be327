//! Adding points until the envelope is tight. Where they go affects only cost, never exactness.

mod bisect;
mod gap;
mod step;

use super::{Guide, Workspace};
use crate::Error;
use step::Search;

/// Adds points until the envelope is tight, it has `enough` points, or the steps run out.
/// There must be a point already.
pub(crate) fn search<M: Guide>(work: &mut Workspace<'_, M>, enough: usize) -> Result<(), Error> {
    let mut search = Search::new(work);
    while work.steps_left > 0
        && !(work.hull.is_fitted() && work.hull.points.len() >= enough)
        && !work.hull.is_tight()
    {
        work.steps_left -= 1;
        if !search.step(work)? {
            break;
        }
    }
    Ok(())
}
