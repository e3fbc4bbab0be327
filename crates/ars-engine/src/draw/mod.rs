//! Making draws: the one accept loop, and the tiling that decides most draws without it.
//!
//! Uses `density`, `bounds`, `place` and `concave`.

mod accept;
mod adapting;
mod tiling;

use envelope::open_unit;
use rand::Rng;

pub(crate) use accept::{AcceptTest, MAX_PROPOSALS, accept};
pub use adapting::Adapting;
pub(crate) use tiling::{Columns, MAX_SLOTS, Schedule, Strips, Tiling};

/// A place under the envelope. It is a draw if the log-density at `x` reaches `level`. A
/// level of +∞ stands for no place at all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Proposal {
    pub x: f64,
    pub level: f64,
}

impl Proposal {
    #[inline(always)]
    pub fn under<R: Rng + ?Sized>(envelope: &envelope::Envelope, rng: &mut R) -> Self {
        let (x, height) = envelope.sample_with_height(rng);
        Self { x, level: height + open_unit(rng.next_u64()).ln() }
    }
}
