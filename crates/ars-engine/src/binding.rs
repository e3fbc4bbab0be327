//! What exists only for the Python binding: hooks for Ctrl-C and overflows, the families of `draw_many`, and the
//! history that a seed's copies of a sampler need. No compatibility promise. Uses no other module.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::OnceLock;

static HOOK: OnceLock<fn(usize)> = OnceLock::new();

/// Sets the function that [`pause`] calls, once for the process. It may unwind to stop the work.
pub fn set_pause_hook(hook: fn(usize)) {
    _ = HOOK.set(hook);
}

/// Reports this many `steps` of work, each of some nanoseconds. Every loop that can run long with no
/// call of the target calls this.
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
    /// A hash of what reported it, which tells two with the same remedy apart.
    pub source: isize,
}

/// Makes one evaluation, and gives the first overflow in it.
type OverflowHook = fn(&mut dyn FnMut()) -> Option<Overflow>;

static OVERFLOW_HOOK: OnceLock<OverflowHook> = OnceLock::new();

/// Sets the function that watches an evaluation for an overflow, once for the process.
pub fn set_overflow_hook(hook: OverflowHook) {
    _ = OVERFLOW_HOOK.set(hook);
}

/// What the hook sees of this evaluation. With no hook, it is not made.
pub(crate) fn overflow_in(evaluation: &mut dyn FnMut()) -> Option<Overflow> {
    OVERFLOW_HOOK.get()?(evaluation)
}

/// What a target shares with the related ones that are drawn from in the same call.
#[derive(Clone, Debug)]
pub struct Member {
    /// How fine a survey they need, as far as is known. Any of them may raise it.
    pub level: Rc<Cell<usize>>,
    /// Whether this one is surveyed in full, to test the coarser surveys on.
    pub is_pilot: bool,
}

/// What a sampler and its copies have done, as far as late finds are concerned.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    /// Its draws, with those of the copies that it answers for.
    pub draws: u64,
    /// How often it has found mass that could show in a million draws.
    pub large_finds: u32,
}
