//! The tiling, by sampling. The engine's own tests add up its areas.

use ars_tests::checks::{assert_share, assert_uniform};
use ars_tests::methods::Method;
use ars_tests::{seeded, with_method};

use crate::{normal_cdf, normal_h, normal_slope};

#[test]
fn many_more_bins_than_columns_and_both_far_tails_agree() {
    for method in [Method::Tangents, Method::Chords] {
        let draws = with_method!(method, normal_h, normal_slope, |new| {
            new().build().unwrap().sample_n(&mut seeded(1), 30_000_000).unwrap()
        });
        let label = format!("{method:?}");
        let shares: Vec<f64> = draws.iter().map(|&x| normal_cdf(x)).collect();
        for bins in [100, 4_000, 100_000] {
            assert_uniform(shares.iter().copied(), bins, &label);
        }
        for (depth, sign) in [3.0, 3.5, 4.0, 4.5].into_iter().flat_map(|d| [(d, -1.0), (d, 1.0)]) {
            let hits = draws.iter().filter(|&&x| sign * x > depth).count();
            assert_share(hits, draws.len(), normal_cdf(-depth), &label);
        }
    }
}

/// Small tilings over loose envelopes leave much above the columns' bases, and serve only briefly.
#[test]
fn the_early_tilings_of_many_samplers_agree() {
    let mut rng = seeded(2);
    for (runs, draws) in [(10_000, 600), (60_000, 100)] {
        for method in [Method::Tangents, Method::Chords] {
            let shares = with_method!(method, normal_h, normal_slope, |new| {
                let run = |_| new().build().unwrap().sample_n(&mut rng, draws).unwrap();
                (0..runs).flat_map(run).map(normal_cdf).collect::<Vec<_>>()
            });
            assert_uniform(shares.into_iter(), 500, &format!("{method:?}, {draws}"));
        }
    }
}

/// Over random points, an error in each strip would average out.
#[test]
fn strips_between_the_same_few_points_agree() {
    let (places, mut rng) = ([-2.1, -1.4, -0.7, 0.0, 0.7, 1.4, 2.1], seeded(4));
    for method in [Method::Tangents, Method::Chords] {
        let shares = with_method!(method, normal_h, normal_slope, |new| {
            let run = |_| {
                let mut sampler = new().strict_start(places).max_points(7).build().unwrap();
                sampler.sample_n(&mut rng, 100).unwrap()
            };
            (0..30_000).flat_map(run).map(normal_cdf).collect::<Vec<_>>()
        });
        assert_uniform(shares.into_iter(), 50, &format!("{method:?}"));
    }
}

#[test]
fn a_tiling_over_a_capped_envelope_agrees() {
    let mut sampler = ars::log_density(|x| -x).support(0.0..).max_points(6).build().unwrap();
    let draws = sampler.sample_n(&mut seeded(3), 5_000_000).unwrap();
    assert_uniform(draws.into_iter().map(|x| (-x).exp()), 20_000, "exponential");
}

/// Floats there are 1e−4 of a cell apart.
#[test]
fn rounding_carries_no_draw_into_a_cell_with_no_mass() {
    let atoms = [0, 1 << 39];
    let h = |k: i64| if atoms.contains(&k) { 0.0 } else { f64::NEG_INFINITY };
    let mut sampler =
        ars::log_mass(h).support(0..1 << 40).start(atoms).any_shape().build().unwrap();
    let draws = sampler.sample_n(&mut seeded(1), 1_000_000).unwrap();
    assert!(draws.iter().all(|k| atoms.contains(k)) && draws.contains(&atoms[1]));
}
