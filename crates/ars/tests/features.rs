//! One program, run under each row of the feature table.
#![cfg(any(feature = "tangent", feature = "dfree"))]

use std::cell::Cell;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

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
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(ars_test_seed::mixed(1));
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
    let (mut rng, mut tuner) =
        (Xoshiro256PlusPlus::seed_from_u64(ars_test_seed::mixed(1)), ars::SliceTuner::new());
    let (mut x, mut sum) = (1e4, 0.0);
    for step in 0..21_000 {
        let builder = ars::log_density(|x| -0.5 * x.ln() - x).support(0.0..);
        x = builder.slice_step(x, &mut tuner, &mut rng).unwrap();
        sum += if step < 1_000 { 0.0 } else { x };
    }
    assert!((sum / 20_000.0 - 0.5).abs() < 0.03, "{sum}");
}
