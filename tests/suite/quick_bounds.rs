//! The quick draw near a bound.

use std::cell::Cell;
use std::mem::discriminant;
use std::ops::Range;

use ars::WarmStart;
use ars_tests::checks::assert_uniform;
use ars_tests::formulas::slope_of;
use ars_tests::property::cases;
use ars_tests::random_shape::Shape;
use ars_tests::{mixed, seeded};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use crate::quick_draw::{QUICK_METHODS, draw};
use crate::{LogDensity, normal_h, normal_slope};

const INF: f64 = f64::INFINITY;

/// Pooled draws would hide errors of opposite signs, so each target has its own test too.
#[test]
fn random_targets_within_random_moving_bounds() {
    let one_target = |case: u64| {
        let mut rng = seeded(case);
        let shape = Shape::of_family(case, &mut rng);
        let with_reference = |support: Range<f64>| Some((shape.reference(&support)?, support));
        let supports: Vec<_> =
            shape.supports(6, &mut rng).into_iter().filter_map(with_reference).collect();
        QUICK_METHODS.map(|method| {
            let (label, mut warm) = (format!("{} by {method:?}", mixed(case)), WarmStart::new());
            let mut shares = Vec::new();
            for _ in 0..if supports.is_empty() { 0 } else { 4_000 } {
                let (reference, support) = &supports[rng.random_range(0..supports.len())];
                let inside = |x: f64| {
                    assert!(support.start < x && x < support.end, "{label}: {x} in {support:?}");
                    x
                };
                let target = (|x| (shape.h)(inside(x)), &shape.slope);
                let x = draw((method, true), target, support, &mut warm, &mut rng).expect(&label);
                shares.push(reference.cdf(inside(x)));
            }
            shares
        })
    };
    let shares: Vec<[Vec<f64>; 2]> = (0..cases(400)).into_par_iter().map(one_target).collect();
    for (index, method) in QUICK_METHODS.into_iter().enumerate() {
        let each = shares.iter().map(|both| &both[index]).filter(|shares| !shares.is_empty());
        assert!(each.clone().count() * 10 > shares.len() * 9, "too few targets were tried");
        assert_uniform(each.clone().flatten().copied(), 50, &format!("{method:?}"));
        // Each target's four counts are chi-squared with 3 degrees of freedom, so their sum is too.
        let chi_squared = |shares: &Vec<f64>| {
            let count =
                |bin| shares.iter().filter(|&&u| ((4.0 * u) as usize).min(3) == bin).count();
            (0..4).map(|bin| (count(bin) as f64 - 1e3).powi(2) / 1e3).sum::<f64>()
        };
        let freedom = 3.0 * each.clone().count() as f64;
        let z = (each.clone().map(chi_squared).sum::<f64>() - freedom) / (2.0 * freedom).sqrt();
        // One of 400 is above 40 with probability 4e−6.
        let worst = each.map(chi_squared).fold(0.0, f64::max);
        assert!(z < 4.8 && worst < 40.0 + 2.0 * (freedom / 1.2e3).ln(), "{method:?}: {z}, {worst}");
    }
}

/// These leave a quick draw too few digits, or only just enough.
#[test]
fn intervals_a_few_floats_wide_are_drawn_evenly_or_refused_as_by_the_general_code() {
    for method in QUICK_METHODS {
        let (mut rng, mut warm, mut shares) = (seeded(1), WarmStart::at(0.0, 1.0), Vec::new());
        for _ in 0..100_000 {
            let low = 10f64.powf(rng.random_range(-3.0..3.0));
            let floats = 10f64.powf(rng.random_range(0.0..6.0)) as u64;
            let support = low..f64::from_bits(low.to_bits() + floats);
            let inside = |x: f64| (assert!(low < x && x < support.end, "{x} in {support:?}"), x).1;
            let [general, quick] = [false, true].map(|is_quick| {
                let (target, mut copy) = ((|x| normal_h(inside(x)), normal_slope), warm);
                (draw((method, is_quick), target, &support, &mut copy, &mut rng).map(inside), copy)
            });
            assert_eq!(quick.0.as_ref().err(), general.0.as_ref().err(), "{support:?}");
            warm = quick.1;
            if floats > 2_000 {
                shares.push((quick.0.unwrap() - low) / (support.end - low));
            }
        }
        assert_uniform(shares.into_iter(), 20, &format!("{method:?}"));
    }
}

