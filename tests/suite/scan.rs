//! What the scan promises, and what it costs.

use std::cell::Cell;
use std::ops::Range;

use ars::{Error, WarmStart};
use ars_tests::checks::assert_share;
use ars_tests::formulas::{ln_poisson, ln_student};
use ars_tests::property::cases;
use ars_tests::seeded;
use rand::RngExt;
use statrs::distribution::{Cauchy, Continuous, ContinuousCDF, Exp, LogNormal, Normal, StudentsT};

use crate::{LogDensity, normal_h};

const INF: f64 = f64::INFINITY;

/// Whether a flat `box` with a thousandth of the mass is seen on the density `h`, which has mass 1. It
/// has no slopes that could lead to it.
fn is_seen(
    h: impl Fn(f64) -> f64,
    support: Range<f64>,
    the_box: Range<f64>,
    scan: usize,
    draws: usize,
) -> bool {
    let (middle, height) =
        (the_box.start.midpoint(the_box.end), 1e-3 / (the_box.end - the_box.start));
    let planted =
        |x: f64| if the_box.contains(&x) { (2.0 * h(x).exp() + height).ln() } else { h(x) };
    let mut sampler =
        ars::log_density(planted).support(support).any_shape().scan(scan).build().unwrap();
    sampler.sample_n(&mut seeded(1), draws).unwrap();
    sampler.lower(middle) > planted(middle) - 0.5
}

#[test]
fn a_feature_of_the_promised_width_is_seen_on_a_bounded_support() {
    let mut rng = seeded(1);
    let backgrounds: [LogDensity; 3] =
        [|_| 0.0, |x| 30f64.ln() - 30.0 * x, |x| normal_h((x - 0.4) / 1e-4) + 8.3];
    let mut seen = |count: u64, width: f64, scan: usize, draws: usize| {
        let is_seen = |case: &u64| {
            let low = rng.random_range(0.0..1.0 - width);
            is_seen(backgrounds[*case as usize % 3], 0.0..1.0, low..low + width, scan, draws)
        };
        (0..count).filter(is_seen).count() as u64
    };
    let count = cases(600);
    assert_eq!(seen(count, 1.0 / 2_000.0, 4_096, 0), count);
    assert_eq!(seen(30, 1.0 / 6_000.0, 4_096, 120_000), 30);
    assert_eq!(seen(30, 1.0 / 18_000.0, 4_096, 1_100_000), 30);
    assert_eq!(seen(30, 1.0 / 100_000.0, 200_000, 0), 30);
    assert!(seen(30, 1.0 / 20_000.0, 4_096, 0) < 15);
    assert!(seen(30, 1.0 / 2_000.0, 0, 0) < 15);
}

/// Plants boxes on the background's own support, and twice as wide ones within two far bounds.
fn plant_on_an_open_support<D: Continuous<f64, f64> + ContinuousCDF<f64, f64>>(background: D) {
    let (mut rng, support) = (seeded(2), background.min()..background.max());
    let [low, lower, median, upper, high] =
        [1e-3, 0.25, 0.5, 0.75, 0.999].map(|share| background.inverse_cdf(share));
    let width = upper - lower;
    for _ in 0..cases(200) {
        let sign = if support.start.is_infinite() && rng.random() { -1.0 } else { 1.0 };
        let x = median + sign * width * 10f64.powf(rng.random_range(-1.0..7.0));
        let distance = (x - median).abs();
        let promised = match distance / width {
            _ if (low..high).contains(&x) => (high - low) / 400.0,
            ..1e3 => distance / 70.0,
            _ => distance / 10.0,
        };
        let bounded = support.start.max(median - 1e8 * width)..median + 1e8 * width;
        let wider = x - promised..x + promised;
        assert!(is_seen(|x| background.ln_pdf(x), bounded, wider, 4_096, 0), "{x}, with bounds");
        let the_box = x - 0.5 * promised..x + 0.5 * promised;
        assert!(
            is_seen(|x| background.ln_pdf(x), support.clone(), the_box, 4_096, 0),
            "{x} on {support:?}, median {median}"
        );
    }
}

