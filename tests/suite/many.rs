//! `draw_many`: each draw is exact, and independent of the others.

use std::cell::RefCell;
use std::ops::Range;

use ars::{Error, WarmStart};
use ars_tests::checks::{Quadrature, assert_uniform};
use ars_tests::methods::Method;
use ars_tests::property::cases;
use ars_tests::random_shape::Shape;
use ars_tests::{Generator, mixed, seeded};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::quick_draw::{QUICK_METHODS, draw, fixed_points};

pub const LINE: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;
/// These are about the sizes of a vector, a group and a block, for a call that is warm or cold.
const LENGTHS: [usize; 14] = [1, 15, 16, 17, 63, 64, 65, 255, 256, 257, 264, 265, 513, 700];
/// Powers of 2, so that scaling rounds nothing.
const SCALES: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];

pub fn draw_many(
    method: Method,
    (h, slope): (impl Fn(f64, usize) -> f64, impl Fn(f64, usize) -> f64),
    support_of: impl Fn(usize) -> Range<f64>,
    (warm, draws): (&mut [WarmStart], &mut [f64]),
    rng: &mut Generator,
) -> Result<(), Error> {
    match method {
        Method::Tangents => ars::tangent::log_densities(|x, i| (h(x, i), slope(x, i)))
            .support_of(support_of)
            .draw_many(warm, draws, rng),
        _ => ars::dfree::log_densities(h).support_of(support_of).draw_many(warm, draws, rng),
    }
}

/// A block with no bound takes other steps, so the unbounded targets are also drawn apart.
#[test]
fn draws_between_the_same_points_agree_when_mixed_in_a_block() {
    let all = fixed_points();
    let runs = QUICK_METHODS.map(|method| [(method, false), (method, true)]);
    runs.as_flattened().par_iter().for_each(|&(method, is_open)| {
        let targets: Vec<_> = all.iter().filter(|each| !is_open || each.support == LINE).collect();
        let (mut rng, mut shares) = (seeded(1), vec![Vec::new(); targets.len()]);
        let rows: Vec<usize> = (0..2_000).map(|_| rng.random_range(0..targets.len())).collect();
        let (target, mut draws) = (|i: usize| targets[rows[i]], vec![0.0; rows.len()]);
        for _ in 0..150 * targets.len() {
            let mut warm: Vec<_> = (0..rows.len()).map(|i| target(i).warm).collect();
            let functions = (|x, i| (target(i).h)(x), |x, i| (target(i).slope)(x));
            let support_of = |i| target(i).support.clone();
            draw_many(method, functions, support_of, (&mut warm, &mut draws), &mut rng).unwrap();
            (0..rows.len()).for_each(|i| shares[rows[i]].push(target(i).reference.cdf(draws[i])));
        }
        for (row, shares) in shares.into_iter().enumerate() {
            assert_uniform(shares.into_iter(), 50, &format!("row {row} by {method:?}, {is_open}"));
        }
    });
}

/// A random shape within some bounds, which are declared or show only as −∞.
struct Cut<'a> {
    shape: &'a Shape,
    edges: Range<f64>,
    declared: Range<f64>,
    reference: Quadrature,
}

fn cuts<'a>(shape: &'a Shape, rng: &mut Generator) -> Vec<Cut<'a>> {
    let all = shape.supports(3, rng).into_iter().chain([shape.support.clone()]);
    let cut = |edges: Range<f64>| {
        let reference = shape.reference(&edges)?;
        let is_hidden = shape.support == LINE && rng.random_bool(0.3);
        let declared = if is_hidden { LINE } else { edges.clone() };
        // No search can find a small island of density, so those are left out.
        let is_found = |scale: &f64| {
            let h = |z| if edges.contains(&z) { (shape.h)(z) } else { f64::NEG_INFINITY };
            let support = declared.start * scale..declared.end * scale;
            ars::log_density(|x| h(x / scale)).support(support).build().is_ok()
        };
        SCALES.iter().all(is_found).then_some(Cut { shape, edges, declared, reference })
    };
    all.filter_map(cut).collect()
}

