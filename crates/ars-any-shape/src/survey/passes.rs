//! Adding points in passes, to each interval that has too much mass, or too much between its
//! bounds.

use std::cmp::Reverse;

use ars_engine::Error;
use ars_engine::seam::any_shape::{FARTHEST, Grid, NOT_FALLING, Side, Support, improper, is_open};
use ordered_float::OrderedFloat;

use super::estimate::{Estimate, IntervalKind};
use super::split::{interval_to_split, split, step_into_tail, step_to_bound, stride_past_the_mass};
use super::weigh::Overview;
use super::{Batch, Edge, Resolution, Survey, Surveyed, has_room};

/// The survey is *climbing* toward a peak while some interval has exp(`CLIMBING`) times as much
/// mass between its bounds as all the mass seen. Only such intervals are split then.
const CLIMBING: f64 = 3.0;
/// An interval's bounds are close if under exp(`CLOSE`) of its mass is between them.
const CLOSE: f64 = -2.5;
/// One pass cuts an interval into at most this many parts, since the estimate of the total mass may
/// still be far off.
const MOST_PARTS: f64 = 32.0;
/// This many `Unsettled` intervals in one pass may be noise and not features, so the noise is
/// measured.
const NOISY_INTERVALS: usize = 64;
/// The first check for noise comes at this many points, which a Metropolis step seldom has.
pub(super) const FIRST_CHECK: usize = 64;
/// A pass is replaced by a sweep if it would split under one interval in this many. The first
/// number is for a plain target, and the second for a vectorized one.
const SPARSE: [usize; 2] = [8, 1_024];
/// An edge beside an odd value is split before any other interval, while over exp(`HEAVY_EDGE`) of
/// the mass is between its bounds.
const HEAVY_EDGE: f64 = -14.0;
/// A sweep relies on the total mass from the last pass. So one is made only after a pass that has
/// raised the log of that total by less than this.
const STEADY: f64 = 0.01;
/// With more points than this, reading them all makes each pass costly. Finding the mass takes
/// fewer.
pub(super) const COSTLY_PASS: usize = 512;

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Adds points until no interval needs one at this resolution. Each time that the points have
    /// doubled, and at the end, it checks that they are not following rounding noise.
    pub fn resolve(&mut self, resolution: Resolution) -> Result<(), Error> {
        let first_count = self.points().len();
        loop {
            let outcome = self.make_passes(resolution, FIRST_CHECK.max(2 * self.points().len()));
            let is_failing = outcome.is_err() || outcome == Ok(true) && self.check_odd().is_err();
            if self.finds_horizon(is_failing) {
                continue;
            }
            let outcome = match outcome {
                Ok(false) => match self.check_rounding(first_count) {
                    Ok(()) => continue,
                    refusal => refusal,
                },
                ended => ended.map(drop),
            };
            return self.work.hull.check_laws(self.ln_total).and(outcome);
        }
    }

    /// Makes passes until the survey is resolved, which gives true, or until there are `enough`
    /// points, which gives false.
    fn make_passes(&mut self, resolution: Resolution, enough: usize) -> Result<bool, Error> {
        let (mut wanted, mut is_renewed, mut is_probed) = (Batch::<usize>::new(), false, false);
        loop {
            let (last_total, overview) = (self.ln_total, self.weigh());
            if self.points().len() >= enough {
                return Ok(false);
            }
            let mut places = self.tail_places(resolution, &overview)?;
            if places.is_empty() {
                let is_climbing = overview.most_between > self.ln_total + CLIMBING;
                let least_between = match is_climbing {
                    false => f64::NEG_INFINITY,
                    true if self.passes_are_costly() => self.ln_total + CLIMBING,
                    true => overview.most_between - CLIMBING,
                };
                wanted.clear();
                wanted.extend((1..self.points().len()).filter(|&index| {
                    self.wants_split(index, resolution, overview.highest, least_between)
                }));
                if wanted.is_empty() && is_renewed {
                    return Ok(true);
                } else if wanted.is_empty() {
                    for point in self.work.hull.points.locals_mut() {
                        point.local.estimate.take_if(|estimate| estimate.looks_far);
                    }
                    is_renewed = true;
                    continue;
                }
                if wanted.len() >= NOISY_INTERVALS && !is_probed {
                    let spans = self.unsettled_among(&wanted);
                    if spans.len() >= NOISY_INTERVALS {
                        is_probed = true;
                        if self.learn_noise(&spans, false) {
                            continue;
                        }
                    }
                }
                let is_steady = self.ln_total < last_total + STEADY;
                if self.points().len() > COSTLY_PASS && wanted.iter().any(|&i| self.may_be_pole(i))
                {
                    wanted.retain(|index| self.may_be_pole(*index));
                } else if is_steady && self.is_worth_sweeping(wanted.len()) {
                    let enough = enough.min(self.work.max_points);
                    self.sweep(wanted[0], resolution, (overview.highest, least_between), enough);
                    is_renewed = false;
                    continue;
                }
                wanted.iter_mut().for_each(|index| *index = self.loosening(*index));
                wanted.sort_unstable();
                wanted.dedup();
                wanted.iter().for_each(|&index| {
                    self.push_splits(index, resolution, is_climbing, &mut places)
                });
            }
            self.add_within_cap(&places)?;
            is_renewed = false;
        }
    }

    /// As `resolve`, and then marks any poles. A pole that does not integrate may have used up the
    /// points, so its error comes first.
    pub fn resolve_with_poles(&mut self, resolution: Resolution) -> Result<(), Error> {
        let mut outcome = self.resolve(resolution);
        if self.mark_poles() {
            outcome = self.resolve(resolution);
        }
        match outcome {
            Ok(()) | Err(Error::Unresolved { .. }) => self.check_edges().and(outcome),
            other => other,
        }
    }

    /// Whether a pass costs more than the points that it could save, because it is a call of a
    /// vectorized target or it reads very many points.
    fn passes_are_costly(&self) -> bool {
        self.work.target.is_vectorized() || self.points().len() > COSTLY_PASS
    }

    /// Whether the interval before `index` is an edge beside an odd value, with much mass between
    /// its bounds. A pole there may outweigh everything else, and then splitting other intervals
    /// would be wasted.
    fn may_be_pole(&self, index: usize) -> bool {
        self.points()[index - 1..=index].iter().any(|point| point.local.is_odd)
            && self.estimate(index).between > self.ln_total + HEAVY_EDGE
    }

    /// Whether so few intervals are `wanted` that a pass would spend most of its time reading the
    /// others. A sweep evaluates one place at a time, which is costly for a vectorized target.
    fn is_worth_sweeping(&self, wanted: usize) -> bool {
        let (count, share) =
            (self.points().len(), SPARSE[usize::from(self.work.target.is_vectorized())]);
        count > COSTLY_PASS
            && wanted * share < count
            && count + MOST_PARTS as usize <= self.work.max_points
    }

    /// The interval to split in order to tighten the one before `index`: that one itself, or a
    /// neighbour whose chord makes it loose.
    pub(super) fn loosening(&self, index: usize) -> usize {
        let Estimate { mass, between, kind, .. } = self.estimate(index);
        let is_loose = between > mass + CLIMBING
            && !matches!(kind, IntervalKind::Edge | IntervalKind::Unbounded);
        if is_loose { interval_to_split(self.points(), index) } else { index }
    }

    fn unsettled_among(&self, wanted: &[usize]) -> Vec<Support> {
        let unsettled =
            wanted.iter().filter(|&&index| self.estimate(index).kind == IntervalKind::Unsettled);
        unsettled.map(|&index| self.points().interval_before(index)).collect()
    }

    /// Adds to `places` the new points for the interval before `index`. If its bounds are close, it
    /// is cut at once into as many equal parts as its mass needs, which saves passes. Otherwise it
    /// gets one point.
    pub(super) fn push_splits(
        &self,
        index: usize,
        resolution: Resolution,
        is_climbing: bool,
        places: &mut Batch<f64>,
    ) {
        let (points, Estimate { mass, between, .. }) = (self.points(), self.estimate(index));
        let (left, right) = (&points[index - 1], &points[index]);
        let excess = mass - self.ln_total - resolution.mass;
        if excess > 0.0 && !is_climbing && between < mass + CLOSE && (left.h - right.h).abs() < 1.0
        {
            // The parts at the high end hold more than the mean, so a sloping interval gets a few
            // more.
            let parts =
                (excess.exp() * (1.05 + 0.5 * (left.h - right.h).abs())).ceil().min(MOST_PARTS);
            let (step, before) = ((right.x - left.x) / parts, places.len());
            if has_room::<M::Grid>(left.x, left.x + 0.5 * step)
                && has_room::<M::Grid>(right.x - 0.5 * step, right.x)
            {
                places.extend(
                    (1..parts as u32).map(|part| M::Grid::snap(left.x + step * f64::from(part))),
                );
            }
            if places.len() > before {
                return;
            }
        }
        places.push(split::<M::Grid>(points, index));
    }

    /// Splits the heaviest intervals until there are `wanted` points, or no room for more.
    pub fn split_heaviest(&mut self, wanted: usize) {
        while self.points().len() < wanted {
            self.weigh();
            let count = self.points().len();
            let mut open: Vec<usize> = (1..count)
                .filter(|&i| {
                    !matches!(self.estimate(i).kind, IntervalKind::Full | IntervalKind::Empty)
                })
                .collect();
            if open.is_empty() {
                return;
            }
            open.sort_by_key(|&index| Reverse(OrderedFloat(self.estimate(index).mass)));
            open.truncate(count.div_ceil(4).min(wanted - count));
            open.sort_unstable();
            let places: Vec<f64> =
                open.iter().map(|&index| split::<M::Grid>(self.points(), index)).collect();
            self.add(&places);
        }
    }

    /// The next place in each tail that may still hold mass.
    fn tail_places(
        &mut self,
        resolution: Resolution,
        overview: &Overview,
    ) -> Result<Batch<f64>, Error> {
        let mut places = Batch::new();
        for side in Side::BOTH {
            let (estimate, points) =
                (side.pick(self.estimate(0), overview.last), &self.work.hull.points);
            if !matches!(estimate.kind, IntervalKind::Edge | IntervalKind::Unbounded) {
                continue;
            }
            let edge = Edge::new(points, points.outer(side), side);
            let is_open = is_open(edge.far, M::edge_line(points, &edge).rate);
            if edge.near.x * side.sign() >= FARTHEST {
                if is_open {
                    return Err(improper(edge.near.x, edge.near.h, NOT_FALLING));
                }
                continue;
            }
            // A heavy tail has more mass than its extended chord shows, so its mass per e counts
            // too.
            let per_e = edge.near.h + (edge.near.x - overview.highest).abs().ln();
            let mass =
                if edge.far.is_finite() { estimate.between } else { estimate.between.max(per_e) };
            if is_open
                || estimate.kind == IntervalKind::Unbounded
                || mass > self.ln_total + resolution.tail
            {
                let excess = mass - self.ln_total - resolution.tail;
                // Strides on the integers are capped, since the closure's integer arithmetic may
                // overflow, and panic, far beyond the mass.
                let longest = if M::Grid::CELL > 0.0 && !is_open {
                    stride_past_the_mass(points, &edge, overview.highest, excess)
                } else {
                    f64::INFINITY
                };
                let steps = &mut self.steps[side as usize];
                let (first, to_bound) = (places.len(), steps[1]);
                let mut x = step_into_tail::<M::Grid>(points, &edge, longest, steps);
                places.push(x);
                // The steps toward a bound do not depend on the values, so a vectorized target gets
                // them all in one call.
                if steps[1] > to_bound && self.work.target.is_vectorized() {
                    let least = edge.width() * (-excess).exp();
                    while (edge.far - x).abs() > least && has_room::<M::Grid>(x, edge.far) {
                        x = step_to_bound::<M::Grid>(x, edge.far, &mut steps[1]);
                        places.push(x);
                    }
                    places[first..].sort_unstable_by_key(|&x| OrderedFloat(x));
                }
            }
        }
        Ok(places)
    }
}
