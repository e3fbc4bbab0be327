//! The ordinary slice step (Neal 2003), which steps out and then shrinks.

use rand::{Rng, RngExt};

use super::unbound::SMALL;
use crate::Error;
use crate::random::exponential;

/// Enough to shrink from the largest float to the smallest.
pub(super) const MOST_SHRINKS: u32 = 4_000;
/// A step out, in asinh z. It is about the width of a standard normal's slice.
const STRIDE: f64 = 2.5;

/// The target along a line through the current value, on which it is thought to have an sd of 1.
#[doc(hidden)]
pub trait Slice {
    /// Tries the place at this `distance`, and says whether the log-density rises by what is `needed`.
    fn clears(&mut self, distance: f64, needed: f64) -> Result<bool, Error>;

    /// If the last try ran off the end of the floats, checks that the target falls off before there.
    fn check_escape(&mut self) -> Result<(), Error>;
}

/// A level, as the log of a share of the density at the current value.
#[inline(always)]
#[doc(hidden)]
pub fn level<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    -exponential(rng)
}

/// An interval of this width, at a uniform place around 0.
#[doc(hidden)]
pub fn around<R: Rng + ?Sized>(width: f64, rng: &mut R) -> [f64; 2] {
    let low = -width * rng.random::<f64>();
    [low, low + width]
}

/// Tries places in an interval around 0, and cuts it at each that fails. Gives the first that `clears`
/// the level, or `None` at the cap.
#[inline(always)]
#[doc(hidden)]
pub fn shrink<R: Rng + ?Sized>(
    mut interval: [f64; 2],
    rng: &mut R,
    mut clears: impl FnMut(f64) -> Result<bool, Error>,
) -> Result<Option<f64>, Error> {
    for _ in 0..MOST_SHRINKS {
        let t = interval[0] + (interval[1] - interval[0]) * rng.random::<f64>();
        if clears(t)? {
            return Ok(Some(t));
        }
        interval[usize::from(t > 0.0)] = t;
    }
    Ok(None)
}

/// One step from a value that is `z` from the centre, to the place last tried. Gives the change in
/// asinh z, or `None` at the cap.
///
/// On that scale the steps out grow geometrically, so a few of them cross any tail, and an sd that is
/// far too short or too long costs only the log of its error.
#[doc(hidden)]
pub fn step_out_and_shrink<R: Rng + ?Sized>(
    slice: &mut impl Slice,
    z: f64,
    rng: &mut R,
) -> Result<Option<f64>, Error> {
    let level = level(rng);
    // e to the asinh z, and its reciprocal.
    let larger = z.abs() + if z.abs() < 1e8 { (z * z + 1.0).sqrt() } else { z.abs() };
    let (up, down) = if z > 0.0 { (larger, larger.recip()) } else { (larger.recip(), larger) };
    // The distance to the place t farther in asinh z, and the rise needed there.
    let trial = |t: f64| {
        let factor = t.exp();
        let gain = if t.abs() < SMALL { t.exp_m1() } else { factor - 1.0 };
        let behind = down / factor;
        (0.5 * gain * (up + behind), level - ((up * factor + behind) / (up + down)).ln())
    };
    let mut interval = around(STRIDE, rng);
    for (end, stride) in interval.iter_mut().zip([-STRIDE, STRIDE]) {
        while let (distance, needed) = trial(*end)
            && slice.clears(distance, needed.next_up())?
        {
            *end += stride;
        }
        slice.check_escape()?;
    }
    shrink(interval, rng, |t| {
        let (distance, needed) = trial(t);
        slice.clears(distance, needed)
    })
}
