//! Features that show only once drawing has begun.

use ars::{AnyShape, Error, Sampler};
use ars_tests::checks::{assert_follows, assert_share};
use ars_tests::formulas::{ln_normal, ln_student, ln_sum_exp};
use ars_tests::seeded;
use ars_tests::shapes::Reference;

use crate::normal_h;

const INF: f64 = f64::INFINITY;

/// With no scan, only a proposal can find a feature.
fn unscanned<F: FnMut(f64) -> f64>(h: F) -> Result<Sampler<F, AnyShape>, Error> {
    ars::log_density(h).any_shape().scan(0).build()
}

/// A t₃ with a spike of this weight, midway between the two points of its survey that are around 4.
fn with_spike(weight: f64) -> (f64, impl Fn(f64) -> f64 + Clone) {
    let points = unscanned(|x| ln_student(x, 3.0)).unwrap().points();
    let after = points.partition_point(|&x| x < 4.0);
    let (place, sd) =
        (points[after - 1].midpoint(points[after]), (points[after] - points[after - 1]) / 30.0);
    (place, move |x| ln_sum_exp([ln_student(x, 3.0), weight.ln() + ln_normal(x, place, sd)]))
}

#[test]
fn a_spike_that_has_biased_earlier_draws_is_an_error_that_names_a_start() {
    let ((place, h), mut rng) = (with_spike(0.1), seeded(6));
    let mut sampler = unscanned(h.clone()).unwrap();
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
    let mut sampler = unscanned(h.clone()).unwrap();
    assert!(sampler.upper(place) < h(place) - 1.0);
    let mut rng = aimed_at(&sampler, place);
    let draws = sampler.sample_n(&mut rng, 200_000).unwrap();
    let reference = Reference::new(h, &(-INF..INF), &[0.0, place], 1e-9..1e9, 200.0);
    assert!(reference.share_outside(&sampler) < 1e-7);
    assert_follows(&draws, |x| reference.cdf(x), "mended");
}

#[test]
fn a_violation_too_small_to_have_mattered_is_mended_after_many_draws() {
    let place = with_spike(0.0).0;
    let h = |x: f64| ln_student(x, 3.0) + f64::from((x - place).abs() < 1e-4);
    let mut sampler = unscanned(h).unwrap();
    sampler.sample_n(&mut seeded(1), 50).unwrap();
    assert!(sampler.upper(place) < h(place));
    let mut rng = aimed_at(&sampler, place);
    sampler.sample(&mut rng).unwrap();
    assert!(sampler.upper(place) >= h(place));
}

#[test]
fn a_frozen_sampler_mends_a_violation_that_it_finds_in_time() {
    let smooth = unscanned(normal_h).unwrap();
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
    let frozen = unscanned(h).unwrap().freeze().unwrap();
    assert_eq!(visits.get(), 0);

    let mut rng = seeded(9);
    let draws = (0..30_000_000).map(|_| frozen.try_sample(&mut rng).unwrap());
    let hits = draws.filter(|x| step.contains(x)).count();
    assert!(visits.get() > 0);
    let reference = Reference::new(h, &(-INF..INF), &[0.0, step.start, step.end], 1e-9..1e9, 200.0);
    assert_share(hits, 30_000_000, reference.cdf(step.end) - reference.cdf(step.start), "step");
}

#[test]
fn the_draws_of_the_call_in_progress_are_made_again() {
    let (place, h) = with_spike(0.1);
    let mut sampler = unscanned(h.clone()).unwrap();
    // The find comes so late that the draws before it would be far too few near the spike.
    let mut single = (sampler.clone(), seeded(6));
    let before = (0..).find(|_| single.0.sample(&mut single.1).is_err()).unwrap();
    assert!(before > 10_000);
    let draws = sampler.sample_n(&mut seeded(6), before + 1_000).unwrap();
    let reference = Reference::new(h, &(-INF..INF), &[0.0, place], 1e-9..1e9, 200.0);
    assert_follows(&draws, |x| reference.cdf(x), "made again");
    assert_eq!(sampler.stats().draws, draws.len() as u64);
}

#[test]
fn a_later_scan_is_an_error_only_for_the_draws_of_earlier_calls() {
    // The first scan misses most steps this narrow, and the one for a million draws misses none.
    let step = |low: f64, height: f64| {
        let h = move |x: f64| if (low..low + 2e-4).contains(&x) { height } else { 0.0 };
        ars::log_density(h).support(0.0..1.0).any_shape().build().unwrap()
    };
    let is_missed = |&low: &f64| step(low, 1.0).upper(low + 1e-4) < 0.5;
    let low = (1..10).map(|tenth| 0.1 * f64::from(tenth)).find(is_missed).unwrap();

    let mut rng = seeded(1);
    let mut after = |earlier: usize, height: f64| {
        let mut sampler = step(low, height);
        sampler.sample_n(&mut rng, earlier).unwrap();
        sampler.sample_n(&mut rng, 900_000)
    };
    // The step holds 1% of the mass.
    for earlier in [0, 900] {
        let draws = after(earlier, 51f64.ln()).unwrap();
        let hits = draws.iter().filter(|&x| (low..low + 2e-4).contains(x)).count();
        assert_share(hits, draws.len(), 0.0102 / 1.01, "the step");
    }
    let error = after(1_100, 51f64.ln()).unwrap_err();
    assert!(matches!(error, Error::MissedMass { draws: 1_100, .. }), "{error}");
}

#[test]
fn the_advice_of_a_late_find_is_not_a_start_that_was_given() {
    let h = |x: f64| 5.0 * f64::from((x - 0.3).abs() < 1e-6 || (x - 0.6).abs() < 5e-5);
    let build = |starts: &[f64]| {
        ars::log_density(h).support(0.0..1.0).start(starts.to_vec()).any_shape().build().unwrap()
    };
    let draws = |starts: &[f64]| {
        let (mut sampler, mut rng) = (build(starts), seeded(1));
        (0..300).try_for_each(|_| sampler.sample_n(&mut rng, 100_000).map(drop))
    };
    let Err(Error::MissedMass { x, .. }) = draws(&[0.3]) else { panic!("it was found in time") };
    assert!((x - 0.6).abs() < 5e-5);
    assert_eq!(draws(&[0.3, x]), Ok(()));
}

#[test]
fn many_small_features_do_not_stop_a_long_run() {
    let fringes = |x: f64| 2.0 * (10.0 * x).cos().abs().ln() + normal_h(x);
    let sampler = ars::log_density(fringes).any_shape().build().unwrap();
    let draws = sampler.clone().sample_n(&mut seeded(1), 20_000_000).unwrap();
    let bright = draws.iter().filter(|&x| (20.0 * x).cos() > 0.0).count();
    assert_share(bright, draws.len(), 0.5 + std::f64::consts::FRAC_1_PI, "bright fringes");
    let (frozen, mut rng) = (sampler.freeze().unwrap(), seeded(2));
    assert_eq!((0..20_000_000).find_map(|_| frozen.try_sample(&mut rng).err()), None);
}
