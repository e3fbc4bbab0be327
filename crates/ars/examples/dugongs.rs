//! A growth curve in which γ's conditional is not log-concave, so it takes a Metropolis step:
//! first in a loop written by hand, then as a chain from the joint density.
//!
//! lengthᵢ ~ N(α − β γ^ageᵢ, σ²), α, β ~ U(0, 100), γ ~ U(0.5, 1), 1/σ² ~ Gamma(0.001, 0.001).
//! The data are "Dugongs" from the BUGS examples. The reference is from JAGS 4.3.1.

mod summary;

use ars::TruncatedNormal;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use summary::{Reference, Summary};

const AGES: [f64; 27] = [
    1.0, 1.5, 1.5, 1.5, 2.5, 4.0, 5.0, 5.0, 7.0, 8.0, 8.5, 9.0, 9.5, 9.5, 10.0, 12.0, 12.0, 13.0,
    13.0, 14.5, 15.5, 15.5, 16.5, 17.0, 22.5, 29.0, 31.5,
];
const LENGTHS: [f64; 27] = [
    1.80, 1.85, 1.87, 1.77, 2.02, 2.27, 2.15, 2.26, 2.47, 2.19, 2.26, 2.40, 2.39, 2.41, 2.50, 2.32,
    2.32, 2.43, 2.47, 2.56, 2.65, 2.47, 2.64, 2.56, 2.70, 2.72, 2.57,
];
const REFERENCE: [Reference; 4] = [
    ("alpha", 2.653, 0.072),
    ("beta", 0.974, 0.077),
    ("gamma", 0.862, 0.033),
    ("sigma", 0.0990, 0.0150),
];
const SWEEPS: usize = 200_000;

/// The sum over the dugongs of `term(length, γ^age)`.
fn total(gamma: f64, term: impl Fn(f64, f64) -> f64) -> f64 {
    let ln_gamma = gamma.ln();
    LENGTHS.iter().zip(AGES).map(|(&length, age)| term(length, (age * ln_gamma).exp())).sum()
}

/// The posterior, and the share of γ's steps that moved.
fn run(seed: u64) -> Result<(Summary, f64), ars::Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut beta, mut gamma, mut sigma, mut moves) = (1.0, 0.9, 0.1, 0);
    let count = AGES.len() as f64;

    let summary = Summary::of_chain(REFERENCE, SWEEPS, || {
        let mean = total(gamma, |y, g| y + beta * g) / count;
        let alpha = rng.sample(TruncatedNormal::new(mean, sigma / count.sqrt(), 0.0..100.0)?);

        let weight = total(gamma, |_, g| g * g);
        let mean = total(gamma, |y, g| (alpha - y) * g) / weight;
        beta = rng.sample(TruncatedNormal::new(mean, sigma / weight.sqrt(), 0.0..100.0)?);

        let squares = |gamma: f64| total(gamma, |y, g| (y - alpha + beta * g).powi(2));
        let step = ars::dfree::log_density(|gamma| -0.5 * squares(gamma) / (sigma * sigma))
            .support(0.5..1.0)
            .metropolis(gamma, &mut rng)?;
        gamma = step.value;
        moves += u32::from(step.accepted);

        let rate = 0.001 + 0.5 * squares(gamma);
        let precision = rand_distr::Gamma::new(0.001 + 0.5 * count, 1.0 / rate);
        sigma = rng.sample(precision.expect("positive parameters")).powf(-0.5);
        Ok([alpha, beta, gamma, sigma])
    })?;
    Ok((summary, f64::from(moves) / SWEEPS as f64))
}

/// How the chain moves.
#[derive(Clone, Copy, Debug)]
enum Moves {
    ByCoordinate,
    WithTheCurveAsABlock,
    AsAnyShape,
}

/// The posterior, and the evaluations for one effective draw of the worst coordinate.
fn run_chain(moves: Moves, seed: u64) -> Result<(Summary, f64), ars::Error> {
    let log_posterior = |theta: &[f64]| {
        let &[alpha, beta, gamma, sigma] = theta else { return f64::NAN };
        let squares = total(gamma, |y, g| (y - alpha + beta * g).powi(2));
        -(AGES.len() as f64 + 1.002) * sigma.ln() - (0.001 + 0.5 * squares) / (sigma * sigma)
    };
    let builder =
        ars::joint_log_density(log_posterior).support(0, 0.0..100.0).support(1, 0.0..100.0);
    let builder = builder.support(2, 0.5..1.0).support(3, 0.0..);
    let builder = match moves {
        Moves::ByCoordinate => builder.metropolis([2, 3]),
        Moves::WithTheCurveAsABlock => builder.metropolis([2, 3]).block(0..3),
        Moves::AsAnyShape => builder.any_shape(),
    };
    let mut chain = builder.chain(&[1.0, 1.0, 0.9, 1.0])?;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    chain.warm_up(&mut rng, 1_000)?;

    let (before, mut draws) = (chain.stats().evaluations, [const { Vec::new() }; 4]);
    let summary = Summary::of_chain(REFERENCE, SWEEPS / 2, || {
        let theta = chain.sweep(&mut rng)?;
        draws.iter_mut().zip(theta).for_each(|(draws, &x)| draws.push(x));
        Ok(std::array::from_fn(|index| theta[index]))
    })?;
    let mut fewest = f64::INFINITY;
    for draws in &draws {
        fewest = fewest.min(ars::effective_draws(draws)?);
    }
    Ok((summary, (chain.stats().evaluations - before) as f64 / fewest))
}

fn main() -> Result<(), ars::Error> {
    let (summary, moved) = run(1)?;
    println!("{summary}\ngamma moved in {:.2}% of its steps", 100.0 * moved);
    for moves in [Moves::ByCoordinate, Moves::WithTheCurveAsABlock, Moves::AsAnyShape] {
        let (summary, each) = run_chain(moves, 1)?;
        println!("\n{moves:?}: {each:.0} evaluations for an effective draw\n{summary}");
    }
    Ok(())
}

#[test]
fn agrees_with_the_reference() {
    run(ars_test_seed::mixed(1)).unwrap().0.assert_agrees(0.02);
}

#[test]
fn a_block_and_any_shape_agree_too_and_halve_the_cost() {
    let (_, by_coordinate) = run_chain(Moves::ByCoordinate, ars_test_seed::mixed(1)).unwrap();
    for moves in [Moves::WithTheCurveAsABlock, Moves::AsAnyShape] {
        let (summary, each) = run_chain(moves, ars_test_seed::mixed(1)).unwrap();
        summary.assert_agrees(0.02);
        assert!(each < 0.5 * by_coordinate, "{moves:?}: {each} against {by_coordinate}");
    }
}
