//! Targets of any shape.

use std::cell::Cell;

use ars::{Error, Stats, WarmStart};
use ars_tests::case::{Way, draws_by};
use ars_tests::checks::{
    assert_follows, assert_moments, assert_rare, assert_share, assert_uniform,
};
use ars_tests::formulas::{ln_normal, ln_student, ln_sum_exp};
use ars_tests::property::{Seed, check};
use ars_tests::random_mixture::RandomMixture;
use ars_tests::shapes::{self, Reference};
use ars_tests::{catalogue, seeded};
use rand::RngExt;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::{LogDensity, normal_h};

const INF: f64 = f64::INFINITY;

#[test]
fn every_shape_is_within_its_bounds_and_is_drawn_rightly() {
    let mut rng = seeded(1);
    for shape in shapes::all() {
        let (reference, label) = (Reference::of(&shape), shape.name);
        let builder = ars::log_density(|x| (shape.h)(x)).support(shape.support.clone());
        let sampler = builder.start(shape.starts.clone()).any_shape().build().expect(label);
        let Stats { evaluations, points, .. } = sampler.stats();
        assert!(evaluations <= 15_000 && points <= 2_000, "{label}: {:?}", sampler.stats());
        assert!(reference.share_outside(&sampler) < 1e-7, "{label}");
        let (low, high) = sampler.ln_normalizer_bounds();
        assert!(
            low < reference.ln_mass + 1e-7 && reference.ln_mass < high + 1e-7 && high - low < 0.004,
            "{label}"
        );

        // A survey uses no randomness, so a clone is a new sampler.
        let first: Vec<f64> =
            (0..400).flat_map(|_| sampler.clone().sample_n(&mut rng, 25).unwrap()).collect();
        let bulk = sampler.clone().sample_n(&mut rng, 300_000).expect(label);
        let frozen: Vec<f64> =
            (&mut rng).sample_iter(sampler.freeze().expect(label)).take(50_000).collect();
        for draws in [&first, &bulk, &frozen] {
            assert_follows(draws, |x| reference.cdf(x), label);
            assert!(draws.iter().all(|&x| shape.support.start < x && x < shape.support.end));
        }
        if let Some((mean, sd)) = shape.moments {
            assert_moments(&bulk, mean, sd, label);
        }
    }
}

/// A kernel estimate of 200 draws from a Student t, whose outliers sit alone in deep valleys.
fn kernels(seed: u64, freedom: f64, bandwidth: f64) -> impl Fn(f64) -> f64 {
    let student = rand_distr::StudentT::new(freedom).unwrap();
    let data: Vec<f64> = seeded(seed).sample_iter(student).take(200).collect();
    let ln_total = 200f64.ln() + 0.5 * std::f64::consts::TAU.ln();
    move |x| ln_sum_exp(data.iter().map(|&mean| ln_normal(x, mean, bandwidth))) - ln_total
}

#[test]
fn no_outlier_of_a_narrow_kernel_estimate_is_missed() {
    for seed in 0..10 {
        for (freedom, bandwidth) in [(1.0, 0.03), (3.0, 0.02), (30.0, 0.01)] {
            let h = kernels(seed, freedom, bandwidth);
            let sampler = ars::log_density(h).any_shape().build().unwrap();
            // One kernel is 0.005 of the mass, and the envelope has less than that to spare.
            let (low, high) = sampler.ln_normalizer_bounds();
            assert!(low < 0.0 && (0.0..0.005).contains(&high), "{seed}, {freedom}: {low}..{high}");
        }
    }
}

#[test]
fn the_reference_has_the_known_means() {
    for (name, mean) in [("t₄ above 3", 4.273_124), ("Gamma(0.05), cut", 3.988_533e-6)] {
        let shape = shapes::all().into_iter().find(|shape| shape.name == name).unwrap();
        assert!((Reference::of(&shape).mean() / mean - 1.0).abs() < 1e-6, "{name}");
    }
}

