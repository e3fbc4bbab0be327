//! Poles: places toward which the density rises without limit. Floats cannot come near enough to
//! one, so its mass is taken from a power law.

use ars_engine::seam::any_shape::{AtDistance, Floats, Grid, Side};

use super::noise::ROUNDED_X;
use super::{Edge, Notes, Survey, Surveyed, has_room, valued};

/// A power is measured between distances at least this many times apart, which averages out
/// rounding.
const BASELINE: f64 = 64.0;
/// Two measured powers that differ by less than this may be the same. So a rise with a power under
/// this is not a pole.
pub(super) const POWER_TOLERANCE: f64 = 0.02;
/// No power is measured more exactly than this.
const POWER_NOISE: f64 = 1e-9;

/// A density in proportion to distance^−power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerLaw {
    pub power: f64,
    /// How far the power may be off.
    pub error: f64,
    /// The log of the mass per e at the edge's near end, which is the density × the distance.
    pub ln_mass_per_e: f64,
}

impl Edge {
    /// The points behind the edge's near end, nearest first, as (distance from `centre`,
    /// log-density).
    fn behind(&self, points: &Notes, centre: f64) -> impl Iterator<Item = (f64, f64)> {
        let point = move |count| valued(points, self.side.opposite().step(self.index, count));
        (1..).map_while(point).map(move |point| ((point.x - centre).abs(), point.h))
    }

    /// The power law by which the density rises toward the far end, if there is a pole there.
    pub fn pole(&self, points: &Notes) -> Option<PowerLaw> {
        self.rise_toward(points, self.pole_place(points)?)
    }

    /// Where a pole at the far end would be. A closure may be infinite for a whole stretch around a
    /// pole. The pole is then taken to be in the middle of that stretch, or at the bound if the
    /// stretch reaches one.
    pub fn pole_place(&self, points: &Notes) -> Option<f64> {
        let beyond = |count: usize| points.get(self.side.step(self.index, count));
        let odd = (1..).map_while(beyond).take_while(|point| point.local.is_odd).count();
        match beyond(odd + 1) {
            None if points.end(self.side).is_finite() => Some(points.end(self.side)),
            _ => Some(self.far.midpoint(beyond(odd.max(1))?.x)),
        }
    }

    fn rise_toward(&self, points: &Notes, centre: f64) -> Option<PowerLaw> {
        let mut behind = self.behind(points, centre);
        let mut farther = |from: (f64, f64)| {
            let to = behind.find(|to| to.0 >= BASELINE * from.0)?;
            Some((to, power_between(from, to)))
        };
        let near = ((self.near.x - centre).abs(), self.near.h);
        let (mut anchor, local) = farther(near)?;
        let (mut outer, mut power) = farther(anchor)?;
        if !(local > POWER_TOLERANCE && power < 2.0 * local && local < 2.0 * power) {
            return None;
        }
        // The power is measured again over ever farther baselines. The true pole may lie between
        // two floats, and that error shrinks with each baseline, until the rest of the density
        // starts to bend the law. So the search goes on while the power changes by less than last
        // time, or by less than the error in the pole's place could explain.
        let mut change = (power - local).abs();
        let mut error = 2.0 * change;
        while error > POWER_NOISE
            && let Some((to, next)) = farther(outer)
            && (next - power).abs() < change.max(near.0 / anchor.0).min(POWER_TOLERANCE)
        {
            change = (next - power).abs();
            (anchor, outer, power, error) = (outer, to, next, error / BASELINE + 2.0 * change);
        }
        let ln_mass_per_e = anchor.1 + anchor.0.ln() + (1.0 - power) * (near.0 / anchor.0).ln();
        Some(PowerLaw { power, error: error.clamp(POWER_NOISE, POWER_TOLERANCE), ln_mass_per_e })
    }

    /// The power law by which the density falls in this tail, with distance measured from `centre`.
    pub fn tail(&self, points: &Notes, centre: f64) -> PowerLaw {
        let near = ((self.near.x - centre).abs(), self.near.h);
        let inner = self.behind(points, centre).find(|inner| inner.0 * BASELINE <= near.0);
        let power = inner.map_or(0.0, |inner| power_between(inner, near));
        PowerLaw { power, error: 0.0, ln_mass_per_e: near.1 + near.0.ln() }
    }

    /// The log of a flat density that has the right mass across an edge too narrow for another
    /// point.
    pub fn last_height(&self, points: &Notes) -> f64 {
        match self.pole(points) {
            Some(PowerLaw { power, error, ln_mass_per_e }) if power + error <= 1.0 => {
                ln_mass_per_e - (1.0 - power).ln() - self.width().ln()
            }
            _ => self.near.h,
        }
    }
}

/// The p of the law distance^−p through two (distance, log-density) pairs.
fn power_between(a: (f64, f64), b: (f64, f64)) -> f64 {
    -AtDistance::new(a.0, a.1).power_to(AtDistance::new(b.0, b.1))
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// A pole between two floats shows as a finite peak, which is a few floats wide if the closure
    /// rounds x. This marks the points on such a peak as odd, as they would be if the closure were
    /// infinite there. Returns whether there were any.
    pub(super) fn mark_poles(&mut self) -> bool {
        let (mut first, mut is_marked) = (0, false);
        while M::Grid::CELL == 0.0 && first < self.points().len() {
            let points = self.points();
            let level = points[first..].iter().take_while(|point| point.h == points[first].h);
            let last = first + level.count() - 1;
            if is_pole(points, [first, last]) {
                for point in &mut self.work.hull.points.locals_mut()[first..=last] {
                    (point.h, point.local.is_odd, point.local.is_pole) =
                        (f64::NEG_INFINITY, true, true);
                }
                is_marked = true;
            }
            first = last + 1;
        }
        if is_marked {
            self.forget_estimates();
        }
        is_marked
    }
}

/// Whether the points from the first of these indices to the second, which have equal values, are
/// the top of a pole.
fn is_pole(points: &Notes, ends: [usize; 2]) -> bool {
    let end = |side: Side| ends[side as usize];
    let is_cliff = |side: Side| {
        let top = &points[end(side)];
        !has_room::<Floats>(top.x, points.next_place(end(side), side))
            && points.get(side.step(end(side), 1)).is_none_or(|next| next.h < top.h)
    };
    let [low, high] = ends.map(|index| points[index].x);
    let foot = |side: Side| valued(points, side.step(end(side), 1));
    let rises = |side: Side| {
        let edge = Edge::new(points, side.step(end(side), 1), side.opposite());
        edge.rise_toward(points, low.midpoint(high)).is_some()
    };
    Side::BOTH.into_iter().all(is_cliff)
        // A wider top is a step of the target's own. A single float beside an edge is handled as
        // part of that edge.
        && high - low <= ROUNDED_X * low.abs()
        && (low < high || Side::BOTH.into_iter().all(|side| foot(side).is_some()))
        && Side::BOTH.into_iter().any(|side| foot(side).is_some() && rises(side))
}
