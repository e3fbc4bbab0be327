//! Gibbs loops with made-up data, most of whose conditionals are not log-concave.

use std::slice::SliceIndex;

use ars::{SliceTuner, effective_draws};
use rand::RngExt;
use rand_distr::{Gamma, Poisson, StandardNormal, StudentT};
use statrs::function::gamma::ln_gamma;

use crate::{Generator, seeded};

/// The sweeps before any is counted, which are those of a new tuner.
pub const WARM_UP: usize = 1_000;

/// A way to move one coordinate, with what it has learned of that.
pub trait Step: Clone {
    /// The next value on the whole line.
    fn real(&mut self, h: impl FnMut(f64) -> f64, x: f64, rng: &mut Generator) -> f64;
    /// The next value above 0.
    fn positive(&mut self, h: impl FnMut(f64) -> f64, x: f64, rng: &mut Generator) -> f64;
}

impl Step for SliceTuner {
    #[inline]
    fn real(&mut self, h: impl FnMut(f64) -> f64, x: f64, rng: &mut Generator) -> f64 {
        ars::log_density(h).slice_step(x, self, rng).expect("a step")
    }

    #[inline]
    fn positive(&mut self, h: impl FnMut(f64) -> f64, x: f64, rng: &mut Generator) -> f64 {
        ars::log_density(h).support(0.0..).slice_step(x, self, rng).expect("a step")
    }
}

/// A model's structure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// A line through 100 rows, with t errors. The first coordinate is their degrees of freedom.
    StudentRegression,
    /// 50 counts with a log-linear mean. The first coordinate is the dispersion, under a half-Cauchy.
    NegativeBinomial,
    /// 20 normal means, which are Cauchy about the first coordinate.
    CauchyEffects,
    /// The local precisions of 20 normal means, of which most are 0.
    Horseshoe,
    /// The log-variances of 40 returns, which are AR(1) with a correlation of 0.95.
    Volatility,
}

/// Every model, with its name.
pub const MODELS: [(Model, &str); 5] = [
    (Model::StudentRegression, "a regression with t errors"),
    (Model::NegativeBinomial, "a negative binomial regression"),
    (Model::CauchyEffects, "random effects with a Cauchy prior"),
    (Model::Horseshoe, "a horseshoe's local scales"),
    (Model::Volatility, "stochastic volatility"),
];

/// A model's data and state, with a step and a count of evaluations for each coordinate.
#[derive(Debug)]
pub struct Gibbs<S> {
    model: Model,
    /// Each is a covariate and an outcome.
    rows: Vec<(f64, f64)>,
    theta: Vec<f64>,
    steps: Vec<S>,
    evaluations: Vec<u64>,
    rng: Generator,
}

/// What each coordinate took and gave.
#[derive(Debug)]
pub struct Run {
    evaluations: Vec<f64>,
    effective: Vec<f64>,
    sweeps: usize,
}

impl Run {
    /// The evaluations for an effective draw, over these coordinates.
    pub fn evaluations(&self, coordinates: impl SliceIndex<[f64], Output = [f64]> + Clone) -> f64 {
        let sum = |each: &[f64]| each[coordinates.clone()].iter().sum::<f64>();
        sum(&self.evaluations) / sum(&self.effective)
    }

    /// The effective draws of all the coordinates, for each sweep.
    pub fn effective_in_a_sweep(&self) -> f64 {
        self.effective.iter().sum::<f64>() / self.sweeps as f64
    }
}

fn rows(model: Model) -> Vec<(f64, f64)> {
    let count = [100, 50, 20, 20, 40][model as usize];
    let mut rng = seeded(model as u64);
    let student = |freedom: f64| StudentT::new(freedom).expect("positive");
    let row = |index: usize| {
        let [x, noise]: [f64; 2] = [rng.sample(StandardNormal), rng.sample(StandardNormal)];
        let y = match model {
            Model::StudentRegression => 1.0 + 2.0 * x + rng.sample(student(4.0)),
            Model::NegativeBinomial => {
                let frailty = rng.sample(Gamma::new(5.0, 0.2).expect("positive"));
                rng.sample(Poisson::new((1.5 + 0.5 * x).exp() * frailty).expect("positive"))
            }
            Model::CauchyEffects => 3.0 + rng.sample(student(1.0)) + noise,
            Model::Horseshoe => noise + if index.is_multiple_of(5) { 6.0 * x } else { 0.0 },
            Model::Volatility => noise * (0.5 * (0.15 * index as f64).sin()).exp(),
        };
        (x, y)
    };
    (0..count).map(row).collect()
}

impl<S: Step> Gibbs<S> {
    /// A loop that has warmed up, with a copy of this `step` for each coordinate.
    pub fn new(model: Model, step: S, seed: u64) -> Self {
        let size = [3, 3, 21, 20, 40][model as usize];
        let (theta, steps, evaluations) = (vec![1.0; size], vec![step; size], vec![0; size]);
        let mut gibbs =
            Self { model, rows: rows(model), theta, steps, evaluations, rng: seeded(seed) };
        (0..WARM_UP).for_each(|_| gibbs.sweep());
        gibbs
    }

