//! Choosing the next point: by parabola where one fits, else by the envelope, else by bisection.

use super::bisect::Bisector;
use super::gap::{Far, Gap};
use crate::Error;
use crate::bounds::{Grid, Hull};
use crate::concave::Guide;
use crate::concave::odd_values::record;
use crate::density::{FARTHEST, Side, Support};
use crate::error::{NOT_FALLING, improper};
use crate::place::Workspace;

/// A parabola that no third slope has confirmed may make a step at most this many times longer or
/// shorter than the default.
const CAUTION: f64 = 64.0;
/// A confirmed parabola may make a step outward of up to this many strides.
const LONGEST_LEAP: f64 = 1e6;
/// A step that crosses under 1 ÷ this of its gap has made little progress.
const CREEP: f64 = 8.0;
/// The most odd values in one search. That is enough for bisection to step back across all the
/// floats.
const MAX_ODD: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Search {
    /// How many odd values were set aside before this search. Those do not limit where it may go.
    earlier_odd: usize,
    bisector: Bisector,
    /// Steps taken outward on each side.
    outward: [i32; 2],
    /// How far the last zero on each side has moved the end of the support.
    edge_moves: [Option<f64>; 2],
    parabola: Backoff,
    envelope: Backoff,
}

/// Counts the failures of one rule for choosing a place, which is skipped for more steps after
/// each.
#[derive(Debug, Default)]
struct Backoff {
    failures: u32,
    steps_to_skip: u32,
}

impl Backoff {
    fn fail(&mut self) {
        self.failures += 1;
        self.steps_to_skip = self.failures * (self.failures - 1);
    }

    /// Whether to try the rule at this step.
    fn allows(&mut self) -> bool {
        let is_due = self.steps_to_skip == 0;
        self.steps_to_skip = self.steps_to_skip.saturating_sub(1);
        is_due
    }
}

impl Search {
    pub fn new<M: Guide>(work: &Workspace<'_, M>) -> Self {
        Self { earlier_odd: work.odd.len(), ..Self::default() }
    }

    /// How far the search may go: to the nearest odd value beyond the points on each side.
    fn limits<M: Guide>(&self, work: &Workspace<'_, M>) -> Support {
        let points = &work.hull.points;
        let mut limits = points.support;
        for odd in &work.odd[self.earlier_odd..] {
            if odd.x < points[0].x {
                limits.low = limits.low.max(odd.x);
            } else if odd.x > points[points.len() - 1].x {
                limits.high = limits.high.min(odd.x);
            }
        }
        limits
    }

    /// Adds one point, and returns whether another could follow.
    pub fn step<M: Guide>(&mut self, work: &mut Workspace<'_, M>) -> Result<bool, Error> {
        let hull = &*work.hull;
        let (gap, median) = Gap::loosest(hull, self.limits(work));
        let stride = (gap.far != Far::Point)
            .then(|| hull.points.stride(gap.near.x, self.outward[gap.side as usize]));
        let guess = self.parabola.allows().then(|| by_parabola(hull, &gap, stride)).flatten();
        let chosen = self.choose(hull, &gap, stride, guess, median).clamp(-FARTHEST, FARTHEST);
        let chosen = if (chosen - gap.near.x).abs() < M::Grid::CELL {
            gap.at(M::Grid::CELL)
        } else {
            chosen
        };
        let is_inside = |x: &f64| gap.contains(*x) && hull.points.declared.contains(*x);
        let Some(x) = [chosen, gap.middle(), gap.at(M::Grid::CELL)]
            .into_iter()
            .map(M::Grid::snap)
            .find(is_inside)
        else {
            if gap.far_x.is_infinite() {
                return Err(improper(gap.near.x, gap.near.h, NOT_FALLING));
            }
            return Ok(false);
        };
        let promised =
            (Some(x) == median.map(M::Grid::snap)).then(|| hull.envelope().ln_density(x));

        let h = record(work, x);
        work.hull.fit();
        // After an invalid value between two points the search stops, since it would choose the
        // same place again.
        let is_blocked = h == f64::NEG_INFINITY && gap.far == Far::Point;
        let may_go_on = !is_blocked && work.odd.len() - self.earlier_odd < MAX_ODD;
        if h == f64::NEG_INFINITY {
            self.edge_moves[gap.side as usize] = Some((gap.far_x - x).abs());
        }
        if let Some(promised) = promised {
            let kept_promise = h + 1.0 >= gap.near.h.midpoint(promised);
            let cut_gap = h < gap.near.h && gap.distance_to(x) < 0.6 * gap.width();
            if !(kept_promise || cut_gap) {
                self.envelope.fail();
            }
        }
        // On a wall or beside a kink, parabolas move uphill in steps that never grow, so that
        // counts as a failure.
        if Some(x) == guess.map(M::Grid::snap)
            && h > gap.near.h
            && gap.distance_to(x) * CREEP < gap.width()
        {
            self.parabola.fail();
        }
        Ok(may_go_on)
    }

