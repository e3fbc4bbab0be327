#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod distribution;
mod error;
mod piece;
mod uniform;

pub use distribution::Envelope;
pub use error::Error;
pub use piece::Piece;
#[doc(hidden)]
pub use uniform::open_unit;
