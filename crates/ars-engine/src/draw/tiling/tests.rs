//! The tiling is shown exact by accounting. The test suite also checks it by sampling.

use envelope::{Envelope, open_unit};
use ordered_float::OrderedFloat;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::columns::{Column, Columns, FULL_HEIGHT};
use super::strips::{StripShape, Strips};
use crate::Error;
use crate::bounds::{Floats, Hull, Method, Point, Points, Segment};
use crate::concave::Concave;
use crate::density::{Evaluator, Side, Support};

/// Bounds that are given outright: with each point, their ends on the interval after it.
#[derive(Clone, Debug)]
struct Given;

type Ends = [[f64; 2]; 2];

fn given(points: &Points<Ends>, index: usize, bound: usize) -> Option<Segment> {
    let [start, end] = points[index].local[bound];
    Segment::between((points[index].x, start), (points.get(index + 1)?.x, end))
}

impl Method for Given {
    type Local = Ends;
    type Grid = Floats;
    const MIN_POINTS: usize = 2;

    fn cover(points: &Points<Ends>, envelope: &mut Envelope) -> bool {
        (0..points.len())
            .filter_map(|i| given(points, i, 1))
            .for_each(|s| envelope.push(s.piece()));
        true
    }

    fn upper(points: &Points<Ends>, index: usize, x: f64) -> f64 {
        index
            .checked_sub(1)
            .and_then(|i| given(points, i, 1))
            .map_or(f64::NEG_INFINITY, |s| s.at(x))
    }

    fn squeeze(points: &Points<Ends>, index: usize) -> Option<Segment> {
        given(points, index, 0)
    }

    fn is_under_squeeze(_: &Points<Ends>, _: usize, _: f64, _: f64) -> bool {
        false
    }
}

type Curve = fn(f64) -> f64;

/// Each is a log-density, and a map from −1..1 to the places of its points.
const TARGETS: [(Curve, Curve); 10] = [
    (|x| -0.5 * x * x, |u| 14.0 * u),
    (|x| 1e6 - x - (-x).exp(), |u| 30.0 * (u + 0.85)),
    (|x| (1e6 * x).min(-x), |u| 60.0 * u),
    (|_| 0.0, |u| 1.0 + 1e-9 * u),
    (|x| -(x * x).ln_1p(), |u| (40.0 * u).sinh()),
    (|x| -0.9 * x.ln() - x, |u| (150.0 * (u - 0.97)).exp()),
    (|x| -0.9 * (1.0 - x).ln(), |u| 1.0 - (18.0 * (u - 1.0)).exp()),
    (|x| (-0.5 * x * x).max(-2.0 * (x - 30.0).powi(2)), |u| 15.0 + 25.0 * u),
    (|x| 3.0 * (5.0 * x).sin(), |u| 4.0 * u),
    (|x| [1.0f64, 5.0, 0.0, 2.0, 8.0][x as usize].ln(), |u| 2.499 * (u + 1.0)),
];

fn for_each_tiling(check: impl Fn(&Hull<Given>, &Columns)) {
    for (h, place) in TARGETS {
        for count in [30, 90, 700] {
            let mut places: Vec<f64> =
                (0..=count).map(|i| place(2.0 * f64::from(i) / f64::from(count) - 1.0)).collect();
            places.sort_by_key(|&x| OrderedFloat(x));
            places.dedup();
            let points: Vec<Point<Ends>> = (0..places.len())
                .map(|i| {
                    // Uneven margins give both bounds jumps and kinks inside columns.
                    let (x, next) = (places[i], places[(i + 1).min(places.len() - 1)]);
                    let margin = |k: usize| ((i * 7 + k * 3) % 5) as f64 / f64::from(count);
                    let lower = [h(x) - margin(0), h(next) - margin(1)];
                    Point { x, h: h(x), local: [lower, [h(x) + margin(2), h(next) + margin(3)]] }
                })
                .collect();
            let mut hull = Hull::new(Support::WHOLE_LINE);
            hull.insert_all(&points);
            hull.fit();
            for slots in [48, 256, 4_096] {
                check(&hull, &Columns::new(&hull, slots).unwrap());
            }
        }
    }
}

