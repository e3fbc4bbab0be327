//! A chain of exact coordinates and log-concave blocks. The examples `chain` and `dugongs` test it on
//! real posteriors.

use ars::{ChainPart, Error, effective_draws, joint_log_density};
use ars_tests::chains::{Joint, mean_and_sd, run};
use ars_tests::formulas::ln_student;
use ars_tests::posteriors::{narrow_regression, scaled_series, series_sd, time_stamps};
use ars_tests::seeded;
use rayon::prelude::*;

use crate::normal_h;

#[test]
fn a_badly_scaled_normal_in_20_dimensions_is_right_and_cheap() {
    for seed in 0..3 {
        let mut rng = seeded(seed);
        let mut chain = joint_log_density(scaled_series).block(0..20).chain(&[0.0; 20]).unwrap();
        chain.warm_up(&mut rng, 1_000).unwrap();
        let before = chain.stats().evaluations;
        let mut fewest = f64::INFINITY;
        for (index, draws) in run(&mut chain, &mut rng, 10_000).iter().enumerate() {
            let (mean, sd) = mean_and_sd(draws);
            assert!(
                (mean / series_sd(index)).abs() < 0.05
                    && (sd / series_sd(index) - 1.0).abs() < 0.035
            );
            fewest = fewest.min(effective_draws(draws).unwrap());
        }
        let each = (chain.stats().evaluations - before) as f64 / fewest;
        println!("{each:.1} evaluations for an effective draw");
        assert!(each <= 125.0, "{each}");
    }
}

#[test]
fn a_warm_up_cannot_stick() {
    let posterior = narrow_regression();
    (0..200).into_par_iter().for_each(|seed| {
        let outcome = posterior.sample(|builder| builder.block(0..5), seed, 2_000);
        posterior.assert_right(&outcome);
        assert!(outcome.cost() < 40.0, "{seed}: {}", outcome.cost());
    });
}

#[test]
fn one_coordinates_offset_or_scale_does_not_stop_the_others_learning() {
    for posterior in time_stamps() {
        let outcome = posterior.sample(|builder| builder.block(0..4), 1, 5_000);
        posterior.assert_right(&outcome);
        assert!(outcome.cost() < 25.0, "{}: {}", posterior.name, outcome.cost());
    }
}

#[test]
fn the_closure_is_never_called_outside_bounds_that_the_mass_presses_against() {
    let (low, high) = (1e6, 1e6 + 1e-3);
    let h = |t: &[f64]| {
        assert!(t.iter().all(|&x| low < x && x < high), "{t:?}");
        -1e5 * (t[0] - low) + 1e5 * (t[2] - high) + normal_h(1e4 * (t[1] - t[0] - 1e-4))
    };
    let builder =
        (0..3).fold(joint_log_density(h), |builder, index| builder.support(index, low..high));
    for builder in [builder.clone().block(0..3), builder.any_shape()] {
        let (mut chain, mut rng) = (builder.chain(&[low + 5e-4; 3]).unwrap(), seeded(2));
        chain.warm_up(&mut rng, 500).unwrap();
        let (mean, _) = mean_and_sd(
            &run(&mut chain, &mut rng, 20_000)[2].iter().map(|x| high - x).collect::<Vec<_>>(),
        );
        assert!((mean / 1e-5 - 1.0).abs() < 0.05, "{mean}");
    }
}

#[test]
fn a_short_warm_up_or_a_large_block_leaves_the_chain_right() {
    for (size, sweeps) in [(3, 0), (3, 1), (3, 21), (60, 25), (60, 100)] {
        let h = |t: &[f64]| t.iter().map(|x| normal_h(x - 50.0)).sum();
        let (mut chain, mut rng) =
            (joint_log_density(h).block(0..size).chain(&vec![0.0; size]).unwrap(), seeded(3));
        chain.warm_up(&mut rng, sweeps).unwrap();
        for draws in run(&mut chain, &mut rng, 3_000) {
            let (mean, sd) = mean_and_sd(&draws);
            assert!(
                (mean - 50.0).abs() < 0.12 && (sd - 1.0).abs() < 0.08,
                "{size}, {sweeps}: {mean}, {sd}"
            );
        }
    }
}

