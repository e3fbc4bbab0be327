//! Counts of evaluations and allocations, which are deterministic.

use std::cell::Cell;

use ars::WarmStart;
use ars_tests::case::Way;
use ars_tests::methods::Method;
use ars_tests::{catalogue, seeded, with_method};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::{normal_h, normal_slope};

fn mean_evaluations(starts: [f64; 2], draws: usize, runs: u32) -> f64 {
    let mut rng = seeded(1);
    let evaluations = (0..runs).map(|_| {
        let builder = ars::tangent::log_density(|x| (normal_h(x), -x)).strict_start(starts);
        let mut sampler = builder.build().unwrap();
        sampler.sample_n(&mut rng, draws).unwrap();
        sampler.stats().evaluations as f64
    });
    evaluations.sum::<f64>() / f64::from(runs)
}

#[test]
fn gilks_and_wild_table_1() {
    let table = [
        ([-0.5, 0.5], 3.1),
        ([-1.0, 1.0], 2.8),
        ([-2.0, 2.0], 3.3),
        ([-5.0, 5.0], 4.4),
        ([-10.0, 10.0], 5.1),
        ([-9.0, 1.0], 4.3),
        ([-8.0, 2.0], 4.4),
        ([-7.0, 3.0], 4.5),
        ([-6.0, 4.0], 4.4),
    ];
    for (starts, published) in table {
        let measured = mean_evaluations(starts, 1, 20_000);
        println!("{starts:?}: {measured:.2}, published {published}");
        assert!((2.0..=published + 0.2).contains(&measured), "{starts:?}: {measured}");
    }
}

#[test]
fn evaluations_grow_as_the_cube_root_of_the_draws() {
    for (draws, published) in [(100, 15.0), (1_000, 30.0)] {
        let measured = mean_evaluations([-1.0, 1.0], draws, 500);
        assert!((measured / published - 1.0).abs() < 0.15, "{draws} draws: {measured}");
    }
}

#[test]
fn a_million_draws_take_at_most_500_evaluations() {
    for case in catalogue::everyday().into_iter().chain([catalogue::gamma(3.0, 1.0)]) {
        for method in [Method::Tangents, Method::Chords] {
            let (_, each) = case.draws(method, Way::Bulk, 1_000_000, &mut seeded(2)).unwrap();
            assert!(each * 1e6 <= 500.0, "{case:?} by {method:?}: {}", each * 1e6);
        }
    }
}

#[test]
fn a_warm_draw_takes_few_evaluations_and_no_allocation() {
    const DRAWS: u32 = 100_000;
    let limits = [(Method::Tangents, [2.9, 3.2, 3.8]), (Method::Chords, [4.4, 4.9, 6.0])];
    for (method, limits) in limits {
        for (spread, limit) in [0.0, 1.0, 10.0].into_iter().zip(limits) {
            let (mut rng, mut warm, evaluations) = (seeded(3), WarmStart::new(), Cell::new(0));
            let allocations = allocation_counter::measure(|| {
                for _ in 0..DRAWS {
                    let mean = spread * rng.sample::<f64, _>(StandardNormal);
                    let h = |x: f64| {
                        evaluations.set(evaluations.get() + 1);
                        normal_h(x - mean)
                    };
                    with_method!(method, h, |x| mean - x, |new| new().draw(&mut warm, &mut rng))
                        .unwrap();
                }
            });
            let each = f64::from(evaluations.get()) / f64::from(DRAWS);
            println!("{method:?}, spread {spread}: {each:.3}");
            assert!(each <= limit, "{method:?}, spread {spread}: {each}");
            assert!(allocations.count_total < u64::from(DRAWS / 100), "{allocations:?}");
        }
    }
}

#[test]
fn memory_is_bounded_by_the_cap_on_points() {
    for method in [Method::Tangents, Method::Chords] {
        let (mut rng, mut buffer) = (seeded(4), vec![0.0; 100_000]);
        let memory = allocation_counter::measure(|| {
            with_method!(method, normal_h, normal_slope, |new| {
                let mut sampler = new().max_points(20).build().unwrap();
                (0..200).for_each(|_| sampler.fill(&mut rng, &mut buffer).unwrap());
                assert_eq!(sampler.stats().points, 20);
                assert!(sampler.stats().evaluations > 100_000);
            });
        });
        assert!(memory.bytes_max < 500_000, "{memory:?}");
    }
}

/// Each count is what the work takes with no walk to a horizon.
#[test]
fn a_clean_heavy_tail_pays_next_to_nothing_for_the_horizon() {
    let calls = Cell::new(0);
    let h = |x: f64| (calls.set(calls.get() + 1), -(x * x).ln_1p()).1;
    let check = |plain: u64| assert!(calls.replace(0) <= plain + plain / 20, "{plain}");
    let (builder, mut rng) = (ars::dfree::log_density(h), seeded(1));
    let mut sampler = builder.clone().any_shape().build().unwrap();
    check(4_425);
    sampler.integrate().unwrap();
    check(1_225);
    let mut warm = WarmStart::new();
    for _ in 0..100 {
        builder.clone().any_shape().draw(&mut warm, &mut rng).unwrap();
    }
    check(94_200);
    (0..1_000).fold(0.0, |x, _| builder.clone().metropolis(x, &mut rng).unwrap().value);
    check(23_048);
}
