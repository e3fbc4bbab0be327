//! Slice steps along a path from the state.

use ars_engine::seam::chains::{Slice, around, level, shrink, step_out_and_shrink};
use rand::{Rng, RngExt};

use super::escape::check_escape;
use super::walker::{Path, Walker};
use crate::Error;
use crate::chain::frame::{BlockAxis, Frame};

/// A wide step begins with this many times the first guess at a width.
const WIDE: f64 = 20.0;

/// Shrinks the `interval` of t until the place at t is in the slice, which takes a rise of
/// `needed(t)`. Moves there, and gives that t.
pub(super) fn shrink_along<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    path: &Path<'_>,
    interval: [f64; 2],
    needed: impl Fn(f64) -> f64,
    rng: &mut R,
) -> Result<f64, Error> {
    let moved = shrink(interval, rng, |t| walker.clears(path, t, needed(t)))?;
    walker.end_step(path, moved.is_some());
    Ok(moved.unwrap_or(0.0))
}

/// A step in one coordinate, from an interval so wide that it can cross to a better mode.
pub(super) fn wide_step<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    axis: BlockAxis,
    rng: &mut R,
) -> Result<(), Error> {
    let width = [axis.first_width(walker.state.theta[axis.index])];
    let path = Path { axes: &[axis], vectors: [&width; 2], weights: &|t| [t, 0.0] };
    let level = level(rng);
    shrink_along(walker, &path, around(WIDE, rng), |_| level, rng).map(drop)
}

/// An ordinary step along one direction, on which the whitened state is at `z`. Gives the change in
/// asinh z.
pub(super) fn step_along<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    axes: &[BlockAxis],
    direction: &[f64],
    z: f64,
    rng: &mut R,
) -> Result<f64, Error> {
    let path = Path { axes, vectors: [direction; 2], weights: &|t| [t, 0.0] };
    let moved = step_out_and_shrink(&mut Along { walker, path: &path }, z, rng)?;
    walker.end_step(&path, moved.is_some());
    Ok(moved.unwrap_or(0.0))
}

/// An ordinary step in one coordinate, chosen at random. Directions that were learned on the way to
/// the mass can be nearly parallel. States that moved only along those would confirm that bad fit,
/// and this step breaks out of it.
pub(super) fn plain_step<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    frame: &Frame,
    rng: &mut R,
) -> Result<f64, Error> {
    let row = rng.random_range(0..frame.len());
    let (axis, sd) = (frame.axes[row], frame.factor.sd(row));
    let z = axis.offset(frame.centre[row], walker.state.theta[axis.index]) / sd;
    step_along(walker, &[axis], &[sd], z, rng)
}

struct Along<'w, 'a, 'f> {
    walker: &'w mut Walker<'a, 'f>,
    path: &'w Path<'w>,
}

impl Slice for Along<'_, '_, '_> {
    fn clears(&mut self, distance: f64, needed: f64) -> Result<bool, Error> {
        self.walker.clears(self.path, distance, needed)
    }

    fn check_escape(&mut self) -> Result<(), Error> {
        check_escape(self.walker, self.path)
    }
}
