//! An *estimate* of an interval: how much mass it holds, and how much of that is between its
//! bounds. Both are logs, and are good to about 20%, which is enough to choose where points go.

use ars_engine::seam::any_shape::{Grid, higher, lower};

use super::{Edge, Interval, Notes, Stencil, Surveyed, has_room};

const NOTHING: f64 = f64::NEG_INFINITY;
/// If the mean gap between the logs of the bounds is under this, the mass between them is taken as
/// the gap × the mass.
const SMALL_GAP: f64 = 0.5;
/// Across a fall of more than this, chords can line up by chance. So all the mass is counted as
/// being between the bounds.
const LONG_FALL: f64 = 12.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub mass: f64,
    /// The mass between the bounds, apart from what noise explains.
    pub between: f64,
    pub kind: IntervalKind,
    /// Whether the estimate may depend on points beyond the usual stencil. A new point there does
    /// not reset it, so it is worked out again before the survey ends.
    pub looks_far: bool,
    /// The lower bound's values at the two ends.
    pub lower_ends: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum IntervalKind {
    Plain,
    /// The log-density has one inflection nearby, and another could hide beside it.
    Inflected,
    /// One or two points curve the opposite way to those on both sides, so the bounds may not hold.
    Unsettled,
    /// There are too few points with density here to bound anything.
    Unbounded,
    Edge,
    Empty,
    /// The interval has no room for another point.
    Full,
}

impl Estimate {
    const EMPTY: Self = Self {
        mass: NOTHING,
        between: NOTHING,
        kind: IntervalKind::Empty,
        looks_far: false,
        lower_ends: [NOTHING; 2],
    };

    /// The estimate for the interval before the point at `index`.
    pub fn before<M: Surveyed>(points: &Notes, index: usize) -> Self {
        let span = points.interval_before(index);
        let is_full = !has_room::<M::Grid>(span.low, span.high);
        let estimate = match Interval::before(points, index) {
            Interval::Inner(stencil) => Self::of_inner::<M>(&stencil),
            Interval::Edge(edge) if is_full => {
                let mass = edge.last_height(points) + (edge.width() - M::Grid::CELL).ln();
                Self { mass, kind: IntervalKind::Full, looks_far: true, ..Self::EMPTY }
            }
            Interval::Edge(edge) => Self::of_edge::<M>(points, &edge),
            Interval::Empty => Self::EMPTY,
        };
        if is_full {
            Self { between: NOTHING, kind: IntervalKind::Full, ..estimate }
        } else {
            estimate
        }
    }

    #[inline(always)]
    fn of_inner<M: Surveyed>(stencil: &Stencil) -> Self {
        let [left, right] = stencil.ends;
        let width = right.x - left.x;
        let mass = ln_mass(left.h, right.h, width - M::Grid::CELL);

        let (upper, lower_ends) = (M::upper_lines(stencil), M::lower_ends(stencil));
        let corner = upper.corner();
        let share = (corner - left.x) / width;
        let (start, end) = (upper.0[0].h, upper.0[1].h);
        let top = if share > 0.5 { upper.0[0].at(corner) } else { upper.0[1].at(corner) };
        let mean_upper =
            0.5 * (share * (start - left.h) + (1.0 - share) * (end - left.h) + (top - left.h));
        // An extended chord is widened by the noise of both its points. That part of the gap is
        // subtracted, since no new point would remove it.
        let carried = |end: usize| {
            stencil.extensions[end].map_or(0.0, |e| e.line.h + e.line.rate * width - e.low)
        };
        let noise =
            0.5 * higher(carried(0), carried(1)) + 2.0 * (stencil.noise[0] + stencil.noise[1]);
        let gap = mean_upper - 0.5 * ((lower_ends[0] - left.h) + (lower_ends[1] - left.h));
        let between = if gap < SMALL_GAP && (left.h - right.h).abs() < LONG_FALL {
            mass + higher(gap - noise, 0.0).ln()
        } else {
            higher(
                mass,
                higher(ln_mass(start, top, corner - left.x), ln_mass(top, end, right.x - corner)),
            )
        };
        let kind = match stencil.extensions {
            [None, None] => IntervalKind::Unbounded,
            _ => [IntervalKind::Plain, IntervalKind::Inflected, IntervalKind::Unsettled]
                [stencil.inflections().min(2) as usize],
        };
        Self {
            mass,
            between,
            kind,
            looks_far: stencil.extensions.iter().flatten().any(|e| e.skips),
            lower_ends,
        }
    }

    fn of_edge<M: Surveyed>(points: &Notes, edge: &Edge) -> Self {
        let line = M::edge_line(points, edge);
        let between = if edge.far.is_finite() {
            ln_mass(line.h, higher(line.at(edge.far), f64::MIN), edge.width())
        } else {
            line.h - higher(-line.rate, 0.0).ln()
        };
        Self {
            between,
            kind: if edge.extension.is_some() {
                IntervalKind::Edge
            } else {
                IntervalKind::Unbounded
            },
            looks_far: true,
            ..Self::EMPTY
        }
    }
}

/// About the log of the mass under a line with these two end values.
#[inline]
fn ln_mass(start: f64, end: f64, width: f64) -> f64 {
    let fall = lower((start - end).abs(), f64::MAX);
    let extent = width / higher(fall, 1.0 + 0.5 * fall);
    if width > 0.0 { higher(start, end) + higher(extent, f64::MIN_POSITIVE).ln() } else { NOTHING }
}
