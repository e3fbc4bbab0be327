//! Laying a table. This needs no evaluation of the target.

use envelope::{Envelope, Piece};

use super::{Lid, Table};
use crate::hull::Hull;
use crate::method::Method;
use crate::points::{Points, Side};

/// Boxes end where the squeeze falls by more than this across one, as its lid would be mostly waste.
const STEEPEST_BOX: f64 = 0.25;
/// Boxes are widened by this share, so that rounding cannot leave one too narrow for its area.
const WIDTH_MARGIN: f64 = 1e-9;
/// Guesses at a box's width, and at the slot area, before giving up. One nearly always does.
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
        let lids = edges.windows(2).map(|edge| {
            let top = (highest_over(envelope, &mut piece_index, edge[0], edge[1]) - peak).exp();
            cumulative += (top * (edge[1] - edge[0]) - slot_area).max(0.0);
            Lid { top, cumulative }
        });
        let lids: Vec<Lid> = lids.collect();
        let (mask, leftover_area) = (slots as u64 - 1, (slots - lids.len()) as f64 * slot_area);
        Some(Self { edges, mask, slot_area, peak, lids, tails, tails_area, leftover_area })
    }
}

/// Appends the outer edges of boxes of this area, from the highest point outward.
fn lay_boxes<L: Copy>(points: &Points<L>, side: Side, area: f64, edges: &mut Vec<f64>) {
    let Some(mut walk) = Descent::from_peak(points, side) else { return };
    let mut width_if_flat = area / walk.height;
    while edges.len() < edges.capacity() {
        let fall = walk.rate * width_if_flat;
        if !(fall < STEEPEST_BOX) {
            return;
        }
        // Just above the root of width = width_if_flat × exp(rate × width).
        let mut width = width_if_flat * (1.0 + WIDTH_MARGIN + fall * (1.0 + 3.0 * fall));
        let fitting = (0..ATTEMPTS).find_map(|_| {
            let next = walk.advanced(width)?;
            let (got, needed) = ((next.x - walk.x).abs(), area / next.height);
            width = needed + (needed - got) + next.x.abs() * f64::EPSILON;
            (got >= needed).then_some((next, needed))
        });
        let Some(fitting) = fitting else { return };
        (walk, width_if_flat) = fitting;
        edges.push(walk.x);
    }
}

/// A walk down the squeeze from its highest point.
#[derive(Clone, Copy)]
struct Descent<'a, L> {
    points: &'a Points<L>,
    side: Side,
    /// The peak, plus the noise that the squeeze is lowered by.
    level: f64,
    /// The last point passed, and how fast the squeeze falls after it.
    index: usize,
    rate: f64,
    x: f64,
    /// The lowest that the squeeze has been so far, ÷ exp(peak).
    height: f64,
}

impl<'a, L: Copy> Descent<'a, L> {
    fn from_peak(points: &'a Points<L>, side: Side) -> Option<Self> {
        let index = points.highest();
        let (x, peak) = (points[index].x, points[index].h);
        // Boxes never reach 64 below the peak.
        let level = peak + 2.0 * points.noise(peak.abs() + 64.0);
        let mut walk = Self { points, side, level, index, rate: 0.0, x, height: 1.0 };
        walk.pass(index)?;
        Some(walk)
    }

    fn pass(&mut self, index: usize) -> Option<()> {
        let (point, next) = (&self.points[index], self.points.get(self.side.step(index, 1))?);
        self.index = index;
        self.rate = (point.h - next.h) / (next.x - point.x).abs();
        self.height = self.height.min((point.h - self.level).exp());
        Some(())
    }

    /// The walk `distance` further on; `None` beyond the last point.
    #[inline]
    fn advanced(mut self, distance: f64) -> Option<Self> {
        let sign = self.side.sign();
        self.x += sign * distance;
        while (self.x - self.points[self.side.step(self.index, 1)].x) * sign > 0.0 {
            self.pass(self.side.step(self.index, 1))?;
        }
        let point = &self.points[self.index];
        let squeeze = point.h - self.level - self.rate * (self.x - point.x).abs();
        self.height = self.height.min(squeeze.exp());
        Some(self)
    }
}

/// The envelope's highest value on `from..to`. `index` follows calls made from left to right.
#[inline]
fn highest_over(envelope: &Envelope, index: &mut usize, from: f64, to: f64) -> f64 {
    let mut highest = f64::NEG_INFINITY;
    loop {
        let piece = envelope.piece(*index);
        if let Some((_, _, top)) = overlap(piece, from, to) {
            highest = highest.max(top);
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
    let (left, right) = (piece.interval().start.max(from), piece.interval().end.min(to));
    (left < right)
        .then(|| (left, right, piece.ln_density(if piece.slope() > 0.0 { right } else { left })))
}
