//! Adding points in passes, wherever an interval's claim is too large a share of the mass.

use ars_engine::Error;
use ars_engine::seam::{
    FARTHEST, Grid, HIDDEN_NOISE, NOT_FALLING, Point, Side, higher, improper, is_open, unresolved,
};

use super::claim::{Claim, Kind};
use super::split::{culprit, split, step_into_tail};
use super::{Batch, Edge, Note, Survey, Surveyed, has_room};

/// While one interval's bounds hold e to the this times the mass seen, only such intervals are split.
const CLIMBING: f64 = 3.0;
/// The weights are measured afresh when the heaviest interval has moved this far from their reference.
const DRIFT: f64 = 25.0;
/// Bounds are close if they hold less than e to the this of the interval's mass between them.
const CLOSE: f64 = -2.5;
/// One pass cuts an interval into at most this many parts, since the total may still be far off.
const MOST_PARTS: f64 = 32.0;
/// A run of this many integers or fewer is evaluated in full if it has mass, as it may zigzag.
const SHORT_RUN: f64 = 4.0;
/// The way to an invalid value is followed to this depth, a little past where it stops mattering.
const ODD_EDGE: f64 = -23.0;
/// A lone point is explored down to this share of its distance from the highest point.
const LONE_DETAIL: f64 = 1.0 / 16.0;
/// A run of at most this many integers, within this many points of a gap, is evaluated in full.
const FILLED_RUN: (f64, usize) = (256.0, 16);
/// This many small, unsettled bends at once are noise, not features.
const NOISY_INTERVALS: usize = 64;
/// At the cap on points, this log of a share of the mass may be left unresolved: about 1e−7.
const TOLERATED: f64 = -16.0;

/// How fine a survey is. Each is the log of the share of the mass that one interval may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resolution {
    pub mass: f64,
    /// Between its bounds.
    pub doubt: f64,
    /// Between its bounds, near an inflection.
    pub inflected: f64,
    /// Between its bounds, if its bends have not settled.
    pub unsettled: f64,
    /// On the way to a zero.
    pub edge: f64,
    /// For each factor of e, beyond the outer point.
    pub tail: f64,
}

/// What a pass needs to know of the whole.
struct Overview {
    highest: f64,
    most_doubt: f64,
    last: Claim,
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Adds points until no interval claims one at this resolution.
    pub fn resolve(&mut self, resolution: Resolution) -> Result<(), Error> {
        let (mut wanted, mut is_renewed) = (Batch::<usize>::new(), false);
        loop {
            let overview = self.weigh();
            let mut places = self.tail_places(resolution, &overview)?;
            if places.is_empty() {
                let is_climbing = overview.most_doubt > self.ln_total + CLIMBING;
                let least_doubt =
                    if is_climbing { overview.most_doubt - CLIMBING } else { f64::NEG_INFINITY };
                wanted.clear();
                wanted.extend((1..self.points().len()).filter(|&index| {
                    self.wants_split(index, resolution, overview.highest, least_doubt)
                }));
                if wanted.is_empty() && is_renewed {
                    return Ok(());
                } else if wanted.is_empty() {
                    for point in self.work.hull.points.locals_mut() {
                        point.local.claim.take_if(|claim| claim.looks_far);
                    }
                    is_renewed = true;
                    continue;
                }
                if self.learn_noise(&wanted) {
                    continue;
                }
                for index in &mut wanted {
                    let Claim { mass, doubt, kind, .. } = self.claim(*index);
                    if doubt > mass + CLIMBING && !matches!(kind, Kind::Edge | Kind::Unbounded) {
                        *index = culprit(self.points(), *index);
                    }
                }
                wanted.sort_unstable();
                wanted.dedup();
                wanted.iter().for_each(|&index| {
                    self.push_splits(index, resolution, is_climbing, &mut places)
                });
                if !self.has_room_for(places.len()) {
                    return self.give_up(&wanted);
                }
            }
            self.check_room(&places)?;
            self.add(&places);
            is_renewed = false;
        }
    }

