//! Fitting a power law through two values. Tails and poles are measured by this.
//!
//! If the density is in proportion to d^p at a distance d from some origin, then the *mass per e*,
//! which is the mass for each factor of e in distance, is in proportion to d^(p + 1). Here p is the
//! *power*, and p + 1 is the *exponent*.

/// A log-density `h`, at some distance from the origin of a power law.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct AtDistance {
    pub ln_distance: f64,
    pub h: f64,
}

impl AtDistance {
    pub fn new(distance: f64, h: f64) -> Self {
        Self { ln_distance: distance.ln(), h }
    }

    pub fn ln_mass_per_e(self) -> f64 {
        self.h + self.ln_distance
    }

    /// The power of the law through this value and the `other`.
    pub fn power_to(self, other: Self) -> f64 {
        (other.h - self.h) / (other.ln_distance - self.ln_distance)
    }

    /// The exponent of the law through this value and the `other`.
    pub fn exponent_to(self, other: Self) -> f64 {
        (other.ln_mass_per_e() - self.ln_mass_per_e()) / (other.ln_distance - self.ln_distance)
    }

    /// The log of a law's mass from here to the origin if its `exponent` is positive, and otherwise
    /// from here outward.
    pub fn ln_mass_beyond(self, exponent: f64) -> f64 {
        self.ln_mass_per_e() - exponent.abs().ln()
    }
}
