//! Models with thousands of cheap latent variables. They come in two halves, and those of one half are
//! independent given the other.

use std::ops::Range;

use rand::RngExt;
use rand_distr::{Binomial, Poisson, StandardNormal};

use crate::Generator;

/// The conditionals of one half of a model.
pub trait Latent: Clone + 'static {
    /// What a report calls it.
    const NAME: &str;
    /// Whether `support` is ever less than the whole line.
    const IS_BOUNDED: bool = false;

    /// Both halves, each with made-up data for `count` variables, and their true values.
    fn simulate(count: usize, rng: &mut Generator) -> [(Self, Vec<f64>); 2];

    /// Takes in the values of the `other` half.
    fn condition_on(&mut self, other: &[f64]);

    /// The log-density of variable `i`.
    fn h(&self, x: f64, i: usize) -> f64;

    /// Its derivative.
    fn slope(&self, x: f64, i: usize) -> f64;

    /// Its support.
    fn support(&self, _i: usize) -> Range<f64> {
        f64::NEG_INFINITY..f64::INFINITY
    }
}

const EFFECT_SD: f64 = 0.7;
const TRIALS: f64 = 20.0;
/// The log-variances are AR(1), with this correlation and this sd of a shock.
const PERSISTENCE: f64 = 0.95;
const SHOCK_SD: f64 = 0.25;

fn normal(rng: &mut Generator) -> f64 {
    rng.sample(StandardNormal)
}

fn successes(logit: f64, rng: &mut Generator) -> f64 {
    let chance = 1.0 / (1.0 + (-logit).exp());
    rng.sample(Binomial::new(TRIALS as u64, chance).expect("a chance")) as f64
}

fn half_of(values: &[f64], half: usize) -> Vec<f64> {
    values[half..].iter().step_by(2).copied().collect()
}

/// Random effects on Poisson counts or on binomial ones. Their precision follows the other half's spread.
#[derive(Clone, Debug)]
pub struct Effects<const IS_POISSON: bool> {
    counts: Vec<f64>,
    offsets: Vec<f64>,
    precision: f64,
}

impl<const IS_POISSON: bool> Latent for Effects<IS_POISSON> {
    const NAME: &str = if IS_POISSON { "Poisson effects" } else { "binomial effects" };

    fn simulate(count: usize, rng: &mut Generator) -> [(Self, Vec<f64>); 2] {
        [(); 2].map(|()| {
            let effects: Vec<f64> = (0..count).map(|_| EFFECT_SD * normal(rng)).collect();
            let offsets: Vec<f64> = (0..count).map(|_| 1.0 + 0.5 * normal(rng)).collect();
            let outcome = |(effect, offset): (&f64, &f64)| match IS_POISSON {
                true => rng.sample(Poisson::new((effect + offset).exp()).expect("a mean")),
                false => successes(effect + offset, rng),
            };
            let counts = effects.iter().zip(&offsets).map(outcome).collect();
            (Self { counts, offsets, precision: EFFECT_SD.powi(-2) }, effects)
        })
    }

    fn condition_on(&mut self, other: &[f64]) {
        // Ten made-up effects steady it in a small model.
        let squares: f64 = other.iter().map(|x| x * x).sum();
        self.precision = (other.len() as f64 + 10.0) / (squares + 10.0 * EFFECT_SD.powi(2));
    }

    #[inline(always)]
    fn h(&self, x: f64, i: usize) -> f64 {
        let odds = (x + self.offsets[i]).exp();
        let cumulant = if IS_POISSON { odds } else { TRIALS * (1.0 + odds).ln() };
        self.counts[i] * x - cumulant - 0.5 * self.precision * x * x
    }

    #[inline(always)]
    fn slope(&self, x: f64, i: usize) -> f64 {
        let odds = (x + self.offsets[i]).exp();
        let mean = if IS_POISSON { odds } else { TRIALS * odds / (1.0 + odds) };
        self.counts[i] - mean - self.precision * x
    }
}

/// The values on each side of variable `i` of a `half`, among the `other` half's.
fn neighbours(other: &[f64], half: usize, i: usize) -> [Option<f64>; 2] {
    [(i + half).wrapping_sub(1), i + half].map(|at| other.get(at).copied())
}

/// The log-variances of returns, at the even sites or the odd.
#[derive(Clone, Debug)]
pub struct Volatility {
    half: usize,
    squares: Vec<f64>,
    means: Vec<f64>,
    precision: f64,
}

impl Latent for Volatility {
    const NAME: &str = "stochastic volatility";

    fn simulate(count: usize, rng: &mut Generator) -> [(Self, Vec<f64>); 2] {
        let mut level = 0.0;
        let step = |_| {
            level = PERSISTENCE * level + SHOCK_SD * normal(rng);
            level
        };
        let levels: Vec<f64> = (0..2 * count).map(step).collect();
        let precision = (1.0 + PERSISTENCE.powi(2)) / SHOCK_SD.powi(2);
        [0, 1].map(|half| {
            let levels = half_of(&levels, half);
            let squares = levels.iter().map(|level| level.exp() * normal(rng).powi(2)).collect();
            (Self { half, squares, means: vec![0.0; count], precision }, levels)
        })
    }

    fn condition_on(&mut self, other: &[f64]) {
        for (i, mean) in self.means.iter_mut().enumerate() {
            let sum: f64 = neighbours(other, self.half, i).into_iter().flatten().sum();
            *mean = sum * PERSISTENCE / (1.0 + PERSISTENCE.powi(2));
        }
    }

    #[inline(always)]
    fn h(&self, x: f64, i: usize) -> f64 {
        -0.5 * (x + self.squares[i] * (-x).exp() + self.precision * (x - self.means[i]).powi(2))
    }

    #[inline(always)]
    fn slope(&self, x: f64, i: usize) -> f64 {
        0.5 * (self.squares[i] * (-x).exp() - 1.0) - self.precision * (x - self.means[i])
    }
}

/// Logits that must rise, at the even places or the odd.
#[derive(Clone, Debug)]
pub struct OrderedLogits {
    half: usize,
    successes: Vec<f64>,
    supports: Vec<Range<f64>>,
}

impl Latent for OrderedLogits {
    const NAME: &str = "ordered logits";
    const IS_BOUNDED: bool = true;

    fn simulate(count: usize, rng: &mut Generator) -> [(Self, Vec<f64>); 2] {
        let logits: Vec<f64> =
            (0..2 * count).map(|at| 2.0 * at as f64 / count as f64 - 2.0).collect();
        [0, 1].map(|half| {
            let logits = half_of(&logits, half);
            let successes = logits.iter().map(|&logit| successes(logit, rng)).collect();
            (Self { half, successes, supports: vec![0.0..0.0; count] }, logits)
        })
    }

    fn condition_on(&mut self, other: &[f64]) {
        for (i, support) in self.supports.iter_mut().enumerate() {
            let [low, high] = neighbours(other, self.half, i);
            *support = low.unwrap_or(-10.0)..high.unwrap_or(10.0);
        }
    }

    #[inline(always)]
    fn h(&self, x: f64, i: usize) -> f64 {
        self.successes[i] * x - TRIALS * (1.0 + x.exp()).ln()
    }

    #[inline(always)]
    fn slope(&self, x: f64, i: usize) -> f64 {
        let odds = x.exp();
        self.successes[i] - TRIALS * odds / (1.0 + odds)
    }

    #[inline(always)]
    fn support(&self, i: usize) -> Range<f64> {
        self.supports[i].clone()
    }
}
