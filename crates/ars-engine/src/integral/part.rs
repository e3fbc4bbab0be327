//! Stretches of the target on which the CDF and its inverse each have a formula.

use std::panic::RefUnwindSafe;

use envelope::{clamped, higher};

use super::inverse::Inverse;
use super::series::Series;
use super::{NEGLIGIBLE, tolerance};
use crate::bounds::Grid;
use crate::density::Side;

/// The error in probability allowed in one part's inverse. It does not add up from part to part.
const ERROR: f64 = 1e-11;

/// A target's parts, from left to right. There may be gaps between them.
#[doc(hidden)]
pub trait Parts: Send + Sync + RefUnwindSafe {
    /// How many parts end at or before `x`.
    fn count_through(&self, x: f64) -> usize;

    fn ends(&self, index: usize) -> [f64; 2];

    /// The share of a part's mass that is on this side of `x`, which is strictly between its ends.
    fn share(&self, index: usize, x: f64, side: Side) -> f64;

    /// The place with this `share` of a part's mass on this side, moved if need be to the nearest
    /// place that could be a draw. It is monotone in the share.
    fn place(&self, index: usize, share: f64, side: Side) -> f64;
}

/// The parts that have been fitted to a closure.
pub(super) struct Fitted {
    pub parts: Vec<Part>,
    /// The least and the greatest float inside the support.
    pub inside: [f64; 2],
}

impl Parts for Fitted {
    fn count_through(&self, x: f64) -> usize {
        self.parts.partition_point(|part| part.to <= x)
    }

    fn ends(&self, index: usize) -> [f64; 2] {
        [self.parts[index].from, self.parts[index].to]
    }

    fn share(&self, index: usize, x: f64, side: Side) -> f64 {
        self.parts[index].share(x, side)
    }

    fn place(&self, index: usize, share: f64, side: Side) -> f64 {
        clamped(self.parts[index].place(share, side), self.inside[0], self.inside[1])
    }
}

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
    /// The CDF within the part, as a series, and its inverse.
    Curve(Box<(Series, Inverse)>),
    /// A longer part, with its `outer` side cut off. `lost` is the share of its mass that was
    /// there.
    Shortened {
        whole: Box<Part>,
        outer: Side,
        lost: f64,
    },
}

impl Part {
    /// A part whose density is straight, from its logs at the two `ends`.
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

    /// This part, less what is on the `outer` side of `x`, which is strictly between its ends.
    pub fn shortened(self, x: f64, outer: Side) -> Self {
        let ((from, to), lost) = (outer.pick((x, self.to), (self.from, x)), self.share(x, outer));
        let mass = self.mass * (1.0 - lost);
        Self { from, to, mass, form: Form::Shortened { whole: Box::new(self), outer, lost } }
    }

    pub fn share(&self, x: f64, side: Side) -> f64 {
        let Self { from, to, .. } = *self;
        let across = side.pick(x - from, to - x) / (to - from);
        match self.form {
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
            Form::Shortened { ref whole, outer, lost } => {
                (whole.share(x, side) - if side == outer { lost } else { 0.0 }) / (1.0 - lost)
            }
        }
    }

    /// The place with this `share` of the mass on this side. Each step of each formula is monotone
    /// in the share, so that rounding cannot put two places out of order.
    #[inline]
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
            Form::Shortened { ref whole, outer, lost } => {
                whole.place(share * (1.0 - lost) + if side == outer { lost } else { 0.0 }, side)
            }
        };
        clamped(x, from, to)
    }
}

/// Adds the parts that cover `from..to`. `unit` is the mass there would be if the `density` were 1
/// all the way across. The span is halved until a short polynomial inverts the CDF on each part,
/// which needs no evaluation.
pub(super) fn push_parts<G: Grid>(
    parts: &mut Vec<Part>,
    (from, to): (f64, f64),
    density: &Series,
    unit: f64,
) {
    let (cdf, mean) = density.integral();
    let (mass, middle) = (unit * mean, G::snap(from.midpoint(to)));
    if !(mass > NEGLIGIBLE && mass.is_finite() && from < middle && middle < to) {
        parts.push(Part { from, to, mass, form: Form::Flat });
    } else if let Some(inverse) = Inverse::of(&cdf, (tolerance(ERROR, mass) / mass).max(ERROR)) {
        parts.push(Part { from, to, mass, form: Form::Curve(Box::new((cdf, inverse))) });
    } else {
        let cut = (middle - from) / (to - from);
        push_parts::<G>(parts, (from, middle), &density.between(0.0, cut), unit * cut);
        push_parts::<G>(parts, (middle, to), &density.between(cut, 1.0), unit * (1.0 - cut));
    }
}

/// Rounds a share to a multiple of 2⁻⁴⁶. Over such a step a polynomial rises by more than its own
/// rounding, so quantiles stay monotone.
#[inline(always)]
fn coarse(share: f64) -> f64 {
    (share + 64.0) - 64.0
}

/// The share of an interval's width that holds this `share` of its mass, if the density is linear
/// from `near` to `far`. Those two must add up to about 1.
///
/// It is the root of a quadratic, in a form that has no branch, and never falls as the share rises.
#[inline(always)]
#[doc(hidden)]
pub fn across_straight(share: f64, near: f64, far: f64) -> f64 {
    let root = share.sqrt();
    let ratio = higher(near / root, 0.0);
    root * (near + far) / (ratio + higher(ratio * ratio + (far - near) * (far + near), 0.0).sqrt())
}
