//! The rules behind floors, clamps and cliffs, each by itself, and what they must not refuse.

use std::cell::Cell;

use ars::{ChainPart, Error, WarmStart};
use ars_engine::seam::chains::{Horizon, Support};
use ars_tests::checks::{assert_follows, assert_rare, assert_share};
use ars_tests::guarded::{self, Guarded, Kind, floored_mean, no_zeros, stand_in};
use ars_tests::methods::{METHODS, Method};
use ars_tests::property::cases;
use ars_tests::{seeded, with_method};
use rand::RngExt;
use statrs::function::gamma::ln_gamma;

use crate::guarded::{ENTRIES, Entry, draws, is_right, repeat, says};

const INF: f64 = f64::INFINITY;

/// No search can tell this floor from a normal, since its prior's mean is not a whole number.
fn unseen_floor() -> Guarded {
    floored_mean(vec![26.0, 27.0, 27.5, 28.5], 1e-10, (-0.37, 100.0))
}

#[test]
fn a_sampler_that_has_drawn_from_a_floor_never_moves_to_the_mode() {
    let (target, mut refused) = (unseen_floor(), 0);
    let (h, slope) = (&target.typed, |x| target.slope(x));
    for (seed, method) in (0..60).flat_map(|seed| METHODS.map(|method| (seed, method))) {
        let (rng, highest) = (&mut seeded(seed), Cell::new(-INF));
        let h = |x: f64| (highest.set(highest.get().max(h(x))), h(x)).1;
        with_method!(method, h, slope, |new| {
            let mut sampler = new().build().unwrap();
            let first = sampler.sample(rng);
            let outcome = first.and_then(|_| match seed % 4 {
                0 => repeat(3_000, || sampler.sample(rng)).map(drop),
                1 => sampler.sample_n(rng, 3_000).map(drop),
                2 => repeat(3_000, || sampler.sample_within(rng, -50.0..90.0)).map(drop),
                _ => sampler.clone().freeze().map(drop).and(sampler.integrate().map(drop)),
            });
            // The floor is at −92.
            assert!(outcome.is_err() || highest.get() < -91.0, "{method:?}, {seed}");
            if let Err(error) = outcome {
                assert!(matches!(error, Error::NotLogConcave { .. }), "{error}");
                assert!(seed % 4 == 3 || sampler.sample(rng) == Err(error));
                refused += 1;
            }
        });
    }
    assert!(refused > 150, "{refused}");
}

#[test]
fn a_warm_draw_whose_proposal_finds_the_mode_is_refused() {
    let (target, rng) = (unseen_floor(), &mut seeded(1));
    for method in METHODS {
        let (highest, mut refused) = (Cell::new(-INF), 0);
        let h = |x: f64| (highest.set(highest.get().max((target.typed)(x))), (target.typed)(x)).1;
        for _ in 0..2_000 {
            let mut warm = [WarmStart::at(-0.37, 100.0)];
            let outcome = match method == Method::Chords && rng.random() {
                true => ars::log_densities(|x, _| h(x)).draw_many(
                    &mut [warm[0]; 16],
                    &mut [0.0; 16],
                    rng,
                ),
                false => with_method!(method, h, |x| target.slope(x), |new| {
                    new().draw(&mut warm[0], rng).map(drop)
                }),
            };
            assert!(highest.replace(-INF) < -80.0 || outcome.is_err(), "{method:?}");
            refused += u32::from(outcome.is_err());
        }
        assert!(refused > 20, "{method:?}: {refused}");
    }
}

#[test]
fn a_floor_that_is_left_before_any_draw_is_no_error() {
    let (target, rng) = (unseen_floor(), &mut seeded(1));
    let frozen =
        ars::log_density(&target.typed).start([0.0, 27.0]).build().unwrap().freeze().unwrap();
    let (draws, reference) =
        (repeat(2_000, || frozen.try_sample(rng)).unwrap(), target.reference());
    assert_follows(&draws, |x| reference.cdf(x), "from a start on each");
}

#[test]
fn a_warm_start_on_a_stand_in_finds_a_window_that_has_moved() {
    for (prior_sd, support) in [(300.0, -INF..INF), (INF, -60.0..60.0)] {
        let (mut warm, rng) = (WarmStart::new(), &mut seeded(1));
        for _ in 0..500 {
            let low = rng.random_range(-40.0..30.0);
            let target = stand_in(low..low + 10.0, -1e10, prior_sd);
            let x = ars::log_density(&target.typed).support(support.clone()).draw(&mut warm, rng);
            assert!(target.mass.contains(&x.unwrap()), "{target:?}");
        }
    }
}

fn eight_trials() -> Guarded {
    let x = [40.0, 32.0, 29.3, -57.8, 83.9, -32.6, -5.84, 11.9];
    guarded::clamped_logistic(x.into_iter().zip([1, 0, 0, 1, 0, 0, 1, 1].map(|y| y == 1)).collect())
}

