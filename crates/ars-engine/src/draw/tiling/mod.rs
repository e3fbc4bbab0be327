//! The *tiling*, which decides most draws with one word and no test.
//!
//! It covers the envelope with simple shapes, parts of which are known to be under the squeeze. A
//! uniform place in such a part is a draw, and any other goes to the accept loop. A tiling stays
//! valid as points are added, since the target itself does not move.
//!
//! `columns` are the fastest to draw from, and `layout` lays them. That takes as long as a hundred
//! draws, so `strips` serve until then. `schedule` says when each is laid.

mod columns;
mod layout;
mod schedule;
mod strips;
#[cfg(test)]
mod tests;

use rand::Rng;

use super::Proposal;
pub(crate) use columns::Columns;
pub(crate) use schedule::{MAX_SLOTS, Schedule};
pub(crate) use strips::Strips;

#[derive(Clone, Debug)]
pub(crate) enum Tiling {
    Columns(Columns),
    Strips(Strips),
}

impl Tiling {
    /// The columns, if it has them. A single draw inlines only this case, which keeps its generator
    /// in registers.
    #[inline(always)]
    pub fn columns(&self) -> Option<&Columns> {
        if let Self::Columns(columns) = self { Some(columns) } else { None }
    }

    /// A draw, or else a proposal that the tiling cannot decide.
    #[inline(always)]
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Proposal> {
        match self {
            Self::Columns(columns) => columns.draw(rng),
            Self::Strips(strips) => strips.draw(rng),
        }
    }

    /// Writes converted draws until it cannot decide a proposal. Gives that proposal, after the
    /// number of draws written.
    #[inline(always)]
    pub fn fill<R: Rng + ?Sized, V>(
        &self,
        rng: &mut R,
        draws: &mut [V],
        convert: &impl Fn(f64, &mut R) -> V,
    ) -> Option<(usize, Proposal)> {
        match self {
            Self::Columns(columns) => columns.fill(rng, draws, convert),
            Self::Strips(strips) => strips.fill(rng, draws, convert),
        }
    }
}
