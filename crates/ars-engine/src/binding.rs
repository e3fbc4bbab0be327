//! What exists only for the Python binding: a hook for Ctrl-C, the families of `draw_many`, and the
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
