#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod distribution;
mod error;
mod order;
mod piece;
mod uniform;

pub use distribution::Envelope;
pub use error::Error;
#[doc(hidden)]
pub use order::{clamped, higher, lower};
pub use piece::Piece;
#[doc(hidden)]
pub use uniform::open_unit;
