//! Which intervals a survey of a given fineness has yet to split.

use super::estimate::{Estimate, IntervalKind};
use super::{Survey, Surveyed};

/// An edge beside an invalid value is split until under exp(`ODD_EDGE`) of the mass is between its
/// bounds. That is a little less than matters.
const ODD_EDGE: f64 = -23.0;
/// An interval with no chord to extend is split until its width is under this share of its distance
/// from the highest point.
const LONE_DETAIL: f64 = 1.0 / 16.0;

/// How fine a survey is. Each field is a limit for one interval, as the log of a share of the whole
/// mass. An interval that exceeds a limit is split.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resolution {
    pub mass: f64,
    /// The mass between an interval's bounds.
    pub between: f64,
    /// The mass between the bounds, near an inflection.
    pub inflected: f64,
    /// The mass between the bounds, where only one or two points curve the opposite way to their
    /// neighbours.
    pub unsettled: f64,
    /// The mass under the upper bound on an edge that leads to a zero.
    pub edge: f64,
    /// A tail's mass per e, at the outer point.
    pub tail: f64,
}

impl Resolution {
    /// The resolution that is this `share` of the way to another.
    pub fn toward(self, other: Self, share: f64) -> Self {
        let mix = |field: fn(Self) -> f64| (1.0 - share) * field(self) + share * field(other);
        Self {
            mass: mix(|each| each.mass),
            between: mix(|each| each.between),
            inflected: mix(|each| each.inflected),
            unsettled: mix(|each| each.unsettled),
            edge: mix(|each| each.edge),
            tail: mix(|each| each.tail),
        }
    }
}

impl<M: Surveyed> Survey<'_, '_, M> {
    #[inline]
    pub(super) fn wants_split(
        &self,
        index: usize,
        resolution: Resolution,
        highest: f64,
        least_between: f64,
    ) -> bool {
        let (Estimate { mass, between, kind, .. }, total) = (self.estimate(index), self.ln_total);
        let (left, right) = (&self.points()[index - 1], &self.points()[index]);
        let limit = match kind {
            IntervalKind::Full | IntervalKind::Empty => return false,
            IntervalKind::Unbounded
                if right.x - left.x > LONE_DETAIL * (left.x - highest).abs() =>
            {
                return true;
            }
            IntervalKind::Plain => resolution.between,
            IntervalKind::Inflected => resolution.inflected,
            IntervalKind::Unsettled => resolution.unsettled,
            _ if left.local.is_odd || right.local.is_odd => ODD_EDGE,
            IntervalKind::Edge | IntervalKind::Unbounded => resolution.edge,
        };
        between >= least_between && (between > total + limit || mass > total + resolution.mass)
    }
}
