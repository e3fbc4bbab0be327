//! Probit regression, with a latent truncated normal for each of 481 beetles.
//!
//! killedᵢ ~ Binomial(exposedᵢ, Φ(a + β(doseᵢ − mean dose))), a, β ~ N(0, 1000), α = a − β mean
//! dose.
//! The data are "Beetles" from the BUGS examples. The reference is from JAGS 4.3.1.

mod summary;

use ars::TruncatedNormal;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use summary::{Reference, Summary};

const DOSES: [f64; 8] = [1.6907, 1.7242, 1.7552, 1.7842, 1.8113, 1.8369, 1.8610, 1.8839];
const EXPOSED: [u32; 8] = [59, 60, 62, 56, 63, 59, 62, 60];
const KILLED: [u32; 8] = [6, 13, 18, 28, 52, 53, 61, 60];
const PRIOR_PRECISION: f64 = 0.001;
const REFERENCE: [Reference; 2] = [("alpha", -35.02, 2.64), ("beta", 19.78, 1.48)];

fn run(seed: u64) -> Result<Summary, ars::Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mean_dose = DOSES.iter().sum::<f64>() / 8.0;
    let x = DOSES.map(|dose| dose - mean_dose);
    let moment = |power: i32| (0..8).map(|i| f64::from(EXPOSED[i]) * x[i].powi(power)).sum::<f64>();
    let (mut a, mut beta) = (0.0, 0.0);

    Summary::of_chain(REFERENCE, 50_000, || {
        // A beetle dies if its latent value is positive.
        let (mut sum, mut weighted_sum) = (0.0, 0.0);
        for (i, &x) in x.iter().enumerate() {
            for beetle in 0..EXPOSED[i] {
                let latent = rng.sample(if beetle < KILLED[i] {
                    TruncatedNormal::new(a + beta * x, 1.0, 0.0..)?
                } else {
                    TruncatedNormal::new(a + beta * x, 1.0, ..0.0)?
                });
                sum += latent;
                weighted_sum += latent * x;
            }
        }

        // Given the latent values, this is linear regression.
        let mut normal = |total: f64, precision: f64| {
            total / precision + rng.sample::<f64, _>(StandardNormal) / precision.sqrt()
        };
        a = normal(sum - beta * moment(1), moment(0) + PRIOR_PRECISION);
        beta = normal(weighted_sum - a * moment(1), moment(2) + PRIOR_PRECISION);
        Ok([a - beta * mean_dose, beta])
    })
}

fn main() -> Result<(), ars::Error> {
    println!("{}", run(1)?);
    Ok(())
}

#[test]
fn agrees_with_the_reference() {
    run(ars_test_seed::mixed(1)).unwrap().assert_agrees(0.02);
}
