use std::fmt::Debug;

use envelope::Envelope;

use super::{Points, Segment};

/// The places that a target can take: every float, or the cells k..k + 1 of the integers.
///
/// A target on cells is a density that is flat across each, so the engine needs no other number
/// type.
#[doc(hidden)]
pub trait Grid: Clone + Debug + Send + Sync + 'static {
    /// The width of a cell, or 0.
    const CELL: f64;

    /// The place whose cell holds `x`.
    #[inline]
    fn snap(x: f64) -> f64 {
        if Self::CELL > 0.0 { x.floor() } else { x }
    }

    /// Turns an envelope that holds at the places into one that holds across their cells.
    fn step_envelope<L: Copy>(_: &Points<L>, _: &mut Envelope) {}

    /// Turns a squeeze that holds at the places into one that holds across their cells.
    fn step_squeeze<L: Copy>(_: &Points<L>, squeeze: Vec<Segment>) -> Vec<Segment> {
        squeeze
    }
}

/// Every float.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Floats;

impl Grid for Floats {
    const CELL: f64 = 0.0;
}
