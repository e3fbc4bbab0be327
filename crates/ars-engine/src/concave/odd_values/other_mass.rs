//! Looking for mass that the envelope of a log-concave target would leave out.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;

use super::{judge_odd_values, set_aside};
use crate::Error;
use crate::bounds::{Grid, Look, Point};
use crate::concave::Guide;
use crate::concave::search::search_from_peak;
use crate::density::{Bulk, Side};
use crate::place::{WarmStart, Workspace};

/// The distances beyond a zero at which mass is sought, in widths of the target. They avoid round
/// numbers, where formulas tend to have their zeros.
const BEYOND_ZERO: [f64; 5] = [0.63, 1.7, 6.9, 59.0, 3100.0];
/// A tail is *steep* if its log falls by more than this in one width, as a normal's does 3 sds out.
/// The target may be nearing a zero there, with more mass beyond.
const STEEP_FALL: f64 = 7.0;
/// Beyond a steep tail, only this many of the distances in `BEYOND_ZERO` are tried, since formulas
/// may fail far out.
const PLACES_BEYOND_STEEP_TAIL: usize = 3;
/// The ratio of successive distances in a search outward. It can find a second mode down to a sixth
/// as wide as the first.
const RATIO: f64 = 1.2;
/// A search outward goes this many widths, and farther while the target is rising.
const FARTHEST_WIDTHS: f64 = 4e6;
/// The number of places tried toward a bound. Each is a quarter as far from the bound as the last.
const TOWARD_BOUND: usize = 12;
/// Only this many of the highest local maxima are refined, since noise has any number of them.
const MAX_HILLS: usize = 4;
/// The cap on golden-section steps for one local maximum. That many narrow its interval 1e13 times.
const MAX_SECTIONS: u32 = 64;
/// Refining a local maximum stops once the log of its mass is this far above what matters. The
/// margin allows for a main peak that is not yet known well.
const PLAINLY: f64 = 10.0;
const GOLDEN_SECTION: f64 = 0.382;

/// Whether there is any density at a few places beyond a zero that has cut the support near the
/// mass. Each side is tried once.
pub(super) fn look_beyond_zero<M: Guide>(work: &mut Workspace<'_, M>, side: Side) -> bool {
    let points = &work.hull.points;
    if !points.is_cut(side) || points.looked[side as usize] >= Look::Brief {
        return false;
    }
    let (bulk, support, zero) = (work.hull.bulk(), points.declared, points.end(side));
    // The true edge may be anywhere between the outer point and the zero, so that point's density
    // is taken to reach the zero.
    if !bulk.is_near(zero) && !bulk.matters(zero, points[points.outer(side)].h) {
        return false;
    }
    work.hull.points.looked[side as usize] = Look::Brief;
    let (bound, mut last) = (side.pick(support.low, support.high), zero);
    BEYOND_ZERO.into_iter().any(|widths| {
        let x = zero + side.sign() * widths * bulk.width;
        last = if support.contains(x) { x } else { last.midpoint(bound) };
        support.can_start_at(last)
            && work.target.evaluate(last).is_ok_and(|(h, _)| h > f64::NEG_INFINITY)
    })
}

/// If the first envelope is on a floor, moves it to the mass above that. Returns whether it did.
#[inline]
pub fn leave_floor<M: Guide>(
    work: &mut Workspace<'_, M>,
    earlier: WarmStart,
) -> Result<bool, Error> {
    let Some(x) = work.place_above_floor(earlier) else { return Ok(false) };
    search_from_peak(work, x)?;
    judge_odd_values(work)?;
    work.hull.fit();
    work.require_envelope().map(|()| true)
}

/// Looks beyond any steep tail, where no proposal would ever go.
pub fn look_beyond_steep_tails<M: Guide>(work: &mut Workspace<'_, M>) -> Result<(), Error> {
    for side in Side::BOTH {
        if has_mass_beyond_steep_tail(work, side) {
            look_outward(work, side, work.max_points)?;
        }
    }
    Ok(())
}

/// Whether a few places beyond a steep tail show mass above the envelope. Each side is tried once.
fn has_mass_beyond_steep_tail<M: Guide>(work: &mut Workspace<'_, M>, side: Side) -> bool {
    let Workspace { hull, target, .. } = work;
    let points = &hull.points;
    let fall = -hull.tail_rate(side) * points.squeeze_width(points.peak());
    if !(fall > STEEP_FALL) || points.looked[side as usize] > Look::None {
        return false;
    }
    let (bulk, support, outer) = (hull.bulk(), points.declared, points[points.outer(side)].x);
    hull.points.looked[side as usize] = Look::SteepTail;
    BEYOND_ZERO.into_iter().take(PLACES_BEYOND_STEEP_TAIL).any(|widths| {
        let x = M::Grid::snap(outer + side.sign() * widths * bulk.width);
        support.can_start_at(x)
            && target.evaluate(x).is_ok_and(|(h, _)| bulk.matters(x, h) && h > hull.upper(x))
    })
}

