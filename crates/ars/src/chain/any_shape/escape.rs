//! Noticing a target whose mass runs on beyond the floats, where no chain can follow it.

use ars_engine::seam::{FARTHEST, Stake, improper, in_chain};

use super::walker::{Path, Walker};
use crate::{ChainPart, Error};

/// A tail's power law is measured over this factor in distance.
const STRIDE: f64 = 16.0;
/// At that rate it must lose this many e-folds of mass across the floats, which leaves 0.1% beyond.
const LEAST_FALL: f64 = 7.0;

/// If the last trial ran off the end of some axis, checks that the target falls off before there.
pub(super) fn check_escape(walker: &mut Walker<'_, '_>, path: &Path<'_>) -> Result<(), Error> {
    let state = &*walker.state;
    let escaped =
        path.axes.iter().find(|axis| !axis.unbound.0.can_start_at(state.trial[axis.index]));
    let Some(axis) = escaped else { return Ok(()) };
    let (index, bounds) = (axis.index, axis.unbound.0);
    let (bound, sign) = if state.trial[index] > state.theta[index] {
        (bounds.high, 1.0)
    } else {
        (bounds.low, -1.0)
    };
    // The last place and one before it, each with its distance from the bound or from 0.
    let (places, e_folds) = if bound.is_finite() {
        let gap = (bound.abs() * f64::EPSILON).max(f64::MIN_POSITIVE);
        let reach = bound.abs().max(1.0).min(bounds.width());
        ([gap, STRIDE * gap].map(|gap| (bound - sign * gap, gap)), (reach / gap).ln())
    } else {
        ([FARTHEST, FARTHEST / STRIDE].map(|far| (sign * far, far)), FARTHEST.ln())
    };
    if !places.iter().all(|place| state.supports[index].contains(place.0)) {
        return Ok(());
    }

    walker.settle(path, false);
    let here = walker.value - walker.ln_jacobian();
    let [(value, last), (_, before)] = places.map(|(x, distance)| {
        walker.state.trial[index] = x;
        let value = walker.state.evaluate(walker.function);
        (value, value + distance.ln())
    });
    walker.settle(path, false);
    let fall = (before - last) / STRIDE.ln() * e_folds;
    if fall < LEAST_FALL && value.is_finite() && Stake::matters(last - here) {
        let reason = "it has mass beyond the last number there; check the signs, or add a proper \
                      prior; or declare the bounds with `.support(..)`";
        return Err(in_chain(improper(places[0].0, value, reason), ChainPart::Coordinate(index)));
    }
    Ok(())
}
