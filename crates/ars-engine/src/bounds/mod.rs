//! The evaluated `points`, and the bounds that they put on a target of any kind: the envelope above
//! and the squeeze below. A `method` gives those bounds on each interval, and a `hull` holds the
//! points with their envelope. `line` and `noise` keep the envelope above the target in spite of
//! rounding, and `grid` adapts it to the integers.
//!
//! Uses `density`.

mod grid;
mod hull;
mod line;
mod method;
pub(crate) mod noise;
mod points;
mod segment;
mod sums;

pub use grid::{Floats, Grid};
pub use hull::Hull;
pub use line::{Line, crossing, is_open};
pub use method::Method;
pub(crate) use points::Look;
pub use points::{Point, Points};
pub use segment::Segment;
pub(crate) use sums::Sorted;
pub use sums::Sums;
