//! NaN, overflow and noise: passed over where there is no mass, and errors where there is.

use std::cell::Cell;

use ars::{Error, WarmStart};
use ars_tests::case::{Case, WAYS, Way};
use ars_tests::catalogue::sigmoid;
use ars_tests::checks::{assert_follows, assert_moments};
use ars_tests::methods::METHODS;
use ars_tests::{seeded, with_method};
use statrs::function::gamma::ln_gamma;

use crate::{normal_h, normal_slope};

/// Draws in all four ways and after the check, and compares with the mean and sd.
fn assert_sampled(case: Case, mean: f64, sd: f64) {
    let (mut rng, reference) = (seeded(1), case.quadrature());
    for method in METHODS {
        for way in WAYS {
            let label = format!("{case:?} by {method:?}, {way:?}");
            let count = if way == Way::Bulk { 200_000 } else { 4_000 };
            let (draws, _) = case.draws(method, way, count, &mut rng).expect(&label);
            assert_moments(&draws, mean, sd, &label);
            assert_follows(&draws, |x| reference.cdf(x), &label);
        }
        let label = format!("{case:?} by {method:?}, checked");
        with_method!(method, case.h, case.slope, |new| {
            let checked = new().support(case.support.clone()).min_points(200).build();
            let draws = checked.expect(&label).sample_n(&mut rng, 100_000).expect(&label);
            assert_moments(&draws, mean, sd, &label);
        });
    }
}

#[test]
fn a_formula_that_is_zero_over_zero_at_a_round_number() {
    for (place, scale) in [(0.0, 1.0), (1.0, 1.0), (-1.0, 1.0), (0.0, 1e-9)] {
        let z = move |x: f64| (x - place) / scale;
        let h = move |x| (z(x) / z(x).sinh()).ln();
        let slope = move |x| (1.0 / z(x) - 1.0 / z(x).tanh()) / scale;
        let case = Case::new("x / sinh x", h, slope, place - 40.1 * scale..place + 40.0 * scale);
        assert_sampled(case, place, scale * std::f64::consts::PI / 2f64.sqrt());
    }
}

#[test]
fn a_series_that_is_noise_in_its_tail() {
    const B: f64 = 2.7;
    let sizes: [f64; 40] = std::array::from_fn(|n| {
        let n = n as f64;
        (-1f64).powf(n) * (ln_gamma(n + B) - ln_gamma(n + 1.0)).exp() * (2.0 * n + B)
    });
    // The sum of the Pólya-Gamma series' terms, each times `weight(its exponent)`.
    let sum = move |x: f64, weight: fn(f64) -> f64| -> f64 {
        let exponent = |n: usize| (2.0 * n as f64 + B).powi(2) / (8.0 * x);
        (0..40).map(|n| sizes[n] * (-exponent(n)).exp() * weight(exponent(n))).sum()
    };
    let h = move |x: f64| sum(x, |_| 1.0).ln() - 1.5 * x.ln();
    let slope = move |x: f64| (sum(x, |e| e) / sum(x, |_| 1.0) - 1.5) / x;
    let case = Case::new("Pólya-Gamma", h, slope, 0.0..6.0).on(0.0..f64::INFINITY);
    assert_sampled(case, 0.675, 0.335_410);
}

#[test]
fn convexity_far_below_the_peak() {
    let h = |x: f64| x.ln() + 0.5 * (1.0 - x * x).ln() - 450.0 * (1.0 - x * x);
    let slope = |x: f64| 1.0 / x - x / (1.0 - x * x) + 900.0 * x;
    assert_sampled(Case::new("Watson", h, slope, 0.96..1.0).on(0.0..1.0), 0.998_331, 0.001_364_63);
}

#[test]
fn a_nan_near_the_mass_is_an_error_whenever_it_is_met() {
    for method in METHODS {
        let (mut rng, mut warm, mut errors) = (seeded(2), WarmStart::new(), 0);
        ars::log_density(normal_h).draw(&mut warm, &mut rng).unwrap();
        let met = Cell::new(false);
        let h = |x: f64| {
            if (1.1..1.3).contains(&x) { (met.set(true), f64::NAN).1 } else { normal_h(x) }
        };
        for _ in 0..2_000 {
            let draw = with_method!(method, h, normal_slope, |new| new()
                .draw(&mut warm.clone(), &mut rng));
            assert_eq!(matches!(draw, Err(Error::InvalidDensity { .. })), met.take(), "{draw:?}");
            errors += usize::from(draw.is_err());
        }
        assert!(errors > 0, "{method:?}");
    }
}

#[test]
fn a_frozen_sampler_passes_over_what_an_adapting_one_does() {
    // With so few points, the tails are heavy enough for proposals to reach the NaN beyond 36.7.
    let met = Cell::new(0);
    let h = |x: f64| {
        let h = sigmoid(x).ln() + 0.0 * (1.0 - sigmoid(x)).ln() - x * x / 60.0;
        met.set(met.get() + u32::from(h.is_nan()));
        h
    };
    let sampler = ars::log_density(h).strict_start([-3.0, 0.0, 4.0, 7.0]).max_points(4).build();
    let (frozen, mut rng) = (sampler.unwrap().freeze().unwrap(), seeded(3));
    let draws: Result<Vec<f64>, Error> =
        (0..100_000).map(|_| frozen.try_sample(&mut rng)).collect();
    assert!(draws.unwrap().iter().all(|&x| x < 36.8));
    assert!(met.get() > 100, "{}", met.get());
}

#[test]
fn a_density_near_underflow_is_refused_from_strict_starts_too() {
    let tiny = ars::density(|x| 1e-307 * normal_h(x).exp()).strict_start([-1.0, 0.0, 1.0]);
    assert!(matches!(tiny.build(), Err(Error::NoMass { .. })));
}

#[test]
fn a_proper_density_that_overflows_is_told_to_pass_its_log() {
    let error = ars::density(|x| x.powi(249) * (-x).exp()).support(0.0..).build().unwrap_err();
    assert!(matches!(error, Error::InvalidDensity { .. }), "{error}");
    assert!(error.to_string().contains("pass the log"));
}

#[test]
fn the_check_refuses_values_too_large_to_resolve() {
    let (h, slope, pi) = (|x: f64| 1e15 * x.cos(), |x: f64| -1e15 * x.sin(), std::f64::consts::PI);
    for method in METHODS {
        let built = with_method!(method, h, slope, |new| new()
            .support(-pi..pi)
            .min_points(200)
            .build()
            .map(drop));
        assert!(built.unwrap_err().to_string().contains("subtract a constant"), "{method:?}");
    }
}

#[test]
fn the_safe_form_of_a_softplus_keeps_its_far_mass() {
    let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
    let mut sampler = ars::log_density(|x| x - softplus(x) - x * x / 2e6).build().unwrap();
    assert_moments(&sampler.sample_n(&mut seeded(4), 100_000).unwrap(), 797.88, 602.81, "softplus");
}
