//! When to check a hull's cliffs. A sampler checks each cliff once. A single draw or step would pay
//! for the check every time, so it checks only at random.

use rand::{Rng, RngExt};

use super::{Strategy, Workspace};
use crate::Error;
use crate::bounds::{Grid, Point};
use crate::density::{CLIFFS_PER_CHECK, Cliff, Side};

/// A probability that is worked out as 1 − p rounds to 0 at e⁻³⁶. For mass to be at stake at such a
/// cliff, the peak must be below this, unless other terms have raised it.
const LOW_PEAK: f64 = -15.0;

impl<M: Strategy> Workspace<'_, M> {
    /// Checks a sampler's new cliffs. A log-concave set-up is cheaper than the search for a
    /// staircase, so unless its peak is low it looks only for an overflow. The full check is then
    /// made when the first tiling is laid.
    pub fn check_new_cliffs(&mut self) -> Result<(), Error> {
        match self.is_for_one_draw {
            true => Ok(()),
            false if M::SCANS || self.hull.points.peak() < LOW_PEAK => self.check_cliffs(),
            false => Side::BOTH.into_iter().try_for_each(|side| self.check_cliff(side, false)),
        }
    }

    /// Checks each outer cliff in full, unless that has been done.
    pub fn check_cliffs(&mut self) -> Result<(), Error> {
        Side::BOTH.into_iter().try_for_each(|side| self.check_cliff(side, true))
    }

    /// Checks one cliff in full, in one of `CLIFFS_PER_CHECK` calls at random. A Gibbs loop's first
    /// draw, which `is_first`, always looks at least for an overflow.
    #[inline]
    pub fn spot_check_cliffs<R: Rng + ?Sized>(
        &mut self,
        is_first: bool,
        rng: &mut R,
    ) -> Result<(), Error> {
        let side = match Side::BOTH.map(|side| self.cliff_on(side).map(|_| side)) {
            [None, None] => return Ok(()),
            [Some(side), None] | [None, Some(side)] => side,
            _ => Side::BOTH[usize::from(rng.random::<bool>())],
        };
        let is_chosen = rng.next_u64().is_multiple_of(CLIFFS_PER_CHECK);
        if is_chosen || is_first { self.check_cliff(side, is_chosen) } else { Ok(()) }
    }

    /// The last point with density on this side, and the zero beyond it, if there is one.
    #[inline]
    fn cliff_on(&self, side: Side) -> Option<(Point, f64)> {
        let (points, has_density) =
            (&self.hull.points, |point: &Point<M::Local>| point.h.is_finite());
        let index = match side {
            Side::Left => points.iter().position(has_density),
            Side::Right => points.iter().rposition(has_density),
        }?;
        let zero = points.next_place(index, side);
        points.declared.can_start_at(zero).then(|| (points[index].bare(), zero))
    }

    /// Checks the outer cliff on this side. Unless the check `is_full`, it looks only for an
    /// overflow.
    #[cold]
    fn check_cliff(&mut self, side: Side, is_full: bool) -> Result<(), Error> {
        let Some((inside, zero)) = self.cliff_on(side) else { return Ok(()) };
        let Self { hull, target, .. } = self;
        // A zero beyond a horizon comes from the horizon's law, and not from the closure.
        if hull.is_cliff_checked[side as usize] || target.by_law(zero).is_some() {
            return Ok(());
        }
        hull.is_cliff_checked[side as usize] = is_full;
        let (points, support) = (&hull.points, hull.points.declared);
        let best = points[points.highest()].bare();
        // After a violation of concavity the envelope may be far too wide, so the width is capped
        // by the span of the points.
        let span = points[points.len() - 1].x - points[0].x;
        let bulk = (best.x, best.h, hull.envelope().mass_over(best.h).min(span));
        let mut h = |x: f64| if support.can_start_at(x) { target.value_anew(x) } else { f64::NAN };
        let mut cliff = Cliff::new(&mut h, bulk, (inside.x, inside.h), zero, M::Grid::CELL);
        if is_full { cliff.check() } else { cliff.check_overflow() }
    }
}
