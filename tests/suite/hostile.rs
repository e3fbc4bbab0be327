//! No input may make the library panic, hang, or return a draw that is not inside the support.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;

use ars::{Error, TruncatedNormal, WarmStart};
use ars_tests::case::stale_starts;
use ars_tests::methods::METHODS;
use ars_tests::{catalogue, seeded, with_method};
use rand::{RngExt, TryRng};

use crate::{normal_h, normal_slope};

const INF: f64 = f64::INFINITY;

/// A generator that always gives this word.
struct Stuck(u64);

impl TryRng for Stuck {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0 as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill(self.0 as u8);
        Ok(())
    }
}

#[test]
fn constant_generators() {
    for (case, word) in catalogue::all().iter().flat_map(|case| [(case, 0), (case, u64::MAX)]) {
        let check = |draw: Result<f64, Error>| match draw {
            Ok(x) => assert!(case.support.start < x && x < case.support.end, "{case:?}: {x}"),
            Err(error) => assert!(matches!(error, Error::Stalled { .. }), "{case:?}: {error}"),
        };
        for method in METHODS {
            with_method!(method, case.h, case.slope, |new| {
                let new = || new().support(case.support.clone()).start(case.starts.clone());
                check(new().draw(&mut WarmStart::new(), &mut Stuck(word)));
                let mut sampler = new().build().unwrap();
                check(sampler.sample(&mut Stuck(word)));
                sampler.sample_n(&mut seeded(1), 1_000).unwrap();
                check(sampler.sample(&mut Stuck(word)));
                check(Ok(Stuck(word).sample(sampler.freeze().unwrap())));
            });
        }
    }
}

/// A ziggurat would retry for ever on about one such word in a hundred.
#[test]
fn constant_generators_do_not_hang_a_warm_draw_or_a_slice_step() {
    let words = seeded(1).random_iter().take(2_000);
    for word in words.chain([0, u64::MAX]) {
        let check = |draw: Result<f64, Error>| match draw {
            Ok(x) => assert!(x.is_finite(), "{word}"),
            Err(error) => assert!(matches!(error, Error::Stalled { .. }), "{word}: {error}"),
        };
        for method in METHODS {
            with_method!(method, normal_h, normal_slope, |new| {
                check(new().draw(&mut WarmStart::at(0.0, 1.0), &mut Stuck(word)));
            });
        }
        for mut tuner in [0, 9].map(ars::SliceTuner::with_warm_up) {
            check(ars::log_density(normal_h).slice_step(0.3, &mut tuner, &mut Stuck(word)));
        }
    }
}

#[test]
fn constant_generators_do_not_hang_the_plain_samplers() {
    for word in [0, u64::MAX] {
        for interval in [-INF..INF, -0.1..0.1, 0.0..INF, 10.0..10.01, -11.0..-10.0, -0.01..1.6] {
            let x = Stuck(word).sample(TruncatedNormal::new(0.0, 1.0, interval.clone()).unwrap());
            assert!(interval.start < x && x < interval.end);
        }
        let h = |x: &f64| normal_h(*x);
        let mut plain = ars::AcceptReject::new(h, rand_distr::StandardNormal, h, 0.0).unwrap();
        assert!(plain.sample(&mut Stuck(word)).unwrap().is_finite());
    }
}

/// Closures that are wrong now and then, or always, in every way that a float can be.
#[test]
fn garbage_closures() {
    let oddities =
        [f64::NAN, INF, -INF, f64::MAX, f64::MIN, 1e249, -1e249, 1e17, 5e-324, 0.0, -1.0];
    let supports = [
        -INF..INF,
        0.0..INF,
        -1.0..1.0,
        f64::MIN..f64::MAX,
        0.0..2e-323,
        1.0..1.0 + 1e-15,
        1e299..INF,
    ];
    let (mut draws, mut errors, stale) = (0, 0, stale_starts(&mut seeded(0)));
    for seed in 0..6_000 {
        let mut rng = seeded(seed);
        let support = supports[rng.random_range(0..supports.len())].clone();
        let (rate, kind) =
            ([0.002, 0.05, 0.5, 1.0][rng.random_range(0..4)], rng.random_range(0..6));
        let cap = [3, 8, 1_000][rng.random_range(0..3)];
        let fixed = oddities[rng.random_range(0..oddities.len())];
        let mut warm = stale[rng.random_range(0..stale.len())];
        let (noise, calls) = (RefCell::new(seeded(!seed)), Cell::new(0u64));
        let spoil = |value: f64| {
            calls.set(calls.get() + 1);
            let noise = &mut *noise.borrow_mut();
            match if noise.random_bool(rate) { kind } else { 6 } {
                0 => oddities[noise.random_range(0..oddities.len())],
                1 => f64::from_bits(noise.random()),
                2 => value + noise.random::<f64>() * 1e-3,
                3 => noise.random(),
                4 => -(calls.get() as f64),
                5 => fixed,
                _ => value,
            }
        };
        let is_inside = |x: f64| support.start < x && x < support.end;
        let h = |x: f64| {
            assert!(is_inside(x), "seed {seed}: evaluated at {x}");
            spoil(-x.abs())
        };
        let most_calls = Cell::new(50_000);
        let mut check = |draw: Result<f64, Error>| {
            let made = calls.replace(0);
            assert!(made < most_calls.get(), "seed {seed}: {made} calls, for {draw:?}");
            match draw {
                Ok(x) if is_inside(x) => draws += 1,
                Ok(x) => panic!("seed {seed}: drew {x}"),
                Err(_) => errors += 1,
            }
        };
        with_method!(METHODS[seed as usize % 3], h, |x: f64| spoil(-x.signum()), |new| {
            let new = || new().support(support.clone()).max_points(cap);
            check(new().draw(&mut warm, &mut rng));
            check(new().min_points(cap.min(40)).draw(&mut warm, &mut rng));
            if let Ok(mut sampler) = new().build() {
                let mut outcomes = (0..300).map(|_| sampler.sample(&mut rng));
                outcomes.any(|draw| (draw.is_err(), check(draw)).0);
                let (low, high) = sampler.ln_normalizer_bounds();
                let figures = [low, high, sampler.upper(0.5)];
                assert!(!figures.iter().any(|x| x.is_nan()), "seed {seed}: {figures:?}");
                if seed % 10 == 0 {
                    // Slight noise in a few calls looks like kinks, which are followed up to the
                    // integral's own cap.
                    let usual = most_calls.replace(10_000_000);
                    check(sampler.clone().integrate().map(|integral| integral.quantile(0.3)));
                    most_calls.set(usual);
                }
                check(sampler.freeze().and_then(|frozen| frozen.try_sample(&mut rng)));
            }
        });
        if seed % 20 == 0 {
            // Eight scans, each twice as fine as the last.
            most_calls.set(1_500_000);
            match ars::log_density(h).support(support.clone()).any_shape().max_points(1_500).build()
            {
                Ok(mut sampler) => {
                    let mut outcomes = (0..300).map(|_| sampler.sample(&mut rng));
                    outcomes.any(|draw| (draw.is_err(), check(draw)).0);
                    check(sampler.freeze().and_then(|frozen| frozen.try_sample(&mut rng)));
                }
                Err(error) => check(Err(error)),
            }
            most_calls.set(50_000);
        }
        let current = support.start.max(-1.0).next_up();
        let step =
            ars::dfree::log_density(h).support(support.clone()).metropolis(current, &mut rng);
        check(step.map(|step| step.value));
    }
    assert!(draws > 10_000 && errors > 5_000, "{draws} draws, {errors} errors");
}

