//! Sampling a target of any shape: `bounds` allow for inflections, `strategy` runs the survey and
//! mends what later evaluations find, and `family` makes that cheap for many related targets.

mod bounds;
mod family;
mod strategy;

use std::marker::PhantomData;

use ars_engine::seam::Floats;
pub use family::FIRST_FULL_LEVEL;

/// Chord bounds that hold if there is at most one inflection across any three intervals.
#[derive(Clone, Debug)]
pub struct InflectingChords<G = Floats>(PhantomData<G>);
