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
