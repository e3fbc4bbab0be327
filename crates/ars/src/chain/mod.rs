//! A Markov chain from a joint log-density.
//!
//! A sweep updates the `state` in parts. Each part is a single `coordinate`, a `concave` block or
//! an `any_shape` block. A block moves in a `frame` of directions that the warm-up learns.
//! `builder` makes the chain from its `layout`, and `horizons` keeps it out of rounding noise.
//! `checkpoint` takes it apart for storing, and `effective` gives the effective size of its draws.

mod any_shape;
mod builder;
mod checkpoint;
mod concave;
mod coordinate;
mod effective;
mod frame;
mod horizons;
mod layout;
mod state;

use std::fmt;

use ars_engine::seam::chains::{in_chain, stats};
use rand::Rng;

use crate::{ChainPart, Error, Stats};
use any_shape::AnyShapeBlock;
pub use builder::{ChainBuilder, joint_log_density};
pub use checkpoint::{Checkpoint, Progress};
use concave::ConcaveBlock;
use coordinate::Coordinate;
pub use effective::effective_draws;
use frame::WarmUpWindow;
pub use layout::Layout;
use state::ChainState;

/// A warm-up begins with this many sweeps that search for the mass, or a quarter of all if fewer.
const SEARCHING_SWEEPS: usize = 30;
/// Nothing is learned from fewer states than this.
const SHORTEST_WINDOW: usize = 20;

#[derive(Clone)]
enum ChainBlock {
    Concave(ConcaveBlock),
    AnyShape(AnyShapeBlock),
}

/// A Markov chain whose sweeps leave a joint density invariant. Made by [`joint_log_density`].
///
/// A sweep takes about 4 evaluations for each exact coordinate or direction. A block of any shape
/// takes 2 or 3 in all if the warm-up could fit it well, and up to about 5 for each coordinate if
/// not. Apart from those a sweep costs O(1) for a coordinate and O(k²) for a block of k, and it
/// allocates nothing once warm, unless a Metropolis step has to survey its conditional.
#[derive(Clone)]
pub struct Chain<F> {
    function: F,
    layout: Layout,
    state: ChainState,
    coordinates: Vec<Coordinate>,
    blocks: Vec<ChainBlock>,
}

impl<F: FnMut(&[f64]) -> f64> Chain<F> {
    /// Makes this many sweeps, in which the chain finds the mass and each block learns its shape.
    /// About 1,000 serve a few dozen dimensions, and fewer than 30 may learn nothing.
    ///
    /// A block of any shape takes about 6 evaluations for each coordinate in each of them, or fewer
    /// once it has nothing more to learn. What is learned is fixed afterwards. If it is poor the
    /// chain is slow, never wrong.
    ///
    /// # Errors
    /// As [`sweep`](Self::sweep).
    pub fn warm_up<R: Rng + ?Sized>(&mut self, rng: &mut R, sweeps: usize) -> Result<(), Error> {
        self.warm_up_and(rng, sweeps, &mut || ())
    }

    /// As `warm_up`, with a call after each sweep. Only for Python's progress bar, with no
    /// compatibility promise.
    #[doc(hidden)]
    pub fn warm_up_and<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        sweeps: usize,
        after_sweep: &mut dyn FnMut(),
    ) -> Result<(), Error> {
        self.restart();
        for block in &mut self.blocks {
            if let ChainBlock::AnyShape(block) = block
                && sweeps >= SHORTEST_WINDOW
            {
                block.centre_first_frame(&self.state);
            }
        }
        let mut done = 0;
        while done < sweeps {
            // The warm-up refits after each window of sweeps. Each window is half as long as all
            // before it, and the last takes what is left.
            let (length, left) = (SHORTEST_WINDOW.max(done / 2), sweeps - done);
            let end = done + if left / 2 < length { left } else { length };
            let mut windows: Vec<WarmUpWindow> =
                self.blocks.iter().map(|_| WarmUpWindow::default()).collect();
            for sweep in done..end {
                self.move_parts(rng, &mut windows, sweep < SEARCHING_SWEEPS.min(sweeps / 4))?;
                after_sweep();
            }
            for (block, window) in self.blocks.iter_mut().zip(windows) {
                match block {
                    _ if window.states.len() < SHORTEST_WINDOW => {}
                    ChainBlock::Concave(block) => block.learn(window, &self.state.theta),
                    ChainBlock::AnyShape(block) => {
                        block.learn(&mut self.function, &mut self.state, &window)?
                    }
                }
            }
            done = end;
        }
        Ok(())
    }

    fn restart(&mut self) {
        for block in &mut self.blocks {
            if let ChainBlock::AnyShape(block) = block {
                block.restart();
            }
        }
    }

    /// Moves each block, then each other coordinate, and gives the new state.
    ///
    /// # Errors
    /// As [`draw`](crate::generic::Builder::draw), with the coordinate or block in the error's
    /// `part` and its message. The chain stays where its last good move left it. After
    /// [`NotLogConcave`](Error::NotLogConcave), do not sweep on: the draws would be biased.
    pub fn sweep<R: Rng + ?Sized>(&mut self, rng: &mut R) -> Result<&[f64], Error> {
        self.move_parts(rng, &mut [], false)?;
        Ok(&self.state.theta)
    }

    /// Makes one sweep. In a warm-up, each block adds its states to its own window in `windows`.
    fn move_parts<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        windows: &mut [WarmUpWindow],
        is_searching: bool,
    ) -> Result<(), Error> {
        let Self { function, state, coordinates, blocks, .. } = self;
        state.begin_sweep();
        for (index, block) in blocks.iter_mut().enumerate() {
            let outcome = match (block, windows.get_mut(index)) {
                (ChainBlock::AnyShape(block), _) if is_searching => {
                    block.search(function, state, rng)
                }
                (ChainBlock::AnyShape(block), window) => block.sweep(function, state, window, rng),
                (ChainBlock::Concave(block), window) => block.sweep(function, state, window, rng),
            };
            outcome.map_err(|error| in_chain(error, ChainPart::Block(index)))?;
        }
        coordinates
            .iter_mut()
            .try_for_each(|coordinate| coordinate.update(function, state, rng))?;
        state.horizons.check(&state.theta, state.updates as f64 / state.theta.len() as f64)
    }

    /// Where the chain is.
    pub fn state(&self) -> &[f64] {
        &self.state.theta
    }

    /// Puts the chain at a valid state, for tests of invariance. No compatibility promise.
    #[doc(hidden)]
    pub fn move_to(&mut self, theta: &[f64]) {
        self.state.theta.copy_from_slice(theta);
        self.restart();
    }

    /// The work done so far, the warm-up's included. A sweep counts a proposal for each
    /// coordinate, which is a draw unless that stayed put.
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
