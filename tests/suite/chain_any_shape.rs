//! A chain of any shape, on whole posteriors.

use std::cell::{Cell, RefCell};
use std::f64::consts::PI;

use ars::{ChainBuilder, ChainPart, Error, joint_log_density};
use ars_tests::chains::{Joint, Outcome, Posterior, mean_and_sd, run};
use ars_tests::checks::{assert_follows, assert_share, median_over_seeds};
use ars_tests::posteriors::{
    LINE_BOX, banana, cauchys, eight_schools, narrow_regression, series, spectral_line,
    time_stamps, trend,
};
use ars_tests::{Scripted, seeded};
use rand::RngExt;
use rayon::prelude::*;

use crate::normal_h;

fn sample(posterior: &Posterior, seed: u64, sweeps: usize) -> Outcome {
    let outcome = posterior.sample(ChainBuilder::any_shape, seed, sweeps);
    posterior.assert_right(&outcome);
    outcome
}

#[test]
fn posteriors_are_right_and_cheap() {
    // The most evaluations for an effective draw, and for the warm-up.
    let rows = [
        (trend(), 5.0, 30_000),
        (spectral_line(), 5.0, 30_000),
        (eight_schools(), 20.0, 60_000),
        (cauchys(), 10.0, 35_000),
        (series(20), 10.0, 120_000),
    ];
    rows.par_iter().for_each(|(posterior, limit, warm_up_limit)| {
        for seed in 0..5 {
            let (outcome, name) = (sample(posterior, seed, 20_000), &posterior.name);
            println!("{name}: {:.1} each, after {}", outcome.cost(), outcome.warm_up);
            assert!(outcome.cost() <= *limit && outcome.warm_up <= *warm_up_limit, "{name}");
        }
    });
}

#[test]
fn heavy_tails_get_their_share_as_any_shape_and_in_a_metropolis_block() {
    let posterior = cauchys();
    let in_a_block = posterior.sample(|builder| builder.block(0..5).metropolis([0]), 1, 200_000);
    for outcome in [sample(&posterior, 1, 200_000), in_a_block] {
        // Draws this far apart are all but independent.
        let draws: Vec<f64> = outcome.draws.iter().flatten().copied().step_by(10).collect();
        assert_follows(&draws, |x| 0.5 + x.atan() / PI, "Cauchys");
        let far = draws.iter().filter(|x| x.abs() > 63.657).count();
        assert_share(far, draws.len(), 0.01, "beyond the 1% points");
    }
}

#[test]
fn a_warm_up_cannot_stick() {
    let (regression, line) = (narrow_regression(), spectral_line());
    // Their ways in are 1e11 and 1e12 sds long, and what is learned on the way is of no use.
    let [stamp, other_stamp] = [1, 4].map(|index| {
        let mut stamp = time_stamps().nth(index).unwrap();
        stamp.start = vec![0.0; 4];
        stamp
    });
    (0..200).into_par_iter().for_each(|seed| {
        let (mut line, mut rng) = (line.clone(), seeded(seed + 1_000));
        line.start = LINE_BOX.map(|(low, high)| rng.random_range(low..high)).to_vec();
        // The worst cost in 2,500 seeds or more of each was 12.1. A stuck chain's is mostly far more.
        for posterior in [&regression, &line, &stamp, &other_stamp] {
            let cost = sample(posterior, seed, 1_000).cost();
            assert!(cost < 20.0, "{}, {seed}: {cost}", posterior.name);
        }
    });
}

#[test]
fn one_coordinates_offset_or_scale_does_not_stop_the_others_learning() {
    for posterior in time_stamps() {
        let cost = sample(&posterior, 1, 5_000).cost();
        assert!(cost < 5.0, "{}: {cost}", posterior.name);
    }
}

#[test]
fn declared_bounds_do_not_bend_a_ridge() {
    // The intercept is near -30, and its log or logit would be far from straight in the slope.
    let mut posterior = trend();
    posterior.start[0] = -1.0;
    for (low, high) in [(f64::NEG_INFINITY, 20.0), (-100.0, 100.0), (-1e20, 1e20), (f64::MIN, 1e9)]
    {
        let outcome =
            posterior.sample(|builder| builder.support(0, low..high).any_shape(), 1, 5_000);
        posterior.assert_right(&outcome);
        assert!(outcome.cost() < 5.0, "{low}..{high}: {}", outcome.cost());
    }
}