/// Each target keeps its shape. From sweep to sweep it takes another of that shape's cuts, and now and
/// then it is scaled about 0, which also moves it.
#[test]
fn random_targets_that_move_are_exact_and_independent_at_any_length() {
    let one_case = |case: u64| {
        let (mut rng, length) = (seeded(case), LENGTHS[case as usize / 2 % LENGTHS.len()]);
        let (method, label) = (QUICK_METHODS[case as usize % 2], format!("case {}", mixed(case)));
        let shapes: Vec<Shape> = (0..12).map(|family| Shape::of_family(family, &mut rng)).collect();
        let mut kinds: Vec<Vec<Cut<'_>>> =
            shapes.iter().map(|shape| cuts(shape, &mut rng)).collect();
        kinds.retain(|cuts| !cuts.is_empty());
        let kind_of: Vec<usize> = (0..length).map(|_| rng.random_range(0..kinds.len())).collect();
        let (mut warm, mut draws) = (vec![WarmStart::new(); length], vec![0.0; length]);
        let (mut by_kind, mut in_order) = (vec![Vec::new(); kinds.len()], Vec::new());
        for _ in 0..30_000 / length {
            let pick = |&kind: &usize| {
                let cut = &kinds[kind][rng.random_range(0..kinds[kind].len())];
                (cut, if rng.random_bool(0.1) { SCALES[rng.random_range(0..5)] } else { 1.0 })
            };
            let now: Vec<(&Cut<'_>, f64)> = kind_of.iter().map(pick).collect();
            let h = |x: f64, i: usize| {
                let (Cut { shape, edges, declared, .. }, z) = (now[i].0, x / now[i].1);
                assert!(declared.start < z && z < declared.end, "{label}: {z} in {declared:?}");
                if edges.contains(&z) { (shape.h)(z) } else { f64::NEG_INFINITY }
            };
            let slope = |x: f64, i: usize| (now[i].0.shape.slope)(x / now[i].1) / now[i].1;
            let support_of =
                |i: usize| now[i].0.declared.start * now[i].1..now[i].0.declared.end * now[i].1;
            draw_many(method, (h, slope), support_of, (&mut warm, &mut draws), &mut rng)
                .expect(&label);
            for (i, &(cut, scale)) in now.iter().enumerate() {
                assert!(h(draws[i], i) > f64::NEG_INFINITY, "{label}");
                in_order.push(cut.reference.cdf(draws[i] / scale));
                by_kind[kind_of[i]].push(in_order[in_order.len() - 1]);
            }
        }
        (by_kind, in_order)
    };
    let (by_kind, in_order): (Vec<_>, Vec<_>) =
        (0..cases(56)).into_par_iter().map(one_case).unzip();
    let in_order = in_order.concat();
    assert_uniform(in_order.iter().copied(), 50, "all");
    assert_independent(&in_order, "random targets");

    // Pooled draws would hide errors of opposite signs. So each shape has four counts of its own, and
    // the sum of their chi-squareds, with 3 degrees of freedom each, is tested.
    let chi_squared = |shares: &Vec<f64>| {
        let expected = shares.len() as f64 / 4.0;
        let count = |bin| shares.iter().filter(|&&u| ((4.0 * u) as usize).min(3) == bin).count();
        (0..4).map(|bin| (count(bin) as f64 - expected).powi(2) / expected).sum::<f64>()
    };
    let each = by_kind.iter().flatten().filter(|shares| !shares.is_empty());
    let freedom = 3.0 * each.clone().count() as f64;
    let z = (each.map(chi_squared).sum::<f64>() - freedom) / (2.0 * freedom).sqrt();
    assert!(freedom > 1_000.0 && z < 4.8, "{z} on {freedom}");
}

/// Pairs of `shares` that are a lane, a vector, a group or a block apart must fill the square evenly.
fn assert_independent(shares: &[f64], label: &str) {
    for lag in [1, 8, 64, 256] {
        let pairs = shares.chunks_exact(2 * lag).flat_map(|run| run[..lag].iter().zip(&run[lag..]));
        let cells = pairs.map(|(a, b)| ((6.0 * a).floor().min(5.0) + b) / 6.0);
        assert_uniform(cells, 36, &format!("{label}, {lag} apart"));
    }
}

/// With no bound, a normal or a Laplace moves by up to 4 sds, and its scale by up to a factor of 2.
#[test]
fn unbounded_targets_that_move_and_change_scale_are_exact_and_independent() {
    QUICK_METHODS.into_par_iter().for_each(|method| {
        let (mut rng, mut shares) = (seeded(2), Vec::new());
        let (mut warm, mut draws) = (vec![WarmStart::new(); 1_000], vec![0.0; 1_000]);
        for _ in 0..1_000 {
            let place = |i: usize| {
                let [z, w]: [f64; 2] = [rng.sample(StandardNormal), rng.random_range(-1.0..1.0)];
                ((i % 5) as f64 * z, ((i % 3) as f64 * 0.35 * w).exp())
            };
            let places: Vec<(f64, f64)> = (0..1_000).map(place).collect();
            let z = |x: f64, i: usize| (x - places[i].0) / places[i].1;
            let is_kinked = |i: usize| i.is_multiple_of(7);
            let h = |x, i| if is_kinked(i) { -z(x, i).abs() } else { -0.5 * z(x, i).powi(2) };
            let slope =
                |x, i| -(if is_kinked(i) { z(x, i).signum() } else { z(x, i) }) / places[i].1;
            draw_many(method, (h, slope), |_| LINE, (&mut warm, &mut draws), &mut rng).unwrap();
            shares.extend(draws.iter().enumerate().map(|(i, &x)| match z(x, i) {
                z if is_kinked(i) => 0.5 - 0.5 * z.signum() * (-z.abs()).exp_m1(),
                z => Normal::standard().cdf(z),
            }));
        }
        assert_uniform(shares.iter().copied(), 200, &format!("{method:?}"));
        assert_independent(&shares, &format!("{method:?}"));
    });
}

/// Both begin with the same steps, and a hand-over goes on from the values that it has.
#[test]
fn it_begins_with_the_points_of_one_draw_and_evaluates_no_place_twice() {
    for (method, support) in QUICK_METHODS.into_iter().flat_map(|m| [(m, LINE), (m, -2.0..9.0)]) {
        let (mut rng, start) = (seeded(3), WarmStart::at(0.0, 1.0));
        let shifts: Vec<f64> = (0..20_000).map(|_| rng.random_range(-3.0..3.0)).collect();
        let places = RefCell::new(vec![Vec::new(); shifts.len()]);
        let h = |x: f64, i: usize| {
            places.borrow_mut()[i].push(x.to_bits());
            shifts[i] - x - (shifts[i] - x).exp()
        };
        let slope = |x: f64, i: usize| (shifts[i] - x).exp() - 1.0;
        let (warm, draws) = (&mut vec![start; shifts.len()], &mut vec![0.0; shifts.len()]);
        draw_many(method, (h, slope), |_| support.clone(), (warm, draws), &mut rng).unwrap();
        for (i, shift) in shifts.iter().enumerate() {
            let mut together = std::mem::take(&mut places.borrow_mut()[i]);
            let target = (|x| h(x, i), |x| slope(x, i));
            draw((method, true), target, &support, &mut { start }, &mut rng).unwrap();
            let first = if method == Method::Tangents { 2 } else { 3 };
            assert_eq!(together[..first], places.borrow()[i][..first], "{method:?}, {shift}");
            together.sort_unstable();
            assert!(together.windows(2).all(|pair| pair[0] != pair[1]), "{method:?}, {shift}");
        }
    }
}
