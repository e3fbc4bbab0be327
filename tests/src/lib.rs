//! What the test suite shares: targets, the methods as values, and statistical checks.

pub mod case;
pub mod catalogue;
pub mod checks;
pub mod methods;
pub mod property;
pub mod random_target;

use rand::SeedableRng;
pub use rand::rngs::Xoshiro256PlusPlus as Generator;

/// The generator for a seed.
pub fn seeded(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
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
    #[doc = include_str!("../../docs/errors.md")]
    struct Errors;
    #[doc = include_str!("../../docs/internals.md")]
    struct Internals;
    #[doc = include_str!("../../docs/performance.md")]
    struct Performance;
}
