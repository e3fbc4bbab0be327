//! A chain from a joint log-density.

use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::callback::{self, Callback, with_callbacks};
use crate::settings::{Counts, Seed, counts, generator};

type Joint = fn(&[f64]) -> f64;

#[pyclass]
pub struct Chain(ars::Chain<Joint>);

#[pymethods]
impl Chain {
    #[new]
    fn new(
        py: Python<'_>,
        callback: Callback,
        start: Vec<f64>,
        supports: Vec<(usize, f64, f64)>,
        blocks: Vec<Vec<usize>>,
        metropolis: Vec<usize>,
    ) -> PyResult<Self> {
        let builder =
            ars::joint_log_density(callback::joint_log_density as Joint).metropolis(metropolis);
        let builder = supports
            .into_iter()
            .fold(builder, |builder, (index, low, high)| builder.support(index, low..high));
        let builder = blocks.into_iter().fold(builder, ars::ChainBuilder::block);
        with_callbacks(py, callback, None, || builder.chain(&start)).map(Self)
    }

    /// Warms up, and then writes one state after another.
    fn run(
        &mut self,
        py: Python<'_>,
        callback: Callback,
        warm_up: usize,
        seed: Seed,
        mut out: PyReadwriteArray1<'_, f64>,
    ) -> PyResult<()> {
        let (out, mut rng, chain) = (out.as_slice_mut()?, generator(seed), &mut self.0);
        let is_compiled = matches!(callback, Callback::Compiled(..));
        let mut run = || {
            chain.warm_up(&mut rng, warm_up)?;
            let dimension = chain.state().len();
            out.chunks_exact_mut(dimension)
                .try_for_each(|row| chain.sweep(&mut rng).map(|theta| row.copy_from_slice(theta)))
        };
        with_callbacks(py, callback, None, || if is_compiled { py.detach(run) } else { run() })
    }

    fn state(&self) -> Vec<f64> {
        self.0.state().to_vec()
    }

    fn stats(&self) -> Counts {
        counts(self.0.stats())
    }
}
