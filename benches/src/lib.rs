//! The work that is measured, shared by `cargo bench` and the `compare` report.
//!
//! To compare the methods on a target of your own, add it in `targets.rs`.

// Each uses only those before it.
mod work;

mod target;

mod loops;

#[cfg(feature = "unuran")]
mod unuran;

mod rows;

mod targets;

mod shapes;

mod integers;

mod models;

pub use work::{Contender, Group, Row, take_evaluations};

/// Every row.
pub fn rows() -> Vec<Row> {
    let mut rows = rows::moving_normals();
    targets::add_all(&mut rows);
    shapes::add_all(&mut rows);
    integers::add_all(&mut rows);
    rows.extend(models::sweeps());
    rows.extend(rows::truncated_normals());
    rows
}
