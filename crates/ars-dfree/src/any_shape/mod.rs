//! Sampling a target of any shape: `bounds` allow for inflections, and `strategy` runs the survey
//! and mends what later evaluations find.

mod bounds;
mod strategy;

use std::marker::PhantomData;

use ars_engine::seam::Floats;

/// Chord bounds that hold if there is at most one inflection across any three intervals.
#[derive(Clone, Debug)]
pub struct InflectingChords<G = Floats>(PhantomData<G>);
