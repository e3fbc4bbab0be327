//! The CDF and the quantiles.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use ars::generic::{Builder, Target};
use ars::{Error, Integral};
use ars_tests::checks::assert_share;
use ars_tests::formulas::{ln_poisson, ln_sum_exp};
use ars_tests::methods::METHODS;
use ars_tests::shapes::{self, Reference};
use ars_tests::{catalogue, property, seeded, with_method};
use rand::RngExt;

use crate::{LogDensity, normal_h};

const INF: f64 = f64::INFINITY;
const LINE: Range<f64> = -INF..INF;

/// In order, from deep in one tail to deep in the other.
fn probabilities() -> Vec<f64> {
    let tail = (4..=48).map(|quarter| 10f64.powf(-0.25 * f64::from(quarter)));
    let even = (0..2_000).map(|step| (f64::from(step) + 0.37) / 2_000.0);
    let mut all: Vec<f64> = tail.flat_map(|p| [p, 1.0 - p]).chain(even).collect();
    all.sort_unstable_by(f64::total_cmp);
    all
}

/// The integral, and the evaluations that it took.
fn integrate<T: Target>(builder: Builder<T>) -> (Integral, u64) {
    let mut sampler = builder.build().unwrap();
    let before = sampler.stats().evaluations;
    (sampler.integrate().unwrap(), sampler.stats().evaluations - before)
}

/// Checks that the quantiles invert the CDF and its complement as far as floats allow, in order.
#[track_caller]
fn assert_inverts(integral: &Integral, label: &str) {
    let mut last = -INF;
    for p in probabilities() {
        let (allowed, x, y) =
            (1e-10f64.min(1e-4 * p), integral.quantile(p), integral.inverse_sf(p));
        // Floats are taken to end at 1e−300.
        let around = |x: f64| [x.next_down() - 1e-300, x.next_up() + 1e-300];
        let ([below, through], [from, above]) =
            (around(x).map(|x| integral.cdf(x)), around(y).map(|y| integral.sf(y)));
        assert!(below - allowed <= p && p <= through + allowed, "{label}: quantile of {p}");
        assert!(above - allowed <= p && p <= from + allowed, "{label}: inverse_sf of {p}");
        assert!(x >= last, "{label} falls at {p}");
        last = x;
    }
}

/// The same, and compares it with the true mass below and above each place.
#[track_caller]
fn assert_exact(integral: &Integral, masses: impl Fn(f64) -> [f64; 2], label: &str) {
    assert_inverts(integral, label);
    for x in probabilities().into_iter().map(|p| integral.quantile(p)) {
        for (ours, truth) in [integral.cdf(x), integral.sf(x)].into_iter().zip(masses(x)) {
            let allowed = 1e-10f64.min(1e-4 * truth.max(1e-12));
            assert!((ours - truth).abs() <= allowed, "{label} at {x}: {ours:e}, not {truth:e}");
        }
    }
}

fn logistic(x: f64) -> [f64; 2] {
    [-x, x].map(|x| 1.0 / (1.0 + x.exp()))
}

fn ln_logistic(x: f64) -> f64 {
    -x.abs() - 2.0 * (-x.abs()).exp().ln_1p()
}

/// The masses of a target whose mass above is exp(−t).
fn hazard(t: f64) -> [f64; 2] {
    [-(-t).exp_m1(), (-t).exp()]
}

/// Those of one that is mirrored in 0, from the mass beyond |x| on both sides.
fn mirrored(x: f64, beyond: f64) -> [f64; 2] {
    if x < 0.0 { [0.5 * beyond, 1.0 - 0.5 * beyond] } else { [1.0 - 0.5 * beyond, 0.5 * beyond] }
}

