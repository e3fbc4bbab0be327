//! Noticing a target whose mass runs on beyond the floats, where no chain can follow it.

use ars_engine::seam::{FARTHEST, Stake, improper, in_chain};

use super::walker::{Path, Walker};
use crate::chain::frame::Frame;
use crate::chain::state::{Joint, State};
use crate::{ChainPart, Error};

/// A tail's power law is measured over this factor in distance.
const STRIDE: f64 = 16.0;
/// At that rate it must lose this many e-folds of mass across the floats, which leaves 0.1% beyond.
const LEAST_FALL: f64 = 7.0;
/// A ridge this many times as long as it is wide is only some hundreds of floats across at its ends.
const LONGEST_RIDGE: f64 = 1e13;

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

/// Checks that a fit has not run along a ridge until rounding stopped it.
pub(super) fn check_ridges(
    frame: &Frame,
    function: &mut Joint<'_>,
    state: &mut State,
) -> Result<(), Error> {
    let is_endless =
        |&row: &usize| frame.factor.sd(row) > LONGEST_RIDGE * frame.factor.conditional_sd(row);
    let Some(row) = (0..frame.len()).find(is_endless) else { return Ok(()) };
    let reason = "it is level along a ridge that outruns the digits of a float; if two coordinates \
                  can stand in for each other, drop one or add a proper prior";
    let index = frame.axes[row].index;
    let error = improper(state.theta[index], state.evaluate(function), reason);
    Err(in_chain(error, ChainPart::Coordinate(index)))
}
