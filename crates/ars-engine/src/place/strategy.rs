//! What a sampler asks of a method's way of placing points.

use rand::Rng;

use super::{QuickDraw, WarmStart, Workspace};
use crate::Error;
use crate::bounds::Method;

/// What the caller asked of the first envelope.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Starts<'a> {
    /// Sorted and distinct.
    pub places: &'a [f64],
    pub is_strict: bool,
    /// Whether the feature flags chose the method. Strict starts that would suit tangents must then
    /// work for chords too, so chords may add points to them.
    pub is_by_feature: bool,
    pub min_points: usize,
    pub scan: Option<usize>,
}

/// How a method gets its points.
#[doc(hidden)]
pub trait Strategy: Method {
    /// The cap on points, unless the caller sets one.
    const MAX_POINTS: usize;
    /// Whether the method's bounds rest on a scan, and not on a promise of log-concavity.
    const SCANS: bool = false;
    /// Whether the method can continue a tail beyond a horizon as a power law. A log-concave method
    /// cannot, since a power law is not log-concave.
    const FOLLOWS_LAWS: bool = true;

    /// Makes the first envelope with no warm start.
    fn start(work: &mut Workspace<'_, Self>, starts: Starts<'_>) -> Result<(), Error>;

    /// Makes the first envelope for one draw. A method that has a use for `warm` leaves in it where
    /// the mass is.
    fn start_warm(
        work: &mut Workspace<'_, Self>,
        starts: Starts<'_>,
        _warm: &mut WarmStart,
    ) -> Result<(), Error> {
        Self::start(work, starts)
    }

    /// Tries a quick draw, which needs no hull. `None` hands over to `start_warm`.
    #[inline(always)]
    fn draw_quickly<R: Rng + ?Sized>(
        _: &mut QuickDraw<'_>,
        _: WarmStart,
        _: &mut R,
    ) -> Option<f64> {
        None
    }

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

    /// Makes the checks that are worth their cost only for many draws, before a tiling is laid. If
    /// a `share` is given, it first splits each interval that has more than that share of the mass
    /// between its bounds.
    fn prepare_for_tiling(_: &mut Workspace<'_, Self>, _share: Option<f64>) -> Result<(), Error> {
        Ok(())
    }

    /// Brings the envelope up to date, so that columns can be laid over it.
    fn prepare_for_columns(_: &mut Workspace<'_, Self>) -> Result<(), Error> {
        Ok(())
    }
}
