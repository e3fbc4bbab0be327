//! The slice step of one variable.

use std::cell::Cell;
use std::f64::consts::PI;
use std::ops::Range;

use ars::{Error, SliceTuner, effective_draws};
use ars_tests::checks::{assert_follows, assert_moments, assert_uniform};
use ars_tests::conditionals::{Gibbs, Model};
use ars_tests::textbook::{Textbook, WIDTHS};
use ars_tests::{Generator, noisy, seeded};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use crate::{LogDensity, normal_cdf, normal_h};

const INF: f64 = f64::INFINITY;
const LINE: Range<f64> = -INF..INF;

/// The values of this many steps from `x`.
fn run(
    h: impl Fn(f64) -> f64,
    support: Range<f64>,
    mut x: f64,
    tuner: &mut SliceTuner,
    rng: &mut Generator,
    steps: usize,
) -> Result<Vec<f64>, Error> {
    let inside = |x: f64| (assert!(support.start < x && x < support.end, "{x}"), h(x)).1;
    let step = |_| {
        x = ars::log_density(inside).support(support.clone()).slice_step(x, tuner, rng)?;
        Ok(x)
    };
    (0..steps).map(step).collect()
}

fn fitted(h: impl Fn(f64) -> f64, support: Range<f64>, start: f64) -> SliceTuner {
    let mut tuner = SliceTuner::new();
    run(h, support, start, &mut tuner, &mut seeded(9), 1_000).unwrap();
    tuner
}

/// A log-density, its support, its quantile function and its CDF.
type Known = (LogDensity, Range<f64>, fn(f64) -> f64, fn(f64) -> f64);

const KNOWN: [Known; 6] = [
    (|x| -(x * x).ln_1p(), LINE, |u| (PI * (u - 0.5)).tan(), |x| 0.5 + x.atan() / PI),
    (|x| -2.0 * (x - 1.0).ln(), 2.0..INF, |u| 1.0 + 1.0 / u, |x| 1.0 / (x - 1.0)),
    (|x| x, -INF..3.0, |u| 3.0 + u.ln(), |x| (x - 3.0).exp()),
    // A pole at the upper of two bounds.
    (|x| -0.4 * (2.0 - x).ln(), 1.0..2.0, |u| 2.0 - u.powf(1.0 / 0.6), |x| (2.0 - x).powf(0.6)),
    // A bound that is not declared, and then a gap.
    (|x| if x > 0.5 { -x } else { -INF }, LINE, |u| 0.5 - u.ln(), |x| (0.5 - x).exp()),
    (
        |x| if (x - 2.0).abs() < 1.0 { -INF } else { 0.0 },
        0.0..4.0,
        |u| 2.0 * u + if u > 0.5 { 2.0 } else { 0.0 },
        |x| 0.5 * if x > 2.0 { x - 2.0 } else { x },
    ),
];

#[test]
fn one_step_from_exact_draws_gives_exact_draws() {
    KNOWN.into_par_iter().enumerate().for_each(|(row, (h, support, quantile, cdf))| {
        let other = |at: f64, sd: f64| fitted(|x| normal_h((x - at) / sd), support.clone(), at);
        let tuners = [
            ("its own", fitted(h, support.clone(), quantile(0.3))),
            ("no warm-up", SliceTuner::with_warm_up(0)),
            // With this one, both kinds of step are common.
            ("too narrow", other(quantile(0.3), 0.04)),
            ("far off", other(quantile(0.001), 1e-7)),
            ("too wide", other(quantile(0.6), 1e3)),
            ("another support", fitted(normal_h, -7.0..-6.0, -6.5)),
        ];
        for (name, mut tuner) in tuners {
            let (label, mut rng, mut moves) = (format!("row {row}, {name}"), seeded(1), 0);
            let shares = (0..200_000).map(|_| {
                let before = quantile(rng.random_range(1e-9..1.0));
                let after = run(h, support.clone(), before, &mut tuner, &mut rng, 1).unwrap()[0];
                moves += u32::from(after != before);
                cdf(after)
            });
            assert_uniform(shares, 100, &label);
            assert!(moves > 199_000, "{label}: a step that stays put is invariant too");
        }
    });
}

#[test]
fn a_tuner_that_is_made_anew_for_each_step_is_not_biased() {
    let mut rng = seeded(2);
    let shares = (0..200_000).map(|_| {
        let before = rng.sample(StandardNormal);
        normal_cdf(run(normal_h, LINE, before, &mut SliceTuner::new(), &mut rng, 1).unwrap()[0])
    });
    assert_uniform(shares, 100, "new tuners");
}

