//! Whatever a sampler can draw, the slice step and a chain can too, or their error's advice works.

use std::ops::Range;

use ars::{Error, SliceTuner, WarmStart};
use ars_tests::checks::follows;
use ars_tests::families::{self, Member};
use ars_tests::guarded::{self, Kind};
use ars_tests::property::cases;
use ars_tests::random_target::RandomTarget;
use ars_tests::{catalogue, noisy, seeded, shapes};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use statrs::function::erf::erfc;

use crate::guarded::{repeat, says};

const INF: f64 = f64::INFINITY;

/// The values of slice steps and of a chain of any shape, after their warm-ups.
fn by_both(
    h: impl Fn(f64) -> f64,
    support: &Range<f64>,
    start: f64,
    count: usize,
) -> [Result<Vec<f64>, Error>; 2] {
    let (mut tuner, mut x, rng) = (SliceTuner::new(), start, &mut seeded(start.to_bits()));
    let builder = || ars::log_density(&h).support(support.clone());
    let steps = repeat(1_000 + count, || {
        builder().slice_step(x, &mut tuner, rng).inspect(|&next| x = next)
    });
    let joint = ars::joint_log_density(|theta| h(theta[0])).support(0, support.clone());
    let sweeps = joint.any_shape().chain(&[start]).and_then(|mut chain| {
        chain.warm_up(rng, 500)?;
        repeat(count, || chain.sweep(rng).map(|state| state[0]))
    });
    [steps.map(|steps| steps[1_000..].to_vec()), sweeps]
}

/// Asserts that both follow what a sampler finds, in long runs from this `start`.
fn assert_agree(h: impl Fn(f64) -> f64, support: Range<f64>, start: f64, label: &str) {
    let sampler = ars::log_density(&h).support(support.clone()).any_shape().build();
    let integral = sampler.and_then(|mut sampler| sampler.integrate()).expect(label);
    for (entry, values) in by_both(&h, &support, start, 30_000).into_iter().enumerate() {
        let values = values.unwrap_or_else(|error| panic!("{label}, {entry}: {error}"));
        let thinned: Vec<f64> = values.into_iter().step_by(30).collect();
        assert!(follows(&thinned, |x| integral.cdf(x)), "{label}, {entry}");
    }
}

/// The errors of both from a sampler's draw, except those that advise the log where floats end.
fn refusals(
    h: impl Fn(f64) -> f64,
    support: &Range<f64>,
    starts: &[f64],
    label: String,
) -> Vec<String> {
    let builder = ars::log_density(&h).support(support.clone()).start(starts.iter().copied());
    let draws = builder.any_shape().build().and_then(|mut s| s.sample_n(&mut seeded(1), 9));
    let Some(start) = draws.unwrap_or_default().into_iter().find(|&x| h(x).is_finite()) else {
        return Vec::new();
    };
    let errors = by_both(&h, support, start, 3_000).into_iter().filter_map(Result::err);
    let errors = errors.filter(|error| !says(error, "than floats can hold"));
    errors.map(|error| format!("{label}: {error}\n")).collect()
}

#[test]
fn neither_refuses_a_target_that_a_sampler_draws() {
    let random = (0..cases(12)).into_par_iter().flat_map_iter(|seed| {
        let mut all = Vec::new();
        for family in 0..families::FAMILIES.len() {
            if let (Member::Density(target), true) = (families::member(family, seed), seed % 6 == 0)
            {
                all.extend(refusals(
                    target.h,
                    &target.support,
                    &[],
                    format!("family {family}, {seed}"),
                ));
            }
            let target = noisy::member(family, seed);
            all.extend(refusals(
                target.typed,
                &target.support,
                &[],
                format!("noisy {family}, {seed}"),
            ));
        }
        for kind in
            [Kind::FarStaircase, Kind::NoZeros, Kind::Floor, Kind::Constraint, Kind::SoftWall]
        {
            let target = guarded::member(kind, seed);
            all.extend(refusals(target.typed, &target.support, &[], format!("{kind:?}, {seed}")));
        }
        for target in
            (10 * seed..10 * seed + 10).map(|seed| RandomTarget::from_seed(ars_tests::mixed(seed)))
        {
            let label = format!("random {}", target.seed);
            all.extend(refusals(|x| target.h(x), &target.support, &target.starts, label));
        }
        all
    });
    let mut all: Vec<String> = random.collect();
    for shape in shapes::all() {
        all.extend(refusals(&shape.h, &shape.support, &shape.starts, shape.name.into()));
    }
    for case in catalogue::all() {
        all.extend(refusals(&case.h, &case.support, &case.starts, case.name.clone()));
    }
    assert!(all.is_empty(), "{}", all.concat());
}

#[test]
fn data_in_short_floats_far_from_zero() {
    (0..cases(6)).into_par_iter().for_each(|seed| {
        let rng = &mut seeded(seed);
        let centre = [60.0, -20.0, 150.0][seed as usize % 3] * rng.random_range(0.9..1.1f32);
        let data: Vec<f32> =
            (0..100).map(|_| centre + rng.sample::<f32, _>(StandardNormal)).collect();
        let h = |m: f64| f64::from(-data.iter().map(|d| (d - m as f32).powi(2)).sum::<f32>() / 2.0);
        for start in [0.0, f64::from(centre)] {
            assert_agree(h, -INF..INF, start, &format!("near {centre} from {start}"));
        }
    });
}

