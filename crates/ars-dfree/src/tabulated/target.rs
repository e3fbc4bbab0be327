use std::fmt;
use std::sync::Arc;

use ars_engine::seam::{Floats, Function, Row, builder};
use ars_engine::{Builder, Error, Target};

use super::read;
use super::straight::{Straight, Stretch};
use crate::integers::Cells;
use crate::{DiscreteBuilder, LogMass, Shape};

/// Samples the density that joins the rows (x, y) by straight lines, and is zero outside them.
///
/// Draws are exact with no assumption. The heights need not be normalised. `x` may increase or
/// decrease, and a repeated one is a jump. The rows are copied, and time and memory are in
/// proportion to their number. Of the builder's settings it has a use only for `support`.
///
/// ```
/// let (wavelengths, flux) = ([380.0, 500.0, 656.0, 750.0], [0.0, 2.0, 9.0, 1.0]);
/// let mut visible = ars_dfree::from_tabulated(&wavelengths, &flux).support(400.0..700.0).build()?;
/// assert!((400.0..700.0).contains(&visible.sample(&mut rand::rng())?));
/// # Ok::<(), ars_dfree::Error>(())
/// ```
///
/// `build` gives [`InvalidTable`](Error::InvalidTable) for a row that cannot be used, and
/// [`NoMass`](Error::NoMass) if there is no mass in the support.
pub fn from_tabulated(x: &[f64], y: &[f64]) -> Builder<Tabulated> {
    builder(Tabulated::of_curve(x, y))
}

/// Samples the density that is flat in each bin, and has the mass `counts[i]` between `edges[i]` and
/// `edges[i + 1]`. Bins may be uneven. The rest is as for [`from_tabulated`].
///
/// ```
/// let mut hours = ars_dfree::from_histogram(&[3.0, 0.0, 9.0], &[0.0, 6.0, 8.0, 24.0]).build()?;
/// assert!(!(6.0..8.0).contains(&hours.sample(&mut rand::rng())?));
/// # Ok::<(), ars_dfree::Error>(())
/// ```
pub fn from_histogram(counts: &[f64], edges: &[f64]) -> Builder<Tabulated> {
    builder(Tabulated::of_histogram(counts, edges))
}

/// Samples an index of `weights`, in proportion to its weight. The rest is as for
/// [`from_tabulated`].
///
/// ```
/// let mut loaded = ars_dfree::from_weights(&[1.0, 0.0, 5.0]).build()?;
/// assert_ne!(loaded.sample(&mut rand::rng())?, 1);
/// # Ok::<(), ars_dfree::Error>(())
/// ```
pub fn from_weights(weights: &[f64]) -> DiscreteBuilder<Tabulated, Tabulated> {
    DiscreteBuilder::new(Tabulated::of_weights(weights))
}

/// A table as a target. Its samplers are `generic::Sampler<Tabulated>` and, from [`from_weights`],
/// `DiscreteSampler<Tabulated, Tabulated>`. A clone shares the rows.
#[derive(Clone)]
pub struct Tabulated {
    /// A fault waits here, since builders report theirs when they are finished.
    rows: Result<Arc<Vec<Row>>, Error>,
}

/// For the Python package. No compatibility promise.
#[doc(hidden)]
impl Tabulated {
    pub fn of_curve(x: &[f64], y: &[f64]) -> Self {
        Self { rows: read::curve(x, y).map(Arc::new) }
    }

    pub fn of_histogram(counts: &[f64], edges: &[f64]) -> Self {
        Self { rows: read::histogram(counts, edges).map(Arc::new) }
    }

    pub fn of_weights(weights: &[f64]) -> Self {
        Self { rows: read::weights(weights).map(Arc::new) }
    }

    pub(crate) fn cells(&self) -> usize {
        self.rows().map_or(0, |rows| rows.len().saturating_sub(1))
    }
}

impl Function for Tabulated {
    fn call(&mut self, x: f64) -> (f64, f64) {
        let rows = self.rows().unwrap_or_default();
        let index = rows.partition_point(|row| row.x <= x);
        let ends = rows.get(index.wrapping_sub(1)).zip(rows.get(index));
        (ends.map_or(f64::NEG_INFINITY, |(left, right)| Stretch::between(left, right).at(x)), 0.0)
    }

    fn rows(&self) -> Result<&[Row], Error> {
        self.rows.as_ref().map(|rows| rows.as_slice()).map_err(Clone::clone)
    }
}

impl Target for Tabulated {
    type Method = Straight<Floats>;
}

impl LogMass for Tabulated {
    fn at(&mut self, k: i64) -> f64 {
        self.call(k as f64).0
    }

    fn table(&self) -> Option<&Tabulated> {
        Some(self)
    }
}

impl Shape for Tabulated {
    type Method = Straight<Cells>;
}

impl fmt::Debug for Tabulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows.as_ref().map(|rows| rows.len());
        f.debug_struct("Tabulated").field("rows", &rows).finish_non_exhaustive()
    }
}
