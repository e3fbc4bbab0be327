//! The warm draw that each method has written out. Setting `max_points` turns it off, so that the
//! general code can be run beside it.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use ars::{Error, WarmStart};
use ars_tests::checks::{Quadrature, assert_uniform};
use ars_tests::formulas::slope_of;
use ars_tests::methods::Method;
use ars_tests::property::cases;
use ars_tests::{Generator, catalogue, seeded, with_method};
use rand::RngExt;
use rayon::prelude::*;

use crate::{LogDensity, normal_h, normal_slope};

const INF: f64 = f64::INFINITY;
pub const QUICK_METHODS: [Method; 2] = [Method::Tangents, Method::Chords];

pub fn draw(
    (method, is_quick): (Method, bool),
    (h, slope): (impl Fn(f64) -> f64, impl Fn(f64) -> f64),
    support: &Range<f64>,
    warm: &mut WarmStart,
    rng: &mut Generator,
) -> Result<f64, Error> {
    with_method!(method, h, slope, |new| {
        let builder = new().support(support.clone());
        if is_quick { builder } else { builder.max_points(1_024) }.draw(warm, rng)
    })
}

/// A target with its slope, its CDF and the warm start that each of its draws begins from.
pub struct FixedPoints {
    pub h: LogDensity,
    pub slope: Box<dyn Fn(f64) -> f64 + Send + Sync>,
    pub support: Range<f64>,
    pub warm: WarmStart,
    pub reference: Quadrature,
}

/// Over points that vary, an error in a bound would average out. So every draw has the same warm start.
pub fn fixed_points() -> Vec<FixedPoints> {
    let undeclared: LogDensity = |x| if x > -1.7 { normal_h(x) } else { -INF };
    let targets: [(LogDensity, Range<f64>, (f64, f64)); 16] = [
        (normal_h, -INF..INF, (0.0, 1.0)),
        // These two leave points beside those of the envelope.
        (normal_h, -INF..INF, (0.9, 1.0)),
        (normal_h, -INF..INF, (-7.0, 1.0)),
        // Its tangents and chords are the target itself.
        (|x| -x.abs(), -INF..INF, (0.1, 1.1)),
        (|x| -x - (-x).exp(), -INF..INF, (0.4, 1.0)),
        (normal_h, -1.6..2.0, (0.0, 1.0)),
        (undeclared, -INF..INF, (0.0, 1.0)),
        // Beyond 1.3 its values are too large, so good proposals are handed over.
        (|x| normal_h(x) + 0.85 - 1e12, -INF..INF, (0.0, 1.0)),
        // A bound is near the mode, at it, or beyond it.
        (normal_h, -0.8..INF, (0.0, 1.0)),
        (normal_h, -INF..0.0, (0.3, 1.0)),
        (normal_h, 3.0..INF, (0.0, 1.0)),
        (normal_h, -0.2..0.5, (0.0, 1.0)),
        // Every line of these is the target itself, so any piece that is too low cuts it.
        (|x| -x, 0.0..INF, (-144.0, 12.0)),
        (|x| 2.0 * x, 0.0..1.0, (0.0, 1.0)),
        (|_| 0.0, 2.0..3.0, (0.0, 1.0)),
        // It plunges at its bound.
        (|x| 0.5 * x.ln() - x, 0.0..INF, (0.5, 1.5)),
    ];
    let new = |(row, (h, support, (centre, sd))): (usize, (LogDensity, Range<f64>, _))| {
        let low = if row == 6 { -1.7 } else { support.start.max(-40.0) };
        let reference = Quadrature::with_cells(h, low..support.end.min(40.0), 40_000);
        // The last row's differences must not reach across its bound.
        let scale = if row == 15 { 0.0 } else { 1.0 };
        let slope = Box::new(slope_of(if row == 6 || row == 7 { normal_h } else { h }, scale));
        FixedPoints { h, slope, support, warm: WarmStart::at(centre, sd), reference }
    };
    targets.into_iter().enumerate().map(new).collect()
}

#[test]
fn draws_between_the_same_points_agree() {
    fixed_points().into_par_iter().enumerate().for_each(|(row, target)| {
        let FixedPoints { h, slope, support, warm, reference } = target;
        for method in QUICK_METHODS {
            let one = |is_quick: bool, rng: &mut Generator| {
                draw((method, is_quick), (h, &slope), &support, &mut { warm }, rng).unwrap()
            };
            let (label, mut rng) = (format!("row {row} by {method:?}"), seeded(1));
            let differs = |seed| one(true, &mut seeded(seed)) != one(false, &mut seeded(seed));
            assert!((0..100).filter(|&seed| differs(seed)).count() > 80, "{label} is not quick");
            assert_uniform((0..1_000_000).map(|_| reference.cdf(one(true, &mut rng))), 50, &label);
        }
    });
}

