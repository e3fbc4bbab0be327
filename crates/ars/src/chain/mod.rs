//! A Gibbs chain from a joint log-density.
//!
//! `builder` checks the settings, `update` moves along one line, `block` holds a block's directions,
//! and `window` learns them. `learned` takes all that out of a chain, and puts it back.

mod block;
mod builder;
mod learned;
mod update;
mod window;

use std::fmt;

use ars_engine::seam::{in_chain, stats};
use rand::Rng;

use crate::{ChainPart, Error, Stats};
use block::Block;
pub use builder::{ChainBuilder, joint_log_density};
pub use learned::Learned;
use update::{Coordinate, State};
use window::Window;

/// The last window of a warm-up has this share of its sweeps. Those before it halve in turn.
const LAST_WINDOW: f64 = 0.6;
/// No directions are learned from fewer sweeps than this.
const SHORTEST_WINDOW: usize = 20;

/// A Markov chain whose sweeps leave a joint density invariant. Made by [`joint_log_density`].
///
/// A sweep takes about 4 evaluations for each dimension by chords. Apart from those it costs O(1)
/// for a coordinate and O(k²) for a block of k, and it allocates nothing once warm, unless a
/// Metropolis step has to survey its conditional.
#[derive(Clone)]
pub struct Chain<F> {
    function: F,
    state: State,
    coordinates: Vec<Coordinate>,
    blocks: Vec<Block>,
}

impl<F: FnMut(&[f64]) -> f64> Chain<F> {
    /// Makes this many sweeps, during which each block learns its directions. About 1,000 serve a
    /// few dozen dimensions, and fewer than 20 learn nothing.
    ///
    /// The directions are fixed afterwards. Poor ones make the chain slow, never wrong.
    ///
    /// # Errors
    /// As [`sweep`](Self::sweep).
    pub fn warm_up<R: Rng + ?Sized>(&mut self, rng: &mut R, sweeps: usize) -> Result<(), Error> {
        let before_last = ((1.0 - LAST_WINDOW) * sweeps as f64).round() as usize;
        let earlier = (0..usize::BITS).rev().map(|halvings| before_last >> halvings);
        let mut done = 0;
        for end in earlier.filter(|&end| end >= SHORTEST_WINDOW).chain([sweeps]) {
            let mut windows: Vec<Window> =
                self.blocks.iter().map(|block| Window::new(block.len())).collect();
            for _ in done..end {
                self.sweep(rng)?;
                for (block, window) in self.blocks.iter_mut().zip(&mut windows) {
                    window.add(block.whiten(&self.state.theta));
                }
            }
            if end - done >= SHORTEST_WINDOW {
                self.blocks.iter_mut().zip(windows).for_each(|(block, window)| block.learn(window));
            }
            done = end;
        }
        Ok(())
    }

    /// Moves along each direction of each block, then each other coordinate, and gives the new
    /// state.
    ///
    /// # Errors
    /// As [`draw`](crate::generic::Builder::draw), with the coordinate or block in the error's
    /// `part` and its message. The chain stays where its last good move left it. After
    /// [`NotLogConcave`](Error::NotLogConcave), do not sweep on: the draws would be biased.
    pub fn sweep<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<&[f64], Error> {
        let Self { function, state, coordinates, blocks } = self;
        state.begin_sweep();
        for (index, block) in blocks.iter_mut().enumerate() {
            block
                .sweep(function, state, rng)
                .map_err(|error| in_chain(error, ChainPart::Block(index)))?;
        }
        for coordinate in coordinates {
            coordinate.update(function, state, rng)?;
        }
        Ok(&state.theta)
    }

    /// Where the chain is.
    pub fn state(&self) -> &[f64] {
        &self.state.theta
    }

    /// Puts the chain at a valid state, for tests of invariance. No compatibility promise.
    #[doc(hidden)]
    pub fn move_to(&mut self, theta: &[f64]) {
        self.state.theta.copy_from_slice(theta);
    }

    /// The work done so far, the warm-up's included. Each update of one direction or coordinate is a
    /// proposal, and is a draw unless a Metropolis step stayed put.
    pub fn stats(&self) -> Stats {
        stats(self.state.evaluations, self.state.updates, self.state.moves, 0)
    }
}

impl<F> fmt::Debug for Chain<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chain")
            .field("state", &self.state.theta)
            .field("evaluations", &self.state.evaluations)
            .finish_non_exhaustive()
    }
}
