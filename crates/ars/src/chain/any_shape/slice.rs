//! Slice steps (Neal 2003): set a level below the density at the state, and move to a uniform place
//! on a path where the density is above it.

use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::escape::check_escape;
use super::walker::{Path, Walker};
use crate::Error;
use crate::chain::frame::Axis;

/// Enough to shrink from the largest float to the smallest, after which the step stays put.
const MOST_SHRINKS: u32 = 4_000;
/// A step out, in asinh z. It is about the width of a standard normal's slice.
const STRIDE: f64 = 2.5;
/// A wide step begins with this many times the first guess at a width.
const WIDE: f64 = 20.0;

/// A level, as the log of a share of the density at the state.
pub(super) fn level<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    -rng.sample::<f64, _>(Exp1)
}

/// An interval of this width, at a uniform place around 0.
pub(super) fn around<R: Rng + ?Sized>(width: f64, rng: &mut R) -> [f64; 2] {
    let low = -width * rng.random::<f64>();
    [low, low + width]
}

/// Tries places in the interval, and cuts it at each that fails, until the rise there is above
/// `needed`. Moves to that place, and gives it.
pub(super) fn shrink<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    path: &Path<'_>,
    mut interval: [f64; 2],
    needed: impl Fn(f64) -> f64,
    rng: &mut R,
) -> Result<f64, Error> {
    for _ in 0..MOST_SHRINKS {
        let t = interval[0] + (interval[1] - interval[0]) * rng.random::<f64>();
        if walker.clears(path, t, needed(t))? {
            walker.settle(path, true);
            return Ok(t);
        }
        interval[usize::from(t > 0.0)] = t;
    }
    walker.settle(path, false);
    Ok(0.0)
}

/// A step in one coordinate, from an interval so wide that it can cross to a better mode.
pub(super) fn wide_step<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    axis: Axis,
    rng: &mut R,
) -> Result<(), Error> {
    let width = [axis.first_width(walker.state.theta[axis.index])];
    let path = Path { axes: &[axis], vectors: [&width; 2], weights: &|t| [t, 0.0] };
    let level = level(rng);
    shrink(walker, &path, around(WIDE, rng), |_| level, rng).map(drop)
}

/// A step along one direction, on which the whitened state is at `z`. Gives the change in asinh z.
///
/// On that scale the steps out grow geometrically, so a few of them cross any tail, and a direction
/// that is far too short or too long costs only the log of its error.
pub(super) fn step_along<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    axes: &[Axis],
    direction: &[f64],
    z: f64,
    rng: &mut R,
) -> Result<f64, Error> {
    let (from, level) = (z.asinh(), level(rng));
    // sinh(from + t) − sinh(from), with no cancellation.
    let change = |t: f64| 2.0 * (from + 0.5 * t).cosh() * (0.5 * t).sinh();
    let path = Path { axes, vectors: [direction; 2], weights: &|t| [change(t), 0.0] };
    let needed = |t: f64| level - ((from + t).cosh() / from.cosh()).ln();
    let mut interval = around(STRIDE, rng);
    for (end, stride) in interval.iter_mut().zip([-STRIDE, STRIDE]) {
        while walker.clears(&path, *end, needed(*end).next_up())? {
            *end += stride;
        }
        check_escape(walker, &path)?;
    }
    shrink(walker, &path, interval, needed, rng)
}
