//! Only for Python's `draw_many`: one draw from each of many related targets. A full survey of each
//! would cost too much, so only a few *pilots* get one. The rest get the coarsest survey whose
//! bounds held on every pilot.

use ars_engine::WarmStart;
use ars_engine::seam::any_shape::{Grid, Member, Starts, Workspace};

use crate::bounds::InflectingChords;
use crate::start::FIRST_SCAN;
use crate::survey::{Resolution, Survey};

/// The coarsest survey, of some thirty points. Its tails are still followed far, since a heavy one
/// is above its envelope.
const COARSEST: Resolution = Resolution {
    mass: -1.0,
    between: -2.5,
    inflected: -4.0,
    unsettled: -7.0,
    edge: -8.0,
    tail: -18.0,
};
/// The *levels* of survey, from the coarsest to a sampler's. Each is given as its share of the way
/// from `COARSEST` to `FINE`, and the number of places in its scan.
const LEVELS: [(f64, usize); 6] =
    [(0.0, 0), (0.2, 0), (0.4, 0), (0.5, 64), (1.0, FIRST_SCAN[1]), (1.0, FIRST_SCAN[0])];
/// The level of a pilot.
pub(crate) const FINEST_LEVEL: usize = LEVELS.len() - 1;
/// From this level on, a draw takes a thousand values or more.
pub const FIRST_FULL_LEVEL: usize = 4;

impl<G: Grid> InflectingChords<G> {
    /// The resolution and the scan at a level.
    pub(crate) fn at_level(level: usize) -> (Resolution, usize) {
        let (share, scan) = LEVELS[level];
        (COARSEST.toward(Self::FINE, share), scan)
    }

    /// Tries each coarser survey on a pilot whose full survey is done, and raises the family's
    /// level above any that fails. A survey fails if the mass outside its bounds could show in a
    /// million draws.
    pub(crate) fn try_levels(work: &mut Workspace<'_, Self>, starts: Starts<'_>, family: &Member) {
        let fine = std::mem::replace(work.hull, work.hull.emptied());
        let mut coarse = Vec::new();
        for level in family.level.get()..FINEST_LEVEL {
            let outcome = Self::survey(work, starts, Self::at_level(level), WarmStart::new());
            let hull = std::mem::replace(work.hull, fine.emptied());
            coarse.push((level, outcome.ok().map(|_| hull)));
        }
        let noise = fine.points.noise(fine.points.peak());
        *work.hull = fine;
        let mut survey = Survey::new(work);
        survey.weigh();
        for (level, hull) in coarse {
            if hull.is_none_or(|hull| survey.misplaced(&hull, noise).is_large()) {
                family.level.set(family.level.get().max(level + 1));
            }
        }
    }
}
