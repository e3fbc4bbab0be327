//! Sampling a target of any shape.
//!
//! The `bounds` allow for one inflection near each interval. A `survey` adds points until that is
//! likely to be enough, and a `scan` then tests the bounds at many other places. `start` does those two
//! in turn, and `strategy` mends what later evaluations find. `family` is only for Python's
//! `draw_many`. The Metropolis step borrows the survey, with bounds of its own.

mod bounds;
mod family;
mod scan;
mod start;
mod strategy;
pub(crate) mod survey;

use std::marker::PhantomData;

use ars_engine::seam::Floats;
pub use family::FIRST_FULL_LEVEL;

/// Chord bounds that hold if there is at most one inflection across any three intervals.
#[derive(Clone, Debug)]
pub struct InflectingChords<G = Floats>(PhantomData<G>);