#[test]
fn every_log_concave_target_is_drawn_rightly_too() {
    let mut rng = seeded(2);
    for case in catalogue::all() {
        let (reference, label) = (case.quadrature(), &case.name);
        let builder = ars::log_density(|x| (case.h)(x)).any_shape().support(case.support.clone());
        let sampler = builder.start(case.starts.clone()).build().expect(label);
        // Noise takes a second scan.
        let is_noisy = label.contains("cancelled") || label.contains("from its sums");
        let limit = if is_noisy { 15_000 } else { 5_500 };
        assert!(sampler.stats().evaluations <= limit, "{label}: {:?}", sampler.stats());
        // The quadrature is good to 1e−4 on the steepest kinks.
        let (low, high) = sampler.ln_normalizer_bounds();
        assert!(low < reference.ln_mass() + 1e-4 && reference.ln_mass() < high + 1e-4, "{label}");
        let first: Vec<f64> =
            (0..200).flat_map(|_| sampler.clone().sample_n(&mut rng, 25).unwrap()).collect();
        assert_follows(&first, |x| reference.cdf(x), label);
        assert_follows(
            &sampler.clone().sample_n(&mut rng, 100_000).expect(label),
            |x| reference.cdf(x),
            label,
        );
    }
}

#[test]
fn many_more_bins_than_columns_agree_on_a_heavy_tail() {
    let mut cauchy = ars::log_density(|x| ln_student(x, 1.0)).any_shape().build().unwrap();
    let draws = cauchy.sample_n(&mut seeded(3), 20_000_000).unwrap();
    assert_uniform(draws.iter().map(|x| 0.5 + x.atan() / std::f64::consts::PI), 50_000, "Cauchy");
    assert_share(
        draws.iter().filter(|x| x.abs() > 1e5).count(),
        draws.len(),
        6.366e-6,
        "far tails",
    );
}

#[test]
fn draw_surveys_each_new_target() {
    let reference = StudentsT::new(2.0, 1.0, 3.0).unwrap();
    for way in [Way::Warm, Way::Stale] {
        let new = || ars::dfree::log_density(|x| ln_student(x - 2.0, 3.0)).any_shape();
        assert_follows(
            &draws_by(way, new, 1_500, &mut seeded(5)).unwrap(),
            |x| reference.cdf(x),
            "t₃",
        );
    }
}

#[test]
fn random_mixtures_are_within_their_bounds_unless_a_narrow_part_is_missed() {
    thread_local!(static COUNTS: Cell<[u64; 4]> = const { Cell::new([0; 4]) });
    fn property(seed: Seed) {
        let mixture = RandomMixture::from_seed(seed.0);
        let builder =
            ars::log_density(|x| mixture.h(x)).support(mixture.support.clone()).any_shape();
        let reference = mixture.reference();
        let outside = reference.share_outside(&builder.clone().build().unwrap());
        let is_missed = outside >= 1e-4;
        let is_beyond_starts = is_missed
            && reference.share_outside(&builder.start(mixture.modes()).build().unwrap()) >= 1e-5;
        let outcomes = [true, is_missed, (1e-7..1e-4).contains(&outside), is_beyond_starts];
        COUNTS.set(std::array::from_fn(|index| COUNTS.get()[index] + u64::from(outcomes[index])));
    }
    check(1_500, property as fn(_));
    let [cases, missed, slight, beyond_starts] = COUNTS.get();
    println!(
        "of {cases} mixtures, {missed} have a part missed, and {slight} more have 1e−7 outside"
    );
    // The rates are the upper ends of what the manual's counts in 100,000 allow.
    assert_rare(missed, cases, 1e-4, "missed parts");
    assert_rare(slight, cases, 2.5e-4, "slight misses");
    assert_eq!(beyond_starts, 0, "misses that starts at the modes do not mend");
}

