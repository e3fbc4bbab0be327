//! The transform that takes a variable's bounds away: the log of its distance from one bound, or
//! the logit between two.

use crate::density::Support;

/// Below this size, a change needs `ln_1p` or `exp_m1` to keep its digits. They are slower than
/// `ln` and `exp`.
pub(super) const SMALL: f64 = 1e-3;

/// The unbounded scale for a support. Only differences on it, *offsets*, are ever worked out, so a
/// value keeps its digits however far away its bounds are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Unbound {
    /// The variable itself.
    Straight,
    /// The `sign` is 1 for a lower bound, and −1 for an upper.
    Log {
        bound: f64,
        sign: f64,
    },
    Logit {
        low: f64,
        high: f64,
    },
}

impl Unbound {
    pub fn new(support: Support) -> Self {
        let Support { low, high } = support.within_reach();
        match (low.is_finite(), high.is_finite()) {
            (false, false) => Self::Straight,
            (true, false) => Self::Log { bound: low, sign: 1.0 },
            (false, true) => Self::Log { bound: high, sign: -1.0 },
            (true, true) => Self::Logit { low, high },
        }
    }

    /// The values that this scale covers.
    pub fn support(self) -> Support {
        match self {
            Self::Straight => Support::WHOLE_LINE,
            Self::Log { bound, sign: 1.0 } => Support::new(bound..),
            Self::Log { bound, .. } => Support::new(..bound),
            Self::Logit { low, high } => Support { low, high },
        }
    }

    /// How far `to` is from `from`.
    #[inline(always)]
    pub fn offset(self, from: f64, to: f64) -> f64 {
        match self {
            Self::Straight => to - from,
            Self::Log { bound, sign } => sign * ln_growth(bound, from, to),
            Self::Logit { low, high } => ln_growth(low, from, to) - ln_growth(high, from, to),
        }
    }

    /// The value that is `offset` from `from`. It may round to a bound, or overflow.
    #[inline(always)]
    pub fn shift(self, from: f64, offset: f64) -> f64 {
        match self {
            Self::Straight => from + offset,
            Self::Log { bound, sign } if offset.abs() < SMALL => {
                from + (from - bound) * (sign * offset).exp_m1()
            }
            Self::Log { bound, sign } => bound + (from - bound) * (sign * offset).exp(),
            Self::Logit { low, high } if offset > 0.0 => shift_toward(high, low, from, offset),
            Self::Logit { low, high } => shift_toward(low, high, from, -offset),
        }
    }

    /// The Jacobian at `x`: the derivative of x with respect to its offset.
    #[inline]
    pub fn rate(self, x: f64) -> f64 {
        match self {
            Self::Straight => 1.0,
            Self::Log { bound, sign } => sign * (x - bound),
            Self::Logit { low, high } => logit_rate(x - low, high - x),
        }
    }

    /// ln(`rate(to)` ÷ `rate(from)`), where `to` is `offset` from `from`.
    #[inline(always)]
    pub(super) fn ln_stretch(self, from: f64, to: f64, offset: f64) -> f64 {
        match self {
            Self::Straight => 0.0,
            Self::Log { sign, .. } => sign * offset,
            Self::Logit { .. } => ln_ratio(self.rate(to), self.rate(from)),
        }
    }

    /// The value that lies relative to these bounds as `x` does to the `earlier` ones; `None`
    /// unless both have bounds on the same sides.
    pub(super) fn carry(self, x: f64, earlier: Self) -> Option<f64> {
        match (self, earlier) {
            (Self::Log { bound, sign }, Self::Log { bound: old, sign: old_sign }) => {
                (sign == old_sign).then_some(x + (bound - old))
            }
            (Self::Logit { low, high }, Self::Logit { low: old_low, high: old_high }) => {
                Some(low + (x - old_low) * ((high - low) / (old_high - old_low)))
            }
            _ => None,
        }
    }
}

/// The log of the factor by which the distance to a `bound` grows, from `from` to `to`.
#[inline]
fn ln_growth(bound: f64, from: f64, to: f64) -> f64 {
    let (before, gain) = (from - bound, to - from);
    if gain.abs() < SMALL * before.abs() {
        (gain / before).ln_1p()
    } else {
        ln_ratio((to - bound).abs(), before.abs())
    }
}

#[inline]
fn ln_ratio(above: f64, below: f64) -> f64 {
    let ratio = above / below;
    if ratio.is_normal() { ratio.ln() } else { above.ln() - below.ln() }
}

/// The value whose logit is a `distance` from that of `from`, toward the bound `ahead`.
fn shift_toward(ahead: f64, behind: f64, from: f64, distance: f64) -> f64 {
    let room = ahead - from;
    // `odds` is the part of that room which is crossed ÷ the part which is left.
    let growth = distance.exp_m1();
    let odds = growth / (1.0 + room / (from - behind));
    if odds < 1.0 {
        // `growth` × `rate` equals `room` × `odds`, and keeps its digits where `odds` would
        // underflow.
        let rate = logit_rate(room.abs(), (from - behind).abs()).copysign(room);
        from + growth * rate / (1.0 + odds)
    } else {
        ahead - room / (1.0 + odds)
    }
}

/// The rate at which a value moves with its logit, from its distances to the two bounds.
fn logit_rate(one: f64, other: f64) -> f64 {
    let (near, far) = (one.min(other), one.max(other));
    near / (1.0 + near / far)
}

#[cfg(test)]
mod tests {
    use super::Unbound;

    #[test]
    fn a_shift_on_the_logit_scale_undoes_an_offset_at_any_size() {
        let unbound = Unbound::Logit { low: 0.0, high: 1e299 };
        for (from, to) in [(1e-299, 1e-290), (1e-200, 1.0), (5e298, 1e250), (1e298, 9e298)] {
            for (from, to) in [(from, to), (to, from)] {
                let reached = unbound.shift(from, unbound.offset(from, to));
                assert!((reached / to - 1.0).abs() < 1e-12, "{from:e} to {to:e}: {reached:e}");
            }
        }
    }
}
