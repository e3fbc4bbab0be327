//! Plain accept-reject.

use ars::{AcceptReject, Error};
use ars_tests::checks::{assert_follows, assert_share};
use ars_tests::seeded;
use rand::distr::StandardUniform;
use rand_distr::{Exp, Exp1};

fn ln_exp_half(x: &f64) -> f64 {
    0.5f64.ln() - 0.5 * x
}

#[test]
fn the_acceptance_rate_is_draws_over_proposals() {
    let proposal = Exp::new(0.5).unwrap();
    let mut sampler = AcceptReject::new(ln_exp_half, proposal, ln_exp_half, 2f64.ln()).unwrap();
    let mut rng = seeded(1);
    let draws: Vec<f64> = (0..200_000).map(|_| sampler.sample(&mut rng).unwrap()).collect();
    assert_follows(&draws, |x| 1.0 - (-0.5 * x).exp(), "chi-squared(2)");
    assert_eq!(sampler.stats().draws, 200_000);
    assert!((sampler.stats().acceptance_rate() - 0.5).abs() < 0.004);
}

#[test]
fn two_dimensions() {
    let disc = |p: &[f64; 2]| {
        if p[0].hypot(p[1]) < 1.0 { p[0].hypot(p[1]).ln() } else { f64::NEG_INFINITY }
    };
    let (mut sampler, mut rng) =
        (AcceptReject::new(disc, StandardUniform, |_| 0.0, 0.0).unwrap(), seeded(2));
    let draws: Vec<[f64; 2]> = (0..100_000).map(|_| sampler.sample(&mut rng).unwrap()).collect();
    let radii: Vec<f64> = draws.iter().map(|p| p[0].hypot(p[1])).collect();
    assert_follows(&radii, |r| r.powi(3), "radius");
    assert_share(draws.iter().filter(|p| p[0] < p[1]).count(), draws.len(), 0.5, "angle");
}

#[test]
fn a_tight_bound_tolerates_rounding() {
    for offset in [0.1, 1e9] {
        let target = |x: &f64| ((-x).exp() * 3.0).ln() + offset;
        let mut sampler = AcceptReject::new(target, Exp1, |x| -x, 3f64.ln() + offset).unwrap();
        let mut rng = seeded(3);
        assert!((0..100_000).all(|_| sampler.sample(&mut rng).is_ok()));
        assert!(sampler.stats().acceptance_rate() > 0.9999);
    }
}

#[test]
fn a_false_bound_is_reported_for_good() {
    let mut sampler = AcceptReject::new(|x: &f64| -0.5 * x * x, Exp1, |x| -x, 0.499).unwrap();
    let mut rng = seeded(4);
    let error = (0..10_000).find_map(|_| sampler.sample(&mut rng).err()).unwrap();
    assert!(matches!(error, Error::BoundViolated { .. }), "{error}");
    assert!((0..100).all(|_| sampler.sample(&mut rng) == Err(error.clone())));
}

#[test]
fn bad_values_and_hopeless_bounds() {
    let outcome = |target: f64, proposal: f64, bound| {
        AcceptReject::new(|_: &f64| target, Exp1, |_| proposal, bound)?.sample(&mut seeded(5))
    };
    let (nan, inf) = (f64::NAN, f64::INFINITY);
    for bound in [nan, inf, -inf] {
        assert!(matches!(outcome(0.0, 0.0, bound), Err(Error::InvalidParameter { .. })));
    }
    for (target, proposal) in [(nan, 0.0), (inf, 0.0), (0.0, nan)] {
        assert!(matches!(outcome(target, proposal, 0.0), Err(Error::InvalidDensity { .. })));
    }
    assert!(matches!(outcome(0.0, -inf, 0.0), Err(Error::BoundViolated { .. })));
    assert!(matches!(outcome(-inf, -inf, 0.0), Err(Error::Stalled { .. })));
    assert!(matches!(outcome(0.0, 0.0, 100.0), Err(Error::Stalled { tries: 1_000_000, .. })));
}
