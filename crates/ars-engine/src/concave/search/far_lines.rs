//! Lines from points far below the peak guide a search to the mass. But a clamp may have raised
//! those points, and their lines would then pass under the target. So the envelope is rebuilt
//! without them before any draw.

use envelope::Envelope;

use super::add_points;
use super::gap::Gap;
use crate::Error;
use crate::bounds::Grid;
use crate::concave::Guide;
use crate::concave::odd_values::record;
use crate::place::Workspace;

/// The old envelope is used to place up to this many new points, which is enough for a kink. The
/// ordinary search adds any more.
const MOST_GUIDED: u32 = 4;
/// A new point goes where the old envelope is this far below the higher end of its gap.
const FALL: f64 = 2.0;
/// This many halvings find where the envelope has fallen by `FALL`, however long the gap.
const BISECTIONS: u32 = 128;

/// Rebuilds a tight envelope so that it rests on no negligible point. If there is no room for the
/// points that this takes, the old envelope is kept.
#[inline]
pub fn drop_far_lines<M: Guide>(work: &mut Workspace<'_, M>, enough: usize) -> Result<(), Error> {
    let earlier = work.hull.points.cutoff;
    if work.hull.raise_cutoff() { rebuild(work, enough, earlier) } else { Ok(()) }
}

#[inline(never)]
fn rebuild<M: Guide>(
    work: &mut Workspace<'_, M>,
    enough: usize,
    earlier: f64,
) -> Result<(), Error> {
    let old = work.hull.envelope().clone();
    work.hull.fit();
    for _ in 0..MOST_GUIDED {
        let hull = &*work.hull;
        if hull.is_tight() || hull.points.len() >= enough || work.steps_left == 0 {
            break;
        }
        let Some(x) = past_the_mass::<M>(&old, Gap::loosest(hull, hull.points.support).0) else {
            break;
        };
        work.steps_left -= 1;
        record(work, x);
        work.hull.fit();
    }
    if add_points(work, enough)? || work.steps_left == 0 {
        work.hull.points.revision += 1;
        drop_far_lines(work, enough)
    } else {
        work.hull.points.cutoff = earlier;
        work.hull.fit();
        Ok(())
    }
}

/// The place in the `gap` where the envelope has fallen by `FALL`, if it does.
fn past_the_mass<M: Guide>(envelope: &Envelope, gap: Gap) -> Option<f64> {
    let (mut before, mut beyond) = (gap.near.x, gap.far_x);
    for _ in 0..BISECTIONS {
        let x = before.midpoint(beyond);
        let is_high = envelope.ln_density(x) > gap.near.h - FALL;
        if std::mem::replace(if is_high { &mut before } else { &mut beyond }, x) == x {
            break;
        }
    }
    Some(M::Grid::snap(beyond)).filter(|&x| gap.contains(x))
}
