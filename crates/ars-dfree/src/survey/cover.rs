//! The envelope and the squeeze of a surveyed target.

use ars_engine::seam::{Envelope, Line, Support, higher, is_open, lower};

use super::{Interval, Notes, Stencil, Surveyed, UpperLines, rounding_in, valued};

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

/// The same upper bound at `x`, which belongs at `index`.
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

/// Both bounds on one interval, for testing many places in it.
pub(crate) struct Band {
    pub span: Support,
    upper: UpperLines,
    /// The lower bound runs left from the right end.
    lower: Line,
    rounding: f64,
}

impl Band {
    /// On the interval before the point at `index`.
    #[inline]
    pub fn before<M: Surveyed>(points: &Notes, index: usize) -> Self {
        let span = points.interval_before(index);
        let flat = |h: f64| Line { x: 0.0, h, rate: 0.0 };
        let is_pole = |index: usize| points.get(index).is_some_and(|point| point.local.is_pole);
        let (upper, lower) = match Interval::before(points, index) {
            Interval::Inner(stencil) => {
                let [left, right] = M::lower_ends(&stencil);
                let lower = Line { x: span.high, h: right, rate: (left - right) / span.width() };
                (M::upper_lines(&stencil).0, lower)
            }
            Interval::Edge(edge) => ([M::edge_line(points, &edge); 2], flat(f64::NEG_INFINITY)),
            Interval::Empty if is_pole(index) => {
                ([flat(f64::INFINITY); 2], flat(f64::NEG_INFINITY))
            }
            Interval::Empty => ([flat(f64::NEG_INFINITY); 2], flat(f64::NEG_INFINITY)),
        };
        Self { span, upper: UpperLines(upper), lower, rounding: rounding_in(points, index) }
    }

    /// The value within the bounds at `x` that is nearest to `h`. A point is its own bound.
    #[inline(always)]
    pub fn nearest_to(&self, x: f64, h: f64) -> f64 {
        let low = self.lower.h + self.lower.rate * (self.lower.x - x);
        let high = self.upper.at(x) + self.rounding;
        if x == self.span.high { h } else { higher(lower(h, high), low - self.rounding) }
    }
}

/// The lower bound's values at the ends of the interval before `index`, if both have density.
#[inline]
pub(crate) fn lower_ends<M: Surveyed>(points: &Notes, index: usize) -> Option<[f64; 2]> {
    valued(points, index.wrapping_sub(1)).and(valued(points, index))?;
    let known = points[index].local.claim.filter(|claim| !claim.looks_far);
    Some(
        known.map_or_else(
            || M::lower_ends(&Stencil::new(points, index - 1)),
            |claim| claim.lower_ends,
        ),
    )
}