#[test]
fn a_feature_of_the_promised_width_is_seen_on_an_open_support() {
    plant_on_an_open_support(Normal::new(3.0, 1e-3).unwrap());
    plant_on_an_open_support(Exp::new(1e-4).unwrap());
    plant_on_an_open_support(StudentsT::new(-50.0, 1.0, 5.0).unwrap());
    plant_on_an_open_support(Cauchy::new(0.0, 7.0).unwrap());
    plant_on_an_open_support(LogNormal::new(0.0, 1.5).unwrap());
}

#[test]
fn every_integer_near_the_mass_is_seen() {
    let mut rng = seeded(3);
    for _ in 0..20 {
        let atom = rng.random_range(0..100_000);
        let flat = ars::log_mass(|k| f64::from(k == atom)).support(0..100_000);
        assert!(flat.any_shape().build().unwrap().lower(atom) > 0.9);
        let atom = 5_000_000 + rng.random_range(-10_000..10_000);
        let h = |k: i64| ln_poisson(k, 5e6) + 5.0 * f64::from(k == atom);
        assert!(ars::log_mass(h).support(0..).any_shape().build().unwrap().upper(atom) >= h(atom));
    }
}

#[test]
fn a_smooth_target_with_one_mode_takes_few_evaluations() {
    let mut rng = seeded(4);
    for case in 0..cases(120) {
        let mut between = |low: f64, high: f64| low * (high / low).powf(rng.random());
        let (shape, other, scale) = (between(1.0, 50.0), between(1.0, 50.0), between(1e-6, 1e6));
        let shift = scale * (between(0.01, 1e3) - between(0.01, 1e3));
        let (h, support): (&dyn Fn(f64) -> f64, _) = match case % 6 {
            0 => (&|x| ln_student((x - shift) / scale, shape), -INF..INF),
            1 => (&|x| (shape - 1.0) * x.ln() - x / scale, 0.0..INF),
            2 => (&|x| -(shape + 1.0) * x.ln() - scale / x, 0.0..INF),
            3 => (&|x| -x.ln() - 0.1 * shape * (x / scale).ln().powi(2), 0.0..INF),
            4 => (&|x| shape * x.ln() + other * (scale - x).ln(), 0.0..scale),
            _ => (&|x| shape * x.ln() - (shape + other + 1.0) * (x / scale).ln_1p(), 0.0..INF),
        };
        let new = || ars::log_density(h).support(support.clone()).any_shape();
        let mut sampler = new().build().unwrap();
        assert!(sampler.stats().evaluations <= 5_500, "{case}: {:?}", sampler.stats());
        sampler.sample_n(&mut rng, 1_000_000).unwrap();
        assert!(sampler.stats().evaluations <= 20_000, "{case}: {:?}", sampler.stats());

        let calls = Cell::new(0);
        let counted = ars::log_density(|x| (calls.set(calls.get() + 1), h(x)).1);
        counted.support(support).any_shape().draw(&mut WarmStart::new(), &mut rng).unwrap();
        assert!(calls.get() <= 1_500, "{case}: {calls:?}");
    }
}

#[test]
fn a_scan_that_finds_nothing_changes_no_draw() {
    let new = || ars::log_density(|x| ln_student(x, 3.0)).any_shape();
    let whole = new().build().unwrap().sample_n(&mut seeded(5), 1_200_000).unwrap();
    let (mut sampler, mut rng) = (new().build().unwrap(), seeded(5));
    let mut cut: Vec<f64> = (0..150_000).map(|_| sampler.sample(&mut rng).unwrap()).collect();
    for _ in 0..3 {
        cut.extend(sampler.sample_n(&mut rng, 350_000).unwrap());
    }
    assert!(sampler.stats().evaluations > 4_096 + 12_288 + 36_864);
    assert!(cut == whole);
    assert!(new().scan(0).build().unwrap().sample_n(&mut seeded(5), 1_200_000).unwrap() == whole);
}

