use ars_engine::seam::log_concave::{
    Concave, Evaluator, Floats, Guide, Point, Points, STEP_SHARE, Side, Slope, Slopes, Workspace,
};
use ars_engine::{Error, WarmStart};

use crate::tangents::{slopes_of_pair, surround};

/// The spacing at a point is the wider of the two gaps beside it, capped at this many times the
/// narrower.
const WIDEST_SPACING: f64 = 8.0;
/// A point's bound may also use the finite differences of this many points behind it, so that a
/// cluster of points does not loosen it.
const FLANKS_BEHIND: usize = 3;

/// Tangents on finite differences, at three evaluations a point.
///
/// A central difference can cut under the target. But by concavity the backward difference bounds
/// it to the right and the forward difference to the left, so those are used, and draws stay exact.
#[derive(Clone, Debug)]
pub struct Differences;

/// A point's *flanks*: the two values that its finite differences use, one step to each side. A
/// flank is −∞ where there is no density or no room.
type Flanks = [Point; 2];

impl Concave for Differences {
    type Local = Flanks;
    type Grid = Floats;

    const POINTS_FOR_LINES: usize = 1;

    fn evaluate(
        target: &mut Evaluator<'_>,
        points: &Points<Flanks>,
        index: usize,
        x: f64,
    ) -> Result<Point<Flanks>, Error> {
        let (h, _) = target.evaluate(x)?;
        let mut flanks = [Point { x, h: f64::NEG_INFINITY, local: () }; 2];
        let step = (STEP_SHARE * spacing(points, index, x)).max(x.abs() * f64::EPSILON);
        for side in Side::BOTH {
            let room = (points.end(side) - x).abs();
            let place = x + side.sign() * step.min(0.5 * room);
            if h > f64::NEG_INFINITY && place != x && points.admits(place) {
                flanks[side as usize] = Point { x: place, h: target.evaluate(place)?.0, local: () };
            }
        }
        Ok(Point { x, h, local: flanks })
    }

    /// The rate on this side of a point comes from its own difference on the other side. If that is
    /// missing or too short to trust, the lowest rate from a neighbour's flank or from the points
    /// behind is used.
    fn rate(points: &Points<Flanks>, index: usize, side: Side) -> f64 {
        let behind = side.opposite();
        let neighbour = points.next_place(index, behind);
        let own =
            flank(&points[index], behind).filter(|own| (own.x - neighbour) * side.sign() > 0.0);
        let (point, reach) = (points[index].bare(), points.reach(index, side));
        let has_room = reach > point.x.abs() * f64::EPSILON;
        if let Some(rate) =
            own.filter(|_| has_room).and_then(|own| points.trusted_rate(own, point, reach))
        {
            return rate;
        }
        let from_flank = |of: usize| {
            let from = points.get(of).and_then(|point| flank(point, behind));
            points.rate_beyond(index, side, from.into_iter())
        };
        let flanks = (0..=FLANKS_BEHIND).map(|count| from_flank(behind.step(index, count)));
        flanks.fold(points.chord_rate(index, side), f64::min)
    }

    fn check(points: &mut Points<Flanks>, index: usize) -> Result<(), Error> {
        points.check_chords(index)?;
        for middle in index.saturating_sub(1)..points.len().min(index + 2) {
            let [before, after] = Side::BOTH.map(|side| {
                let neighbour = points.get(side.step(middle, 1)).map(Point::bare);
                [flank(&points[middle], side), neighbour].into_iter().flatten()
            });
            for a in before {
                for b in after.clone() {
                    points.check_triple(a, points[middle].bare(), b)?;
                }
            }
        }
        Ok(())
    }
}

impl Guide for Differences {
    fn slopes(points: &Points<Flanks>, index: usize, side: Side) -> Slopes {
        // Far from the mass, a difference has fewer good digits than a chord.
        match Slopes::of_chords(points, index) {
            Slopes::TooFew => slopes_of_pair(points, index, side, slope_at),
            slopes => slopes,
        }
    }

    fn surround(work: &mut Workspace<'_, Self>, warm: WarmStart) {
        surround(work, warm, slope_at)
    }
}

/// The scale of the target near `x`, as far as the points show it.
fn spacing(points: &Points<Flanks>, index: usize, x: f64) -> f64 {
    let gap = |index: usize| points.get(index).map(|point| (point.x - x).abs());
    match (gap(index.wrapping_sub(1)), gap(index)) {
        (Some(a), Some(b)) => a.max(b).min(WIDEST_SPACING * a.min(b)),
        (a, b) => a.or(b).unwrap_or(points.scale),
    }
}

fn flank(point: &Point<Flanks>, side: Side) -> Option<Point> {
    Some(point.local[side as usize]).filter(|flank| flank.h > f64::NEG_INFINITY)
}

fn slope_at(point: &Point<Flanks>) -> Slope {
    let [a, b] = Side::BOTH.map(|side| flank(point, side).unwrap_or(point.bare()));
    let length = b.x - a.x;
    Slope {
        x: a.x.midpoint(b.x),
        value: (b.h - a.h) / length,
        error: (a.h.abs() + b.h.abs()) * f64::EPSILON / length,
    }
}
