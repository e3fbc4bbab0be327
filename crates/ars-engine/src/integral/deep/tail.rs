//! Following one deep tail. It steps outward until the tail is a steady power law or has no mass
//! left, and cuts each interval that one power law would fit badly.

use std::marker::PhantomData;
use std::mem::take;

use ordered_float::OrderedFloat;

use super::ERROR;
use super::axis::DepthAxis;
use crate::bounds::Grid;
use crate::density::FARTHEST;
use crate::integral::part::{Form, Part};

/// A tail is followed until the log of the mass beyond is about this, which is 1e−304.
const FLOOR: f64 = -700.0;
/// The first step in depth, and the ratio of each to the last.
const FIRST_STEP: f64 = 0.15;
const GROWTH: f64 = 1.5;
/// The most new places in one call: `STEPS` outward, and `CUTS` within one interval.
const STEPS: usize = 6;
const CUTS: usize = 15;
/// An interval gets this many times the cuts that it seems to need, so that one pass is usually
/// enough.
const SPARE: f64 = 1.3;
/// The most cuts in one tail. Only noise or an oscillation takes so many.
const MOST_CUTS: usize = 400;
/// An interval narrower than this share of its place is not cut, since the closure may round x.
const NARROWEST: f64 = 1e-13;
/// A tail of so few integers is taken one by one.
const FEW_INTEGERS: f64 = 256.0;
/// Steps on the integers go no farther than a scan does, since the closure's arithmetic may
/// overflow.
const INTEGER_REACH: f64 = 1e9;

/// A place with its log-density. On the integers, `x` is the edge of the cell that is nearer to the
/// centre.
#[derive(Clone, Copy)]
struct TailPoint {
    x: f64,
    h: f64,
    depth: f64,
    /// The log of the mass for each unit of depth.
    level: f64,
}

pub(super) struct Tail<G> {
    pub axis: DepthAxis,
    pub start: f64,
    /// The places for the next call.
    pub wanted: Vec<f64>,
    /// From the start outward.
    places: Vec<TailPoint>,
    /// The next step outward, unless the walk is over.
    step: Option<f64>,
    cuts_left: usize,
    grid: PhantomData<G>,
}

impl<G: Grid> Tail<G> {
    /// Each `known` value is (place, log-density).
    pub fn new(axis: DepthAxis, start: f64, known: impl Iterator<Item = (f64, f64)>) -> Self {
        let (wanted, places, step) = (vec![start], Vec::new(), Some(FIRST_STEP));
        let mut tail =
            Self { axis, start, wanted, places, step, cuts_left: MOST_CUTS, grid: PhantomData };
        tail.add(known);
        tail.step_from(start);
        tail
    }

    /// Takes the log-densities at the `wanted` places, and chooses the next ones. Those are the
    /// cuts that the intervals need, nearest first and within the cap, and any steps outward.
    pub fn advance(&mut self, logs: impl Iterator<Item = f64>) {
        let places = take(&mut self.wanted);
        self.add(places.into_iter().zip(logs));
        let last = self.places.len() - 1;
        let cuts = (0..last).flat_map(|index| self.cuts(index));
        self.wanted = cuts.take(self.cuts_left.div_ceil(2)).collect();
        self.cuts_left -= self.wanted.len();
        if self.places[last].level > FLOOR && !self.is_steady(last) {
            self.step_from(self.places[last].x);
        }
    }

    /// Adds these (place, log-density), and drops all beyond the first that has next to no mass.
    fn add(&mut self, values: impl Iterator<Item = (f64, f64)>) {
        let (axis, sign) = (self.axis, self.axis.side.sign());
        let place =
            |(x, h)| TailPoint { x, h, depth: axis.depth(x), level: h + axis.distance(x).ln() };
        self.places.extend(values.map(place));
        self.places.sort_by_key(|place| OrderedFloat(place.x * sign));
        self.places.dedup_by_key(|place| place.x);
        let deep = self.places.iter().rposition(|place| place.level > FLOOR);
        self.places.truncate(deep.map_or(1, |last| last + 2));
    }

    fn step_from(&mut self, mut last: f64) {
        let (axis, most) = (self.axis, self.wanted.len() + STEPS);
        let (mut depth, reach) =
            (axis.depth(last), if G::CELL > 0.0 { INTEGER_REACH } else { FARTHEST });
        while let Some(step) = self.step.filter(|_| self.wanted.len() < most) {
            depth += step;
            // The last step goes to the nearest place to the bound that can be evaluated.
            let gap = (axis.bound.abs() * f64::EPSILON).max(1.0 / FARTHEST).max(G::CELL);
            let end = axis.bound - axis.side.sign() * gap.min(f64::MAX);
            let (next, end) = (G::snap(axis.at_depth(depth)), end.clamp(-reach, reach));
            self.step = axis.is_before(next, end).then_some(step * GROWTH);
            let next = if self.step.is_some() { next } else { end };
            // Halfway to the bound is always a place, since the origin changes there and an
            // interval must have only one.
            for x in [G::snap(axis.halfway()), next] {
                if axis.is_before(last, x) && !axis.is_before(next, x) {
                    self.wanted.push(x);
                    last = x;
                }
            }
        }
    }

    /// The slope of the level against depth, from the place at this index to the next.
    fn slope(&self, index: usize) -> f64 {
        let (near, far) = (self.places[index], self.places[index + 1]);
        (far.level - near.level) / (far.depth - near.depth)
    }

    /// How fast the slope changes at the place at this index.
    fn bend(&self, index: usize) -> Option<f64> {
        let across = self.places.get(index + 1)?.depth - self.places[index.checked_sub(1)?].depth;
        let bend = (self.slope(index) - self.slope(index - 1)).abs() / (0.5 * across);
        bend.is_finite().then_some(bend)
    }

