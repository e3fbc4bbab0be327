//! The envelope of a surveyed target.

use ars_engine::seam::{Envelope, is_open};

use super::{Interval, Notes, Surveyed};

/// Replaces the envelope's pieces with the roofs and the edges' lines, unless a tail is open.
pub(crate) fn cover<M: Surveyed>(points: &Notes, envelope: &mut Envelope) -> bool {
    let is_open = |index: usize| match Interval::before(points, index) {
        Interval::Edge(edge) => is_open(edge.far, M::edge_line(points, &edge).rate),
        _ => false,
    };
    if points.is_empty() || is_open(0) || is_open(points.len()) {
        return false;
    }
    envelope.clear();
    for index in 0..=points.len() {
        match Interval::before(points, index) {
            Interval::Inner(stencil) => M::roof(&stencil).push_onto(envelope),
            Interval::Edge(edge) => {
                let span = points.interval_before(index);
                envelope.push(M::edge_line(points, &edge).piece(
                    edge.side.sign(),
                    span.low,
                    span.high,
                ));
            }
            Interval::Empty => {}
        }
    }
    true
}

/// The same upper bound at `x`, which belongs at `index`.
pub(crate) fn upper<M: Surveyed>(points: &Notes, index: usize, x: f64) -> f64 {
    if let Some(point) = points.get(index).filter(|point| point.x == x) {
        return if point.h.is_finite() { point.h + points.noise(point.h) } else { point.h };
    }
    match Interval::before(points, index) {
        Interval::Inner(stencil) => M::roof(&stencil).at(x),
        Interval::Edge(edge) => M::edge_line(points, &edge).at(x),
        Interval::Empty => f64::NEG_INFINITY,
    }
}
