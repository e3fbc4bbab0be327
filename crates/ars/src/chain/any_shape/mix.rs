//! How many slice steps go with each jump, and along which directions.

use std::ops::Range;

/// Even when jumps do well, every fifth has a slice step, in case of a tail that q lacks.
const FEWEST_SLICES: f64 = 0.2;
/// When the two kinds of move are compared, a slice step's squared distance counts this many times.
/// Slice steps serve every direction alike, while jumps neglect the directions that q fits worst,
/// and those limit the mixing.
const SLICE_WORTH: f64 = 4.0;

#[derive(Clone)]
pub struct Mix {
    /// The mean number of slice steps after each jump. It is at most the number of directions.
    pub slices: f64,
    /// The position in the cycle of directions. It grows by `slices` with each jump, and each whole
    /// number that it passes is the index of a direction to step along.
    pub turn: f64,
    /// The work and the progress of jumps, and then of slice steps, since the mix was last set.
    pub(super) tallies: [Tally; 2],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    count: f64,
    evaluations: f64,
    squared_distance: f64,
}

impl Tally {
    pub fn add(&mut self, evaluations: u64, squared_distance: f64) {
        self.count += 1.0;
        self.evaluations += evaluations as f64;
        self.squared_distance += squared_distance;
    }
}

impl Mix {
    pub fn new(slices: f64, turn: f64) -> Self {
        Self { slices, turn, tallies: Default::default() }
    }

    /// The directions that go with the next jump, to be taken modulo the block's size.
    pub(super) fn next(&mut self, size: usize) -> Range<usize> {
        let (from, to) = (self.turn, self.turn + self.slices);
        self.turn = to % size as f64;
        from as usize..to as usize
    }

    /// Shares the evaluations between jumps and slice steps, in proportion to how far each kind
    /// moves for one evaluation.
    pub(super) fn learn(&mut self, size: usize) {
        let [jumps, slices] = std::mem::take(&mut self.tallies).map(|tally| {
            (tally.squared_distance / tally.evaluations) * (tally.count / tally.evaluations)
        });
        self.slices = (SLICE_WORTH * slices / jumps).min(size as f64).max(FEWEST_SLICES);
    }
}