#[test]
fn with_little_or_no_warm_up_it_is_slow_but_right() {
    for posterior in [eight_schools(), spectral_line()] {
        for sweeps in [0, 1, 30] {
            let (builder, mut rng) = (posterior.builder().any_shape(), seeded(2));
            let mut chain = builder.chain(&posterior.start).unwrap();
            chain.warm_up(&mut rng, sweeps).unwrap();
            run(&mut chain, &mut rng, 500);
            let draws = run(&mut chain, &mut rng, 10_000);
            posterior.assert_right(&Outcome { draws, warm_up: 0, evaluations: 0 });
        }
    }
}

#[test]
fn a_warm_up_is_bounded_by_its_argument() {
    // Over 400 seeds the short ones took at most 65, 25 and 17 evaluations for each update. The long
    // one took 5.7, 16.4, 6.4 and 5.2, over 20 to 200 seeds.
    for (posterior, long) in [(cauchys(), 7), (banana(), 30), (trend(), 9), (series(40), 6)] {
        for (sweeps, each) in [(0, 0), (1, 200), (10, 35), (100, 25), (2_000, long)] {
            let mut chain = posterior.builder().any_shape().chain(&posterior.start).unwrap();
            chain.warm_up(&mut seeded(3), sweeps).unwrap();
            let (stats, updates) = (chain.stats(), (sweeps * posterior.start.len()) as u64);
            assert_eq!(stats.proposals, updates);
            assert!(stats.evaluations <= each * updates, "{}, {sweeps}: {stats:?}", posterior.name);
        }
    }
}

#[test]
fn a_chain_that_has_not_mixed_has_few_effective_draws() {
    // About one seed in a hundred is over each limit.
    let curved =
        median_over_seeds(|seed| banana().sample(ChainBuilder::any_shape, seed, 20_000).fewest());
    let narrow = median_over_seeds(|seed| {
        trend().sample(|builder| builder.metropolis([2]), seed, 2_000).fewest()
    });
    assert!(curved < 300.0 && narrow < 15.0, "{curved}, {narrow}");
}

#[test]
fn a_target_that_changes_between_sweeps_is_followed() {
    // A Gibbs loop on a standard normal pair with correlation 0.8, of which the chain has one.
    let (other, mut rng) = (Cell::new(0.0), seeded(4));
    let h = |t: &[f64]| normal_h((t[0] - 0.8 * other.get()) / 0.6);
    for builder in
        [joint_log_density(h).any_shape(), joint_log_density(h).block([0]).metropolis([0])]
    {
        let mut chain = builder.chain(&[0.0]).unwrap();
        chain.warm_up(&mut rng, 200).unwrap();
        let draws = (0..100_000).map(|_| {
            let x = chain.sweep(&mut rng).unwrap()[0];
            other.set(0.8 * x + 0.6 * rng.sample::<f64, _>(rand_distr::StandardNormal));
            x
        });
        let (mean, sd) = mean_and_sd(&draws.collect::<Vec<_>>());
        assert!(mean.abs() < 0.04 && (sd - 1.0).abs() < 0.025, "{mean}, {sd}");
    }
}

#[test]
fn one_change_of_the_target_is_noticed_within_16_sweeps() {
    for seed in 0..200 {
        let (precision, places, mut rng) = (Cell::new(1.0), RefCell::new(Vec::new()), seeded(seed));
        // The change moves every value by more than rounding noise could.
        let value = |x: f64| precision.get() * (normal_h(x) - 0.01);
        let h = |t: &[f64]| (places.borrow_mut().push(t[0]), value(t[0])).1;
        let mut chain = joint_log_density(h).any_shape().chain(&[0.0]).unwrap();
        chain.warm_up(&mut rng, 100).unwrap();
        // A chain that has noticed evaluates its state afresh in each sweep.
        let mut is_afresh = |_: &u64| {
            let before = (chain.state()[0], places.borrow_mut().clear()).0;
            chain.sweep(&mut rng).unwrap();
            places.borrow().contains(&before)
        };
        assert!((0..20 + seed).filter(&mut is_afresh).count() < 4, "{seed}");
        precision.set(1.5);
        (0..15).filter(&mut is_afresh).for_each(drop);
        assert_eq!((0..5).filter(&mut is_afresh).count(), 5, "{seed}");
    }
}

fn outcome(h: Joint, support: (f64, f64)) -> Result<Vec<f64>, Error> {
    let builder = joint_log_density(|t: &[f64]| normal_h(t[0]) + h(&t[1..])).any_shape();
    let (mut chain, mut rng) =
        (builder.support(1, support.0..support.1).chain(&[0.5; 2])?, seeded(5));
    chain.warm_up(&mut rng, 1_000)?;
    let draws = (0..20_000).map(|_| chain.sweep(&mut rng).map(|theta| theta[1])).collect();
    assert!(h(&chain.state()[1..]).is_finite());
    draws
}