#[test]
fn impossible_counts() {
    let is_named = |error: Option<Error>, expected: &str| matches!(error, Some(Error::InvalidParameter { name, .. }) if name == expected);
    for (method, too_few) in METHODS.into_iter().zip([1, 2, 1]) {
        with_method!(method, normal_h, normal_slope, |new| {
            for cap in [0, too_few] {
                assert!(is_named(new().max_points(cap).build().err(), "max_points"));
            }
            assert!(is_named(new().min_points(9).max_points(8).build().err(), "max_points"));
            assert!(is_named(new().min_points(usize::MAX).build().err(), "min_points"));
            assert!(is_named(new().start(std::iter::repeat(0.0)).build().err(), "start"));
            let mut sampler = new().max_points(usize::MAX).build().unwrap();
            for count in [usize::MAX, 1 << 58] {
                assert!(is_named(sampler.sample_n(&mut seeded(1), count).err(), "sample_n"));
            }
            assert!(sampler.sample(&mut seeded(1)).is_ok());
        });
    }
}

#[test]
fn a_hopeless_envelope_stalls() {
    let builder = ars::tangent::log_density(|x| (normal_h(x), -x)).strict_start([-10.0, 10.0]);
    let mut sampler = builder.max_points(2).build().unwrap();
    let error = sampler.sample(&mut seeded(1)).unwrap_err();
    assert!(matches!(error, Error::Stalled { tries: 10_000, .. }), "{error}");
    assert!(error.to_string().contains("max_points"));
}

#[test]
fn values_too_large_to_resolve_are_refused() {
    for method in METHODS {
        let draw = with_method!(method, |x| 1e18 + normal_h(x), normal_slope, |new| {
            new().draw(&mut WarmStart::new(), &mut seeded(1))
        });
        assert!(draw.unwrap_err().to_string().contains("subtract a constant"));
    }
}

/// The same for the draws and steps that keep no hull.
#[test]
fn garbage_closures_in_a_gibbs_loop() {
    let oddities = [f64::NAN, INF, -INF, f64::MAX, f64::MIN, 1e17, 1e11, 5e-324, 0.0, -1.0];
    let supports =
        [-INF..INF, -3.0..INF, -2.0..2.0, f64::MIN..f64::MAX, 0.0..2e-323, -1e299..1e299];
    for seed in 0..1_500 {
        let (mut rng, noise) = (seeded(seed), RefCell::new(seeded(!seed)));
        let support = supports[seed as usize % supports.len()].clone();
        let (rate, calls) = ([0.01, 0.2, 1.0][rng.random_range(0..3)], Cell::new(0));
        let is_inside = |x: f64| support.start < x && x < support.end;
        let spoil = |value: f64| {
            let noise = &mut *noise.borrow_mut();
            match noise.random_bool(rate).then(|| noise.random_range(0..oddities.len() + 1)) {
                Some(index) => {
                    oddities.get(index).copied().unwrap_or(f64::from_bits(noise.random()))
                }
                None => value,
            }
        };
        let h = |x: f64| {
            assert!(is_inside(x) && calls.replace(calls.get() + 1) < 100_000, "seed {seed}: {x}");
            spoil(normal_h(x))
        };
        let (mut tuner, mut x) = (ars::SliceTuner::with_warm_up(20), 1e-323);
        for _ in 0..30 {
            with_method!(METHODS[seed as usize % 5 % 2], h, |x: f64| spoil(-x), |new| {
                let new = || new().support(support.clone());
                let draw = new().draw(&mut WarmStart::at(0.0, 1.0), &mut rng);
                x = new().slice_step(x, &mut tuner, &mut rng).unwrap_or(x);
                assert!(is_inside(x) && draw.map_or(true, is_inside), "seed {seed}");
            });
            calls.set(0);
        }
    }
}
