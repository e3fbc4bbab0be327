//! Seeded quickcheck runs.

use quickcheck::{Gen, QuickCheck, Testable};

/// Checks `property` on `cases` inputs from a fixed seed. `ARS_CASES` overrides the count.
pub fn check(cases: u64, property: impl Testable) {
    let cases = std::env::var("ARS_CASES").map_or(cases, |text| text.parse().expect("a count"));
    let generator = Gen::from_size_and_seed(100, 1992);
    QuickCheck::new().rng(generator).tests(cases).max_tests(cases).quickcheck(property);
}
