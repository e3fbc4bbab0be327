//! Targets that are not log-concave, in ways that a few points near one mode do not show.

use ars::{Error, WarmStart};
use ars_tests::formulas::{ln_normal, ln_student, ln_sum_exp, slope_of};
use ars_tests::methods::METHODS;
use ars_tests::property::check;
use ars_tests::{seeded, with_method};
use rand::RngExt;

use crate::normal_h;

const INF: f64 = f64::INFINITY;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, label: impl std::fmt::Debug) {
    assert!(matches!(outcome, Err(Error::NotLogConcave { .. })), "{label:?}: {outcome:?}");
}

#[test]
fn mass_beyond_a_zero() {
    let targets: [fn(f64) -> f64; 6] = [
        |x| 2.0 * x.abs().ln() + normal_h(x),
        |x| 2.0 * (x - 1.0).abs().ln() + normal_h(x),
        |x| 20.0 * x.abs().ln() + normal_h(x),
        |x| -1.0 / (x * x) - x.abs(),
        |x| if x.abs() < 1.0 { -INF } else { normal_h(x) },
        |x| if x.abs() < 8.0 { -INF } else { normal_h(x) },
    ];
    for (index, h) in targets.into_iter().enumerate() {
        for method in METHODS {
            with_method!(method, h, slope_of(h, 1.0), |new| {
                for seed in 0..50 {
                    let draws =
                        new().build().and_then(|mut s| s.sample_n(&mut seeded(seed), 2_000));
                    assert_refused(draws.map(drop), (index, method, seed));
                }
                assert_refused(new().min_points(200).build(), (index, method));
            });
        }
    }
    let first_draw = ars::log_density(targets[0]).draw(&mut WarmStart::new(), &mut seeded(1));
    assert_refused(first_draw, "draw");
}

#[test]
fn a_second_mode_up_to_a_million_widths_away() {
    for (distance, method) in
        [20.0, -300.0, 1e4, 2.5e6].into_iter().flat_map(|d| METHODS.map(|m| (d, m)))
    {
        for sd in [0.2, 1.0, 5.0] {
            let h = |x| ln_sum_exp([normal_h(x), ln_normal(x, distance, sd)]);
            let built = with_method!(method, h, slope_of(h, 1.0), |new| new()
                .min_points(200)
                .build()
                .map(drop));
            assert_refused(built, (distance, sd, method));
        }
    }
}

#[test]
fn a_second_mode_behind_a_loose_first_envelope() {
    let h = |x| ln_sum_exp([ln_normal(x, 0.5, 0.001), ln_normal(x, 2.0, 0.002)]);
    for method in METHODS {
        let built = with_method!(method, h, slope_of(h, 0.001), |new| new()
            .min_points(200)
            .build()
            .map(drop));
        assert_refused(built, method);
    }
}

#[test]
fn a_deep_violation_is_followed_to_the_mode_behind_it() {
    let h = |x| ln_sum_exp([normal_h(x), normal_h(x - 80.0)]);
    assert_refused(ars::log_density(h).start([0.0, 40.0, 50.0]).build(), "80 away");
}

#[test]
fn a_low_but_wide_component() {
    let h = |x| ln_sum_exp([normal_h(x), ln_normal(x, 0.0, 1e11)]);
    assert_refused(ars::log_density(h).min_points(200).build(), "1e11 wide");
}

#[test]
fn convexity_among_dense_starts() {
    let (h, starts) = (|x| ln_student(x, 3.0), (0..=400).map(|i| f64::from(i) / 10.0 - 20.0));
    for method in METHODS {
        with_method!(method, h, slope_of(h, 1.0), |new| {
            assert_refused(new().start(starts.clone()).min_points(200).build(), method);
            assert_refused(new().strict_start(starts.clone()).build(), method);
        });
    }
}

#[test]
fn a_step_behind_a_cluster() {
    let h = |x: f64| if x > 1.001 { 3.0 - x } else { -x };
    for method in METHODS {
        with_method!(method, h, |_| -1.0, |new| {
            let starts = [0.1, 1.0, 1.000001, 1.000002, 2.0];
            assert_refused(new().support(0.0..2.01).strict_start(starts).build(), method);
        });
    }
}

#[test]
fn random_targets_that_are_plainly_not_log_concave_fail_the_check() {
    fn property(seed: ars_tests::property::Seed) {
        let mut rng = seeded(seed.0);
        let mut between = |low: f64, high: f64| low * (high / low).powf(rng.random());
        let (scale, sign) = (between(1e-6, 1e6), (between(0.5, 2.0) - 1.0).signum());
        let location = scale * (between(1.0, 1e3) - between(1.0, 1e3));
        let (far, sd, weight) = (between(12.0, 2e6), between(0.3, 3.0), between(0.01, 100.0));
        let (near, power, freedom) = (between(0.01, 2.0), between(0.5, 8.0), between(0.5, 30.0));
        let gap = between(0.3, 2.0);
        let shapes: [&dyn Fn(f64) -> f64; 4] = [
            &|u| ln_sum_exp([normal_h(u), weight.ln() + ln_normal(u, far, sd)]),
            &|u| normal_h(u) + power * (u - near).abs().ln(),
            &|u| if (near..near + gap).contains(&u) { -INF } else { normal_h(u) },
            &|u| ln_student(u, freedom),
        ];
        for (kind, shape) in shapes.into_iter().enumerate() {
            let h = |x: f64| shape(sign * (x - location) / scale);
            for method in METHODS {
                let built = with_method!(method, h, slope_of(h, scale), |new| new()
                    .min_points(200)
                    .build()
                    .map(drop));
                assert_refused(built, (seed, kind, method));
            }
        }
    }
    check(1_000, property as fn(_));
}
