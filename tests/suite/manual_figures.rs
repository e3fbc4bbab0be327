//! The figures and promises of the manual that no other test has a reason to check.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use ars::{Error, SliceTuner, WarmStart};
use ars_tests::checks::median_over_seeds;
use ars_tests::formulas::{ln_student, ln_sum_exp};
use ars_tests::seeded;
use rand::RngExt;
use statrs::function::gamma::ln_gamma;

use crate::normal_h;

/// The evaluations that some `work` makes of `h`.
fn calls<T>(
    h: impl Fn(f64) -> f64,
    work: impl FnOnce(&dyn Fn(f64) -> f64) -> Result<T, Error>,
) -> u64 {
    let count = Cell::new(0);
    work(&|x| (count.set(count.get() + 1), h(x)).1).unwrap();
    count.get()
}

/// Random heights at `count` + 1 knots on 0..1, joined by straight lines or by steps.
fn table(count: usize, has_steps: bool, seed: u64) -> impl Fn(f64) -> f64 {
    let heights: Vec<f64> =
        seeded(seed).random_iter().take(count + 2).map(|u: f64| 0.5 + u).collect();
    move |x| {
        let (row, across) = ((x * count as f64) as usize, (x * count as f64).fract());
        (heights[row] + if has_steps { 0.0 } else { across * (heights[row + 1] - heights[row]) })
            .ln()
    }
}

#[test]
fn evaluations_to_set_up() {
    let rng = &mut seeded(1);
    let on_unit = |h: &dyn Fn(f64) -> f64| {
        ars::log_density(h).support(0.0..1.0).any_shape().build().map(drop)
    };
    let line = |x: f64| ln_sum_exp([0.0, 5.0 + normal_h((x - 0.37) / 1e-4)]);
    // Of 200 curves, all but one took 70,000 to 152,000.
    let knots = median_over_seeds(|seed| calls(table(3_000, false, seed), on_unit) as f64);
    let counts = [
        ("log-concave", calls(normal_h, |h| ars::log_density(h).build().map(drop)), 3..6),
        ("a find", calls(line, on_unit), 5_500..13_000),
        ("3,000 knots", knots as u64, 65_000..155_000),
        (
            "one draw",
            calls(
                |x| ln_student(x, 3.0),
                |h| ars::log_density(h).any_shape().draw(&mut WarmStart::new(), rng),
            ),
            700..1_000,
        ),
        (
            "the check",
            calls(normal_h, |h| ars::log_density(h).min_points(32).build().map(drop)),
            130..280,
        ),
        (
            "a Metropolis step",
            calls(|x| ln_student(x, 3.0), |h| ars::dfree::log_density(h).metropolis(0.5, rng)),
            20..50,
        ),
    ];
    println!("{counts:?}");
    for (work, count, stated) in counts {
        assert!(stated.contains(&count), "{work}: {count}");
    }
}

#[test]
fn the_default_cap_has_room_for_10_000_knots_or_5_000_jumps() {
    for h in [table(10_000, false, 1), table(5_000, true, 1)] {
        let sampler = ars::log_density(h).support(0.0..1.0).any_shape().build();
        sampler.unwrap().integrate().unwrap();
    }
}

#[test]
fn a_frozen_sampler_and_a_single_draw_see_their_widths() {
    let rng = &mut seeded(1);
    for _ in 0..20 {
        let low = rng.random_range(0.0..0.99);
        let builder = |width: f64| {
            let density =
                move |x: f64| if (low..low + width).contains(&x) { 1e4 / width } else { 1.0 };
            ars::density(density).support(0.0..1.0).any_shape()
        };
        let frozen = builder(1.0 / 5_800.0).build().unwrap().freeze().unwrap();
        let single = builder(1.0 / 250.0).draw(&mut WarmStart::new(), rng).unwrap();
        for x in [frozen.try_sample(rng).unwrap(), single] {
            assert!((low..low + 1.0 / 250.0).contains(&x));
        }
    }
}

#[test]
fn the_integers_that_are_evaluated() {
    let seen = RefCell::new(Vec::new());
    let h = |k: i64| (seen.borrow_mut().push(k), -((k * k) as f64)).1;
    ars::log_mass(h).support(0..100_000).any_shape().build().unwrap();
    let mut all = seen.take();
    all.sort_unstable();
    all.dedup();
    assert!(all.into_iter().eq(0..100_000));
    ars::log_mass(h).any_shape().build().unwrap().integrate().unwrap();
    let farthest = seen.take().into_iter().map(i64::abs).max().unwrap();
    assert!((500_000_000..=1_000_000_010).contains(&farthest), "{farthest}");
}

#[test]
fn no_call_is_at_or_beyond_a_bound() {
    let rng = &mut seeded(1);
    let shapes: [fn(f64) -> f64; 3] = [|x| -50.0 * x, |x| 900.0 * (2.0 - x).ln(), |_| 0.0];
    for shape in shapes {
        let h = |x: f64| if 1.0 < x && x < 2.0 { shape(x) } else { panic!("called at {x}") };
        let builder = ars::log_density(h).support(1.0..2.0);
        let (mut concave, mut any) =
            (builder.clone().build().unwrap(), builder.clone().any_shape().build().unwrap());
        concave.sample_within(rng, 1.999_999..).and(any.sample_within(rng, ..1.000_001)).unwrap();
        concave.integrate().and(any.integrate()).unwrap();
        concave.sample_n(rng, 100_000).and(any.sample_n(rng, 100_000)).unwrap();
        let (mut warm, mut tuner, mut x) = (WarmStart::new(), SliceTuner::with_warm_up(50), 1.5);
        for _ in 0..200 {
            builder.clone().draw(&mut warm, rng).unwrap();
            x = builder.clone().slice_step(x, &mut tuner, rng).unwrap();
        }
    }
}

