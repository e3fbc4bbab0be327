//! Making a first envelope with no warm start.

use super::first::{find_first, no_mass};
use super::record::{record, set_breach_aside};
use super::search::search;
use super::settle::settle;
use super::{Guide, Workspace};
use crate::Error;
use crate::bounds::Method;
use crate::density::Side;

/// A density must peak this far, on the log scale, above where it underflows. Then the mass that
/// underflow hides is about 1e−7 at most.
const UNDERFLOW_CLEARANCE: f64 = 16.0;
/// More starts than this may be dense enough to hide convexity from their neighbours.
const FEW_STARTS: usize = 4;

/// What the caller asked of the first envelope.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Starts<'a> {
    /// Sorted and distinct.
    pub places: &'a [f64],
    pub is_strict: bool,
    pub min_points: usize,
    pub scan: Option<usize>,
}

pub(super) fn start_cold<M: Guide>(
    work: &mut Workspace<'_, M>,
    starts: Starts<'_>,
) -> Result<(), Error> {
    work.hull.points.is_searching = true;
    if starts.is_strict {
        record_strictly(work, starts)?;
    } else {
        find_first(work, starts.places)?;
    }
    // This may show noise that loosens the bounds, so it comes before they are relied on.
    if starts.places.len() > FEW_STARTS {
        check_widely(work);
    }
    if !starts.is_strict {
        search(work, usize::MAX)?;
    }
    work.hull.points.is_searching = false;
    settle(work)?;
    if is_near_underflow(work) {
        return Err(no_mass(work));
    }
    let points = &work.hull.points;
    if points.len() < <M as Method>::MIN_POINTS && points.support == points.declared {
        return Err(points.declared.invalid());
    }
    if starts.is_strict { require_falling_tails(work) } else { work.require_envelope() }
}

/// Tests the points at every spacing, and sets any breach aside.
pub(super) fn check_widely<M: Guide>(work: &mut Workspace<'_, M>) {
    while let Err(breach) = work.hull.points.check_widely()
        && set_breach_aside(work, breach)
    {}
    work.hull.fit();
}

fn record_strictly<M: Guide>(work: &mut Workspace<'_, M>, starts: Starts<'_>) -> Result<(), Error> {
    let support = work.hull.points.declared;
    let refuse = |x: f64, reason| Err(support.invalid_start(x, reason));
    if starts.places.len() < <M as Method>::MIN_POINTS {
        return refuse(
            starts.places.first().map_or(f64::NAN, |&x| x),
            "`strict_start` needs 3 distinct points for chords, and at least 1 for tangents; \
             add more, or use `start`, which adds what is missing",
        );
    }
    if let [first, second, ..] = starts.places[..] {
        work.hull.points.scale = second - first;
    }
    for &x in starts.places {
        let odd_before = work.odd.len();
        if record(work, x) == f64::NEG_INFINITY {
            if let Some(odd) = work.odd.get(odd_before) {
                return Err(odd.error.clone());
            }
            return refuse(x, "the density is zero there; move the point, or use `start`");
        }
    }
    Ok(())
}

fn require_falling_tails<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    let hull = &mut *work.hull;
    hull.fit();
    match Side::BOTH.into_iter().find(|&side| hull.is_open(side)) {
        None => work.require_envelope(),
        Some(side) => Err(hull.points.declared.invalid_start(
            hull.points[hull.points.outer(side)].x,
            "the envelope does not fall beyond this outer point, toward an unbounded side; add \
             a point well past the mode, or use `start`, which adds what is missing",
        )),
    }
}

/// Whether a target given as a density peaks so low that underflow may hide some of its mass.
#[inline]
pub fn is_near_underflow<M: Method>(work: &Workspace<'_, M>) -> bool {
    work.target.is_density && work.hull.points.peak() < f64::MIN_POSITIVE.ln() + UNDERFLOW_CLEARANCE
}
