//! The target: the caller's closure, its support, and the one rule for odd values.
//!
//! Uses only `error`.

mod function;
mod odd;
mod side;
mod support;

pub use function::{Evaluator, Function, Member, Row};
pub(crate) use odd::Bulk;
pub use odd::Stake;
pub use side::Side;
pub use support::{FARTHEST, Support};
