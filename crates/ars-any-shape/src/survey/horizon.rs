//! When a survey looks for a horizon.

use ars_engine::seam::any_shape::{Side, Stake};

use super::passes::FIRST_CHECK;
use super::{Survey, Surveyed};

/// A *valley* is where the log of the mass per e has fallen this far below its highest value on the
/// way from home.
const VALLEY: f64 = 7.0;
/// With this many points, a walk to the horizon adds little to the cost.
pub(super) const MANY_POINTS: usize = 4_096;

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Looks for a horizon before any mass that rises again beyond a valley, since rounding noise
    /// looks like that. A survey that `is_failing`, or has very many points, also looks as far as
    /// its outermost points. Returns whether it has found one.
    pub(super) fn finds_horizon(&mut self, is_failing: bool) -> bool {
        let rises = Side::BOTH.map(|side| self.last_rise(side));
        // If the formula has also overflowed, its noise may be nearer to home than a walk's first
        // place, so the walk begins sooner.
        for &x in rises.iter().flatten().filter(|_| !self.odd.is_empty()) {
            self.work.hull.horizon_from(&[]).set_out_before(x);
        }
        if self.look_toward(rises) {
            return true;
        }
        let ends = self.outermost().map(|end| end.map(|point| point.x));
        self.points().len() >= if is_failing { FIRST_CHECK } else { MANY_POINTS }
            && self.look_toward(ends)
    }

    /// The last place on this side where mass that matters is rising, if that is beyond a valley.
    fn last_rise(&mut self, side: Side) -> Option<f64> {
        let horizon = *self.work.hull.horizon_from(&[]);
        let points = self.points();
        let first = points.index_of(side.pick(horizon.home().next_up(), horizon.home()));
        let first = side.pick(first.wrapping_sub(1), first);
        let (mut top, mut last) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        let (mut has_fallen, mut rise) = (false, None);
        for point in (0..).map_while(|count| points.get(side.step(first, count))) {
            let mass = horizon.ln_mass_per_e(point.x, point.h);
            if has_fallen && mass > last && Stake::matters(mass - top) {
                rise = Some(point.x);
            }
            (top, last) = (top.max(mass), mass);
            has_fallen |= mass < top - VALLEY;
        }
        rise
    }

    /// Walks to each goal, and returns whether that has found a horizon. What was seen beyond the
    /// horizon is then dropped.
    pub(crate) fn look_toward(&mut self, goals: [Option<f64>; 2]) -> bool {
        let found = goals.into_iter().flatten().filter(|&x| self.work.look_for_horizon(x)).count();
        if found == 0 {
            return false;
        }
        self.odd.retain(|odd| self.work.target.by_law(odd.0).is_none());
        (self.steps, self.reference) = ([[0; 2]; 2], f64::NAN);
        self.forget_estimates();
        // If a start or a window lies wholly beyond the horizon, no point is left. The goals are
        // then added, with their values from the law.
        if self.outermost()[0].is_none() {
            let beyond = |&x: &f64| self.work.target.by_law(x).is_some();
            let mut places: Vec<f64> = goals.into_iter().flatten().filter(beyond).collect();
            self.keep_new(&mut places);
            self.add(&places);
        }
        true
    }
}
