//! What a chain has learned, as plain numbers, for Python's pickles. No compatibility promise.

use ars_engine::seam::{SavedHorizon, Unbound, invalid_parameter};

use super::any_shape::Mix;
use super::frame::{Axis, Frame, Tails, Triangle};
use super::state::State;
use super::{Block, Chain, ChainBuilder};
use crate::{Error, WarmStart};

/// A block's centre, and the columns of its factor, each from the diagonal down.
pub type Directions = (Vec<f64>, Vec<Vec<f64>>);
/// An axis: its coordinate, whether its bounds are taken away, its middle, and its two knees.
pub type Scale = (usize, bool, f64, [f64; 2]);

/// With the settings, this is all that a chain's next draws depend on.
#[derive(Clone, Debug, Default)]
pub struct Learned {
    /// Where the chain is.
    pub state: Vec<f64>,
    /// The evaluations, updates and moves so far.
    pub counts: [u64; 3],
    /// Each coordinate's warm start, as its centre and sd.
    pub places: Vec<(f64, f64)>,
    /// Each block's directions; `None` to begin afresh.
    pub directions: Vec<Option<Directions>>,
    /// Each block's axes.
    pub scales: Vec<Vec<Scale>>,
    /// Each block's slice steps for a jump, and its turn. A log-concave one has no use for them.
    pub mixes: Vec<(f64, f64)>,
    /// Each coordinate's horizon; empty to begin afresh.
    pub horizons: Vec<SavedHorizon>,
    /// The sweeps that have ended beyond one.
    pub sweeps_beyond: u64,
}

#[doc(hidden)]
impl<F> Chain<F> {
    pub fn learned(&self) -> Learned {
        let State { theta, evaluations, updates, moves, .. } = &self.state;
        let mut learned = Learned {
            state: theta.clone(),
            counts: [*evaluations, *updates, *moves],
            places: vec![(0.0, 0.0); theta.len()],
            horizons: self.state.horizons.saved(),
            sweeps_beyond: self.state.horizons.sweeps_beyond,
            ..Learned::default()
        };
        let mut keep = |index: usize, warm: &WarmStart| {
            learned.places[index] = warm.place().unwrap_or_default();
        };
        self.coordinates.iter().for_each(|coordinate| keep(coordinate.index, &coordinate.warm));
        for block in &self.blocks {
            let (frame, warm, mix) = match block {
                Block::Concave(block) => (&block.frame, &block.warm[..], (0.0, 0.0)),
                Block::AnyShape(block) => {
                    (&block.frame, &[][..], (block.mix.slices, block.mix.turn))
                }
            };
            frame.axes.iter().zip(warm).for_each(|(axis, warm)| keep(axis.index, warm));
            let scale = |axis: &Axis| {
                (axis.index, axis.unbound != Unbound::Straight, axis.middle, axis.tails.0)
            };
            learned.directions.push(Some((frame.centre.clone(), frame.factor.0.clone())));
            learned.scales.push(frame.axes.iter().map(scale).collect());
            learned.mixes.push(mix);
        }
        learned
    }

    /// Takes what was learned, unless it does not fit this chain.
    fn take(&mut self, learned: Learned) -> Option<()> {
        self.state.horizons.restore(&learned.horizons, &self.state.supports)?;
        self.state.horizons.sweeps_beyond = learned.sweeps_beyond;
        let Learned { counts, places, directions, scales, mixes, .. } = learned;
        let warm = |index: usize| places.get(index).map(|&(centre, sd)| WarmStart::at(centre, sd));
        for coordinate in &mut self.coordinates {
            coordinate.warm = warm(coordinate.index)?;
        }
        ([directions.len(), scales.len(), mixes.len()] == [self.blocks.len(); 3]).then_some(())?;
        let learned = directions.into_iter().zip(scales).zip(mixes);
        for (block, ((directions, scales), (slices, turn))) in self.blocks.iter_mut().zip(learned) {
            let Some(directions) = directions else { continue };
            match block {
                Block::Concave(block) => {
                    block.frame = restore(&block.frame, directions, &scales, &self.state)?;
                    let axes = || block.frame.axes.iter();
                    axes().all(|axis| *axis == Axis::straight(axis.index)).then_some(())?;
                    block.warm = axes().map(|axis| warm(axis.index)).collect::<Option<_>>()?;
                }
                Block::AnyShape(block) => {
                    block.frame = restore(&block.frame, directions, &scales, &self.state)?;
                    let range = 0.0..=scales.len() as f64;
                    (range.contains(&slices) && range.contains(&turn)).then_some(())?;
                    block.mix = Mix::new(slices, turn);
                }
            }
        }
        [self.state.evaluations, self.state.updates, self.state.moves] = counts;
        Some(())
    }
}

/// The frame with these numbers, if it is usable and has the coordinates of `fresh`.
fn restore(
    fresh: &Frame,
    directions: Directions,
    scales: &[Scale],
    state: &State,
) -> Option<Frame> {
    let axis = |&(index, is_unbound, middle, knees): &Scale| {
        let support = *state.supports.get(index)?;
        let plain =
            if is_unbound { Axis::without_bounds(index, support) } else { Axis::straight(index) };
        let is_valid = knees.iter().all(|&knee| knee > 0.0) && support.contains(middle);
        let tails = Tails(knees);
        (is_valid || tails == Tails::NONE).then_some(Axis { middle, tails, ..plain })
    };
    let axes = scales.iter().map(axis).collect::<Option<_>>()?;
    let frame = Frame { axes, centre: directions.0, factor: Triangle(directions.1) };
    let [ours, theirs] = [fresh, &frame].map(|frame| {
        let mut indices: Vec<usize> = frame.axes.iter().map(|axis| axis.index).collect();
        indices.sort_unstable();
        indices
    });
    (ours == theirs && frame.is_usable()).then_some(frame)
}

#[doc(hidden)]
impl<F> ChainBuilder<F> {
    /// The chain that had learned this, with no call of the closure.
    pub fn resume(self, learned: Learned) -> Result<Chain<F>, Error> {
        let (mut chain, size) = (self.assemble(&learned.state)?, learned.state.len() as f64);
        let requirement = "what the chain has learned does not fit that many coordinates";
        chain.take(learned).ok_or_else(|| invalid_parameter("start.len()", size, requirement))?;
        Ok(chain)
    }
}
