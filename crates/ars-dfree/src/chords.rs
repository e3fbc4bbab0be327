use std::marker::PhantomData;

use ars_engine::Error;
use ars_engine::seam::{
    Concave, Evaluator, Floats, Grid, Guess, Guide, Point, Points, Side, Slope, Slopes,
};

/// With a third point at the mode, points this many sds each side need the fewest evaluations.
const RADIUS: f64 = 1.2;
/// A point within this many sds of the mode serves as the middle one.
const MIDDLE: f64 = 0.6;
/// A point beyond that, and within this many, serves as an outer one.
const OUTER: f64 = 2.0;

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
    fn surround(guess: &mut Guess<'_, '_, Self>) {
        guess.make_room(RADIUS);
        guess.add(-RADIUS);
        guess.add(RADIUS);
        if guess.points().len() == 2 && guess.follow(Slope::of_chord(guess.points(), 0, 1)) {
            guess.make_room(RADIUS);
            if !guess.has_point(-OUTER, -MIDDLE) {
                guess.add(-RADIUS);
            }
            if !guess.has_point(-MIDDLE, MIDDLE) {
                guess.add(0.0);
            }
            if !guess.has_point(MIDDLE, OUTER) {
                guess.add(RADIUS);
            }
        }
    }
}
