//! Laying a table. This needs no evaluation of the target.

use envelope::{Envelope, Piece, higher, lower};

use super::{Lid, Table};
use crate::hull::Hull;
use crate::method::Method;
use crate::points::Points;
use crate::side::Side;

/// Boxes end where the squeeze falls by more than this across one, as its lid would be mostly
/// waste.
const STEEPEST_BOX: f64 = 0.25;
/// Boxes never reach this far below the peak, on the log scale.
const DEEPEST: f64 = 64.0;
/// Boxes are widened by this share, so that rounding cannot leave one too narrow for its area.
const WIDTH_MARGIN: f64 = 1e-9;
/// From one lid to the next, a smaller rise than this needs no call to `exp`.
const SMALL_RISE: f64 = 0.125;
/// Guesses at the slot area before giving up. One nearly always does.
const ATTEMPTS: usize = 4;

impl Table {
    /// A table with this many slots, a power of 2; `None` if too few of them would be boxes.
    pub fn new<M: Method>(hull: &Hull<M>, slots: usize) -> Option<Self> {
        let (points, count) = (&hull.points, slots as f64);
        // Lids stick out above the envelope by about one slot for each factor of e in height.
        let mut slot_area = hull.envelope.mass_over(points.peak()) / (count - count.ln() - 1.0);
        for _ in 0..ATTEMPTS {
            let mut edges = Vec::with_capacity(slots + 1);
            lay_boxes(points, Side::Left, slot_area, &mut edges);
            edges.reverse();
            edges.push(points[points.highest()].x);
            lay_boxes(points, Side::Right, slot_area, &mut edges);
            if edges.len() < slots / 4 || edges.len() > slots {
                return None;
            }
            let table = Self::over_boxes(hull, edges, slots, slot_area)?;
            let shortfall = table.lids.last()?.cumulative - table.leftover_area;
            if shortfall <= 0.0 {
                return Some(table);
            }
            slot_area += (2.0 * shortfall + slot_area) / count;
        }
        None
    }

    fn over_boxes<M: Method>(
        hull: &Hull<M>,
        edges: Vec<f64>,
        slots: usize,
        slot_area: f64,
    ) -> Option<Self> {
        let (envelope, peak) = (&hull.envelope, hull.points.peak());
        let tails = tails(envelope, edges[0], edges[edges.len() - 1])?;
        let tails_area = tails.mass_over(peak);
        let (mut cumulative, mut piece_index) = (tails_area, 0);
        let (mut top, mut last_level) = (1.0, 0.0);
        let lids = edges.windows(2).map(|edge| {
            let level = highest_over(envelope, &mut piece_index, edge[0], edge[1]) - peak;
            let rise = level - std::mem::replace(&mut last_level, level);
            top = if rise.abs() < SMALL_RISE { top * just_above_exp(rise) } else { level.exp() };
            cumulative += higher(top * (edge[1] - edge[0]) - slot_area, 0.0);
            Lid { top, cumulative }
        });
        let lids: Vec<Lid> = lids.collect();
        let (mask, leftover_area) = ((slots - 1) as u16, (slots - lids.len()) as f64 * slot_area);
        Some(Self { edges, mask, slot_area, peak, lids, tails, tails_area, leftover_area })
    }
}

/// Appends the outer edges of boxes of this area, walking down the squeeze from its highest point.
fn lay_boxes<L: Copy>(points: &Points<L>, side: Side, area: f64, edges: &mut Vec<f64>) {
    let (mut index, sign) = (points.highest(), side.sign());
    let (mut x, mut level) = (points[index].x, points[index].h);
    // The squeeze is lowered by the noise.
    let unit_level = level + 2.0 * points.noise(level.abs() + DEEPEST);
    while let Some(next) = points.get(side.step(index, 1)) {
        // Noise can make the squeeze rise again, so `level` is the lowest that it has been.
        let start = points[index].x;
        let rate = higher(level - next.h, 0.0) / (next.x - start).abs();
        let farthest = x.abs() + start.abs() + lower((next.x - start).abs(), DEEPEST / rate);
        let rounding = farthest * f64::EPSILON;
        // At least the area ÷ the squeeze at `x`, or at `start` while `x` is still short of it.
        let mut width_if_flat = area * (unit_level - level).exp() * (1.0 + WIDTH_MARGIN) + rounding;
        let unit_growth = 1.0 + 4.0 * rate * rounding;
        loop {
            let fall = rate * width_if_flat;
            if !(fall < STEEPEST_BOX) || edges.len() == edges.capacity() {
                return;
            }
            // Just above the root of 1 + growth = exp(fall × (1 + growth)), up to `STEEPEST_BOX`.
            let mut growth = fall + fall * fall * (1.5 + 6.0 * fall);
            let width = width_if_flat * (1.0 + growth);
            let edge = x + sign * width;
            if (edge - next.x) * sign > 0.0 {
                break;
            }
            if (x - start) * sign < 0.0 {
                growth *= higher((edge - start) * sign / width, 0.0);
            }
            width_if_flat *= unit_growth + growth;
            x = edge;
            edges.push(edge);
        }
        (index, level) = (side.step(index, 1), lower(level, next.h));
    }
}

/// At least exp(x), for |x| below `SMALL_RISE`, even after rounding.
#[inline]
fn just_above_exp(x: f64) -> f64 {
    1.0 + 8.0 * f64::EPSILON + x + x * x * (0.5 + 0.18 * x.abs())
}

/// The envelope's highest value on `from..to`. `index` follows calls made from left to right.
#[inline]
fn highest_over(envelope: &Envelope, index: &mut usize, from: f64, to: f64) -> f64 {
    let mut highest = f64::NEG_INFINITY;
    loop {
        let piece = envelope.piece(*index);
        if let Some((_, _, top)) = overlap(piece, from, to) {
            highest = higher(top, highest);
        }
        if piece.interval().end >= to {
            return highest;
        }
        *index += 1;
    }
}

/// The envelope outside `from..to`.
fn tails(envelope: &Envelope, from: f64, to: f64) -> Option<Envelope> {
    let within = |low: f64, high: f64| {
        envelope.pieces().filter_map(move |piece| {
            let (left, right, top) = overlap(piece, low, high)?;
            Some(Piece::new(left..right, top, piece.slope()))
        })
    };
    Envelope::new(within(f64::NEG_INFINITY, from).chain(within(to, f64::INFINITY))).ok()
}

/// The ends of the part of `piece` within `from..to`, and its highest value there.
#[inline]
fn overlap(piece: &Piece, from: f64, to: f64) -> Option<(f64, f64, f64)> {
    let (left, right) = (higher(piece.interval().start, from), lower(piece.interval().end, to));
    (left < right)
        .then(|| (left, right, piece.ln_density(if piece.slope() > 0.0 { right } else { left })))
}