#[test]
fn a_fault_at_any_value_is_refused() {
    // Each is added to a normal on a short range. The last is a wrong derivative.
    let faults = [(f64::NAN, 0.0), (INF, 0.0), (3.0, 0.0), (-3.0, 0.0), (-INF, 0.0), (0.0, 30.0)];
    for (method, (step, turn)) in QUICK_METHODS.into_iter().flat_map(|m| faults.map(|f| (m, f))) {
        let (mut rng, mut seen) = (seeded(3), 0);
        for _ in 0..if turn == 0.0 || method == Method::Tangents { 20_000 } else { 0 } {
            let (middle, is_seen) = (rng.random_range(-0.8..0.8), Cell::new(false));
            let is_faulty = |x: f64| (x - middle).abs() < 0.05;
            let h = |x: f64| {
                is_seen.set(is_seen.get() || is_faulty(x) && x != 0.0);
                normal_h(x) + if is_faulty(x) && x != 0.0 { step } else { 0.0 }
            };
            let slope = |x: f64| -x + if is_faulty(x) { turn } else { 0.0 };
            let mut warm = WarmStart::at(0.0, 1.0);
            let outcome = draw((method, true), (h, slope), &(-INF..INF), &mut warm, &mut rng);
            seen += u32::from(is_seen.get());
            assert_eq!(outcome.is_err(), is_seen.get(), "{method:?}, {step}, {turn}: {outcome:?}");
        }
        assert!(
            seen > 200 || turn != 0.0 && method == Method::Chords,
            "{method:?}, {step}: {seen}"
        );
    }
}

#[test]
fn a_mild_violation_is_seen_as_often_as_by_the_general_code() {
    let student = |x: f64| -2.5 * (4.0 + x * x).ln();
    for (method, centre) in QUICK_METHODS.into_iter().flat_map(|m| [(m, 0.0), (m, 1.0)]) {
        let [quick, general] = [true, false].map(|is_quick| {
            let (mut rng, target) = (seeded(4), (student, slope_of(student, 1.0)));
            let mut one = || {
                let mut warm = WarmStart::at(centre, 1.1);
                draw((method, is_quick), (target.0, &target.1), &(-INF..INF), &mut warm, &mut rng)
            };
            (0..60_000).filter(|_| one().is_err()).count() as f64
        });
        let is_as_often = general > 200.0 && quick > general - 4.5 * (2.0 * general).sqrt();
        assert!(is_as_often, "{method:?} from {centre}: {quick} beside {general}");
    }
}

#[test]
fn the_general_code_goes_on_from_its_points() {
    for case in catalogue::all() {
        for method in QUICK_METHODS {
            let [quick, general] = [true, false].map(|is_quick| {
                let (mut rng, mut warm, calls) = (seeded(5), WarmStart::new(), Cell::new(0));
                let h = |x: f64| (calls.set(calls.get() + 1), (case.h)(x)).1;
                for _ in 0..4_000 {
                    with_method!(method, h, case.slope, |new| {
                        let builder =
                            new().support(case.support.clone()).start(case.starts.clone());
                        let builder = if is_quick { builder } else { builder.max_points(1_024) };
                        builder.draw(&mut warm, &mut rng).unwrap()
                    });
                }
                f64::from(calls.get())
            });
            assert!(quick < 1.04 * general, "{case:?} by {method:?}: {quick} beside {general}");
        }
    }
}

#[test]
fn no_place_is_evaluated_twice_whenever_it_hands_over() {
    let mut rng = seeded(6);
    for method in QUICK_METHODS {
        for _ in 0..cases(20_000) {
            let (shift, places) = (rng.random_range(-3.0..3.0), RefCell::new(Vec::new()));
            let gumbel = |x: f64| shift - x - (shift - x).exp();
            let h = |x: f64| (places.borrow_mut().push(x.to_bits()), gumbel(x)).1;
            let (slope, mut warm) = (|x: f64| (shift - x).exp() - 1.0, WarmStart::at(0.0, 1.0));
            draw((method, true), (h, slope), &(-INF..INF), &mut warm, &mut rng).unwrap();
            let mut places = places.into_inner();
            places.sort_unstable();
            assert!(places.windows(2).all(|pair| pair[0] != pair[1]), "{method:?}, {shift}");
        }
    }
}

#[test]
fn a_bad_setting_is_refused_though_the_draw_is_warm() {
    let new = || ars::log_density(normal_h).derivative(normal_slope);
    let builders = [new().start([f64::NAN]), new().scan(9), new().support(1.0..-1.0)];
    for builder in builders {
        assert!(builder.draw(&mut WarmStart::at(0.0, 1.0), &mut seeded(1)).is_err());
    }
}

#[test]
fn a_violation_advises_a_transform_or_a_slice_step_first() {
    let cauchy = ars::log_density(|x| -(x * x).ln_1p()).min_points(200);
    let message = cauchy.draw(&mut WarmStart::new(), &mut seeded(1)).unwrap_err().to_string();
    let places =
        ["transformed", "slice_step", "any_shape", "metropolis"].map(|word| message.find(word));
    assert!(places[0].is_some() && places.is_sorted(), "{message}");
}