#[test]
fn a_wild_target_is_refused_within_the_cap() {
    let wild: [LogDensity; 2] = [|x| (1.0 / x).sin(), |x| (1e12 * x).sin()];
    for (h, cap) in wild.into_iter().flat_map(|h| [(h, 50), (h, 10_000)]) {
        let calls = Cell::new(0);
        let counted = |x| (calls.set(calls.get() + 1), h(x)).1;
        let built = ars::log_density(counted).support(0.0..1.0).any_shape().max_points(cap).build();
        assert!(matches!(built, Err(Error::Unresolved { .. })), "{built:?}");
        // Beyond the points, only the measurements of noise take evaluations. A walk to the
        // horizon has a cap of its own.
        assert!(calls.get() <= cap + cap / 10 + 8_000, "{cap}: {calls:?}");
    }
    for h in wild {
        let calls = Cell::new(0);
        let counted = |x| (calls.set(calls.get() + 1), h(x)).1;
        let memory = allocation_counter::measure(|| {
            let built = ars::log_density(counted).support(0.0..1.0).any_shape().build();
            assert!(matches!(built, Err(Error::Unresolved { .. })), "{built:?}");
        });
        assert!(calls.get() < 3_000_000 && memory.bytes_max < 60_000_000, "{calls:?}, {memory:?}");
    }
}

#[test]
fn a_log_that_underflows_is_refused_with_that_advice() {
    let juttner = |theta: f64| move |u: f64| (u * u * (-(1.0 + u * u).sqrt() / theta).exp()).ln();
    let build = |theta| ars::log_density(juttner(theta)).support(0.0..).any_shape().build();
    for theta in [0.00138, 0.00137, 0.00136, 0.00135, 0.001] {
        let error = build(theta).unwrap_err();
        assert!(matches!(error, Error::NoMass { .. }), "{theta}: {error}");
        assert!(error.to_string().contains("underflow"), "{error}");
    }
    assert!(build(0.00142).is_ok());
    // A true log of that size is no underflow.
    let low = |x: f64| if x.abs() < 3.0 { normal_h(x) - 735.0 } else { -INF };
    assert!(ars::log_density(low).any_shape().build().is_ok());
}

#[test]
fn odd_values_follow_the_same_rule() {
    let build = |h: LogDensity| ars::log_density(h).any_shape().build().map(drop);
    assert_eq!(build(|x| (x / x.sinh()).ln()), Ok(()));
    assert_eq!(build(|x| if x.abs() > 1e4 { f64::NAN } else { ln_student(x, 3.0) }), Ok(()));
    assert_eq!(build(|x| if x < 10.0 { f64::NAN } else { normal_h(x - 30.0) }), Ok(()));
    // A density that is a difference is noise, zero and NaN by turns in its far tails.
    assert_eq!(build(|x| ((1.0 + normal_h(x).exp()) - 1.0).ln()), Ok(()));
    assert_eq!(
        build(|x| (normal_h(x).exp() + 1e-17 * (1e9 * x).sin() / (1.0 + x * x)).ln()),
        Ok(())
    );
    // Rounding makes a pole's formula infinite for the last floats before a bound at 0.
    let arcsine = |x: f64| -0.5 * ((x + 1.0) * (1.0 - (x + 1.0))).ln();
    assert!(ars::log_density(arcsine).support(-1.0..0.0).any_shape().build().is_ok());
    let invalid: [LogDensity; 4] = [
        |x| if x.abs() > 1e4 { f64::NAN } else { ln_student(x, 1.0) },
        |x| if (1.1..1.3).contains(&x) { f64::NAN } else { normal_h(x) },
        |x| if (1.1..1.3).contains(&x) { INF } else { normal_h(x) },
        |_| f64::NAN,
    ];
    for h in invalid {
        assert!(matches!(build(h), Err(Error::InvalidDensity { .. })), "{:?}", build(h));
    }
    assert!(matches!(build(|_| -INF), Err(Error::NoMass { .. })));
}

#[test]
fn min_points_makes_the_survey_finer() {
    let new = || ars::log_density(|x| ln_student(x, 3.0)).any_shape();
    let (coarse, fine) = (new().build().unwrap(), new().min_points(20_000).build().unwrap());
    let gap = |(low, high): (f64, f64)| high - low;
    assert_eq!(fine.points().len(), 20_000);
    assert!(gap(fine.ln_normalizer_bounds()) < 0.5 * gap(coarse.ln_normalizer_bounds()));
    assert!(new().min_points(200).draw(&mut WarmStart::new(), &mut seeded(8)).is_ok());
}
