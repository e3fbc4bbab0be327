//! Adding points until the envelope is tight. Where they go affects only cost, never exactness.
//!
//! Each `step` goes into the loosest `gap`, by a `parabola` where one fits, and by `bisect` at worst.

mod bisect;
mod gap;
mod parabola;
mod step;

use crate::Error;
use crate::concave::Guide;
use crate::place::Workspace;
pub(super) use parabola::Parabola;
pub use parabola::{Slope, Slopes};
use step::Search;

/// If the peak is so large that rounding hides the shape, the search gives up after this many
/// points. By then it has found the true peak.
const MOST_WHILE_SWAMPED: usize = 400;

/// Adds points until the envelope is tight, it has `enough` points, or the steps run out.
/// There must be a point already.
pub(super) fn search<M: Guide>(work: &mut Workspace<'_, M>, enough: usize) -> Result<(), Error> {
    let mut search = Search::new(work);
    let most_points = work.hull.points.len() + MOST_WHILE_SWAMPED;
    while work.steps_left > 0
        && !(work.hull.is_fitted() && work.hull.points.len() >= enough)
        && !work.hull.is_tight()
    {
        if work.hull.points.len() > most_points && work.hull.points.is_swamped() {
            break;
        }
        work.steps_left -= 1;
        if !search.step(work)? {
            break;
        }
    }
    Ok(())
}
