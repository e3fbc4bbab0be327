//! A Gibbs sampler with one log-concave conditional among conjugate ones.
//!
//! failuresᵢ ~ Poisson(θᵢ timeᵢ), θᵢ ~ Gamma(α, β), α ~ Exp(1), β ~ Gamma(0.1, 1).
//! The data are "Pumps" from the BUGS examples. The reference is by quadrature.

mod summary;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use statrs::function::gamma::{digamma, ln_gamma};
use summary::{Reference, Summary};

const TIMES: [f64; 10] = [94.3, 15.7, 62.9, 126.0, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5];
const FAILURES: [f64; 10] = [5.0, 1.0, 5.0, 14.0, 3.0, 19.0, 1.0, 1.0, 4.0, 22.0];
const REFERENCE: [Reference; 4] = [
    ("alpha", 0.69717, 0.27078),
    ("beta", 0.92681, 0.54282),
    ("theta1", 0.05982, 0.02520),
    ("theta10", 1.98983, 0.42499),
];
const SWEEPS: usize = 200_000;

pub(crate) struct Pumps {
    use_derivative: bool,
    alpha: f64,
    beta: f64,
    warm: ars::WarmStart,
    pub(crate) evaluations: u64,
}

impl Pumps {
    pub(crate) fn new(use_derivative: bool) -> Self {
        Self { use_derivative, alpha: 1.0, beta: 1.0, warm: ars::WarmStart::new(), evaluations: 0 }
    }

    pub(crate) fn sweep(&mut self, rng: &mut impl Rng) -> Result<[f64; 4], ars::Error> {
        let theta: [f64; 10] =
            std::array::from_fn(|i| gamma(self.alpha + FAILURES[i], self.beta + TIMES[i], rng));
        self.beta = gamma(0.1 + 10.0 * self.alpha, 1.0 + theta.iter().sum::<f64>(), rng);

        let slope = 10.0 * self.beta.ln() + theta.iter().map(|t| t.ln()).sum::<f64>() - 1.0;
        let conditional = ars::log_density(|alpha| {
            self.evaluations += 1;
            alpha * slope - 10.0 * ln_gamma(alpha)
        })
        .support(0.0..);
        self.alpha = if self.use_derivative {
            conditional
                .derivative(|alpha| slope - 10.0 * digamma(alpha))
                .draw(&mut self.warm, rng)?
        } else {
            conditional.draw(&mut self.warm, rng)?
        };
        Ok([self.alpha, self.beta, theta[0], theta[9]])
    }
}

fn gamma(shape: f64, rate: f64, rng: &mut impl Rng) -> f64 {
    rng.sample(rand_distr::Gamma::new(shape, 1.0 / rate).expect("positive parameters"))
}

/// The posterior, and the evaluations for each draw of α.
fn run(use_derivative: bool, seed: u64) -> Result<(Summary, f64), ars::Error> {
    let (mut pumps, mut rng) =
        (Pumps::new(use_derivative), Xoshiro256PlusPlus::seed_from_u64(seed));
    let summary = Summary::of_chain(REFERENCE, SWEEPS, || pumps.sweep(&mut rng))?;
    Ok((summary, pumps.evaluations as f64 / SWEEPS as f64))
}

fn main() -> Result<(), ars::Error> {
    for (title, use_derivative) in [("With a derivative", true), ("Without", false)] {
        let (summary, evaluations) = run(use_derivative, 1)?;
        println!("{title}: {evaluations:.2} evaluations per draw of alpha\n{summary}\n");
    }
    Ok(())
}

#[test]
fn agrees_with_the_reference_by_both_methods() {
    for use_derivative in [true, false] {
        run(use_derivative, ars_test_seed::mixed(1)).unwrap().0.assert_agrees(0.001);
    }
}
