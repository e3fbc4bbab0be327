//! `draw_many`: its errors.

use std::cell::Cell;
use std::mem::discriminant;
use std::ops::Range;

use ars::{ChainPart, Error, WarmStart};
use ars_tests::formulas::slope_of;
use ars_tests::methods::Method;
use ars_tests::seeded;
use rand::RngExt;

use crate::many::{LINE, draw_many};
use crate::quick_draw::{QUICK_METHODS, draw};
use crate::{LogDensity, normal_h, normal_slope};

const INF: f64 = f64::INFINITY;
/// No draw has this value.
const UNTOUCHED: f64 = 1e9;

fn standard() -> WarmStart {
    WarmStart::at(0.0, 1.0)
}

#[test]
fn the_first_bad_target_gives_the_error_of_one_draw_with_its_index() {
    let faults: [(LogDensity, Range<f64>); 10] = [
        (|_| f64::NAN, LINE),
        (|_| INF, LINE),
        (|_| -INF, LINE),
        (|x| x, LINE),
        (|x| x * x, -3.0..3.0),
        (|x| normal_h(x) - 1e17, LINE),
        (normal_h, 1.0..0.0),
        (normal_h, 0.0..f64::NAN),
        (normal_h, 1.0..1f64.next_up()),
        (normal_h, INF..INF),
    ];
    let places = [(1, 0), (10, 7), (100, 0), (100, 63), (600, 256), (600, 300), (600, 599)];
    for (row, (bad, support)) in faults.into_iter().enumerate() {
        for (method, start) in
            QUICK_METHODS.into_iter().flat_map(|m| [(m, standard()), (m, WarmStart::new())])
        {
            let (mut rng, bad_slope) = (seeded(1), slope_of(bad, 1.0));
            let alone = draw((method, true), (bad, &bad_slope), &support, &mut { start }, &mut rng);
            let alone = alone.unwrap_err();
            assert_eq!(alone.target_index(), None);
            for (length, index) in places {
                let is_bad = |i: usize| i == index || i == index + 5;
                let h = |x, i| if is_bad(i) { bad(x) } else { normal_h(x) };
                let slope = |x, i| if is_bad(i) { bad_slope(x) } else { normal_slope(x) };
                let support_of = |i| if is_bad(i) { support.clone() } else { LINE };
                let (mut warm, mut draws) = (vec![start; length], vec![UNTOUCHED; length]);
                let outcome =
                    draw_many(method, (h, slope), support_of, (&mut warm, &mut draws), &mut rng);
                let (error, label) =
                    (outcome.unwrap_err(), format!("row {row} by {method:?} at {index}"));
                assert_eq!(discriminant(&error), discriminant(&alone), "{label}: {error}; {alone}");
                assert_eq!(error.target_index(), Some(index), "{label}");
                if start.place().is_some() {
                    assert_eq!(error.to_string(), format!("in target {index}: {alone}"), "{label}");
                }
                assert!(draws[..index].iter().all(|x| x.abs() < 7.0), "{label}");
                assert!(draws[index..].iter().all(|&x| x == UNTOUCHED), "{label}");
            }
        }
    }
}

#[test]
fn a_fault_at_any_value_is_refused() {
    // Each is added to one normal on a short range. The last is a wrong derivative.
    let faults = [(f64::NAN, 0.0), (INF, 0.0), (3.0, 0.0), (-3.0, 0.0), (-INF, 0.0), (0.0, 30.0)];
    for (method, (step, turn)) in QUICK_METHODS.into_iter().flat_map(|m| faults.map(|f| (m, f))) {
        if turn != 0.0 && method == Method::Chords {
            continue;
        }
        let (mut rng, mut seen) = (seeded(2), 0);
        for _ in 0..10_000 {
            let (middle, index) = (rng.random_range(-0.8..0.8), rng.random_range(0..24));
            let is_faulty = |x: f64, i: usize| i == index && (x - middle).abs() < 0.05 && x != 0.0;
            let is_seen = Cell::new(false);
            let h = |x, i| {
                is_seen.set(is_seen.get() || is_faulty(x, i));
                normal_h(x) + if is_faulty(x, i) { step } else { 0.0 }
            };
            let slope = |x: f64, i| -x + if is_faulty(x, i) { turn } else { 0.0 };
            let slices = (&mut [standard(); 24][..], &mut [0.0; 24][..]);
            let outcome = draw_many(method, (h, slope), |_| LINE, slices, &mut rng);
            seen += u32::from(is_seen.get());
            let failed = outcome.map_err(|error| error.target_index()).err();
            assert_eq!(failed, is_seen.get().then_some(Some(index)), "{method:?}, {step}, {turn}");
        }
        assert!(seen > 100, "{method:?}, {step}: {seen}");
    }
}

