//! What a sampler asks of this folder, and the steps that answer it for a log-concave target.

use super::check::{POINTS_FOR_CHECK, check_model};
use super::cold::{is_near_underflow, start_cold};
use super::look::look_beyond_walls;
use super::loose::split_loose;
use super::prune::prune;
use super::record::set_aside;
use super::search::search;
use super::settle::settle;
use super::warm::start_warm;
use super::{Guide, Starts, WarmStart, Workspace, refine};
use crate::Error;
use crate::bounds::{Hull, Method};

/// How a method gets its points.
#[doc(hidden)]
pub trait Strategy: Method {
    /// The cap on points, unless the caller sets one.
    const MAX_POINTS: usize;
    /// Whether its bounds rest on a scan, and not on a promise.
    const SCANS: bool = false;

    /// Makes the first envelope with no warm start.
    fn start(work: &mut Workspace<'_, Self>, starts: Starts<'_>) -> Result<(), Error>;

    /// Makes the first envelope for one draw, and leaves in `warm` where the mass is.
    fn start_warm(
        work: &mut Workspace<'_, Self>,
        starts: Starts<'_>,
        warm: &mut WarmStart,
    ) -> Result<(), Error>;

    /// Evaluates the target at a proposal, which belongs at `index`, and learns from it. Gives −∞
    /// for a proposal that has to be rejected whatever its level.
    fn evaluate_proposal(
        work: &mut Workspace<'_, Self>,
        index: usize,
        x: f64,
    ) -> Result<f64, Error>;

    /// Brings the envelope up to date, and adds points until it is tight, if the caps allow.
    fn tighten(work: &mut Workspace<'_, Self>) -> Result<(), Error>;

    /// Refines a fitted envelope to `wanted` points, or as many as there is room for.
    fn refine(work: &mut Workspace<'_, Self>, wanted: usize) -> Result<(), Error>;

    /// Scans as finely as this many `draws` need, and gives how many draws the scan is good for.
    fn scan_for(_: &mut Workspace<'_, Self>, _draws: u64) -> Result<u64, Error> {
        Ok(u64::MAX)
    }

    /// Splits intervals with more than this `share` of the mass between their bounds, and makes any
    /// check that is worth its cost only before many draws.
    fn split_for_table(_: &mut Workspace<'_, Self>, _share: f64) -> Result<(), Error> {
        Ok(())
    }

    /// Readies the envelope for columns to be laid over it.
    fn prepare_for_columns(_: &mut Workspace<'_, Self>) -> Result<(), Error> {
        Ok(())
    }
}

impl<M: Guide> Strategy for M {
    /// With this many, about one draw in 100,000 needs an evaluation.
    const MAX_POINTS: usize = 1_024;

    fn start(work: &mut Workspace<'_, M>, starts: Starts<'_>) -> Result<(), Error> {
        start_cold(work, starts)?;
        finish(work, starts.min_points)
    }

    #[inline]
    fn start_warm(
        work: &mut Workspace<'_, M>,
        starts: Starts<'_>,
        warm: &mut WarmStart,
    ) -> Result<(), Error> {
        if warm.is_set() && !starts.is_strict && start_warm(work, warm) && !is_near_underflow(work)
        {
            settle(work)?;
        } else {
            // Odd values that a stale warm start met are kept, to be compared with the true peak.
            *work.hull = Hull::new(work.hull.points.declared);
            start_cold(work, starts)?;
            *warm = WarmStart::from_hull(work.hull);
        }
        finish(work, starts.min_points)
    }

    #[inline(always)]
    fn evaluate_proposal(work: &mut Workspace<'_, M>, index: usize, x: f64) -> Result<f64, Error> {
        match work.hull.record_at(&mut work.target, index, x, work.max_points) {
            Ok(h) if h > f64::NEG_INFINITY => Ok(h),
            Ok(zero) => settle(work).map(|()| zero),
            Err(error) => settle_proposal(work, x, error),
        }
    }

    #[cold]
    fn tighten(work: &mut Workspace<'_, M>) -> Result<(), Error> {
        work.hull.fit();
        search(work, work.max_points)?;
        settle(work)?;
        work.require_envelope()?;
        prune(work)
    }

    fn refine(work: &mut Workspace<'_, M>, wanted: usize) -> Result<(), Error> {
        refine(work, wanted)
    }

    fn split_for_table(work: &mut Workspace<'_, M>, share: f64) -> Result<(), Error> {
        let revision = work.hull.points.revision;
        split_loose(work, share);
        look_beyond_walls(work)?;
        // Strips need no envelope, but one that is too low must not be left behind.
        let is_plain = work.odd.is_empty() && work.hull.points.revision == revision;
        if is_plain { settle(work) } else { M::tighten(work) }
    }

    fn prepare_for_columns(work: &mut Workspace<'_, M>) -> Result<(), Error> {
        look_beyond_walls(work)?;
        M::tighten(work)
    }
}

#[inline]
fn finish<M: Guide>(work: &mut Workspace<'_, M>, min_points: usize) -> Result<(), Error> {
    if min_points >= POINTS_FOR_CHECK {
        check_model(work, min_points)?;
    } else if work.hull.points.len() < min_points {
        refine(work, min_points)?;
    }
    prune(work)
}

#[cold]
#[inline(never)]
fn settle_proposal<M: Guide>(
    work: &mut Workspace<'_, M>,
    x: f64,
    error: Error,
) -> Result<f64, Error> {
    let h = set_aside(work, x, error);
    settle(work)?;
    M::tighten(work).map(|()| h)
}
