//! A logistic regression whose two coefficients have a correlation of −0.9997, run from its joint
//! density: by coordinate, as a log-concave block, and as any shape.
//!
//! deathsᵢ ~ Binomial(beetlesᵢ, pᵢ), logit pᵢ = α + β doseᵢ, with flat priors. The data are
//! "Beetles" from the BUGS examples. The posterior is α −61.328 (sd 5.2265) and β 34.614 (2.9379),
//! by quadrature.

use ars::effective_draws;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

const DOSES: [f64; 8] = [1.6907, 1.7242, 1.7552, 1.7842, 1.8113, 1.8369, 1.8610, 1.8839];
const BEETLES: [f64; 8] = [59.0, 60.0, 62.0, 56.0, 63.0, 59.0, 62.0, 60.0];
const DEATHS: [f64; 8] = [6.0, 13.0, 18.0, 28.0, 52.0, 53.0, 61.0, 60.0];
const SWEEPS: usize = 100_000;

/// Each group's dose, beetles, deaths and logit.
pub fn groups(theta: &[f64]) -> impl Iterator<Item = (f64, f64, f64, f64)> {
    (0..DOSES.len()).map(|i| (DOSES[i], BEETLES[i], DEATHS[i], theta[0] + theta[1] * DOSES[i]))
}

/// The log-posterior of (α, β).
pub fn log_posterior(theta: &[f64]) -> f64 {
    let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
    groups(theta)
        .map(|(_, beetles, deaths, logit)| deaths * logit - beetles * softplus(logit))
        .sum()
}

fn mean_and_sd(draws: &[f64]) -> (f64, f64) {
    let mean = draws.iter().sum::<f64>() / draws.len() as f64;
    (mean, (draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / draws.len() as f64).sqrt())
}

/// The draws of α and of β, and the evaluations that they took.
fn run(
    builder: ars::ChainBuilder<impl FnMut(&[f64]) -> f64>,
    seed: u64,
) -> Result<([Vec<f64>; 2], u64), ars::Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut chain = builder.chain(&[0.0, 0.0])?;
    chain.warm_up(&mut rng, 1_000)?;

    let (before, mut draws) = (chain.stats().evaluations, [Vec::new(), Vec::new()]);
    for _ in 0..SWEEPS {
        draws.iter_mut().zip(chain.sweep(&mut rng)?).for_each(|(draws, &x)| draws.push(x));
    }
    Ok((draws, chain.stats().evaluations - before))
}

fn main() -> Result<(), ars::Error> {
    println!("{SWEEPS} sweeps           mean      sd   effective draws   evaluations for each");
    let builder = ars::joint_log_density(log_posterior);
    for (way, builder) in [
        ("by coordinate", builder.clone()),
        ("as a block", builder.clone().block(0..2)),
        ("any shape", builder.any_shape()),
    ] {
        let (draws, evaluations) = run(builder, 1)?;
        for (name, draws) in ["α", "β"].into_iter().zip(&draws) {
            let ((mean, sd), effective) = (mean_and_sd(draws), effective_draws(draws)?);
            println!(
                "{way:<15}{name}{mean:12.3}{sd:8.3}{effective:18.0}{:23.1}",
                evaluations as f64 / effective
            );
        }
    }
    Ok(())
}

#[test]
fn a_block_and_any_shape_agree_with_quadrature_and_are_cheap() {
    let builder = ars::joint_log_density(log_posterior);
    // Finite differences take three evaluations for each point.
    let block_limit = if cfg!(feature = "dfree") { 10.0 } else { 20.0 };
    for (builder, limit) in [(builder.clone().block(0..2), block_limit), (builder.any_shape(), 5.0)]
    {
        let (draws, evaluations) = run(builder, ars_test_seed::mixed(1)).unwrap();
        for (draws, (true_mean, true_sd)) in draws.iter().zip([(-61.328, 5.2265), (34.614, 2.9379)])
        {
            let (mean, sd) = mean_and_sd(draws);
            assert!((mean - true_mean).abs() < 0.015 * true_sd, "{mean}");
            assert!((sd - true_sd).abs() < 0.01 * true_sd, "{sd}");
            let each = evaluations as f64 / effective_draws(draws).unwrap();
            assert!(each <= limit, "{each}");
        }
    }
}
