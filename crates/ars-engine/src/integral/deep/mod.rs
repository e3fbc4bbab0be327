//! The *deep tail*: the last 1e−13 of the mass on each side. It adds nothing to a probability, but
//! its quantiles matter, and they span hundreds of powers of ten. So it is followed in logs.
//!
//! `axis` measures how deep a place is, and `tail` chooses the places and joins them by power laws.

mod axis;
mod tail;

use axis::DepthAxis;
use tail::Tail;

use super::part::Part;
use super::quadrature::Quadrature;
use super::{DEEPEST_TAIL, NEGLIGIBLE};
use crate::Error;
use crate::bounds::Grid;
use crate::density::{FARTHEST, Side};
use crate::place::Strategy;

/// The deep tail begins where this share of the mass is left.
const START: f64 = 0.1 * DEEPEST_TAIL;
/// The error allowed in a quantile, as a share of its distance from the origin.
const ERROR: f64 = 1e-3;

/// Replaces the outermost of the sorted `parts` with deep tails. It stops early if it finds a
/// horizon, or much mass outside the bounds.
pub(super) fn deepen<M: Strategy>(
    quadrature: &mut Quadrature<'_, '_, M>,
    parts: &mut Vec<Part>,
) -> Result<(), Error> {
    let cell = M::Grid::CELL;
    let mut tails: Vec<Tail<M::Grid>> =
        Side::BOTH.into_iter().filter_map(|side| begin(quadrature, parts, side)).collect();
    while tails.iter().any(|tail| !tail.wanted.is_empty()) {
        let cells = tails.iter().flat_map(|Tail { axis, wanted, .. }| {
            let width = |x: f64| cell.max(ERROR * axis.distance(x));
            wanted.iter().map(move |&x| (x - axis.side.pick(cell, 0.0), width(x)))
        });
        let (places, widths): (Vec<f64>, Vec<f64>) = cells.unzip();
        let logs = quadrature.evaluate(&places);
        for ((&x, &h), &width) in places.iter().zip(&logs).zip(&widths) {
            if quadrature.is_new_mass(x, h, width) && quadrature.finds_horizon(&[x]) {
                return Ok(());
            }
        }
        if quadrature.judge(&places, &logs, widths.into_iter())? {
            return Ok(());
        }
        let mut logs = logs.into_iter();
        tails.iter_mut().for_each(|tail| tail.advance(&mut logs));
    }
    tails.iter().for_each(|tail| splice(parts, tail));
    Ok(())
}

/// The deep tail on this side; `None` if the `parts` reach the bound before so little mass is left.
fn begin<M: Strategy>(
    quadrature: &mut Quadrature<'_, '_, M>,
    parts: &[Part],
    side: Side,
) -> Option<Tail<M::Grid>> {
    let (cell, declared) = (M::Grid::CELL, quadrature.work.hull.points.declared);
    let start = M::Grid::snap(quantile(parts, START, side)? + side.pick(0.0, cell));
    let centre = M::Grid::snap(quantile(parts, 0.5, side)?) - side.sign() * 2.0 * cell;
    // On the integers, the open support's lower bound is one less than the first cell.
    let mut axis = DepthAxis { side, centre, bound: side.pick(declared.low + cell, declared.high) };
    // A support that was not declared most often ends at 0. If the density does end there, 0 is
    // taken as the bound, so that quantiles near it keep their digits.
    let has_zero = cell == 0.0 && axis.is_before(start, 0.0) && axis.is_before(0.0, axis.bound);
    if has_zero && !quadrature.evaluate(&[side.sign() / FARTHEST])[0].is_finite() {
        axis.bound = 0.0;
    }
    let known = quadrature.known.iter().map(|&(x, h)| (x + side.pick(cell, 0.0), h));
    let known = known.filter(|&(x, h)| axis.holds(start, x) && h > f64::NEG_INFINITY);
    (axis.holds(centre, start)).then(|| Tail::new(axis, start, known))
}

/// The place with this `share` of the mass on this side.
fn quantile(parts: &[Part], share: f64, side: Side) -> Option<f64> {
    let mut rest = share * parts.iter().map(|part| part.mass).sum::<f64>();
    for rank in 0..parts.len() {
        let part = &parts[side.pick(rank, parts.len() - 1 - rank)];
        if part.mass > rest {
            return Some(part.place(rest / part.mass, side));
        }
        rest -= part.mass;
    }
    None
}

/// Puts the `tail` in place of what the `parts` have beyond its start, unless it has shown no mass.
fn splice<G: Grid>(parts: &mut Vec<Part>, tail: &Tail<G>) {
    let (Tail { axis, start, .. }, mut deep) = (tail, tail.parts());
    let mass: f64 = deep.iter().map(|part| part.mass).sum();
    if mass == 0.0 {
        return;
    }
    let is_beyond = |part: &mut Part| axis.is_before(*start, axis.side.pick(part.from, part.to));
    let mut replaced = 0.0;
    for part in parts.extract_if(.., is_beyond).collect::<Vec<_>>() {
        if part.from < *start && *start < part.to {
            replaced += part.mass * part.share(*start, axis.side);
            parts.push(part.shortened(*start, axis.side));
        } else {
            replaced += part.mass;
        }
    }
    // The replaced parts measured the tail's total mass more exactly, so the deep parts are scaled
    // to agree with them to within `NEGLIGIBLE`.
    let kept = mass.clamp(replaced - NEGLIGIBLE, replaced + NEGLIGIBLE);
    deep.iter_mut().for_each(|part| part.mass *= kept / mass);
    parts.append(&mut deep);
}
