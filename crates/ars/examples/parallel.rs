//! Draws in parallel from one frozen sampler, with the same output for any number of threads.

use std::error::Error;
use std::time::Instant;

use rand::distr::Distribution;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

const BATCH: usize = 1_000_000;

/// The mean of many draws. Each batch has its own generator, and the sums are added in order, so
/// the threads' timing cannot change a digit.
fn mean(
    distribution: &(impl Distribution<f64> + Sync),
    batches: u64,
    threads: usize,
    seed: u64,
) -> Result<f64, Box<dyn Error>> {
    let sum_batch = |index: u64| -> f64 {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed.wrapping_add(index));
        rng.sample_iter(distribution).take(BATCH).sum()
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let sums: Vec<f64> = pool.install(|| (0..batches).into_par_iter().map(sum_batch).collect());
    Ok(sums.iter().sum::<f64>() / (batches as f64 * BATCH as f64))
}

fn main() -> Result<(), Box<dyn Error>> {
    let gumbel = ars::log_density(|x| -x - (-x).exp()).build()?.freeze()?;
    println!("The mean of 400 million Gumbel draws (exactly 0.57721566…):");
    for threads in [1, 2, 4] {
        let start = Instant::now();
        let mean = mean(&gumbel, 400, threads, 0)?;
        println!("{mean} on {threads} thread(s), in {:.2?}", start.elapsed());
    }
    Ok(())
}

#[test]
fn any_number_of_threads_gives_the_same_output() {
    let gumbel = ars::log_density(|x| -x - (-x).exp()).build().unwrap().freeze().unwrap();
    let means =
        [1, 2, 5].map(|threads| mean(&gumbel, 8, threads, ars_test_seed::mixed(0)).unwrap());
    assert_eq!(means, [means[0]; 3]);
    assert!((means[0] - 0.577_215_66).abs() < 0.002);
}
