use ars_engine::seam::any_shape::{Line, Support, higher, lower};

use crate::survey::{Interval, Notes, Surveyed, UpperLines, rounding_in};

/// Both bounds on one interval, for testing many places in it.
pub(super) struct Band {
    pub span: Support,
    upper: UpperLines,
    /// The lower bound, as a line that runs left from the interval's right end.
    lower: Line,
    rounding: f64,
}

impl Band {
    /// The bounds on the interval before the point at `index`.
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

    /// `h` clamped to the bounds at `x`. At the interval's right end, which is a point already, it
    /// is `h` itself.
    #[inline(always)]
    pub fn nearest_to(&self, x: f64, h: f64) -> f64 {
        let low = self.lower.h + self.lower.rate * (self.lower.x - x);
        let high = self.upper.at(x) + self.rounding;
        if x == self.span.high { h } else { higher(lower(h, high), low - self.rounding) }
    }
}
