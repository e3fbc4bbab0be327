//! Draws that each have a range of their own. Each is tested against its own CDF.

use ars::Error;
use ars::generic::{Sampler, Target};
use ars_tests::checks::{Quadrature, assert_follows, assert_masses, assert_share, assert_uniform};
use ars_tests::formulas::{ln_poisson, ln_sum_exp};
use ars_tests::methods::METHODS;
use ars_tests::tables::Rows;
use ars_tests::{Generator, catalogue, seeded, shapes, with_method};
use rand::RngExt;

use crate::normal_h;

const INF: f64 = f64::INFINITY;

/// Draws in `count` ranges, and tests the share of each range's `mass` that is below its draw.
#[track_caller]
fn assert_exact<T: Target>(
    sampler: &mut Sampler<T>,
    count: usize,
    range: impl Fn(&mut Generator) -> (f64, f64),
    mass: impl Fn(f64, f64) -> f64,
    label: &str,
) {
    let mut rng = seeded(1);
    let share = |_| {
        let (low, high) = range(&mut rng);
        let x = sampler.sample_within(&mut rng, low..high).unwrap();
        assert!(low < x && x < high, "{label}: {x} from {low}..{high}");
        mass(low, x) / mass(low, high)
    };
    let shares: Vec<f64> = (0..count).map(share).collect();
    assert_follows(&shares, |share| share, label);
    assert_uniform(shares.into_iter(), count / 200, label);
}

/// A Rayleigh's mass between two places, ÷ that above the first.
fn rayleigh(low: f64, high: f64) -> f64 {
    -((low - high) * (low + high)).exp_m1()
}

#[test]
fn tails_and_narrow_ranges_at_any_depth_by_every_method() {
    fn check<T: Target>(mut sampler: Sampler<T>, label: &str) {
        let above = |rng: &mut Generator| (rng.random_range(0.0..30.0), INF);
        assert_exact(&mut sampler, 40_000, above, rayleigh, label);
        let below = |rng: &mut Generator| (0.0, rng.random_range(-200.0..1.0f64).exp());
        assert_exact(&mut sampler, 40_000, below, rayleigh, label);
        let between = |rng: &mut Generator| {
            let low = rng.random_range(0.0..12.0);
            (low, low + rng.random_range(-20.0..1.0f64).exp())
        };
        assert_exact(&mut sampler, 40_000, between, rayleigh, label);
    }
    let (h, slope) = (|x: f64| x.ln() - x * x, |x: f64| 1.0 / x - 2.0 * x);
    for method in METHODS {
        let label = format!("{method:?}");
        with_method!(method, h, slope, |new| check(new().support(0.0..).build().unwrap(), &label));
    }
    check(ars::log_density(h).support(0.0..).any_shape().build().unwrap(), "any shape");
}

#[test]
fn wiggles_that_begin_where_the_mass_is_e_to_the_minus_30() {
    let h = |x: f64| -x + if x > 30.0 { (1.0 + 0.9 * (20.0 * (x - 30.0)).sin()).ln() } else { 0.0 };
    let above = |x: f64| {
        let angle = 20.0 * (x.max(30.0) - 30.0);
        let wiggles = 0.9 * (angle.sin() + 20.0 * angle.cos()) / 401.0;
        if x == INF { 0.0 } else { (-x).exp() + wiggles * (-x.max(30.0)).exp() }
    };
    let fresh = ars::log_density(h).support(0.0..).any_shape().build().unwrap();
    let (mut rng, mut shares) = (seeded(1), Vec::new());
    // A long run would hide wrong bounds, since each evaluation mends them.
    for (mut sampler, width) in (0..200).flat_map(|_| [INF, 0.3].map(|w| (fresh.clone(), w))) {
        for _ in 0..30 {
            let low = rng.random_range(29.5..32.0);
            let x = sampler.sample_within(&mut rng, low..low + width).unwrap();
            shares.push((above(low) - above(x)) / (above(low) - above(low + width)));
        }
    }
    assert_uniform(shares.into_iter(), 20, "wiggles");
}

