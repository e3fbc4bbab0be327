//! Exponential variates, and a guard for rejection loops that have no cap. Uses no other module.

use std::convert::Infallible;

use rand::{Rng, TryRng};
use rand_distr::{Distribution, Exp1};

/// A working generator never needs this many words for one proposal or one truncated normal.
const PATIENCE: u64 = 1_024;
/// 2⁶⁴ ÷ the golden ratio. Its multiples are spread evenly over the 64-bit words.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// A draw from the density e⁻ˣ, by rand_distr's ziggurat, which takes no logarithm.
#[inline(always)]
#[doc(hidden)]
pub fn exponential<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    Exp1.sample(&mut NonConstant::new(rng))
}

/// Wraps a generator for rejection loops that cannot return an error, or that are in another crate
/// and so cannot be capped.
///
/// Past the first 1,024 words it mixes in a fixed sequence. A uniform word stays uniform, so
/// exactness is untouched, but a constant generator can no longer keep a loop spinning.
#[derive(Debug)]
#[doc(hidden)]
pub struct NonConstant<'a, R: ?Sized> {
    rng: &'a mut R,
    calls: u64,
}

impl<'a, R: Rng + ?Sized> NonConstant<'a, R> {
    #[inline]
    pub fn new(rng: &'a mut R) -> Self {
        Self { rng, calls: 0 }
    }

    #[inline]
    fn mask(&mut self) -> u64 {
        self.calls += 1;
        if self.calls <= PATIENCE {
            return 0;
        }
        let spread = self.calls.wrapping_mul(SPREAD);
        let mixed = (spread ^ spread >> 32).wrapping_mul(SPREAD);
        mixed ^ mixed >> 32
    }
}

impl<R: Rng + ?Sized> TryRng for NonConstant<'_, R> {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.rng.next_u32() ^ self.mask() as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.rng.next_u64() ^ self.mask())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.rng.fill_bytes(bytes);
        bytes.iter_mut().for_each(|byte| *byte ^= self.mask() as u8);
        Ok(())
    }
}
