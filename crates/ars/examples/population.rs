//! Estimates a population's size N and the probability p of seeing each animal, from repeated
//! counts.
//!
//! countᵢ ~ Binomial(N, p), N ~ Poisson(40), p ~ Beta(6, 4). The counts are made up. The reference
//! is an exact sum over N, with p integrated out.

mod summary;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use statrs::function::beta::ln_beta;
use statrs::function::factorial::{ln_binomial, ln_factorial};
use summary::{Reference, Summary};

const COUNTS: [u64; 8] = [21, 25, 19, 27, 23, 22, 26, 20];
const PRIOR_MEAN: f64 = 40.0;
const PRIOR_SEEN: (f64, f64) = (6.0, 4.0);

/// The terms of the log-posterior that hold N but not p.
fn size_terms(size: i64) -> f64 {
    let ways: f64 = COUNTS.iter().map(|&count| ln_binomial(size as u64, count)).sum();
    size as f64 * PRIOR_MEAN.ln() - ln_factorial(size as u64) + ways
}

/// The parameters of p's conditional, a beta distribution.
fn seen_and_missed(size: i64) -> (f64, f64) {
    let seen = COUNTS.iter().sum::<u64>() as f64;
    (PRIOR_SEEN.0 + seen, PRIOR_SEEN.1 + COUNTS.len() as f64 * size as f64 - seen)
}

fn most_seen() -> i64 {
    COUNTS.into_iter().max().unwrap_or(0) as i64
}

fn exact() -> [Reference; 2] {
    let mut sums = [0.0; 5];
    for size in most_seen()..400 {
        let (n, (a, b)) = (size as f64, seen_and_missed(size));
        let (weight, p) = ((size_terms(size) + ln_beta(a, b)).exp(), a / (a + b));
        let moments = [1.0, n, n * n, p, p * (a + 1.0) / (a + b + 1.0)];
        sums.iter_mut().zip(moments).for_each(|(sum, moment)| *sum += weight * moment);
    }
    let [_, n, n_squared, p, p_squared] = sums.map(|sum| sum / sums[0]);
    let rounded = |x: f64| (x * 1e4).round() / 1e4;
    [("N", n, n_squared), ("p", p, p_squared)]
        .map(|(name, mean, square)| (name, rounded(mean), rounded((square - mean * mean).sqrt())))
}

fn run(seed: u64) -> Result<Summary, ars::Error> {
    let (mut rng, mut warm, mut p) =
        (Xoshiro256PlusPlus::seed_from_u64(seed), ars::WarmStart::new(), 0.5f64);
    Summary::of_chain(exact(), 400_000, || {
        let per_animal = COUNTS.len() as f64 * (1.0 - p).ln();
        let conditional = |size: i64| size_terms(size) + size as f64 * per_animal;
        let size = ars::log_mass(conditional).support(most_seen()..).draw(&mut warm, &mut rng)?;

        let (a, b) = seen_and_missed(size);
        p = rng.sample(rand_distr::Beta::new(a, b).expect("positive parameters"));
        Ok([size as f64, p])
    })
}

fn main() -> Result<(), ars::Error> {
    println!("{}", run(1)?);
    Ok(())
}

#[test]
fn agrees_with_exact_summation() {
    run(ars_test_seed::mixed(1)).unwrap().assert_agrees(0.001);
}
