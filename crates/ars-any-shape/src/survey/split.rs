//! Where the next point of an interval goes. Each rule crosses many orders of magnitude in few
//! steps.

use ars_engine::seam::any_shape::{CLOSEST, FARTHEST, Grid, Side, Slopes, Support};

use super::{Edge, Notes, valued};

/// An interval that is this many times as wide as its neighbour is split at the geometric mean of
/// the two widths.
const MUCH_WIDER: f64 = 8.0;
/// A fall of more than this across an interval may put all its mass against the high end.
const STEEP: f64 = 30.0;
/// A parabola may make a step outward of at most this many strides.
const LONGEST_LEAP: f64 = 64.0;

/// The interval to split in order to tighten the one before `index`. That is the interval itself,
/// unless a much wider neighbour falls steeply away from it. That neighbour's chord is then what
/// makes it loose.
pub(super) fn interval_to_split(points: &Notes, index: usize) -> usize {
    let width = points[index].x - points[index - 1].x;
    let is_wall = |near: usize, side: Side| {
        valued(points, side.step(near, 1)).is_some_and(|far| {
            points[near].h - far.h > STEEP && (far.x - points[near].x).abs() > MUCH_WIDER * width
        })
    };
    if is_wall(index - 1, Side::Left) {
        index - 1
    } else {
        index + usize::from(is_wall(index, Side::Right))
    }
}

/// A place in the interval between the points at `index - 1` and `index`.
pub(super) fn split<G: Grid>(points: &Notes, index: usize) -> f64 {
    let span = points.interval_before(index);
    let (high, side) = if points[index - 1].h >= points[index].h {
        (index - 1, Side::Right)
    } else {
        (index, Side::Left)
    };
    let (low, width) = (side.step(high, 1), span.width());
    let behind =
        valued(points, side.opposite().step(high, 1)).map(|point| (point.x - points[high].x).abs());
    let is_peak = valued(points, side.opposite().step(high, 1))
        .is_some_and(|point| point.h < points[high].h - 1.0);

    let x = if let Some(behind) = behind.filter(|behind| behind * MUCH_WIDER < width) {
        points[high].x + side.sign() * width.sqrt() * behind.sqrt()
    } else if points[low].h == f64::NEG_INFINITY {
        close_in(points, low, side.opposite())
    } else if let Some(distance) = is_peak.then(|| past_the_mode(points, high, side)).flatten()
        && distance < 0.5 * width
    {
        points[high].x + side.sign() * distance
    } else if points[high].h - points[low].h > STEEP {
        close_in(points, high, side)
    } else {
        span.low.midpoint(span.high)
    };
    inside::<G>(x, span)
}

/// A place between the point at `index` and the next on this `side`. It is halfway, or nearer to
/// `index` if the last few splits have all moved toward that point.
fn close_in(points: &Notes, index: usize, side: Side) -> f64 {
    let distance = |count: usize| {
        points.get(side.step(index, count)).map_or(0.0, |point| (point.x - points[index].x).abs())
    };
    let [first, second, third] = [1, 2, 3].map(distance);
    let is_closing = second > 1.99 * first && third > 1.99 * second;
    let ratio = if is_closing { (first / second).max(second / third) } else { 1.0 };
    // A zero close behind this one shows that the last split moved only a little toward the edge of
    // the mass. The step is then kept long, or progress would be slow.
    let behind = points.get(side.opposite().step(index, 1));
    let behind = behind.filter(|point| point.h == f64::NEG_INFINITY);
    let shortfall = behind.map(|point| (point.x - points[index].x).abs() / first);
    let shortfall = shortfall.filter(|&share| share < 1.0 && points[index].h == f64::NEG_INFINITY);
    let ratio = ratio.max(shortfall.map_or(0.0, f64::sqrt));
    points[index].x + side.sign() * first * (0.5 * ratio)
}

/// The next place in a tail: a stride outward, or a step toward a bound. Both kinds grow ever
/// faster, and `steps` counts how many of each have been taken. No stride is over `longest`.
pub(super) fn step_into_tail<G: Grid>(
    points: &Notes,
    edge: &Edge,
    longest: f64,
    steps: &mut [i32; 2],
) -> f64 {
    let (near, sign) = (edge.near.x, edge.side.sign());
    let stride = points.stride(near, steps[0]).min(longest);
    let leap = (steps[0] == 0 && edge.extension.is_some_and(|rate| rate >= 0.0))
        .then(|| past_the_mode(points, edge.index, edge.side))
        .flatten();
    let x = if let Some(leap) = leap.filter(|&leap| leap < edge.width().min(LONGEST_LEAP * stride))
    {
        steps[0] += 1;
        near + sign * leap
    } else if edge.far.is_infinite() || 4.0 * stride < edge.width() {
        steps[0] += i32::from(points.len() > 1);
        near + sign * stride
    } else {
        return step_to_bound::<G>(near, edge.far, &mut steps[1]);
    };
    between::<G>(x, near, edge.far)
}

/// A stride that is sure to pass the mass: twice the distance at which the remaining mass of a
/// power-law tail has fallen by the factor exp(`excess`).
pub(super) fn stride_past_the_mass(points: &Notes, edge: &Edge, centre: f64, excess: f64) -> f64 {
    let fall = edge.tail(points, centre).power - 1.0;
    if fall > 0.0 {
        2.0 * (excess / fall).exp() * (edge.near.x - centre).abs()
    } else {
        f64::INFINITY
    }
}

/// The next place on the way from `near` to a `bound`, after this many `steps`.
pub(super) fn step_to_bound<G: Grid>(near: f64, bound: f64, steps: &mut i32) -> f64 {
    *steps += 1;
    between::<G>(bound - (bound - near) * 0.5f64.powi(*steps), near, bound)
}

fn between<G: Grid>(x: f64, a: f64, b: f64) -> f64 {
    inside::<G>(x.clamp(-FARTHEST, FARTHEST), Support { low: a.min(b), high: a.max(b) })
}

/// The distance from the point at `index`, toward this `side`, at which a local parabola has passed
/// its mode and fallen by 1.
fn past_the_mode(points: &Notes, index: usize, side: Side) -> Option<f64> {
    let parabola = Slopes::of_chords(points, index).parabola()?;
    let to_mode = (parabola.mode - points[index].x) * side.sign();
    Some(to_mode.max(0.0) + parabola.fall_by_one(to_mode))
}

/// The place nearest to `x` that can be a new point of an interval that has room.
pub(crate) fn inside<G: Grid>(x: f64, span: Support) -> f64 {
    let gap = G::CELL.max(CLOSEST);
    let (first, last) =
        ((span.low + gap).max(span.low.next_up()), (span.high - gap).min(span.high.next_down()));
    G::snap(x.max(first).min(last))
}
