use std::fmt;
use std::sync::Arc;

use ars_engine::seam::tables::builder;
use ars_engine::{Builder, Error, Target};

use crate::columns::Columns;
use crate::read;
use crate::state::{HoldsTable, TableState};

/// Samples the density that joins the rows (x, y) by straight lines, and is zero outside them.
///
/// Draws are exact to rounding, with no assumption. The heights need not be normalised. `x` may
/// increase or decrease, and a repeated one is a jump. The rows are copied, and time and memory are
/// in proportion to their number. Of the builder's settings it has a use only for `support`.
///
/// ```
/// let (wavelengths, flux) = ([380.0, 500.0, 656.0, 750.0], [0.0, 2.0, 9.0, 1.0]);
/// let mut visible = ars::from_tabulated(&wavelengths, &flux).support(400.0..700.0).build()?;
/// assert!((400.0..700.0).contains(&visible.sample(&mut rand::rng())?));
/// # Ok::<(), ars::Error>(())
/// ```
///
/// `build` gives [`InvalidTable`](Error::InvalidTable) for a row that cannot be used, and
/// [`NoMass`](Error::NoMass) if there is no mass in the support.
pub fn from_tabulated(x: &[f64], y: &[f64]) -> Builder<Tabulated> {
    builder(Tabulated::new(read::curve(x, y)))
}

/// Samples the density that joins the rows (x, y) by power laws, which are straight lines on
/// log-log axes. Each `x` must be above 0, and there is no mass on either side of a height of 0.
/// The rest is as for [`from_tabulated`].
///
/// ```
/// let mut inverse_square = ars::from_log_log(&[1.0, 100.0], &[1.0, 1e-4]).build()?;
/// assert!((inverse_square.integrate()?.cdf(2.0) - 0.5 / 0.99).abs() < 1e-14);
/// # Ok::<(), ars::Error>(())
/// ```
pub fn from_log_log(x: &[f64], y: &[f64]) -> Builder<Tabulated> {
    builder(Tabulated::new(read::log_log(x, y)))
}

/// Samples the distribution whose CDF joins the rows (x, p) by straight lines. `p` never falls as
/// `x` rises, and may end at any total. The rest is as for [`from_tabulated`].
///
/// A repeated `x`, or a first `p` above 0, is a point mass. The CDF at its place includes it, and
/// the density leaves it out. A support or a range is open, so it leaves out one on its bound.
///
/// ```
/// let mut rain = ars::from_cdf(&[0.0, 5.0, 40.0], &[60.0, 90.0, 100.0]).build()?;
/// assert_eq!(rain.integrate()?.quantile(0.5), 0.0);
/// assert!(rain.sample_within(&mut rand::rng(), 0.0..)? > 0.0);
/// # Ok::<(), ars::Error>(())
/// ```
pub fn from_cdf(x: &[f64], p: &[f64]) -> Builder<Tabulated> {
    builder(Tabulated::new(read::cdf(x, p)))
}

/// Samples the density that is flat in each bin, and has the mass `counts[i]` between `edges[i]`
/// and `edges[i + 1]`. Bins may be uneven. The rest is as for [`from_tabulated`].
///
/// ```
/// let mut hours = ars::from_histogram(&[3.0, 0.0, 9.0], &[0.0, 6.0, 8.0, 24.0]).build()?;
/// assert!(!(6.0..8.0).contains(&hours.sample(&mut rand::rng())?));
/// # Ok::<(), ars::Error>(())
/// ```
pub fn from_histogram(counts: &[f64], edges: &[f64]) -> Builder<Tabulated> {
    builder(Tabulated::new(read::histogram(counts, edges)))
}

/// A table as a target. Its samplers are `generic::Sampler<Tabulated>` and, from `from_weights`,
/// `DiscreteSampler<Tabulated, Tabulated>`. A clone shares the rows.
#[derive(Clone)]
pub struct Tabulated {
    /// An error from reading the columns is kept here, since a builder reports errors only when it
    /// is finished.
    columns: Result<Arc<Columns>, Error>,
}

impl Tabulated {
    fn new(columns: Result<Columns, Error>) -> Self {
        Self { columns: columns.map(Arc::new) }
    }

    pub(crate) fn checked(&self) -> Result<&Arc<Columns>, Error> {
        self.columns.as_ref().map_err(Clone::clone)
    }
}

/// For the integers and the Python binding. No compatibility promise.
#[doc(hidden)]
impl Tabulated {
    pub fn of_weights(weights: &[f64]) -> Self {
        Self::new(read::weights(weights))
    }

    /// The weights, if the table was made of those; none if they were refused.
    pub fn weights(&self) -> &[f64] {
        self.columns.as_ref().map_or(&[], |columns| &columns.values)
    }

    /// `None` if there is no such `kind`. Weights have no `places`.
    pub fn of_kind(kind: &str, values: &[f64], places: Option<&[f64]>) -> Option<Self> {
        Some(Self::new(match (kind, places) {
            ("curve", Some(x)) => read::curve(x, values),
            ("log-log", Some(x)) => read::log_log(x, values),
            ("histogram", Some(edges)) => read::histogram(values, edges),
            ("cdf", Some(x)) => read::cdf(x, values),
            ("weights", None) => read::weights(values),
            _ => return None,
        }))
    }

    /// Values and places that make the same table again.
    pub fn columns(&self) -> Result<[&[f64]; 2], Error> {
        self.checked().map(|columns| [&columns.values[..], &columns.places[..]])
    }
}

impl HoldsTable for Tabulated {
    fn table(&self) -> Option<&Tabulated> {
        Some(self)
    }
}

impl Target for Tabulated {
    type State = TableState;
}

impl fmt::Debug for Tabulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.columns.as_ref().map(|columns| columns.values.len());
        f.debug_struct("Tabulated").field("rows", &rows).finish_non_exhaustive()
    }
}
