//! The ordinary slice step (Neal 2003), which steps out and then shrinks.

use rand::{Rng, RngExt};

use super::unbound::SMALL;
use crate::Error;
use crate::random::exponential;

/// The cap on shrinks in one step. It is enough to go from the largest float to the smallest.
pub(super) const MOST_SHRINKS: u32 = 4_000;
/// The length of one step out, on the scale of asinh z. It is about the width of a standard
/// normal's slice.
const STRIDE: f64 = 2.5;

/// The target along a line through the current value. Distances are in units of the target's
/// estimated sd.
#[doc(hidden)]
pub trait Slice {
    /// Tries the place at this `distance`, and returns whether it is in the slice: whether its
    /// log-density less the current one is at least `needed`.
    fn clears(&mut self, distance: f64, needed: f64) -> Result<bool, Error>;

    /// If the last try ran off the end of the floats, checks that the target falls off before
    /// there.
    fn check_escape(&mut self) -> Result<(), Error>;
}

/// A slice's level, as the log of its ratio to the density at the current value.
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

/// Neal's shrinkage. Tries uniform places in an `interval` around 0, and cuts the interval at each
/// that fails. Gives the first that `clears` the level, or `None` at the cap.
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

/// One step from a value that is `z` sds from the centre. The new value is the last place that
/// `slice` has tried. Gives the change in asinh z, or `None` at the cap.
///
/// The step is made on the scale of asinh z, where steps out grow geometrically. So a few of them
/// cross any tail, and an sd that is far too short or too long costs only the log of its error.
#[doc(hidden)]
pub fn step_out_and_shrink<R: Rng + ?Sized>(
    slice: &mut impl Slice,
    z: f64,
    rng: &mut R,
) -> Result<Option<f64>, Error> {
    let level = level(rng);
    // `up` is exp(asinh z), and `down` is its reciprocal.
    let larger = z.abs() + if z.abs() < 1e8 { (z * z + 1.0).sqrt() } else { z.abs() };
    let (up, down) = if z > 0.0 { (larger, larger.recip()) } else { (larger.recip(), larger) };
    // For a move of t in asinh z: the distance in sds, and the rise that is needed there, which
    // includes the Jacobian.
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
