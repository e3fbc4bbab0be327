/// A uniform strictly between 0 and 1, from the high 52 bits of a word.
#[inline]
pub fn open_unit(word: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | word >> 12) - (1.0 - f64::EPSILON / 2.0)
}
