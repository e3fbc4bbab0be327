//! What one call of a sampler finds, or leaves half-done, holds for all the others.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use ars::Error;
use ars_engine::seam::binding::Support;
use ars_tests::checks::assert_share;
use ars_tests::seeded;

use crate::normal_h;

fn with_line(x: f64) -> f64 {
    if (x - 0.6).abs() < 2e-5 { 5e3 } else { 1.0 }
}

#[test]
fn a_line_that_a_range_finds_is_in_later_draws_and_the_cdf() {
    let (build, rng) =
        (|| ars::density(with_line).support(0.0..1.0).any_shape().build(), &mut seeded(1));
    assert!(
        (build().unwrap().integrate().unwrap().cdf(0.5) - 0.5).abs() < 1e-9,
        "it is not hidden"
    );
    let mut sampler = build().unwrap();
    let (around, mut draws) = (|_| Support::new(0.59..0.61), [0.0; 1_000]);
    sampler.fill_within(rng, around, &mut draws).unwrap();
    assert!((sampler.integrate().unwrap().cdf(0.5) - 0.416_68).abs() < 1e-5);
    sampler.fill(rng, &mut draws).unwrap();
    assert_share(
        draws.iter().filter(|&&x| with_line(x) > 1.0).count(),
        1_000,
        1.0 / 6.0,
        "the line",
    );

    let mut biased = build().unwrap();
    biased.sample_n(rng, 500).unwrap();
    let error = biased.fill_within(rng, around, &mut [0.0; 1_000]).unwrap_err().1;
    assert!(matches!(error, Error::MissedMass { draws: 500, .. }), "{error}");
    assert_eq!(biased.sample(rng), Err(error));
}

#[test]
fn a_panic_in_a_later_scan_is_an_error_that_stays() {
    let (is_armed, rng) = (std::cell::Cell::new(false), &mut seeded(1));
    let density = |x| if is_armed.take() { resume_unwind(Box::new(())) } else { with_line(x) };
    let mut sampler = ars::density(density).support(0.0..1.0).any_shape().build().unwrap();
    is_armed.set(true);
    assert!(catch_unwind(AssertUnwindSafe(|| sampler.sample_n(rng, 1_000_000))).is_err());
    assert!(matches!(sampler.sample_n(rng, 1_000_000), Err(Error::CutShort { .. })));
    assert!(matches!(sampler.sample(rng), Err(Error::CutShort { .. })));
}

#[test]
fn a_verdict_answers_a_far_range_of_integers() {
    let rng = &mut seeded(1);
    let mut sampler = ars::log_mass(|k| -(k as f64).powi(2).ln_1p()).build().unwrap();
    let error = sampler.sample_n(rng, 10_000).unwrap_err();
    assert!(matches!(error, Error::NotLogConcave { .. }));
    for first in [5, 1_000_000_000, 1 << 60] {
        assert_eq!(sampler.sample_within(rng, first..first + 9), Err(error.clone()));
    }
}

#[test]
fn a_violation_that_a_range_finds_stays() {
    let (h, rng) = (|x: f64| normal_h(x).max(-300.0 - 3.0 * x.abs().ln_1p()), &mut seeded(1));
    let mut sampler = ars::log_density(h).build().unwrap();
    let error = (0..1_000).find_map(|_| sampler.sample_within(rng, 40.0..).err()).unwrap();
    assert!(matches!(error, Error::NotLogConcave { .. }), "{error}");
    assert_eq!(sampler.sample(rng), Err(error));
}

#[test]
fn the_settings_hold_for_ranges() {
    let rng = &mut seeded(1);
    let mut sampler = ars::log_density(normal_h).max_points(32).build().unwrap();
    let counted = allocation_counter::measure(|| {
        for limit in (0..20_000).map(f64::from) {
            sampler.sample_within(rng, limit..limit + 0.5).unwrap();
        }
    });
    assert!(counted.bytes_max < 1_000_000, "{} bytes", counted.bytes_max);

    // This range is too narrow for the floats there, so it is a target of its own.
    let mut far_calls = |scan: usize, max_points: usize| {
        let (calls, first) = (std::cell::Cell::new(0), 1i64 << 60);
        let h = |k: i64| {
            calls.set(calls.get() + 1);
            let ripple = if k > first { (1e-4 * (k - first) as f64).sin() } else { 0.0 };
            ripple - (k as f64).powi(2).ln_1p()
        };
        let builder = ars::log_mass(h).support(..first + 2_000_000).any_shape();
        let mut sampler = builder.scan(scan).max_points(max_points).build().unwrap();
        calls.set(0);
        sampler.sample_within(rng, first..).map(|_| calls.get())
    };
    assert!(far_calls(0, 100_000).unwrap() + 20_000 < far_calls(50_000, 100_000).unwrap());
    assert!(matches!(far_calls(0, 200), Err(Error::Unresolved { .. })));
}
