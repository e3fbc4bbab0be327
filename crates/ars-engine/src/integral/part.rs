//! A stretch of the target on which the CDF and its inverse each have a formula.

use envelope::{clamped, higher};

use super::inverse::Inverse;
use super::series::Series;
use crate::density::Side;

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub from: f64,
    pub to: f64,
    pub mass: f64,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Flat,
    /// The densities at the two ends, whose mean is 1.
    Straight([f64; 2]),
    /// The mass on the `outer` side of a place is in proportion to its distance from `origin` to
    /// this `exponent`: positive on the way to a bound or a pole, and negative in a tail.
    Power {
        origin: f64,
        exponent: f64,
        outer: Side,
    },
    /// The share of the mass on the left of a place, and its inverse.
    Curve(Box<(Series, Inverse)>),
}

impl Part {
    /// From the logs of the density at its ends.
    pub fn straight(from: f64, to: f64, ends: [f64; 2]) -> Self {
        let (top, ln_width) = (higher(ends[0], ends[1]), (to - from).ln());
        if ends[0] == ends[1] {
            return Self { from, to, mass: (top + ln_width).exp(), form: Form::Flat };
        }
        let heights = ends.map(|h| (h - top).exp());
        let mean = heights[0].midpoint(heights[1]);
        let form = Form::Straight(heights.map(|height| height / mean));
        Self { from, to, mass: mean * (top + ln_width).exp(), form }
    }

    /// The share of its mass on this side of `x`.
    pub fn share(&self, x: f64, side: Side) -> f64 {
        let Self { from, to, .. } = *self;
        if x <= from || x >= to {
            return f64::from((x <= from) == (side == Side::Right));
        }
        let across = side.pick(x - from, to - x) / (to - from);
        let share = match self.form {
            Form::Flat => across,
            Form::Straight([left, right]) => {
                let (near, far) = side.pick((left, right), (right, left));
                across * (near + 0.5 * (far - near) * across)
            }
            Form::Power { origin, exponent, outer } => {
                let outward = ((x - origin) / (outer.pick(to, from) - origin)).powf(exponent);
                if side == outer { outward } else { 1.0 - outward }
            }
            Form::Curve(ref curve) => {
                let below = curve.0.at(coarse(side.pick(across, 1.0 - across)));
                side.pick(below, 1.0 - below)
            }
        };
        clamped(share, 0.0, 1.0)
    }

    /// The place with this `share` of its mass on this side. Each step of each formula moves one way
    /// as the share rises, so that rounding cannot put two places out of order.
    #[inline(always)]
    pub fn place(&self, share: f64, side: Side) -> f64 {
        let Self { from, to, .. } = *self;
        let along = |across: f64| side.pick(from, to) - side.sign() * across * (to - from);
        let x = match self.form {
            Form::Curve(ref curve) => {
                from + (to - from) * curve.1.at(coarse(side.pick(share, 1.0 - share)))
            }
            Form::Flat => along(share),
            Form::Straight([left, right]) => {
                along(across_straight(share, side.pick(left, right), side.pick(right, left)))
            }
            Form::Power { origin, exponent, outer } => {
                let outward = if side == outer { share } else { 1.0 - share };
                origin + (outer.pick(to, from) - origin) * outward.powf(1.0 / exponent)
            }
        };
        clamped(x, from, to)
    }
}

/// A share rounded to steps of 2⁻⁴⁶, over which a polynomial rises by more than its own rounding.
#[inline(always)]
fn coarse(share: f64) -> f64 {
    (share + 64.0) - 64.0
}

/// The root of a quadratic, in a form that does not cancel.
#[inline]
fn across_straight(share: f64, near: f64, far: f64) -> f64 {
    let change = 2.0 * (far - near);
    if change < 0.0 {
        2.0 * share / (near + higher(near * near + change * share, 0.0).sqrt())
    } else if share > 0.0 {
        let ratio = near / share;
        2.0 / (ratio + (ratio * ratio + change / share).sqrt())
    } else {
        0.0
    }
}
