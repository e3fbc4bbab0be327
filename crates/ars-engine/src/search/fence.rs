//! Stepping back from NaN or overflow that the search itself ran into.
//!
//! Real posteriors often overflow far from their mass. That is forgiven only if the envelope ends
//! up showing that there is no mass there. The support is not cut, so exactness is not at stake.

use crate::Error;
use crate::hull::Hull;
use crate::method::Method;
use crate::points::Side;

/// Where the envelope is this far below the peak, about one proposal in a billion lands.
const NEGLIGIBLE_DEPTH: f64 = 20.0;
/// Enough for the bisector to step back across the whole range of floats.
const MAX_INVALID: u32 = 24;
/// A rising log-density above this is about to overflow, at least in the density's own form.
const NEAR_OVERFLOW: f64 = 600.0;

/// The nearest invalid place on each side, with its error.
#[derive(Debug, Default)]
pub(super) struct Fences {
    sides: [Option<(f64, Error)>; 2],
    hits: u32,
}

impl Fences {
    /// How far the search may go on this side of a support that ends at `end`.
    pub fn limit(&self, side: Side, end: f64) -> f64 {
        match self.sides[side as usize] {
            Some((x, _)) => side.pick(end.max(x), end.min(x)),
            None => end,
        }
    }

    /// Fences off `x`, and says whether the search should go on.
    pub fn raise(&mut self, side: Side, x: f64, error: Error) -> bool {
        self.sides[side as usize] = Some((x, error));
        self.hits += 1;
        self.hits < MAX_INVALID
    }

    /// Gives the error behind any fence that may have mass beyond it.
    pub fn check<M: Method>(self, hull: &Hull<M>) -> Result<(), Error> {
        for (side, fence) in Side::BOTH.into_iter().zip(self.sides) {
            let Some((x, error)) = fence else { continue };
            let outer = hull.points[hull.points.outer(side)];
            let overflowed = matches!(error, Error::InvalidDensity { value, .. } if value > 0.0);
            if overflowed && outer.h > NEAR_OVERFLOW && hull.is_open(side) {
                return Err(Error::Improper { x: outer.x, value: outer.h });
            }
            if !(hull.is_fitted && hull.upper(x) < hull.points.peak() - NEGLIGIBLE_DEPTH) {
                return Err(error);
            }
        }
        Ok(())
    }
}
