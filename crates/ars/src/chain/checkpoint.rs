//! A chain as plain numbers, for resuming it. serde and Python's pickles both store this.

use std::fmt;

use ars_engine::seam::chains::{SavedHorizon, Unbound, invalid_parameter};

use super::any_shape::{Mix, SavedWitness, Witness};
use super::frame::{BlockAxis, Frame, LowerTriangular, Tails};
use super::state::ChainState;
use super::{Chain, ChainBlock, ChainBuilder, Layout};
use crate::{Error, WarmStart};

/// No chain's counts reach this, so a stored count that does is damaged. One below it cannot
/// overflow.
const LARGEST_COUNT: u64 = 1 << 62;

/// A block's centre, and the columns of its Cholesky factor, each from the diagonal down.
type Directions = (Vec<f64>, Vec<Vec<f64>>);
/// A `BlockAxis` as plain numbers: its coordinate's index, whether its bounds are transformed away,
/// its `middle`, and the two knees of its tails.
type SavedAxis = (usize, bool, f64, [f64; 2]);

/// A chain's state, and all that it has learned. Made by [`Chain::checkpoint`].
///
/// It holds neither the closure nor a generator. With the feature `serde` it can be stored, and
/// later releases will open it. Its size is O(k²) for a block of k.
///
/// ```
/// let (h, mut rng) = (|t: &[f64]| -t[0] * t[0] - (t[1] - t[0]).abs(), rand::rng());
/// let mut chain = ars::joint_log_density(h).any_shape().chain(&[0.0, 0.0])?;
/// chain.warm_up(&mut rng, 1_000)?;
/// let saved: ars::Checkpoint = chain.checkpoint();
///
/// # #[cfg(feature = "serde")]
/// let saved: ars::Checkpoint = serde_json::from_str(&serde_json::to_string(&saved)?)?;
/// let mut resumed = ars::joint_log_density(h).any_shape().resume(&saved)?;
/// assert_eq!(resumed.state(), chain.state());
/// resumed.sweep(&mut rng)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Checkpoint {
    layout: Layout,
    progress: Progress,
}

/// With the layout, all that a chain's next draws depend on. Its fields are part of the stored
/// formats.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Progress {
    /// Where the chain is.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub state: Vec<f64>,
    /// The evaluations, updates and moves so far.
    pub counts: [u64; 3],
    /// Each coordinate's warm start, as its centre and sd.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub places: Vec<(f64, f64)>,
    /// Each block's directions; `None` to begin afresh.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub directions: Vec<Option<Directions>>,
    /// Each block's axes.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub scales: Vec<Vec<SavedAxis>>,
    /// Each block's `Mix`: the slice steps that it takes for each jump, and where it is in its
    /// cycle of directions. A log-concave block has zeros.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub mixes: Vec<(f64, f64)>,
    /// Each coordinate's horizon; empty to begin afresh.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub horizons: Vec<SavedHorizon>,
    /// How many steps have been doubtful: sweeps that have ended beyond a horizon, and steps that
    /// have lost a little mass to odd values.
    pub sweeps_beyond: u64,
    /// Whether a chain of any shape has seen its target change.
    pub has_changed: bool,
    /// The earlier state that a chain of any shape evaluates again to see whether its target has
    /// changed; `None` unless it is reusing the log-density at its state.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub witness: Option<SavedWitness>,
}

impl<F> Chain<F> {
    /// All that [`resume`](ChainBuilder::resume) needs to go on from here. [`Checkpoint`] has an
    /// example.
    pub fn checkpoint(&self) -> Checkpoint {
        let ChainState { theta, evaluations, updates, moves, horizons, .. } = &self.state;
        let mut progress = Progress {
            state: theta.clone(),
            counts: [*evaluations, *updates, *moves],
            places: vec![(0.0, 0.0); theta.len()],
            horizons: horizons.saved(),
            sweeps_beyond: horizons.doubtful_steps,
            ..Progress::default()
        };
        let mut keep = |index: usize, warm: &WarmStart| progress.places[index] = warm.saved();
        self.coordinates.iter().for_each(|coordinate| keep(coordinate.index, &coordinate.warm));
        for block in &self.blocks {
            let (frame, warm, mix) = match block {
                ChainBlock::Concave(block) => (&block.frame, &block.warm[..], (0.0, 0.0)),
                ChainBlock::AnyShape(block) => {
                    progress.has_changed = self.layout.any_shape && !block.is_alone;
                    progress.witness = block.kept.map(|_| block.witness.saved());
                    (&block.frame, &[][..], (block.mix.slices, block.mix.turn))
                }
            };
            frame.axes.iter().zip(warm).for_each(|(axis, warm)| keep(axis.index, warm));
            let scale = |axis: &BlockAxis| {
                (axis.index, axis.unbound != Unbound::Straight, axis.middle, axis.tails.0)
            };
            progress.directions.push(Some((frame.centre.clone(), frame.factor.0.clone())));
            progress.scales.push(frame.axes.iter().map(scale).collect());
            progress.mixes.push(mix);
        }
        Checkpoint { layout: self.layout.clone(), progress }
    }