#[test]
fn a_valley_a_heavy_tail_and_a_pole() {
    let valley = |x: f64| ln_sum_exp([-x, x - 400.0]);
    let mut sampler = ars::log_density(valley).support(0.0..400.0).any_shape().build().unwrap();
    let range =
        |rng: &mut Generator| (rng.random_range(0.0..210.0), rng.random_range(210.1..230.0));
    let mass = |a: f64, b: f64| ((-a).exp() - (-b).exp()) + ((b - 400.0).exp() - (a - 400.0).exp());
    assert_exact(&mut sampler, 40_000, range, mass, "a valley");

    let power = |x: f64| -0.7 * x.ln() - 1.3 * x.ln_1p();
    let mut sampler = ars::log_density(power).support(0.0..).any_shape().build().unwrap();
    let ln_cdf = |x: f64| -0.3 * (1.0 / x).ln_1p();
    let mass = |a: f64, b: f64| ln_cdf(b).exp() * -(ln_cdf(a) - ln_cdf(b)).exp_m1();
    let limit = |rng: &mut Generator| rng.random_range(-100.0..100.0f64).exp();
    assert_exact(&mut sampler, 40_000, |rng| (limit(rng), INF), mass, "above");
    assert_exact(&mut sampler, 40_000, |rng| (0.0, limit(rng)), |_, b| ln_cdf(b).exp(), "below");
}

#[test]
fn ranges_between_the_quantiles_of_every_target() {
    fn check<T: Target>(mut sampler: Sampler<T>, label: &str) {
        let integral = sampler.integrate().unwrap();
        let range = |rng: &mut Generator| {
            let (tail, width) = (rng.random_range(-12.0..-0.7f64).exp(), rng.random::<f64>());
            let ends = [tail, tail * (1.1 + width)];
            match rng.random() {
                true => (integral.quantile(ends[0]), integral.quantile(ends[1].min(0.9))),
                false => (integral.inverse_sf(ends[1].min(0.9)), integral.inverse_sf(ends[0])),
            }
        };
        let mut rng = seeded(9);
        let has_floats = |(low, high): (f64, f64)| high - low > 1e-12 * low.abs();
        if (0..1_000).all(|_| has_floats(range(&mut rng))) {
            assert_exact(
                &mut sampler,
                3_000,
                range,
                |a, b| integral.cdf(b) - integral.cdf(a),
                label,
            );
        }
    }
    for case in catalogue::all() {
        let builder = ars::log_density(&case.h).support(case.support.clone());
        check(builder.start(case.starts.clone()).build().unwrap(), &case.name);
    }
    for shape in shapes::all() {
        let builder = ars::log_density(&shape.h).support(shape.support.clone());
        check(builder.start(shape.starts.clone()).any_shape().build().unwrap(), shape.name);
    }
}

#[test]
fn ranges_a_few_floats_wide() {
    fn check<T: Target>(mut sampler: Sampler<T>) {
        let mut rng = seeded(1);
        for (low, floats) in [(0.3, 1), (1.0, 3), (40.0, 2), (2e4, 5), (-7.0f64, 4)] {
            let step = low.next_up() - low;
            let high = low + f64::from(floats + 1) * step;
            let draw =
                |_| ((sampler.sample_within(&mut rng, low..high).unwrap() - low) / step) as i64;
            let draws: Vec<i64> = (0..3_000).map(draw).collect();
            assert_masses(&draws, 1, &vec![1.0 / f64::from(floats); floats as usize], "floats");
        }
    }
    check(ars::log_density(normal_h).build().unwrap());
    check(ars::log_density(normal_h).any_shape().build().unwrap());
    check(ars::from_tabulated(&[-9.0, 1.0, 3e4], &[1.0, 5.0, 1e-9]).build().unwrap());
}

#[test]
fn a_range_that_is_asked_for_again_and_again_gets_a_scan_of_its_own() {
    let h = |x: f64| if (0.50002..0.50003).contains(&x) { 3.0 } else { 0.0 };
    let mut sampler = ars::log_density(h).support(0.0..1.0).any_shape().build().unwrap();
    assert!(sampler.upper(0.500_025) < 1.0);
    let mut rng = seeded(1);
    let draws = (0..20_000).map(|_| sampler.sample_within(&mut rng, 0.5..0.5001).unwrap());
    let draws: Vec<f64> = draws.skip(256).collect();
    let reference = Quadrature::new(h, 0.5..0.5001);
    assert_follows(&draws, |x| reference.cdf(x), "one range");
}

#[test]
fn tables_with_rows_of_any_weight() {
    let mut rows = Rows::random(2_000, &mut seeded(2));
    let mut rng = seeded(3);
    rows.y.iter_mut().for_each(|y| *y = (*y + 0.1) * rng.random_range(-300.0..300.0f64).exp());
    let mut sampler = ars::from_tabulated(&rows.x, &rows.y).build().unwrap();
    let range = |rng: &mut Generator| {
        let low = rng.random_range(rows.x[0]..rows.x[1_999]);
        (low, low + rng.random_range(-5.0..3.0f64).exp())
    };
    assert_exact(&mut sampler, 20_000, range, |a, b| rows.mass(a, b), "a table");
}

