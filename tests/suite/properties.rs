//! Properties of the bounds on random log-concave targets.

use std::cell::RefCell;

use ars::generic::{Sampler, Target};
use ars_tests::case::stale_starts;
use ars_tests::checks::Quadrature;
use ars_tests::methods::{METHODS, Method};
use ars_tests::property::check;
use ars_tests::random_target::RandomTarget;
use ars_tests::{seeded, with_method};

/// A place with mass, the log-density there, and how far a bound may miss it by rounding.
struct Probe {
    x: f64,
    h: f64,
    tolerance: f64,
}

fn probes(target: &RandomTarget) -> Vec<Probe> {
    let shares = [1e-6, 1e-4, 1e-3, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.8, 0.99];
    let toward = |end: f64| shares.map(|share| target.mode + share * (end - target.mode));
    let places = [target.mass.start, target.mass.end].into_iter().flat_map(toward);
    // A chord multiplies the errors at its two ends by its leverage. That is at most 64, or for a
    // falling chord, which is trusted once it falls by 0.064, the depth that it reaches ÷ 0.064.
    let leverage = |x: f64| ((target.h(target.mode) - target.h(x)) / 0.064).max(64.0);
    let rounding = |x: f64| target.rounding(x).max(target.rounding(target.mode));
    let tolerance = |x: f64| 1e-9 + 4.0 * leverage(x) * rounding(x);
    places.map(|x| Probe { x, h: target.h(x), tolerance: tolerance(x) }).collect()
}

fn assert_encloses<T: Target>(sampler: &Sampler<T>, probes: &[Probe], method: Method) {
    for &Probe { x, h, tolerance } in probes {
        let (lower, upper) = (sampler.lower(x), sampler.upper(x));
        assert!(
            lower <= h + tolerance && h <= upper + tolerance,
            "{lower} ≤ {h} ≤ {upper} at {x}: {method:?}"
        );
    }
}

/// quickcheck does not print its input when it cannot shrink it.
struct ReportOnPanic<'a>(&'a RandomTarget);

impl Drop for ReportOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            println!("{:?}", self.0);
        }
    }
}

/// Set `ARS_CASES=1000000` for a long run.
#[test]
fn no_false_error_and_the_bounds_hold_after_each_point() {
    fn property(target: RandomTarget) {
        let _report = ReportOnPanic(&target);
        let (probes, mut rng) = (probes(&target), seeded(target.seed));
        let stale = stale_starts(&mut rng);
        for method in METHODS {
            let order = RefCell::new(Vec::new());
            let h = |x: f64| (order.borrow_mut().push(x), target.h(x)).1;
            with_method!(method, h, |x| target.slope(x), |new| {
                let new = || new().support(target.support.clone());
                let mut sampler = new().start(target.starts.clone()).build().unwrap();
                let mut checked = 0;
                for _ in 0..120 {
                    if std::mem::replace(&mut checked, sampler.stats().points) != checked {
                        assert_encloses(&sampler, &probes, method);
                    }
                    sampler.sample(&mut rng).unwrap();
                }

                // The search and a single draw can add several points, so replay them one by one.
                let (points, mut order) = (sampler.points(), order.take());
                order.retain(|x| points.contains(x));
                for count in 1..=order.len().min(40) {
                    match new().strict_start(order[..count].iter().copied()).build() {
                        Ok(partial) => assert_encloses(&partial, &probes, method),
                        Err(ars::Error::InvalidStart { .. }) => {}
                        Err(error) => panic!("{method:?} from {:?}: {error}", &order[..count]),
                    }
                }

                let mut warm = stale[(target.seed % stale.len() as u64) as usize];
                for _ in 0..3 {
                    new().start(target.starts.clone()).draw(&mut warm, &mut rng).unwrap();
                }
            });
        }
    }
    check(10_000, property as fn(_));
}

#[test]
fn long_runs_raise_no_false_error() {
    fn property(target: RandomTarget) {
        let _report = ReportOnPanic(&target);
        for method in METHODS {
            with_method!(method, |x| target.h(x), |x| target.slope(x), |new| {
                let new = || new().support(target.support.clone()).start(target.starts.clone());
                let mut sampler = new().min_points(100).build().unwrap();
                sampler.sample_n(&mut seeded(target.seed), 5_000).unwrap();
                assert_encloses(&sampler, &probes(&target), method);
            });
        }
    }
    check(2_000, property as fn(_));
}

#[test]
fn the_normalisers_bounds_enclose_the_truth_and_the_envelope_never_grows() {
    fn property(target: RandomTarget) {
        let _report = ReportOnPanic(&target);
        let side = |range: std::ops::Range<f64>| {
            if range.is_empty() {
                f64::NEG_INFINITY
            } else {
                Quadrature::new(|x| target.h(x), range).ln_mass()
            }
        };
        let (left, right) =
            (side(target.mass.start..target.mode), side(target.mode..target.mass.end));
        let truth = left.max(right) + (-(left - right).abs()).exp().ln_1p();
        let rounding = probes(&target).iter().map(|probe| probe.tolerance).fold(0.0, f64::max);
        // The quadrature has an error of its own.
        let tolerance = 1e-5 + rounding;
        for method in METHODS {
            with_method!(method, |x| target.h(x), |x| target.slope(x), |new| {
                let builder = new().support(target.support.clone()).start(target.starts.clone());
                let (mut sampler, mut rng) = (builder.build().unwrap(), seeded(target.seed));
                // On finite differences, a bound uses only nearby flanks, so a new point can loosen it. The
                // envelope then grew for 52 of 309,000 targets, by at most 6e-5.
                let slack = if method == Method::Differences { 1e-3 } else { 0.0 };
                let mut previous = f64::INFINITY;
                for _ in 0..300 {
                    let (low, high) = sampler.ln_normalizer_bounds();
                    assert!(
                        low <= truth + tolerance && truth <= high + tolerance,
                        "{low} {truth} {high}"
                    );
                    assert!(
                        high <= previous + rounding + slack,
                        "{method:?} grew from {previous} to {high}"
                    );
                    previous = high;
                    sampler.sample(&mut rng).unwrap();
                }
            });
        }
    }
    check(400, property as fn(_));
}