#[test]
fn bounds_may_be_other_coordinates() {
    // The order statistics of three exponentials, at a distance from 0.
    let (mut x, mut tuners, mut rng) = ([101.0, 102.0, 103.0], [SliceTuner::new(); 3], seeded(3));
    let (mut middles, calls) = (Vec::new(), Cell::new(0));
    for _ in 0..50_000 {
        for j in 0..3 {
            let ends = [100.0, x[0], x[1], x[2], INF];
            let h = |x: f64| (calls.set(calls.get() + 1), -x).1;
            x[j] = run(h, ends[j]..ends[j + 2], x[j], &mut tuners[j], &mut rng, 1).unwrap()[0];
        }
        middles.push(1.0 - (100.0 - x[1]).exp());
    }
    let thinned: Vec<f64> = middles.into_iter().skip(1_000).step_by(20).collect();
    assert_follows(&thinned, |u| u * u * (3.0 - 2.0 * u), "the median");
    assert!(calls.get() < 150_000 * 4, "{}", calls.get());
}

#[test]
fn it_finds_the_mass_at_any_place_and_scale_from_far_away() {
    (0..300).into_par_iter().for_each(|seed| {
        let mut rng = seeded(seed);
        let mut power = |range: Range<f64>| 10f64.powf(rng.random_range(range));
        let sd = power(if seed % 5 == 0 { -150.0..150.0 } else { -6.0..6.0 });
        let (mean, away) = (sd * power(1.0..9.0), power(3.0..7.0));
        let support =
            [LINE, 0.0..INF, -INF..1e9 * mean, 0.0..1e9 * mean][seed as usize % 4].clone();
        let (h, calls) = (|x: f64| normal_h((x - mean) / sd), Cell::new(0));
        let counted = |x: f64| (calls.set(calls.get() + 1), h(x)).1;
        let (label, mut tuner) = (format!("N({mean:e}, {sd:e}) on {support:?}"), SliceTuner::new());
        let mut steps = |x, count| run(counted, support.clone(), x, &mut tuner, &mut rng, count);
        let warm_up = steps(mean + away * sd, 1_000).expect(&label);
        assert!(h(warm_up[60]) > -20.0, "{label}");
        calls.set(0);
        let draws = steps(warm_up[999], 2_000).expect(&label);
        assert!(calls.get() < 6_000, "{label}: {} evaluations", calls.get());
        assert_moments(&draws.into_iter().step_by(2).collect::<Vec<_>>(), mean, sd, &label);
        // A fixed tuner finds it too.
        assert!(h(steps(mean + away * sd, 60).expect(&label)[59]) > -20.0, "{label}");
    });
}

#[test]
fn a_value_at_the_very_end_of_a_wide_support_can_leave() {
    let h = |x: f64| normal_h(x - 100.0);
    let draws = run(h, 0.0..1e30, 1e-299, &mut SliceTuner::new(), &mut seeded(1), 1_000).unwrap();
    assert!(h(draws[999]) > -20.0, "{}", draws[999]);
}

#[test]
fn a_tuner_learns_even_if_all_offsets_from_its_first_centre_round_alike() {
    let calls = Cell::new(0);
    let h = |x: f64| (calls.set(calls.get() + 1), normal_h(x / 1e-130)).1;
    let mut tuner = fitted(h, -INF..1e-110, 0.0);
    calls.set(0);
    run(h, -INF..1e-110, 0.0, &mut tuner, &mut seeded(1), 2_000).unwrap();
    assert!(calls.get() < 6_000, "{}", calls.get());
}

#[test]
fn a_heavy_tail_mixes_well() {
    for (row, (h, support, quantile, cdf)) in KNOWN.into_iter().enumerate() {
        let mut tuner = fitted(h, support.clone(), quantile(0.3));
        let draws = run(h, support, quantile(0.3), &mut tuner, &mut seeded(4), 20_000).unwrap();
        let distances: Vec<f64> = draws.iter().map(|&x| (cdf(x) - 0.5).abs()).collect();
        let effective = effective_draws(&distances).unwrap();
        // The Cauchy's fewest in 1,000 seeds were 3,260, and the others' in 30 were 10,650.
        assert!(effective > if row == 0 { 2_500.0 } else { 8_000.0 }, "row {row}: {effective}");
    }
}

#[test]
fn an_effective_draw_takes_fewer_evaluations_than_by_a_textbook_step() {
    let models = [Model::StudentRegression, Model::NegativeBinomial, Model::CauchyEffects];
    for model in models.into_iter().chain([Model::Horseshoe]) {
        let ours = Gibbs::new(model, SliceTuner::new(), 1).run(4_000);
        let peers = WIDTHS.map(|width| Gibbs::new(model, Textbook::new(width), 1).run(4_000));
        let limits = match model {
            Model::Horseshoe => vec![(0..20, 1.0)],
            // Their centre waits on all the effects.
            Model::CauchyEffects => vec![(0..1, 1.0), (1..21, 0.6)],
            _ => vec![(0..1, 0.6), (1..2, 0.6), (2..3, 0.6)],
        };
        for (group, limit) in limits {
            let best = peers.iter().map(|run| run.evaluations(group.clone())).fold(INF, f64::min);
            let ratio = ours.evaluations(group.clone()) / best;
            println!("{model:?}, {group:?}: {ratio:.2} of {best:.1}");
            assert!(ratio <= limit, "{model:?}, {group:?}: {ratio}");
        }
    }
}

