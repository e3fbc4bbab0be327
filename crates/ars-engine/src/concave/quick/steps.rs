//! The steps of a quick draw. None has a branch, so that a loop over many targets can be
//! vectorised.
//!
//! A quick draw's points have three names. The *first* points are evaluated to predict the mode.
//! The *wanted* points lie around that mode, and make the envelope; a first point is reused as one
//! if it is near enough. A first point that is not reused is a *spare*, and only helps to decide
//! proposals.

use super::{BoundsAt, Pieces};
use crate::bounds::Point;
use crate::concave::{Guess, Slope};
use crate::density::Support;
use crate::place::{LARGEST, WarmStart};

/// With a scale in this range, no product of a quick draw overflows or underflows.
const SCALES: (f64, f64) = (1e-140, 1e140);
/// The most points that a method evaluates before it predicts the mode.
pub(super) const MOST_FIRST: usize = 2;
/// The most points of a first envelope.
pub(super) const MOST_WANTED: usize = 3;

/// A point with the slope there, or 0 if the method takes none.
#[doc(hidden)]
pub type QuickPoint = Point<f64>;

/// Stands for a point that is missing. It changes no bound.
pub(super) const NO_POINT: QuickPoint = Point { x: f64::INFINITY, h: f64::NAN, local: f64::NAN };

/// A method's own steps, for an envelope of `N` pieces.
#[doc(hidden)]
pub trait Steps<const N: usize> {
    /// Whether the method uses the slope at a point.
    const HAS_SLOPES: bool;
    /// The distance from the centre to the outer points, in scales.
    const RADIUS: f64;
    /// The first points, in scales from the remembered centre.
    const FIRST: &[f64];
    /// For each wanted point from the left: the range in which a first point can be reused, and
    /// where a new point goes otherwise. Both are in scales from the predicted centre.
    const WANTED: &[([f64; 2], f64)];

    /// The slope from which the mode is predicted.
    fn slope(first: &[QuickPoint]) -> Slope;

    /// The envelope on the wanted `points`, and whether it can be used: the points are concave, and
    /// it is tight.
    fn envelope(points: &[QuickPoint], support: Support) -> (Pieces<N>, bool);

    /// As `envelope`, on the whole line, for a method that then has a cheaper one.
    #[inline(always)]
    fn open_envelope(points: &[QuickPoint]) -> (Pieces<N>, bool) {
        Self::envelope(points, Support::WHOLE_LINE)
    }

    /// Whether few proposals from `open_envelope` would be beyond a bound.
    #[inline(always)]
    fn is_far_from_bounds(_points: &[QuickPoint], _: Support) -> bool {
        false
    }

    /// Two slopes, from which the next warm start is made.
    fn slopes(first: &[QuickPoint], points: &[QuickPoint]) -> [Slope; 2];

    /// Both bounds at `x`, from all the `points`, which are in order with any `NO_POINT`s last. The
    /// upper bound may be +∞ where it would be no lower than the envelope.
    fn bounds_at(x: f64, points: &[QuickPoint]) -> BoundsAt;

    /// Whether a `new` point is consistent with concavity, given the other `points` and their
    /// `bounds` at its place.
    fn fits(new: &QuickPoint, points: &[QuickPoint], bounds: &BoundsAt) -> bool;
}

/// Whether floats are fine enough for a quick draw at the points that this guess places. If so,
/// those points are inside the support. It is false for an unset warm start or an invalid support.
#[inline(always)]
pub(super) fn has_digits(Guess { centre, scale, .. }: Guess) -> bool {
    (SCALES.0 < scale) & (scale < SCALES.1) & (centre.abs() < LARGEST * scale)
}

/// The warm start to keep after a draw on these points.
#[inline(always)]
pub(super) fn next_warm_start<M: Steps<N>, const N: usize>(
    warm: WarmStart,
    first: &[QuickPoint],
    points: &[QuickPoint],
) -> WarmStart {
    let [a, b] = M::slopes(first, points);
    warm.after(a, b)
}

/// Whether one of the first points is none of the envelope's `points`.
#[inline(always)]
pub(super) fn is_spare(first: &QuickPoint, points: &[QuickPoint]) -> bool {
    points.iter().fold(true, |is_spare, point| is_spare & (point.x != first.x))
}
