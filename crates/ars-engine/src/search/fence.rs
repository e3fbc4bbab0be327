//! Stepping back from NaN or overflow beyond the outer points.
//!
//! Real posteriors often overflow far from their mass. That is forgiven only if the envelope shows
//! that there is next to no mass there. The support is not cut.

use crate::Error;
use crate::adapt::Adapter;
use crate::hull::Hull;
use crate::method::Method;
use crate::side::Side;

/// Where the envelope is this far below the peak, about one proposal in a billion lands.
const NEGLIGIBLE_DEPTH: f64 = 20.0;
/// The extra point goes this many of the squeeze's widths out, where the target falls steeply.
const STEP_OUT: f64 = 3.0;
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
    pub fn check<M: Method>(self, adapter: &mut Adapter<'_, M>) -> Result<(), Error> {
        for (side, fence) in Side::BOTH.into_iter().zip(self.sides) {
            let Some((x, error)) = fence else { continue };
            let outer = adapter.hull.points[adapter.hull.points.outer(side)];
            let overflowed = matches!(error, Error::InvalidDensity { value, .. } if value > 0.0);
            if overflowed && outer.h > NEAR_OVERFLOW && adapter.hull.is_open(side) {
                return Err(Error::Improper { x: outer.x, value: outer.h });
            }
            adapter.forgive(x, error)?;
        }
        Ok(())
    }
}

impl<M: Method> Adapter<'_, M> {
    /// Gives back the `error` met at `x`, unless it is an invalid value in a tail, and the envelope
    /// is negligible there or becomes so with one more point.
    #[cold]
    pub(crate) fn forgive(&mut self, x: f64, error: Error) -> Result<(), Error> {
        let points = &self.hull.points;
        let (first, last) = (points[0].x, points[points.len() - 1].x);
        if !matches!(error, Error::InvalidDensity { .. }) || (first..=last).contains(&x) {
            return Err(error);
        }
        let is_negligible = |hull: &Hull<M>| hull.upper(x) < hull.points.peak() - NEGLIGIBLE_DEPTH;
        if !is_negligible(self.hull) {
            let outer = x.clamp(first, last);
            let distance =
                (0.25 * (x - outer).abs()).min(STEP_OUT * points.squeeze_width(points.peak()));
            match self.add(outer + distance.copysign(x - outer)) {
                Err(breach @ Error::NotLogConcave { .. }) => return Err(breach),
                Ok(_) if is_negligible(self.hull) => {}
                _ => return Err(error),
            }
        }
        Ok(())
    }
}
