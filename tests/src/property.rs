//! Seeded quickcheck runs.

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

/// Checks `property` on `cases` inputs from a fixed seed. `ARS_CASES` overrides the count.
pub fn check(cases: u64, property: impl Testable) {
    let cases = std::env::var("ARS_CASES").map_or(cases, |text| text.parse().expect("a count"));
    let generator = Gen::from_size_and_seed(100, 1992);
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
