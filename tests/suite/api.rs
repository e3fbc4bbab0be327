//! What the builder and the sampler promise, apart from the distribution of the draws.

use std::cell::Cell;

use ars::{Error, WarmStart};
use ars_tests::methods::METHODS;
use ars_tests::{catalogue, seeded, with_method};
use rand::{Rng, RngExt};

use crate::{normal_h, normal_slope};

#[test]
fn one_seed_gives_one_stream_however_it_is_cut() {
    // The noisy target makes the sampler drop and relay its tiling on the way.
    for h in [normal_h, |x| (1e12 + normal_h(x)) - 1e12] {
        for method in METHODS {
            with_method!(method, h, normal_slope, |new| {
                let whole = new().build().unwrap().sample_n(&mut seeded(1), 300_000).unwrap();
                let (mut sampler, mut rng, mut sizes) =
                    (new().build().unwrap(), seeded(1), seeded(2));
                let mut cut = Vec::new();
                while cut.len() < whole.len() {
                    let mut buffer = vec![0.0; sizes.random_range(0..40)];
                    sampler.fill(&mut rng, &mut buffer).unwrap();
                    cut.extend(buffer);
                    cut.extend(
                        (0..sizes.random_range(0..40)).map(|_| sampler.sample(&mut rng).unwrap()),
                    );
                }
                assert!(cut[..whole.len()] == whole, "{method:?}");
            });
        }
    }
}

#[test]
fn a_clone_continues_the_same_stream() {
    let mut sampler = ars::log_density(normal_h).build().unwrap();
    sampler.sample_n(&mut seeded(1), 500).unwrap();
    let mut clone = sampler.clone();
    assert_eq!(sampler.sample_n(&mut seeded(2), 5_000), clone.sample_n(&mut seeded(2), 5_000));
    assert!(format!("{clone:?}").contains("draws: 5500"));
}

#[test]
fn stats_count_what_happened() {
    for method in METHODS {
        let calls = Cell::new(0);
        let h = |x: f64| (calls.set(calls.get() + 1), normal_h(x)).1;
        with_method!(method, h, normal_slope, |new| {
            let mut sampler = new().build().unwrap();
            sampler.sample_n(&mut seeded(1), 10_000).unwrap();
            let stats = sampler.stats();
            assert_eq!((stats.evaluations, stats.draws), (calls.get(), 10_000));
            assert_eq!(stats.points, sampler.points().len());
            assert!(sampler.points().is_sorted());
            assert!(stats.proposals > stats.draws && stats.acceptance_rate() > 0.99);
        });
    }
}

#[test]
fn the_acceptance_rate_is_the_ratio_of_the_masses() {
    let builder = ars::tangent::log_density(|x| (normal_h(x), -x)).strict_start([-1.0, 0.0, 1.0]);
    let mut sampler = builder.max_points(3).build().unwrap();
    sampler.sample_n(&mut seeded(1), 500_000).unwrap();
    assert!((sampler.stats().acceptance_rate() - std::f64::consts::TAU.sqrt() / 3.0).abs() < 0.003);
}

#[test]
fn chords_are_the_true_chord_envelope() {
    let sampler =
        ars::dfree::log_density(normal_h).strict_start([2.0, -1.0, -3.0, 1.0]).build().unwrap();
    assert_eq!((sampler.points(), sampler.stats().evaluations), (vec![-3.0, -1.0, 1.0, 2.0], 4));
    let line = |a: f64, b: f64, x: f64| normal_h(a) - 0.5 * (a + b) * (x - a);
    for (x, upper, lower) in [
        (-4.0, line(-3.0, -1.0, -4.0), f64::NEG_INFINITY),
        (-2.0, line(-1.0, 1.0, -2.0), line(-3.0, -1.0, -2.0)),
        (-0.5, line(-3.0, -1.0, -0.5), -0.5),
        (0.5, line(1.0, 2.0, 0.5), -0.5),
        (1.5, line(-1.0, 1.0, 1.5), line(1.0, 2.0, 1.5)),
        (3.0, line(1.0, 2.0, 3.0), f64::NEG_INFINITY),
    ] {
        assert!((sampler.upper(x) - upper).abs() < 1e-12, "upper({x})");
        assert!(
            sampler.lower(x) == lower || (sampler.lower(x) - lower).abs() < 1e-12,
            "lower({x})"
        );
    }
}

