//! Adding points in passes, wherever an interval's claim is too large a share of the mass.

use ars_engine::Error;
use ars_engine::seam::{FARTHEST, Grid, NOT_FALLING, Side, Support, improper, is_open};

use super::claim::{Claim, Kind};
use super::split::{interval_to_split, split, step_into_tail, step_to_bound, stride_past_the_mass};
use super::weigh::Overview;
use super::{Batch, Edge, Resolution, Survey, Surveyed, has_room};

/// While one interval's bounds hold e to the this times the mass seen, only such intervals are
/// split.
const CLIMBING: f64 = 3.0;
/// Bounds are close if they hold less than e to the this of the interval's mass between them.
const CLOSE: f64 = -2.5;
/// One pass cuts an interval into at most this many parts, since the total may still be far off.
const MOST_PARTS: f64 = 32.0;
/// This many unsettled intervals at once may be noise, not features.
const NOISY_INTERVALS: usize = 64;

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Adds points until no interval claims one at this resolution.
    pub fn resolve(&mut self, resolution: Resolution) -> Result<(), Error> {
        let (mut wanted, mut is_renewed) = (Batch::<usize>::new(), false);
        let mut points_at_probe = 0;
        loop {
            let overview = self.weigh();
            let mut places = self.tail_places(resolution, &overview)?;
            if places.is_empty() {
                let is_climbing = overview.most_doubt > self.ln_total + CLIMBING;
                let least_doubt = match is_climbing {
                    false => f64::NEG_INFINITY,
                    // Calls are then dearer than points.
                    true if self.work.target.is_vectorized() => self.ln_total + CLIMBING,
                    true => overview.most_doubt - CLIMBING,
                };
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
                if wanted.len() >= NOISY_INTERVALS && self.points().len() > 2 * points_at_probe {
                    let spans = self.unsettled_among(&wanted);
                    if spans.len() >= NOISY_INTERVALS {
                        points_at_probe = self.points().len();
                        if self.learn_noise(&spans) {
                            continue;
                        }
                    }
                }
                for index in &mut wanted {
                    let Claim { mass, doubt, kind, .. } = self.claim(*index);
                    if doubt > mass + CLIMBING && !matches!(kind, Kind::Edge | Kind::Unbounded) {
                        *index = interval_to_split(self.points(), *index);
                    }
                }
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

    /// The same, and then deals with any poles. One that does not integrate may have used up the
    /// points, so it is named first.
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

    fn unsettled_among(&self, wanted: &[usize]) -> Vec<Support> {
        let unsettled = wanted.iter().filter(|&&index| self.claim(index).kind == Kind::Unsettled);
        unsettled.map(|&index| self.points().interval_before(index)).collect()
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
                let excess = mass - self.ln_total - resolution.tail;
                // A formula for integers may be noise far beyond where its mass ends.
                let longest = if M::Grid::CELL > 0.0 && !is_open {
                    stride_past_the_mass(points, &edge, overview.highest, excess)
                } else {
                    f64::INFINITY
                };
                let steps = &mut self.steps[side as usize];
                let (first, to_bound) = (places.len(), steps[1]);
                let mut x = step_into_tail::<M::Grid>(points, &edge, longest, steps);
                places.push(x);
                // The steps to a bound do not depend on the values, so one array can take them all.
                if steps[1] > to_bound && self.work.target.is_vectorized() {
                    let least = edge.width() * (-excess).exp();
                    while (edge.far - x).abs() > least && has_room::<M::Grid>(x, edge.far) {
                        x = step_to_bound::<M::Grid>(x, edge.far, &mut steps[1]);
                        places.push(x);
                    }
                    places[first..].sort_unstable_by(f64::total_cmp);
                }
            }
        }
        Ok(places)
    }
}