    /// An interval whose bounds are close is cut at once into as many equal parts as its mass needs,
    /// which saves passes. Any other gets one point.
    fn push_splits(
        &self,
        index: usize,
        resolution: Resolution,
        is_climbing: bool,
        places: &mut Batch<f64>,
    ) {
        let (points, Claim { mass, doubt, .. }) = (self.points(), self.claim(index));
        let (left, right) = (&points[index - 1], &points[index]);
        let excess = mass - self.ln_total - resolution.mass;
        if excess > 0.0 && !is_climbing && doubt < mass + CLOSE && (left.h - right.h).abs() < 1.0 {
            // The parts at the high end hold more than the mean.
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
                .filter(|&i| !matches!(self.claim(i).kind, Kind::Full | Kind::Empty))
                .collect();
            if open.is_empty() {
                return;
            }
            open.sort_by(|&a, &b| self.claim(b).mass.total_cmp(&self.claim(a).mass));
            open.truncate(count.div_ceil(4).min(wanted - count));
            open.sort_unstable();
            let places: Vec<f64> =
                open.iter().map(|&index| split::<M::Grid>(self.points(), index)).collect();
            self.add(&places);
        }
    }

    /// How many intervals with mass that this resolution follows are near an inflection.
    pub fn inflected_intervals(&self, resolution: Resolution) -> usize {
        let claims = (1..self.points().len()).map(|index| self.claim(index));
        claims
            .filter(|c| c.kind == Kind::Inflected && c.mass > self.ln_total + resolution.inflected)
            .count()
    }

    fn has_room_for(&self, count: usize) -> bool {
        self.points().len() + count <= self.work.max_points
    }

    pub(super) fn check_room(&self, places: &[f64]) -> Result<(), Error> {
        if self.has_room_for(places.len()) {
            Ok(())
        } else {
            Err(unresolved(places[0], self.points().len()))
        }
    }

    /// The claim of the interval before the point at `index`, as of the last pass.
    #[inline]
    pub(super) fn claim(&self, index: usize) -> Claim {
        let known = self.points().get(index).and_then(|point| point.local.claim);
        known.unwrap_or_else(|| Claim::before::<M>(self.points(), index))
    }

    /// Brings the claims and the total up to date.
    fn weigh(&mut self) -> Overview {
        let (points, cell) = (&mut self.work.hull.points, M::Grid::CELL.ln());
        let last = Claim::before::<M>(points, points.len());
        let weight = |claim: Claim, h: f64, reference: f64| {
            let share = |mass: f64| {
                if mass > reference - 2.0 * DRIFT { (mass - reference).exp() } else { 0.0 }
            };
            share(claim.mass) + if M::Grid::CELL > 0.0 { share(h + cell) } else { 0.0 }
        };
        let (mut highest, mut top, mut most_doubt, mut total) =
            (points[0].bare(), last.mass, f64::NEG_INFINITY, 0.0);
        for index in 0..points.len() {
            let Point { x, h, mut local } = points[index];
            let claim = local.claim.unwrap_or_else(|| {
                let claim = Claim::before::<M>(points, index);
                (local.claim, local.weight) = (Some(claim), weight(claim, h, self.reference));
                points.locals_mut()[index].local = local;
                claim
            });
            (top, total) = (higher(claim.mass, top), total + local.weight);
            if h > highest.h {
                highest = Point { x, h, local: () };
            }
            if index > 0 {
                most_doubt = higher(claim.doubt, most_doubt);
            }
        }
        top = top.max(highest.h + cell);
        if !((top - self.reference).abs() < DRIFT) {
            (self.reference, total) = (top, 0.0);
            for Point { h, local, .. } in points.locals_mut() {
                local.weight = local.claim.map_or(0.0, |claim| weight(claim, *h, top));
                total += local.weight;
            }
        }
        self.ln_total =
            self.reference + (total + weight(last, f64::NEG_INFINITY, self.reference)).ln();
        Overview { highest: highest.x, most_doubt, last }
    }

