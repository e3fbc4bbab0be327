//! `f64::max` and `f64::min` spend several instructions on NaN. These take one, and give their
//! second argument if either is NaN.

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
