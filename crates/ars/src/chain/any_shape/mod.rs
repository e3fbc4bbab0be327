//! Elliptical slice updates of a block, which do not assume log-concavity.
//!
//! A sweep is one `jump` of all the block's coordinates together, and then `slice` steps along some
//! of its directions. The warm-up sets the `mix` of the two. Both evaluate the target through a
//! `walker`. `escape` refuses a target that is improper, and a `witness` detects one that changes.

mod escape;
mod jump;
mod mix;
mod slice;
mod walker;
mod witness;

use ars_engine::seam::chains::{FARTHEST, LARGEST_PEAK, SWAMPED, first_guess, stalled};
use rand::Rng;

use super::frame::{BlockAxis, Frame, WarmUpWindow};
use super::state::{ChainState, Joint};
use crate::Error;
use jump::Jump;
pub(super) use mix::Mix;
use walker::{Walker, ln_jacobian};
pub(super) use witness::{SavedWitness, Witness};

/// In the warm-up, a sweep repeats its moves until it has made this many evaluations for each
/// coordinate. That is about what one slice step along each direction takes.
const WARM_UP_EVALUATIONS: u64 = 5;
/// Learning ends when a window changes the fitted distribution by less than this Kullback–Leibler
/// divergence. So small an error makes few jumps fail.
const FINAL_CHANGE: f64 = 0.03;

#[derive(Clone)]
pub(super) struct AnyShapeBlock {
    pub frame: Frame,
    pub mix: Mix,
    jump: Jump,
    /// Whether this block is the whole chain, and its target has not been seen to change. The
    /// log-density at the state can then be kept between sweeps.
    pub is_alone: bool,
    /// If `is_alone`, the log-density at the state, with the axes' Jacobian. Keeping it saves an
    /// evaluation in each sweep.
    pub kept: Option<f64>,
    pub witness: Witness,
    is_fit_final: bool,
}

fn axes_without_bounds(indices: impl Iterator<Item = usize>, state: &ChainState) -> Vec<BlockAxis> {
    indices.map(|index| BlockAxis::without_bounds(index, state.supports[index])).collect()
}

/// The frame before any warm-up. One that depended on the state would bias the first sweeps.
fn first_frame(indices: impl Iterator<Item = usize>, state: &ChainState) -> Frame {
    let guesses: Vec<f64> =
        state.supports.iter().map(|support| first_guess(support.within_reach()).0).collect();
    Frame::new(axes_without_bounds(indices, state), &guesses)
}

impl AnyShapeBlock {
    pub fn new(indices: &[usize], state: &ChainState, is_alone: bool) -> Self {
        Self {
            frame: first_frame(indices.iter().copied(), state),
            mix: Mix::new(indices.len() as f64, 0.0),
            jump: Jump::new(indices.len()),
            is_alone,
            kept: None,
            witness: Witness::default(),
            is_fit_final: false,
        }
    }

    /// Forgets the kept value and the warm-up's counts, but not the frame or the mix.
    pub fn restart(&mut self) {
        (self.kept, self.is_fit_final, self.mix.tallies) = (None, false, Default::default());
    }

    /// Keeps this log-density at the state `theta`, if nothing else can change it.
    pub fn keep(&mut self, value: f64, theta: &[f64]) {
        self.kept = self.is_alone.then(|| value + ln_jacobian(&self.frame.axes, theta));
    }

    /// Before a warm-up, moves an unfitted frame to the chain's state, which is a better guess than
    /// the default.
    pub fn centre_first_frame(&mut self, state: &ChainState) {
        if self.frame == first_frame(self.frame.axes.iter().map(|axis| axis.index), state) {
            self.frame = Frame::new(self.frame.axes.clone(), &state.theta);
        }
    }

    /// Takes a wide slice step in each coordinate. Such steps can cross to a better mode, where an
    /// optimiser would stop at a local one.
    pub fn search<R: Rng + ?Sized>(
        &mut self,
        function: &mut Joint<'_>,
        state: &mut ChainState,
        rng: &mut R,
    ) -> Result<(), Error> {
        let axes = axes_without_bounds(self.frame.axes.iter().map(|axis| axis.index), state);
        let mut walker = Walker::new(function, state, &axes, None, true)?;
        axes.iter().try_for_each(|&axis| slice::wide_step(&mut walker, axis, rng))?;
        state.count_updates(axes.len(), true);
        Ok(())
    }

