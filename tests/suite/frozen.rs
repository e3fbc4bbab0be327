//! The immutable sampler.

use ars::Error;
use ars_tests::checks::{assert_follows, assert_uniform};
use ars_tests::methods::METHODS;
use ars_tests::{catalogue, seeded, with_method};
use rand::RngExt;

use crate::{normal_cdf, normal_h, normal_slope};

#[test]
fn every_target_is_exact() {
    let mut rng = seeded(1);
    for case in catalogue::all() {
        let reference = case.quadrature();
        for method in METHODS {
            let label = format!("{case:?} by {method:?}");
            let draws: Vec<f64> = with_method!(method, case.h, case.slope, |new| {
                let sampler =
                    new().support(case.support.clone()).start(case.starts.clone()).build();
                let frozen = sampler.unwrap().freeze().expect(&label);
                (&mut rng).sample_iter(frozen).take(50_000).collect()
            });
            assert_follows(&draws, |x| reference.cdf(x), &label);
        }
    }
}

#[test]
fn a_coarse_envelope_is_exact_too() {
    for (method, cap) in METHODS.into_iter().zip([2, 5, 8]) {
        with_method!(method, normal_h, normal_slope, |new| {
            let frozen = new().max_points(cap).build().unwrap().freeze().unwrap();
            let shares = seeded(2).sample_iter(frozen).take(2_000_000).map(normal_cdf);
            assert_uniform(shares, 200, &format!("{method:?}"));
        });
    }
}

#[test]
fn threads_share_an_inline_closure_and_do_not_affect_each_other() {
    let mut calls = 0;
    let counting = |x| {
        calls += 1;
        normal_h(x)
    };
    let frozen = ars::log_density(counting).max_points(10).build().unwrap().freeze().unwrap();
    let batch = |seed| seeded(seed).sample_iter(&frozen).take(100_000).collect::<Vec<f64>>();
    let together = std::thread::scope(|scope| {
        [0, 1, 2].map(|seed| scope.spawn(move || batch(seed))).map(|thread| thread.join().unwrap())
    });
    assert!(together == [0, 1, 2].map(batch));
    assert!(calls > 1_000);
}

#[test]
fn a_late_error_is_returned_for_good_and_makes_sample_panic() {
    let cauchy = ars::log_density(|x: f64| -(x * x).ln_1p()).strict_start([-0.5, 0.0, 0.5]);
    let (frozen, mut rng) = (cauchy.max_points(3).build().unwrap().freeze().unwrap(), seeded(3));
    let error = (0..1_000).find_map(|_| frozen.try_sample(&mut rng).err()).unwrap();
    assert!(matches!(error, Error::NotLogConcave { .. }));
    assert!((0..100).all(|_| frozen.clone().try_sample(&mut rng) == Err(error.clone())));
    let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| rng.sample(&frozen)));
    assert_eq!(panic.unwrap_err().downcast_ref::<String>(), Some(&error.to_string()));
}

#[test]
fn rayon_jobs_with_their_own_clones_may_run_rayon_in_the_closure() {
    use rayon::prelude::*;
    let h = |x: f64| (0..64).into_par_iter().map(|_| normal_h(x) / 64.0).sum();
    let frozen = ars::log_density(h).max_points(8).build().unwrap().freeze().unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(8).build().unwrap();
    let draws: Vec<f64> = pool.install(|| {
        let batches = (0..64u64).into_par_iter().map_with(frozen, |frozen, seed| {
            seeded(seed).sample_iter(&*frozen).take(200).collect::<Vec<f64>>()
        });
        batches.flatten().collect()
    });
    assert_follows(&draws, normal_cdf, "nested rayon");
}
