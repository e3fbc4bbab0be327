//! Targets of any shape.

use std::cell::Cell;

use ars::{Error, WarmStart};
use ars_tests::case::{Way, draws_by};
use ars_tests::checks::{assert_follows, assert_moments, assert_share, assert_uniform};
use ars_tests::formulas::{ln_normal, ln_student, ln_sum_exp};
use ars_tests::property::{Seed, check};
use ars_tests::random_mixture::RandomMixture;
use ars_tests::shapes::{self, Reference};
use ars_tests::{catalogue, seeded};
use rand::RngExt;
use statrs::distribution::{Beta, ContinuousCDF, StudentsT};

use crate::{LogDensity, normal_h};

const INF: f64 = f64::INFINITY;

#[test]
fn every_shape_is_within_its_bounds_and_is_drawn_rightly() {
    let mut rng = seeded(1);
    for shape in shapes::all() {
        let (reference, label) = (Reference::of(&shape), shape.name);
        let builder = ars::log_density(|x| (shape.h)(x)).support(shape.support.clone());
        let sampler = builder.start(shape.starts.clone()).any_shape().build().expect(label);
        assert!(sampler.stats().evaluations <= 3_000, "{label}: {:?}", sampler.stats());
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
        // Noise costs evaluations to tell from features.
        let limit = if label.contains("cancelled") { 3_000 } else { 1_000 };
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
fn mass_nearer_to_a_bound_than_floats_goes_to_the_last_float() {
    let (beta, last) = (Beta::new(0.1, 0.1).unwrap(), 1f64.next_down());
    let builder = ars::density(|x| (x * (1.0 - x)).powf(-0.9)).support(0.0..1.0);
    let mut sampler = builder.any_shape().build().unwrap();
    let (low, high) = sampler.ln_normalizer_bounds();
    assert!((low..high).contains(&statrs::function::beta::ln_beta(0.1, 0.1)));
    let draws = sampler.sample_n(&mut seeded(4), 1_000_000).unwrap();
    assert!(draws.iter().all(|&x| 0.0 < x && x < 1.0));
    // By symmetry. The last float also gets what rounds to it from below.
    let at_last = draws.iter().filter(|&&x| x == last).count();
    assert_share(at_last, draws.len(), beta.cdf(1.5 * (1.0 - last)), "the last float");
    for x in [1e-40, 1e-15, 1e-3, 0.5] {
        assert_share(
            draws.iter().filter(|&&draw| draw < x).count(),
            draws.len(),
            beta.cdf(x),
            "below",
        );
    }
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
    thread_local!(static COUNTS: Cell<[u32; 4]> = const { Cell::new([0; 4]) });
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
        COUNTS.set(std::array::from_fn(|index| COUNTS.get()[index] + u32::from(outcomes[index])));
    }
    check(1_500, property as fn(_));
    let [cases, missed, slight, beyond_starts] = COUNTS.get();
    println!(
        "of {cases} mixtures, {missed} have a part missed, and {slight} more have 1e−7 outside"
    );
    assert!(missed < cases / 40 && slight < cases / 200);
    assert_eq!(beyond_starts, 0, "misses that starts at the modes do not mend");
}

#[test]
fn targets_that_do_not_integrate_are_refused() {
    let targets: [(LogDensity, _, _); 6] = [
        (|x| -x.ln(), 0.0..1.0, "pole"),
        (|x| -2.0 * (x - 0.3).abs().ln(), 0.0..1.0, "pole"),
        (|x| -x.abs().ln_1p(), -INF..INF, "proper prior"),
        (|x| -0.5 * (x * x).ln_1p(), -INF..INF, "proper prior"),
        (|x| -1.01 * x.ln(), 1.0..INF, "sample ln x"),
        (|_| 0.0, -INF..INF, "not falling"),
    ];
    for (h, support, words) in targets {
        let error = ars::log_density(h).support(support).any_shape().build().unwrap_err();
        assert!(
            matches!(error, Error::Improper { .. }) && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn a_wild_target_is_refused_within_the_cap() {
    let wild: [LogDensity; 2] = [|x| (1.0 / x).sin(), |x| (1e12 * x).sin()];
    for (h, cap) in wild.into_iter().flat_map(|h| [(h, 50), (h, 10_000)]) {
        let calls = Cell::new(0);
        let counted = |x| (calls.set(calls.get() + 1), h(x)).1;
        let built = ars::log_density(counted).support(0.0..1.0).any_shape().max_points(cap).build();
        assert!(matches!(built, Err(Error::Unresolved { .. })), "{built:?}");
        assert!(calls.get() <= cap);
    }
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

/// A t₃ with a spike of this weight, midway between the two points of its survey that are around 4.
fn with_spike(weight: f64) -> (f64, impl Fn(f64) -> f64 + Clone) {
    let points = ars::log_density(|x| ln_student(x, 3.0)).any_shape().build().unwrap().points();
    let after = points.partition_point(|&x| x < 4.0);
    let (place, sd) =
        (points[after - 1].midpoint(points[after]), (points[after] - points[after - 1]) / 30.0);
    (place, move |x| ln_sum_exp([ln_student(x, 3.0), weight.ln() + ln_normal(x, place, sd)]))
}

#[test]
fn a_spike_that_has_biased_earlier_draws_is_an_error_that_names_a_start() {
    let ((place, h), mut rng) = (with_spike(0.1), seeded(6));
    let mut sampler = ars::log_density(h.clone()).any_shape().build().unwrap();
    let frozen = sampler.clone().freeze().unwrap();
    let errors = [
        (0..100_000_000).find_map(|_| sampler.sample(&mut rng).err()),
        (0..100_000_000).find_map(|_| frozen.try_sample(&mut rng).err()),
    ];
    for error in errors {
        let Some(Error::MissedMass { x, share, .. }) = error else { panic!("{error:?}") };
        assert!((x - place).abs() < 0.1 && (share - 0.084).abs() < 0.01, "{error:?}");
        let draws = ars::log_density(h.clone())
            .start([x])
            .any_shape()
            .build()
            .unwrap()
            .sample_n(&mut rng, 10_000);
        assert!(draws.unwrap().iter().filter(|&&x| (x - place).abs() < 0.05).count() > 700);
    }
    assert!(sampler.sample(&mut rng).is_err() && frozen.try_sample(&mut rng).is_err());
}

/// A generator whose first proposal from `sampler`'s envelope is at `x`, and just under the
/// envelope.
fn aimed_at<T: ars::generic::Target>(
    sampler: &ars::generic::Sampler<T>,
    x: f64,
) -> impl rand::Rng + use<T> {
    let envelope = sampler.envelope();
    let piece = envelope.pieces().find(|piece| piece.interval().contains(&x)).unwrap();
    let [from, at, to] = [piece.interval().start, x, piece.interval().end].map(|x| envelope.cdf(x));
    let words = [at, (at - from) / (to - from), 1.0].map(|share| (share * u64::MAX as f64) as u64);
    ars_tests::Scripted(words.into_iter().rev().collect(), seeded(7))
}

#[test]
fn a_spike_found_in_time_is_mended() {
    let (place, h) = with_spike(0.1);
    let mut sampler = ars::log_density(h.clone()).any_shape().build().unwrap();
    assert!(sampler.upper(place) < h(place) - 1.0);
    let mut rng = aimed_at(&sampler, place);
    let draws = sampler.sample_n(&mut rng, 200_000).unwrap();
    let reference = Reference::new(h, &(-INF..INF), &[0.0, place], 1e-9..1e9, 200.0);
    assert!(reference.share_outside(&sampler) < 1e-7);
    assert_follows(&draws, |x| reference.cdf(x), "mended");
}

#[test]
fn a_breach_too_small_to_have_mattered_is_mended_after_many_draws() {
    let place = with_spike(0.0).0;
    let h = |x: f64| ln_student(x, 3.0) + f64::from((x - place).abs() < 1e-4);
    let mut sampler = ars::log_density(h).any_shape().build().unwrap();
    sampler.sample_n(&mut seeded(1), 100).unwrap();
    assert!(sampler.upper(place) < h(place));
    let mut rng = aimed_at(&sampler, place);
    sampler.sample(&mut rng).unwrap();
    assert!(sampler.upper(place) >= h(place));
}

#[test]
fn a_frozen_sampler_mends_a_breach_that_it_finds_in_time() {
    let smooth = ars::log_density(normal_h).any_shape().build().unwrap();
    // Out here the bounds are far apart, so a low step is evaluated long before it could matter.
    let slack = |pair: &&[f64]| {
        let x = pair[0].midpoint(pair[1]);
        (pair[1] - pair[0]) * (smooth.upper(x).exp() - smooth.lower(x).exp())
    };
    let points = smooth.points();
    let far = points.windows(2).filter(|pair| pair[0] > 3.5);
    let pair = far.max_by(|a, b| slack(a).total_cmp(&slack(b))).unwrap();
    let margin = 0.1 * (pair[1] - pair[0]);
    let (step, visits) = (pair[0] + margin..pair[1] - margin, std::cell::Cell::new(0));
    let h = |x: f64| {
        visits.set(visits.get() + u32::from(step.contains(&x)));
        if step.contains(&x) { smooth.upper(x) + 0.002 } else { normal_h(x) }
    };
    let frozen = ars::log_density(h).any_shape().build().unwrap().freeze().unwrap();
    assert_eq!(visits.get(), 0);

    let mut rng = seeded(9);
    let draws = (0..30_000_000).map(|_| frozen.try_sample(&mut rng).unwrap());
    let hits = draws.filter(|x| step.contains(x)).count();
    assert!(visits.get() > 0);
    let reference = Reference::new(h, &(-INF..INF), &[0.0, step.start, step.end], 1e-9..1e9, 200.0);
    assert_share(hits, 30_000_000, reference.cdf(step.end) - reference.cdf(step.start), "step");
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
