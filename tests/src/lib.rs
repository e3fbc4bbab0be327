//! What the test suite shares: targets, the methods as values, and statistical checks.

pub mod case;
pub mod catalogue;
pub mod chains;
pub mod checks;
pub mod conditionals;
pub mod families;
pub mod faulty;
pub mod formulas;
pub mod guarded;
pub mod latent;
pub mod methods;
pub mod noisy;
pub mod posteriors;
pub mod property;
pub mod random_mixture;
pub mod random_shape;
pub mod random_table;
pub mod random_target;
pub mod shapes;
pub mod tables;
pub mod textbook;

use std::convert::Infallible;

pub use ars_test_seed::mixed;
pub use rand::rngs::Xoshiro256PlusPlus as Generator;
use rand::{SeedableRng, TryRng};

/// The generator for a seed, with `ARS_SEED` mixed in.
pub fn seeded(seed: u64) -> Generator {
    Generator::seed_from_u64(mixed(seed))
}

/// A generator that gives these words, from the last to the first, and then goes on as the other.
#[derive(Debug)]
pub struct Scripted(pub Vec<u64>, pub Generator);

impl TryRng for Scripted {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.1.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.pop().map_or_else(|| self.1.try_next_u64(), Ok)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.1.try_fill_bytes(bytes)
    }
}

/// Every Rust block in the manual runs as a doctest.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/choosing.md")]
    struct Choosing;
    #[doc = include_str!("../../docs/gibbs.md")]
    struct Gibbs;
    #[doc = include_str!("../../docs/chains.md")]
    struct Chains;
    #[doc = include_str!("../../docs/shapes.md")]
    struct Shapes;
    #[doc = include_str!("../../docs/tables.md")]
    struct Tables;
    #[doc = include_str!("../../docs/quantiles.md")]
    struct Quantiles;
    #[doc = include_str!("../../docs/many.md")]
    struct Many;
    #[doc = include_str!("../../docs/errors.md")]
    struct Errors;
    #[doc = include_str!("../../docs/internals.md")]
    struct Internals;
    #[doc = include_str!("../../docs/performance.md")]
    struct Performance;
}
