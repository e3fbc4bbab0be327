//! The states that a block has seen in one window of the warm-up.

use super::BlockAxis;

/// A window keeps this many states, and [`STATES_PER_AXIS`] more for each coordinate. Beyond that
/// it is thinned, since more would hardly improve the fit.
const LEAST_ROOM: usize = 4_000;
const STATES_PER_AXIS: usize = 200;

#[derive(Default)]
pub struct WarmUpWindow {
    /// Each has the block's coordinates, in the order of its axes.
    pub states: Vec<Vec<f64>>,
    seen: usize,
    halvings: u32,
}

impl WarmUpWindow {
    pub fn add(&mut self, axes: &[BlockAxis], theta: &[f64]) {
        self.seen += 1;
        if self.seen.trailing_zeros() >= self.halvings {
            self.states.push(axes.iter().map(|axis| theta[axis.index]).collect());
        }
        if self.states.len() >= LEAST_ROOM + STATES_PER_AXIS * axes.len() {
            self.states = self.states.drain(..).skip(1).step_by(2).collect();
            self.halvings += 1;
        }
    }
}