#[test]
fn the_limits_of_size_and_place() {
    let draw =
        |h: &dyn Fn(f64) -> f64| ars::log_density(h).build()?.sample_n(&mut seeded(1), 1_000);
    assert!(draw(&|x| normal_h(x) - 1e13).is_ok());
    assert!(matches!(draw(&|x| normal_h(x) - 1e16), Err(Error::Stalled { .. })));
    assert!(
        draw(&|x| -(x / 1e297 - 500.0).abs())
            .unwrap()
            .iter()
            .all(|x| (x / 5e299 - 1.0).abs() < 0.1)
    );
    let peaked = |peak: f64| ars::density(|x| peak * normal_h(x).exp()).build().map(drop);
    assert!(peaked(1e-300).is_ok() && matches!(peaked(1e-301), Err(Error::NoMass { .. })));
}

#[test]
fn the_caps_on_settings() {
    let builder = ars::log_density(normal_h);
    let outcomes = [
        builder.clone().min_points(100_001).build().map(drop),
        builder.clone().start((0..100_001).map(f64::from)).build().map(drop),
        builder.clone().any_shape().scan(100_000_001).build().map(drop),
    ];
    assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::InvalidParameter { .. }))));
    assert!(builder.clone().min_points(100_000).build().is_ok());
    let (mut sampler, mut draws) = (builder.build().unwrap(), vec![0.0; 1 << 20]);
    (0..100).for_each(|seed| sampler.fill(&mut seeded(seed), &mut draws).unwrap());
    assert_eq!(sampler.stats().points, 1_024);
}

#[test]
fn the_limits_that_lose_mass_in_silence_have_their_remedy() {
    let kernels =
        |x: f64| [0.0, 0.3, 1.0, 700.0].map(|at| (0.04 - (x - at).powi(2)).max(0.0)).iter().sum();
    let union = |x: f64| f64::from((0.0..1.0).contains(&x) || (50.0..50.01).contains(&x));
    let check = |density: &dyn Fn(f64) -> f64, place: f64, share: f64| {
        let far = |starts: &[f64]| {
            let sampler = ars::density(density).start(starts.to_vec()).any_shape().build();
            sampler.unwrap().integrate().unwrap().sf(10.0)
        };
        assert!(far(&[]) < 1e-9 && (far(&[0.1, place]) - share).abs() < 1e-9, "{place}");
    };
    check(&kernels, 700.0, 0.25);
    check(&union, 50.005, 0.01 / 1.01);
}

#[test]
fn a_panic_cuts_a_frozen_sampler_short_only_while_it_works_on_its_bounds() {
    let (rng, must_panic) = (&mut seeded(1), Cell::new(false));
    let h = |x: f64| if must_panic.take() { panic!("once") } else { normal_h(x) };
    let frozen = ars::log_density(h).build().unwrap().freeze().unwrap();

    must_panic.set(true);
    assert!(
        catch_unwind(AssertUnwindSafe(|| frozen.fill(rng, &mut vec![0.0; 1_000_000]))).is_err()
    );
    assert!(frozen.try_sample(rng).is_ok());

    must_panic.set(true);
    assert!(catch_unwind(AssertUnwindSafe(|| frozen.integrate())).is_err());
    assert!(matches!(frozen.try_sample(rng), Err(Error::CutShort { .. })));
}

#[test]
fn a_negative_binomial_dispersion_needs_the_slice_step_in_its_log_too() {
    let h = |ln_size: f64| {
        let (size, mean) = (ln_size.exp(), 4.0);
        let term = |y: f64| {
            ln_gamma(y + size) - ln_gamma(size) + size * ln_size - (size + y) * (size + mean).ln()
        };
        [0.0, 3.0, 1.0, 9.0, 0.0, 4.0, 14.0, 2.0].map(term).iter().sum::<f64>()
            + normal_h(ln_size / 5.0)
    };
    let checked = ars::log_density(h).min_points(200).build();
    assert!(matches!(checked, Err(Error::NotLogConcave { .. })));
    let (rng, tuner) = (&mut seeded(1), &mut SliceTuner::new());
    (0..2_000).try_fold(0.0, |x, _| ars::log_density(h).slice_step(x, tuner, rng)).unwrap();
}

#[test]
fn how_much_of_a_steep_pole_metropolis_steps_miss() {
    // Over 20 seeds the shares were 0.011 to 0.020, and 0.218 to 0.230.
    for (shape, expected) in [(0.1, 0.005..0.025), (0.01, 0.2..0.24)] {
        let missed = median_over_seeds(|seed| {
            let rng = &mut seeded(seed);
            let (mut x, mut lowest) = (1.0, 1f64);
            for _ in 0..10_000 {
                let gamma = ars::log_density(|x| (shape - 1.0) * x.ln() - x).support(0.0..);
                x = gamma.metropolis(x, rng).unwrap().value;
                lowest = lowest.min(x);
            }
            (shape * lowest.ln() - ln_gamma(shape + 1.0)).exp()
        });
        assert!(expected.contains(&missed), "{missed} of Gamma({shape})");
    }
}
