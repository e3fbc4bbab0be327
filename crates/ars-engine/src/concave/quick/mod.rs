//! The steps that the methods' quick draws share: `points` places the first points, `pieces` is the
//! envelope that proposals come from, `heights` weighs it, and `bounds` decides a proposal from the points.

mod bounds;
mod heights;
mod pieces;
mod points;

pub use bounds::{BoundsAt, SLACK};
pub use pieces::{Pieces, QuickPiece, Variates, is_tight};
