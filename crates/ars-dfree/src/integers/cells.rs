use ars_engine::seam::integers::{Envelope, Grid, Points, Segment};
use smallvec::SmallVec;

/// On a line steeper than this, the highest cell gets a flat piece of its own. That removes most of
/// the mass by which a sloping piece exceeds the flat cells under it.
const STEEP: f64 = 0.5;

/// The integers as a grid. An integer that has been evaluated gets a flat piece, and a run of
/// others gets one exponential piece.
#[derive(Clone, Debug)]
pub struct Cells;

impl Grid for Cells {
    const CELL: f64 = 1.0;

    fn step_envelope<L: Copy>(points: &Points<L>, envelope: &mut Envelope) {
        let lines: SmallVec<[Segment; 24]> = envelope.pieces().map(Segment::of).collect();
        envelope.clear();
        for_each_run(points, &lines, 1.0, |run| {
            let mut push = |segment: Segment| envelope.push(segment.piece());
            let Segment { from, to, top, slope } = run;
            if slope.abs() <= STEEP {
                push(Segment { top: top + slope.abs(), ..run });
            } else if slope < 0.0 {
                push(flat(from, from + 1.0, top));
                push(Segment { from: from + 1.0, ..run });
            } else {
                push(Segment { to: to - 1.0, ..run });
                push(flat(to - 1.0, to, top));
            }
        });
    }

    fn step_squeeze<L: Copy>(points: &Points<L>, squeeze: Vec<Segment>) -> Vec<Segment> {
        let mut steps = Vec::with_capacity(2 * points.len());
        for_each_run(points, &squeeze, -1.0, |run| steps.push(run));
        steps
    }
}

fn flat(from: f64, to: f64, top: f64) -> Segment {
    Segment { from, to, top, slope: 0.0 }
}

/// Visits, from left to right, each point's own cell and each run of other cells under one of the
/// `lines`. A point's value is moved by its noise in the direction of `sign`. A run's `top` is the
/// line's value at its highest integer.
fn for_each_run<L: Copy>(
    points: &Points<L>,
    lines: &[Segment],
    sign: f64,
    mut visit: impl FnMut(Segment),
) {
    let mut known = points.iter().peekable();
    let mut visit =
        |run: Segment| (run.from < run.to && run.top > f64::NEG_INFINITY).then(|| visit(run));
    let cell = |x: f64, h: f64| flat(x, x + 1.0, h + sign * points.noise(h));
    for line in lines {
        while let Some(point) = known.next_if(|point| point.x <= line.from) {
            visit(cell(point.x, point.h));
        }
        let next = known.peek().map_or(points.support.high, |point| point.x);
        let (from, to) = (line.from.floor() + 1.0, (line.to.floor() + 1.0).min(next));
        let top = line.at(if line.slope > 0.0 { to - 1.0 } else { from });
        visit(if to - from > 1.0 {
            Segment { from, to, top, slope: line.slope }
        } else {
            flat(from, to, top)
        });
    }
    known.for_each(|point| _ = visit(cell(point.x, point.h)));
}
