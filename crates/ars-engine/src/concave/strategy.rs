//! The [`Strategy`] of every log-concave method, in terms of the folders beside this file.

use rand::Rng;

use super::improve::{prune, refine, split_loose};
use super::odd_values::{
    POINTS_FOR_CHECK, check_model, judge_odd_values, leave_floor, look_beyond_steep_tails,
    set_aside, start_again_if_noisy,
};
use super::search::search;
use super::start::{start_cold, start_warm};
use super::{Concave, InStep, Slopes};
use crate::Error;
use crate::bounds::Points;
use crate::density::Side;
use crate::place::{QuickDraw, Starts, Strategy, WarmStart, Workspace, is_near_underflow};

/// What a log-concave method tells the search and the warm start, beyond its bounds.
#[doc(hidden)]
pub trait Guide: Concave {
    /// Estimates of the slope near the point at `index`. If there is a choice of neighbour, the one
    /// on this `side` is used.
    fn slopes(points: &Points<Self::Local>, index: usize, side: Side) -> Slopes;

    /// Places the first points around where the warm start expects the mass.
    fn surround(work: &mut Workspace<'_, Self>, warm: WarmStart);

    /// As [`Strategy::draw_quickly`]. It must first evaluate the same places as `surround`, in the
    /// same order, so that a hand-over can reuse those calls.
    #[inline(always)]
    fn quick_draw<R: Rng + ?Sized>(_: &mut QuickDraw<'_>, _: WarmStart, _: &mut R) -> Option<f64> {
        None
    }

    /// The driver that makes many quick draws in step, if the method has a quick draw.
    fn in_step() -> Option<Box<dyn InStep>> {
        None
    }
}

impl<M: Guide> Strategy for M {
    /// With this many points, about one draw in 100,000 needs an evaluation.
    const MAX_POINTS: usize = 1_024;
    const FOLLOWS_LAWS: bool = false;

    fn start(work: &mut Workspace<'_, M>, starts: Starts<'_>) -> Result<(), Error> {
        let outcome = start_cold(work, starts, WarmStart::new());
        start_again_if_noisy(work, outcome)?;
        finish(work, starts.min_points)
    }

    #[inline(always)]
    fn start_warm(
        work: &mut Workspace<'_, M>,
        starts: Starts<'_>,
        warm: &mut WarmStart,
    ) -> Result<(), Error> {
        let earlier = *warm;
        let is_warm = warm.is_set()
            && !starts.is_strict
            && start_warm(work, warm)
            && !is_near_underflow(work);
        let has_moved = match is_warm {
            true => judge_odd_values(work).and_then(|()| leave_floor(work, earlier)),
            false => start_cold(work, starts, earlier).map(|()| true),
        };
        let is_placed = matches!(has_moved, Ok(false));
        if start_again_if_noisy(work, has_moved.map(drop))? || !is_placed {
            *warm = WarmStart::from_hull(work.hull);
        }
        finish(work, starts.min_points)
    }

    #[inline(always)]
    fn draw_quickly<R: Rng + ?Sized>(
        quick: &mut QuickDraw<'_>,
        warm: WarmStart,
        rng: &mut R,
    ) -> Option<f64> {
        M::quick_draw(quick, warm, rng)
    }

    #[inline(always)]
    fn evaluate_proposal(work: &mut Workspace<'_, M>, index: usize, x: f64) -> Result<f64, Error> {
        match work.hull.record_at(&mut work.target, index, x, work.max_points) {
            Ok(h) if h > f64::NEG_INFINITY => Ok(h),
            Ok(zero) => judge_odd_values(work).map(|()| zero),
            Err(error) => judge_proposal(work, x, error),
        }
    }

    #[cold]
    fn tighten(work: &mut Workspace<'_, M>) -> Result<(), Error> {
        work.hull.fit();
        let outcome = search(work, work.max_points).and_then(|()| judge_odd_values(work));
        start_again_if_noisy(work, outcome)?;
        work.require_envelope()?;
        prune(work)
    }

    fn refine(work: &mut Workspace<'_, M>, wanted: usize) -> Result<(), Error> {
        refine(work, wanted)
    }

    fn prepare_for_tiling(work: &mut Workspace<'_, M>, share: Option<f64>) -> Result<(), Error> {
        let revision = work.hull.points.revision;
        if let Some(share) = share {
            split_loose(work, share);
        }
        let outcome = look_beyond_steep_tails(work);
        start_again_if_noisy(work, outcome)?;
        // Strips are laid from the points, so the envelope need be rebuilt only if it may now be
        // too low.
        let is_plain = work.odd.is_empty() && work.hull.points.revision == revision;
        if is_plain { judge_odd_values(work) } else { M::tighten(work) }
    }

    fn prepare_for_columns(work: &mut Workspace<'_, M>) -> Result<(), Error> {
        M::tighten(work)
    }
}

#[inline]
fn finish<M: Guide>(work: &mut Workspace<'_, M>, min_points: usize) -> Result<(), Error> {
    if min_points >= POINTS_FOR_CHECK {
        while let outcome = check_model(work, min_points)
            && start_again_if_noisy(work, outcome)?
        {}
    } else if work.hull.points.len() < min_points {
        refine(work, min_points)?;
    }
    prune(work)
}

#[cold]
#[inline(never)]
fn judge_proposal<M: Guide>(
    work: &mut Workspace<'_, M>,
    x: f64,
    error: Error,
) -> Result<f64, Error> {
    let h = set_aside(work, x, error);
    let outcome = judge_odd_values(work);
    // If the search has started again within a horizon, this proposal is from the old envelope, and
    // is rejected.
    let h = if start_again_if_noisy(work, outcome)? { f64::NEG_INFINITY } else { h };
    M::tighten(work).map(|()| h)
}
