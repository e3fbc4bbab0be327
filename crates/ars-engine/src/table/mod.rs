//! Equal-area boxes side by side under the squeeze, so that most draws need one word and no test.
//!
//! Each slot stands for the same area. The first slots are the boxes. The leftover slots together
//! stand for a lid over each box (up to the envelope's highest value there), the envelope's two
//! tails beyond the boxes, and a little slack, which restarts the draw. So every place under the
//! envelope is equally likely, as rejection sampling needs.
//!
//! A table stays valid as points are added, since the target itself does not move.

mod layout;
#[cfg(test)]
mod tests;

use envelope::{Envelope, open_unit};
use rand::Rng;

use crate::accept::Proposal;

/// The 12 low bits of a word pick the slot, which leaves a float's 52 for the place in the box.
pub(crate) const MAX_SLOTS: usize = 1 << 12;
/// The draws at which each table is laid, and its slots. Laying costs in proportion to the slots
/// and leftover draws in inverse proportion, so the size follows the square root of the draws to
/// come.
const TABLES: [(u64, usize); 5] =
    [(32, 64), (200, 256), (1_500, 512), (6_000, 1_024), (40_000, MAX_SLOTS)];
/// After those, the largest table is laid again each time that the draws grow by this factor.
const GROWTH: u64 = 8;

/// When to lay the next table, and how large. It depends on the count of draws alone, so that the
/// stream does not depend on how it is cut into calls.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub at_draw: u64,
    pub slots: usize,
}

impl Schedule {
    pub fn after(draws: u64) -> Self {
        let next = TABLES.into_iter().find(|&(at_draw, _)| at_draw > draws);
        let (at_draw, slots) = next.unwrap_or((draws.saturating_mul(GROWTH), MAX_SLOTS));
        Self { at_draw, slots }
    }
}

/// The rectangle between a box and the envelope's highest value over it.
#[derive(Clone, Copy, Debug)]
struct Lid {
    top: f64,
    /// The area of the tails and of the lids up to and including this one.
    cumulative: f64,
}

/// Heights are densities ÷ exp(peak), and areas are in the matching unit.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// Box `i` runs from `edges[i]` to `edges[i + 1]`.
    edges: Vec<f64>,
    /// The number of slots, less 1.
    mask: u16,
    slot_area: f64,
    peak: f64,
    lids: Vec<Lid>,
    tails: Envelope,
    tails_area: f64,
    leftover_area: f64,
}

impl Table {
    /// The draw that `word` picks, unless it picks a leftover slot.
    #[inline]
    pub fn draw(&self, word: u64) -> Option<f64> {
        let slot = usize::from(word as u16 & self.mask);
        match *self.edges.get(slot..slot + 2)? {
            [left, right] => Some(left + open_unit(word) * (right - left)),
            _ => None,
        }
    }

    /// Writes draws until a word picks a leftover slot, and returns how many.
    // On its own, the loop keeps the generator's state in registers.
    #[inline(never)]
    pub fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) -> usize {
        for (filled, draw) in draws.iter_mut().enumerate() {
            match self.draw(rng.next_u64()) {
                Some(x) => *draw = x,
                None => return filled,
            }
        }
        draws.len()
    }

    /// A uniform place in what the leftover slots stand for; `None` in the slack.
    #[inline]
    pub fn leftover<R: Rng + ?Sized>(&self, rng: &mut R) -> Option<Proposal> {
        let area = open_unit(rng.next_u64()) * self.leftover_area;
        if area < self.tails_area {
            return Some(Proposal::under(&self.tails, rng));
        }
        let index = self.lids.partition_point(|lid| lid.cumulative <= area);
        let top = self.lids.get(index)?.top;
        let (left, width) = (self.edges[index], self.edges[index + 1] - self.edges[index]);
        let bottom = self.slot_area / width;
        let x = left + open_unit(rng.next_u64()) * width;
        let height = bottom + open_unit(rng.next_u64()) * (top - bottom);
        Some(Proposal { x, level: self.peak + height.ln() })
    }
}
