//! Poisson counts with 10,000 random effects, drawn by `draw_many` on any number of threads.
//!
//! yᵢ ~ Poisson(exp xᵢ) and xᵢ ~ N(μ, σ²), with flat priors on μ and on ln σ. The effects are independent
//! given μ and σ, whose own conditionals are conjugate.

mod summary;

use std::error::Error;
use std::time::Instant;

use ars::WarmStart;
use rand::rngs::Xoshiro256PlusPlus as Generator;
use rand::{RngExt, SeedableRng};
use rand_distr::{ChiSquared, StandardNormal};
use rayon::prelude::*;
use summary::{Reference, Summary};

/// Made-up data: how many units have a count of 0, of 1, and so on.
const FREQUENCIES: [usize; 39] = [
    79, 256, 490, 745, 888, 939, 901, 869, 808, 683, 601, 515, 390, 370, 275, 219, 190, 179, 130,
    99, 69, 59, 53, 41, 20, 22, 20, 16, 10, 11, 14, 10, 6, 5, 4, 2, 6, 3, 3,
];
/// By quadrature over each effect, on a grid of μ and σ. The first effect has a count of 0.
const REFERENCE: [Reference; 3] =
    [("mu", 1.99478, 0.00645), ("sigma", 0.50526, 0.00563), ("x[0]", 1.1401, 0.3738)];
const SWEEPS: usize = 12_000;
/// The effects in one job. Each job has its own generator, so the threads' timing cannot change a draw.
const BATCH: usize = 2_500;

struct Model {
    counts: Vec<f64>,
    effects: Vec<f64>,
    warm: Vec<WarmStart>,
    mean: f64,
    precision: f64,
}

impl Model {
    fn new() -> Self {
        let repeated = |(count, &units): (usize, &usize)| vec![count as f64; units];
        let counts: Vec<f64> = FREQUENCIES.iter().enumerate().flat_map(repeated).collect();
        let (effects, warm) = (vec![0.0; counts.len()], vec![WarmStart::new(); counts.len()]);
        Self { counts, effects, warm, mean: 0.0, precision: 1.0 }
    }

    fn sweep(&mut self, rng: &mut Generator) -> Result<[f64; 3], ars::Error> {
        let Self { counts, effects, warm, mean, precision } = self;
        let generators: Vec<_> = counts.chunks(BATCH).map(|_| Generator::from_rng(rng)).collect();
        let batches = (
            counts.par_chunks(BATCH),
            warm.par_chunks_mut(BATCH),
            effects.par_chunks_mut(BATCH),
            generators,
        );
        batches.into_par_iter().try_for_each(|(counts, warm, effects, mut rng)| {
            let conditionals = ars::log_densities_with_derivative(|x, i| {
                let (rate, pull) = (x.exp(), *precision * (x - *mean));
                (counts[i] * x - rate - 0.5 * pull * (x - *mean), counts[i] - rate - pull)
            });
            conditionals.draw_many(warm, effects, &mut rng)
        })?;

        let units = effects.len() as f64;
        let noise: f64 = rng.sample(StandardNormal);
        *mean = effects.iter().sum::<f64>() / units + noise / (units * *precision).sqrt();
        let squares: f64 = effects.iter().map(|x| (x - *mean).powi(2)).sum();
        *precision = rng.sample(ChiSquared::new(units).expect("some units")) / squares;
        Ok([*mean, precision.sqrt().recip(), effects[0]])
    }
}

/// The posterior, and the last sweep's effects.
fn run(threads: usize, sweeps: usize, seed: u64) -> Result<(Summary, Vec<f64>), Box<dyn Error>> {
    let (mut model, mut rng) = (Model::new(), Generator::seed_from_u64(seed));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let summary =
        pool.install(|| Summary::of_chain(REFERENCE, sweeps, || model.sweep(&mut rng)))?;
    Ok((summary, model.effects))
}

fn main() -> Result<(), Box<dyn Error>> {
    for threads in [1, 2, 4] {
        let start = Instant::now();
        let (summary, _) = run(threads, SWEEPS, 1)?;
        println!("{SWEEPS} sweeps on {threads} thread(s), in {:.2?}\n{summary}\n", start.elapsed());
    }
    Ok(())
}

#[test]
fn agrees_with_the_reference() {
    run(2, SWEEPS, ars_test_seed::mixed(1)).unwrap().0.assert_agrees(0.002);
}

#[test]
fn any_number_of_threads_gives_the_same_draws() {
    let [one, two, five] =
        [1, 2, 5].map(|threads| run(threads, 60, ars_test_seed::mixed(2)).unwrap().1);
    assert!(one == two && one == five);
}
