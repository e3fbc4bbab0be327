//! The survey: placing points until the shape of any target is resolved, as finely as is asked.
//!
//! `first` finds a point with density. `stencil`, `lines` and `edge` describe one interval.
//! `estimate` gives its mass, and `weigh` adds those up. `resolution` says whether an interval
//! needs a point, and `split` where that goes. `passes` adds the points, or `sweep` does if they
//! are few among many. `look` is a coarse survey's search for other mass. `noise` and `horizon`
//! deal with rounding, `pole` with mass that floats cannot reach, and `finish` with odd values.
//! `cover` makes the bounds.

mod cover;
mod edge;
mod estimate;
mod finish;
mod first;
mod horizon;
mod lines;
mod look;
mod noise;
mod passes;
mod pole;
mod resolution;
mod split;
mod stencil;
mod sweep;
mod weigh;

use ars_engine::Error;
use ars_engine::seam::any_shape::{
    CLOSEST, Grid, Line, Point, Points, Side, Strategy, Support, TOO_FINE, Workspace, is_overflow,
    is_round, unresolved,
};
use ordered_float::OrderedFloat;
use smallvec::SmallVec;

pub(crate) use cover::{cover, lower_ends, upper};
pub(crate) use edge::{Edge, has_room};
use estimate::Estimate;
pub(crate) use lines::UpperLines;
pub(crate) use look::look;
pub(crate) use noise::{NOISY_MASS, rounding_in};
pub(crate) use resolution::Resolution;
pub(crate) use split::inside;
pub(crate) use stencil::{Bend, Stencil};
pub(crate) use weigh::Spread;

/// A new point changes the stencils of this many intervals on each side.
const STENCIL_REACH: usize = 3;
/// Only the last this many odd values are searched for a pole. A pass with more has met a whole
/// stretch of them.
const RECENT_ODD: usize = 8;

/// What a survey keeps with each point. A place with no density is a point too, at −∞.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    /// Whether the value was NaN or +∞.
    is_odd: bool,
    /// Whether the value was finite, but is treated as odd because it is the top of a pole.
    pub(crate) is_pole: bool,
    /// The estimate for the interval before the point; `None` if a new point nearby has made it out
    /// of date.
    estimate: Option<Estimate>,
    /// The mass of that interval and of the point's own cell, ÷ exp(the survey's reference).
    weight: f64,
}

pub(crate) type Notes = Points<Note>;
/// Points that are yet to be added. A Metropolis step seldom has more than this.
type Batch<T> = SmallVec<[T; 16]>;

/// A method whose points come from a survey, and which bounds an interval from the chords around
/// it.
pub(crate) trait Surveyed: Strategy<Local = Note> {
    /// The upper bound on an interval between two points with density.
    fn upper_lines(stencil: &Stencil) -> UpperLines;

    /// The lower bound's values at the two ends of such an interval.
    fn lower_ends(stencil: &Stencil) -> [f64; 2];

    /// The upper bound across an edge.
    fn edge_line(points: &Notes, edge: &Edge) -> Line;
}

/// What lies between two neighbouring points, or between a point and the end of the support.
pub(crate) enum Interval {
    Inner(Stencil),
    Edge(Edge),
    /// There is no density at either end.
    Empty,
}

impl Interval {
    /// The interval just left of the point at `index`; at `len()`, the right tail.
    #[inline(always)]
    pub fn before(points: &Notes, index: usize) -> Self {
        match (valued(points, index.wrapping_sub(1)), valued(points, index)) {
            (Some(_), Some(_)) => Self::Inner(Stencil::new(points, index - 1)),
            (Some(_), None) => Self::Edge(Edge::new(points, index - 1, Side::Right)),
            (None, Some(_)) => Self::Edge(Edge::new(points, index, Side::Left)),
            (None, None) => Self::Empty,
        }
    }
}

/// The point at `index`, if there is one and it has density.
#[inline]
fn valued(points: &[Point<Note>], index: usize) -> Option<Point> {
    points.get(index).filter(|point| point.h > f64::NEG_INFINITY).map(Point::bare)
}

/// One survey in progress.
pub(crate) struct Survey<'w, 'a, M: Surveyed> {
    pub work: &'w mut Workspace<'a, M>,
    /// The invalid values met, which are judged at the end.
    odd: Vec<(f64, Error)>,
    /// For each side, how many steps have been taken outward, and how many toward a bound.
    steps: [[i32; 2]; 2],
    /// The log of the target's mass, as of the last pass.
    ln_total: f64,
    /// The log of the unit of mass in which the points' weights are given.
    reference: f64,
}

impl<'w, 'a, M: Surveyed> Survey<'w, 'a, M> {
    pub fn new(work: &'w mut Workspace<'a, M>) -> Self {
        Self {
            work,
            odd: Vec::new(),
            steps: [[0; 2]; 2],
            ln_total: f64::NEG_INFINITY,
            reference: f64::NAN,
        }
    }

    pub fn points(&self) -> &Notes {
        &self.work.hull.points
    }

    /// The first and the last point with density.
    fn outermost(&self) -> [Option<Point>; 2] {
        let valued = || self.points().iter().filter(|point| point.h.is_finite());
        [valued().next(), valued().next_back()].map(|end| end.map(Point::bare))
    }

    pub fn ln_total(&self) -> f64 {
        self.ln_total
    }

    pub fn has_odd_values(&self) -> bool {
        !self.odd.is_empty()
    }