    fn choose<M: Guide>(
        &mut self,
        hull: &Hull<M>,
        gap: &Gap,
        stride: Option<f64>,
        guess: Option<f64>,
        median: Option<f64>,
    ) -> f64 {
        let median = median.filter(|&x| gap.contains(x));
        let x = match stride {
            Some(stride) if 4.0 * stride < gap.width() => {
                self.outward[gap.side as usize] += 1;
                guess.unwrap_or(gap.at(stride))
            }
            _ => guess
                .or_else(|| self.by_envelope(gap, median))
                .unwrap_or_else(|| self.by_bisection(hull, gap)),
        };
        // Where the envelope falls from the near end, the mass cannot be farther than its median.
        let is_falling = |x: f64| hull.envelope().ln_density(x) < gap.near.h;
        median.filter(|&m| is_falling(m) && gap.distance_to(m) < gap.distance_to(x)).unwrap_or(x)
    }

    /// The median of the envelope's heaviest piece. This finds a kink, or a mode at a bound, at
    /// once.
    fn by_envelope(&mut self, gap: &Gap, median: Option<f64>) -> Option<f64> {
        if !self.envelope.allows() {
            return None;
        }
        // A median that is very near a low point or a zero shows only that there is a wall
        // somewhere before that, so it is not used.
        let is_clear = |x: &f64| (gap.far_x - x).abs() * CREEP > gap.width();
        median.filter(|x| gap.far == Far::Bound || is_clear(x))
    }

    fn by_bisection<M: Guide>(&mut self, hull: &Hull<M>, gap: &Gap) -> f64 {
        let width_beside = |index: usize, side: Side| {
            let has_point = hull.points.get(side.step(index, 1)).is_some();
            has_point.then(|| hull.points.reach(index, side))
        };
        let behind = width_beside(gap.index, gap.side.opposite());
        let beyond = match gap.far {
            Far::Point => width_beside(gap.side.step(gap.index, 1), gap.side),
            Far::Edge => self.edge_moves[gap.side as usize],
            Far::Bound => None,
        };
        self.bisector.split(gap, behind.unwrap_or(f64::INFINITY), beyond.unwrap_or(f64::INFINITY))
    }
}

/// The place beyond a local parabola's mode where it has fallen by 1; or the mode itself, if that
/// place is outside the gap.
fn by_parabola<M: Guide>(hull: &Hull<M>, gap: &Gap, stride: Option<f64>) -> Option<f64> {
    let slopes = M::slopes(&hull.points, gap.index, gap.side);
    let (parabola, is_confirmed) = (slopes.parabola()?, slopes.is_confirmed());
    if is_confirmed == Some(false) {
        return None;
    }
    let to_mode = gap.distance_to(parabola.mode);
    let fall_by_one = parabola.fall_by_one(to_mode);
    let mut distance = to_mode.max(0.0) + fall_by_one;
    if distance > gap.width() - 0.5 * fall_by_one {
        distance = Some(to_mode).filter(|&d| d > 0.25 * parabola.sd)?;
    }
    let scale = stride.unwrap_or(f64::INFINITY).min(gap.width());
    if is_confirmed.is_none() {
        distance = distance.max(scale / CAUTION).min(scale * CAUTION);
    }
    Some(gap.at(distance.min(scale * LONGEST_LEAP))).filter(|&x| gap.contains(x))
}
