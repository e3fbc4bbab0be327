//! Lets a host interrupt long work, as Python must on Ctrl-C. Uses no other module.

use std::sync::OnceLock;

static HOOK: OnceLock<fn(usize)> = OnceLock::new();

/// Sets the function that [`pause`] calls, once for the process. It may unwind to stop the work.
#[doc(hidden)]
pub fn set_pause_hook(hook: fn(usize)) {
    _ = HOOK.set(hook);
}

/// Reports this many `steps` of work, each of some nanoseconds. Every loop that can run long with no
/// call of the target calls this.
#[inline]
#[doc(hidden)]
pub fn pause(steps: usize) {
    if let Some(hook) = HOOK.get() {
        hook(steps);
    }
}
