//! One program, run under each row of the feature table.
#![cfg(any(feature = "tangent", feature = "dfree"))]

use std::cell::Cell;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const DRAWS: usize = 50_000;

fn generator() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(ars_test_seed::mixed(1))
}

/// Asserts that the mean and the variance are within 4.5 standard errors of a standard normal's.
#[track_caller]
fn assert_standard(draws: &[f64], label: &str) {
    let moment = |power| draws.iter().map(|x| x.powi(power)).sum::<f64>() / DRAWS as f64;
    let limit = 4.5 / (DRAWS as f64).sqrt();
    assert!(moment(1).abs() < limit && (moment(2) - 1.0).abs() < limit * 2f64.sqrt(), "{label}");
}

#[test]
fn the_features_choose_the_method() {
    let (values, slopes) = (Cell::new(0), Cell::new(0));
    let builder = ars::log_density(|x| {
        values.set(values.get() + 1);
        -0.5 * x * x
    })
    .strict_start([-1.0, 0.0, 1.0]);

    // At 0.75 the tangents give −0.25, and the chords 0.375.
    let plain = builder.clone().build().unwrap();
    let (expected_values, expected_upper) =
        if cfg!(feature = "dfree") { (3, 0.375) } else { (9, -0.25) };
    assert_eq!(values.take(), expected_values);
    assert!((plain.upper(0.75) - expected_upper).abs() < 0.01);

    let derivative = |x: f64| {
        slopes.set(slopes.get() + 1);
        -x
    };
    let with_derivative = builder.derivative(derivative).build().unwrap();
    let (expected_slopes, expected_upper) =
        if cfg!(feature = "tangent") { (3, -0.25) } else { (0, 0.375) };
    assert_eq!((values.get(), slopes.get()), (3, expected_slopes));
    assert!((with_derivative.upper(0.75) - expected_upper).abs() < 1e-12);
}

#[test]
fn every_entry_point_draws_rightly_at_any_scale() {
    let mut rng = generator();
    for scale in [1e-9, 1.0, 1e9] {
        let h = |x: f64| {
            assert!(x > 0.0);
            2.0 * (x / scale).ln() - x / scale
        };
        let slope = |x: f64| 2.0 / x - 1.0 / scale;
        let (g, g_slope) = (|x| h(x).exp(), |x| h(x).exp() * slope(x));
        macro_rules! check {
            ($($builder:expr),*) => {$(
                let draws = $builder.support(0.0..).build().unwrap().sample_n(&mut rng, 100_000).unwrap();
                let mean = draws.iter().sum::<f64>() / 1e5 / scale;
                assert!((mean - 3.0).abs() < 0.025, "{}: {mean}", stringify!($builder));
            )*};
        }
        check!(
            ars::log_density(h),
            ars::log_density(h).derivative(slope),
            ars::density(g),
            ars::density(g).derivative(g_slope)
        );
    }
}

#[test]
fn a_slice_step_needs_neither_method() {
    let (mut rng, mut tuner) = (generator(), ars::SliceTuner::new());
    let (mut x, mut sum) = (1e4, 0.0);
    for step in 0..21_000 {
        let builder = ars::log_density(|x| -0.5 * x.ln() - x).support(0.0..);
        x = builder.slice_step(x, &mut tuner, &mut rng).unwrap();
        sum += if step < 1_000 { 0.0 } else { x };
    }
    assert!((sum / 20_000.0 - 0.5).abs() < 0.03, "{sum}");
}

