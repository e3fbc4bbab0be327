//! The one rule for *odd values*: NaN, overflow, a zero with mass beyond it, and a value outside
//! the bounds. Each sampler estimates the mass that such a value puts at stake, and
//! [`Stake::decide`] then reports it or passes over it.

use crate::Error;

/// A share of the mass below e⁻²⁰, or 2e−9, does not matter: an odd value there is passed over.
/// Series and likelihoods are often noise that far out. Exactness rests on this.
const NEGLIGIBLE_DEPTH: f64 = 20.0;
/// No bound near the mass rests on a value that is this far below the highest one seen, since a
/// clamp may have raised that value. It is less than `NEGLIGIBLE_DEPTH` because the true peak may
/// be higher than any value seen. Exactness rests on this.
pub(crate) const TRUSTED_DEPTH: f64 = NEGLIGIBLE_DEPTH - 4.0;
/// The error tolerated in a log-density, as a share of its fall from the peak. A closure in `f32`
/// has about that. It matters only far below the peak. Exactness rests on this.
pub(crate) const FALL_NOISE: f64 = 1e-6;
/// Beyond this many widths from the mode, a density counts in proportion to its distance, since a
/// long low tail can hold much mass.
const NEAR_WIDTHS: f64 = 64.0;
/// A rising log-density above this is about to overflow, if the closure works out its exponential.
pub const NEAR_OVERFLOW: f64 = 600.0;
/// The largest log-density that can be sampled. Its rounding alone is about 0.1.
pub const LARGEST_PEAK: f64 = 1e14;

/// The mass that passing over an odd value would put at risk, as logs of shares of the whole.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Stake {
    /// The mass that the envelope allows at the odd value's place.
    pub envelope: f64,
    /// The mass that the target's values show there; −∞ if they are not numbers.
    pub value: f64,
}

impl Stake {
    /// Whether this log of a share of the mass is too large to pass over.
    #[inline]
    pub fn matters(ln_share: f64) -> bool {
        !(ln_share < -NEGLIGIBLE_DEPTH)
    }

    /// Passes over the odd value that raised `error`, unless mass that matters is at stake.
    pub fn decide(self, error: &Error) -> Result<(), Error> {
        let matters = Self::matters(self.envelope) || Self::matters(self.value);
        if matters { Err(error.clone()) } else { Ok(()) }
    }
}

/// Where the mass of a target with one mode is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bulk {
    pub mode: f64,
    /// The log-density there.
    pub peak: f64,
    /// The mass ÷ the density there.
    pub width: f64,
}

impl Bulk {
    /// A rough log of the share of the mass that lies around `x`, if the log-density there is `h`.
    pub fn ln_share(&self, x: f64, h: f64) -> f64 {
        let spread = (x - self.mode).abs().ln() - (NEAR_WIDTHS * self.width).ln();
        if h == f64::NEG_INFINITY { h } else { h - self.peak + spread.max(0.0) }
    }

    pub fn matters(&self, x: f64, h: f64) -> bool {
        Stake::matters(self.ln_share(x, h))
    }

    pub fn is_near(&self, x: f64) -> bool {
        (x - self.mode).abs() <= NEAR_WIDTHS * self.width
    }
}
