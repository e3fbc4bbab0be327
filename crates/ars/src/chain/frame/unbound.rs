//! The scale on which an interval has no bounds: the log of the distance to one, or the logit.

use ars_engine::seam::Support;

/// Only differences on this scale are ever worked out, so a value keeps its digits however far away
/// its bounds are. On the whole line they are plain differences.
#[derive(Clone, Copy, PartialEq)]
pub struct Unbound(pub Support);

impl Unbound {
    pub const NONE: Self = Self(Support::WHOLE_LINE);

    /// The distances from `x` down and up to the bounds.
    fn room(self, x: f64) -> [f64; 2] {
        [x - self.0.low, self.0.high - x]
    }

    /// How far `to` is from `from`.
    pub fn offset(self, from: f64, to: f64) -> f64 {
        if self == Self::NONE {
            return to - from;
        }
        let ln_ratio = |before: f64, after: f64, gain: f64| {
            if gain.abs() < 0.5 * before {
                (gain / before).ln_1p()
            } else {
                after.ln() - before.ln()
            }
        };
        let (before, after) = (self.room(from), self.room(to));
        ln_ratio(before[0], after[0], to - from) - ln_ratio(before[1], after[1], from - to)
    }

    /// The value that is `offset` from `from`. It may round to a bound, or overflow.
    pub fn shift(self, from: f64, offset: f64) -> f64 {
        if self == Self::NONE {
            return from + offset;
        }
        let ([below, above], sign) = (self.room(from), 1f64.copysign(offset));
        let (behind, ahead, bound) =
            if sign > 0.0 { (below, above, self.0.high) } else { (above, below, self.0.low) };
        if ahead.is_infinite() {
            return from + sign * behind * offset.abs().exp_m1();
        }
        // The part of the room ahead that is crossed, against the part that is left.
        let odds = offset.abs().exp_m1() / (1.0 + ahead / behind);
        if odds < 1.0 {
            from + sign * ahead * (odds / (1.0 + odds))
        } else {
            bound - sign * ahead / (1.0 + odds)
        }
    }

    /// The rate at which `x` moves with its offset.
    pub fn rate(self, x: f64) -> f64 {
        let [below, above] = self.room(x);
        let (near, far) = (below.min(above), below.max(above));
        if self == Self::NONE { 1.0 } else { near / (1.0 + near / far) }
    }
}
