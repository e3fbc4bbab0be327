//! The table is shown exact by adding up areas. The test suite also checks it by sampling.

use super::{TABLES, Table};
use crate::Error;
use crate::adapt::Adapter;
use crate::hull::Hull;
use crate::seam::*;

/// A plain chord method, whose envelope has jumps and kinks inside boxes.
#[derive(Clone, Debug)]
struct Secants;

impl Method for Secants {
    type Local = ();
    const MIN_POINTS: usize = 3;

    fn evaluate(target: &mut Evaluator, _: &Points<()>, _: usize, x: f64) -> Result<Point, Error> {
        Ok(Point { x, h: target.evaluate(x)?.0, local: () })
    }

    fn rate(points: &Points<()>, index: usize, side: Side) -> f64 {
        points.chord_rate(index, side)
    }

    fn check(points: &mut Points<()>, index: usize) -> Result<(), Error> {
        points.check_chords(index)
    }

    fn slopes(_: &Points<()>, _: usize, _: Side) -> Slopes {
        Slopes::TooFew
    }

    fn surround(_: &mut Guess<Self>) -> Result<(), Error> {
        Ok(())
    }
}

type Curve = fn(f64) -> f64;

struct LogDensity(Curve);

impl Function for LogDensity {
    fn call(&mut self, x: f64) -> (f64, f64) {
        (self.0(x), 0.0)
    }
}

fn for_each_table(check: impl Fn(&Hull<Secants>, &Table)) {
    let targets: [(Curve, Support); 7] = [
        (|x| -0.5 * x * x, Support::WHOLE_LINE),
        (|x| 1e6 - x - (-x).exp(), Support::WHOLE_LINE),
        (|x| 2.0 * x.ln() - x, Support::new(0.0..)),
        (|x| -3e9 * x, Support::new(0.0..)),
        (|x| (1e6 * x).min(-x), Support::WHOLE_LINE),
        (|x| -x.powi(12), Support::WHOLE_LINE),
        (|_| 0.0, Support::new(1.0..1.0 + 1e-9)),
    ];
    for (h, support) in targets {
        for points in [12, 40, 400] {
            let (mut hull, mut target) = (Hull::new(support), LogDensity(h));
            let settings = {
                let mut settings = Settings::new();
                (settings.support, settings.min_points) = (support, points);
                settings
            };
            settings.start(&mut Adapter::new(&mut hull, Evaluator::new(&mut target), 999)).unwrap();
            for slots in TABLES.map(|(_, slots)| slots) {
                match Table::new(&hull, slots) {
                    Some(table) => check(&hull, &table),
                    None => assert_eq!(points, 12, "no table on {support:?}"),
                }
            }
        }
    }
}

/// The ends of a box, places between, and every knot of either bound.
fn probes(hull: &Hull<Secants>, left: f64, right: f64) -> Vec<f64> {
    let knots = hull.envelope.pieces().map(|piece| piece.interval().end);
    let knots = knots.flat_map(|x| [x, x.next_up()]).filter(|&x| left < x && x < right);
    knots.chain([left.next_up(), left.midpoint(right), right]).collect()
}

#[test]
fn every_box_is_under_the_squeeze_and_every_lid_covers_the_envelope() {
    for_each_table(|hull, table| {
        for (edge, lid) in table.edges.windows(2).zip(&table.lids) {
            let height = table.slot_area / (edge[1] - edge[0]);
            assert!(height <= (hull.points.squeeze(edge[0]) - table.peak).exp());
            for x in probes(hull, edge[0], edge[1]) {
                assert!(height <= (hull.points.squeeze(x) - table.peak).exp());
                assert!(lid.top >= (hull.envelope.ln_density(x) - table.peak).exp());
            }
        }
    });
}

#[test]
fn the_slots_shares_match_their_areas() {
    for_each_table(|hull, table| {
        let (boxes, slots) = (table.edges.len() - 1, table.mask as usize + 1);
        let is_close = |a: f64, b: f64| (a - b).abs() < 1e-6 * table.slot_area;
        assert!(is_close(table.leftover_area, (slots - boxes) as f64 * table.slot_area));

        let outside =
            hull.envelope.cdf(table.edges[0]) + 1.0 - hull.envelope.cdf(table.edges[boxes]);
        assert!(is_close(table.tails_area, outside * hull.envelope.mass_over(table.peak)));

        let mut covered = table.tails_area;
        for (edge, lid) in table.edges.windows(2).zip(&table.lids) {
            covered += lid.top * (edge[1] - edge[0]) - table.slot_area;
            assert!(is_close(lid.cumulative, covered));
        }
        assert_eq!(table.lids.len(), boxes);
        assert!(covered <= table.leftover_area);
    });
}

#[test]
fn each_box_has_one_slot_and_spans_its_edges() {
    for_each_table(|_, table| {
        let mask = u64::from(table.mask);
        for slot in 0..=mask {
            let (lowest, highest) = (table.draw(slot), table.draw(slot | !mask));
            let Some(&[left, right]) = table.edges.get(slot as usize..slot as usize + 2) else {
                assert_eq!((lowest, highest), (None, None));
                continue;
            };
            let slack = 1e-12 * (right - left) + right.abs() * f64::EPSILON;
            assert!((left..=left + slack).contains(&lowest.unwrap()));
            assert!((right - slack..=right).contains(&highest.unwrap()));
        }
    });
}

#[test]
fn the_tails_are_the_envelope_outside_the_boxes() {
    for_each_table(|hull, table| {
        for share in [1e-9, 0.01, 0.3, 0.7, 0.99, 1.0 - 1e-9] {
            let x = table.tails.quantile(share).unwrap();
            assert!(x <= table.edges[0] || x >= table.edges[table.edges.len() - 1]);
            let is_knot = hull.envelope.pieces().any(|piece| piece.interval().end == x);
            assert!(
                is_knot || (table.tails.ln_density(x) - hull.envelope.ln_density(x)).abs() < 1e-8
            );
        }
    });
}
