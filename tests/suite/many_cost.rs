//! `draw_many`: its evaluations, allocations and memory.

use std::cell::Cell;

use ars::WarmStart;
use ars_tests::latent::{Effects, Latent, OrderedLogits, Volatility};
use ars_tests::methods::Method;
use ars_tests::seeded;
use rand::RngExt;

use crate::many::{LINE, draw_many};
use crate::quick_draw::{QUICK_METHODS, draw};

const TARGETS: usize = 2_000;

/// The evaluations for a draw in the first sweep of a Gibbs loop, and in its next five.
fn evaluations<L: Latent>(method: Method, is_many: bool) -> [f64; 2] {
    let (mut rng, calls) = (seeded(1), Cell::new(0));
    let with_warm = |(model, values)| (model, values, vec![WarmStart::new(); TARGETS]);
    let mut halves = L::simulate(TARGETS, &mut rng).map(with_warm);
    [2, 10].map(|half_sweeps| {
        for _ in 0..half_sweeps {
            halves.swap(0, 1);
            let [(model, values, warm), other]: &mut [(L, Vec<f64>, _); 2] = &mut halves;
            model.condition_on(&other.1);
            let h = |x, i| (calls.set(calls.get() + 1), model.h(x, i)).1;
            if is_many {
                let functions = (h, |x, i| model.slope(x, i));
                draw_many(method, functions, |i| model.support(i), (warm, values), &mut rng)
                    .unwrap();
                continue;
            }
            for i in 0..TARGETS {
                let (target, support) = ((|x| h(x, i), |x| model.slope(x, i)), model.support(i));
                values[i] = draw((method, true), target, &support, &mut warm[i], &mut rng).unwrap();
            }
        }
        f64::from(calls.take()) / (half_sweeps * TARGETS) as f64
    })
}

/// The warm counts have the same mean, and their ratio has an sd of 0.3%.
#[test]
fn it_takes_the_evaluations_of_a_loop_of_draws() {
    fn check<L: Latent>() {
        for method in QUICK_METHODS {
            let [many, one] = [true, false].map(|is_many| evaluations::<L>(method, is_many));
            let figures = format!("{} by {method:?}: {many:.2?} beside {one:.2?}", L::NAME);
            println!("{figures}");
            assert!(many[0] < 1.15 * one[0] && many[1] < 1.02 * one[1], "{figures}");
        }
    }
    check::<Effects<true>>();
    check::<Effects<false>>();
    check::<Volatility>();
    check::<OrderedLogits>();
}

#[test]
fn a_first_call_borrows_warm_starts_only_where_that_costs_little() {
    // The mean place, and the spreads of the places and of the logs of the scales.
    let families = [0.0, 1e3].into_iter().flat_map(|mean| {
        let spreads = [0.0, 1.0, 3.0, 10.0, 30.0, 1e4];
        spreads
            .into_iter()
            .flat_map(move |spread| [0.0, 0.5, 1.5, 9.0].map(|log| (mean, spread, log)))
    });
    for ((mean, spread, log), is_skewed) in families.flat_map(|each| [(each, false), (each, true)])
    {
        let (mut rng, calls) = (seeded(2), Cell::new(0));
        let mut within = |reach: f64| reach * rng.random_range(-1.0..1.0);
        let places: Vec<_> =
            (0..TARGETS).map(|_| (mean + within(spread), within(log).exp())).collect();
        let z = |x: f64, i: usize| (x - places[i].0) / places[i].1;
        let both = |z: f64| match is_skewed {
            true => {
                (2.0 * z - 2.0 * z.hypot(1.0) - 0.3 * z * z, 2.0 - 2.0 * z / z.hypot(1.0) - 0.6 * z)
            }
            false => (-0.5 * z * z, -z),
        };
        let h = |x, i| (calls.set(calls.get() + 1), both(z(x, i)).0).1;
        let slope = |x, i| both(z(x, i)).1 / places[i].1;
        for method in QUICK_METHODS {
            let (warm, draws) = (&mut vec![WarmStart::new(); TARGETS], &mut vec![0.0; TARGETS]);
            draw_many(method, (h, slope), |_| LINE, (warm, draws), &mut rng).unwrap();
            let many = f64::from(calls.take());
            for i in 0..TARGETS {
                let target = (|x| h(x, i), |x| slope(x, i));
                draw((method, true), target, &LINE, &mut WarmStart::new(), &mut rng).unwrap();
            }
            let ratio = many / f64::from(calls.take());
            let figures = format!("{mean}, {spread}, {log}, {is_skewed} by {method:?}: {ratio:.2}");
            println!("{figures}");
            let is_far_and_alike = mean > 0.0 && spread <= 1.0 && log == 0.0;
            assert!(ratio < if is_far_and_alike { 0.9 } else { 1.15 }, "{figures}");
        }
    }
}

#[test]
fn memory_and_allocations_do_not_grow_with_the_targets() {
    for method in QUICK_METHODS {
        let [tiny, small, large] = [10, 1_000, 200_000].map(|count| {
            let (mut rng, mut draws) = (seeded(3), vec![0.0; count]);
            let mut warm = vec![WarmStart::at(0.0, 1.0); count];
            let functions = (|x: f64, _| -0.5 * x * x, |x: f64, _| -x);
            let support_of = |i: usize| -(i as f64)..f64::INFINITY;
            allocation_counter::measure(|| {
                draw_many(method, functions, support_of, (&mut warm, &mut draws), &mut rng).unwrap()
            })
        });
        println!("{method:?}: {small:?}, {large:?}");
        // The general code allocates for a thirteenth point, which under 1 draw in 10,000 needs.
        assert!(tiny.count_total == 0 && small.count_total < 10 && large.count_total < 40);
        assert!(large.bytes_max < 200_000, "{method:?}: {large:?}");
    }
}
