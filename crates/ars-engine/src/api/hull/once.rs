//! One draw or one slice step, with no sampler. They are not inlined, so that they are not compiled
//! for each closure.

use rand::Rng;

use crate::Error;
use crate::api::settings::Settings;
use crate::bounds::Hull;
use crate::density::{Call, Function};
use crate::draw::{Adapting, MAX_PROPOSALS, Proposal, accept};
use crate::place::{QuickDraw, Strategy, WarmStart, Workspace};
use crate::slice::{SliceTuner, slice_step};

#[inline(never)]
pub(super) fn step_once<M: Strategy, R: Rng + ?Sized>(
    target: &mut dyn Function,
    settings: &Settings,
    current: f64,
    tuner: &mut SliceTuner,
    rng: &mut R,
) -> Result<f64, Error> {
    if !(settings.are_plain() && settings.support.can_start_at(current)) {
        settings.check::<M>()?;
    }
    slice_step(target, settings.support, settings.starts().places, current, tuner, rng)
}

#[inline(never)]
pub(in crate::api) fn draw_once<M: Strategy, R: Rng + ?Sized>(
    target: &mut dyn Function,
    settings: &Settings,
    warm: &mut WarmStart,
    rng: &mut R,
) -> Result<f64, Error> {
    if !settings.are_plain() {
        return draw_from_hull::<M, R>(target, settings, warm, rng, &[], None);
    }
    let mut quick = QuickDraw::new(target, settings.support);
    if let Some(x) = M::draw_quickly(&mut quick, *warm, rng) {
        *warm = quick.next;
        return Ok(x);
    }
    let first = quick.proposal.map(|(x, level)| Proposal { x, level });
    draw_from_hull::<M, R>(quick.function, settings, warm, rng, &quick.calls, first)
}

/// One draw by the general code. After a quick draw has handed over, it reuses that draw's `calls`,
/// and decides its last proposal `first`.
#[inline(never)]
pub(in crate::api) fn draw_from_hull<M: Strategy, R: Rng + ?Sized>(
    target: &mut dyn Function,
    settings: &Settings,
    warm: &mut WarmStart,
    rng: &mut R,
    calls: &[Call],
    first: Option<Proposal>,
) -> Result<f64, Error> {
    let max_points = settings.check::<M>()?;
    let mut hull = Hull::<M>::new(settings.support);
    let mut work = Workspace::new(&mut hull, target, max_points);
    (work.target.made, work.is_for_one_draw) = (calls, true);
    let is_first = !warm.is_set();
    M::start_warm(&mut work, settings.starts(), warm)?;
    let x = match M::SCANS && work.target.member().is_some() {
        true => draw_and_check(&mut work, rng)?,
        false => accept(&mut Adapting::new(&mut work), first, rng)?,
    };
    work.spot_check_cliffs(is_first, rng).map(|()| x)
}

/// For Python's `draw_many`: makes a draw, and evaluates the target there even if the squeeze has
/// accepted it. Over many related targets, those values act as a scan for any feature that all
/// their coarse surveys miss.
fn draw_and_check<M: Strategy, R: Rng + ?Sized>(
    work: &mut Workspace<'_, M>,
    rng: &mut R,
) -> Result<f64, Error> {
    for _ in 0..MAX_PROPOSALS {
        let x = Adapting::new(work).draw(rng)?;
        if M::evaluate_proposal(work, work.hull.points.index_of(x), x)? > f64::NEG_INFINITY {
            return Ok(x);
        }
    }
    Err(work.hull.stalled(MAX_PROPOSALS))
}