#[test]
fn a_step_allocates_nothing() {
    let (mut x, mut tuner, mut rng) = (1.0, SliceTuner::new(), seeded(5));
    let allocations = allocation_counter::measure(|| {
        for _ in 0..3_000 {
            let builder = ars::density(|x| 1.0 / (1.0 + x * x)).support(0.0..);
            x = builder.slice_step(x, &mut tuner, &mut rng).unwrap();
        }
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn an_error_is_typed_and_leaves_the_tuner_usable() {
    let faults: [(LogDensity, Range<f64>, f64, &str); 10] = [
        (normal_h, 0.0..1.0, 1.0, "InvalidStart"),
        (normal_h, LINE, f64::NAN, "InvalidStart"),
        (|x| if x > 0.0 { -x } else { -INF }, LINE, -1.0, "InvalidStart"),
        (normal_h, 1.0..0.0, 0.5, "InvalidSupport"),
        (f64::ln, LINE, -1.0, "InvalidDensity"),
        (|x| if x < 1.0 { normal_h(x) } else { f64::NAN }, LINE, 0.0, "InvalidDensity"),
        (|x| if x < 1.0 { normal_h(x) } else { INF }, LINE, 0.0, "InvalidDensity"),
        (|_| 0.0, LINE, 0.0, "Improper"),
        (|x| -x.ln() - x, 0.0..INF, 1.0, "Improper"),
        (|x| 1e18 - x * x, LINE, 0.0, "Stalled"),
    ];
    for (h, support, start, kind) in faults {
        for mut tuner in [SliceTuner::new(), fitted(normal_h, LINE, 0.0)] {
            let mut rng = seeded(6);
            let error = run(h, support.clone(), start, &mut tuner, &mut rng, 1_000).unwrap_err();
            assert!(format!("{error:?}").starts_with(kind), "{kind}: {error}");
            let draws = run(normal_h, LINE, 0.0, &mut tuner, &mut rng, 11_000).unwrap();
            let thinned: Vec<f64> = draws.into_iter().skip(1_000).step_by(5).collect();
            assert_follows(&thinned, normal_cdf, kind);
        }
    }
}

#[test]
fn a_nan_far_from_the_mass_is_passed_over_and_an_underflow_is_not() {
    let (mut tuner, mut rng) = (SliceTuner::new(), seeded(7));
    let draws = run(|x| 8.0 * x.ln() - x, LINE, 9e3, &mut tuner, &mut rng, 21_000).unwrap();
    let thinned: Vec<f64> = draws.into_iter().skip(1_000).step_by(4).collect();
    assert_moments(&thinned, 9.0, 3.0, "a gamma with no bound");

    let faint = || ars::density(|x| 1e-306 * normal_h(x).exp());
    let error = faint().slice_step(0.0, &mut tuner, &mut rng).unwrap_err();
    assert!(matches!(error, Error::NoMass { .. }), "{error}");
}

#[test]
fn a_horizon_of_another_target_is_not_believed() {
    // The Lomax has a tenth of its mass beyond where the first target is noise.
    let first = noisy::dispersion(vec![3, 4, 5, 4, 6], 4.4).under(|r| -1.5 * r.ln_1p());
    let (mut tuner, mut rng) = (SliceTuner::new(), seeded(8));
    run(&first.typed, 0.0..INF, 1e16, &mut tuner, &mut rng, 1_000).unwrap();
    // A step beyond the horizon walks anew, and a short walk may leave the tuner with none.
    let horizon = (0..100).find_map(|_| {
        run(&first.typed, 0.0..INF, 1e16, &mut tuner, &mut rng, 1).unwrap();
        tuner.saved().1.unwrap().1.1[1].2
    });
    let scale = 0.1 * horizon.expect("a horizon")[0];
    let lomax = |x: f64| -2.0 * (x / scale).ln_1p();
    let draws = run(lomax, 0.0..INF, scale, &mut tuner, &mut rng, 40_000).unwrap();
    let thinned: Vec<f64> = draws.into_iter().step_by(10).collect();
    assert_follows(&thinned, |x| x / (scale + x), "a Lomax");
}

#[test]
fn mass_that_lies_in_the_noise_is_refused() {
    let target = noisy::dispersion(vec![3, 4, 5, 4, 6], 4.4).under(|r| -1.1 * r.ln_1p());
    let outcome = run(&target.typed, 0.0..INF, 1.0, &mut SliceTuner::new(), &mut seeded(1), 5_000);
    let error = outcome.unwrap_err();
    assert!(
        matches!(error, Error::Unresolved { .. }) && error.to_string().contains("rounding noise")
    );
}