#[test]
fn integers_from_k_to_k_plus_2() {
    let h = |k: i64| ln_poisson(k, 9.0);
    let weights: Vec<f64> = (0..200).map(|k| h(k).exp()).collect();
    let mut concave = ars::log_mass(h).support(0..).build().unwrap();
    let mut any_shape = ars::log_mass(h).support(0..).any_shape().build().unwrap();
    let mut table = ars::from_weights(&weights).build().unwrap();
    type Draw<'a> = &'a mut dyn FnMut(&mut Generator, i64) -> Result<i64, Error>;
    let ways: [Draw<'_>; 3] = [
        &mut |rng, k| concave.sample_within(rng, k..=k + 2),
        &mut |rng, k| any_shape.sample_within(rng, k..k + 3),
        &mut |rng, k| table.sample_within(rng, k..=k + 2),
    ];
    for draw in ways {
        let mut rng = seeded(1);
        let share = |_| {
            let first = rng.random_range(0..150);
            let (k, masses) = (draw(&mut rng, first).unwrap(), &weights[first as usize..][..3]);
            let below: f64 = masses[..(k - first) as usize].iter().sum();
            (below + rng.random::<f64>() * masses[(k - first) as usize])
                / masses.iter().sum::<f64>()
        };
        assert_uniform((0..60_000).map(share), 300, "k to k + 2");
    }
}

#[test]
fn integers_where_floats_are_too_coarse() {
    let h = |k: i64| -2.0 * (k as f64).ln();
    let mut sampler = ars::log_mass(h).support(1..).any_shape().build().unwrap();
    let (first, mut rng) = ((1 << 60) + 1, seeded(1));
    let mut draw = |range| sampler.sample_within(&mut rng, range).unwrap();
    let draws: Vec<i64> = (0..3_000).map(|_| draw(first..first + 3)).collect();
    assert_masses(&draws, first, &[1.0 / 3.0; 3], "three far integers");
    let hits = (0..9_000).filter(|_| draw(1_000_000_000..i64::MAX) < 2_000_000_000).count();
    assert_share(hits, 9_000, 0.5, "a far tail");
}

#[test]
fn a_bad_range_is_refused_and_changes_nothing() {
    let h = |x: f64| if x.abs() < 1.0 { -INF } else { normal_h(x) };
    let mut sampler = ars::log_density(h).support(..9.0).any_shape().build().unwrap();
    let (mut twin, mut rng) = (sampler.clone(), seeded(1));
    for range in [2.0..2.0, 3.0..2.0, f64::NAN..2.0, 2.0..2f64.next_up()] {
        let outcome = sampler.sample_within(&mut rng, range);
        assert!(matches!(outcome, Err(Error::InvalidSupport { .. })), "{outcome:?}");
    }
    for range in [-0.5..0.5, -1.0..1.0, 9.0..10.0, 0.3..0.3 + 1e-15] {
        let outcome = sampler.sample_within(&mut rng, range.clone());
        assert!(
            matches!(outcome, Err(Error::NoMass { low, .. }) if low == range.start),
            "{outcome:?}"
        );
    }
    assert!(sampler.sample_within(&mut rng, 8.0..).is_ok());
    assert_eq!(sampler.sample_n(&mut seeded(2), 99), twin.sample_n(&mut seeded(2), 99));
    assert_eq!(sampler.stats().draws, 100);

    let mut dice = ars::from_weights(&[1.0, 0.0, 0.0, 1.0]).build().unwrap();
    assert!(matches!(dice.sample_within(&mut rng, 2..2), Err(Error::InvalidSupport { .. })));
    for range in [1..=2, 4..=9, -9..=-1] {
        assert!(matches!(dice.sample_within(&mut rng, range), Err(Error::NoMass { .. })));
    }
}

#[test]
fn near_ranges_share_their_set_up_and_memory_is_bounded() {
    let (mut sampler, mut rng) =
        (ars::log_density(normal_h).any_shape().build().unwrap(), seeded(1));
    let mut draw = |limits: std::ops::Range<f64>| {
        let limit = rng.random_range(limits);
        sampler.sample_within(&mut rng, limit..).unwrap();
        sampler.stats().evaluations
    };
    let evaluations = (0..100_000).map(|_| draw(-3.0..6.0)).last().unwrap();
    println!("{evaluations} evaluations");
    assert!(evaluations < 60_000);
    // No two of these are near each other.
    let counted = allocation_counter::measure(|| (0..2_000).for_each(|_| _ = draw(10.0..1e4)));
    println!("{} bytes", counted.bytes_max);
    assert!(counted.bytes_max < 55_000_000);
}
