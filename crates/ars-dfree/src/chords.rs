//! The bounds of Gilks (1992), and where a warm draw puts its first points.
//!
//! A concave function is below any of its chords once that is extended past its two points. So on
//! each side of a point, the envelope is the chord behind that point, extended.

use std::marker::PhantomData;

use ars_engine::seam::log_concave::{
    Concave, Evaluator, Floats, Grid, Guess, Guide, InStep, Point, Points, QuickDraw, Side, Slope,
    Slopes, Workspace, draw_one,
};
use ars_engine::{Error, WarmStart};
use rand::Rng;

use crate::quick::chords_in_step;

/// With a third point at the mode, points this many sds each side need the fewest evaluations.
pub(crate) const RADIUS: f64 = 1.2;
/// For the left, the middle and the right point: the range in which an existing point can be
/// reused, and where a new one goes otherwise. Both are in scales from the centre.
pub(crate) const WANTED: [([f64; 2], f64); 3] =
    [([-2.0, -0.6], -RADIUS), ([-0.6, 0.6], 0.0), ([0.6, 2.0], RADIUS)];

/// The envelope is the minimum of the neighbouring chords, extended.
#[derive(Clone, Debug)]
pub struct Chords<G = Floats>(PhantomData<G>);

impl<G: Grid> Concave for Chords<G> {
    type Local = ();
    type Grid = G;

    const POINTS_FOR_LINES: usize = 3;

    #[inline(always)]
    fn evaluate(
        target: &mut Evaluator<'_>,
        _: &Points<()>,
        _: usize,
        x: f64,
    ) -> Result<Point, Error> {
        Ok(Point { x, h: target.evaluate(x)?.0, local: () })
    }

    #[inline(always)]
    fn rate(points: &Points<()>, index: usize, side: Side) -> f64 {
        points.chord_rate(index, side)
    }

    #[inline(always)]
    fn check(points: &mut Points<()>, index: usize) -> Result<(), Error> {
        points.check_chords(index)
    }
}

impl<G: Grid> Guide for Chords<G> {
    #[inline]
    fn slopes(points: &Points<()>, index: usize, _: Side) -> Slopes {
        Slopes::of_chords(points, index)
    }

    /// Evaluates two points, predicts the mode from their chord, and adds whichever of a left, a
    /// middle and a right point are still missing.
    #[inline]
    fn surround(work: &mut Workspace<'_, Self>, warm: WarmStart) {
        let guess = Guess::new::<G>(warm, work.hull.points.support, RADIUS);
        guess.add(work, -RADIUS);
        guess.add(work, RADIUS);
        let points = &work.hull.points;
        if points.len() == 2
            && let Some(moved) = warm.moved_to_fit(Slope::of_chord(points, 0, 1))
        {
            let guess = Guess::new::<G>(moved, points.support, RADIUS);
            for (range, offset) in WANTED {
                if !guess.has_point(&work.hull.points, range) {
                    guess.add(work, offset);
                }
            }
        }
    }

    #[inline(always)]
    fn quick_draw<R: Rng + ?Sized>(
        quick: &mut QuickDraw<'_>,
        warm: WarmStart,
        rng: &mut R,
    ) -> Option<f64> {
        if G::CELL > 0.0 { None } else { draw_one::<Chords, _, R>(quick, warm, rng) }
    }

    fn in_step() -> Option<Box<dyn InStep>> {
        if G::CELL > 0.0 { None } else { Some(chords_in_step()) }
    }
}
