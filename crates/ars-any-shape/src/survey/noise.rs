//! Telling rounding noise from fine detail. At a kink or a bend, the difference between two values
//! shrinks to nothing as their places close in. With noise it stays as large, however close the
//! places are.

use ars_engine::Error;
use ars_engine::seam::any_shape::{Grid, HIDDEN_NOISE, Stake, Support, measure_jump, unresolved};
use ordered_float::OrderedFloat;

use super::horizon::MANY_POINTS;
use super::passes::COSTLY_PASS;
use super::{Notes, Survey, Surveyed, valued};

/// The noise is the median of this many measurements, so that a few true jumps do not count.
const PROBES: usize = 5;
/// Each measurement halves an interval this often, which leaves next to nothing of a smooth change.
const HALVINGS: usize = 28;
/// Less noise than this is ignored. It cannot change which way the target seems to curve, and may
/// be what is left of a smooth change.
const LEAST_NOISE: f64 = 1e-7;
/// For a log-density beyond ± this, an `f32` that is 16 units off in its last place is off by
/// 0.002, which is more than is tolerated.
const COARSE_F32: f64 = 1_024.0;
/// Across fewer integers than this, uneven masses are no sign of noise.
const FEWEST_INTEGERS: f64 = 64.0;
/// A survey takes more than this many points to resolve one jump.
const POINTS_PER_JUMP: f64 = 16.0;
/// A closure that adds a constant to x may round it by this share of itself, which is some
/// thousands of floats.
pub(super) const ROUNDED_X: f64 = 1e-12;

pub(crate) const NOISY_MASS: &str = "its formula has rounding noise there, where the mass is; use \
    a stable formula, in 64-bit floats, and centre any large terms that cancel; if those jumps are \
    the target's own, give it as a table, or raise `max_points`";

/// How far the closure's rounding of x can move a value in the interval before `index`. Beside a
/// pole it is far more than the noise elsewhere.
#[inline]
pub(crate) fn rounding_in(points: &Notes, index: usize) -> f64 {
    let ends = valued(points, index.wrapping_sub(1)).zip(valued(points, index));
    // The change is capped at 1, since a steep fall across the interval says little of the slope
    // within it.
    ends.map_or(0.0, |(a, b)| (b.h - a.h).abs().min(1.0) * (ROUNDED_X * a.x.abs() / (b.x - a.x)))
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Refuses a target whose rounding noise no number of points would resolve. The survey had
    /// `first_count` points when `resolve` began.
    pub(super) fn check_rounding(&mut self, first_count: usize) -> Result<(), Error> {
        let count = self.points().len();
        if count >= first_count + COSTLY_PASS && self.points().is_swamped() {
            Err(self.work.hull.stalled(self.work.target.count))
        } else if count >= MANY_POINTS && (self.is_coarse_f32() || self.jumps_throughout()) {
            Err(unresolved(self.spread().centre, count, NOISY_MASS))
        } else {
            Ok(())
        }
    }

    /// Whether every value that matters is an exact `f32`, and is so large that a long sum in `f32`
    /// would have more noise than is tolerated.
    pub(crate) fn is_coarse_f32(&self) -> bool {
        let (points, peak) = (self.points(), self.points().peak());
        let mut high = points.iter().filter(|point| Stake::matters(point.h - peak));
        peak.abs() > COARSE_F32 && high.all(|point| f64::from(point.h as f32) == point.h)
    }

    /// Whether there are jumps too large to tolerate beside all three quartiles, and so close
    /// together that the cap on points could not resolve them.
    fn jumps_throughout(&mut self) -> bool {
        let quartiles = self.quantiles([0.25, 0.5, 0.75]);
        let width = (quartiles[2] - quartiles[0]) * POINTS_PER_JUMP / self.work.max_points as f64;
        let mut starts = quartiles.into_iter().flat_map(|x| [x - width, x]);
        width >= FEWEST_INTEGERS * M::Grid::CELL
            && starts
                .all(|low| self.jump_in(Support { low, high: low + width }).1 > 2.0 * HIDDEN_NOISE)
    }

    /// The log-density at the start of the span, and the largest jump in it.
    fn jump_in(&mut self, span: Support) -> (f64, f64) {
        let (support, target) = (self.work.hull.points.declared, &mut self.work.target);
        let mut h = |x: f64| if support.contains(x) { target.value_at(x) } else { f64::NAN };
        measure_jump(&mut h, span, M::Grid::CELL)
    }

    /// Measures the noise in a few of these `spans`. If it is tolerable, and is more than the
    /// bounds allow for, they are widened. Returns whether they were. `is_violated` says that the
    /// target has been outside the bounds in those spans.
    pub fn learn_noise(&mut self, spans: &[Support], is_violated: bool) -> bool {
        let probed = spans.iter().step_by(spans.len().div_ceil(PROBES).max(1));
        let mut jumps = self.jumps_within(probed.copied().collect());
        jumps.sort_unstable_by_key(|&x| OrderedFloat(x));
        let jump = jumps.get(jumps.len() / 2).copied().unwrap_or(0.0);
        let is_noise = (LEAST_NOISE..=2.0 * HIDDEN_NOISE).contains(&jump);
        // A measurement seldom meets the largest noise, so twice as much is allowed. After a
        // violation the old allowance is known to be too small, so it is at least doubled.
        let allowed = self.points().noise(0.0);
        let noise = if is_violated { jump.max(allowed).min(2.0 * HIDDEN_NOISE) } else { jump };
        let is_learned = is_noise
            && noise >= allowed.min(2.0 * HIDDEN_NOISE)
            && self.work.hull.allow_noise(2.0 * noise);
        if is_learned {
            self.forget_estimates();
        }
        is_learned
    }

    /// The noise in each span. The span is halved repeatedly toward its larger change, and the
    /// change that remains, beyond what the slope explains, is the noise. It is ∞ if the halving
    /// leads out of the mass, where noise does not matter. Each halving evaluates all the spans in
    /// one call.
    fn jumps_within(&mut self, spans: Vec<Support>) -> Vec<f64> {
        let mut ends_at = |place: &dyn Fn(&Support) -> f64, spans: &[Support]| {
            let mut places: Vec<f64> = spans.iter().map(place).collect();
            places.dedup();
            let values = self.log_densities(&places);
            let at = |x: f64| (x, values[places.partition_point(|&other| other < x)]);
            spans.iter().map(|span| at(place(span))).collect::<Vec<_>>()
        };
        let first = [ends_at(&|span| span.low, &spans), ends_at(&|span| span.high, &spans)];
        let [mut lows, mut highs] = first.clone();
        for _ in 0..HALVINGS {
            let spans: Vec<_> =
                lows.iter().zip(&highs).map(|(a, b)| Support { low: a.0, high: b.0 }).collect();
            let middles = ends_at(&|span| M::Grid::snap(span.low.midpoint(span.high)), &spans);
            for ((low, high), middle) in lows.iter_mut().zip(&mut highs).zip(middles) {
                let is_left = (middle.1 - low.1).abs() > (high.1 - middle.1).abs();
                *(if is_left { high } else { low }) = middle;
            }
        }
        let jump = |(index, span): (usize, &Support)| {
            let (low, high) = (lows[index], highs[index]);
            let slope = (first[1][index].1 - first[0][index].1) / span.width();
            let jump = (high.1 - low.1 - slope * (high.0 - low.0)).abs();
            let has_mass = Stake::matters(low.1.min(high.1) + span.width().ln() - self.ln_total);
            if has_mass && jump.is_finite() { jump } else { f64::INFINITY }
        };
        spans.iter().enumerate().map(jump).collect()
    }
}