    /// Sets the chain to a checkpoint's `progress`; `None` if that does not fit this chain.
    fn take(&mut self, progress: &Progress) -> Option<()> {
        let Progress { counts, places, directions, scales, mixes, .. } = progress;
        let state = &mut self.state;
        state.horizons.restore(&progress.horizons, &state.supports)?;
        state.horizons.doubtful_steps = progress.sweeps_beyond;
        counts.iter().all(|&count| count < LARGEST_COUNT).then_some(())?;
        [state.evaluations, state.updates, state.moves] = *counts;
        let warm = |index: usize| places.get(index).map(|&(centre, sd)| WarmStart::at(centre, sd));
        for coordinate in &mut self.coordinates {
            coordinate.warm = warm(coordinate.index)?;
        }
        ([directions.len(), scales.len(), mixes.len()] == [self.blocks.len(); 3]).then_some(())?;
        let learned = directions.iter().cloned().zip(scales).zip(mixes);
        for (block, ((directions, scales), &(slices, turn))) in self.blocks.iter_mut().zip(learned)
        {
            let Some(directions) = directions else { continue };
            match block {
                ChainBlock::Concave(block) => {
                    block.frame = restore(&block.frame, directions, scales, state)?;
                    let axes = || block.frame.axes.iter();
                    axes().all(|axis| *axis == BlockAxis::straight(axis.index)).then_some(())?;
                    block.warm = axes().map(|axis| warm(axis.index)).collect::<Option<_>>()?;
                }
                ChainBlock::AnyShape(block) => {
                    block.frame = restore(&block.frame, directions, scales, state)?;
                    let range = 0.0..=scales.len() as f64;
                    (range.contains(&slices) && range.contains(&turn)).then_some(())?;
                    block.mix = Mix::new(slices, turn);
                }
            }
        }
        if let [ChainBlock::AnyShape(block)] = &mut self.blocks[..] {
            block.is_alone &= !progress.has_changed;
            if let Some(witness) = progress.witness.clone() {
                block.witness = Witness::restored(witness, &state.supports)?;
            }
        }
        Some(())
    }
}

/// The frame with these numbers, if it is usable and has the coordinates of `fresh`.
fn restore(
    fresh: &Frame,
    directions: Directions,
    scales: &[SavedAxis],
    state: &ChainState,
) -> Option<Frame> {
    let axis = |&(index, is_unbound, middle, knees): &SavedAxis| {
        let support = *state.supports.get(index)?;
        let plain = if is_unbound {
            BlockAxis::without_bounds(index, support)
        } else {
            BlockAxis::straight(index)
        };
        let is_valid = knees.iter().all(|&knee| knee > 0.0) && support.contains(middle);
        let tails = Tails(knees);
        (is_valid || tails == Tails::NONE).then_some(BlockAxis { middle, tails, ..plain })
    };
    let axes = scales.iter().map(axis).collect::<Option<_>>()?;
    let frame = Frame { axes, centre: directions.0, factor: LowerTriangular(directions.1) };
    let [ours, theirs] = [fresh, &frame].map(|frame| {
        let mut indices: Vec<usize> = frame.axes.iter().map(|axis| axis.index).collect();
        indices.sort_unstable();
        indices
    });
    (ours == theirs && frame.is_usable()).then_some(frame)
}

impl<F: FnMut(&[f64]) -> f64> ChainBuilder<F> {
    /// The chain that made this checkpoint, in place of a new one from [`chain`](Self::chain).
    ///
    /// Give it the same settings. With the same closure and generator, its draws and its
    /// [`stats`](Chain::stats) then go on exactly as the first chain's would have, within a version
    /// of this library. It needs no new warm-up. [`Checkpoint`] has an example.
    ///
    /// # Errors
    /// [`InvalidParameter`](Error::InvalidParameter) if a setting differs from that chain's;
    /// otherwise as [`chain`](Self::chain), with the saved state as the start.
    pub fn resume(self, saved: &Checkpoint) -> Result<Chain<F>, Error> {
        self.layout.check_same(&saved.layout, saved.progress.state.len())?;
        let mut chain = saved.restore(self.function)?;
        // The value at the state is not stored, since the closure may have changed.
        let value = chain.evaluate_start()?;
        if let ([ChainBlock::AnyShape(block)], Some(_)) =
            (&mut chain.blocks[..], &saved.progress.witness)
        {
            block.keep(value, &chain.state.theta);
        }
        Ok(chain)
    }
}

/// For Python's pickles. No compatibility promise.
#[doc(hidden)]
impl Checkpoint {
    pub fn from_parts(layout: Layout, progress: Progress) -> Self {
        Self { layout, progress }
    }

    pub fn into_parts(self) -> (Layout, Progress) {
        (self.layout, self.progress)
    }

    /// The chain, with no call of the `function`.
    pub fn restore<F>(&self, function: F) -> Result<Chain<F>, Error> {
        let Self { layout, progress } = self;
        let mut chain =
            ChainBuilder { function, layout: layout.clone() }.assemble(&progress.state)?;
        let requirement = "what the chain has learned does not fit that many coordinates";
        let size = progress.state.len() as f64;
        chain.take(progress).ok_or_else(|| invalid_parameter("start.len()", size, requirement))?;
        Ok(chain)
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint").field("state", &self.progress.state).finish_non_exhaustive()
    }
}

#[cfg(feature = "serde")]
mod stored {
    use ars_engine::seam::chains::Stored;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Checkpoint, Layout, Progress};

    const VERSION: u32 = 1;

    impl Serialize for Checkpoint {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            Stored::<_, VERSION>::new((&self.layout, &self.progress)).serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for Checkpoint {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let stored = Stored::<(Layout, Progress), VERSION>::deserialize(deserializer)?;
            stored.open("Checkpoint", |(layout, progress)| {
                let saved = Self { layout, progress };
                // `restore` accepts old pickles that lack parts or have unusable warm starts. This
                // format never does, so the checkpoint must survive a round trip.
                let (ours, again) =
                    (&saved.progress, saved.restore(()).ok()?.checkpoint().progress);
                let is_whole = (&again.places, &again.directions, again.horizons.len())
                    == (&ours.places, &ours.directions, ours.horizons.len());
                is_whole.then_some(saved)
            })
        }
    }
}
