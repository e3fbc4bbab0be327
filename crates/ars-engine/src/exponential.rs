//! Standard exponential variates, with no logarithm.

use std::convert::Infallible;

use rand::{Rng, TryRng};
use rand_distr::{Distribution, Exp1};

/// 2⁶⁴ ÷ the golden ratio, whose multiples are spread evenly.
const MASK_STEP: u64 = 0x9e37_79b9_7f4a_7c15;
/// A random generator needs more words than this for one variate in 1e15.
const PLAIN_WORDS: u64 = 16;

/// A draw from the density e⁻ˣ, by rand_distr's ziggurat.
#[inline(always)]
#[doc(hidden)]
pub fn exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    Exp1.sample(&mut Masked { rng, count: 0 })
}

/// The ziggurat retries with no cap, so a generator that repeats one word could hang it. A mask that
/// changes with each of the later words prevents that, and leaves random words random.
struct Masked<'a, R: ?Sized> {
    rng: &'a mut R,
    count: u64,
}

impl<R: Rng + ?Sized> TryRng for Masked<'_, R> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.count += 1;
        Ok(self.rng.next_u64() ^ self.count.saturating_sub(PLAIN_WORDS).wrapping_mul(MASK_STEP))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.rng.try_fill_bytes(bytes)
    }
}
