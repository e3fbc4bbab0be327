//! The envelope and the squeeze of a surveyed target.

use ars_engine::seam::any_shape::{Envelope, is_open};

use super::{Interval, Notes, Stencil, Surveyed, valued};

/// Replaces the envelope's pieces with each interval's upper bound, unless a tail is open.
pub(crate) fn cover<M: Surveyed>(points: &Notes, envelope: &mut Envelope) -> bool {
    let is_open = |index: usize| match Interval::before(points, index) {
        Interval::Edge(edge) => is_open(edge.far, M::edge_line(points, &edge).rate),
        _ => false,
    };
    if points.is_empty() || is_open(0) || is_open(points.len()) {
        return false;
    }
    envelope.clear();
    // Most intervals of a fine survey take one piece.
    envelope.reserve(points.len() + points.len() / 2);
    for index in 0..=points.len() {
        match Interval::before(points, index) {
            Interval::Inner(stencil) => M::upper_lines(&stencil).push_onto(envelope),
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

/// The upper bound at `x`, where `index` is that of the first point at or above `x`.
pub(crate) fn upper<M: Surveyed>(points: &Notes, index: usize, x: f64) -> f64 {
    if let Some(point) = points.get(index).filter(|point| point.x == x) {
        return if point.h.is_finite() { point.h + points.noise(point.h) } else { point.h };
    }
    match Interval::before(points, index) {
        Interval::Inner(stencil) => M::upper_lines(&stencil).at(x),
        Interval::Edge(edge) => M::edge_line(points, &edge).at(x),
        Interval::Empty => f64::NEG_INFINITY,
    }
}

/// The lower bound's values at the ends of the interval before `index`, if both have density.
#[inline]
pub(crate) fn lower_ends<M: Surveyed>(points: &Notes, index: usize) -> Option<[f64; 2]> {
    valued(points, index.wrapping_sub(1)).and(valued(points, index))?;
    let known = points[index].local.estimate.filter(|estimate| !estimate.looks_far);
    Some(known.map_or_else(
        || M::lower_ends(&Stencil::new(points, index - 1)),
        |estimate| estimate.lower_ends,
    ))
}
