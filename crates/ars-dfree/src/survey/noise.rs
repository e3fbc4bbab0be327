//! Telling rounding noise from fine detail. At a kink or a bend, the values on the two sides meet as
//! the places do. Noise keeps them apart however close the places are.

use ars_engine::seam::{HIDDEN_NOISE, Stake, Support};

use super::{Notes, Survey, Surveyed, has_room, inside, valued};

/// The noise is the median of this many measurements, so that a few true jumps do not count.
const PROBES: usize = 5;
/// Each halves an interval this often, which leaves next to nothing of a smooth change.
const HALVINGS: usize = 28;
/// Less noise than this unsettles nothing, and may be what is left of such a change.
const LEAST_NOISE: f64 = 1e-7;
/// A closure that shifts x may round it by this share, which is some thousands of floats.
pub(super) const ROUNDED_X: f64 = 1e-12;

/// How far that rounding can move a value in the interval before `index`. Beside a pole it is far
/// more than the noise elsewhere.
#[inline]
pub(crate) fn rounding_in(points: &Notes, index: usize) -> f64 {
    let ends = valued(points, index.wrapping_sub(1)).zip(valued(points, index));
    // A steep fall is no guide to the slope in the rest of the interval.
    ends.map_or(0.0, |(a, b)| (b.h - a.h).abs().min(1.0) * (ROUNDED_X * a.x.abs() / (b.x - a.x)))
}

impl<M: Surveyed> Survey<'_, '_, M> {
    /// Measures the noise in some of these intervals, and widens the bounds if it is more than they
    /// allow for, but is tolerable. Says whether it did.
    pub fn learn_noise(&mut self, spans: &[Support]) -> bool {
        let probed = spans.iter().step_by(spans.len().div_ceil(PROBES).max(1));
        let mut jumps: Vec<f64> = probed.map(|&span| self.jump_within(span)).collect();
        jumps.sort_unstable_by(f64::total_cmp);
        let jump = jumps.get(jumps.len() / 2).copied().unwrap_or(0.0);
        let is_noise = (LEAST_NOISE..=2.0 * HIDDEN_NOISE).contains(&jump);
        // A measurement is seldom the largest that there is.
        let is_learned =
            is_noise && jump > self.points().noise(0.0) && self.work.hull.allow_noise(2.0 * jump);
        if is_learned {
            self.forget_claims();
        }
        is_learned
    }

    /// The change in the log-density that remains as `span` is halved toward its larger change, beyond
    /// what the slope explains. It is ∞ if that leads out of the mass, where any noise is allowed.
    fn jump_within(&mut self, mut span: Support) -> f64 {
        let mut value = |x: f64| self.work.target.evaluate(x).map_or(f64::NAN, |value| value.0);
        let [mut low, mut high] = [span.low, span.high].map(&mut value);
        let (slope, ln_width) = ((high - low) / span.width(), span.width().ln());
        for _ in 0..HALVINGS {
            if !has_room::<M::Grid>(span.low, span.high) {
                break;
            }
            let x = inside::<M::Grid>(span.low.midpoint(span.high), span);
            match value(x) {
                h if (h - low).abs() > (high - h).abs() => (span.high, high) = (x, h),
                h => (span.low, low) = (x, h),
            }
        }
        let has_mass = Stake::matters(low.min(high) + ln_width - self.ln_total);
        let jump = (high - low - slope * span.width()).abs();
        if has_mass && jump.is_finite() { jump } else { f64::INFINITY }
    }
}