    /// The point at `x`, which is not added yet.
    pub fn evaluate(&mut self, x: f64) -> Point<Note> {
        let value = self.work.target.evaluate(x);
        self.point(x, value)
    }

    /// The point at `x`, from its checked `value`. It is not added yet, but an odd value is noted.
    pub fn point(&mut self, x: f64, value: Result<(f64, f64), Error>) -> Point<Note> {
        let local = Note { is_odd: value.is_err(), is_pole: false, estimate: None, weight: 0.0 };
        let h =
            value.map_or_else(|error| (self.odd.push((x, error)), f64::NEG_INFINITY).1, |v| v.0);
        Point { x, h, local }
    }

    /// The log-densities at these sorted places, without adding them as points. An odd value counts
    /// as −∞.
    pub fn log_densities(&mut self, places: &[f64]) -> Vec<f64> {
        self.log_densities_noting(places, drop)
    }

    /// As `log_densities`, with a call of `note` for each odd value.
    fn log_densities_noting(&mut self, places: &[f64], mut note: impl FnMut(Error)) -> Vec<f64> {
        let (target, mut values) = (&mut self.work.target, vec![0.0; places.len()]);
        target.call_all(places, &mut values);
        for (&x, value) in places.iter().zip(&mut values) {
            *value = target
                .check(x, *value, 0.0)
                .map_err(&mut note)
                .map_or(f64::NEG_INFINITY, |checked| checked.0);
        }
        values
    }

    /// If the last odd value, at `x`, is a formula's 0/0, this gives a point just beside it to use
    /// instead.
    #[cold]
    fn beside_lone_nan(&mut self, x: f64, within: Support) -> Option<Point<Note>> {
        let room = (x - within.low).min(within.high - x);
        let room = if room.is_finite() { room } else { self.points().scale };
        let (_, error) = self.odd.last().filter(|_| is_round(x) || self.points().is_empty())?;
        let beside = self.work.target.beside_lone_nan(error, x, room)?;
        self.odd.pop();
        Some(self.evaluate(beside))
    }

    /// Puts `places` in order, and drops those that are too near a point or each other.
    pub fn keep_new(&self, places: &mut Vec<f64>) {
        let is_apart = |a: f64, b: f64| (a - b).abs() >= CLOSEST;
        places.sort_unstable_by_key(|&x| OrderedFloat(x));
        places.dedup_by(|a, b| !is_apart(*a, *b));
        places.retain(|&x| {
            let span = self.points().interval_before(self.points().index_of(x));
            is_apart(span.low, x) && is_apart(x, span.high)
        });
    }

    pub fn add_within_cap(&mut self, places: &[f64]) -> Result<(), Error> {
        if self.points().len() + places.len() > self.work.max_points {
            return Err(unresolved(places[places.len() / 2], self.points().len(), TOO_FINE));
        }
        self.add(places);
        Ok(())
    }

    /// Evaluates and adds these places, which are in order and are not points yet.
    fn add(&mut self, places: &[f64]) {
        let mut values = Batch::from_elem(0.0, places.len());
        self.work.target.call_all(places, &mut values);
        let mut new: Batch<Point<Note>> = Batch::with_capacity(places.len());
        for (rank, &x) in places.iter().enumerate() {
            let mut point = self.point(x, self.work.target.check(x, values[rank], 0.0));
            if point.local.is_odd {
                let mut within = self.points().interval_before(self.points().index_of(x));
                within.low = new.last().map_or(within.low, |last| within.low.max(last.x));
                within.high =
                    places.get(rank + 1).map_or(within.high, |&next| within.high.min(next));
                point = self.beside_lone_nan(x, within).unwrap_or(point);
            }
            new.push(point);
        }
        self.insert(&new);
        new.iter().filter(|point| point.local.is_odd).for_each(|point| self.fence_pole(point.x));
    }

    /// A pole at the edge of a support that was not declared is +∞ at one float, with no density
    /// beyond. If the odd value at `x` may be such a pole, this adds any zero beside it as a point.
    /// That shows the odd stretch to be only one float wide.
    #[cold]
    fn fence_pole(&mut self, x: f64) {
        let is_infinite = |odd: &(f64, Error)| odd.0 == x && is_overflow(&odd.1);
        if M::Grid::CELL > 0.0
            || !is_round(x)
            || !self.odd.iter().rev().take(RECENT_ODD).any(is_infinite)
        {
            return;
        }
        let mut beside = vec![(x - CLOSEST).min(x.next_down()), (x + CLOSEST).max(x.next_up())];
        beside.retain(|&x| self.points().admits(x));
        self.keep_new(&mut beside);
        for x in beside {
            if let zero @ Ok((f64::NEG_INFINITY, _)) = self.work.target.evaluate(x) {
                let point = self.point(x, zero);
                self.insert(&[point]);
            }
        }
    }

    /// Adds new points, given in order.
    pub fn insert(&mut self, new: &[Point<Note>]) {
        self.work.hull.insert_all(new);
        let points = self.work.hull.points.locals_mut();
        let mut index =
            new.first().map_or(0, |first| points.partition_point(|old| old.x < first.x));
        for point in new {
            while points[index].x < point.x {
                index += 1;
            }
            let near = index.saturating_sub(STENCIL_REACH - 1)
                ..points.len().min(index + STENCIL_REACH + 1);
            points[near].iter_mut().for_each(|point| point.local.estimate = None);
        }
    }

    fn forget_estimates(&mut self) {
        self.work.hull.points.locals_mut().iter_mut().for_each(|point| point.local.estimate = None);
    }
}
