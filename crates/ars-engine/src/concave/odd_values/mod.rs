//! Odd values of a log-concave target: finding them, and estimating the mass that they put at
//! stake.
//!
//! `record` sets an odd value aside, and `judge` decides on it once the peak is known. `other_mass`
//! looks for mass where no proposal would go, and `check_model` does all of that when `min_points`
//! asks. `horizon` tells a violation of concavity from rounding noise far out.

mod check_model;
mod horizon;
mod judge;
mod other_mass;
mod record;

pub(super) use check_model::{POINTS_FOR_CHECK, check_model};
pub(super) use horizon::start_again_if_noisy;
pub(super) use judge::judge_odd_values;
pub(super) use other_mass::{leave_floor, look_beyond_steep_tails};
pub(super) use record::{check_widely, record, record_anywhere, set_aside};
