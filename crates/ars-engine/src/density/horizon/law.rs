//! The power law that stands in for the target beyond a horizon.

use crate::Error;
use crate::density::{AtDistance, Side};
use crate::error::{NOISY_TAIL, unresolved};

/// The ratios of distance over which the power is measured. The short baseline suits a power that
/// drifts, and the long one averages out noise.
const BASELINES: [f64; 2] = [std::f64::consts::SQRT_2, 8.0];
/// The least exponent by which a tail's mass per e falls with distance. A tail that falls more
/// slowly is given this exponent, so that its mass is finite.
const SLOWEST_FALL: f64 = 0.1;
/// The log of the share of the mass that may lie beyond a horizon: 1e−3. Exactness rests on this.
const MOST_MASS: f64 = -6.9;
/// The log of the share of the whole mass by which a law may be off: 1e−6, which a million draws
/// cannot show. Exactness rests on this.
const MOST_ERROR: f64 = -13.8;
/// A Markov chain may have this many doubtful steps, however short it is.
const DOUBTFUL_STEPS: f64 = 50.0;
/// Beyond `DOUBTFUL_STEPS`, this share of all a chain's steps may be doubtful.
const DOUBTFUL_SHARE: f64 = 0.002;

/// Whether a Markov chain's `doubtful` steps are few among all its `steps`. A step is *doubtful* if
/// it ends beyond a horizon, or if odd values have cut off a little of its mass.
#[doc(hidden)]
pub fn are_rare(doubtful: u64, steps: f64) -> bool {
    doubtful as f64 <= DOUBTFUL_STEPS + DOUBTFUL_SHARE * steps
}

/// Beyond `x`, the density is in proportion to the distance from `origin` to this `power`.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Law {
    /// The horizon.
    pub x: f64,
    /// The log-density there.
    pub h: f64,
    /// Where distance is measured from: the bound that the law runs toward, or home if the law is a
    /// tail.
    pub origin: f64,
    pub power: f64,
    /// The relative error in the mass beyond the horizon.
    pub error: f64,
}

impl Law {
    /// Fits a law to the log-density `h` at `x`, on whichever baseline gives the smaller error.
    pub(super) fn fit(h: &mut dyn FnMut(f64) -> f64, x: f64, origin: f64, side: Side) -> Self {
        let is_tail = (x - origin) * side.sign() > 0.0;
        let [short, long] = BASELINES
            .map(|ratio| Self::through(h, x, origin, if is_tail { ratio.recip() } else { ratio }));
        if long.error < short.error { long } else { short }
    }

    /// The law through `x` and two places on the way to it. Each is `factor` times as far from the
    /// origin as the one before.
    fn through(h: &mut dyn FnMut(f64) -> f64, x: f64, origin: f64, factor: f64) -> Self {
        let places = [x, origin + (x - origin) * factor, origin + (x - origin) * factor * factor];
        let values = places.map(h);
        // The exponent by which the mass per e falls outward, between the outer two places and
        // between the inner two.
        let [last, before] =
            [0, 1].map(|at| (values[at + 1] - values[at] + factor.ln()) / factor.ln().abs());
        let (fall, error) = match last {
            SLOWEST_FALL..f64::INFINITY => (last, (1.0 - last / before).abs().min(1.0)),
            _ => (SLOWEST_FALL, 1.0),
        };
        Self {
            x,
            h: values[0],
            origin,
            power: if factor < 1.0 { -1.0 - fall } else { fall - 1.0 },
            error,
        }
    }

    /// The same horizon with no density beyond it, for a method that cannot follow a power law.
    pub(crate) fn cut(self) -> Self {
        Self { h: f64::NEG_INFINITY, ..self }
    }

    #[inline]
    pub fn covers(&self, x: f64, side: Side) -> bool {
        (x - self.x) * side.sign() > 0.0
    }

    /// The log-density at `x`, less that at the horizon.
    pub fn rise_to(&self, x: f64) -> f64 {
        self.power * ((x - self.origin).abs().ln() - (self.x - self.origin).abs().ln())
    }

    /// The log of the mass beyond `x`, which the law covers.
    pub fn ln_mass_beyond(&self, x: f64) -> f64 {
        AtDistance::new((x - self.origin).abs(), self.h + self.rise_to(x))
            .ln_mass_beyond(self.power + 1.0)
    }

    /// Refuses a target if the law holds too much of its mass, exp(`ln_total`), or could put too
    /// much error in it. Unless the law `is_followed`, all the mass beyond the horizon counts as
    /// error.
    pub(crate) fn check(&self, ln_total: f64, is_followed: bool) -> Result<(), Error> {
        let share = self.ln_mass_beyond(self.x) - ln_total;
        let error = if is_followed { self.error } else { 1.0 };
        let is_sound = share < MOST_MASS && share + error.ln() < MOST_ERROR;
        if is_sound { Ok(()) } else { Err(self.refusal()) }
    }

    /// Refuses a Markov chain that has ended too many of its `steps` beyond the horizon.
    pub fn check_visits(&self, visits: u64, steps: f64) -> Result<(), Error> {
        if are_rare(visits, steps) { Ok(()) } else { Err(self.refusal()) }
    }

    #[cold]
    pub fn refusal(&self) -> Error {
        unresolved(self.x, 0, NOISY_TAIL)
    }
}
