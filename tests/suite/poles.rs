//! Poles and tails at the limits of floats.

use std::f64::consts::{FRAC_PI_2, PI};

use ars::Error;
use ars_tests::checks::assert_share;
use ars_tests::property::{Seed, check};
use ars_tests::seeded;
use rand::RngExt;
use statrs::distribution::{Beta, ContinuousCDF};
use statrs::function::beta::ln_beta;

use crate::LogDensity;

const INF: f64 = f64::INFINITY;

#[test]
fn mass_nearer_to_a_bound_than_floats_goes_to_the_last_float() {
    let (beta, last) = (Beta::new(0.1, 0.1).unwrap(), 1f64.next_down());
    let builder = ars::density(|x| (x * (1.0 - x)).powf(-0.9)).support(0.0..1.0);
    let mut sampler = builder.any_shape().build().unwrap();
    let (low, high) = sampler.ln_normalizer_bounds();
    assert!((low..high).contains(&ln_beta(0.1, 0.1)));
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
fn targets_that_do_not_integrate_are_refused() {
    let targets: [(LogDensity, _, _); 10] = [
        (|x| -x.ln(), 0.0..1.0, "pole"),
        (|x| -2.0 * (x - 0.3).abs().ln(), 0.0..1.0, "pole"),
        (|x| -2.0 * x.cos().abs().ln(), 0.0..3.0, "pole"),
        (|x| -2.0 * (x * x - 2.0).abs().ln(), -INF..INF, "pole"),
        (|x| x.tan().ln(), 0.0..FRAC_PI_2, "pole"),
        (|x| (1.0 / (x * x)).ln(), -1.0..2.0, "pole"),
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
fn a_pole_between_two_floats_keeps_its_mass() {
    let builder = ars::log_density(|x| -0.95 * x.cos().abs().ln()).support(0.0..PI);
    let draws = builder.any_shape().build().unwrap().sample_n(&mut seeded(1), 1_000_000).unwrap();
    let near = draws.iter().filter(|&x| (x - FRAC_PI_2).abs() < 1e-3).count();
    assert_share(near, draws.len(), 0.6845, "near the pole");
}

/// The powers across the first two baselines agree by chance, though both are off.
#[test]
fn a_pole_whose_first_powers_agree_keeps_its_mass() {
    let (rate, phase, power) = (0.151042368625435, 0.3181900873231669, 0.9890613041354188);
    let place = |angle: f64| (14.0 * PI + angle - phase) / rate;
    let builder = ars::log_density(|x| -power * (rate * x + phase).sin().abs().ln());
    let builder = builder.support(place(-FRAC_PI_2)..place(FRAC_PI_2)).any_shape();
    let draws = builder.build().unwrap().sample_n(&mut seeded(1), 100_000).unwrap();
    let near = draws.iter().filter(|x| (place(-0.01)..place(0.01)).contains(x)).count();
    let share = Beta::new(0.5 - 0.5 * power, 0.5).unwrap().cdf(0.01f64.sin().powi(2));
    assert_share(near, draws.len(), share, "near the pole");
}

#[test]
fn the_integral_of_a_pole_whose_quartiles_are_one_float() {
    let poles: [(LogDensity, _, _); 3] = [
        (|x| -0.99 * x.cos().abs().ln(), 0.0..PI, ln_beta(0.005, 0.5)),
        (|x| -0.995 * (1.0 - x).ln(), 0.0..1.0, 200f64.ln()),
        (|x| -0.9998 * x.ln(), 0.0..1.0, 5_000f64.ln()),
    ];
    for (h, support, ln_mass) in poles {
        let mut sampler = ars::log_density(h).support(support).any_shape().build().unwrap();
        let found = sampler.integrate().unwrap().ln_normalizer();
        assert!((found - ln_mass).abs() < 1e-5, "{found}, not {ln_mass}");
    }
}

/// |sin(rate × x + phase)|^−power has one pole on each support here, and rounds its argument.
#[test]
fn a_random_pole_is_refused_if_and_only_if_it_does_not_integrate() {
    fn property(seed: Seed) {
        let mut rng = seeded(seed.0);
        let rate = 10f64.powf(rng.random_range(-3.0..3.0));
        let (phase, turns) = (rng.random_range(-3.0..3.0), f64::from(rng.random_range(1..20)));
        let place = |angle: f64| (turns * PI + angle - phase) / rate;
        let build = |power: f64| {
            let builder = ars::log_density(move |x| -power * (rate * x + phase).sin().abs().ln());
            builder.support(place(-FRAC_PI_2)..place(FRAC_PI_2)).any_shape().build()
        };
        for power in [1.0, rng.random_range(1.0..4.0)] {
            let built = build(power);
            assert!(matches!(built, Err(Error::Improper { .. })), "{seed:?}, {power}: {built:?}");
        }
        let power = rng.random_range(0.1..0.995);
        let draws = build(power).unwrap().sample_n(&mut rng, 20_000).unwrap();
        let near = draws.iter().filter(|x| (place(-0.01)..place(0.01)).contains(x)).count();
        let share = Beta::new(0.5 - 0.5 * power, 0.5).unwrap().cdf(0.01f64.sin().powi(2));
        assert_share(near, draws.len(), share, &format!("{seed:?}, {power}"));
    }
    check(100, property as fn(_));
}
