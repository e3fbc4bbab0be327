//! Logistic regression with random effects: 25 log-concave conditionals, each with a warm start.
//!
//! rᵢ ~ Binomial(nᵢ, pᵢ), logit pᵢ = a₀ + a₁x₁ + a₂x₂ + a₁₂x₁x₂ + bᵢ, bᵢ ~ N(0, σ²),
//! each a ~ N(0, 10⁶), 1/σ² ~ Gamma(0.001, 0.001).
//! The data are "Seeds" from the BUGS examples. The reference is from JAGS 4.3.1.

mod summary;

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use summary::{Reference, Summary};

const PLATES: usize = 21;
const GERMINATED: [u8; PLATES] =
    [10, 23, 23, 26, 17, 5, 53, 55, 32, 46, 10, 8, 10, 8, 23, 0, 3, 22, 15, 32, 3];
const SOWN: [u8; PLATES] =
    [39, 62, 81, 51, 39, 6, 74, 72, 51, 79, 13, 16, 30, 28, 45, 4, 12, 41, 30, 51, 7];
/// The plates on which the covariates of a₀, a₁, a₂ and a₁₂ are 1. Elsewhere they are 0.
const COVARIATES: [[Range<usize>; 2]; 4] =
    [[0..21, 0..0], [11..21, 0..0], [5..11, 16..21], [16..21, 0..0]];
const REFERENCE: [Reference; 5] = [
    ("a0", -0.554, 0.193),
    ("a1", 0.086, 0.314),
    ("a2", 1.356, 0.275),
    ("a12", -0.830, 0.436),
    ("sigma", 0.286, 0.143),
];

/// ln(1 + eˣ). Written plainly it overflows at x = 710, which would look like a bound.
fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

#[derive(Default)]
pub(crate) struct Seeds {
    use_derivative: bool,
    /// The four a, then one b for each plate.
    effects: [f64; 4 + PLATES],
    warm: [ars::WarmStart; 4 + PLATES],
    logits: [f64; PLATES],
    sigma: f64,
    pub(crate) evaluations: u64,
}

impl Seeds {
    pub(crate) fn new(use_derivative: bool) -> Self {
        Self { use_derivative, sigma: 1.0, ..Self::default() }
    }

    pub(crate) fn sweep(&mut self, rng: &mut impl Rng) -> Result<[f64; 5], ars::Error> {
        for (index, plates) in COVARIATES.into_iter().enumerate() {
            self.update(index, plates.into_iter().flatten(), 1e-6, rng)?;
        }
        for plate in 0..PLATES {
            self.update(4 + plate, plate..plate + 1, self.sigma.powi(-2), rng)?;
        }
        let rate = 0.001 + 0.5 * self.effects[4..].iter().map(|b| b * b).sum::<f64>();
        let precision = rand_distr::Gamma::new(0.001 + 0.5 * PLATES as f64, 1.0 / rate);
        self.sigma = rng.sample(precision.expect("positive parameters")).powf(-0.5);
        let [a0, a1, a2, a12, ..] = self.effects;
        Ok([a0, a1, a2, a12, self.sigma])
    }

    /// Draws the effect that is added to the logits of `plates`, under a normal prior.
    fn update(
        &mut self,
        index: usize,
        plates: impl Iterator<Item = usize> + Clone,
        precision: f64,
        rng: &mut impl Rng,
    ) -> Result<(), ars::Error> {
        let (old, warm) = (self.effects[index], &mut self.warm[index]);
        let rows = plates
            .clone()
            .map(|i| (self.logits[i] - old, f64::from(GERMINATED[i]), f64::from(SOWN[i])));
        let conditional = ars::log_density(|v| {
            self.evaluations += 1;
            let terms = rows.clone().map(|(rest, r, n)| r * (rest + v) - n * softplus(rest + v));
            terms.sum::<f64>() - 0.5 * precision * v * v
        });
        let derivative = |v: f64| {
            let terms = rows.clone().map(|(rest, r, n)| r - n / (1.0 + (-rest - v).exp()));
            terms.sum::<f64>() - precision * v
        };
        self.effects[index] = if self.use_derivative {
            conditional.derivative(derivative).draw(warm, rng)?
        } else {
            conditional.draw(warm, rng)?
        };
        plates.for_each(|i| self.logits[i] += self.effects[index] - old);
        Ok(())
    }
}

/// The posterior, and the evaluations for each draw.
fn run(use_derivative: bool, seed: u64) -> Result<(Summary, f64), ars::Error> {
    const SWEEPS: usize = 100_000;
    let (mut seeds, mut rng) =
        (Seeds::new(use_derivative), Xoshiro256PlusPlus::seed_from_u64(seed));
    let summary = Summary::of_chain(REFERENCE, SWEEPS, || seeds.sweep(&mut rng))?;
    Ok((summary, seeds.evaluations as f64 / (25 * SWEEPS) as f64))
}

fn main() -> Result<(), ars::Error> {
    for (title, use_derivative) in [("With derivatives", true), ("Without", false)] {
        let (summary, evaluations) = run(use_derivative, 1)?;
        println!("{title}: {evaluations:.2} evaluations per draw\n{summary}\n");
    }
    Ok(())
}

#[test]
fn agrees_with_the_reference_by_both_methods() {
    for use_derivative in [true, false] {
        run(use_derivative, ars_test_seed::mixed(1)).unwrap().0.assert_agrees(0.02);
    }
}
