//! All that tangents and chords share, since both rest on log-concavity. A method implements
//! [`Concave`] for its bounds and [`Guide`] for its first points.
//!
//! **The bounds**, on which exactness rests: `lines` makes the envelope from a line on each side of
//! each point, `chords` extends chords into such lines, and `squeeze` is the lower bound.
//! `violation` tests concavity, and `hull` adds points with that test. `quick` has the steps of a
//! quick draw.
//!
//! **Where the points go**, which is each method's `strategy`: `start` makes the first envelope,
//! from cold or from a warm start. `search` adds points until it is tight, and `improve` changes
//! them after that. `odd_values` records every point, and judges those that are NaN or break
//! concavity.
//!
//! Uses `density`, `bounds` and `place`.

mod chords;
mod hull;
mod improve;
mod lines;
mod odd_values;
mod quick;
mod search;
mod squeeze;
mod start;
mod strategy;
mod violation;

pub(crate) use hull::TIGHT;
pub use lines::Concave;
pub use quick::{
    ArrayFunction, Block, BoundsAt, HandedOver, InStep, IndexedFunction, Pieces, QuickPiece,
    QuickPoint, Request, SLACK, Steps, cutoff, draw_one, in_step, is_tight, may_be_floor, slack,
};
pub use search::{Slope, Slopes};
pub use start::{Guess, STEP_SHARE};
pub use strategy::Guide;