/// From far away the first points are all spare. Raising them alike does not change the predicted mode.
#[test]
fn a_fault_at_a_spare_point_is_refused() {
    // The higher of them is raised to about the mode's height.
    for (method, radius, rise) in [(Method::Tangents, 1.0, 31.0), (Method::Chords, 1.2, 17.0)] {
        let is_first = |x: f64| ((x + 7.0).abs() - radius).abs() < 0.05;
        let h = |x: f64, i: usize| normal_h(x) + if i == 9 && is_first(x) { rise } else { 0.0 };
        let slices = (&mut [WarmStart::at(-7.0, 1.0); 24][..], &mut [0.0; 24][..]);
        let outcome = draw_many(method, (h, |x, _| -x), |_| LINE, slices, &mut seeded(2));
        assert_eq!(outcome.unwrap_err().target_index(), Some(9), "{method:?}");
    }
}

/// The later centres leave one spare point or two.
#[test]
fn a_mild_violation_is_seen_as_often_as_by_one_draw() {
    let student = |x: f64| -2.5 * (4.0 + x * x).ln();
    let student_slope = |x: f64| -5.0 * x / (4.0 + x * x);
    for (method, centre) in QUICK_METHODS.into_iter().flat_map(|m| [(m, 0.0), (m, 1.0), (m, 2.5)]) {
        let (mut rng, start) = (seeded(3), WarmStart::at(centre, 1.1));
        let h = |x, i| if i == 5 { student(x) } else { normal_h(x) };
        let slope = |x, i| if i == 5 { student_slope(x) } else { normal_slope(x) };
        let [many, one] = [true, false].map(|is_many| {
            let mut fails = || match is_many {
                true => {
                    let slices = (&mut [start; 24][..], &mut [0.0; 24][..]);
                    draw_many(method, (h, slope), |_| LINE, slices, &mut rng).is_err()
                }
                false => {
                    draw((method, true), (student, student_slope), &LINE, &mut { start }, &mut rng)
                        .is_err()
                }
            };
            (0..30_000).filter(|_| fails()).count() as f64
        });
        let is_as_often = one > 100.0 && many > one - 4.5 * (2.0 * one).sqrt();
        assert!(is_as_often, "{method:?} from {centre}: {many} beside {one}");
    }
}

#[test]
fn min_points_checks_each_target() {
    // A Student t with 30 degrees of freedom is concave out to 5.5 sds.
    let h = |x: f64, i: usize| if i == 77 { -15.5 * (30.0 + x * x).ln() } else { normal_h(x) };
    let (mut warm, mut draws) = ([standard(); 100], [0.0; 100]);
    let checked =
        ars::log_densities(h).min_points(200).draw_many(&mut warm, &mut draws, &mut seeded(4));
    assert!(matches!(checked, Err(Error::NotLogConcave { part: Some(ChainPart::Target(77)), .. })));
    let too_many = ars::log_densities(h).min_points(usize::MAX);
    let outcome = too_many.draw_many(&mut warm, &mut draws, &mut seeded(4));
    assert!(matches!(outcome, Err(Error::InvalidParameter { name: "min_points", .. })));
}

#[test]
fn slices_must_be_of_one_length_which_may_be_0() {
    let targets = ars::log_densities(|_, _| panic!("no target is evaluated"));
    for (warm, draws) in [(0, 1), (3, 2), (300, 301), (0, 0)] {
        let (mut warm, mut draws) = (vec![standard(); warm], vec![0.0; draws]);
        match targets.clone().draw_many(&mut warm, &mut draws, &mut seeded(5)) {
            Err(error @ Error::InvalidParameter { .. }) => {
                assert!(warm.len() != draws.len() && error.to_string().contains("warm starts"))
            }
            outcome => assert!(outcome.is_ok() && draws.is_empty()),
        }
    }
}

#[test]
fn a_constant_generator_gives_draws_inside_the_support_or_stalls() {
    for (word, support) in
        [0, u64::MAX, 1 << 63].into_iter().flat_map(|w| [(w, LINE), (w, 0.5..2.0)])
    {
        for has_slope in [true, false] {
            let (mut warm, mut draws) = ([standard(); 100], [UNTOUCHED; 100]);
            let targets = ars::log_densities(|x, _| normal_h(x)).support(support.clone());
            let rng = &mut ars::rng_from(|| word);
            let outcome = match has_slope {
                true => targets.derivative(|x, _| -x).draw_many(&mut warm, &mut draws, rng),
                false => targets.draw_many(&mut warm, &mut draws, rng),
            };
            match outcome {
                Ok(()) => {
                    assert!(draws.iter().all(|&x| support.start < x && x < support.end.min(99.0)))
                }
                Err(error) => assert!(matches!(error, Error::Stalled { .. }), "{error}"),
            }
        }
    }
}
