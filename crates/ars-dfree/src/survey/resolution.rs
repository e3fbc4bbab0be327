//! Which intervals a survey of a given fineness has yet to split.

use super::claim::{Claim, Kind};
use super::{Survey, Surveyed};

/// The way to an invalid value is followed to this depth, a little past where it stops mattering.
const ODD_EDGE: f64 = -23.0;
/// A lone point is explored down to this share of its distance from the highest point.
const LONE_DETAIL: f64 = 1.0 / 16.0;

/// How fine a survey is. Each is the log of the share of the mass that one interval may have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resolution {
    pub mass: f64,
    /// Between its bounds.
    pub doubt: f64,
    /// Between its bounds, near an inflection.
    pub inflected: f64,
    /// Between its bounds, if its bends have not settled.
    pub unsettled: f64,
    /// On the way to a zero.
    pub edge: f64,
    /// For each factor of e, beyond the outer point.
    pub tail: f64,
}

impl Resolution {
    /// The one that is this `share` of the way to another.
    pub fn toward(self, other: Self, share: f64) -> Self {
        let mix = |field: fn(Self) -> f64| (1.0 - share) * field(self) + share * field(other);
        Self {
            mass: mix(|each| each.mass),
            doubt: mix(|each| each.doubt),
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
        least_doubt: f64,
    ) -> bool {
        let (Claim { mass, doubt, kind, .. }, total) = (self.claim(index), self.ln_total);
        let (left, right) = (&self.points()[index - 1], &self.points()[index]);
        let limit = match kind {
            Kind::Full | Kind::Empty => return false,
            Kind::Unbounded if right.x - left.x > LONE_DETAIL * (left.x - highest).abs() => {
                return true;
            }
            Kind::Plain => resolution.doubt,
            Kind::Inflected => resolution.inflected,
            Kind::Unsettled => resolution.unsettled,
            _ if left.local.is_odd || right.local.is_odd => ODD_EDGE,
            Kind::Edge | Kind::Unbounded => resolution.edge,
        };
        doubt >= least_doubt && (doubt > total + limit || mass > total + resolution.mass)
    }
}