#[test]
fn no_bound_rests_on_a_clamped_value() {
    let members = (0..cases(300)).map(|seed| guarded::member(Kind::Clamp, seed));
    for (target, method) in members.chain([eight_trials()]).zip(METHODS.into_iter().cycle()) {
        let (h, mass) = (&target.typed, &target.mass);
        let places =
            (0..=300).map(|step| mass.start + (mass.end - mass.start) * f64::from(step) / 300.0);
        let peak = places.clone().map(h).fold(-INF, f64::max);
        with_method!(method, h, |x| target.slope(x), |new| {
            let sampler = new().build().unwrap();
            for x in places.filter(|&x| h(x) > peak - 16.0) {
                // 1 − p has rounding noise of its own, and a tangent's slope is from a difference.
                let (low, high) = (sampler.lower(x) - 2e-3, sampler.upper(x) + 2e-3);
                assert!((low..high).contains(&h(x)), "{method:?}, {target:?}: at {x}");
            }
        });
    }
}

#[test]
fn a_clamp_leaves_the_tails_whole_from_cold_and_from_far_warm_starts() {
    let (target, rng, count) = (eight_trials(), &mut seeded(1), 60_000);
    let tail = target.reference().cdf(-0.0859);
    for warm in [WarmStart::new(), WarmStart::at(1.0, 1.0), WarmStart::at(-0.5, 0.4)] {
        let draws = repeat(count, || ars::log_density(&target.typed).draw(&mut { warm }, rng));
        let hits = draws.unwrap().into_iter().filter(|&x| x < -0.0859).count();
        assert_share(hits, count, tail, &format!("{warm:?}"));
    }
}

#[test]
fn a_rejected_proposal_on_a_floor_squeezes_no_later_one() {
    let h = |x: f64| if x < 1.25 { -0.5 * x * x } else { -30.0 };
    let (rng, warm) = (&mut seeded(1), WarmStart::at(0.0, 1.0));
    for method in [Method::Tangents, Method::Chords] {
        // A second value on the floor is an error, but no draw may be from there.
        with_method!(method, h, |x: f64| if x < 1.25 { -x } else { -20.0 }, |new| {
            let draws = (0..30_000).filter_map(|_| new().draw(&mut { warm }, rng).ok());
            assert!(draws.fold(0.0, f64::max) < 1.25, "{method:?}");
        });
    }
    let mut draws = [0.0; 16];
    for _ in 0..2_000 {
        let outcome = ars::log_densities(|x, _| h(x)).draw_many(&mut [warm; 16], &mut draws, rng);
        assert!(outcome.is_err() || draws.iter().all(|&x| x < 1.25));
    }
}

#[test]
fn steps_and_coarse_floats_beside_a_constraint_are_no_staircase() {
    let shapes: [fn(f64) -> f64; 4] = [
        |x| (10.0 * x).ceil().ln(),
        |x| (300.0 * x).ceil().ln() - 9.0 * x,
        |x| if x < 0.01 { -0.7 } else { 0.0 },
        |x| f64::from(-100.0 - 3.0 * x as f32 - (x as f32).powi(2)),
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        let h = move |x: f64| if 0.0 < x && x < 1.0 { shape(x) - 40.0 } else { -INF };
        let target = Guarded { mass: 0.0..1.0, ..Guarded::clean(h, 0.5) };
        for entry in [Entry::AnyShapeSampler, Entry::SliceStep, Entry::AnyShapeChain] {
            assert_eq!(is_right(&target, entry, 1), Ok(true), "{index} by {entry:?}");
        }
    }
}

#[test]
fn a_constraint_costs_a_draw_under_one_evaluation_for_its_check() {
    // Only the check evaluates this target far beyond its mass.
    let (far, rng) = (Cell::new(0.0), &mut seeded(1));
    let h = |x: f64| (far.set(far.get() + f64::from(x > 1e3)), if x > 0.0 { -x } else { -INF }).1;
    let (mut warm, count) = (WarmStart::new(), 64_000);
    repeat(count, || ars::log_density(h).draw(&mut warm, rng)).unwrap();
    assert!(far.get() > 0.0);
    let calls = Cell::new(0.0);
    let h = |x: f64| (calls.set(calls.get() + 1.0), h(x)).1;
    repeat(count, || ars::log_density(h).draw(&mut warm, rng)).unwrap();
    // With no check a draw takes 11.97. Over 20 seeds it took 12.62 to 12.76.
    assert!(calls.get() / (count as f64) < 12.97, "{}", calls.get() / count as f64);
}