    /// Whether the slope before the place at this index changes so little that it can be continued
    /// down to `FLOOR`.
    fn is_steady(&self, index: usize) -> bool {
        let TailPoint { level, x, .. } = self.places[index];
        let has_turned = self.axis.bound.is_infinite() || !self.axis.is_from_centre(x);
        let is_straight = |bend| bend * (level - FLOOR) <= ERROR * self.slope(index - 1).powi(2);
        has_turned && self.bend(index.saturating_sub(1)).is_some_and(is_straight)
    }

    /// How many pieces the interval from the place at this index has to be cut into.
    fn pieces(&self, index: usize) -> usize {
        let (near, far) = (self.places[index], self.places[index + 1]);
        let across = far.depth - near.depth;
        let pieces = match (near.h.is_finite(), far.h.is_finite()) {
            _ if (far.x - near.x).abs() <= NARROWEST * near.x.abs() => 1.0,
            // Two places alone cannot show a bend.
            (true, true) if self.places.len() == 2 => f64::INFINITY,
            (true, true) => {
                let bend = (index..=index + 1).filter_map(|end| self.bend(end)).fold(0.0, f64::max);
                let miss = bend * across * across / 8.0;
                let pieces = (miss / (ERROR * self.slope(index).abs())).sqrt();
                if pieces > 1.0 { SPARE * pieces } else { 1.0 }
            }
            (false, false) => 1.0,
            _ if self.overflows(index) => 1.0,
            // One end has density and the other has none, so the interval is cut to find the edge.
            _ => 4.0,
        };
        (pieces.min(across / ERROR).ceil() as usize).min(CUTS + 1)
    }

    /// Whether the density drops to zero for good in this interval, after a steady power law. That
    /// is taken to be an overflow in the formula, as in 1 + x², and the law is continued.
    fn overflows(&self, index: usize) -> bool {
        let is_end = index + 2 == self.places.len() && !self.places[index + 1].h.is_finite();
        is_end && self.is_steady(index)
    }

    /// The places that cut the interval from the place at this index, if it needs any and has room.
    fn cuts(&self, index: usize) -> Vec<f64> {
        let (axis, near, far) = (self.axis, self.places[index], self.places[index + 1]);
        let is_inside = |&x: &f64| axis.is_before(near.x, x) && axis.is_before(x, far.x);
        let length = (self.places[self.places.len() - 1].x - self.start).abs();
        if G::CELL > 0.0 && length <= FEW_INTEGERS {
            let integers = (1..).map(|count| near.x + axis.side.sign() * f64::from(count));
            return integers.take_while(is_inside).collect();
        }
        let (pieces, across) = (self.pieces(index), far.depth - near.depth);
        let depths = (1..pieces).map(|count| near.depth + across * (count as f64 / pieces as f64));
        let mut cuts: Vec<f64> =
            depths.map(|depth| G::snap(axis.at_depth(depth))).filter(is_inside).collect();
        cuts.dedup();
        cuts
    }

    /// The tail's parts, one for each interval. From the first interval that is not resolved, a
    /// last part continues the power law that led up to it.
    pub fn parts(&self) -> Vec<Part> {
        let is_open = |&index: &usize| !self.cuts(index).is_empty() || self.overflows(index);
        let last = (0..self.places.len() - 1).find(is_open).unwrap_or(self.places.len() - 1);
        let inner =
            (0..last).map(|k| self.part(self.places[k], self.places[k + 1].x, self.slope(k)));
        let parts =
            inner.chain([self.part(self.places[last], self.axis.bound, self.last_slope(last))]);
        parts.filter(|part| part.mass > 0.0 && part.mass.is_finite()).collect()
    }

    /// The slope with which to continue beyond the place at this index. If the law is not steady
    /// there, the last interval is mostly noise, so the slope is measured over the outer half of
    /// the tail.
    fn last_slope(&self, index: usize) -> f64 {
        if self.is_steady(index) {
            return self.slope(index - 1);
        }
        let (end, origin) = (self.places[index], |place: &TailPoint| self.axis.origin(place.x));
        let first = self.places[..index].partition_point(|place| origin(place) != origin(&end));
        let middle = self.places[first].depth.midpoint(end.depth);
        let before = self.places[first..index].iter().rfind(|place| place.depth < middle);
        let before = before.unwrap_or(&self.places[0]);
        (end.level - before.level) / (end.depth - before.depth)
    }

    /// The part from `near` to `far`, along which the level has this `slope`.
    fn part(&self, near: TailPoint, far: f64, slope: f64) -> Part {
        let (axis, outer) = (self.axis, self.axis.side);
        let up_to = |end: f64| outer.pick((end, near.x), (near.x, end));
        let (from, to) = up_to(far);
        if to - from == G::CELL {
            return Part { from, to, mass: near.h.exp(), form: Form::Flat };
        }
        let across = if far == axis.bound { f64::INFINITY } else { axis.depth(far) - near.depth };
        let outward = if axis.is_from_centre(near.x) { 1.0 } else { -1.0 };
        // On the integers the mass is a geometric sum, which is this factor more than the matching
        // integral.
        let rise = G::CELL * (slope - outward) / axis.distance(near.x);
        let unit = near.level.exp() * if rise == 0.0 { 1.0 } else { rise / rise.exp_m1() };
        if !(slope * across < -ERROR) {
            return Part {
                from,
                to,
                mass: unit * across * (0.5 * slope * across).exp(),
                form: Form::Flat,
            };
        }
        let form = Form::Power { origin: axis.origin(near.x), exponent: outward * slope, outer };
        let (from, to) = up_to(axis.bound);
        let law = Part { from, to, mass: unit / -slope, form };
        if far == axis.bound { law } else { law.shortened(far, outer) }
    }
}
