//! Other crates' generators, and the methods that follow any builder of the front door.

use ars::Error;
use ars_tests::checks::assert_follows;
use ars_tests::seeded;
use rand::{Rng, RngExt};
use rand_09::{RngCore, SeedableRng};

use crate::{normal_cdf, normal_h};

fn cauchy_h(x: f64) -> f64 {
    -(x * x).ln_1p()
}

fn cauchy_cdf(x: f64) -> f64 {
    0.5 + x.atan() / std::f64::consts::PI
}

#[test]
fn a_generator_of_rand_0_9_gives_exact_draws() {
    let mut old = rand_09::rngs::StdRng::seed_from_u64(ars_tests::mixed(1));
    let mut sampler = ars::log_density(normal_h).build().unwrap();
    let (mut warm, half) =
        (ars::WarmStart::new(), ars::TruncatedNormal::new(0.0, 1.0, 0.0..).unwrap());
    let mut draws = [const { Vec::new() }; 3];
    for _ in 0..50_000 {
        let rng = &mut ars::rng_from(|| old.next_u64());
        draws[0].push(sampler.sample(rng).unwrap());
        draws[1].push(ars::log_density(normal_h).draw(&mut warm, rng).unwrap());
        draws[2].push(rng.sample(half));
    }
    assert_follows(&draws[0], normal_cdf, "sample");
    assert_follows(&draws[1], normal_cdf, "draw");
    assert_follows(&draws[2], |x| 2.0 * normal_cdf(x) - 1.0, "truncated normal");
}

#[test]
fn the_closure_gives_every_bit() {
    let mut words = [0x0807_0605_0403_0201, 0x00ff_0a09, 7 << 32, 5].into_iter();
    let (mut rng, mut bytes) = (ars::rng_from(|| words.next().unwrap()), [0; 10]);
    rng.fill_bytes(&mut bytes);
    assert_eq!((bytes, rng.next_u32(), rng.next_u64()), ([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], 7, 5));
}

#[test]
fn the_advice_of_not_log_concave_works_after_a_derivative() {
    let builder = ars::log_density(cauchy_h).derivative(|x| -2.0 * x / (1.0 + x * x));
    let error = builder.min_points(200).build().unwrap_err();
    assert!(matches!(error, Error::NotLogConcave { .. }));
    assert!(error.to_string().contains("`.any_shape()`"));

    let never = |_: f64| -> f64 { panic!("the derivative was called") };
    let by_log = ars::log_density(cauchy_h).derivative(never).any_shape().build();
    assert_follows(&by_log.unwrap().sample_n(&mut seeded(1), 50_000).unwrap(), cauchy_cdf, "log");
    let plain = ars::density(|x| cauchy_h(x).exp()).derivative(never).any_shape().build();
    assert_follows(&plain.unwrap().sample_n(&mut seeded(2), 50_000).unwrap(), cauchy_cdf, "plain");
}

#[test]
fn a_metropolis_step_follows_any_builder() {
    let never = |_: f64| -> f64 { panic!("the derivative was called") };
    let (mut rng, mut moved) = (seeded(1), Vec::new());
    for _ in 0..20_000 {
        let x = (std::f64::consts::PI * (rng.random::<f64>() - 0.5)).tan();
        let step: ars::MetropolisStep =
            ars::log_density(cauchy_h).derivative(never).metropolis(x, &mut rng.clone()).unwrap();
        assert_eq!(Ok(step), ars::dfree::log_density(cauchy_h).metropolis(x, &mut rng.clone()));
        moved.push(ars::density(|x| 1.0 / (1.0 + x * x)).metropolis(x, &mut rng).unwrap());
    }
    assert!(moved.iter().filter(|step| step.accepted).count() > 15_000);
    assert_follows(&Vec::from_iter(moved.iter().map(|step| step.value)), cauchy_cdf, "density");
}

#[test]
fn a_frozen_fill_is_that_many_draws() {
    let frozen = ars::log_density(cauchy_h).any_shape().build().unwrap().freeze().unwrap();
    let mut draws = vec![0.0; 50_000];
    frozen.fill(&mut seeded(1), &mut draws).unwrap();
    assert!(seeded(1).sample_iter(&frozen).take(50_000).eq(draws));

    let counts = ars::log_mass(|k| -0.1 * k as f64).support(0..).build().unwrap().freeze().unwrap();
    let mut draws = vec![0; 50_000];
    counts.fill(&mut seeded(1), &mut draws).unwrap();
    assert!(seeded(1).sample_iter(&counts).take(50_000).eq(draws));
}

#[test]
fn a_frozen_fill_gives_the_error_of_a_target_that_goes_bad() {
    let is_bad = std::cell::Cell::new(false);
    let h = |x| if is_bad.get() { f64::NAN } else { normal_h(x) };
    let frozen = ars::log_density(h).build().unwrap().freeze().unwrap();
    is_bad.set(true);
    let outcome = frozen.fill(&mut seeded(1), &mut vec![0.0; 1_000_000]);
    assert!(matches!(outcome, Err(Error::InvalidDensity { .. })), "{outcome:?}");
}
