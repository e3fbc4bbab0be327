//! Quantiles down to 1e−300, and integrals that are easily taken for noise.

use std::f64::consts::PI;
use std::ops::Range;

use ars::Integral;
use ars_tests::formulas::{ln_poisson, ln_sum_exp};
use ars_tests::{Generator, property, seeded};
use rand::RngExt;
use statrs::function::factorial::{binomial, factorial, ln_binomial};
use statrs::function::gamma::ln_gamma;

use crate::normal_h;

const INF: f64 = f64::INFINITY;

fn integral(h: impl FnMut(f64) -> f64, support: Range<f64>) -> Integral {
    ars::log_density(h).support(support).any_shape().build().unwrap().integrate().unwrap()
}

fn shares() -> impl Iterator<Item = f64> {
    (0..=120).map(|step| 10f64.powf(-11.0 - 289.0 * f64::from(step) / 120.0))
}

/// Compares quantiles with the `truth`, wherever that is a float of a usual size.
#[track_caller]
fn assert_within_a_percent(ours: impl Fn(f64) -> f64, truth: impl Fn(f64) -> f64, label: &str) {
    for p in shares().filter(|&p| (1e-299..1e299).contains(&truth(p).abs())) {
        assert!(
            (ours(p) / truth(p) - 1.0).abs() < 0.01,
            "{label} at {p:e}: {:e}, not {:e}",
            ours(p),
            truth(p)
        );
    }
}

/// The z above which a normal has this small share, from Mills' ratio.
fn normal_quantile(p: f64) -> f64 {
    let next = |z: f64| (-2.0 * (p * (2.0 * PI).sqrt() * (z + 1.0 / (z + 2.0 / z))).ln()).sqrt();
    (0..20).fold(9.0, |z, _| next(z))
}

#[test]
fn a_normal_for_few_evaluations() {
    let mut sampler = ars::log_density(normal_h).build().unwrap();
    let normal = sampler.integrate().unwrap();
    assert!(sampler.stats().evaluations < 700);
    assert_within_a_percent(|p| normal.inverse_sf(p), normal_quantile, "above");
    assert_within_a_percent(|p| -normal.quantile(p), normal_quantile, "below");
    let beta = integral(|x| 199.0 * x.ln() + (1.0 - x).ln(), 0.0..1.0);
    assert!((beta.quantile(1e-60) - 0.4897).abs() < 1e-3);
}

