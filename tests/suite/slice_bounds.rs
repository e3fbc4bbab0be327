//! Slice steps whose support changes from step to step.

use std::cell::Cell;
use std::ops::Range;

use ars::SliceTuner;
use ars_tests::checks::assert_follows;
use ars_tests::formulas::ln_sum_exp;
use ars_tests::property::cases;
use ars_tests::{Generator, seeded};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use crate::{normal_cdf, normal_h};

const INF: f64 = f64::INFINITY;

fn step(
    h: impl Fn(f64) -> f64,
    support: &Range<f64>,
    x: f64,
    tuner: &mut SliceTuner,
    rng: &mut Generator,
) -> f64 {
    let inside = |x: f64| (assert!(support.start < x && x < support.end, "{x}"), h(x)).1;
    ars::log_density(inside).support(support.clone()).slice_step(x, tuner, rng).unwrap()
}

/// A support around `x`, with each bound there or not, and near or far.
fn any_support(x: f64, rng: &mut Generator) -> Range<f64> {
    let mut room = || if rng.random() { INF } else { 10f64.powf(rng.random_range(-2.0..3.0)) };
    x - room()..x + room()
}

#[test]
fn a_fixed_tuner_steps_alike_whatever_supports_it_has_had() {
    for seed in 0..cases(200) {
        let (rng, mut tuner) = (&mut seeded(seed), SliceTuner::with_warm_up(100));
        let mean = rng.random_range(-50.0..50.0);
        let (h, mut x) = (|x: f64| normal_h(x - mean), mean);
        (0..100).for_each(|_| x = step(h, &any_support(x, rng), x, &mut tuner, rng));
        let learned = tuner;
        for turn in 0..30 {
            let support = any_support(x, rng);
            let next = step(h, &support, x, &mut tuner, &mut seeded(turn));
            assert_eq!(next, step(h, &support, x, &mut { learned }, &mut seeded(turn)), "{seed}");
            x = next;
        }
    }
}

/// Asserts that chains which start from exact draws end at such. The target has modes at 0 and at `gap`,
/// and a second coordinate picks one of the `supports`, with the `chances` of the present mode.
fn assert_invariant(gap: f64, supports: &[Range<f64>], chances: [&[f64]; 2], label: &str) {
    let chance = |x: f64, kind: usize| {
        let weights = chances[usize::from(x > 0.5 * gap)];
        weights[kind] / weights.iter().sum::<f64>()
    };
    let h = |x: f64| ln_sum_exp([normal_h(x), normal_h(x - gap)]);
    // A tuner that knows one mode alone is the most sensitive to where it is centred.
    let (mut learned, mut x, rng) = (SliceTuner::new(), 0.0, &mut seeded(1));
    (0..1_000).for_each(|_| x = step(normal_h, &supports[0], x, &mut learned, rng));
    let last_share = |seed: u64| {
        let (rng, mut tuner, last) = (&mut seeded(seed), learned, supports.len() - 1);
        let mut x = gap * f64::from(rng.random::<bool>()) + rng.sample::<f64, _>(StandardNormal);
        for _ in 0..400 {
            let mut left = rng.random::<f64>();
            let kind =
                (0..last).find(|&kind| (left -= chance(x, kind), left < 0.0).1).unwrap_or(last);
            x = step(|x| h(x) + chance(x, kind).ln(), &supports[kind], x, &mut tuner, rng);
        }
        normal_cdf(x).midpoint(normal_cdf(x - gap))
    };
    let shares: Vec<f64> = (0..1_000).into_par_iter().map(last_share).collect();
    assert_follows(&shares, |share| share, label);
}

#[test]
fn far_modes_keep_their_shares_when_they_pick_different_supports() {
    let supports = [-1e3..1e3, -1e3..INF, -2e3..INF];
    assert_invariant(60.0, &supports, [&[0.3, 0.69, 0.01], &[0.01, 0.69, 0.3]], "three supports");
}

