//! Columns of equal area that cover the envelope, so that most draws need one word and no test.
//!
//! A word picks a column and a height in it. The column's *base* is the part that is under the
//! squeeze all the way across. A height in the base is accepted at once, and is rescaled to give
//! the place within the column. Above the base, a second word gives the place. Two straight bounds
//! then decide most such proposals, and the accept loop decides the rest. Every place under the
//! envelope is equally likely, as rejection sampling needs. Columns need not be side by side, so
//! they can cover several modes and gaps.

use envelope::{Envelope, open_unit};
use rand::Rng;

use super::Proposal;

/// A column's full height. Heights are whole numbers of 52 bits, taken from a word.
pub(super) const FULL_HEIGHT: f64 = (1u64 << 52) as f64;
/// Rejections in a row before the accept loop takes over, which caps the work for one draw.
const QUICK_TRIES: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub start: f64,
    /// The change in x for each unit of height in the base: the width ÷ `base`, or the width if
    /// `base` is 0. It is negative if `start` is the right edge.
    pub stretch: f64,
    /// The height of the base, out of `FULL_HEIGHT`.
    pub base: i64,
    /// A lower bound on the rate at which the squeeze's log rises from the far edge back toward
    /// `start`, for each column's width.
    pub squeeze_rise: f32,
    /// A lower bound on the rate at which the envelope's log falls away from `start`, for each
    /// column's width.
    pub envelope_fall: f32,
}

impl Column {
    #[inline]
    pub fn width(&self) -> f64 {
        self.stretch * self.base.max(1) as f64
    }

    /// Moves the right edge in slightly, if it is at the end of an integer's cell. Rounding could
    /// otherwise carry a draw into the next cell, which may have no mass.
    pub fn keep_within_cell(&mut self) {
        let (width, right) = (self.width(), self.start + self.width().max(0.0));
        let rounding = 2.0 * f64::EPSILON * right.abs();
        if (right - right.round()).abs() > rounding || rounding >= 0.25 {
            return;
        }
        if rounding < 0.25 * width.abs() {
            self.start -= if width < 0.0 { rounding } else { 0.0 };
            self.stretch *= 1.0 - rounding / width.abs();
        } else {
            // This column is too narrow to shrink. It gets no base instead, so the accept loop
            // tests all its proposals.
            (self.stretch, self.base) = (width, 0);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub(super) columns: Vec<Column>,
    /// The number of *slots*, the equal areas among which a word picks. There is one for each
    /// column, and then enough to hold `narrow`.
    pub(super) slots: u64,
    /// The area of one slot ÷ exp(reference).
    pub(super) area: f64,
    pub(super) reference: f64,
    /// The pieces that are too few floats wide to have columns, and their mass ÷ the area of a
    /// slot.
    pub(super) narrow: Option<Box<(Envelope, f64)>>,
}

impl Columns {
    /// The slot and the height that a word picks.
    #[inline(always)]
    pub(super) fn pick(&self, word: u64) -> (usize, i64) {
        let product = u128::from(word) * u128::from(self.slots);
        ((product >> 64) as usize, (product as u64 >> 12) as i64)
    }

    /// The draw that a pick gives, if it is in a column's base.
    #[inline(always)]
    pub(super) fn in_base(&self, (slot, height): (usize, i64)) -> Option<f64> {
        let column = self.columns.get(slot)?;
        (height < column.base).then_some(column.start + height as f64 * column.stretch)
    }

    /// A draw, or else a proposal that the columns cannot decide.
    #[inline(always)]
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Proposal> {
        let pick = self.pick(rng.next_u64());
        match self.in_base(pick) {
            Some(x) => Ok(x),
            None => self.draw_above_base(pick, rng),
        }
    }

    /// As [`Tiling::fill`](super::Tiling::fill).
    // Not inlined, so that the loop keeps the generator's state in registers.
    #[inline(never)]
    pub fn fill<R: Rng + ?Sized, V>(
        &self,
        rng: &mut R,
        draws: &mut [V],
        convert: &impl Fn(f64, &mut R) -> V,
    ) -> Option<(usize, Proposal)> {
        let mut filled = 0;
        loop {
            // Draws from a base have an inner loop of their own, which takes only one jump for each
            // draw.
            let miss = loop {
                let draw = draws.get_mut(filled)?;
                let pick = self.pick(rng.next_u64());
                let Some(x) = self.in_base(pick) else { break pick };
                (*draw, filled) = (convert(x, rng), filled + 1);
            };
            match self.decide_above_base(miss, rng) {
                Ok(x) => (draws[filled], filled) = (convert(x, rng), filled + 1),
                Err(proposal) => return Some((filled, proposal)),
            }
        }
    }

    #[inline(never)]
    fn draw_above_base<R: Rng + ?Sized>(
        &self,
        pick: (usize, i64),
        rng: &mut R,
    ) -> Result<f64, Proposal> {
        self.decide_above_base(pick, rng)
    }

    #[inline(always)]
    fn decide_above_base<R: Rng + ?Sized>(
        &self,
        (mut slot, mut height): (usize, i64),
        rng: &mut R,
    ) -> Result<f64, Proposal> {
        let mut tries = 0;
        loop {
            let up = height as f64 + 0.5;
            let across = open_unit(rng.next_u64());
            let Some(column) = self.columns.get(slot) else {
                return Err(self.propose_narrow(slot, up, across, rng.next_u64(), rng.next_u64()));
            };
            // Since eʸ ≥ 1 + y, the squeeze is above base × (1 + rise), and the envelope is below
            // the full height ÷ (1 + fall).
            let (width, rise) = (column.width(), f64::from(column.squeeze_rise) * (1.0 - across));
            let x = column.start + across * width;
            if up < column.base as f64 * (1.0 + rise) {
                return Ok(x);
            }
            tries += 1;
            if up * (1.0 + f64::from(column.envelope_fall) * across) <= FULL_HEIGHT
                || tries == QUICK_TRIES
            {
                let density = up * (1.0 / FULL_HEIGHT) * self.area / width.abs();
                return Err(Proposal { x, level: self.reference + density.ln() });
            }
            (slot, height) = self.pick(rng.next_u64());
            if let Some(x) = self.in_base((slot, height)) {
                return Ok(x);
            }
        }
    }

    #[cold]
    fn propose_narrow(&self, slot: usize, up: f64, share: f64, word: u64, level: u64) -> Proposal {
        let slots_in = (slot - self.columns.len()) as f64 + up / FULL_HEIGHT;
        match self.narrow.as_deref() {
            Some((pieces, slots)) if slots_in < *slots => {
                let (x, height) = pieces.place(share, open_unit(word));
                Proposal { x, level: height + open_unit(level).ln() }
            }
            // The last slot is only partly used.
            _ => Proposal { x: f64::NAN, level: f64::INFINITY },
        }
    }
}