#[test]
fn random_members_of_families_with_known_quantiles() {
    for seed in 0..property::cases(20) {
        let rng = &mut seeded(seed);
        let between =
            |rng: &mut Generator, low: f64, high: f64| rng.random_range(low.ln()..high.ln()).exp();
        let (scale, shape) = (between(rng, 1e-6, 1e6), between(rng, 0.3, 30.0));
        let (mean, label) =
            (scale * rng.random_range(-60.0..60.0), |name: &str| format!("{name} {seed}"));

        let normal = integral(|x| normal_h((x - mean) / scale), -INF..INF);
        assert_within_a_percent(
            |p| (mean - normal.quantile(p)) / scale,
            normal_quantile,
            &label("normal"),
        );
        let gumbel = ars::log_density(|x| -x / scale - (-x / scale).exp())
            .build()
            .unwrap()
            .integrate()
            .unwrap();
        assert_within_a_percent(
            |p| gumbel.quantile(p),
            |p| -scale * (-p.ln()).ln(),
            &label("Gumbel"),
        );
        assert_within_a_percent(|p| gumbel.inverse_sf(p), |p| -scale * p.ln(), &label("Gumbel"));
        // Its formula overflows at 1e154.
        let cauchy = integral(|x| -(x * x / (scale * scale)).ln_1p(), -INF..INF);
        assert_within_a_percent(|p| cauchy.inverse_sf(p), |p| scale / (PI * p), &label("Cauchy"));

        // With its support declared, and not.
        for support in [0.0..INF, -INF..INF] {
            let ln = |x: f64| if x > 0.0 { (x / scale).ln() } else { f64::NAN };
            let positive = |h: &dyn Fn(f64) -> f64| {
                integral(|x| if x > 0.0 { h(ln(x)) - ln(x) } else { -INF }, support.clone())
            };
            let weibull = positive(&|u| shape * u - (shape * u).exp());
            let at = |u: f64| scale * (u / shape).exp();
            assert_within_a_percent(|p| weibull.quantile(p), |p| at(p.ln()), &label("Weibull"));
            assert_within_a_percent(
                |p| weibull.inverse_sf(p),
                |p| at((-p.ln()).ln()),
                &label("Weibull"),
            );
            let lognormal = positive(&|u| normal_h(shape * u));
            assert_within_a_percent(
                |p| lognormal.quantile(p),
                |p| at(-normal_quantile(p)),
                &label("lognormal"),
            );
            assert_within_a_percent(
                |p| lognormal.inverse_sf(p),
                |p| at(normal_quantile(p)),
                &label("lognormal"),
            );
            let fisk = positive(&|u| shape * u - 2.0 * ln_sum_exp([0.0, shape * u]));
            assert_within_a_percent(|p| fisk.quantile(p), |p| at(p.ln()), &label("Fisk"));
            assert_within_a_percent(|p| fisk.inverse_sf(p), |p| at(-p.ln()), &label("Fisk"));
        }

        let (a, b) = (between(rng, 0.3, 300.0), between(rng, 0.5, 30.0));
        let kumaraswamy =
            integral(|x| (a - 1.0) * x.ln() + (b - 1.0) * (-(a * x.ln()).exp_m1()).ln(), 0.0..1.0);
        assert_within_a_percent(
            |p| kumaraswamy.quantile(p),
            |p| ((p / b).ln() / a).exp(),
            &label("Kumaraswamy"),
        );
    }
}

#[test]
fn a_tail_ends_at_an_edge_and_keeps_its_law_through_noise() {
    let cut = integral(|x| if x < 20.0 { normal_h(x) } else { -INF }, -INF..INF);
    assert_within_a_percent(|p| cut.inverse_sf(p), |p| normal_quantile(p).min(20.0), "cut");
    // This is 1/((x + 1)(x + 2)(x + 3)(x + 4)), and is noise from about 1e11.
    let noisy = integral(|x| ln_gamma(x + 1.0) - ln_gamma(x + 5.0), 0.0..INF);
    let total = (2.0f64 / 3.0).ln() / 2.0 + 4f64.ln() / 6.0;
    // The error in the horizon's power grows with the depth.
    for p in shares().take_while(|&p| p > 1e-100) {
        assert!((noisy.inverse_sf(p) * (3.0 * total * p).cbrt() - 1.0).abs() < 0.01, "{p:e}");
    }
}

#[test]
fn integers() {
    fn check(h: impl Fn(i64) -> f64 + Copy, last: i64, label: &str) {
        let ours = ars::log_mass(h).support(0..=last).build().unwrap().integrate().unwrap();
        let logs: Vec<f64> = (0..=last.min(200_000)).map(h).collect();
        let ln_total = ln_sum_exp(logs.iter().copied());
        let masses: Vec<f64> = logs.iter().map(|h| (h - ln_total).exp()).collect();
        for p in shares() {
            let passed = |sum: &mut f64, mass: &f64| (*sum += mass, *sum < p).1.then_some(());
            let below = masses.iter().scan(0.0, passed).count() as i64;
            let above = (masses.len() - 1 - masses.iter().rev().scan(0.0, passed).count()) as i64;
            for (ours, truth) in [(ours.quantile(p), below), (ours.inverse_sf(p), above)] {
                assert!(
                    (ours.unwrap() - truth).abs() <= truth / 100,
                    "{label} at {p:e}: {ours:?}, not {truth}"
                );
            }
        }
    }
    for mean in [0.01, 4.0, 90.0, 700.0, 1e5] {
        check(|k| ln_poisson(k, mean), i64::MAX, &format!("Poisson {mean}"));
    }
    for (n, q) in [(50, 0.5f64), (900, 0.4), (3_000, 0.01)] {
        let h = |k: i64| {
            ln_binomial(n as u64, k as u64) + k as f64 * q.ln() + (n - k) as f64 * (-q).ln_1p()
        };
        check(h, n, &format!("binomial {n}"));
    }
}