#[test]
fn what_the_general_code_refuses_near_a_bound_is_refused_alike() {
    let targets: [(LogDensity, Range<f64>); 16] = [
        (|_| 0.0, 0.0..INF),
        (|x| 1e-9 * x, 0.0..INF),
        (|x| -3.0 * x.ln(), 1.0..INF),
        (|x| -0.1 * x.ln() - x, 0.0..INF),
        (|x| -(x * x).ln_1p(), 0.0..INF),
        (|x| 0.05 * x * x, 0.0..1.0),
        (|x| (x - 0.05).ln() - x, 0.0..INF),
        (|x| (-x).max(-5.0), 0.0..INF),
        (|x| if x > 4.0 { INF } else { -x }, 0.0..INF),
        (|_| -INF, 0.0..1.0),
        (|x| -x - 1e17, 0.0..INF),
        (|x| -x, 1.0..0.0),
        (|x| -x, 0.0..f64::NAN),
        (|x| -x, f64::NAN..1.0),
        (|x| -x, 1.0..1f64.next_up()),
        (|x| -x, INF..INF),
    ];
    let starts = [(0.0, 1.0), (-3.0, 1.0), (2.0, 0.5), (-144.0, 12.0)];
    for (row, (h, support)) in targets.into_iter().enumerate() {
        for (method, start) in QUICK_METHODS.into_iter().flat_map(|m| starts.map(|s| (m, s))) {
            let [quick, general] = [true, false].map(|is_quick| {
                let (mut rng, mut warm) = (seeded(2), WarmStart::at(start.0, start.1));
                let slope = |x: f64| slope_of(h, 1e-3 * x.abs())(x);
                let h = |x: f64| (assert!(support.start < x && x < support.end, "{row}"), h(x)).1;
                let mut one =
                    || draw((method, is_quick), (h, slope), &support, &mut warm, &mut rng);
                (0..20_000).find_map(|_| one().err()).unwrap_or_else(|| panic!("row {row} passed"))
            });
            assert_eq!(discriminant(&quick), discriminant(&general), "{row}: {quick}; {general}");
        }
    }
}

#[test]
fn a_draw_near_a_bound_is_quick_and_takes_few_evaluations_and_no_allocation() {
    const DRAWS: u32 = 20_000;
    type Bounds = fn(f64) -> Range<f64>;
    let (exponential, flat): (LogDensity, LogDensity) = (|x| -x, |_| 0.0);
    // Each limit is about 3% above the mean count, whose own sd is 0.2%.
    let rows: [(LogDensity, Bounds, [f64; 2]); 8] = [
        (normal_h, |_| -1.0..INF, [2.7, 3.9]),
        (normal_h, |_| -INF..0.0, [2.57, 3.65]),
        (normal_h, |_| 3.0..INF, [2.47, 3.46]),
        (normal_h, |_| 1e3..INF, [2.45, 3.43]),
        (normal_h, |z| z - 0.5..z + 0.5, [2.37, 3.37]),
        (normal_h, |z| z..z + 1e-4, [2.31, 3.31]),
        (exponential, |z| z..INF, [2.45, 3.43]),
        (flat, |z| z..z + (0.5 * z).exp(), [2.31, 3.31]),
    ];
    for (row, (h, bounds, limits)) in rows.into_iter().enumerate() {
        for (method, limit) in QUICK_METHODS.into_iter().zip(limits) {
            let (mut rng, mut warm, calls) = (seeded(3), WarmStart::new(), Cell::new(0));
            let (mut evaluations, mut handed_over, mut allocations) = (0, 0, 0);
            for _ in 0..DRAWS {
                let [mean, z] = [0.3, 1.0].map(|sd| sd * rng.sample::<f64, _>(StandardNormal));
                let counted = |x: f64| (calls.set(calls.get() + 1), h(x - mean)).1;
                let (target, support) = ((counted, |x| slope_of(h, 1.0)(x - mean)), bounds(z));
                let general =
                    draw((method, false), target, &support, &mut { warm }, &mut rng.clone());
                calls.set(0);
                let mut quick = Ok(0.0);
                let one = || quick = draw((method, true), target, &support, &mut warm, &mut rng);
                let allocated = allocation_counter::measure(one).count_total;
                // Before any proposal, a hand-over gives the general code's draw. Later, it is for
                // a ninth point.
                let is_handed_over = quick.unwrap() == general.unwrap() || calls.get() > 8;
                handed_over += u32::from(is_handed_over);
                allocations += if is_handed_over { 0 } else { allocated };
                evaluations += calls.get();
            }
            let each = f64::from(evaluations) / f64::from(DRAWS);
            let figures = format!("row {row} by {method:?}: {each}, {handed_over}, {allocations}");
            println!("{figures}");
            assert!(each < limit && handed_over < DRAWS / 100 && allocations == 0, "{figures}");
        }
    }
}