fn span(column: &Column) -> (f64, f64) {
    let end = column.start + column.width();
    (column.start.min(end), column.start.max(end))
}

#[test]
fn each_column_covers_the_envelope_and_its_straight_bounds_hold() {
    for_each_tiling(|hull, tiling| {
        for column in &tiling.columns {
            let ((left, right), width) = (span(column), column.width());
            let knots =
                hull.points.iter().flat_map(|point| [point.x.next_down(), point.x.next_up()]);
            let even = [1e-6, 0.2, 0.5, 0.8, 1.0 - 1e-6].map(|share| left + share * (right - left));
            let slack = 1e-15 * (right - left);
            for x in knots.chain(even).filter(|&x| left + slack < x && x < right - slack) {
                let height =
                    |level: f64| (level - tiling.reference).exp() * width.abs() / tiling.area;
                let across = (x - column.start) / width;
                let sure = column.base as f64 / FULL_HEIGHT
                    * (1.0 + f64::from(column.squeeze_rise) * (1.0 - across));
                assert!(sure <= height(hull.lower(x)) * (1.0 + 1e-9), "{column:?} at {x}");
                let possible = 1.0 / (1.0 + f64::from(column.envelope_fall) * across);
                assert!(possible >= height(hull.upper(x)) * (1.0 - 1e-9), "{column:?} at {x}");
            }
        }
    });
}

/// A wrong verdict here moves too little mass for a test of the draws to see.
#[test]
fn above_a_base_only_the_squeeze_accepts_and_only_the_envelope_rejects() {
    for_each_tiling(|hull, tiling| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(ars_test_seed::mixed(1));
        for _ in 0..20_000 {
            let mut replay = rng.clone();
            let outcome = tiling.draw(&mut rng);
            let (slot, height) = tiling.pick(replay.next_u64());
            let Some(column) = tiling.columns.get(slot).filter(|column| height >= column.base)
            else {
                continue;
            };
            let width = column.width();
            let x = column.start + open_unit(replay.next_u64()) * width;
            let density = height as f64 / FULL_HEIGHT * tiling.area / width.abs();
            let level = tiling.reference + density.ln();
            // Rounding x moves it along the bounds.
            let slack = 1e-9 + f64::EPSILON * (x / width).abs();
            let is_right = match outcome {
                // Only a rejection takes more words.
                _ if rng != replay => level >= hull.upper(x) - slack,
                Ok(draw) => draw == x && level <= hull.lower(x) + slack,
                Err(proposal) => proposal.x == x && (proposal.level - level).abs() <= slack,
            };
            assert!(is_right, "{column:?} at {x}, {level}");
        }
    });
}

#[test]
fn the_slots_cover_all_the_mass_once() {
    for_each_tiling(|hull, tiling| {
        let (envelope, mut narrow_share) = (hull.envelope(), 0.0);
        let mut spans: Vec<(f64, f64)> = tiling.columns.iter().map(span).collect();
        if let Some((pieces, slots)) = tiling.narrow.as_deref() {
            spans.extend(
                pieces.pieces().map(|piece| (piece.interval().start, piece.interval().end)),
            );
            narrow_share = (pieces.ln_mass() - envelope.ln_mass()).exp();
            assert!(
                (slots * tiling.area / envelope.mass_over(tiling.reference) - narrow_share).abs()
                    < 1e-9
            );
            assert_eq!(tiling.slots, tiling.columns.len() as u64 + slots.ceil() as u64);
        }
        spans.sort_by_key(|span| OrderedFloat(span.0));
        let share = |from: f64, to: f64| (envelope.cdf(to) - envelope.cdf(from)).abs();
        let between: f64 = spans.windows(2).map(|pair| share(pair[0].1, pair[1].0)).sum();
        assert!(between < 1e-9, "{between} is left out or covered twice");
        assert!(share(spans[0].0, spans[spans.len() - 1].1) > 1.0 - 1e-12);
        let in_columns: f64 =
            tiling.columns.iter().map(span).map(|(from, to)| share(from, to)).sum();
        assert!((in_columns + narrow_share - 1.0).abs() < 1e-9);
    });
}

