//! The accept test of a sampler whose bounds tighten with each evaluation.

use rand::Rng;

use super::{AcceptTest, Proposal, Tiling, accept};
use crate::Error;
use crate::bounds::{Hull, Method};
use crate::place::{Strategy, Workspace};

/// Rejections in one draw before the search runs again. Sooner, it costs evaluations on easy
/// targets, since a point that it adds can never be the draw.
const REJECTIONS_BEFORE_SEARCH: u64 = 4;
/// A proposal this far above the log-density is on a *wall*, which runs the search at once.
const WALL_DEPTH: f64 = 1e3;

/// One draw in progress, or a run of them.
#[derive(Debug)]
#[doc(hidden)]
pub struct Adapting<'w, 'a, M: Method> {
    pub work: &'w mut Workspace<'a, M>,
    pub(crate) tiling: Option<&'w Tiling>,
    /// How many of this draw's proposals an evaluation has rejected.
    rejections: u64,
    /// Proposals that were rejected or discarded, in every draw so far.
    pub(crate) failures: u64,
    /// Whether the hull outlives the draw, so that the accepted point should tighten it too.
    pub(crate) draws_again: bool,
    /// The log-density at the last proposal that was evaluated.
    pub last_value: f64,
}

impl<'w, 'a, M: Strategy> Adapting<'w, 'a, M> {
    #[inline]
    pub fn new(work: &'w mut Workspace<'a, M>) -> Self {
        work.hull.is_drawn_from = true;
        Self {
            work,
            tiling: None,
            rejections: 0,
            failures: 0,
            draws_again: false,
            last_value: f64::NEG_INFINITY,
        }
    }

    /// Renews the caps on work, for another draw.
    #[inline]
    pub(crate) fn begin_draw(&mut self) {
        self.rejections = 0;
        self.work.renew_steps();
    }

    /// One draw from min(target, envelope), which is the target itself if the envelope is a true
    /// bound.
    #[inline(never)]
    pub fn draw<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<f64, Error> {
        accept(self, None, rng)
    }

    #[cold]
    fn tighten(&mut self) -> Result<(), Error> {
        let revision = self.work.hull.points.revision;
        M::tighten(self.work)?;
        self.drop_tiling_if_outdated(revision);
        Ok(())
    }

    /// Brings the envelope up to date, with no search unless it is needed.
    fn refit(&mut self) -> Result<(), Error> {
        self.work.hull.fit();
        if self.work.hull.is_fitted() { Ok(()) } else { self.tighten() }
    }

    fn drop_tiling_if_outdated(&mut self, revision: u32) -> bool {
        let is_outdated = self.work.hull.points.revision != revision;
        if is_outdated {
            self.tiling = None;
        }
        is_outdated
    }
}

impl<M: Strategy> AcceptTest for Adapting<'_, '_, M> {
    type Method = M;

    #[inline]
    fn hull(&self) -> &Hull<M> {
        self.work.hull
    }

    #[inline]
    fn tiling(&self) -> Option<&Tiling> {
        self.tiling
    }

    #[inline(always)]
    fn is_under_target(
        &mut self,
        Proposal { x, level }: Proposal,
        index: usize,
    ) -> Result<bool, Error> {
        let revision = self.work.hull.points.revision;
        // Rounding can put a proposal on a bound.
        let is_inside = self.work.hull.points.admits(x);
        let h =
            if is_inside { M::evaluate_proposal(self.work, index, x)? } else { f64::NEG_INFINITY };
        self.last_value = h;
        let is_accepted = level <= h && h > f64::NEG_INFINITY;
        if is_accepted && !self.draws_again {
            return Ok(true);
        }
        self.rejections += u64::from(!is_accepted);
        self.failures += u64::from(!is_accepted);
        // If the bounds have moved outward, the old envelope may be under the target.
        if self.drop_tiling_if_outdated(revision) {
            self.refit()?;
        }
        // A search rebuilds the envelope, which is slow. So a draw that keeps failing searches only
        // each time that its rejections have doubled.
        let is_overdue = self.rejections >= REJECTIONS_BEFORE_SEARCH;
        let needs_search =
            if is_overdue { self.rejections.is_power_of_two() } else { level - h > WALL_DEPTH };
        if !is_accepted && needs_search {
            self.tighten()?;
        }
        Ok(is_accepted)
    }

    #[inline(always)]
    fn discard(&mut self) -> Result<(), Error> {
        if self.tiling.is_some() {
            // The part of a column that is above the envelope does not count as a proposal.
            return Ok(());
        }
        self.failures += 1;
        if self.work.hull.note_discard() { self.refit() } else { Ok(()) }
    }
}