#[test]
fn no_start_is_dropped() {
    let starts = || (1..=6_000).map(|rank| f64::from(rank) / 6_001.0);
    for (rank, cap) in [(3_000, None), (3_001, None), (3_000, Some(1_000)), (3_001, Some(1_000))] {
        let spike = starts().nth(rank).unwrap();
        let h = |x: f64| if (x - spike).abs() < 5e-9 { 1e8f64.ln() } else { 0.0 };
        let builder = ars::log_density(h).support(0.0..1.0).start(starts()).any_shape();
        let mut sampler =
            cap.into_iter().fold(builder, |b, cap| b.max_points(cap)).build().unwrap();
        let draws = sampler.sample_n(&mut seeded(6), 10_000).unwrap();
        assert_share(draws.iter().filter(|&&x| h(x) > 0.0).count(), draws.len(), 0.5, "the spike");
        assert!(sampler.stats().points <= cap.unwrap_or(usize::MAX));
    }
}

#[test]
fn the_cap_on_points_is_kept_or_is_an_error() {
    let comb = |x: f64| 3.0 * f64::from((40.0 * x).fract() > 0.97);
    let (mut built, mut refused) = (0, 0);
    for cap in (3..3_000).step_by(37) {
        match ars::log_density(comb).support(0.0..1.0).any_shape().max_points(cap).build() {
            Ok(mut sampler) => {
                let draws = sampler.sample_n(&mut seeded(7), 20_000).unwrap();
                let hits = draws.iter().filter(|&&x| comb(x) > 0.0).count();
                assert_share(hits, draws.len(), 0.3832, "the teeth");
                assert!(sampler.stats().points <= cap);
                built += 1;
            }
            Err(Error::Unresolved { points, .. }) if points <= cap => refused += 1,
            Err(error) => panic!("{cap}: {error}"),
        }
    }
    assert!(built > 10 && refused > 10, "{built}, {refused}");
}

#[test]
fn a_large_scan_takes_little_memory() {
    let memory = allocation_counter::measure(|| {
        let sampler = ars::log_density(normal_h).any_shape().scan(5_000_000).build().unwrap();
        assert!(sampler.stats().evaluations >= 5_000_000 && sampler.stats().points < 500);
    });
    assert!(memory.bytes_max < 3_000_000, "{memory:?}");
}

#[test]
fn a_scan_that_cannot_be_made_is_refused() {
    let errors = [
        ars::log_density(normal_h).scan(100).build().err(),
        ars::log_density(normal_h).any_shape().scan(usize::MAX).build().err(),
        ars::log_mass(|k| normal_h(k as f64)).scan(100).build().err(),
        ars::dfree::log_density(normal_h).scan(100).metropolis(0.0, &mut seeded(8)).err(),
    ];
    for error in errors {
        assert!(matches!(error, Some(Error::InvalidParameter { name: "scan", .. })), "{error:?}");
    }
}

#[test]
fn a_find_at_the_only_place_of_a_scan_is_kept() {
    // With the scan off and a start given, its one place is the middle of the support.
    let (has_seen_line, line) = (std::cell::Cell::new(false), 0.499_99..0.500_01);
    let h = |x: f64| {
        has_seen_line.set(has_seen_line.get() || line.contains(&x));
        if line.contains(&x) { 50_000f64.ln() } else { 0.0 }
    };
    let builder = ars::log_density(h).support(0.0..1.0).any_shape().scan(0).start([0.123]);
    let (low, _) = builder.build().unwrap().ln_normalizer_bounds();
    assert!(has_seen_line.get() && low.exp() > 1.99, "{}", low.exp());
}