/// Searches outward from the mode at growing distances, and refines any local maximum on the way.
/// Places with mass become points, up to the `cap`. Each side is searched once.
pub(super) fn look_outward<M: Guide>(
    work: &mut Workspace<'_, M>,
    side: Side,
    cap: usize,
) -> Result<(), Error> {
    if std::mem::replace(&mut work.hull.points.looked[side as usize], Look::Full) == Look::Full {
        return Ok(());
    }
    let (bulk, support) = (work.hull.bulk(), work.hull.points.declared);
    let mut seen = vec![Point { x: bulk.mode, h: bulk.peak, local: () }];
    let mut distance = (0.5 * bulk.width)
        .max(bulk.mode.abs() * f64::EPSILON)
        .max(f64::MIN_POSITIVE)
        .max(M::Grid::CELL);
    let is_rising = |seen: &[Point]| matches!(seen, [.., a, b] if b.h > a.h);
    while support.can_start_at(bulk.mode + side.sign() * distance)
        && (distance < FARTHEST_WIDTHS * bulk.width || is_rising(&seen))
    {
        seen.push(visit(work, bulk, cap, bulk.mode + side.sign() * distance)?);
        distance *= RATIO;
    }
    let bound = side.pick(support.low, support.high);
    if (bound - bulk.mode).abs() <= distance {
        for _ in 0..TOWARD_BOUND {
            let x = bound + 0.25 * (seen[seen.len() - 1].x - bound);
            if support.can_start_at(x) {
                seen.push(visit(work, bulk, cap, x)?);
            }
        }
    }

    let mut hills: Vec<&[Point]> =
        seen.windows(3).filter(|w| w[0].h < w[1].h && w[1].h >= w[2].h).collect();
    hills.sort_by_key(|hill| Reverse(OrderedFloat(hill[1].h)));
    hills
        .iter()
        .take(MAX_HILLS)
        .try_for_each(|hill| climb(work, bulk, cap, [hill[0], hill[1], hill[2]]))
}

/// Refines a local maximum by golden-section search, until its mass clearly matters or clearly does
/// not.
fn climb<M: Guide>(
    work: &mut Workspace<'_, M>,
    bulk: Bulk,
    cap: usize,
    hill: [Point; 3],
) -> Result<(), Error> {
    let [mut a, mut top, mut b] = hill;
    for _ in 0..MAX_SECTIONS {
        if (a.x - top.x).abs() > (b.x - top.x).abs() {
            (a, b) = (b, a);
        }
        // `rise` bounds how much higher the maximum can be. It is generous, since an end of the
        // triple may lie on another mode.
        let ratio = ((b.x - top.x) / (a.x - top.x)).abs();
        let rise = 2.0 * ratio * (top.h - a.h.min(b.h));
        let x = top.x + GOLDEN_SECTION * (b.x - top.x);
        if bulk.matters(top.x, top.h - PLAINLY) || !bulk.matters(top.x, top.h + rise) || x == top.x
        {
            break;
        }
        match visit(work, bulk, cap, x)? {
            new if new.h > top.h => (a, top) = (top, new),
            new => b = new,
        }
    }
    Ok(())
}

/// The log-density at `x`, which is tested against the points if mass may be at stake there.
fn visit<M: Guide>(
    work: &mut Workspace<'_, M>,
    bulk: Bulk,
    cap: usize,
    x: f64,
) -> Result<Point, Error> {
    let (Workspace { hull, target, .. }, x) = (&mut *work, M::Grid::snap(x));
    let h = match target.evaluate(x) {
        Ok((h, _)) => h,
        Err(error) if bulk.matters(x, hull.upper(x)) => set_aside(work, x, error),
        Err(_) => f64::NEG_INFINITY,
    };
    let Workspace { hull, target, .. } = work;
    let (point, points) = (Point { x, h, local: () }, &mut hull.points);
    if bulk.matters(x, h) && !points.support.contains(x) {
        let side = if x < bulk.mode { Side::Left } else { Side::Right };
        let hole = Point { x: points.end(side), h: f64::NEG_INFINITY, local: () };
        points.check_triple(points[points.outer(side)].bare(), hole, point)?;
    } else if bulk.matters(x, h)
        && let Err(error) = hull.record_at(target, hull.points.index_of(x), x, cap)
    {
        set_aside(work, x, error);
    }
    Ok(point)
}
