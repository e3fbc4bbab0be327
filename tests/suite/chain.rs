//! A chain from a joint log-density. The examples `chain` and `dugongs` test it on real posteriors.

use ars::{Chain, ChainPart, Error, joint_log_density};
use ars_tests::checks::assert_follows;
use ars_tests::effective::{effective_draws, mean_and_sd};
use ars_tests::formulas::ln_student;
use ars_tests::posteriors::{scaled_series, series_sd};
use ars_tests::{Generator, seeded};
use rand::RngExt;
use rand_distr::{Exp1, StudentT};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::normal_h;

type Joint = fn(&[f64]) -> f64;

/// Each coordinate's draws.
fn run<F: FnMut(&[f64]) -> f64>(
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
            fewest = fewest.min(effective_draws(draws));
        }
        let each = (chain.stats().evaluations - before) as f64 / fewest;
        println!("{each:.1} evaluations for an effective draw");
        assert!(each <= 125.0, "{each}");
    }
}

/// Sweeps once from each of many exact draws, with directions learned beforehand.
fn assert_invariant(
    h: Joint,
    exact: fn(&mut Generator) -> [f64; 2],
    shares: impl Fn(&[f64]) -> [f64; 2],
    metropolis: &[usize],
) {
    let bounded = |theta: &[f64]| (assert!(theta[0] > 0.0), h(theta)).1;
    let (builder, mut rng) = (joint_log_density(bounded).support(0, 0.0..).block(0..2), seeded(1));
    let mut chain = builder.metropolis(metropolis.iter().copied()).chain(&[1.0, 3.0]).unwrap();
    chain.warm_up(&mut rng, 300).unwrap();
    let (before, mut results) = (chain.stats(), Vec::new());
    for _ in 0..200_000 {
        chain.move_to(&exact(&mut rng));
        results.push(shares(chain.sweep(&mut rng).unwrap()));
    }
    assert!(
        chain.stats().draws - before.draws > 300_000,
        "a chain that stays put is invariant too"
    );
    for share in [|u: &[f64; 2]| u[0], |u: &[f64; 2]| u[1], |u: &[f64; 2]| u[0].max(u[1]).powi(2)] {
        assert_follows(&results.iter().map(share).collect::<Vec<_>>(), |u| u, "after one sweep");
    }
}

#[test]
fn a_block_with_bounds_is_invariant() {
    // Two independent exponentials, sheared. The second bound is not declared.
    let h = |t: &[f64]| {
        if t[1] > 2.0 * t[0] { -t[0] - 3.0 * (t[1] - 2.0 * t[0]) } else { f64::NEG_INFINITY }
    };
    let exact = |rng: &mut Generator| {
        let [x, gap]: [f64; 2] = [rng.sample(Exp1), rng.sample(Exp1)];
        [x, 2.0 * x + gap / 3.0]
    };
    assert_invariant(h, exact, |t| [(-t[0]).exp(), (-3.0 * (t[1] - 2.0 * t[0])).exp()], &[]);
}

#[test]
fn a_metropolis_block_with_bounds_is_invariant() {
    let h = |t: &[f64]| -t[0] + ln_student((t[1] - 3.0 * t[0]) / 0.2, 1.5);
    let exact = |rng: &mut Generator| {
        let x: f64 = rng.sample(Exp1);
        [x, 3.0 * x + 0.2 * rng.sample(StudentT::new(1.5).unwrap())]
    };
    let t = StudentsT::new(0.0, 0.2, 1.5).unwrap();
    assert_invariant(h, exact, |theta| [(-theta[0]).exp(), t.cdf(theta[1] - 3.0 * theta[0])], &[1]);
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
    let (mut chain, mut rng) = (builder.block(0..3).chain(&[low + 5e-4; 3]).unwrap(), seeded(2));
    chain.warm_up(&mut rng, 500).unwrap();
    let (mean, _) = mean_and_sd(
        &run(&mut chain, &mut rng, 20_000)[2].iter().map(|x| high - x).collect::<Vec<_>>(),
    );
    assert!((mean / 1e-5 - 1.0).abs() < 0.05, "{mean}");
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
        assert!(h(chain.state()).is_finite());
    }
}

#[test]
fn a_constraint_that_hides_a_metropolis_step_its_density_gets_a_remedy() {
    let ordered = |t: &[f64]| if t.is_sorted() { -t[1] * t[1] } else { f64::NEG_INFINITY };
    let builder = ars::joint_log_density(ordered).block([1]).metropolis([1]);
    let mut chain = builder.chain(&[77.7, 77.701, 77.702]).unwrap();
    let error = chain.sweep(&mut seeded(1)).unwrap_err();
    assert!(matches!(error, Error::NoMass { .. }), "{error:?}");
    assert!(error.to_string().contains("their difference"), "{error}");
}
