//! A chain's settings: which coordinates have bounds, and how each moves.

use ars_engine::seam::chains::{Support, invalid_parameter};

use crate::Error;

/// A block of this size has directions that take 128 MB.
pub(super) const LARGEST_BLOCK: usize = 4_096;

/// The settings as a builder was given them. Its fields are part of the stored formats.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Layout {
    /// A coordinate with its two bounds. The last for a coordinate counts.
    #[cfg_attr(feature = "serde", serde(with = "ars_engine::seam::chains::text"))]
    pub supports: Vec<(usize, f64, f64)>,
    /// The coordinates of each block.
    pub blocks: Vec<Vec<usize>>,
    /// The coordinates that need not be log-concave.
    pub metropolis: Vec<usize>,
    /// Whether all the coordinates move as one block of any shape, which overrides `blocks` and
    /// `metropolis`.
    pub any_shape: bool,
}

impl Layout {
    /// Each coordinate's support. The indices must have been checked.
    pub(super) fn supports(&self, dimension: usize) -> Vec<Support> {
        let mut supports = vec![Support::WHOLE_LINE; dimension];
        self.supports
            .iter()
            .for_each(|&(index, low, high)| supports[index] = Support { low, high });
        supports
    }

    /// Each coordinate's block, and whether it is named in `metropolis`.
    fn moves(&self, dimension: usize) -> Vec<(Option<usize>, bool)> {
        let mut moves = vec![(None, false); dimension];
        if !self.any_shape {
            for (block, indices) in self.blocks.iter().enumerate() {
                indices.iter().for_each(|&index| moves[index].0 = Some(block));
            }
            self.metropolis.iter().for_each(|&index| moves[index].1 = true);
        }
        moves
    }

    /// Checks that these settings make the same chain as a checkpoint's `saved` ones, in any order.
    pub(super) fn check_same(&self, saved: &Self, dimension: usize) -> Result<(), Error> {
        self.check_indices(dimension)?;
        saved.check_indices(dimension)?;
        if self.any_shape != saved.any_shape {
            let requirement = "the checkpoint is of a chain with the other choice; call \
                               `.any_shape()` if and only if that chain did";
            return Err(invalid_parameter("any_shape", f64::from(self.any_shape), requirement));
        }
        let supports = [self, saved].map(|layout| layout.supports(dimension));
        let moves = [self, saved].map(|layout| layout.moves(dimension));
        for index in 0..dimension {
            let name = match (moves[0][index], moves[1][index]) {
                _ if supports[0][index] != supports[1][index] => "support",
                (ours, theirs) if ours.0 != theirs.0 => "block",
                (ours, theirs) if ours.1 != theirs.1 => "metropolis",
                _ => continue,
            };
            let requirement = "that coordinate had another such setting when the checkpoint was \
                               made; give the same settings, or start a new chain";
            return Err(invalid_parameter(name, index as f64, requirement));
        }
        Ok(())
    }

    pub(super) fn check_indices(&self, dimension: usize) -> Result<(), Error> {
        if dimension == 0 {
            return Err(invalid_parameter(
                "start.len()",
                0.0,
                "a chain needs at least one coordinate; give a value for each",
            ));
        }
        if self.any_shape && dimension > LARGEST_BLOCK {
            let requirement = "a chain of any shape has at most 4,096 coordinates; split them into \
                               blocks, each with one named in `.metropolis(..)`";
            return Err(invalid_parameter("start.len()", dimension as f64, requirement));
        }
        let supports = self.supports.iter().map(|support| ("support", support.0));
        let blocks = self.blocks.iter().flatten().map(|&index| ("block", index));
        let mut named = supports
            .chain(blocks)
            .chain(self.metropolis.iter().map(|&index| ("metropolis", index)));
        if let Some((name, index)) = named.find(|named| named.1 >= dimension) {
            let requirement = "an index must be below the length of the start; count from 0";
            return Err(invalid_parameter(name, index as f64, requirement));
        }
        match self.blocks.iter().find(|block| block.len() > LARGEST_BLOCK) {
            Some(block) => Err(invalid_parameter(
                "block.len()",
                block.len() as f64,
                "a block holds at most 4,096 coordinates; split it",
            )),
            None => Ok(()),
        }
    }
}
