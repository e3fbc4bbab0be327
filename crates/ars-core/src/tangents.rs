use ars_engine::Error;
use ars_engine::seam::{Evaluator, Guess, Method, Point, Points, Side, Slope, Slopes};

/// Tangents one sd each side of a normal's mode need the fewest evaluations (Gilks and Wild, Table 1).
const RADIUS: f64 = 1.0;
/// A point between these distances from the mode, in sds, is not worth replacing.
const USEFUL: (f64, f64) = (0.25, 2.8);

/// The envelope is the minimum of the tangents. Each point keeps its slope.
#[derive(Clone, Debug)]
pub struct Tangents;

impl Method for Tangents {
    type Local = f64;

    const MIN_POINTS: usize = 1;
    const ONE_LINE: bool = true;

    #[inline]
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
        side.sign() * points[index].local
    }

    #[inline]
    fn check(points: &mut Points<f64>, index: usize) -> Result<(), Error> {
        let new = points[index];
        for side in Side::BOTH {
            if let Some(&next) = points.get(side.step(index, 1)) {
                points.check_tangent(next.bare(), next.local, new.bare())?;
                points.check_tangent(new.bare(), new.local, next.bare())?;
            }
        }
        Ok(())
    }

    #[inline]
    fn slopes(points: &Points<f64>, index: usize, side: Side) -> Slopes {
        slopes_of_pair(points, index, side, slope_at)
    }

    #[inline]
    fn surround(guess: &mut Guess<'_, '_, Self>) -> Result<(), Error> {
        surround(guess, slope_at)
    }
}

#[inline]
fn slope_at(point: &Point<f64>) -> Slope {
    Slope { x: point.x, value: point.local, error: point.local.abs() * f64::EPSILON }
}

/// The slopes at a point and a neighbour, with the chord between them as the check.
#[inline]
pub(crate) fn slopes_of_pair<L: Copy>(
    points: &Points<L>,
    index: usize,
    side: Side,
    slope_at: impl Fn(&Point<L>) -> Slope,
) -> Slopes {
    let neighbours = [side, side.opposite()].map(|side| side.step(index, 1));
    match neighbours.into_iter().find(|&other| other < points.len()) {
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
pub(crate) fn surround<M: Method>(
    guess: &mut Guess<'_, '_, M>,
    slope_at: impl Fn(&Point<M::Local>) -> Slope,
) -> Result<(), Error> {
    guess.make_room(RADIUS);
    let Some(first) = guess.add(-RADIUS)? else { return Ok(()) };
    if guess.follow(slope_at(&first)) {
        guess.make_room(RADIUS);
        if !guess.has_point(-USEFUL.1, -USEFUL.0) {
            guess.add(-RADIUS)?;
        }
        if !guess.has_point(USEFUL.0, USEFUL.1) {
            guess.add(RADIUS)?;
        }
    }
    Ok(())
}
