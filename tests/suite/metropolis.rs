//! The Metropolis step.

use std::ops::Range;

use ars::Error;
use ars::dfree::log_density;
use ars_tests::checks::assert_follows;
use ars_tests::formulas::ln_student;
use ars_tests::{Generator, catalogue, seeded};
use rand::RngExt;
use rand_distr::{StandardNormal, StudentT};
use statrs::distribution::{ContinuousCDF, Gamma, StudentsT};

use crate::{LogDensity, normal_cdf, normal_h};

const INF: f64 = f64::INFINITY;

/// Normals, each as (weight, mean, sd).
struct Mixture(Vec<(f64, f64, f64)>);

impl Mixture {
    fn two_modes() -> Self {
        Self(vec![(0.4, -1.0, 1.0), (0.6, 4.0, 1.0)])
    }

    fn kernel_estimate() -> Self {
        let data = [-4.2, -3.9, -3.5, -0.3, 0.0, 0.1, 0.6, 3.1, 3.4, 6.0];
        Self(data.iter().map(|&x| (0.1, x, 0.5)).collect())
    }

    fn h(&self, x: f64) -> f64 {
        self.0
            .iter()
            .map(|(w, mean, sd)| w / sd * normal_h((x - mean) / sd).exp())
            .sum::<f64>()
            .ln()
    }

    fn cdf(&self, x: f64) -> f64 {
        self.0.iter().map(|(w, mean, sd)| w * normal_cdf((x - mean) / sd)).sum()
    }

    fn draw(&self, rng: &mut Generator) -> f64 {
        let mut left: f64 = rng.random();
        let (_, mean, sd) = self.0.iter().find(|part| (left -= part.0, left < 1e-12).1).unwrap();
        mean + sd * rng.sample::<f64, _>(StandardNormal)
    }
}

/// Takes one step from each of many exact draws, with no starts and with poor ones.
fn assert_invariant(
    h: impl Fn(f64) -> f64,
    draw: impl Fn(&mut Generator) -> f64,
    cdf: impl Fn(f64) -> f64,
    support: Range<f64>,
) {
    let mut rng = seeded(1);
    for starts in [&[][..], &[-2.0, -0.9, 0.5]] {
        let step = |_| {
            let (current, builder) = (draw(&mut rng), log_density(&h).support(support.clone()));
            let step = builder.start(starts.iter().copied()).metropolis(current, &mut rng).unwrap();
            assert_eq!(step.accepted, step.value != current);
            step
        };
        let steps: Vec<_> = (0..200_000).map(step).collect();
        let values: Vec<f64> = steps.iter().map(|step| step.value).collect();
        assert_follows(&values, &cdf, &format!("starts {starts:?}"));
        // A step that never moves is invariant too.
        let moves = steps.iter().filter(|step| step.accepted).count();
        assert!(moves > if starts.is_empty() { 120_000 } else { 40_000 }, "{moves} moves");
    }
}

#[test]
fn mixtures_are_invariant() {
    for mixture in [Mixture::two_modes(), Mixture::kernel_estimate()] {
        for support in [-INF..INF, -20.0..20.0] {
            assert_invariant(
                |x| mixture.h(x),
                |rng| mixture.draw(rng),
                |x| mixture.cdf(x),
                support,
            );
        }
    }
}

#[test]
fn student_t_is_invariant() {
    for freedom in [1.0, 3.0] {
        let (exact, reference) =
            (StudentT::new(freedom).unwrap(), StudentsT::new(0.0, 1.0, freedom).unwrap());
        let h = |x: f64| -0.5 * (freedom + 1.0) * (x * x / freedom).ln_1p();
        assert_invariant(h, |rng| rng.sample(exact), |x| reference.cdf(x), -INF..INF);
    }
}

#[test]
fn a_support_with_a_hole_is_invariant() {
    let h = |x: f64| if (1.0..2.0).contains(&x) { -INF } else { 0.0 };
    let draw = |rng: &mut Generator| {
        Some(rng.random_range(-3.0..3.0)).map(|x| x + f64::from(x >= 1.0)).unwrap()
    };
    assert_invariant(h, draw, |x| (x + 3.0 - f64::from(x >= 2.0)) / 6.0, -3.0..4.0);
}

#[test]
fn chains_move_between_modes() {
    let far_apart = Mixture(vec![(0.5, 0.0, 1.0), (0.5, 15.0, 1.0)]);
    for (mixture, divide) in
        [(Mixture::two_modes(), 1.5), (Mixture::kernel_estimate(), 1.8), (far_apart, 7.5)]
    {
        let (mut rng, mut x) = (seeded(2), -1.0);
        let step = |_| {
            x = log_density(|x| mixture.h(x)).metropolis(x, &mut rng).unwrap().value;
            x
        };
        let chain: Vec<f64> = (0..200_000).map(step).collect();
        let crossings =
            chain.windows(2).filter(|pair| (pair[0] < divide) != (pair[1] < divide)).count();
        assert!(crossings > 20_000, "{crossings} crossings of {divide}");
        let thinned: Vec<f64> = chain.into_iter().step_by(100).collect();
        assert_follows(&thinned, |x| mixture.cdf(x), &format!("across {divide}"));
    }
}

