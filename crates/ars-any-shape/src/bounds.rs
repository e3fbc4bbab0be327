//! With at most one inflection across an interval and its two neighbours, the log-density lies
//! between the highest and the lowest of three lines: its own chord, and the two beside it,
//! extended.

use std::marker::PhantomData;

use ars_engine::seam::any_shape::{
    Envelope, Floats, Grid, Line, Method, Segment, Side, higher, lower,
};

use crate::survey::{
    self, Bend, Edge, Interval, Note, Notes, Stencil, Surveyed, UpperLines, has_room,
};

/// Chord bounds that hold if there is at most one inflection across any three intervals.
#[derive(Clone, Debug)]
pub struct InflectingChords<G = Floats>(PhantomData<G>);

impl<G: Grid> Surveyed for InflectingChords<G> {
    #[inline(always)]
    fn upper_lines(stencil: &Stencil) -> UpperLines {
        let sure = |end: usize| stencil.extensions[end].filter(|e| e.never_bends(Bend::Up));
        if !stencil.bends(Bend::Up) && (sure(0).is_some() || sure(1).is_some()) {
            return UpperLines::under(stencil, [sure(0), sure(1)]);
        }
        let highest = |end: usize| match &stencil.extensions[1 - end] {
            Some(other) => higher(other.line.at(stencil.ends[end].x), stencil.lifted()[end]),
            None => stencil.lifted()[end],
        };
        UpperLines::through(stencil, [highest(0), highest(1)])
    }

    #[inline(always)]
    fn lower_ends(stencil: &Stencil) -> [f64; 2] {
        let chord = |end: usize| stencil.ends[end].h - stencil.noise[end];
        let lowest = |end: usize| match &stencil.extensions[1 - end] {
            Some(other) => lower(other.low, chord(end)),
            None => chord(end),
        };
        let is_sure = |end: usize| {
            !stencil.bends(Bend::Down)
                && stencil.extensions[end].is_some_and(|e| e.never_bends(Bend::Down))
        };
        match (is_sure(0), is_sure(1)) {
            (true, right) if !right || chord(1) - lowest(1) <= chord(0) - lowest(0) => {
                [chord(0), lowest(1)]
            }
            (_, true) => [lowest(0), chord(1)],
            _ => [lowest(0), lowest(1)],
        }
    }

    /// The upper bound across an edge. The survey leaves next to no mass in one, unless it has run
    /// out of floats there.
    fn edge_line(points: &Notes, edge: &Edge) -> Line {
        if edge.far.is_infinite() {
            edge.line(edge.extension.unwrap_or(f64::INFINITY))
        } else if is_last_float::<G>(edge.near.x, edge.far) {
            Line { x: edge.near.x, h: edge.last_height(points), rate: 0.0 }
        } else {
            edge.line(edge.extension.map_or(0.0, |rate| higher(rate, 0.0)))
        }
    }
}

impl<G: Grid> Method for InflectingChords<G> {
    type Local = Note;
    type Grid = G;

    const MIN_POINTS: usize = 3;

    fn cover(points: &Notes, envelope: &mut Envelope) -> bool {
        survey::cover::<Self>(points, envelope)
    }

    fn upper(points: &Notes, index: usize, x: f64) -> f64 {
        survey::upper::<Self>(points, index, x)
    }

    fn squeeze(points: &Notes, index: usize) -> Option<Segment> {
        let ends = survey::lower_ends::<Self>(points, index + 1)?;
        Segment::between((points[index].x, ends[0]), (points[index + 1].x, ends[1]))
    }

    fn is_under_squeeze(points: &Notes, index: usize, x: f64, level: f64) -> bool {
        if let Some(ends) = survey::lower_ends::<Self>(points, index) {
            let (left, right) = (points[index - 1].x, points[index].x);
            return (ends[0] - level) * ((right - x) / (right - left))
                > (level - ends[1]) * ((x - left) / (right - left));
        }
        let Interval::Edge(edge) = Interval::before(points, index) else { return false };
        is_last_float::<G>(edge.near.x, edge.far) && level <= edge.last_height(points)
    }

    /// If an edge has no float inside it, a proposal there becomes the end that has density.
    fn locate(points: &Notes, x: f64) -> (f64, usize) {
        let (x, index) = (G::snap(x), points.index_of(G::snap(x)));
        let is_point = points.get(index).is_some_and(|point| point.x == x);
        for interval in index..=index + usize::from(is_point) {
            let span = points.interval_before(interval);
            if is_last_float::<G>(span.low, span.high)
                && let Interval::Edge(edge) = Interval::before(points, interval)
            {
                return (edge.near.x, edge.index + usize::from(edge.side == Side::Right));
            }
        }
        (x, index)
    }

    fn poles(points: &Notes) -> Vec<f64> {
        let pole = |index: usize| match Interval::before(points, index) {
            Interval::Edge(edge) => edge.pole(points).and(edge.pole_place(points)),
            _ => None,
        };
        (0..=points.len()).filter(|_| G::CELL == 0.0).filter_map(pole).collect()
    }
}

#[inline]
fn is_last_float<G: Grid>(near: f64, far: f64) -> bool {
    G::CELL == 0.0 && !has_room::<G>(near, far)
}
