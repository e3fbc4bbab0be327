//! Prints what one effective draw of the worst coordinate costs, beside nuts-rs, and what a sweep
//! costs as the dimension grows.

use std::cell::Cell;
use std::collections::HashMap;
use std::time::Instant;

use ars::ChainBuilder;
use ars_tests::chains::{Model, Outcome, Posterior, WARM_UP, run};
use ars_tests::posteriors::{
    banana, cauchys, eight_schools, scaled_series_with_gradient, series, spectral_line, trend,
};
use ars_tests::seeded;
use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError,
    LowRankNutsSettings, Settings,
};

#[allow(dead_code, reason = "only the model is used")]
#[path = "../../../crates/ars/examples/chain.rs"]
mod beetles;

const DRAWS: usize = 20_000;
const SEEDS: u64 = 5;

/// Gives the log-density, and sets its gradient.
type WithGradient<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> f64;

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

/// The median over the seeds of the evaluations for one effective draw, and of its microseconds.
/// `timed` gives an outcome, and the seconds that its draws took.
fn medians(timed: impl Fn(u64) -> (Outcome, f64)) -> [String; 2] {
    let costs = (0..SEEDS).map(timed).map(|(outcome, seconds)| {
        [outcome.evaluations as f64, 1e6 * seconds].map(|total| total / outcome.fewest())
    });
    let mut costs: Vec<[f64; 2]> = costs.collect();
    [0, 1].map(|at| {
        costs.sort_by(|a, b| a[at].total_cmp(&b[at]));
        format!("{:.1}", costs[costs.len() / 2][at])
    })
}

fn ours<'a>(
    posterior: &'a Posterior,
    settings: impl Fn(ChainBuilder<Model<'a>>) -> ChainBuilder<Model<'a>>,
) -> [String; 2] {
    medians(|seed| {
        let mut chain = settings(posterior.builder()).chain(&posterior.start).expect("a start");
        let mut rng = seeded(seed);
        chain.warm_up(&mut rng, WARM_UP).expect("a warm-up");
        let (warm_up, start) = (chain.stats().evaluations, Instant::now());
        let draws = run(&mut chain, &mut rng, DRAWS);
        let evaluations = chain.stats().evaluations - warm_up;
        (Outcome { draws, warm_up, evaluations }, start.elapsed().as_secs_f64())
    })
}

struct Counted<'a> {
    dimension: usize,
    with_gradient: WithGradient<'a>,
    evaluations: &'a Cell<u64>,
}

#[derive(Debug, thiserror::Error)]
enum Never {}

impl LogpError for Never {
    fn is_recoverable(&self) -> bool {
        false
    }
}

impl HasDims for Counted<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        [("unconstrained_parameter".to_owned(), self.dimension as u64)].into()
    }
}

impl CpuLogpFunc for Counted<'_> {
    type LogpError = Never;
    type ExpandedVector = Vec<f64>;
    type FlowParameters = ();

    fn dim(&self) -> usize {
        self.dimension
    }

    fn logp(&mut self, position: &[f64], gradient: &mut [f64]) -> Result<f64, Never> {
        self.evaluations.set(self.evaluations.get() + 1);
        Ok((self.with_gradient)(position, gradient))
    }

    fn expand_vector<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        position: &[f64],
    ) -> Result<Vec<f64>, CpuMathError> {
        Ok(position.to_vec())
    }
}

fn nuts(with_gradient: WithGradient<'_>, start: &[f64], settings: impl Settings) -> [String; 2] {
    medians(|seed| {
        let evaluations = &Cell::new(0);
        let math = CpuMath::new(Counted { dimension: start.len(), with_gradient, evaluations });
        let mut chain = settings.new_chain(0, math, &mut seeded(seed)).expect("valid settings");
        chain.set_position(start).expect("a valid start");
        (0..WARM_UP).for_each(|_| drop(chain.draw().expect("a draw")));
        let (warm_up, mut draws) = (evaluations.take(), vec![Vec::new(); start.len()]);
        let start = Instant::now();
        for _ in 0..DRAWS {
            let position = chain.draw().expect("a draw").0;
            draws.iter_mut().zip(position).for_each(|(draws, x)| draws.push(x));
        }
        (Outcome { draws, warm_up, evaluations: evaluations.get() }, start.elapsed().as_secs_f64())
    })
}

/// With a diagonal metric, and with a low-rank one.
fn both_nuts(with_gradient: WithGradient<'_>, start: &[f64]) -> [[String; 2]; 2] {
    let num_tune = WARM_UP as u64;
    [
        nuts(with_gradient, start, DiagNutsSettings { num_tune, ..Default::default() }),
        nuts(with_gradient, start, LowRankNutsSettings { num_tune, ..Default::default() }),
    ]
}

fn log_concave_row(posterior: &Posterior, with_gradient: WithGradient<'_>) {
    let size = posterior.start.len();
    // nuts-rs cannot start where the gradient is zero.
    let [diagonal, low_rank] = both_nuts(with_gradient, &vec![0.01; size]);
    let cells = [
        ours(posterior, |builder| builder),
        ours(posterior, |builder| builder.block(0..size)),
        ours(posterior, ChainBuilder::any_shape),
        diagonal,
        low_rank,
    ];
    let cells = cells.map(|[evaluations, time]| format!("{evaluations} in {time} µs"));
    println!("| {} | {} |", posterior.name, cells.join(" | "));
}

/// Here nuts-rs gets the log of a positive coordinate, a start in the mass, and a gradient by
/// differences that counts as one evaluation. So its times would mean nothing.
fn any_shape_row(posterior: &Posterior) {
    let unbound = |position: &[f64]| {
        let mut theta = position.to_vec();
        posterior.positive.iter().for_each(|&index| theta[index] = theta[index].exp());
        (posterior.h)(&theta) + posterior.positive.map_or(0.0, |index| position[index])
    };
    let with_gradient = |position: &[f64], gradient: &mut [f64]| {
        for (index, slope) in gradient.iter_mut().enumerate() {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let mut moved = position.to_vec();
                moved[index] += step;
                unbound(&moved)
            });
            *slope = (above - below) / 2e-5;
        }
        unbound(position)
    };
    let first = posterior.sample(ChainBuilder::any_shape, 0, 1);
    let mut start = first.draws.concat();
    posterior.positive.iter().for_each(|&index| start[index] = start[index].ln());
    let [[diagonal, _], [low_rank, _]] = both_nuts(&with_gradient, &start);
    let [each, _] = ours(posterior, ChainBuilder::any_shape);
    println!("| {} | {each} | {} | {diagonal} | {low_rank} |", posterior.name, first.warm_up);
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
    println!("| | `any_shape` | Its warm-up | nuts-rs, diagonal | nuts-rs, low rank |");
    println!("|---|--:|--:|--:|--:|");
    for posterior in [trend(), spectral_line(), eight_schools(), cauchys(), series(20), banana()] {
        any_shape_row(&posterior);
    }
    println!(
        "\n| | by coordinate | one block | `any_shape` | nuts-rs, diagonal | nuts-rs, low rank |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    let beetles = Posterior::new("beetles, 2 dimensions", beetles::log_posterior, &[0.0; 2]);
    log_concave_row(&beetles, &beetles_with_gradient);
    for size in [20, 100] {
        log_concave_row(&series(size), &scaled_series_with_gradient);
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
