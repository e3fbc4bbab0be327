//! The quick draw. A method supplies its `steps`. `pieces` is the envelope that proposals come
//! from, `heights` weighs it, and `bounds` decides a proposal from the points.
//!
//! Two drivers run the same steps: `one` for a single target, and `many` for a block of targets
//! together.

mod bounds;
mod heights;
mod many;
mod one;
mod pieces;
mod steps;

pub use bounds::{BoundsAt, SLACK, cutoff, slack};
pub use many::{ArrayFunction, Block, HandedOver, InStep, IndexedFunction, Request, in_step};
pub use one::draw_one;
use pieces::Variates;
pub use pieces::{Pieces, QuickPiece, is_tight, may_be_floor};
pub use steps::{QuickPoint, Steps};
