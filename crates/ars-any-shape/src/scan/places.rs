//! Where a scan looks. The widest step between these places is the narrowest feature that the
//! manual promises to see, so exactness rests on the constants here.

use ars_engine::seam::any_shape::{FARTHEST, Grid, Side, Support};

use crate::survey::{Notes, Spread, Survey, Surveyed};

/// On an open side, even steps go out until this share of the mass is left.
const FAR_SHARE: f64 = 1e-9;
/// In a heavy tail they stop sooner: at the first number times the distance where the second share
/// is left.
const HEAVY_TAIL: (f64, f64) = (4.0, 1e-3);
/// Steps that grow with the distance are short for this many of the target's widths.
const NEAR_WIDTHS: f64 = 1e3;
/// Long steps go on to this many widths, which in a first scan puts them under a tenth apart.
const FAR_WIDTHS: f64 = 1e13;
/// On the integers, long steps stop at this distance, since `k * k` would soon overflow, and panic.
const FAR_INTEGERS: f64 = 1e9;
/// The way to a bound is followed until this share of it is left.
const NEAREST_TO_BOUND: f64 = 1e-40;
/// Every integer near the mass is evaluated if there are at most the first number for each of the
/// scan's places, and at most the second more than those.
const EVERY_INTEGER: (f64, f64) = (25.0, 1e5);

/// `count` places between two distances from `anchor`, in the direction of `sign`.
struct Run {
    anchor: f64,
    sign: f64,
    distances: [f64; 2],
    count: f64,
    /// Whether the steps grow with the distance, or are even.
    is_geometric: bool,
}

/// All the places of one scan.
pub(super) struct Plan {
    runs: Vec<Run>,
    /// How many places to spread over the survey's own intervals.
    among_points: usize,
}

impl Plan {
    /// Half of the places are evenly spaced, an eighth follow the points, and the rest go outward.
    /// A bounded support takes half for itself first.
    pub fn new<M: Surveyed>(survey: &Survey<'_, '_, M>, count: usize) -> Self {
        let (points, is_integer) = (survey.points(), M::Grid::CELL > 0.0);
        let (support, whole) = (points.support, count as f64);
        let mut plan = Self { runs: Vec::new(), among_points: 0 };
        let most_integers = (EVERY_INTEGER.0 * whole).min(whole + EVERY_INTEGER.1);
        if count == 0 {
            return plan;
        } else if is_integer && support.width() <= most_integers {
            plan.every_integer(support);
            return plan;
        }
        let count = if support.width().is_finite() { 0.5 * whole } else { whole };
        plan.evenly(support, whole - count);
        plan.among_points = (points.len() / 2).max((count / 8.0) as usize);

        let Spread { centre, width } = survey.spread();
        let [far_left, left, right, far_right] =
            survey.quantiles([FAR_SHARE, HEAVY_TAIL.1, 1.0 - HEAVY_TAIL.1, 1.0 - FAR_SHARE]);
        let (left, right) = (HEAVY_TAIL.0 * (centre - left), HEAVY_TAIL.0 * (right - centre));
        let reach = [left.min(centre - far_left), right.min(far_right - centre)];
        let around = |reach: [f64; 2]| Support {
            low: support.low.max(centre - reach[0]).max(-FARTHEST),
            high: support.high.min(centre + reach[1]).min(FARTHEST),
        };
        let bulk = around(reach.map(|reach| reach.max(width)));
        if is_integer {
            // With no more places than were asked for, a small target gets this many integers.
            let fits = bulk.width() <= most_integers;
            let least = if fits { 0.75 * whole } else { whole / 8.0 };
            let low = (centre - 0.5 * least).min(support.high - least).max(support.low);
            let near = Support { low, high: low + least };
            let both = Support { low: low.min(bulk.low), high: near.high.max(bulk.high) };
            plan.every_integer(if fits { both } else { near });
        }
        plan.evenly(bulk, count / 2.0);

        let width = width.max(bulk.width() / NEAR_WIDTHS);
        let far = if is_integer { FAR_INTEGERS } else { FAR_WIDTHS * width };
        for side in Side::BOTH {
            let (bound, sign) = (points.end(side), side.sign());
            let to_bound = (bound - centre).abs();
            let [width, near, far] =
                [width, NEAR_WIDTHS * width, far].map(|reach| reach.min(to_bound).min(FARTHEST));
            plan.geometrically(centre, sign, [width, near], count / 8.0);
            plan.geometrically(centre, sign, [near, far], count / 16.0);
            let last_step = M::Grid::CELL.max(bound.abs() * f64::EPSILON);
            let nearest = last_step.max(NEAREST_TO_BOUND * to_bound);
            plan.geometrically(bound, -sign, [nearest, to_bound], count / 16.0);
            if is_integer && bound.is_finite() {
                plan.every_integer(Support { low: bound - 1.0, high: bound + 1.0 });
            }
        }
        plan
    }

    fn evenly(&mut self, span: Support, count: f64) {
        let distances = [0.0, span.width()];
        self.runs.push(Run { anchor: span.low, sign: 1.0, distances, count, is_geometric: false });
    }

    fn every_integer(&mut self, span: Support) {
        let span = Support { low: span.low.floor(), high: span.high.floor() + 1.0 };
        self.evenly(span, span.width());
    }

    fn geometrically(&mut self, anchor: f64, sign: f64, distances: [f64; 2], count: f64) {
        self.runs.push(Run { anchor, sign, distances, count, is_geometric: true });
    }

    /// The `hints`, and one of every `parts` places, in order. Each place is `shift` of the way across
    /// its step.
    pub fn places<G: Grid>(
        &self,
        points: &Notes,
        hints: Vec<f64>,
        part: usize,
        parts: usize,
        shift: f64,
    ) -> Vec<f64> {
        let mut places = hints;
        let ranks = |count: usize| (part..count).step_by(parts).map(|rank| rank as f64 + shift);
        for run in self.runs.iter().filter(|run| run.distances[0] < run.distances[1]) {
            let ([from, to], count) = (run.distances, run.count.ceil());
            if run.is_geometric {
                let ln_step = (to / from).ln() / count;
                let ratio = (ln_step * parts as f64).exp();
                let mut offset = run.sign * from * (ln_step * (part as f64 + shift)).exp();
                places.extend(ranks(count as usize).map(|_| {
                    let x = run.anchor + offset;
                    offset *= ratio;
                    x
                }));
            } else {
                places.extend(ranks(count as usize).map(|rank| run.anchor + to / count * rank));
            }
        }
        let per_rank = (points.len() - 1) as f64 / self.among_points as f64;
        places.extend(ranks(self.among_points).filter_map(|rank| {
            let index = (rank * per_rank) as usize;
            let (left, right) = (points[index].x, points.get(index + 1)?.x);
            Some(left + (right - left) * (rank * per_rank - index as f64))
        }));
        places.iter_mut().for_each(|x| *x = G::snap(*x));
        places.retain(|&x| points.declared.can_start_at(x));
        // The stable sort merges the runs, which are in order already. There is no NaN, and
        // `OrderedFloat`'s tests for one would add about 7% to a set-up.
        places.sort_by(f64::total_cmp);
        places.dedup();
        places
    }
}