#[test]
fn a_nan_among_the_subnormals_or_beyond_a_zero_is_passed_over() {
    assert_agree(|x| 0.0 * (0.01 * x).ln() - 0.99 * x.ln() - x, 0.0..INF, 1.0, "a steep pole");
    assert_agree(|x| 0.5 * x.ln() - x, -INF..INF, 1.0, "a gamma with no bound");
}

/// A probit likelihood as people type it, which is NaN where some p rounds to the y that it has.
fn probit(data: &[([f64; 3], f64)], slopes: &[f64]) -> f64 {
    let term = |(x, y): &([f64; 3], f64)| {
        let p = 0.5 * erfc(-x.iter().zip(slopes).map(|(x, b)| x * b).sum::<f64>() / 2f64.sqrt());
        y * p.ln() + (1.0 - y) * (1.0 - p).ln()
    };
    data.iter().map(term).sum::<f64>() - slopes.iter().map(|b| b * b).sum::<f64>() / 200.0
}

fn probit_data(size: usize, slopes: &[f64], seed: u64) -> Vec<([f64; 3], f64)> {
    let rng = &mut seeded(seed);
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    let row = |_| {
        let x = [(); 3].map(|()| normal());
        (x, f64::from(x.iter().zip(slopes).map(|(x, b)| x * b).sum::<f64>() > normal()))
    };
    (0..size).map(row).collect()
}

#[test]
fn a_nan_where_next_to_no_mass_is_ends_no_run() {
    let count = cases(24);
    let is_tried = |&seed: &u64| {
        let data = probit_data(40, &[1.0], seed);
        let h = |b: f64| probit(&data, &[b]);
        // Only a NaN that steps come upon tests anything.
        let is_near = ars::log_density(h).any_shape().build().is_ok_and(|mut sampler| {
            let far = sampler.integrate().unwrap().quantile(1.0 - 1e-9);
            h(1.5 * far).is_nan()
        });
        is_near.then(|| assert_agree(h, -INF..INF, 0.0, &format!("seed {seed}"))).is_some()
    };
    let tried = (0..count).into_par_iter().filter(is_tried).count() as u64;
    println!("{tried} of {count}");
    assert!(tried > 0);
}

#[test]
fn a_nan_that_cuts_off_mass_is_still_refused() {
    for edge in [-1.0, 2.0, 4.0] {
        let h = |x: f64| if x < edge { -0.5 * x * x } else { f64::NAN };
        for outcome in by_both(h, &(-INF..INF), -2.0, 30_000) {
            assert!(matches!(outcome, Err(Error::InvalidDensity { .. })), "{edge}");
        }
    }
}

#[test]
fn mass_that_floats_cannot_hold_is_told_to_be_sampled_in_logs() {
    type Form = fn(f64) -> f64;
    // Each has its log-density, support, that of the log of the distance, and that log's CDF.
    let poles: [(Form, Range<f64>, Form, Form); 2] = [
        (
            |x| -0.999 * x.ln() - 0.001 * x,
            0.0..INF,
            |u| 0.001 * (u - u.exp()),
            |u| (0.001 * (u - 6.33)).exp().min(1.0),
        ),
        (
            |x| -0.9 * (1.0 - x).ln(),
            0.0..1.0,
            |u| if u < 0.0 { 0.1 * u } else { -INF },
            |u| (0.1 * u).exp(),
        ),
    ];
    for (h, support, in_logs, cdf) in poles {
        for error in by_both(h, &support, 0.5, 3_000).map(Result::unwrap_err) {
            assert!(says(&error, "sample the log") && !says(&error, "proper"), "{error}");
        }
        for values in by_both(in_logs, &(-INF..INF), -1.0, 20_000) {
            assert!(follows(&values.unwrap().into_iter().step_by(20).collect::<Vec<_>>(), cdf));
        }
    }
}

#[test]
fn a_current_value_that_stands_for_no_density_is_an_invalid_start() {
    let h = |x: f64| if (1e-3..2e-3).contains(&x) { -x } else { -1e300 };
    for (support, steps) in [(-INF..INF, 0), (0.0..INF, 1_000), (-1e9..1e9, 0), (-1e9..1e9, 1_000)]
    {
        let (mut tuner, rng) = (SliceTuner::with_warm_up(steps), &mut seeded(1));
        let outcome = ars::log_density(h).support(support).slice_step(5.0, &mut tuner, rng);
        assert!(matches!(outcome, Err(Error::InvalidStart { .. })), "{outcome:?}");
    }
    // As low a value on a wall is climbed.
    let [steps, _] = by_both(|x| -x - (-x).exp(), &(-INF..INF), -600.0, 10);
    assert!(steps.unwrap()[9].abs() < 30.0);
}

#[test]
fn a_mass_function_is_advised_only_what_takes_integers() {
    let convex = || ars::log_mass(|k| (k * k) as f64 / 999.0).support(0..=99);
    let error = convex().draw(&mut WarmStart::new(), &mut seeded(1)).unwrap_err();
    assert!(says(&error, "add `.any_shape()`") && !says(&error, "step"), "{error}");
    assert!(!says(&convex().build().unwrap_err(), "step"));
    assert!(convex().any_shape().draw(&mut WarmStart::new(), &mut seeded(1)).is_ok());
}
