//! Quick arithmetic for the sampling engine. No compatibility promise.
//!
//! `f64::max` and `f64::min` spend several instructions on NaN. `higher` and `lower` take one,
//! and give their second argument if either is NaN.

#[doc(hidden)]
#[inline]
pub fn higher(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[doc(hidden)]
#[inline]
pub fn lower(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[doc(hidden)]
#[inline]
pub fn clamped(x: f64, low: f64, high: f64) -> f64 {
    lower(higher(x, low), high)
}

/// A uniform strictly between 0 and 1, from the high 52 bits of a word.
#[inline]
pub fn open_unit(word: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | word >> 12) - (1.0 - f64::EPSILON / 2.0)
}
