//! Adding points until the envelope is tight. Where they go affects only cost, never exactness.

mod bisect;
mod fence;
mod first;
mod gap;
mod step;

use crate::Error;
use crate::adapt::Adapter;
use crate::hull::Hull;
use crate::method::Method;
use step::Search;

/// The cap on search steps for one build or one draw. Crossing the floats takes about 150.
pub(crate) const MAX_STEPS: u32 = 1_000;
/// An envelope with at most this many times the squeeze's mass is best refined by its proposals.
const TIGHT: f64 = 12.0;

/// The masses of the bounds ÷ the highest density seen. The target's own lies between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Widths {
    pub squeeze: f64,
    pub envelope: f64,
}

impl<M: Method> Hull<M> {
    #[inline]
    pub(crate) fn widths(&self) -> Widths {
        let peak = self.points.peak();
        Widths { squeeze: self.points.squeeze_width(peak), envelope: self.envelope.mass_over(peak) }
    }

    /// An estimate of the target's mass ÷ its highest density.
    pub fn width(&self) -> f64 {
        let widths = self.widths();
        widths.squeeze.sqrt() * widths.envelope.sqrt()
    }

    /// Whether there is an envelope, and its own proposals can be left to refine it.
    pub(crate) fn is_tight(&self) -> bool {
        let Some(widths) = self.is_fitted.then(|| self.widths()) else { return false };
        widths.envelope <= TIGHT * widths.squeeze
    }
}

impl<M: Method> Adapter<'_, M> {
    /// Adds points until the envelope is tight, it has `enough` points, or the steps run out.
    /// There must be a point already.
    pub(crate) fn search(&mut self, enough: usize) -> Result<(), Error> {
        let mut search = Search::default();
        while self.steps_left > 0
            && !(self.hull.is_fitted && self.hull.points.len() >= enough)
            && !self.hull.is_tight()
        {
            self.steps_left -= 1;
            if !search.step(self)? {
                break;
            }
        }
        search.fences.check(self)
    }
}