#[test]
fn a_log_concave_target_never_rejects() {
    let mut rng = seeded(3);
    let noiseless =
        [catalogue::everyday, catalogue::straight, catalogue::far_narrow_wide].into_iter().chain([
            catalogue::mode_at_a_bound,
            catalogue::walls,
            catalogue::kinks,
            catalogue::large_values,
        ]);
    for case in noiseless.flat_map(|kind| kind()) {
        let new = || log_density(&case.h).support(case.support.clone());
        let mut x = new().build().unwrap().sample(&mut rng).unwrap();
        let step = |_| {
            let step =
                new().metropolis(x, &mut rng).unwrap_or_else(|error| panic!("{case:?}: {error}"));
            assert!(step.accepted, "{case:?} stayed at {x}");
            x = step.value;
            x
        };
        let (draws, reference) = ((0..3_000).map(step).collect::<Vec<f64>>(), case.quadrature());
        assert_follows(&draws, |x| reference.cdf(x), &case.name);
    }
}

#[test]
fn a_bad_current_value_is_refused() {
    for current in [f64::NAN, INF, -1.0, 0.0, 7.0] {
        let h = |x: f64| if x < 5.0 { -x } else { -INF };
        let step = log_density(h).support(0.0..).metropolis(current, &mut seeded(4));
        assert!(matches!(step, Err(Error::InvalidStart { .. })), "{step:?}");
    }
    let flat = log_density(|_| 0.0).metropolis(0.0, &mut seeded(4));
    assert!(matches!(flat, Err(Error::Improper { .. })));
}

/// The share of steps that move, and the evaluations for each.
fn moves_and_cost(h: impl Fn(f64) -> f64, low: f64, starts: &[f64], mut x: f64) -> (f64, f64) {
    let (mut rng, mut moves, mut evaluations) = (seeded(5), 0, 0);
    for _ in 0..20_000 {
        let builder = log_density(|x| (evaluations += 1, h(x)).1).support(low..).max_points(8);
        let step = builder.start(starts.iter().copied()).metropolis(x, &mut rng).unwrap();
        (x, moves) = (step.value, moves + u32::from(step.accepted));
    }
    (f64::from(moves) / 2e4, f64::from(evaluations) / 2e4)
}

#[test]
fn far_narrow_heavy_and_gapped_targets_move_at_a_modest_cost() {
    let targets: [(LogDensity, f64, f64, f64); 8] = [
        (normal_h, -INF, 0.0, 40.0),
        (|x| ln_student(x - 100.0, 3.0), -INF, 100.0, 80.0),
        (|x| ln_student(x - 1e3, 3.0), -INF, 1e3, 80.0),
        (|x| ln_student((x - 2.5) / 0.01, 5.0), -INF, 2.5, 80.0),
        (|x| ln_student(x - 1e3, 1.0), -INF, 1e3, 80.0),
        (|x| -0.5 * x.ln() - x / 1e3, 0.0, 1.0, 40.0),
        (|x| -0.9 * x.ln() - x, 0.0, 1.0, 150.0),
        (|x| if x.abs() < 3.0 { -INF } else { normal_h(x) }, -INF, 3.1, 80.0),
    ];
    for (index, (h, low, start, budget)) in targets.into_iter().enumerate() {
        let (moves, cost) = moves_and_cost(h, low, &[], start);
        println!("target {index}: moves in {moves:.3}, at {cost:.1} evaluations");
        assert!(moves > 0.8 && cost <= budget, "target {index}: {moves}, {cost}");
    }
}

#[test]
fn three_starts_save_the_survey() {
    // Over 30 seeds the costs were within 0.015 of 5.80, 6.43 and 7.615.
    for (starts, budget) in
        [([-1.0, 0.0, 1.0], 5.9), ([-2.0, -0.9, 0.5], 6.5), ([-5.0, 0.0, 5.0], 7.7)]
    {
        let (moves, cost) = moves_and_cost(normal_h, -INF, &starts, 0.0);
        assert!(moves == 1.0 && cost <= budget, "{starts:?}: {moves}, {cost}");
    }
}

#[test]
fn a_pole_is_invariant() {
    let (exact, mut rng) = (rand_distr::Gamma::new(0.1, 1.0).unwrap(), seeded(6));
    let step = |_| {
        let current = rng.sample(exact);
        log_density(|x| -0.9 * x.ln() - x)
            .support(0.0..)
            .metropolis(current, &mut rng)
            .unwrap()
            .value
    };
    let (values, reference): (Vec<f64>, _) =
        ((0..50_000).map(step).collect(), Gamma::new(0.1, 1.0).unwrap());
    assert_follows(
        &values,
        |x| if x < 1e-10 { x.powf(0.1) / 0.951_350_77 } else { reference.cdf(x) },
        "Gamma(0.1)",
    );
}

#[test]
fn a_hole_among_coarse_floats_is_never_entered() {
    let (centre, mut rng) = (1e14, seeded(7));
    let h = |x: f64| if (1.0..2.0).contains(&(x - centre)) { -INF } else { 0.0 };
    let mut x = centre;
    for _ in 0..20_000 {
        x = log_density(h)
            .support(centre - 3.0..centre + 4.0)
            .metropolis(x, &mut rng)
            .unwrap()
            .value;
        assert_eq!(h(x), 0.0);
    }
}

#[test]
fn an_island_that_the_survey_cannot_find_asks_for_a_start() {
    let h = |x: f64| if x.abs() < 1.0 || (x - 77.7).abs() < 0.01 { 0.0 } else { -INF };
    let error = log_density(h).metropolis(77.7, &mut seeded(8)).unwrap_err();
    assert!(
        matches!(error, Error::InvalidStart { .. }) && error.to_string().contains("fixed start")
    );
    assert!(log_density(h).start([0.0, 77.7]).metropolis(77.7, &mut seeded(8)).is_ok());
}