#[test]
fn a_walk_finds_noise_that_ends_in_an_overflow_on_either_side() {
    let is_missed = |&seed: &u64| {
        let target = guarded::member(Kind::NoZeros, seed);
        let long_tail =
            if -target.mass.start > target.mass.end { target.mass.start } else { target.mass.end };
        let mut horizon = Horizon::new(0.37 * (seed % 9) as f64 - 1.5, Support::WHOLE_LINE, 0.0);
        horizon.walk_to(1e3 * long_tail.signum(), &mut |x| (target.typed)(x));
        horizon.laws().iter().all(Option::is_none)
    };
    let count = cases(400);
    let missed = (0..count).filter(is_missed).count() as u64;
    println!("{missed} of {count} walks miss the noise");
    assert_rare(missed, count, 0.005, "walks");
}

#[test]
fn a_count_with_no_zeros_has_its_median_in_any_unit() {
    for unit in [1.0, -1.0, 0.1, -1e-3, 30.0] {
        let target = no_zeros(100.0, 101.0, 100.0, unit);
        let integral = ars::log_density(&target.typed).any_shape().build().unwrap().integrate();
        assert!((integral.unwrap().quantile(0.5) / unit + 4.28).abs() < 0.01, "{unit}");
    }
}

#[test]
fn a_stand_in_that_goes_on_for_ever_is_told_to_be_minus_infinity() {
    let gamma = |nothing: f64| move |x: f64| if x > 0.0 { 2.0 * x.ln() - x } else { nothing };
    let target = Guarded::new(gamma(-1e10), gamma(-INF), 1.0);
    for entry in ENTRIES {
        match is_right(&target, entry, 1) {
            Err(error) => assert!(says(&error, "return -inf"), "{entry:?}: {error}"),
            Ok(is_right) => assert!(is_right, "{entry:?}"),
        }
        // The advice's first remedy, and its last.
        assert_eq!(is_right(&Guarded::clean(gamma(-INF), 1.0), entry, 1), Ok(true), "{entry:?}");
        let bounded =
            Guarded { support: -1e3..1e3, ..Guarded::new(gamma(-1e10), gamma(-INF), 1.0) };
        assert_ne!(is_right(&bounded, entry, 1), Ok(false), "{entry:?}");
    }
}

#[test]
fn a_product_that_overflows_is_told_to_take_logs_term_by_term() {
    let typed = |x: f64| (0..400).map(|_| x.exp() * (-0.02 * x * x).exp()).product::<f64>().ln();
    let target = Guarded::new(typed, |x| 400.0 * (x - 0.02 * x * x), 0.0);
    for entry in ENTRIES {
        let error = draws(&target, entry, &mut seeded(1)).unwrap_err();
        assert!(says(&error, "take the log term by term"), "{entry:?}: {error}");
        let advised = Guarded::clean(|x| 400.0 * (x - 0.02 * x * x), 0.0);
        assert_eq!(is_right(&advised, entry, 1), Ok(true), "{entry:?}");
    }
}

#[test]
fn a_forgotten_bound_on_a_gamma_function_is_told_of_the_support() {
    // ln |Γ|, as C and SciPy have it.
    let ln_size = |x: f64| match x > 0.0 {
        true => ln_gamma(x),
        false => {
            (std::f64::consts::PI / (std::f64::consts::PI * x).sin().abs()).ln() - ln_gamma(1.0 - x)
        }
    };
    let (h, stable) =
        (move |x: f64| 3.0 * (x - ln_size(x)), |x: f64| 3.0 * (x - ln_gamma(x.max(1e-300))));
    let target = || Guarded::new(h, stable, 3.0);
    for entry in ENTRIES {
        if let Err(error) = draws(&target(), entry, &mut seeded(1)) {
            assert!(says(&error, "`.support(..)`"), "{entry:?}: {error}");
        }
        assert_eq!(
            is_right(&Guarded { support: 0.0..INF, ..target() }, entry, 1),
            Ok(true),
            "{entry:?}"
        );
    }
}

#[test]
fn a_chain_names_the_coordinate_at_fault() {
    let (nan, cliff) = (guarded::all_successes(3.0, 100.0), guarded::censored(10.0, 1.0, 0.141));
    for target in [nan, cliff] {
        let joint = |t: &[f64]| (target.typed)(t[1]) - t[0] * t[0] - t[2] * t[2];
        let mut chain = ars::joint_log_density(joint).any_shape().chain(&[0.0, 9.0, 0.0]).unwrap();
        let rng = &mut seeded(1);
        chain.warm_up(rng, 300).unwrap();
        match repeat(5_000, || chain.sweep(rng).map(|state| state[0])).unwrap_err() {
            Error::InvalidDensity { x: Some(x), coordinate: Some(1), .. }
            | Error::Unresolved { x, part: Some(ChainPart::Coordinate(1)), .. } => {
                assert!(!(target.typed)(x).is_finite())
            }
            error => panic!("{error}"),
        }
    }
}
