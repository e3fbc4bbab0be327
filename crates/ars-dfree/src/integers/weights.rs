//! A table of weights, as a target on the integers.

use ars_tables::seam::{TableState, Tabulated};

use super::{DiscreteBuilder, LogMass, Shape};

/// Samples an index of `weights`, in proportion to its weight. The rest is as for
/// [`from_tabulated`](crate::from_tabulated).
///
/// ```
/// let mut loaded = ars_dfree::from_weights(&[1.0, 0.0, 5.0]).build()?;
/// assert_ne!(loaded.sample(&mut rand::rng())?, 1);
/// # Ok::<(), ars_dfree::Error>(())
/// ```
pub fn from_weights(weights: &[f64]) -> DiscreteBuilder<Tabulated, Tabulated> {
    DiscreteBuilder::new(Tabulated::of_weights(weights))
}

impl LogMass for Tabulated {
    fn at(&mut self, k: i64) -> f64 {
        let weight = usize::try_from(k).ok().and_then(|index| self.weights().get(index));
        weight.unwrap_or(&0.0).ln()
    }

    fn table(&self) -> Option<&Tabulated> {
        Some(self)
    }
}

impl Shape for Tabulated {
    type State<F: LogMass> = TableState;
    const MAX_POINTS: usize = usize::MAX;
}
