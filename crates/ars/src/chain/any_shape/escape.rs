//! Noticing a target whose mass runs on beyond the floats, where no chain can follow it.

use ars_engine::seam::chains::{Side, check_tail, improper, in_chain};

use super::walker::{Path, Walker};
use crate::chain::frame::Frame;
use crate::chain::state::{ChainState, Joint};
use crate::{ChainPart, Error};

/// A ridge this many times as long as it is wide is only some hundreds of floats across at its
/// ends, so the chain cannot follow it farther.
const LONGEST_RIDGE: f64 = 1e13;

/// If the last trial ran off the end of some axis, checks that the target falls off before there.
pub(super) fn check_escape(walker: &mut Walker<'_, '_>, path: &Path<'_>) -> Result<(), Error> {
    let state = &*walker.state;
    let escaped =
        path.axes.iter().find(|axis| !axis.unbound.support().can_start_at(state.trial[axis.index]));
    let Some(axis) = escaped else { return Ok(()) };
    let index = axis.index;
    let side = if state.trial[index] > state.theta[index] { Side::Right } else { Side::Left };
    let support = state.supports[index];
    walker.end_step(path, false);
    let here = walker.value - walker.ln_jacobian();
    let mut h = |x: f64| {
        walker.state.trial[index] = x;
        walker.state.evaluate(walker.function)
    };
    let outcome = check_tail(&mut h, here, support, side);
    walker.end_step(path, false);
    outcome.map_err(|error| in_chain(error, ChainPart::Coordinate(index)))
}

/// Refuses a fit that has stretched along a ridge until only rounding stopped it, which shows that
/// the target is improper.
pub(super) fn check_ridges(
    frame: &Frame,
    function: &mut Joint<'_>,
    state: &mut ChainState,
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
