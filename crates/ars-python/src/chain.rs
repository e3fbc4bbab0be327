//! A chain from a joint log-density.

use ars::{ChainBuilder, Learned};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::callback::{self, with_target};
use crate::errors::exception;
use crate::generator::generator;
use crate::settings::{Counts, counts};
use crate::target::Target;
use crate::turns::Turns;

/// The sweeps of warm-up before the first run, unless the user gives a number.
const FIRST_WARM_UP: usize = 1_000;

type Joint = fn(&[f64]) -> f64;
type Directions = Option<(Vec<f64>, Vec<Vec<f64>>)>;

/// The bounds by index, the blocks, and the Metropolis coordinates.
#[derive(FromPyObject)]
struct Layout(Vec<(usize, f64, f64)>, Vec<Vec<usize>>, Vec<usize>);

impl Layout {
    fn builder(self) -> ChainBuilder<Joint> {
        let mut builder = ars::joint_log_density(callback::at_vector as Joint).metropolis(self.2);
        for (index, low, high) in self.0 {
            builder = builder.support(index, low..high);
        }
        self.1.into_iter().fold(builder, ChainBuilder::block)
    }
}

/// Part of a stored format: these names are the keys of a pickle.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Progress {
    state: Vec<f64>,
    counts: [u64; 3],
    places: Vec<(f64, f64)>,
    directions: Vec<Directions>,
    has_run: bool,
}

/// The chain, and whether it has finished a run.
#[pyclass(frozen)]
pub struct Chain(Turns<(ars::Chain<Joint>, bool)>);

#[pymethods]
impl Chain {
    #[new]
    fn new(target: &Bound<'_, Target>, layout: Layout, start: Vec<f64>) -> PyResult<Self> {
        let chain = with_target(target, "Chain", || layout.builder().chain(&start))?;
        Ok(Self(Turns::new((chain, false))))
    }

    #[staticmethod]
    fn resume(py: Python<'_>, layout: Layout, progress: Progress) -> PyResult<Self> {
        let Progress { state, counts, places, directions, has_run } = progress;
        let chain = layout.builder().resume(Learned { state, counts, places, directions });
        Ok(Self(Turns::new((
            chain.map_err(|error| exception(py, &error, "Chain", None))?,
            has_run,
        ))))
    }

    fn progress(&self, py: Python<'_>) -> PyResult<Progress> {
        self.0.take(py, |&mut (ref chain, has_run)| {
            let Learned { state, counts, places, directions } = chain.learned();
            Ok(Progress { state, counts, places, directions, has_run })
        })
    }

    /// Warms up, and then writes one state after another.
    fn run(
        &self,
        target: &Bound<'_, Target>,
        warm_up: Option<usize>,
        rng: &Bound<'_, PyAny>,
        mut out: PyReadwriteArray1<'_, f64>,
    ) -> PyResult<()> {
        let (py, out, mut rng) = (target.py(), out.as_slice_mut()?, generator(rng)?);
        let is_compiled = target.get().value.1.is_some();
        self.0.take(py, |(chain, has_run)| {
            let mut run = || {
                chain.warm_up(
                    &mut rng,
                    warm_up.unwrap_or(if *has_run { 0 } else { FIRST_WARM_UP }),
                )?;
                for row in out.chunks_exact_mut(chain.state().len()) {
                    row.copy_from_slice(chain.sweep(&mut rng)?);
                }
                *has_run = true;
                Ok::<_, ars::Error>(())
            };
            with_target(target, "Chain", || if is_compiled { py.detach(run) } else { run() })
        })
    }

    fn state(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        self.0.take(py, |(chain, _)| Ok(chain.state().to_vec()))
    }

    fn stats(&self, py: Python<'_>) -> PyResult<Counts> {
        self.0.take(py, |(chain, _)| Ok(counts(chain.stats())))
    }

    fn stats_if_idle(&self) -> Option<Counts> {
        Some(counts(self.0.if_idle()?.0.stats()))
    }
}
