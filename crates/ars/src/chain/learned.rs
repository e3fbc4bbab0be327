//! What a chain has learned, as plain numbers, for Python's pickles. No compatibility promise.

use ars_engine::seam::invalid_parameter;

use super::{Chain, ChainBuilder};
use crate::{Error, WarmStart};

/// A block's mean, and the columns of its factor, each from the diagonal down.
pub type Directions = (Vec<f64>, Vec<Vec<f64>>);

/// With the settings, this is all that a chain's next draws depend on.
#[derive(Clone, Debug)]
pub struct Learned {
    /// Where the chain is.
    pub state: Vec<f64>,
    /// The evaluations, updates and moves so far.
    pub counts: [u64; 3],
    /// Each coordinate's warm start, as its centre and sd.
    pub places: Vec<(f64, f64)>,
    /// Each block's directions, once it has any.
    pub directions: Vec<Option<Directions>>,
}

#[doc(hidden)]
impl<F> Chain<F> {
    pub fn learned(&self) -> Learned {
        let state = &self.state;
        let mut places = vec![(0.0, 0.0); state.theta.len()];
        for member in self.blocks.iter().flat_map(|block| &block.members).chain(&self.coordinates) {
            places[member.index] = member.warm.place().unwrap_or_default();
        }
        Learned {
            state: state.theta.clone(),
            counts: [state.evaluations, state.updates, state.moves],
            places,
            directions: self.blocks.iter().map(super::Block::directions).collect(),
        }
    }
}

#[doc(hidden)]
impl<F> ChainBuilder<F> {
    /// The chain that had learned this, with no call of the closure.
    pub fn resume(self, learned: Learned) -> Result<Chain<F>, Error> {
        let Learned { state, counts, places, directions } = learned;
        let mut chain = self.assemble(&state)?;
        let fits = places.len() == state.len()
            && directions.len() == chain.blocks.len()
            && (chain.blocks.iter_mut().zip(directions))
                .all(|(block, directions)| directions.is_none_or(|known| block.resume(known)));
        if !fits {
            let requirement = "what the chain has learned does not fit that many coordinates";
            return Err(invalid_parameter("start.len()", state.len() as f64, requirement));
        }
        let members = chain.blocks.iter_mut().flat_map(|block| &mut block.members);
        for member in members.chain(&mut chain.coordinates) {
            member.warm = WarmStart::at(places[member.index].0, places[member.index].1);
        }
        [chain.state.evaluations, chain.state.updates, chain.state.moves] = counts;
        Ok(chain)
    }
}
