//! Where a scan looks. The widest step between these places is the narrowest feature that the
//! manual promises to see, so exactness rests on the constants here.

use ars_engine::seam::any_shape::{FARTHEST, Grid, Side, Support};

use crate::survey::{Notes, Spread, Survey, Surveyed};

/// Toward a side with no bound, evenly spaced places go out until this share of the mass is left.
const FAR_SHARE: f64 = 1e-9;
/// In a heavy tail the even places stop sooner: at this many times the distance from the median to
/// the `HEAVY_TAIL_SHARE` quantile.
const HEAVY_TAIL_REACH: f64 = 4.0;
/// The quantile from which `HEAVY_TAIL_REACH` is measured.
const HEAVY_TAIL_SHARE: f64 = 1e-3;
/// Beyond the even steps, steps grow with the distance. They grow slowly out to this many of the
/// target's widths.
const NEAR_WIDTHS: f64 = 1e3;
/// Steps that grow faster go on to this many widths. In a first scan, each is then under a tenth
/// farther out than the last.
const FAR_WIDTHS: f64 = 1e13;
/// On the integers the steps stop at this distance, since `k * k` in the closure would soon
/// overflow, and panic.
const FAR_INTEGERS: f64 = 1e9;
/// Places approach a bound until they are this share of its distance from the median.
const NEAREST_TO_BOUND: f64 = 1e-40;
/// Every integer near the mass is evaluated, if there are at most this many for each of the scan's
/// places.
const INTEGERS_PER_PLACE: f64 = 25.0;
/// The integers near the mass are not all evaluated if they outnumber the scan's places by more
/// than this.
const EXTRA_INTEGERS: f64 = 1e5;

/// `count` places between two distances from `anchor`, in the direction of `sign`.
struct Run {
    anchor: f64,
    sign: f64,
    distances: [f64; 2],
    count: f64,
    /// Whether the places are spaced geometrically, and not evenly.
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
        let most_integers = (INTEGERS_PER_PLACE * whole).min(whole + EXTRA_INTEGERS);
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
        let [far_left, left, right, far_right] = survey.quantiles([
            FAR_SHARE,
            HEAVY_TAIL_SHARE,
            1.0 - HEAVY_TAIL_SHARE,
            1.0 - FAR_SHARE,
        ]);
        let (left, right) =
            (HEAVY_TAIL_REACH * (centre - left), HEAVY_TAIL_REACH * (right - centre));
        let reach = [left.min(centre - far_left), right.min(far_right - centre)];
        let around = |reach: [f64; 2]| Support {
            low: support.low.max(centre - reach[0]).max(-FARTHEST),
            high: support.high.min(centre + reach[1]).min(FARTHEST),
        };
        let bulk = around(reach.map(|reach| reach.max(width)));
        if is_integer {
            // `least` integers around the median are evaluated even if the mass is narrower. That
            // stays within the places that were asked for.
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

    /// The places of one `part` of the scan, in order: the `hints`, and one in every `parts` of the
    /// plan's places. Each is moved by `shift` of its step.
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
