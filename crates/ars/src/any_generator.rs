//! A generator from another crate, as one of this version of rand.

use std::convert::Infallible;

use rand::{Rng, TryRng};

/// A generator that takes its words from a closure, for a program whose own generator is from
/// another version of rand, or from a crate such as fastrand.
///
/// **All 64 bits of each word must be random**: a widened `u32` gives wrong draws. It keeps nothing
/// but the closure, so one may be made for each call.
///
/// ```
/// use rand_09::{RngCore, SeedableRng};
///
/// let mut old = rand_09::rngs::StdRng::seed_from_u64(1);
/// let mut sampler = ars::log_density(|x| -x).support(0.0..).build()?;
/// let x = sampler.sample(&mut ars::rng_from(|| old.next_u64()))?;
/// assert!(x > 0.0);
/// # Ok::<(), ars::Error>(())
/// ```
#[inline]
pub fn rng_from(next_word: impl FnMut() -> u64) -> impl Rng {
    Words(next_word)
}

struct Words<F>(F);

impl<F: FnMut() -> u64> TryRng for Words<F> {
    type Error = Infallible;

    /// The high half of a word, which is the better one in the simplest generators.
    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(((self.0)() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok((self.0)())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for part in bytes.chunks_mut(8) {
            part.copy_from_slice(&(self.0)().to_le_bytes()[..part.len()]);
        }
        Ok(())
    }
}
