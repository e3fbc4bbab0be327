//! The bounds of Gilks and Wild (1992), and where a warm draw puts its first points.
//!
//! A concave function is below each of its tangents. So on both sides of a point, the envelope is
//! the tangent there.

use ars_engine::seam::log_concave::{
    Concave, Evaluator, Floats, Guess, Guide, InStep, Point, Points, QuickDraw, Side, Slope,
    Slopes, Workspace, draw_one, in_step,
};
use ars_engine::{Error, WarmStart};
use rand::Rng;

/// Tangents one sd each side of a normal's mode need the fewest evaluations (Gilks and Wild, Table
/// 1).
pub(crate) const RADIUS: f64 = 1.0;
/// For the left and the right point: the range in which an existing point can be reused, and where
/// a new one goes otherwise. Both are in scales from the centre.
pub(crate) const WANTED: [([f64; 2], f64); 2] = [([-2.8, -0.25], -RADIUS), ([0.25, 2.8], RADIUS)];

/// The envelope is the minimum of the tangents. Each point keeps its slope.
#[derive(Clone, Debug)]
pub struct Tangents;

impl Concave for Tangents {
    type Local = f64;
    type Grid = Floats;

    const POINTS_FOR_LINES: usize = 1;
    const ONE_LINE: bool = true;

    #[inline(always)]
    fn evaluate(
        target: &mut Evaluator<'_>,
        _: &Points<f64>,
        _: usize,
        x: f64,
    ) -> Result<Point<f64>, Error> {
        let (h, local) = target.evaluate(x)?;
        Ok(Point { x, h, local })
    }

    #[inline]
    fn rate(points: &Points<f64>, index: usize, side: Side) -> f64 {
        let (h, rate) = (points[index].h, side.sign() * points[index].local);
        if points.is_negligible(h) && rate > 0.0 { f64::INFINITY } else { rate }
    }

    #[inline(always)]
    fn check(points: &mut Points<f64>, index: usize) -> Result<(), Error> {
        if index > 0 {
            check_pair(points, index - 1)?;
        }
        if index + 1 < points.len() { check_pair(points, index) } else { Ok(()) }
    }
}

impl Guide for Tangents {
    #[inline]
    fn slopes(points: &Points<f64>, index: usize, side: Side) -> Slopes {
        slopes_of_pair(points, index, side, slope_at)
    }

    #[inline]
    fn surround(work: &mut Workspace<'_, Self>, warm: WarmStart) {
        surround(work, warm, slope_at)
    }

    #[inline(always)]
    fn quick_draw<R: Rng + ?Sized>(
        quick: &mut QuickDraw<'_>,
        warm: WarmStart,
        rng: &mut R,
    ) -> Option<f64> {
        draw_one::<Self, _, R>(quick, warm, rng)
    }

    // This is not inlined, or the loops over many targets would be compiled in each user's crate.
    #[inline(never)]
    fn in_step() -> Option<Box<dyn InStep>> {
        Some(in_step::<Self, _>())
    }
}

/// Tests the point at `left` and the next one, each against the other's tangent.
#[inline(always)]
fn check_pair(points: &mut Points<f64>, left: usize) -> Result<(), Error> {
    let (a, b) = (&points[left], &points[left + 1]);
    let ((a, a_slope), (b, b_slope)) = ((a.bare(), a.local), (b.bare(), b.local));
    points.check_tangent(a, a_slope, b)?;
    points.check_tangent(b, b_slope, a)
}

#[inline]
pub(crate) fn slope_at(point: &Point<f64>) -> Slope {
    Slope { x: point.x, value: point.local, error: point.local.abs() * f64::EPSILON }
}

/// The slopes at a point and at a neighbour, with the chord between them as a third estimate.
#[inline]
pub(crate) fn slopes_of_pair<L: Copy>(
    points: &Points<L>,
    index: usize,
    side: Side,
    slope_at: impl Fn(&Point<L>) -> Slope,
) -> Slopes {
    let existing = |side: Side| Some(side.step(index, 1)).filter(|&other| other < points.len());
    match existing(side).or_else(|| existing(side.opposite())) {
        Some(other) => Slopes::Checked(
            slope_at(&points[index]),
            slope_at(&points[other]),
            Slope::of_chord(points, index, other),
        ),
        None => Slopes::TooFew,
    }
}

/// Evaluates one point, predicts the mode from its slope, and adds a point on each side that
/// still lacks one.
#[inline]
pub(crate) fn surround<M: Guide>(
    work: &mut Workspace<'_, M>,
    warm: WarmStart,
    slope_at: impl Fn(&Point<<M as Concave>::Local>) -> Slope,
) {
    Guess::new::<Floats>(warm, work.hull.points.support, RADIUS).add(work, -RADIUS);
    if let Some(moved) = work.hull.points.first().and_then(|at| warm.moved_to_fit(slope_at(at))) {
        let guess = Guess::new::<Floats>(moved, work.hull.points.support, RADIUS);
        for (range, offset) in WANTED {
            if !guess.has_point(&work.hull.points, range) {
                guess.add(work, offset);
            }
        }
    }
}