#[test]
fn a_warm_sweep_allocates_nothing() {
    let builder =
        joint_log_density(scaled_series).block(0..4).block(4..7).metropolis([5]).support(8, -1.0..);
    let (mut chain, mut rng) = (builder.chain(&[0.0; 10]).unwrap(), seeded(4));
    chain.warm_up(&mut rng, 1_000).unwrap();
    let allocations =
        allocation_counter::measure(|| (0..2_000).for_each(|_| _ = chain.sweep(&mut rng).unwrap()));
    assert!(allocations.count_total < 20, "{allocations:?}");
}

#[test]
fn bad_settings_are_refused() {
    let new =
        || joint_log_density(|t: &[f64]| if t[0] < 5.0 { -t[0].sqrt() } else { f64::NEG_INFINITY });
    let named = [
        new().block([0, 2]),
        new().support(2, 0.0..),
        new().metropolis([7]),
        new().block(0..),
        new().block(0..2).block([1]),
        new().block([0, 0]),
    ];
    for (builder, expected) in
        named.into_iter().zip(["block", "support", "metropolis", "block", "block", "block"])
    {
        let error = builder.chain(&[1.0, 1.0]).unwrap_err();
        assert!(
            matches!(error, Error::InvalidParameter { name, .. } if name == expected),
            "{error}"
        );
    }
    assert!(matches!(new().chain(&[]), Err(Error::InvalidParameter { .. })));
    assert!(matches!(new().chain(&[6.0]), Err(Error::InvalidStart { .. })));
    assert!(matches!(new().chain(&[-1.0]), Err(Error::InvalidDensity { .. })));
    assert!(matches!(new().support(0, 2.0..1.0).chain(&[1.0]), Err(Error::InvalidSupport { .. })));
    let outside = new().support(1, 0.0..).chain(&[1.0, 0.0]);
    assert!(matches!(
        outside,
        Err(Error::InvalidStart { part: Some(ChainPart::Coordinate(1)), .. })
    ));
}

#[test]
fn an_error_names_its_part_and_leaves_a_valid_state() {
    let heavy = |t: &[f64]| normal_h(t[0]) + ln_student(t[1], 1.0);
    // Normal in each coordinate, but not jointly log-concave.
    let crossed = |t: &[f64]| normal_h(t[0] * t[1]) + normal_h(t[0] - 4.0) + normal_h(t[1] - 4.0);
    let rows: [(Joint, _, _, _); 2] = [
        (heavy, 0..0, ChainPart::Coordinate(1), ["in coordinate 1", "metropolis"]),
        (crossed, 0..2, ChainPart::Block(0), ["in block 0", "jointly log-concave"]),
    ];
    for (h, block, expected, words) in rows {
        let mut chain = joint_log_density(h).block(block).chain(&[0.0; 2]).unwrap();
        let error = chain.warm_up(&mut seeded(5), 20_000).unwrap_err();
        assert!(
            matches!(error, Error::NotLogConcave { part, .. } if part == Some(expected)),
            "{error}"
        );
        assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
        let remedy = error.to_string().split("; ").nth(1).unwrap().to_owned();
        assert!(remedy.contains("any_shape"), "{error}");
        assert!(h(chain.state()).is_finite());
    }
}

#[test]
fn a_constraint_that_hides_a_metropolis_step_its_density_gets_a_remedy() {
    let tied =
        |t: &[f64]| if (t[0] - t[1]).abs() < 0.01 { -t[1] * t[1] } else { f64::NEG_INFINITY };
    let builder = ars::joint_log_density(tied).metropolis([0, 1]);
    let mut chain = builder.chain(&[77.7, 77.701]).unwrap();
    let error = chain.sweep(&mut seeded(1)).unwrap_err();
    assert!(matches!(error, Error::NoMass { .. }), "{error:?}");
    assert!(["any_shape", "their difference"].iter().all(|word| error.to_string().contains(word)));
}
