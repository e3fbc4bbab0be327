//! Seeded quickcheck runs.

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

/// How many random cases to try: the `usual` count, unless `ARS_CASES` gives another.
pub fn cases(usual: u64) -> u64 {
    std::env::var("ARS_CASES").map_or(usual, |text| text.parse().expect("a count"))
}

/// Checks `property` on that many inputs, from a fixed seed.
pub fn check(usual: u64, property: impl Testable) {
    let cases = cases(usual);
    let generator = Gen::from_size_and_seed(100, crate::mixed(1992));
    QuickCheck::new().rng(generator).tests(cases).max_tests(cases).quickcheck(property);
}

/// A seed from which a property makes its own input.
#[derive(Clone, Copy, Debug)]
pub struct Seed(pub u64);

impl Arbitrary for Seed {
    // quickcheck's own numbers are mostly extremes, so only its bytes are used.
    fn arbitrary(generator: &mut Gen) -> Self {
        Self((0..8).fold(0, |seed, _| seed << 8 | u64::from(u8::arbitrary(generator))))
    }
}
