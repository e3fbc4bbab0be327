#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod distribution;
mod error;
mod floats;
mod piece;

pub use distribution::Envelope;
pub use error::Error;
#[doc(hidden)]
pub use floats::{clamped, higher, lower, open_unit};
pub use piece::Piece;