    /// The next place in each tail that may still hold mass.
    fn tail_places(
        &mut self,
        resolution: Resolution,
        overview: &Overview,
    ) -> Result<Batch<f64>, Error> {
        let mut places = Batch::new();
        for side in Side::BOTH {
            let (claim, points) = (side.pick(self.claim(0), overview.last), &self.work.hull.points);
            if !matches!(claim.kind, Kind::Edge | Kind::Unbounded) {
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
            // A heavy tail has more mass than its extension shows.
            let per_e = edge.near.h + (edge.near.x - overview.highest).abs().ln();
            let mass = if edge.far.is_finite() { claim.doubt } else { claim.doubt.max(per_e) };
            if is_open || claim.kind == Kind::Unbounded || mass > self.ln_total + resolution.tail {
                places.push(step_into_tail::<M::Grid>(
                    points,
                    &edge,
                    &mut self.steps[side as usize],
                ));
            }
        }
        Ok(places)
    }

    #[inline]
    fn wants_split(
        &self,
        index: usize,
        resolution: Resolution,
        highest: f64,
        least_doubt: f64,
    ) -> bool {
        let (Claim { mass, doubt, kind, .. }, total) = (self.claim(index), self.ln_total);
        let (left, right) = (&self.points()[index - 1], &self.points()[index]);
        let limit = match kind {
            Kind::Full => return false,
            _ if M::Grid::CELL > 0.0 && self.is_near_a_gap(index, resolution) => return true,
            Kind::Empty => return false,
            _ if right.x - left.x <= SHORT_RUN * M::Grid::CELL
                && mass > total + resolution.edge =>
            {
                return true;
            }
            Kind::Unbounded if right.x - left.x > LONE_DETAIL * (left.x - highest).abs() => {
                return true;
            }
            Kind::Plain => resolution.doubt,
            Kind::Inflected => resolution.inflected,
            Kind::Unsettled => resolution.unsettled,
            _ if left.local.is_odd || right.local.is_odd => ODD_EDGE,
            Kind::Edge | Kind::Unbounded => resolution.edge,
        };
        doubt >= least_doubt && (doubt > total + limit || mass > total + resolution.mass)
    }

    /// Whether this is a short run of integers near the mass, with a zero between masses close by.
    /// Masses on every second or third integer show in no other way.
    fn is_near_a_gap(&self, index: usize, resolution: Resolution) -> bool {
        let points = self.points();
        let near =
            &points[index.saturating_sub(FILLED_RUN.1)..points.len().min(index + FILLED_RUN.1)];
        let has_mass = |point: &Point<Note>| point.h > self.ln_total + resolution.edge;
        points.interval_before(index).width() <= FILLED_RUN.0
            && (near.iter().position(has_mass).zip(near.iter().rposition(has_mass))).is_some_and(
                |(first, last)| near[first..last].iter().any(|point| point.h == f64::NEG_INFINITY),
            )
    }

    /// Widens the bounds if many of the `wanted` intervals are unsettled by tiny bends.
    fn learn_noise(&mut self, wanted: &[usize]) -> bool {
        if wanted.len() < NOISY_INTERVALS {
            return false;
        }
        let unsettled = wanted
            .iter()
            .map(|&index| self.claim(index))
            .filter(|claim| claim.kind == Kind::Unsettled);
        let mut gaps: Vec<f64> = unsettled
            .map(|c| (c.doubt - c.mass).exp())
            .filter(|&gap| gap < 8.0 * HIDDEN_NOISE)
            .collect();
        if gaps.len() < NOISY_INTERVALS {
            return false;
        }
        let middle = gaps.len() / 2;
        let gap = *gaps.select_nth_unstable_by(middle, f64::total_cmp).1;
        self.allow_noise((2.0 * self.points().noise(0.0) + gap).min(2.0 * HIDDEN_NOISE))
    }

    /// At the cap on points: an error, unless the `wanted` intervals hold next to nothing.
    fn give_up(&self, wanted: &[usize]) -> Result<(), Error> {
        let at_risk = |index: usize| {
            let Claim { mass, doubt, kind, .. } = self.claim(index);
            (if kind == Kind::Unsettled { doubt } else { mass.max(doubt) } - self.ln_total).exp()
        };
        let worst = wanted.iter().copied().max_by(|&a, &b| at_risk(a).total_cmp(&at_risk(b)));
        match worst
            .filter(|_| !(wanted.iter().map(|&index| at_risk(index)).sum::<f64>().ln() < TOLERATED))
        {
            Some(index) => Err(unresolved(self.points()[index].x, self.points().len())),
            None => Ok(()),
        }
    }
}
