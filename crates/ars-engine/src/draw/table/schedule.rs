//! When to lay a table, and how large.

/// The largest table. Misses then cost about a tenth of the time, and it still fits a 256 kB cache.
pub(crate) const MAX_SLOTS: usize = 4_096;
/// The draws at which each table is laid, and its slots. Laying costs in proportion to the slots
/// and misses in inverse proportion, so the size follows the square root of the draws to come.
const TABLES: [(u64, usize); 4] = [(16, 128), (1_500, 640), (15_000, 2_048), (150_000, MAX_SLOTS)];
/// After those, the largest table is laid again each time that the draws grow by this factor.
const GROWTH: u64 = 8;

/// The next table. It does not depend on how the draws are cut into calls, so the stream does not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub at_draw: u64,
    pub slots: usize,
}

impl Schedule {
    /// Laying costs in proportion to the points too, so a table of fewer slots than those is
    /// skipped, and the first waits for one draw for every four.
    #[inline]
    pub fn first(points: usize) -> Self {
        let slots = Self { at_draw: 0, slots: 0 }.next(0, points).slots;
        Self { at_draw: TABLES[0].0.max(points as u64 / 4), slots }
    }

    #[inline]
    pub fn next(self, draws: u64, points: usize) -> Self {
        let next = TABLES.into_iter().find(|&(at_draw, slots)| {
            at_draw > draws && slots >= points.max(self.slots + 1).min(MAX_SLOTS)
        });
        let (at_draw, slots) = next.unwrap_or((draws.saturating_mul(GROWTH), MAX_SLOTS));
        Self { at_draw, slots }
    }
}
