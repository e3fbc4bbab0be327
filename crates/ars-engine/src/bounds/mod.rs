//! The points, and the bounds that they put on the target: the envelope above and the squeeze
//! below. Exactness rests on this folder. `method.rs` is what every method supplies, and
//! `concave.rs` builds that from the lines of a log-concave one.
//!
//! Uses `density`.

mod concave;
mod few;
mod grid;
mod hull;
mod line;
mod method;
pub(crate) mod noise;
mod points;
mod segment;
mod sums;

pub use concave::Concave;
pub(crate) use few::FEW;
pub use few::{BoundsAt, Few, SLACK};
pub use grid::{Floats, Grid};
pub use hull::Hull;
pub(crate) use hull::TIGHT;
pub use line::{Line, crossing, is_open};
pub use method::Method;
pub(crate) use points::Look;
pub use points::{Point, Points};
pub use segment::Segment;
pub(crate) use sums::Sorted;
pub use sums::Sums;
