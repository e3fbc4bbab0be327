//! Every target in the catalogue, by every method, in all four ways and in short runs.

use ars_tests::case::{Case, WAYS, Way, draws_by};
use ars_tests::catalogue;
use ars_tests::checks::{assert_follows, assert_moments, assert_share, assert_uniform};
use ars_tests::methods::{METHODS, Method};
use ars_tests::{seeded, with_method};

use crate::{normal_cdf, normal_h, normal_slope};

/// The most evaluations that one draw may take on average, from cold or from any warm start.
const BUDGET: f64 = 60.0;

fn check_kind(cases: Vec<Case>) {
    let (mut rng, mut short_rng) = (seeded(1), seeded(4));
    for case in cases {
        let reference = case.quadrature();
        for method in METHODS {
            // Most of a sampler's first hundred draws are from strips, which a long run would hide.
            let short_run = |_| case.draws(method, Way::Bulk, 100, &mut short_rng).unwrap().0;
            let draws: Vec<f64> = (0..1_000).flat_map(short_run).collect();
            assert_follows(&draws, |x| reference.cdf(x), &format!("{case:?} by {method:?}, short"));
            for way in WAYS {
                let label = format!("{case:?} by {method:?}, {way:?}");
                let count = if way == Way::Bulk { 200_000 } else { 20_000 };
                let (draws, evaluations) = case.draws(method, way, count, &mut rng).expect(&label);
                assert_follows(&draws, |x| reference.cdf(x), &label);
                if let Some((mean, sd)) = case.moments {
                    assert_moments(&draws, mean, sd, &label);
                }
                // Finite differences spend three evaluations on each point, and have no budget.
                if method != Method::Differences {
                    assert!(evaluations <= BUDGET, "{label}: {evaluations} evaluations");
                }
            }
        }
    }
}

macro_rules! kinds {
    ($($kind:ident),*) => {$(
        #[test]
        fn $kind() {
            check_kind(catalogue::$kind());
        }
    )*};
}

kinds!(everyday, straight, large_values, far_narrow_wide, mode_at_a_bound, walls, kinks, rounding);

#[test]
fn densities_normalised_or_not() {
    let mut rng = seeded(2);
    for (mean, factor) in [(0.0, 1.0), (0.0, 0.398_942_280_4), (0.0, 1e-200), (1e3, 1e200)] {
        let g = move |x: f64| factor * normal_h(x - mean).exp();
        for way in WAYS {
            let label = format!("{factor:e} × N({mean}, 1), {way:?}");
            let chords = draws_by(way, || ars::density(g), 20_000, &mut rng).expect(&label);
            let with_slope = || ars::density(g).derivative(move |x| (mean - x) * g(x));
            let tangents = draws_by(way, with_slope, 20_000, &mut rng).expect(&label);
            assert_follows(&chords, |x| normal_cdf(x - mean), &label);
            assert_follows(&tangents, |x| normal_cdf(x - mean), &label);
        }
    }
}

/// Enough draws from new envelopes to see one piece that is a few percent too low.
#[test]
fn millions_of_first_draws_are_normal() {
    let mut rng = seeded(3);
    for method in METHODS {
        for way in [Way::First, Way::Warm] {
            let draws = with_method!(method, normal_h, normal_slope, |new| {
                draws_by(way, new, 2_000_000, &mut rng).unwrap()
            });
            assert_uniform(draws.into_iter().map(normal_cdf), 40, &format!("{method:?}, {way:?}"));
        }
    }
}

#[test]
fn the_outer_pieces_of_a_beta_get_their_share() {
    let case = catalogue::everyday().into_iter().find(|case| case.starts == [0.3, 0.6]).unwrap();
    for method in METHODS {
        let (draws, _) = case.draws(method, Way::First, 200_000, &mut seeded(4)).unwrap();
        assert_share(draws.iter().filter(|&&x| x < 0.3).count(), draws.len(), 0.3483, "below");
        assert_share(draws.iter().filter(|&&x| x > 0.6).count(), draws.len(), 0.1792, "above");
    }
}

#[test]
fn a_nearly_flat_piece_has_its_mass() {
    let sampler = ars::tangent::log_density(|x| (normal_h(x - 1e-13), 1e-13 - x))
        .support(-8.0..8.0)
        .strict_start([-4.0, 0.0, 4.0])
        .build()
        .unwrap();
    // Flat on −2..2, then falling at 4 for a distance of 6 on each side.
    let mass = 4.0 + 2.0 * (1.0 - (-24f64).exp()) / 4.0;
    assert!((sampler.ln_normalizer_bounds().1 - mass.ln()).abs() < 1e-12);
}

#[test]
fn draws_stay_exact_with_the_fewest_points() {
    let mut rng = seeded(5);
    for case in
        catalogue::everyday().into_iter().chain(catalogue::walls()).chain(catalogue::kinks())
    {
        let reference = case.quadrature();
        for (method, cap) in METHODS.into_iter().zip([3, 5, 3]) {
            let label = format!("{case:?} by {method:?}");
            with_method!(method, case.h, case.slope, |new| {
                let builder = new().support(case.support.clone()).max_points(cap);
                let mut sampler = builder.build().expect(&label);
                let draws = sampler.sample_n(&mut rng, 20_000).expect(&label);
                assert_follows(&draws, |x| reference.cdf(x), &label);
                assert!(sampler.points().len() <= cap);
            });
        }
    }
}

#[test]
fn successive_draws_are_independent() {
    for way in [Way::Bulk, Way::Warm] {
        let draws =
            draws_by(way, || ars::log_density(normal_h), 1_000_000, &mut seeded(6)).unwrap();
        let cell =
            |pair: &[f64]| ((normal_cdf(pair[0]) * 16.0).floor() + normal_cdf(pair[1])) / 16.0;
        assert_uniform(draws.chunks(2).map(cell), 256, &format!("{way:?}"));
    }
}
