//! What the accept loop and the tiling need of any method.

use std::fmt::Debug;

use envelope::Envelope;

use super::{Grid, Line, Points, Segment};
use crate::density::Side;

/// A way to bound a log-density, above and below, on each interval between points.
#[doc(hidden)]
pub trait Method: Clone + Debug + Send + Sync + 'static {
    /// What the method keeps with a point besides the value.
    type Local: Copy + Debug + Send + Sync;
    type Grid: Grid;

    /// The fewest points that can make an envelope.
    const MIN_POINTS: usize;

    /// Replaces the envelope's pieces, and leaves weighing them to the caller. If the points cannot
    /// make an envelope, it gives false and changes nothing.
    fn cover(points: &Points<Self::Local>, envelope: &mut Envelope) -> bool;

    /// The upper bound at `x`, which is in the support. Wherever a method of this trait takes both,
    /// `index` is that of the first point at or above `x`.
    fn upper(points: &Points<Self::Local>, index: usize, x: f64) -> f64;

    /// The upper bound that runs from the point at `index` toward this side. Only a log-concave
    /// method on the floats has one.
    fn line(_: &Points<Self::Local>, _index: usize, _: Side) -> Option<Line> {
        None
    }

    /// The lower bound from the point at `index` to the next, if there is one.
    fn squeeze(_: &Points<Self::Local>, _index: usize) -> Option<Segment> {
        None
    }

    /// Whether `level` is under the lower bound at `x`: the squeezing test.
    fn is_under_squeeze(_: &Points<Self::Local>, _index: usize, _x: f64, _level: f64) -> bool {
        false
    }

    /// The draw that a proposal at `x` gives, such as the integer of its cell, and the `index` of
    /// that place.
    #[inline(always)]
    fn locate(points: &Points<Self::Local>, x: f64) -> (f64, usize) {
        let x = Self::Grid::snap(x);
        (x, points.index_of(x))
    }

    /// The places of the poles that the points have found, in order.
    fn poles(_: &Points<Self::Local>) -> Vec<f64> {
        Vec::new()
    }
}
