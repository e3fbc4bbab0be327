//! The work that is measured, shared by `cargo bench` and the reports `compare` and `lead`.
//!
//! To compare the methods on a target of your own, add it in `targets.rs`.

// Each uses only those before it.
mod work;

mod timing;

mod target;

mod loops;

#[cfg(feature = "unuran")]
mod unuran;

mod rows;

mod bounded;

mod targets;

mod shapes;

mod integers;

mod models;

pub use timing::{Cost, measure};
pub use work::{Contender, Group, Row};

/// The usual numbers of draws after a set-up.
pub const POWERS_OF_TEN: [u64; 7] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000];

/// Every row. The cheap log-concave targets are set up for each of these numbers of draws.
pub fn rows(sizes: &[u64]) -> Vec<Row> {
    let mut rows = rows::moving_targets();
    rows.extend(bounded::rows());
    targets::add_all(&mut rows, sizes);
    shapes::add_all(&mut rows);
    integers::add_all(&mut rows);
    rows.extend(models::sweeps());
    rows.extend(rows::truncated_normals());
    rows
}
