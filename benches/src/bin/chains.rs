//! Prints what one effective draw of the worst coordinate costs, beside nuts-rs, and what a sweep
//! costs as the dimension grows.

use std::cell::Cell;
use std::collections::HashMap;
use std::time::Instant;

use ars_tests::effective::effective_draws;
use ars_tests::posteriors::{scaled_series, scaled_series_with_gradient};
use ars_tests::seeded;
use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError,
    LowRankNutsSettings, Settings,
};

#[allow(dead_code, reason = "only the model is used")]
#[path = "../../../crates/ars/examples/chain.rs"]
mod beetles;

const WARM_UP: usize = 1_000;
const DRAWS: usize = 20_000;

#[derive(Clone, Copy)]
struct Model {
    name: &'static str,
    dimension: usize,
    value: fn(&[f64]) -> f64,
    with_gradient: fn(&[f64], &mut [f64]) -> f64,
}

fn beetles_with_gradient(theta: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.fill(0.0);
    let terms = beetles::groups(theta).map(|(dose, beetles, deaths, logit)| {
        let odds = (-logit.abs()).exp();
        let residual = deaths - beetles * if logit > 0.0 { 1.0 } else { odds } / (1.0 + odds);
        gradient[0] += residual;
        gradient[1] += residual * dose;
        deaths * logit - beetles * (logit.max(0.0) + odds.ln_1p())
    });
    terms.sum()
}

/// Times `DRAWS` calls of `next`, and gives a table cell.
fn cost(model: Model, evaluations: &Cell<u64>, mut next: impl FnMut(&mut Vec<f64>)) -> String {
    let (before, mut states, start) = (evaluations.get(), Vec::new(), Instant::now());
    (0..DRAWS).for_each(|_| next(&mut states));
    let (seconds, evaluations) =
        (start.elapsed().as_secs_f64(), (evaluations.get() - before) as f64);
    let column = |index: usize| {
        states.iter().skip(index).step_by(model.dimension).copied().collect::<Vec<f64>>()
    };
    let fewest = (0..model.dimension)
        .map(|index| effective_draws(&column(index)))
        .fold(f64::INFINITY, f64::min);
    format!("{:.1}, {:.1} µs", evaluations / fewest, 1e6 * seconds / fewest)
}

fn ours(model: Model, block_size: usize) -> Result<String, ars::Error> {
    let (evaluations, mut rng) = (Cell::new(0), seeded(1));
    let counted = |theta: &[f64]| (evaluations.set(evaluations.get() + 1), (model.value)(theta)).1;
    let mut chain =
        ars::joint_log_density(counted).block(0..block_size).chain(&vec![0.0; model.dimension])?;
    chain.warm_up(&mut rng, WARM_UP)?;
    Ok(cost(model, &evaluations, |states| states.extend(chain.sweep(&mut rng).expect("a sweep"))))
}

struct Posterior<'a>(Model, &'a Cell<u64>);

#[derive(Debug, thiserror::Error)]
enum Never {}

impl LogpError for Never {
    fn is_recoverable(&self) -> bool {
        false
    }
}

impl HasDims for Posterior<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        [("unconstrained_parameter".to_owned(), self.0.dimension as u64)].into()
    }
}

impl CpuLogpFunc for Posterior<'_> {
    type LogpError = Never;
    type ExpandedVector = Vec<f64>;
    type FlowParameters = ();

    fn dim(&self) -> usize {
        self.0.dimension
    }

    fn logp(&mut self, position: &[f64], gradient: &mut [f64]) -> Result<f64, Never> {
        self.1.set(self.1.get() + 1);
        Ok((self.0.with_gradient)(position, gradient))
    }

    fn expand_vector<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        position: &[f64],
    ) -> Result<Vec<f64>, CpuMathError> {
        Ok(position.to_vec())
    }
}

fn nuts(model: Model, settings: impl Settings) -> String {
    let evaluations = Cell::new(0);
    let math = CpuMath::new(Posterior(model, &evaluations));
    let mut chain = settings.new_chain(0, math, &mut seeded(1)).expect("valid settings");
    // It cannot start where the gradient is zero.
    chain.set_position(&vec![0.01; model.dimension]).expect("a valid start");
    (0..WARM_UP).for_each(|_| drop(chain.draw().expect("a draw")));
    cost(model, &evaluations, |states| states.extend(chain.draw().expect("a draw").0))
}

/// The evaluations and the time of one sweep of independent normals.
fn sweep_cost(dimension: usize, block_size: usize) -> Result<String, ars::Error> {
    let h = |theta: &[f64]| -0.5 * theta.iter().map(|x| x * x).sum::<f64>();
    let (mut rng, sweeps) = (seeded(1), 50_000 / dimension);
    let mut chain = ars::joint_log_density(h).block(0..block_size).chain(&vec![0.0; dimension])?;
    chain.warm_up(&mut rng, 100)?;
    let (before, start) = (chain.stats().evaluations, Instant::now());
    (0..sweeps).try_for_each(|_| chain.sweep(&mut rng).map(drop))?;
    let evaluations = (chain.stats().evaluations - before) as f64 / sweeps as f64;
    Ok(format!("{evaluations:.0}, {:.1} µs", 1e6 * start.elapsed().as_secs_f64() / sweeps as f64))
}

fn main() -> Result<(), ars::Error> {
    let series = |name, dimension| Model {
        name,
        dimension,
        value: scaled_series,
        with_gradient: scaled_series_with_gradient,
    };
    let beetles = Model {
        name: "beetles, 2 dimensions",
        dimension: 2,
        value: beetles::log_posterior,
        with_gradient: beetles_with_gradient,
    };
    println!(
        "| | by coordinate | one block | nuts-rs, diagonal | nuts-rs, low rank |\n|---|--:|--:|--:|--:|"
    );
    for model in [beetles, series("AR(1) normal, 20", 20), series("AR(1) normal, 100", 100)] {
        let diagonal =
            nuts(model, DiagNutsSettings { num_tune: WARM_UP as u64, ..Default::default() });
        let low_rank =
            nuts(model, LowRankNutsSettings { num_tune: WARM_UP as u64, ..Default::default() });
        println!(
            "| {} | {} | {} | {diagonal} | {low_rank} |",
            model.name,
            ours(model, 0)?,
            ours(model, model.dimension)?
        );
    }
    println!("\n| Dimension | by coordinate | one block |\n|---|--:|--:|");
    for dimension in [10, 100, 1_000] {
        println!(
            "| {dimension} | {} | {} |",
            sweep_cost(dimension, 0)?,
            sweep_cost(dimension, dimension)?
        );
    }
    Ok(())
}
