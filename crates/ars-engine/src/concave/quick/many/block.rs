//! What goes into the draws of a block of targets, and what comes out.

use super::lanes::{LANES, set_bits};
use crate::density::{Call, Support};
use crate::place::{Few, WarmStart};

/// Many targets, as a function of arrays.
#[doc(hidden)]
pub trait ArrayFunction {
    /// Fills in the values for all the `requests`. No target's index is in them twice.
    fn call_all(&mut self, requests: &mut dyn Iterator<Item = Request<'_>>);
}

/// Many targets, as a function of one place.
#[doc(hidden)]
pub trait IndexedFunction {
    /// The log-density of one target at `x`, and its slope, or 0 for a method that takes none.
    fn call(&mut self, x: f64, index: usize) -> (f64, f64);
}

impl<F: IndexedFunction> ArrayFunction for F {
    fn call_all(&mut self, requests: &mut dyn Iterator<Item = Request<'_>>) {
        for request in requests {
            for lane in request.lanes() {
                (request.values[lane], request.slopes[lane]) =
                    self.call(request.places[lane], request.indices[lane]);
            }
        }
    }
}

/// Asks for the values of some targets, each at one place.
#[derive(Debug)]
#[doc(hidden)]
pub struct Request<'a> {
    pub(super) lanes: u64,
    pub indices: &'a [usize; LANES],
    pub places: &'a [f64; LANES],
    pub values: &'a mut [f64; LANES],
    pub slopes: &'a mut [f64; LANES],
}

impl Request<'_> {
    /// The elements of the arrays that are asked for.
    #[inline(always)]
    pub fn lanes(&self) -> impl Iterator<Item = usize> + use<> {
        set_bits(self.lanes)
    }

    /// How many elements are asked for.
    pub fn count(&self) -> usize {
        self.lanes.count_ones() as usize
    }
}

/// Targets with consecutive indices, which are drawn together.
#[derive(Debug)]
#[doc(hidden)]
pub struct Block<'a> {
    /// The first target's index.
    pub start: usize,
    /// One support for all the targets, or one for each.
    pub supports: &'a [Support],
    /// A target is handed over after this many proposals, which must be at least 1.
    pub most_tries: u32,
    pub warm: &'a mut [WarmStart],
    pub draws: &'a mut [f64],
    /// The targets that are left with no draw, in order. They keep their old warm starts.
    pub handed_over: &'a mut Vec<HandedOver>,
}

impl Block<'_> {
    /// Whether every support is the whole line.
    pub(super) fn is_open(&self) -> bool {
        self.supports.iter().all(|&support| support == Support::WHOLE_LINE)
    }
}

/// What the general code needs, to go on with a target's draw.
#[derive(Debug)]
#[doc(hidden)]
pub struct HandedOver {
    pub index: usize,
    pub(crate) calls: Few<Call>,
    /// The place and the level of the target's last proposal, if that was evaluated.
    pub(crate) proposal: Option<(f64, f64)>,
}