#[track_caller]
fn assert_cdf(ours: &Integral, mass_below: impl Fn(f64) -> f64, support: Range<f64>, label: &str) {
    for step in 1..400 {
        let x = support.start + (support.end - support.start) * f64::from(step) / 400.0;
        let miss = ours.cdf(x) - mass_below(x) / mass_below(support.end);
        assert!(miss.abs() < 1e-10, "{label} at {x}: off by {miss:e}");
    }
}

#[test]
fn zeros_are_not_noise() {
    for k in (3..400).step_by(400 / property::cases(40).min(400) as usize).map(f64::from) {
        let ours = integral(|x| (k * x).sin().powi(2).ln(), 0.0..1.0);
        assert_cdf(&ours, |x| x - (2.0 * k * x).sin() / (2.0 * k), 0.0..1.0, &format!("sin² {k}"));
    }
    for seed in 0..property::cases(30) {
        let rng = &mut seeded(seed);
        let (slits, k) = (rng.random_range(2..12), rng.random_range(3.0..60.0));
        let n = f64::from(slits);
        let grating = integral(|x| ((n * k * x).sin() / (k * x).sin()).powi(2).ln(), 0.0..1.0);
        let wave = |m: f64, x: f64| (n - m) * (2.0 * m * k * x).sin() / (m * k);
        let below = |x: f64| n * x + (1..slits).map(|m| wave(f64::from(m), x)).sum::<f64>();
        assert_cdf(&grating, below, 0.0..1.0, &format!("grating {seed}"));
    }
}

#[test]
fn the_steep_side_of_a_pole_is_not_noise() {
    let random = |seed: u64| {
        let rng = &mut seeded(seed);
        (
            rng.random_range(0.1..1.9),
            rng.random_range(0.1..0.9),
            if rng.random() { 1.0 } else { -1.0 },
        )
    };
    for (pole, power, sign) in (0..property::cases(40)).map(random).chain([(1.0, 0.8, 1.0f64)]) {
        let past = |x: f64| (sign * (x - pole)).max(0.0);
        let ours =
            integral(|x| if past(x) > 0.0 { past(x).powf(-power).ln_1p() } else { 0.0 }, 0.0..2.0);
        let swept = |x: f64| sign * past(x).powf(1.0 - power) / (1.0 - power);
        let below = |x: f64| x + swept(x) - swept(0.0);
        assert_cdf(&ours, below, 0.0..2.0, &format!("{pole} {power} {sign}"));
    }
}

#[test]
fn noise_where_there_is_no_mass_is_excused() {
    for n in 8..=13 {
        let sum = |x: f64, power: u64| {
            let term = |k: u64| {
                (-1f64).powi(k as i32) * binomial(n, k) * (x - k as f64).powi(power as i32)
            };
            (0..=x as u64).map(term).sum::<f64>() / factorial(power)
        };
        let mut sampler =
            ars::density(|x| sum(x, n - 1)).support(0.0..n as f64).any_shape().build().unwrap();
        let ours = sampler.integrate().unwrap();
        assert!(sampler.stats().evaluations < 40_000);
        for x in (1..=10).map(|step| f64::from(step) * 0.05 * n as f64) {
            assert!((ours.cdf(x) - sum(x, n)).abs() < 1e-10, "Irwin–Hall {n} at {x}");
        }
    }
}
