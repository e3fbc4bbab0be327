//! Mixes the environment variable `ARS_SEED`, a whole number, into the seeds of every crate's tests.

use std::env::{self, VarError};

/// Odd, so that each value of `ARS_SEED` gives other seeds, and large, so that no seed turns into
/// a neighbour that another test uses.
const SPREAD: u64 = 0xD6E8_FEB8_6659_FD93;

thread_local! {
    /// Read once for each thread, and so for each test.
    static ARS_SEED: u64 = read_and_print();
}

/// The seed to use in place of `seed`. It is the same if `ARS_SEED` is unset or 0.
pub fn mixed(seed: u64) -> u64 {
    seed ^ ARS_SEED.with(|value| value.wrapping_mul(SPREAD))
}

/// The test harness shows what a test printed only if that test fails.
fn read_and_print() -> u64 {
    let value = match env::var("ARS_SEED") {
        Err(VarError::NotPresent) => return 0,
        text => text.ok().and_then(|text| text.parse().ok()),
    };
    let value = value.expect("ARS_SEED must be a whole number from 0 to 2^64 − 1, or unset");
    eprintln!("ARS_SEED={value}");
    value
}