#[test]
fn min_points_closes_in_on_the_normaliser() {
    for (method, count) in METHODS.into_iter().flat_map(|method| [(method, 300), (method, 5_000)]) {
        with_method!(method, normal_h, normal_slope, |new| {
            let sampler = new().min_points(count).build().unwrap();
            let (low, high) = sampler.ln_normalizer_bounds();
            assert_eq!(sampler.points().len(), count);
            assert!((low..high).contains(&(0.5 * std::f64::consts::TAU.ln())));
            assert!(high - low < 30.0 / (count * count) as f64, "{method:?}: {}", high - low);
        });
    }
}

#[test]
fn min_points_raises_no_false_error_on_hard_targets() {
    for (case, method) in catalogue::all().iter().flat_map(|case| METHODS.map(|m| (case, m))) {
        let points = with_method!(method, case.h, case.slope, |new| {
            let builder = new().support(case.support.clone()).start(case.starts.clone());
            builder.min_points(200).build().map(|sampler| sampler.points().len())
        });
        assert_eq!(points, Ok(200), "{case:?} by {method:?}");
    }
}

#[test]
fn many_hints_are_thinned_to_the_cap() {
    let hints = (0..5_000).map(|i| f64::from(i) * 0.01 + 3.0);
    let mut sampler = ars::log_density(normal_h).start(hints).max_points(200).build().unwrap();
    sampler.sample_n(&mut seeded(1), 1_000).unwrap();
    assert_eq!(sampler.points().len(), 200);
}

#[test]
fn types_fit_into_programs() {
    type Boxed = Box<dyn FnMut(f64) -> f64>;
    fn is_shareable<T: Clone + Send + Sync + std::error::Error + 'static>() {}
    is_shareable::<Error>();
    assert!(size_of::<WarmStart>() <= 32);

    let (h, slope): (Boxed, Boxed) = (Box::new(normal_h), Box::new(normal_slope));
    let mut named: ars::Sampler<Boxed, Boxed> =
        ars::log_density(h).derivative(slope).build().unwrap();
    let rng: &mut dyn Rng = &mut seeded(1);
    assert!(named.sample(rng).is_ok());

    let mut theta = [0.0, 5.0];
    let conditional = |v| {
        theta[0] = v;
        normal_h(theta[0] - theta[1])
    };
    let x = ars::log_density(conditional).support(4.0..=6.0).draw(&mut WarmStart::default(), rng);
    assert!((4.0..6.0).contains(&x.unwrap()));
}

#[test]
fn discarded_proposals_are_counted() {
    // Before the tiling, a proposal takes three words, and nothing else takes any.
    let (mut rng, mut replay) = (seeded(1), seeded(1));
    let mut sampler = ars::log_density(normal_h).build().unwrap();
    sampler.sample_n(&mut rng, 12).unwrap();
    (0..3 * sampler.stats().proposals).for_each(|_| _ = replay.next_u64());
    assert_eq!(rng, replay);
    assert!(sampler.stats().proposals > 12 + sampler.stats().evaluations / 2);
}

#[test]
fn the_only_hint_with_mass_is_not_thinned_away() {
    let h =
        |x: f64| if (x - 1234.5).abs() < 0.01 { normal_h(x - 1234.5) } else { f64::NEG_INFINITY };
    let builder = ars::log_density(h).start([0.0, 1234.5, 2000.0, 3000.0]).max_points(3);
    let draws = builder.build().unwrap().sample_n(&mut seeded(1), 100).unwrap();
    assert!(draws.iter().all(|x| (x - 1234.5).abs() < 0.01));
}

#[test]
fn the_bounds_on_a_straight_target_hold_to_the_last_bit() {
    for (method, count) in METHODS.into_iter().flat_map(|method| [(method, 0), (method, 5_000)]) {
        with_method!(method, |x: f64| -x, |_| -1.0, |new| {
            let sampler = new().support(0.0..).min_points(count).build().unwrap();
            let (low, high) = sampler.ln_normalizer_bounds();
            assert!(low <= 0.0 && 0.0 <= high, "{method:?}: {low}..{high}");
            for x in (1..2_000).map(|i| f64::from(i) / 10.0) {
                assert!(sampler.lower(x) <= -x && -x <= sampler.upper(x), "{method:?} at {x}");
            }
        });
    }
}
