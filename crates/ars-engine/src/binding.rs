//! What exists only for the Python binding: hooks for Ctrl-C and for overflows, the state that
//! related targets share in `draw_many`, and a sampler's count of its copies' draws. No
//! compatibility promise. Uses no other module.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::OnceLock;

static HOOK: OnceLock<fn(usize)> = OnceLock::new();

/// Sets the function that [`pause`] calls, once for the process. It may unwind to stop the work.
pub fn set_pause_hook(hook: fn(usize)) {
    _ = HOOK.set(hook);
}

/// Reports this many `steps` of work, each of some nanoseconds. Every loop that can run long with
/// no call of the target calls this.
#[inline]
pub fn pause(steps: usize) {
    if let Some(hook) = HOOK.get() {
        hook(steps);
    }
}

/// An overflow that has shown in an evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overflow {
    /// Its cause and its remedy.
    pub reason: &'static str,
    /// A hash of the function that reported the overflow. It tells apart two overflows that have
    /// the same `reason`.
    pub source: isize,
}

/// Makes one evaluation, and gives the first overflow in it.
type OverflowHook = fn(&mut dyn FnMut()) -> Option<Overflow>;

static OVERFLOW_HOOK: OnceLock<OverflowHook> = OnceLock::new();

/// Sets the function that watches an evaluation for an overflow, once for the process.
pub fn set_overflow_hook(hook: OverflowHook) {
    _ = OVERFLOW_HOOK.set(hook);
}

/// Runs the `evaluation` under the overflow hook, and gives any overflow in it. With no hook, as in
/// Rust, the evaluation is skipped.
pub(crate) fn overflow_in(evaluation: &mut dyn FnMut()) -> Option<Overflow> {
    OVERFLOW_HOOK.get()?(evaluation)
}

/// A target's link to its *family*: the related targets that one call of `draw_many` draws from.
#[derive(Clone, Debug)]
pub struct Member {
    /// The level of survey that the family needs, as far as is known. Any member may raise it.
    pub level: Rc<Cell<usize>>,
    /// Whether this target is a *pilot*: one that gets a full survey, against which the coarser
    /// surveys are tested.
    pub is_pilot: bool,
}

/// The counts that decide whether a feature found late has biased a sampler's draws.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    /// The sampler's draws, with those of its copies.
    pub draws: u64,
    /// How often the sampler has found missed mass that could show in a million draws.
    pub large_finds: u32,
}
