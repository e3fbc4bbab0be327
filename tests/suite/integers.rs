//! Integers from a log-mass function.

use std::cell::RefCell;
use std::collections::HashSet;
use std::ops::{Bound, RangeInclusive};

use ars::generic::Shape;
use ars::{DiscreteBuilder, Error, WarmStart, log_mass};
use ars_tests::case::stale_starts;
use ars_tests::checks::{assert_follows, assert_masses, assert_share, assert_uniform};
use ars_tests::formulas::{ln_poisson as poisson, ln_sum_exp};
use ars_tests::property::{Seed, check};
use ars_tests::seeded;
use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::function::gamma::ln_gamma;

use crate::{normal_cdf, normal_h};

type LogMass = fn(i64) -> f64;
type Cdf = fn(f64) -> f64;

const INF: f64 = f64::INFINITY;

fn ln_factorial(k: i64) -> f64 {
    ln_gamma(k as f64 + 1.0)
}

fn binomial(k: i64, trials: i64, p: f64) -> f64 {
    k as f64 * (p / (1.0 - p)).ln() - ln_factorial(k) - ln_factorial(trials - k)
}

/// A name, the log-mass, its support, and a range that holds nearly all the mass.
type Row = (&'static str, LogMass, (Bound<i64>, Bound<i64>), RangeInclusive<i64>);

fn from(low: i64) -> (Bound<i64>, Bound<i64>) {
    (Bound::Included(low), Bound::Unbounded)
}

fn within(low: i64, high: i64) -> (Bound<i64>, Bound<i64>) {
    (Bound::Included(low), Bound::Included(high))
}

fn log_concave() -> Vec<Row> {
    const FAR: i64 = 1 << 60;
    let (everywhere, top, bottom) = ((Bound::Unbounded, Bound::Unbounded), i64::MAX, i64::MIN);
    let size = |n: i64| {
        poisson(n, 40.0)
            + [21, 25, 19]
                .map(|y| ln_factorial(n) - ln_factorial(n - y) + n as f64 * 0.4f64.ln())
                .iter()
                .sum::<f64>()
    };
    vec![
        ("Poisson(0.1)", |k| poisson(k, 0.1), within(0, 10), 0..=10),
        ("Bernoulli", |k| k as f64 * 0.8, within(0, 1), 0..=1),
        ("one integer", |_| 0.0, within(-7, -7), -7..=-7),
        (
            "an undeclared pair",
            |k| if k == 5 || k == 6 { 0.3 * k as f64 } else { -INF },
            everywhere,
            0..=9,
        ),
        ("Poisson(3)", |k| poisson(k, 3.0), from(0), 0..=40),
        ("Poisson(800)", |k| poisson(k, 800.0), from(0), 500..=1_100),
        ("geometric(0.3)", |k| k as f64 * 0.7f64.ln(), from(0), 0..=200),
        ("geometric(1e-6)", |k| k as f64 * (-1e-6f64).ln_1p(), from(0), 0..=15_000_000),
        ("Binomial(1000, 0.3)", |k| binomial(k, 1_000, 0.3), within(0, 1_000), 0..=1_000),
        ("Poisson(2) from 1", |k| poisson(k, 2.0), from(1), 1..=40),
        ("Poisson(5) from 100", |k| poisson(k, 5.0), from(100), 100..=140),
        (
            "a normal up to -50",
            |k| normal_h(k as f64 / 8.0),
            (Bound::Unbounded, Bound::Included(-50)),
            -120..=-50,
        ),
        ("Conway-Maxwell-Poisson", |k| poisson(k, 800.0) - ln_factorial(k), from(0), 0..=100),
        ("a binomial's N", size, from(25), 25..=150),
        ("uniform", |_| 0.0, (Bound::Included(7), Bound::Excluded(31)), 7..=30),
        ("a steep kink", |k| -9.0 * (k as f64 - 1000.4).abs(), everywhere, 990..=1_010),
        (
            "a narrow normal at 2^60",
            |k| normal_h((i128::from(k) - i128::from(FAR)) as f64 / 3.0),
            everywhere,
            FAR - 40..=FAR + 40,
        ),
        (
            "rising to i64::MAX",
            |k| -0.4 * i64::MAX.abs_diff(k) as f64,
            within(bottom, top),
            top - 99..=top,
        ),
        (
            "falling from i64::MIN",
            |k| -0.4 * i64::MIN.abs_diff(k) as f64,
            within(bottom, 5),
            bottom..=bottom + 99,
        ),
    ]
}

fn other_shapes() -> Vec<Row> {
    let beta_binomial =
        |k: i64| [k, 50 - k].map(|k| ln_gamma(k as f64 + 0.3) - ln_factorial(k)).iter().sum();
    vec![
        ("Zipf(0.99)", |k| -0.99 * (k as f64).ln(), within(1, 10_000), 1..=10_000),
        ("Zipf(2)", |k| -2.0 * (k as f64).ln(), from(1), 1..=3_000_000),
        ("beta-binomial", beta_binomial, within(0, 50), 0..=50),
        ("extra zeros", |k| poisson(k, 30.0) + if k == 0 { 29.0 } else { 0.0 }, from(0), 0..=120),
        ("every third", |k| if k % 3 == 0 { poisson(k, 300.0) } else { -INF }, from(0), 100..=500),
        ("odd and even", |k| poisson(k, 2_000.0) + (k % 2) as f64, from(0), 1_500..=2_500),
        (
            "heaped at tens",
            |k| poisson(k, 4e3) + 2.0 * f64::from(k % 10 == 0),
            from(0),
            3_500..=4_500,
        ),
        ("an uneven table", |k| 2.0 * (k as f64 * k as f64).sin(), within(0, 2_999), 0..=2_999),
        ("one hidden spike", |k| 5.0 * f64::from(k == 613), within(1, 1_000), 1..=1_000),
    ]
}

fn check_row<S: Shape + Clone>(
    row: &Row,
    new: impl Fn(&dyn Fn(i64) -> f64) -> DiscreteBuilder<&dyn Fn(i64) -> f64, S>,
    draws_again: bool,
) {
    let ((name, h, support, mass), mut rng) = (row, seeded(1));
    let ln_total = ln_sum_exp(mass.clone().map(h));
    let masses: Vec<f64> = mass.clone().map(|k| (h(k) - ln_total).exp()).collect();
    let assert_right = |draws: Vec<i64>, way: &str| {
        assert_masses(&draws, *mass.start(), &masses, &format!("{name}, {way}"))
    };
    let inside = |k: i64| {
        (assert!(std::ops::RangeBounds::contains(support, &k), "{name}: evaluated {k}"), h(k)).1
    };

    let seen = RefCell::new(HashSet::new());
    let once =
        |k: i64| (assert!(seen.borrow_mut().insert(k), "{name}: evaluated {k} twice"), inside(k)).1;
    let mut sampler = new(&once).support(*support).build().expect(name);
    assert_right(sampler.sample_n(&mut rng, 1_000_000).expect(name), "bulk");
    assert_eq!(sampler.stats().evaluations, seen.borrow().len() as u64);
    let (low, high) = sampler.ln_normalizer_bounds();
    assert!(low <= ln_total + 1e-6 && ln_total <= high + 1e-9, "{name}: {low} {ln_total} {high}");

    let new = || new(&inside).support(*support);
    let (sampler, count) = (new().build().expect(name), if draws_again { 1 } else { 50 });
    assert_right(
        (0..20_000 / count)
            .flat_map(|_| sampler.clone().sample_n(&mut rng, count).unwrap())
            .collect(),
        "first",
    );
    assert_right(
        (&mut rng).sample_iter(sampler.freeze().expect(name)).take(100_000).collect(),
        "frozen",
    );
    if draws_again {
        assert_right(
            new().min_points(200).build().expect(name).sample_n(&mut rng, 20_000).unwrap(),
            "checked",
        );
        let mut warm = WarmStart::new();
        assert_right(
            (0..20_000).map(|_| new().draw(&mut warm, &mut rng).expect(name)).collect(),
            "warm",
        );
        let stale = stale_starts(&mut rng).into_iter().cycle().take(7_000);
        assert_right(
            stale.map(|mut warm| new().draw(&mut warm, &mut rng).expect(name)).collect(),
            "stale",
        );
    }
}

#[test]
fn log_concave_masses() {
    log_concave().iter().for_each(|row| check_row(row, |h| log_mass(h), true));
}

#[test]
fn masses_of_any_shape() {
    log_concave()
        .iter()
        .chain(&other_shapes())
        .for_each(|row| check_row(row, |h| log_mass(h).any_shape(), false));
}

#[test]
fn wide_targets_are_right_in_their_high_and_their_low_bits() {
    // A Poisson with mean 1e12, by a series that does not cancel. Its skewness is 1e−6.
    let poisson = |k: i64| {
        let excess = (k - 1_000_000_000_000) as f64 / 1e12;
        let deviance = if excess.abs() < 1e-4 {
            excess * excess * (0.5 - excess / 6.0)
        } else {
            (1.0 + excess) * excess.ln_1p() - excess
        };
        -1e12 * deviance
    };
    let rows: [(LogMass, RangeInclusive<i64>, Cdf); 3] = [
        (poisson, 1..=i64::MAX, |x| normal_cdf((x - 1e12) / 1e6)),
        (|_| 0.0, 0..=(1 << 60) - 1, |x| x / 2f64.powi(60)),
        (|_| 0.0, i64::MIN..=i64::MAX, |x| 0.5 + x / 2f64.powi(64)),
    ];
    for (h, support, cdf) in rows {
        let (mut rng, mut warm, label) = (seeded(2), WarmStart::new(), format!("{support:?}"));
        let new = || log_mass(h).support(support.clone());
        let bulk = new().build().unwrap().sample_n(&mut rng, 200_000).unwrap();
        let surveyed = new().any_shape().build().unwrap().sample_n(&mut rng, 200_000).unwrap();
        let single = (0..50_000).map(|_| new().draw(&mut warm, &mut rng).unwrap()).collect();
        for draws in [bulk, surveyed, single] {
            assert_follows(&draws.iter().map(|&k| k as f64).collect::<Vec<_>>(), cdf, &label);
            assert_uniform(draws.iter().map(|k| (k & 1023) as f64 / 1024.0), 1024, &label);
            assert_share(draws.iter().filter(|&k| k % 2 == 0).count(), draws.len(), 0.5, &label);
        }
    }
}

#[test]
fn the_bounds_on_random_concave_sequences_hold_at_every_integer() {
    fn property(seed: Seed) {
        let mut rng = seeded(seed.0);
        let (count, first) =
            (rng.random_range(1..300), rng.random::<i64>() >> rng.random_range(1..64));
        let (mut slope, bend) =
            (rng.random_range(-3.0..8.0), 10f64.powf(rng.random_range(-4.0..1.0)));
        let mut values = vec![rng.random_range(-1e3..1e3)];
        for _ in 1..count {
            slope -= bend * rng.random::<f64>().powi(4) * f64::from(rng.random_range(0..3));
            values.push(values[values.len() - 1] + slope);
        }
        let h = |k: i64| {
            usize::try_from(i128::from(k) - i128::from(first))
                .ok()
                .and_then(|i| values.get(i).copied())
                .unwrap_or(-INF)
        };
        let slack = if rng.random() { 0 } else { 1_000 };
        let builder =
            log_mass(h).support(first - slack..first + count + slack).start([first + count / 2]);
        let (mut sampler, ln_total) =
            (builder.build().unwrap(), ln_sum_exp(values.iter().copied()));
        for draws in [0, 1, 5, 100] {
            assert!(
                sampler.sample_n(&mut rng, draws).unwrap().into_iter().all(|k| h(k) > -INF),
                "{seed:?}"
            );
            for k in first..first + count {
                let rounding = 1e-9 * (1.0 + h(k).abs());
                assert!(
                    sampler.lower(k) <= h(k) + rounding && h(k) <= sampler.upper(k) + rounding,
                    "{seed:?} at {k}"
                );
            }
            let (low, high) = sampler.ln_normalizer_bounds();
            assert!(low <= ln_total + 1e-8 && ln_total <= high + 1e-8, "{seed:?}");
        }
    }
    check(5_000, property as fn(_));
}

#[test]
fn a_warm_draw_takes_few_evaluations_and_no_allocation() {
    for centre in [3.0f64, 30.0, 800.0, 1e6] {
        let (mut rng, mut warm, mut evaluations) = (seeded(3), WarmStart::new(), 0);
        let allocations = allocation_counter::measure(|| {
            for _ in 0..20_000 {
                let mean = (centre + centre.sqrt() * rng.sample::<f64, _>(StandardNormal)).max(0.1);
                log_mass(|k| (evaluations += 1, poisson(k, mean)).1)
                    .support(0..)
                    .draw(&mut warm, &mut rng)
                    .unwrap();
            }
        });
        println!(
            "mean {centre}: {:.2} evaluations, {} allocations",
            f64::from(evaluations) / 2e4,
            allocations.count_total
        );
        assert!(
            evaluations <= 6 * 20_000 && allocations.count_total < 200,
            "{centre}: {evaluations}, {allocations:?}"
        );
    }
}

#[test]
fn bad_input_gets_the_errors_of_a_density() {
    macro_rules! refuses {
        ($builder:expr, $variant:ident) => {
            let outcome =
                $builder.build().and_then(|mut s| s.sample_n(&mut seeded(4), 10_000)).map(drop);
            assert!(matches!(outcome, Err(Error::$variant { .. })), "{outcome:?}");
        };
    }
    let power = |exponent: f64| log_mass(move |k| -exponent * (k as f64).ln()).support(1..);
    refuses!(power(2.0), NotLogConcave);
    refuses!(power(1.000_000_000_000_1).any_shape(), Improper);
    refuses!(power(1.2).any_shape(), Improper);
    refuses!(power(0.0), Improper);
    refuses!(log_mass(|k| k as f64), Improper);
    refuses!(log_mass(|_| 0.0).support(5..5), InvalidSupport);
    refuses!(log_mass(|_| 0.0).support(..i64::MIN), InvalidSupport);
    refuses!(
        log_mass(|_| 0.0).support((Bound::Excluded(i64::MAX), Bound::Unbounded)),
        InvalidSupport
    );
    refuses!(log_mass(|_| 0.0).support(0..5).start([5]), InvalidStart);
    refuses!(log_mass(|_| 0.0).start(0..), InvalidParameter);
    refuses!(log_mass(|_| -INF), NoMass);
    refuses!(
        log_mass(|k| if k == 2 { f64::NAN } else { poisson(k, 3.0) }).support(0..),
        InvalidDensity
    );
    refuses!(
        log_mass(|k| if k == 2 { INF } else { poisson(k, 3.0) }).support(0..).any_shape(),
        InvalidDensity
    );
    refuses!(log_mass(|k| if k == 2 { -INF } else { poisson(k, 3.0) }).support(0..), NotLogConcave);
}

#[test]
fn more_spikes_than_the_cap_can_hold_are_refused_until_it_is_raised() {
    let h = |k: i64| -(k as f64) / 2e3 + 3.0 * f64::from(k % 100 == 0);
    let heaped = || log_mass(h).support(0..).any_shape();
    let refused = heaped().max_points(500).build();
    assert!(matches!(refused, Err(Error::Unresolved { .. })), "{refused:?}");

    let draws = heaped().build().unwrap().sample_n(&mut seeded(1), 100_000);
    let hits = draws.unwrap().iter().filter(|&k| k % 100 == 0).count();
    let share = (h(0) - ln_sum_exp((0..100).map(h))).exp();
    assert_share(hits, 100_000, share, "multiples of 100");
}
