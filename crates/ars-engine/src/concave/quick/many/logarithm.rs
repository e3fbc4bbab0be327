//! Exponential variates for many targets. A ziggurat has branches and `f64::ln` is a call, so
//! neither can be vectorised.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// At 2⁵² the floats are 1 apart, so a whole number in the low bits of this float is added to its
/// value.
const COUNTER: f64 = (1u64 << FRACTION_BITS) as f64;

/// −ln u, for a positive normal float u, to a few units in the last place. Any other gives
/// some float.
#[inline(always)]
pub(super) fn minus_ln(u: f64) -> f64 {
    // u = 2ᵏ m, with m from 1 ÷ √2 up to √2.
    let bits = u.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let m = f64::from_bits(bits % (1 << FRACTION_BITS) + FRAC_1_SQRT_2.to_bits());
    let minus_k = (COUNTER + 1023.0) - f64::from_bits(COUNTER.to_bits() | bits >> FRACTION_BITS);
    // ln m = 2 atanh s = 2 (s + s³/3 + s⁵/5 + …).
    let s = (m - 1.0) / (m + 1.0);
    // The terms are paired, which shortens the chain of products. With |s| < 0.172, those after s¹⁷
    // are under 1e−15 of the sum.
    let (s2, s4) = (s * s, (s * s) * (s * s));
    let pair = |power: f64| 2.0 / power + 2.0 / (power + 2.0) * s2;
    let late = pair(9.0) + s4 * (pair(13.0) + s4 * (2.0 / 17.0));
    let series = (pair(1.0) + s4 * pair(5.0)) + (s4 * s4) * late;
    minus_k * LN_2 - s * series
}

#[cfg(test)]
mod tests {
    use envelope::open_unit;

    use super::minus_ln;

    #[test]
    fn it_agrees_with_the_standard_library_over_all_uniforms() {
        let spread = (0..200_000u64).map(|count| count.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        for word in spread.flat_map(|word| [word, word >> (word % 64), !(word >> (word % 64))]) {
            let u = open_unit(word);
            assert!((minus_ln(u) / -u.ln() - 1.0).abs() < 2e-15, "{u}");
        }
    }
}
