//! Adding points until the envelope is tight. Where they go affects only cost, never exactness.
//!
//! Each `step` adds a point to the `gap` where the envelope is loosest. It is placed by a
//! `parabola` if one fits, and by `bisect` at worst. At the end, `far_lines` rebuilds the envelope
//! without lines from far below the peak.

mod bisect;
mod far_lines;
mod gap;
mod parabola;
mod step;

use super::odd_values::record_anywhere;
use crate::Error;
use crate::concave::Guide;
use crate::place::Workspace;
pub(super) use far_lines::drop_far_lines;
pub(super) use parabola::Parabola;
pub use parabola::{Slope, Slopes};
use step::Search;

/// The search gives up after this many points if the peak is so large that rounding hides the
/// target's shape. By then it would have found any peak nearer to 0.
const MOST_WHILE_SWAMPED: usize = 400;

/// Adds points until the envelope is tight, it has `enough` points, or the steps run out.
/// There must be a point already.
pub(super) fn search<M: Guide>(work: &mut Workspace<'_, M>, enough: usize) -> Result<(), Error> {
    if add_points(work, enough)? { drop_far_lines(work, enough) } else { Ok(()) }
}

/// Adds a point at `x`, which is far above the others, and searches until the envelope is tight
/// there.
pub(super) fn search_from_peak<M: Guide>(work: &mut Workspace<'_, M>, x: f64) -> Result<(), Error> {
    record_anywhere(work, x);
    work.hull.fit();
    search(work, usize::MAX)
}

/// As `search`, but it keeps the lines from negligible points. Returns whether the envelope has
/// become tight.
pub(super) fn add_points<M: Guide>(
    work: &mut Workspace<'_, M>,
    enough: usize,
) -> Result<bool, Error> {
    let mut search = Search::new(work);
    let most_points = work.hull.points.len() + MOST_WHILE_SWAMPED;
    while !work.hull.is_tight() {
        let count = work.hull.points.len();
        if work.steps_left == 0
            || work.hull.is_fitted() && count >= enough
            || count > most_points && work.hull.points.is_swamped()
        {
            return Ok(false);
        }
        work.steps_left -= 1;
        if !search.step(work)? {
            return Ok(work.hull.is_tight());
        }
    }
    Ok(true)
}
