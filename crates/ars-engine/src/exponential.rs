//! Standard exponential variates, with no logarithm.

use std::convert::Infallible;

use rand::{Rng, TryRng};
use rand_distr::{Distribution, Exp1};

/// 2⁶⁴ ÷ the golden ratio, whose multiples are spread evenly.
const MASK_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

/// A draw from the density e⁻ˣ, by rand_distr's ziggurat.
#[inline(always)]
#[doc(hidden)]
pub fn exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    Exp1.sample(&mut Masked { rng, mask: 0 })
}

/// The ziggurat retries with no cap, so a generator that repeats one word could hang it. A mask that
/// changes with each word prevents that, and leaves random words random.
struct Masked<'a, R: ?Sized> {
    rng: &'a mut R,
    mask: u64,
}

impl<R: Rng + ?Sized> TryRng for Masked<'_, R> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let word = self.rng.next_u64() ^ self.mask;
        self.mask = self.mask.wrapping_add(MASK_STEP);
        Ok(word)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.rng.try_fill_bytes(bytes)
    }
}
