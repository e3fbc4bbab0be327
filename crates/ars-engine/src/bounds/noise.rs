//! How much rounding noise the log-density may have, and how the bounds allow for it.
//!
//! Noise that is in proportion to a value is always allowed for. *Hidden* noise, from large terms
//! that have cancelled, does not show in the size of a value. It is learned from small violations
//! of concavity, and is assumed to be at its worst wherever a long extension would multiply it.

/// A value is taken to be right to a few units in its last place. Exactness rests on this.
const VALUE_NOISE: f64 = 4.0 * f64::EPSILON;
/// No mass can be sampled where the log-density is this large in size, as floats there are 1/8
/// apart. Such values come from far down a wall, where `exp` or a power multiplies the rounding
/// error.
const UNRESOLVED: f64 = 1e15;
/// The relative error allowed in a log-density beyond `UNRESOLVED`.
pub(crate) const UNRESOLVED_NOISE: f64 = 1e-12;
/// A long sum or an `exp` can be off by this many times the expected error, with no terms having
/// cancelled.
pub(crate) const BENEFIT_OF_DOUBT: f64 = 16.0;
/// A log-density this far below the peak has no mass at all.
pub(crate) const NO_MASS_DEPTH: f64 = 1e3;
/// The largest noise from cancelled terms that is tolerated, as from terms up to about 1e12.
/// Exactness rests on this: draws are right only to within it.
pub const HIDDEN_NOISE: f64 = 1e-3;

/// How far a log-density may be from the concave function behind it. Small violations of concavity
/// raise it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    /// The part in proportion to the value.
    pub relative: f64,
    /// The part from terms that have cancelled.
    pub hidden: f64,
}

impl Noise {
    pub const EXPECTED: Self = Self { relative: VALUE_NOISE, hidden: VALUE_NOISE };

    #[inline]
    pub fn at(self, h: f64) -> f64 {
        #[cold]
        fn unresolved(relative: f64, h: f64) -> f64 {
            h.abs() * relative * (UNRESOLVED_NOISE / VALUE_NOISE)
        }
        if h.abs() < UNRESOLVED {
            h.abs() * self.relative + self.hidden
        } else {
            unresolved(self.relative, h)
        }
    }
}

/// The error that rounding alone can leave in a comparison of values of this total size.
#[inline]
pub fn rounding_allowance(size: f64) -> f64 {
    4.0 * VALUE_NOISE * size
}
