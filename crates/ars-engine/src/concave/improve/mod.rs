//! Changing the points of a tight envelope: `refine` adds them up to a count, `split` adds them
//! before a tiling, and `prune` drops them down to a cap.

mod prune;
mod refine;
mod split;

pub(super) use prune::prune;
pub(super) use refine::refine;
pub(super) use split::split_loose;