#[test]
fn it_is_invariant_when_the_kind_of_support_changes_at_random() {
    for seed in 0..cases(4) {
        let rng = &mut seeded(seed);
        let (gap, low) = (rng.random_range(5.0..60.0), -rng.random_range(9.0..1e3));
        let high = gap + rng.random_range(9.0..1e3);
        let mut supports = [low..high, low..INF, -INF..high, -INF..INF, 2.0 * low..INF];
        supports.rotate_left(seed as usize % 5);
        let [lower, upper] =
            [(); 2].map(|()| [(); 5].map(|()| rng.random_range(0.1..1.0f64).powi(3)));
        assert_invariant(gap, &supports, [&lower, &upper], &format!("seed {seed}"));
    }
}

#[test]
fn one_step_on_another_support_leaves_later_ones_as_cheap() {
    let (calls, rng, mut tuner) = (Cell::new(0.0), &mut seeded(1), SliceTuner::new());
    let (h, mut x) = (|x: f64| (calls.set(calls.get() + 1.0), normal_h(x - 1e3)).1, 1e3);
    let mut cost = |support: Range<f64>, steps: u32| {
        (0..steps).for_each(|_| x = step(h, &support, x, &mut tuner, rng));
        calls.take() / f64::from(steps)
    };
    cost(0.0..INF, 1_000);
    let before = cost(0.0..INF, 20_000);
    for other in [0.0..2e3, -INF..INF, -INF..1.5e3] {
        let costs = [cost(other.clone(), 20_000), cost(0.0..INF, 20_000)];
        assert!(costs.iter().all(|&cost| cost < before + 0.1), "{other:?}: {costs:?}, {before}");
    }
}

/// The mean evaluations for a step, and the share of steps with over 20, for `count` ordered normals.
fn cost_of_ordered(
    count: usize,
    (mean, sd): (f64, f64),
    is_declared: bool,
    seed: u64,
) -> (f64, f64) {
    let mut x: Vec<f64> = (0..count).map(|rank| mean + sd * rank as f64 / count as f64).collect();
    let (mut tuners, rng, mut costs) =
        (vec![SliceTuner::new(); count], &mut seeded(seed), Vec::new());
    for sweep in 0..21_000 {
        for j in 0..count {
            let beside = |j: usize, none: f64| x.get(j).copied().unwrap_or(none);
            let (within, calls) =
                (beside(j.wrapping_sub(1), -INF)..beside(j + 1, INF), Cell::new(0.0));
            let h = |x: f64| {
                calls.set(calls.get() + 1.0);
                if within.contains(&x) { normal_h((x - mean) / sd) } else { -INF }
            };
            let support = if is_declared { within.clone() } else { -INF..INF };
            x[j] = step(h, &support, x[j], &mut tuners[j], rng);
            costs.extend((sweep >= 1_000).then_some(calls.get()));
        }
    }
    let (steps, dear) = (costs.len() as f64, costs.iter().filter(|&&cost| cost > 20.0).count());
    (costs.iter().sum::<f64>() / steps, dear as f64 / steps)
}

#[test]
fn declared_bounds_that_move_cost_no_more_than_a_constraint() {
    for (count, place) in [(2, (3.0, 0.15)), (2, (0.0, 1.0)), (3, (-1e4, 30.0)), (8, (3.0, 1e-3))] {
        // For a pair the costs are 3.17 and 3.27, and one run's difference has an sd of 0.05.
        let [declared, returned] = [true, false].map(|is_declared| {
            let runs = (0..8).map(|seed| cost_of_ordered(count, place, is_declared, seed));
            runs.fold((0.0, 0.0), |sum, run| (sum.0 + run.0 / 8.0, sum.1 + run.1 / 8.0))
        });
        println!("{count} at {place:?}: declared {declared:?}, by −∞ {returned:?}");
        assert!(declared.0 <= returned.0 && declared.1 < 0.003, "{count} at {place:?}");
    }
}

#[test]
fn a_tuner_whose_bounds_have_moved_is_stored_whole() {
    for seed in 0..cases(100) {
        let (rng, mut tuner, mut x) = (&mut seeded(seed), SliceTuner::with_warm_up(40), 30.0);
        let h = |x: f64| normal_h((x - 30.0) / 9.0);
        for turn in 0..80 {
            let text = serde_json::to_string(&tuner).unwrap();
            let (mut opened, support) = (serde_json::from_str(&text).unwrap(), any_support(x, rng));
            let next = step(h, &support, x, &mut tuner, &mut seeded(turn));
            assert_eq!(next, step(h, &support, x, &mut opened, &mut seeded(turn)));
            x = next;
        }
    }
}
