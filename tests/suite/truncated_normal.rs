//! The truncated normal.

use ars::{Error, TruncatedNormal};
use ars_tests::checks::{Quadrature, assert_follows};
use ars_tests::seeded;
use rand::RngExt;

const INF: f64 = f64::INFINITY;

#[test]
fn draws_are_in_range_and_rightly_distributed() {
    let standard = [
        0.0..INF,
        1.0..INF,
        10.0..11.0,
        -11.0..-10.0,
        100.0..101.0,
        38.0..INF,
        1e6..INF,
        0.5..0.5 + 1e-9,
        -5e-10..5e-10,
        -INF..INF,
        -INF..0.3,
        -INF..-2.0,
        -0.2..1.2,
        -0.1..1.6,
        -0.1..2.1,
        0.0..1.7,
        -3.5..-3.0,
        0.0..0.9,
        0.0..1.1,
        -3.25..-3.0,
        20.0..20.06,
    ];
    let mut rng = seeded(1);
    for (mean, sd) in [(0.0, 1.0), (-3.0, 0.25), (0.0, 1e200)] {
        for sds in standard.clone() {
            let (low, high) = (mean + sd * sds.start, mean + sd * sds.end);
            let normal = TruncatedNormal::new(mean, sd, low..high).unwrap();
            let draws: Vec<f64> = (&mut rng).sample_iter(normal).take(200_000).collect();
            assert!(draws.iter().all(|&x| low < x && x < high));

            let peak = 0f64.clamp(sds.start, sds.end);
            let reach = 30.0 / peak.abs().max(3.0);
            let range = (sds.start - peak).max(-reach)..(sds.end - peak).min(reach);
            let reference = Quadrature::new(|z| -z * (peak + 0.5 * z), range);
            let cdf = |x: f64| reference.cdf((x - (mean + sd * peak)) / sd);
            assert_follows(&draws, cdf, &format!("N({mean}, {sd:?}²) on {sds:?} sds"));
        }
    }
}

#[test]
fn a_far_mean_or_a_huge_sd_costs_no_precision() {
    let draws = |mean, sd, interval| -> Vec<f64> {
        seeded(2)
            .sample_iter(TruncatedNormal::new(mean, sd, interval).unwrap())
            .take(50_000)
            .collect()
    };
    assert_follows(&draws(-1e200, 1.0, 0.0..INF), |x| 1.0 - (-1e200 * x).exp(), "far mean");
    assert_follows(&draws(0.0, 1e300, -1e-100..3e-100), |x| (x + 1e-100) / 4e-100, "huge sd");
}

#[test]
fn a_tiny_sd_returns_the_nearest_float_inside() {
    for sd in [1e-160, 5e-324] {
        let draw = |interval| seeded(3).sample(TruncatedNormal::new(0.0, sd, interval).unwrap());
        assert_eq!(draw(1.0..2.0), 1f64.next_up());
        assert_eq!(draw(-INF..-1.0), (-1f64).next_down());
    }
}

#[test]
fn bad_parameters_are_refused() {
    let nan = f64::NAN;
    for (mean, sd) in
        [(nan, 1.0), (INF, 1.0), (0.0, 0.0), (0.0, -1.0), (0.0, nan), (0.0, INF), (0.0, 1e308)]
    {
        assert!(matches!(
            TruncatedNormal::new(mean, sd, 0.0..),
            Err(Error::InvalidParameter { .. })
        ));
    }
    for (low, high) in [(1.0, 0.0), (1.0, 1.0), (nan, 1.0), (0.0, nan), (INF, INF)] {
        assert!(matches!(
            TruncatedNormal::new(0.0, 1.0, low..high),
            Err(Error::InvalidSupport { .. })
        ));
    }
}