#[test]
fn a_closure_that_gives_its_derivative_serves_under_each_row() {
    // At 0.75 the tangents give −0.25, and the chords 0.375. Chords must not mind a NaN slope.
    let slope = |x: f64| if cfg!(feature = "tangent") { -x } else { f64::NAN };
    let builder = ars::log_density_with_derivative(|x| (-0.5 * x * x, slope(x)));
    let upper = builder.clone().strict_start([-1.0, 0.0, 1.0]).build().unwrap().upper(0.75);
    assert!((upper - if cfg!(feature = "tangent") { -0.25 } else { 0.375 }).abs() < 1e-12);

    let (mut rng, mut warm) = (generator(), ars::WarmStart::new());
    let mut draw = |_| builder.clone().draw(&mut warm, &mut rng).unwrap();
    assert_standard(&(0..DRAWS).map(&mut draw).collect::<Vec<f64>>(), "draw");
    #[cfg(feature = "dfree")]
    {
        let odd = ars::log_density_with_derivative(|x| (-0.5 * x * x, f64::NAN));
        assert!(odd.clone().metropolis(0.0, &mut rng).unwrap().accepted);
        let draws = odd.any_shape().build().unwrap().sample_n(&mut rng, DRAWS).unwrap();
        assert_standard(&draws, "any shape");
    }
}

#[test]
fn many_targets_are_drawn_under_each_row() {
    let (mut rng, slopes) = (generator(), Cell::new(0));
    let z = |x: f64, i: usize| x - 0.001 * i as f64;
    let h = |x, i| -0.5 * z(x, i).powi(2);
    let slope = |x, i| (slopes.set(slopes.get() + 1), -z(x, i)).1;
    macro_rules! check {
        ($($builder:expr),*) => {$(
            let (mut warm, mut draws) = (vec![ars::WarmStart::new(); DRAWS], vec![0.0; DRAWS]);
            for _cold_and_then_warm in 0..2 {
                $builder.draw_many(&mut warm, &mut draws, &mut rng).unwrap();
                let standard: Vec<f64> = (0..DRAWS).map(|i| z(draws[i], i)).collect();
                assert_standard(&standard, stringify!($builder));
            }
        )*};
    }
    check!(
        ars::log_densities(h),
        ars::log_densities(h).support(-9.0..).derivative(slope),
        ars::log_densities(h).derivative(slope).support_of(|i| ..0.001 * i as f64 + 9.0),
        ars::log_densities_with_derivative(|x, i| (h(x, i), -z(x, i)))
    );
    assert_eq!(slopes.get() > 0, cfg!(feature = "tangent"));
}

/// Another crate can turn on `dfree`, so chords must take the settings that finite differences take.
/// Those take any points whose outer tangents fall.
#[test]
fn settings_that_suit_tangents_work_under_each_row() {
    let (mut rng, normal) = (generator(), ars::log_density(|x| -0.5 * x * x));
    for builder in [
        normal.clone().strict_start([-1.0, 1.0]),
        normal.clone().max_points(2),
        normal.clone().strict_start([-1.0, 1.0]).max_points(2),
        normal.clone().strict_start([-2.0, -0.5, 0.7]),
        normal.clone().strict_start([0.5]).support(-7.0..7.0).max_points(1),
    ] {
        let label = format!("{builder:?}");
        assert_standard(&builder.build().unwrap().sample_n(&mut rng, DRAWS).unwrap(), &label);
    }
    for _ in 0..2_000 {
        let mut outer = |sign: f64| sign * rng.random_range(0.3..4.0);
        let (left, right) = (outer(-1.0), outer(1.0));
        let mut inner = |_| left + (right - left) * 0.1 * f64::from(rng.random_range(1..10));
        let inner = [0, 1].map(&mut inner)[..rng.random_range(0..3)].to_vec();
        let (kept, support) = match rng.random_range(0..3) {
            0 => (vec![left], -f64::INFINITY..right),
            1 => (vec![right], left..f64::INFINITY),
            _ => ([vec![left, right], inner].concat(), -f64::INFINITY..f64::INFINITY),
        };
        // Other points, if they are far out, can be too loose to draw from unless more are added.
        let cap = if kept.len() == 2 { 2 } else { 100 };
        let builder = normal.clone().support(support).strict_start(kept.clone()).max_points(cap);
        let outcome = builder.draw(&mut ars::WarmStart::new(), &mut rng);
        assert!(outcome.is_ok(), "{kept:?}: {outcome:?}");
    }
    for refused in [
        normal.clone().strict_start([1.0, 2.0]),
        normal.clone().strict_start([]),
        normal.max_points(0),
    ] {
        assert!(refused.build().is_err());
    }
}
