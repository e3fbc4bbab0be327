//! A log-concave block: an exact draw along each of its directions in turn.

use std::ops::Range;

use ars_engine::seam::chains::Support;
use rand::Rng;

use super::coordinate::exact_step;
use super::frame::{BlockAxis, Frame, WarmUpWindow};
use super::state::{ChainState, Joint};
use crate::{Error, WarmStart};

/// A direction may move a later coordinate only if that coordinate's conditional sd is at least
/// this share of its value. Otherwise its rounding would look like a violation of concavity.
const CARRIED_WIDTH: f64 = 1e-11;
/// If some coordinate is narrower than `CARRIED_WIDTH`, all with an sd under this share of their
/// value are put first in the block.
const LEADING_WIDTH: f64 = 1e-8;

#[derive(Clone)]
pub(super) struct ConcaveBlock {
    /// The block's frame. Its axes are straight, since the target is known to be log-concave only
    /// along straight lines.
    pub frame: Frame,
    /// A warm start for each direction, on the whitened scale.
    pub warm: Vec<WarmStart>,
    whitened: Vec<f64>,
}

impl ConcaveBlock {
    pub fn new(indices: &[usize], theta: &[f64]) -> Self {
        let axes = indices.iter().copied().map(BlockAxis::straight).collect();
        let (frame, size) = (Frame::new(axes, theta), indices.len());
        Self { frame, warm: vec![WarmStart::new(); size], whitened: vec![0.0; size] }
    }

    pub fn sweep<R: Rng + ?Sized>(
        &mut self,
        function: &mut Joint<'_>,
        state: &mut ChainState,
        window: Option<&mut WarmUpWindow>,
        rng: &mut R,
    ) -> Result<(), Error> {
        self.frame.whiten(&state.theta, &mut self.whitened);
        for (first, (&z, warm)) in self.whitened.iter().zip(&mut self.warm).enumerate() {
            let line = DirectionLine {
                axes: &self.frame.axes[first..],
                rates: self.frame.factor.column(first),
            };
            let (within, current) = (line.support(state), state.theta[line.axes[0].index]);
            let mut along = |x: f64| {
                if line.set_trial(state, x) { state.evaluate(function) } else { f64::NEG_INFINITY }
            };
            let mut place = warm.moved(-z).scaled(line.rates[0]).moved(current);
            let next = exact_step(&mut along, within, current, &mut place, rng)?;
            *warm = place.moved(-current).scaled(line.rates[0].recip()).moved(z);
            let has_moved = line.set_trial(state, next);
            line.axes.iter().for_each(|axis| state.end_update(axis.index, has_moved));
            state.count_updates(1, has_moved);
        }
        if let Some(window) = window {
            window.add(&self.frame.axes, &state.theta);
        }
        Ok(())
    }

    /// Fits new directions to a `window` of states. If no usable fit comes of it, the old
    /// directions stay.
    pub fn learn(&mut self, window: WarmUpWindow, theta: &[f64]) {
        let Some(frame) = self.frame.fitted(self.frame.axes.clone(), &window) else { return };
        self.frame = frame;
        if (0..self.frame.len()).any(|row| !self.can_carry(row)) {
            self.lead_with_narrow_coordinates(window, theta);
        }
        for row in 0..self.frame.len() {
            if !self.can_carry(row) {
                (0..row).for_each(|column| self.frame.factor.0[column][row - column] = 0.0);
            }
        }
        self.warm.fill(WarmStart::at(0.0, 1.0));
    }

    fn can_carry(&self, row: usize) -> bool {
        self.frame.factor.column(row)[0] > CARRIED_WIDTH * self.frame.centre[row].abs()
    }

    /// Reorders the block so that the narrow coordinates come first. The first coordinate is moved
    /// only by its own direction, which moves all the others too. So it needs no other direction to
    /// carry it, and keeps its correlations.
    fn lead_with_narrow_coordinates(&mut self, mut window: WarmUpWindow, theta: &[f64]) {
        let Frame { axes, centre, factor } = &self.frame;
        let mut order: Vec<usize> = (0..axes.len()).collect();
        order.sort_by_cached_key(|&row| factor.sd(row) > LEADING_WIDTH * centre[row].abs());
        if !order.is_sorted() {
            for state in &mut window.states {
                *state = order.iter().map(|&row| state[row]).collect();
            }
            let fresh = Frame::new(order.iter().map(|&row| axes[row]).collect(), theta);
            self.frame = fresh.fitted(fresh.axes.clone(), &window).unwrap_or(fresh);
        }
    }
}

/// The line through the state along one direction. A place on it is given by the value of its first
/// coordinate, so that coordinate is never rounded.
struct DirectionLine<'a> {
    axes: &'a [BlockAxis],
    rates: &'a [f64],
}

impl DirectionLine<'_> {
    /// The part of the line that is within all the coordinates' bounds.
    fn support(&self, state: &ChainState) -> Range<f64> {
        let current = state.theta[self.axes[0].index];
        let Support { mut low, mut high } = state.supports[self.axes[0].index];
        for (axis, &rate) in self.axes.iter().zip(self.rates).skip(1).filter(|pair| *pair.1 != 0.0)
        {
            let (support, x) = (state.supports[axis.index], state.theta[axis.index]);
            let [a, b] =
                [support.low, support.high].map(|end| current + (end - x) / rate * self.rates[0]);
            (low, high) = (low.max(a.min(b)), high.min(a.max(b)));
        }
        low.min(current.next_down())..high.max(current.next_up())
    }

    /// Sets the state's trial to the place `x` on the line. Returns whether every coordinate is
    /// then inside its bounds, after rounding.
    fn set_trial(&self, state: &mut ChainState, x: f64) -> bool {
        let first = self.axes[0].index;
        let distance = (x - state.theta[first]) / self.rates[0];
        state.trial[first] = x;
        let mut is_inside = true;
        for (&BlockAxis { index, .. }, rate) in self.axes.iter().zip(self.rates).skip(1) {
            state.trial[index] = state.theta[index] + distance * rate;
            is_inside &= state.supports[index].contains(state.trial[index]);
        }
        is_inside
    }
}