type Known = (&'static str, Range<f64>, LogDensity, fn(f64) -> [f64; 2]);

#[test]
fn log_concave_targets_by_either_strategy() {
    let targets: [Known; 9] = [
        ("logistic", LINE, ln_logistic, logistic),
        ("at a billion", 0.0..INF, |x| ln_logistic(x - 1e9), |x| logistic(x - 1e9)),
        ("tiny", LINE, |x| ln_logistic(x * 1e100), |x| logistic(x * 1e100)),
        ("far bounds", -1e100..1e200, |x| ln_logistic(x) + 1e3, logistic),
        ("Rayleigh", 0.0..INF, |x| x.ln() - x * x, |x| hazard(x * x)),
        ("Gompertz's wall", LINE, |x| x - x.exp(), |x| hazard(x.exp())),
        ("a kink", LINE, |x| -(x - 0.3).abs(), |x| mirrored(x - 0.3, (-(x - 0.3).abs()).exp())),
        ("undeclared", LINE, |x| if x > 0.0 { -x } else { -INF }, hazard),
        (
            "a short ramp",
            0.0..1.0,
            |x| (x * 1e4).min(1.0).ln(),
            |x| {
                let below = if x < 1e-4 { 5e3 * x * x } else { x - 5e-5 };
                [below, 1.0 - x.max(1e-4) + (5e-5 - below).max(0.0)].map(|mass| mass / (1.0 - 5e-5))
            },
        ),
    ];
    for (name, support, h, masses) in targets {
        let builder = ars::log_density(h).support(support);
        for (integral, evaluations) in [integrate(builder.clone()), integrate(builder.any_shape())]
        {
            assert_exact(&integral, masses, name);
            assert!(evaluations <= 5_000, "{name}: {evaluations}");
        }
    }
}

#[test]
fn heavy_tails_poles_jumps_and_gaps() {
    let targets: [Known; 10] = [
        ("Cauchy", LINE, |x| -(x * x).ln_1p(), |x| [-x, x].map(|x| 1f64.atan2(x) / PI)),
        ("Lomax(0.1)", 0.0..INF, |x| -1.1 * x.ln_1p(), |x| hazard(0.1 * x.ln_1p())),
        ("Weibull(0.1)", 0.0..INF, |x| -0.9 * x.ln() - x.powf(0.1), |x| hazard(x.powf(0.1))),
        (
            "arcsine",
            0.0..1.0,
            |x| -0.5 * (x * (1.0 - x)).ln(),
            |x| {
                let (sine, cosine) = (x.sqrt(), (1.0 - x).sqrt());
                [sine.atan2(cosine), cosine.atan2(sine)].map(|angle| angle / FRAC_PI_2)
            },
        ),
        // Floats cannot reach 16% of its mass.
        (
            "a strong pole at 1",
            1.0..INF,
            |x| -0.95 * (x - 1.0).ln() - 1.05 * x.ln(),
            |x| {
                let [above, below] = hazard(0.05 * (1.0 / (x - 1.0)).ln_1p());
                [below, above]
            },
        ),
        (
            "an inner pole",
            LINE,
            |x| -0.5 * (x - 0.3).abs().ln() - 1.5 * (x - 0.3).abs().ln_1p(),
            |x| mirrored(x - 0.3, -(-0.5 * (1.0 / (x - 0.3).abs()).ln_1p()).exp_m1()),
        ),
        (
            "a cusp",
            LINE,
            |x| -(x - 0.7).abs().sqrt(),
            |x| {
                let root = (x - 0.7).abs().sqrt();
                mirrored(x - 0.7, (1.0 + root) * (-root).exp())
            },
        ),
        (
            "a logarithm's pole",
            0.0..1.0,
            |x| (-x.ln()).ln(),
            |x| [x - x * x.ln(), 1.0 - x + x * x.ln()],
        ),
        (
            "a gap",
            LINE,
            |x| if x.abs() < 3.0 { -INF } else { -x.abs() },
            |x| mirrored(x, (3.0 - x.abs()).min(0.0).exp()),
        ),
        (
            "a small jump",
            0.0..1.0,
            |x| 1e-5f64.ln_1p() * f64::from(x > 0.01),
            |x| {
                let extra = 1e-5 * (x - 0.01).max(0.0);
                [x + extra, (1.0 - x) + (0.99e-5 - extra)].map(|mass| mass / (1.0 + 0.99e-5))
            },
        ),
    ];
    for (name, support, h, masses) in targets {
        let (integral, _) = integrate(ars::log_density(h).support(support).any_shape());
        assert_exact(&integral, masses, name);
    }
}

#[test]
fn random_mixtures_with_far_modes() {
    let mut rng = seeded(1);
    for case in 0..property::cases(60) {
        // Each part is (weight, centre, scale, whether it has a kink).
        let mut part = |_| {
            let [weight, far, scale] =
                [-9.0..0.0, 0.0..9.0, -2.0..2.0f64].map(|r| rng.random_range(r).exp());
            (weight, far * rng.random_range(-1.0..1.0), scale, rng.random_bool(0.3))
        };
        let parts: Vec<(f64, f64, f64, bool)> = (0..1 + case % 5).map(&mut part).collect();
        let total: f64 = parts.iter().map(|part| part.0).sum();
        let h = |x: f64| {
            ln_sum_exp(parts.iter().map(|&(weight, centre, scale, has_kink)| {
                let z = (x - centre) / scale;
                (weight / scale).ln()
                    + if has_kink { 0.5f64.ln() - z.abs() } else { ln_logistic(z) }
            }))
        };
        let masses = |x: f64| {
            [0, 1].map(|side| {
                let share = |&(weight, centre, scale, has_kink): &(f64, f64, f64, bool)| {
                    let z = (x - centre) / scale;
                    weight
                        * if has_kink { mirrored(z, (-z.abs()).exp()) } else { logistic(z) }[side]
                };
                parts.iter().map(share).sum::<f64>() / total
            })
        };
        let (integral, _) = integrate(ars::log_density(h).any_shape());
        assert_exact(&integral, masses, &format!("{parts:?}"));
        assert!((integral.ln_normalizer() - total.ln()).abs() < 1e-10);
    }
}

#[test]
fn every_shape_agrees_with_its_reference() {
    for shape in shapes::all() {
        let builder = ars::log_density(&shape.h).support(shape.support.clone());
        let (integral, _) = integrate(builder.start(shape.starts.clone()).any_shape());
        assert_inverts(&integral, shape.name);
        // The reference stops a few floats short of a pole.
        let error = integral.ln_normalizer() - Reference::of(&shape).ln_mass;
        assert!(error.abs() < 1e-8, "{shape:?}: {error:e}");
    }
}

#[test]
fn every_log_concave_target_by_every_method() {
    for (case, method) in
        catalogue::all().iter().flat_map(|case| METHODS.map(|method| (case, method)))
    {
        let (integral, evaluations) = with_method!(method, case.h, case.slope, |new| {
            integrate(new().support(case.support.clone()).start(case.starts.clone()))
        });
        let (label, reference) = (format!("{case:?} by {method:?}"), case.quadrature());
        assert_inverts(&integral, &label);
        assert!(evaluations <= 5_000, "{label}: {evaluations}");
        // The reference is coarse at a wall.
        for x in [0.01, 0.3, 0.9].map(|p| integral.quantile(p)) {
            assert!((reference.cdf(x) - integral.cdf(x)).abs() < 1e-4, "{label} at {x}");
        }
    }
}

#[test]
fn quantiles_never_fall_from_one_float_to_the_next() {
    let curve = ars::from_tabulated(&[0.0, 1.0, 2.0, 3.0], &[0.0, 2.0, 2.1, 0.3]);
    let cauchy = ars::log_density(|x| -(x * x).ln_1p()).any_shape();
    let log_log = ars::from_log_log(&[1.0, 1.1, 9.0, 1e5], &[1.0, 3.0, 0.3, 1e-6]);
    for (integral, _) in [integrate(curve), integrate(log_log), integrate(cauchy)] {
        for mut p in probabilities() {
            for _ in 0..300 {
                assert!(integral.quantile(p) <= integral.quantile(p.next_up()), "{p}");
                assert!(integral.inverse_sf(p) >= integral.inverse_sf(p.next_up()), "{p}");
                p = p.next_up();
            }
        }
    }
}

#[test]
fn the_ends_and_what_is_outside() {
    let (integral, _) = integrate(ars::log_density(|x| -x).support(2.0..));
    assert_eq!([0.0, 1.0].map(|p| integral.quantile(p)), [2.0, INF]);
    assert_eq!([0.0, 1.0].map(|p| integral.inverse_sf(p)), [INF, 2.0]);
    assert!(integral.quantile(5e-324) > 2.0 && integral.inverse_sf(5e-324).is_finite());
    assert!([-0.1, 1.1, INF, f64::NAN].iter().all(|&p| integral.quantile(p).is_nan()));
    assert_eq!([-INF, 2.0, INF].map(|x| integral.cdf(x)), [0.0, 0.0, 1.0]);
    assert_eq!([-INF, 2.0, INF].map(|x| integral.sf(x)), [1.0, 1.0, 0.0]);
    assert!(integral.cdf(f64::NAN).is_nan());
    // It has let go of the closure.
    std::thread::spawn(move || assert!((integral.ln_normalizer() + 2.0).abs() < 1e-12))
        .join()
        .unwrap();
}

#[test]
fn noise_limits_the_error_and_not_the_work() {
    let noisy: [(LogDensity, f64); 2] =
        [(|x| f64::from(ln_logistic(x) as f32), 1e-7), (|x| (1e11 + ln_logistic(x)) - 1e11, 1e-5)];
    for (h, noise) in noisy {
        let builder = ars::log_density(h);
        for (integral, evaluations) in [integrate(builder.clone()), integrate(builder.any_shape())]
        {
            assert_inverts(&integral, "noise");
            let error = |p: f64| (logistic(integral.quantile(p))[0] - p).abs();
            assert!(evaluations < 5_000 && probabilities().into_iter().all(|p| error(p) < noise));
        }
    }
}

#[test]
fn it_changes_no_draw_and_a_frozen_sampler_has_it_too() {
    let mut sampler = ars::log_density(ln_logistic).build().unwrap();
    sampler.sample_n(&mut seeded(1), 30).unwrap();
    let mut twin = sampler.clone();
    sampler.integrate().unwrap();
    assert_eq!(sampler.sample_n(&mut seeded(2), 9_999), twin.sample_n(&mut seeded(2), 9_999));
    assert_exact(&sampler.freeze().unwrap().integrate().unwrap(), logistic, "frozen");
}

#[test]
fn what_its_evaluations_show_is_judged_as_a_draws_would_be() {
    let bump = |x: f64| ln_sum_exp([normal_h(x), normal_h(x - 9.0) - 3.0]);
    let mut sampler = ars::log_density(bump).build().unwrap();
    assert!(matches!(sampler.integrate(), Err(Error::NotLogConcave { .. })));
    assert!(sampler.sample(&mut seeded(1)).is_err());

    // With no scan, the survey misses a line on a continuum that a panel's nodes then meet.
    let mut found = 0;
    for centre in (1..40).map(|step| f64::from(step) / 40.3) {
        let line = |x: f64| 0.5 + x + 1_000.0 * f64::from((x - centre).abs() < 5e-4);
        let mut sampler = ars::density(line).support(0.0..1.0).any_shape().scan(0).build().unwrap();
        if sampler.ln_normalizer_bounds().1 < 0.1
            && sampler.integrate().unwrap().ln_normalizer() > 0.1
        {
            assert!((sampler.integrate().unwrap().ln_normalizer() - 2f64.ln()).abs() < 1e-10);
            let draws = sampler.sample_n(&mut seeded(1), 100).unwrap();
            assert_share(draws.iter().filter(|&&x| line(x) > 2.0).count(), 100, 0.5, "the line");
            found += 1;
        }
    }
    assert!(found > 0);
}

#[test]
fn integers_are_exact_to_rounding() {
    type Counts = (&'static str, fn(i64) -> f64, fn(f64) -> f64);
    // Each is on 1.., with the mass above k.
    let targets: [Counts; 4] = [
        ("geometric", |k| -0.3 * k as f64, |k| (-0.3 * k).exp()),
        ("wide", |k| -1e-9 * k as f64, |k| (-1e-9 * k).exp()),
        ("heavy", |k| -(k as f64).ln() - (k as f64).ln_1p(), |k| 1.0 / (k + 1.0)),
        (
            "a lattice",
            |k| if k % 10 == 0 { -0.01 * k as f64 } else { -INF },
            |k| (-0.1 * (k / 10.0).floor()).exp(),
        ),
    ];
    for (rank, (name, h, above)) in targets.into_iter().enumerate() {
        let builder = ars::log_mass(h).support(1..);
        let mut any_shape = builder.clone().any_shape().build().unwrap();
        let before = any_shape.stats().evaluations;
        let mut integrals = vec![any_shape.integrate().unwrap()];
        assert!(any_shape.stats().evaluations - before <= 5_000, "{name}");
        if rank < 2 {
            integrals.push(builder.build().unwrap().freeze().unwrap().integrate().unwrap());
        }
        for (integral, p) in
            integrals.iter().flat_map(|i| probabilities().into_iter().map(move |p| (i, p)))
        {
            let (k, j) = (integral.quantile(p).unwrap(), integral.inverse_sf(p).unwrap());
            // The documented allowance for a tie.
            let rounding = (1e-11 * p.min(1.0 - p)).min(1e-13) + f64::EPSILON * p;
            assert!(integral.cdf(k - 1) < p && p - integral.cdf(k) <= rounding, "{name} at {p}");
            assert!(integral.sf(j) - p <= rounding && p < integral.sf(j - 1), "{name} at {p}");
            let truth = above(k as f64);
            assert!((integral.cdf(k) - (1.0 - truth)).abs() < 1e-13, "{name} at {k}");
            assert!((integral.sf(k) - truth).abs() < 1e-4 * truth.max(1e-12), "{name} at {k}");
        }
    }
}

#[test]
fn a_share_that_ties_with_the_cdf_counts_as_reached() {
    for count in [10, 100, 10_000, 300_000] {
        let integral =
            ars::log_mass(|_| 0.0).support(0..count).build().unwrap().integrate().unwrap();
        let share = |integers: i64| integers as f64 / count as f64;
        for k in 0..count - 1 {
            assert_eq!(integral.quantile(share(k + 1)), Some(k), "of {count}");
            assert_eq!(integral.inverse_sf(share(count - 1 - k)), Some(k), "of {count}");
            assert_eq!(integral.quantile(share(k + 1) + 1e-12), Some(k + 1), "of {count}");
        }
    }
}

#[test]
fn integers_far_from_zero_and_formulas_that_fail_far_out() {
    let origin = 1 << 60;
    let mut far = ars::log_mass(|k| ln_poisson(k - origin, 3.0)).support(origin..).build().unwrap();
    let integral = far.integrate().unwrap();
    assert!((integral.cdf(origin + 1) - 4.0 * (-3f64).exp()).abs() < 1e-13);
    assert_eq!(integral.quantile(0.5), Some(origin + 3));

    // The square overflows beyond 3e9.
    let mut normal = ars::log_mass(|k| -((k * k) as f64) / 2e8).any_shape().build().unwrap();
    let integral = normal.integrate().unwrap();
    assert!((integral.ln_normalizer() - 0.5 * (2e8 * PI).ln()).abs() < 1e-13);
    assert!((integral.cdf(-1) - integral.sf(0)).abs() < 1e-14);
}