    /// Makes this many sweeps. A positive coordinate is judged by its log.
    pub fn run(&mut self, sweeps: usize) -> Run {
        let size = self.theta.len();
        let mut states = Vec::with_capacity(sweeps * size);
        self.evaluations.fill(0);
        for _ in 0..sweeps {
            self.sweep();
            states.extend_from_slice(&self.theta);
        }
        let effective = (0..size).map(|index| {
            let scale = if self.is_positive(index) { f64::ln } else { f64::from };
            let draws: Vec<f64> = states[index..].iter().step_by(size).map(|&x| scale(x)).collect();
            effective_draws(&draws).expect("finite draws")
        });
        let evaluations = self.evaluations.iter().map(|&count| count as f64).collect();
        Run { evaluations, effective: effective.collect(), sweeps }
    }

    fn is_positive(&self, index: usize) -> bool {
        match self.model {
            Model::StudentRegression | Model::NegativeBinomial => index == 0,
            model => model == Model::Horseshoe,
        }
    }

    /// Moves one coordinate, whose conditional `h` takes the rows, the state and its own value.
    #[inline]
    fn update(&mut self, index: usize, h: impl Fn(&[(f64, f64)], &[f64], f64) -> f64) {
        let (is_positive, x) = (self.is_positive(index), self.theta[index]);
        let Self { rows, theta, steps, evaluations, rng, .. } = self;
        let counted = |x: f64| {
            evaluations[index] += 1;
            h(rows, theta, x)
        };
        theta[index] = match is_positive {
            true => steps[index].positive(counted, x, rng),
            false => steps[index].real(counted, x, rng),
        };
    }

    /// Moves each coordinate once.
    pub fn sweep(&mut self) {
        let size = self.theta.len();
        match self.model {
            Model::StudentRegression => self.regression(student_regression),
            Model::NegativeBinomial => self.regression(negative_binomial),
            Model::CauchyEffects => {
                let prior = |gap: f64| -(1.0 + gap * gap).ln();
                self.update(0, |_, theta, mu| theta[1..].iter().map(|x| prior(x - mu)).sum());
                for j in 1..size {
                    let y = self.rows[j - 1].1;
                    self.update(j, |_, theta, x| prior(x - theta[0]) - 0.5 * (y - x).powi(2));
                }
            }
            Model::Horseshoe => (0..size).for_each(|j| {
                let variance = 1.0 / (1.0 + GLOBAL_PRECISION * self.theta[j]);
                let noise: f64 = self.rng.sample(StandardNormal);
                let mean = variance * self.rows[j].1 + variance.sqrt() * noise;
                let epsilon = 0.5 * GLOBAL_PRECISION * mean * mean;
                self.update(j, |_, _, eta| -epsilon * eta - (1.0 + eta).ln());
            }),
            Model::Volatility => (0..size).for_each(|t| {
                let at = |t: usize| self.theta.get(t).copied().unwrap_or(0.0);
                let (before, after, y) = (at(t.wrapping_sub(1)), at(t + 1), self.rows[t].1);
                self.update(t, |_, _, x| {
                    let shocks = (x - 0.95 * before).powi(2) + (after - 0.95 * x).powi(2);
                    -0.5 * (shocks / 0.04 + x + y * y * (-x).exp())
                });
            }),
        }
    }

    fn regression(&mut self, h: impl Fn(&[(f64, f64)], [f64; 3]) -> f64) {
        for index in 0..3 {
            self.update(index, |rows, theta, x| {
                h(rows, std::array::from_fn(|at| if at == index { x } else { theta[at] }))
            });
        }
    }
}

/// The horseshoe's global scale is a tenth.
const GLOBAL_PRECISION: f64 = 100.0;

fn student_regression(rows: &[(f64, f64)], [nu, a, b]: [f64; 3]) -> f64 {
    let constant = ln_gamma(0.5 * (nu + 1.0)) - ln_gamma(0.5 * nu) - 0.5 * nu.ln();
    let row = |&(x, y): &(f64, f64)| (1.0 + (y - a - b * x).powi(2) / nu).ln();
    let sum: f64 = rows.iter().map(row).sum();
    rows.len() as f64 * constant - 0.5 * (nu + 1.0) * sum - 2.0 * (10.0 + nu).ln()
}

fn negative_binomial(rows: &[(f64, f64)], [r, a, b]: [f64; 3]) -> f64 {
    let row = |&(x, y): &(f64, f64)| {
        let mean = (a + b * x).exp();
        ln_gamma(r + y) + r * (r / (r + mean)).ln() + y * (mean / (r + mean)).ln()
    };
    rows.iter().map(row).sum::<f64>() - rows.len() as f64 * ln_gamma(r) - (1.0 + r * r).ln()
}
