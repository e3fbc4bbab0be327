//! The estimate of effective draws.

use ars::{Error, effective_draws};
use ars_tests::seeded;
use rand::RngExt;
use rand_distr::StandardNormal;

/// A stationary normal series, whose neighbours have this correlation.
fn series(correlation: f64, count: usize) -> Vec<f64> {
    let (mut rng, noise) = (seeded(1), (1.0 - correlation * correlation).sqrt());
    let mut x: f64 = rng.sample(StandardNormal);
    let next = |_| {
        x = correlation * x + noise * rng.sample::<f64, _>(StandardNormal);
        x
    };
    (0..count).map(next).collect()
}

#[test]
fn it_is_near_the_truth_for_short_and_long_memories_on_any_scale() {
    for correlation in [0.0, 0.5, 0.9, 0.99, 0.998] {
        let draws = series(correlation, 1_000_000);
        let estimate = effective_draws(&draws).unwrap();
        let truth = 1e6 * (1.0 - correlation) / (1.0 + correlation);
        assert!((estimate / truth - 1.0).abs() < 0.25, "{correlation}: {estimate} for {truth}");
        let heavy: Vec<f64> = draws.iter().map(|x| (100.0 * x).sinh()).collect();
        assert_eq!(effective_draws(&heavy), Ok(estimate));
    }
}

#[test]
fn a_spread_that_drifts_is_noticed() {
    let draws = series(0.0, 10_000).into_iter().zip(1..).map(|(x, i)| x * f64::from(i));
    assert!(effective_draws(&draws.collect::<Vec<_>>()).unwrap() < 100.0);
}

#[test]
fn odd_input_gets_a_count_or_an_error() {
    assert_eq!(effective_draws(&[]), Ok(0.0));
    assert_eq!(effective_draws(&[2.0]), Ok(1.0));
    assert_eq!(effective_draws(&[2.0; 500]), Ok(1.0));
    assert!(matches!(effective_draws(&[1.0, f64::NAN]), Err(Error::InvalidParameter { .. })));
    // With two values, the distance from the middle says nothing.
    let coin: Vec<f64> = (0..1_000).map(|i| f64::from((i * i / 7 + i / 500) % 2)).collect();
    let even = [&coin[..], &coin.iter().map(|x| 1.0 - x).collect::<Vec<_>>()].concat();
    assert!(effective_draws(&even).unwrap() > 500.0);
}