#[test]
fn each_slot_has_an_equal_run_of_words_and_a_base_spans_its_column() {
    for_each_tiling(|_, tiling| {
        let first_word = |slot: usize| ((slot as u128) << 64).div_ceil(u128::from(tiling.slots));
        for (slot, column) in tiling.columns.iter().enumerate() {
            let (first, last) = (first_word(slot) as u64, (first_word(slot + 1) - 1) as u64);
            assert!(matches!(tiling.pick(first), (picked, 0..4) if picked == slot));
            assert!(
                matches!(tiling.pick(last), (picked, top) if picked == slot && top > (1 << 52) - 5)
            );
            assert_eq!(tiling.in_base((slot, column.base)), None);
            if column.base > 0 {
                let far = tiling.in_base((slot, column.base - 1)).unwrap() - column.start;
                let rounding = 1e-12 * far.abs() + column.start.abs() * f64::EPSILON;
                assert_eq!(tiling.in_base((slot, 0)), Some(column.start));
                assert!((far - column.width()).abs() <= rounding);
            }
        }
    });
}

/// Chords through points that are given outright.
#[derive(Clone, Debug)]
struct Chords;

impl Concave for Chords {
    type Local = ();
    type Grid = Floats;
    const POINTS_FOR_LINES: usize = 3;

    fn evaluate(_: &mut Evaluator<'_>, _: &Points<()>, _: usize, _: f64) -> Result<Point, Error> {
        unreachable!("laying a tiling takes no evaluation")
    }

    fn rate(points: &Points<()>, index: usize, side: Side) -> f64 {
        points.chord_rate(index, side)
    }

    fn check(_: &mut Points<()>, _: usize) -> Result<(), Error> {
        Ok(())
    }
}

#[test]
fn strips_cover_the_envelope_once_and_their_sure_parts_are_under_the_squeeze() {
    let mut straight = 0;
    // The first four targets are log-concave.
    for ((h, place), count) in TARGETS[..4].iter().flat_map(|&t| [40, 90, 400].map(|n| (t, n))) {
        let places = (0..=count).map(|i| place(2.0 * f64::from(i) / f64::from(count) - 1.0));
        let points: Vec<Point> = places.map(|x| Point { x, h: h(x), local: () }).collect();
        let (first, last) = (points[0].x, points[points.len() - 1].x);
        let support = Support::new(first - (last - first)..last + (last - first));
        let mut hull = Hull::<Chords>::new(support);
        hull.insert_all(&points);
        let tiling = Strips::new::<Chords>(&hull.points).unwrap();
        let density = |level: f64| (level - tiling.reference).exp();
        let ends = tiling.strips.iter().skip(1).map(|strip| strip.before).chain([tiling.total]);
        let mut covered = support.low;
        for (strip, end) in tiling.strips.iter().zip(ends) {
            // Sums round a mass by this much.
            let mass = end - strip.before + 1e-15 * tiling.total;
            let span = match strip.shape {
                StripShape::Curved(piece) => {
                    assert!(
                        (mass - piece.mass_over(tiling.reference)).abs() < 1e-14 * tiling.total
                    );
                    let x = piece.place(0.5);
                    assert!(density(piece.ln_density(x)) >= density(hull.upper(x)) * (1.0 - 1e-9));
                    piece.interval()
                }
                StripShape::Straight(shape, _) if end == strip.before => shape.left..shape.right,
                StripShape::Straight(shape, per_sure) => {
                    straight += 1;
                    let width = shape.right - shape.left;
                    for share in (1..50).map(|i| f64::from(i) / 50.0) {
                        let (x, height) = shape.place(share);
                        let area = 0.5 * (shape.first + height) * (x - shape.left) / width;
                        assert!((area - share).abs() < 1e-4, "{shape:?}");
                        let (sure, whole) = (height / width / per_sure, height / width * mass);
                        assert!(sure <= density(hull.lower(x)) * (1.0 + 1e-9), "{shape:?}");
                        assert!(whole >= density(hull.upper(x)) * (1.0 - 1e-9), "{shape:?}");
                    }
                    shape.left..shape.right
                }
            };
            assert_eq!(std::mem::replace(&mut covered, span.end), span.start);
        }
        assert_eq!(covered, support.high);
    }
    assert!(straight > 500, "{straight}");
}
