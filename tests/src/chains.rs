//! Running a chain on a posterior, and judging its draws.

use std::sync::Arc;

use ars::{Chain, ChainBuilder, effective_draws, joint_log_density};

use crate::{Generator, seeded};

/// A joint log-density with no state.
pub type Joint = fn(&[f64]) -> f64;
/// One with data.
pub type Model<'a> = &'a (dyn Fn(&[f64]) -> f64 + Send + Sync);

/// The sweeps of Python's default warm-up.
pub const WARM_UP: usize = 1_000;

/// The mean and the sd.
pub fn mean_and_sd(draws: &[f64]) -> (f64, f64) {
    let mean = draws.iter().sum::<f64>() / draws.len() as f64;
    (mean, (draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / draws.len() as f64).sqrt())
}

/// Each coordinate's draws.
pub fn run<F: FnMut(&[f64]) -> f64>(
    chain: &mut Chain<F>,
    rng: &mut Generator,
    sweeps: usize,
) -> Vec<Vec<f64>> {
    let mut draws = vec![Vec::new(); chain.state().len()];
    for _ in 0..sweeps {
        draws.iter_mut().zip(chain.sweep(rng).unwrap()).for_each(|(draws, &x)| draws.push(x));
    }
    draws
}

/// A joint log-density, with a start and what is known of it.
#[derive(Clone)]
#[allow(missing_debug_implementations, reason = "it holds a closure")]
pub struct Posterior {
    /// For messages and tables.
    pub name: String,
    /// The log-density.
    #[allow(clippy::type_complexity, reason = "it is what a `Model` borrows")]
    pub h: Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>,
    /// Where a chain begins.
    pub start: Vec<f64>,
    /// The coordinate that is declared to be above 0, if any.
    pub positive: Option<usize>,
    /// Coordinates, each with its mean and sd.
    moments: Vec<(usize, f64, f64)>,
}

/// What a chain gave.
#[derive(Debug)]
pub struct Outcome {
    /// Each coordinate's draws.
    pub draws: Vec<Vec<f64>>,
    /// The evaluations of the warm-up.
    pub warm_up: u64,
    /// Those of the draws.
    pub evaluations: u64,
}

impl Outcome {
    /// The effective draws of the worst coordinate.
    pub fn fewest(&self) -> f64 {
        self.draws.iter().map(|draws| effective_draws(draws).unwrap()).fold(f64::INFINITY, f64::min)
    }

    /// The evaluations for one of those.
    pub fn cost(&self) -> f64 {
        self.evaluations as f64 / self.fewest()
    }
}

impl Posterior {
    /// With no bounds and no known moments.
    pub fn new(
        name: impl Into<String>,
        h: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
        start: &[f64],
    ) -> Self {
        let (name, start) = (name.into(), start.to_vec());
        Self { name, h: Arc::new(h), start, positive: None, moments: Vec::new() }
    }

    /// Declares this coordinate to be above 0.
    pub fn positive(self, index: usize) -> Self {
        Self { positive: Some(index), ..self }
    }

    /// Gives coordinates their means and sds.
    pub fn with(self, moments: impl IntoIterator<Item = (usize, f64, f64)>) -> Self {
        Self { moments: moments.into_iter().collect(), ..self }
    }

    /// A builder with its bounds.
    pub fn builder(&self) -> ChainBuilder<Model<'_>> {
        let builder = joint_log_density(&*self.h);
        self.positive.into_iter().fold(builder, |builder, index| builder.support(index, 0.0..))
    }

    /// Runs a chain with these settings, after the usual warm-up.
    pub fn sample<'a>(
        &'a self,
        settings: impl Fn(ChainBuilder<Model<'a>>) -> ChainBuilder<Model<'a>>,
        seed: u64,
        sweeps: usize,
    ) -> Outcome {
        let (mut chain, mut rng) =
            (settings(self.builder()).chain(&self.start).unwrap(), seeded(seed));
        chain.warm_up(&mut rng, WARM_UP).unwrap_or_else(|error| panic!("{}: {error}", self.name));
        let warm_up = chain.stats().evaluations;
        let draws = run(&mut chain, &mut rng, sweeps);
        Outcome { draws, warm_up, evaluations: chain.stats().evaluations - warm_up }
    }

    /// Asserts that the chain has mixed, and that each known mean and sd is within five Monte Carlo
    /// errors. Those allow for a kurtosis of 5, and the moments themselves for 2% of an sd.
    pub fn assert_right(&self, outcome: &Outcome) {
        let (name, fewest) = (&self.name, outcome.fewest());
        assert!(fewest > 100.0, "{name}: {fewest} effective draws");
        for &(index, mean, sd) in &self.moments {
            let scores: Vec<f64> = outcome.draws[index].iter().map(|x| (x - mean) / sd).collect();
            let ((mean, sd), limit) = (mean_and_sd(&scores), 5.0 / fewest.sqrt() + 0.02);
            assert!(
                mean.abs() < limit && (sd - 1.0).abs() < limit,
                "{name}, {index}: {mean}, {sd}"
            );
        }
    }
}