    /// One sweep. In a warm-up it is given a window, to add its states to.
    pub fn sweep<R: Rng + ?Sized>(
        &mut self,
        function: &mut Joint<'_>,
        state: &mut ChainState,
        window: Option<&mut WarmUpWindow>,
        rng: &mut R,
    ) -> Result<(), Error> {
        let Self { frame, mix, jump, .. } = self;
        let budget = WARM_UP_EVALUATIONS * frame.len() as u64;
        let (end, kept) = (state.evaluations + budget, self.kept.take());
        self.is_alone =
            self.is_alone && (kept.is_none() || !self.witness.sees_change(function, state));
        let value = kept.filter(|_| self.is_alone);
        let mut walker = Walker::new(function, state, &frame.axes, value, window.is_some())?;
        if self.is_alone && (kept.is_none() || self.witness.is_due()) {
            self.witness.renew(&walker.state.theta, walker.value - walker.ln_jacobian());
        }

        let mut has_moved = advance(&mut walker, frame, mix, jump, rng)?;
        if let Some(window) = window.filter(|_| !self.is_fit_final) {
            has_moved |= slice::plain_step(&mut walker, frame, rng)? != 0.0;
            window.add(&frame.axes, &walker.state.theta);
            // A step that rounds to no move takes no evaluation, so the steps are capped too.
            for _ in 0..budget {
                if walker.state.evaluations >= end {
                    break;
                }
                has_moved |= advance(&mut walker, frame, mix, jump, rng)?;
                window.add(&frame.axes, &walker.state.theta);
            }
        }
        self.kept = self.is_alone.then_some(walker.value);
        state.count_updates(frame.len(), has_moved);
        Ok(())
    }

    /// Refits the frame, and the mix of moves, to a `window` of states.
    pub fn learn(
        &mut self,
        function: &mut Joint<'_>,
        state: &mut ChainState,
        window: &WarmUpWindow,
    ) -> Result<(), Error> {
        if let Some(frame) = self.frame.fitted_on_best_axes(&state.supports, window) {
            escape::check_ridges(&frame, function, state)?;
            self.mix.learn(frame.len());
            // While other parts of the chain move, a small change in one window does not show that
            // the fit is final.
            self.is_fit_final = self.is_alone && frame.divergence_from(&self.frame) < FINAL_CHANGE;
            let value = self.kept.unwrap_or(0.0);
            (self.frame, self.kept) = (frame, None);
            // A huge log-density is an error only once the fit is final, since until then the chain
            // may be climbing from a poor start. A value that is about to overflow is refused by a
            // sweep.
            if self.is_fit_final && (LARGEST_PEAK..FARTHEST).contains(&value.abs()) {
                return Err(stalled(state.evaluations, None, value, SWAMPED));
            }
        }
        Ok(())
    }
}

/// A jump, and the slice steps that are due. Returns whether any of them moved.
fn advance<R: Rng + ?Sized>(
    walker: &mut Walker<'_, '_>,
    frame: &Frame,
    mix: &mut Mix,
    jump: &mut Jump,
    rng: &mut R,
) -> Result<bool, Error> {
    frame.whiten(&walker.state.theta, &mut jump.whitened);
    let before = walker.state.evaluations;
    let mut total = jump.take(walker, frame, rng)?;
    mix.tallies[0].add(walker.state.evaluations - before, total);
    for first in mix.next(frame.len()).map(|turn| turn % frame.len()) {
        let (axes, direction) = (&frame.axes[first..], frame.factor.column(first));
        let before = walker.state.evaluations;
        let step = slice::step_along(walker, axes, direction, jump.whitened[first], rng)?;
        mix.tallies[1].add(walker.state.evaluations - before, step * step);
        total += step * step;
    }
    Ok(total > 0.0)
}