const OPEN: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

#[test]
fn an_odd_value_is_an_error_only_beside_mass() {
    let (mean, sd) = mean_and_sd(&outcome(|t| 3.0 * t[0].ln() - t[0], OPEN).unwrap());
    assert!((mean - 4.0).abs() < 0.1 && (sd - 2.0).abs() < 0.1, "{mean}, {sd}");
    let beside_mass: [Joint; 2] =
        [|t| -t[0].sqrt().powi(2), |t| if t[0] > 2.0 { f64::INFINITY } else { normal_h(t[0]) }];
    for h in beside_mass {
        let error = outcome(h, OPEN).unwrap_err();
        assert!(matches!(error, Error::InvalidDensity { .. }), "{error}");
    }
}

#[test]
fn an_improper_target_is_refused_and_a_barely_proper_one_is_not() {
    let improper: [(Joint, _); 6] = [
        (|_| 0.0, OPEN),
        (|t| t[0], OPEN),
        (|t| -t[0].abs().ln_1p(), OPEN),
        (|t| -t[0].ln() - t[0], POSITIVE),
        (|t| -1.0 / t[0], POSITIVE),
        (|t| -(1.0 - t[0]).ln(), (0.0, 1.0)),
    ];
    for (row, (h, support)) in improper.into_iter().enumerate() {
        let error = outcome(h, support).map(drop).unwrap_err();
        let part = Some(ChainPart::Coordinate(1));
        assert!(matches!(error, Error::Improper { part: at, .. } if at == part), "{row}: {error}");
    }
    for seed in 0..5 {
        let level = |t: &[f64]| normal_h(0.3 * t[0] + 1.7 * t[1]);
        let mut chain = joint_log_density(level).any_shape().chain(&[0.0; 2]).unwrap();
        let outcome = chain.warm_up(&mut seeded(seed), 20_000);
        assert!(matches!(outcome, Err(Error::Improper { .. })), "{outcome:?}");
    }
    type Distance = fn(f64) -> f64;
    // Each is a power law in a distance, and the share of the mass at under 1e-6 is known.
    let proper: [(Joint, _, Distance, f64); 3] = [
        (|t| -0.95 * t[0].ln(), (0.0, 1.0), |x| x, 0.05),
        (|t| -0.7 * (1.0 - t[0]).ln(), (0.0, 1.0), |x| 1.0 - x, 0.3),
        (|t| -1.1 * t[0].ln_1p(), POSITIVE, |x| 1.0 / (1.0 + x), 0.1),
    ];
    for (h, support, distance, power) in proper {
        let draws: Vec<f64> = outcome(h, support).unwrap().into_iter().step_by(5).collect();
        let near = draws.iter().filter(|&&x| distance(x) < 1e-6).count();
        assert_share(near, draws.len(), 1e-6f64.powf(power), "a power law");
    }
}

#[test]
fn degenerate_targets_and_generators_end() {
    // All the mass is at the start.
    let atom = |t: &[f64]| if t == [1.0, 0.0] { 0.0 } else { f64::NEG_INFINITY };
    let mut chain = joint_log_density(atom).any_shape().chain(&[1.0, 0.0]).unwrap();
    chain.warm_up(&mut seeded(6), 100).unwrap();
    assert_eq!(chain.sweep(&mut seeded(6)).unwrap(), [1.0, 0.0]);

    for word in [0, u64::MAX] {
        let posterior = trend();
        let mut chain = posterior.builder().any_shape().chain(&posterior.start).unwrap();
        chain.warm_up(&mut Scripted(vec![word; 100_000], seeded(6)), 100).unwrap();
        assert!((posterior.h)(chain.state()).is_finite());
    }
}

#[test]
fn any_shape_replaces_other_settings_and_allocates_nothing() {
    let posterior = eight_schools();
    let plain = posterior.sample(ChainBuilder::any_shape, 7, 10);
    let mixed = posterior.sample(|builder| builder.block(0..3).any_shape().metropolis([9]), 7, 10);
    assert_eq!(plain.draws, mixed.draws);
    let large = joint_log_density(|_| 0.0).any_shape().chain(&[0.0; 4_097]);
    assert!(matches!(large, Err(Error::InvalidParameter { .. })));

    let (mut chain, mut rng) =
        (posterior.builder().any_shape().chain(&posterior.start).unwrap(), seeded(7));
    chain.warm_up(&mut rng, 300).unwrap();
    let sweeps = || (0..2_000).for_each(|_| _ = chain.sweep(&mut rng).unwrap());
    assert_eq!(allocation_counter::measure(sweeps).count_total, 0);
}
