use std::fmt::Debug;

use crate::Error;
use crate::guess::Guess;
use crate::parabola::Slopes;
use crate::points::{Point, Points};
use crate::side::Side;
use crate::target::Evaluator;

/// A way to bound a log-density from above, by a line on each side of each point.
#[doc(hidden)]
pub trait Method: Clone + Debug + Send + Sync + 'static {
    /// What the method learns at a point besides the value.
    type Local: Copy + Debug + Send + Sync;

    /// The fewest points that can make an envelope.
    const MIN_POINTS: usize;
    /// Whether the two lines at a point are always one, so that one piece serves both.
    const ONE_LINE: bool = false;
    /// Whether the target is taken to be log-concave. If not, there is no squeeze.
    const CONCAVE: bool = true;

    /// Evaluates the target at `x`, which belongs at `index` among `points`.
    fn evaluate(
        target: &mut Evaluator<'_>,
        points: &Points<Self::Local>,
        index: usize,
        x: f64,
    ) -> Result<Point<Self::Local>, Error>;

    /// How fast the log-density can rise, per unit of distance, on this side of a point. +∞ means
    /// that nothing is known.
    fn rate(points: &Points<Self::Local>, index: usize, side: Side) -> f64;

    /// Tests the point just added at `index` against its neighbours.
    fn check(points: &mut Points<Self::Local>, index: usize) -> Result<(), Error>;

    /// Estimates of the slope around the point at `index`, favouring `side`.
    fn slopes(points: &Points<Self::Local>, index: usize, side: Side) -> Slopes;

    /// Places the first points around a guess at where the mass is.
    fn surround(guess: &mut Guess<'_, '_, Self>) -> Result<(), Error>;
}
