//! A chain from a joint log-density.

use std::time::{Duration, Instant};

use ars::Checkpoint;
use ars::for_binding::{Layout, Progress};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::callback::{self, on_another_thread, with_target};
use crate::errors::exception;
use crate::generator::generator;
use crate::interpreter::{call, has_greenlets};
use crate::settings::{Counts, counts};
use crate::target::Target;
use crate::turns::Turns;

/// Sorting this many draws takes a tenth of a second, and cannot pause for Ctrl-C.
const LONG_SORT: usize = 1 << 19;
/// The sweeps of warm-up before the first run, unless the user gives a number.
const FIRST_WARM_UP: usize = 1_000;
/// A progress bar is told of the sweeps this often.
const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

type Joint = fn(&[f64]) -> f64;
const AT_VECTOR: Joint = callback::at_vector;

/// Converts between a struct and the entries of a pickle that have its fields' names.
macro_rules! pickled {
    ($read:ident, $write:ident, $name:ident { $($field:ident),* $(, ..$rest:expr)? }) => {
        fn $read(saved: &Bound<'_, PyAny>) -> PyResult<$name> {
            Ok($name { $($field: saved.get_item(stringify!($field))?.extract()?,)* $(..$rest)? })
        }

        fn $write(value: $name, saved: &Bound<'_, PyDict>) -> PyResult<()> {
            $(saved.set_item(stringify!($field), value.$field)?;)*
            Ok(())
        }
    };
}

pickled!(read_layout, write_layout, Layout { supports, blocks, metropolis, any_shape });
// A pickle leaves out `Progress::witness`, since each run begins by evaluating the state.
pickled!(
    read_progress,
    write_progress,
    Progress {
        state,
        counts,
        places,
        directions,
        scales,
        mixes,
        horizons,
        sweeps_beyond,
        has_changed,
        ..Progress::default()
    }
);

/// A function to call after each of `total` sweeps. It passes (stage, sweeps done, total) to
/// `report` after the first, after the last, and now and then between.
fn reporter(report: Option<&Py<PyAny>>, stage: &str, total: usize) -> impl FnMut() {
    let (mut done, mut due) = (0, Instant::now());
    move || {
        done += 1;
        if let Some(report) = report.filter(|_| done == total || Instant::now() >= due) {
            due = Instant::now() + BETWEEN_REPORTS;
            callback::interject(|py| {
                let arguments: Vec<_> = (stage, done, total).into_pyobject(py)?.iter().collect();
                call(report.bind(py), &arguments).map(drop)
            });
        }
    }
}

#[pyfunction]
pub fn effective_draws(py: Python<'_>, draws: PyReadonlyArray1<'_, f64>) -> PyResult<f64> {
    let draws = draws.as_array().to_vec();
    let outcome = if draws.len() < LONG_SORT {
        py.detach(|| ars::effective_draws(&draws))
    } else {
        on_another_thread(py, move || ars::effective_draws(&draws))?
    };
    outcome.map_err(|error| exception(py, &error, "effective_draws", None))
}

/// The chain, and whether it has been through a run's warm-up.
#[pyclass(frozen)]
pub struct Chain(Turns<(ars::Chain<Joint>, bool)>);

#[pymethods]
impl Chain {
    #[new]
    fn new(
        target: &Bound<'_, Target>,
        layout: &Bound<'_, PyAny>,
        start: Vec<f64>,
    ) -> PyResult<Self> {
        let builder = ars::joint_log_density(AT_VECTOR).with_layout(read_layout(layout)?);
        let chain = with_target(target, "Chain", || builder.chain(&start))?;
        Ok(Self(Turns::new((chain, false), None)))
    }

    /// A chain from the entries of a pickle. The target is not called, since the pickle may not
    /// have restored it yet.
    #[staticmethod]
    fn resume(saved: &Bound<'_, PyAny>) -> PyResult<Self> {
        let checkpoint = Checkpoint::from_parts(read_layout(saved)?, read_progress(saved)?);
        let chain = checkpoint.restore(AT_VECTOR);
        let chain = chain.map_err(|error| exception(saved.py(), &error, "Chain", None))?;
        Ok(Self(Turns::new((chain, saved.get_item("has_run")?.extract()?), None)))
    }

    /// The entries of a pickle that `resume` reads.
    fn checkpoint<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let ((layout, progress), has_run) =
            self.0.take(py, |(chain, has_run)| Ok((chain.checkpoint().into_parts(), *has_run)))?;
        let saved = [("has_run", has_run)].into_py_dict(py)?;
        write_layout(layout, &saved)?;
        write_progress(progress, &saved)?;
        Ok(saved)
    }

    /// Warms up, and then writes one state after another. Even after an error or Ctrl-C, `rows[0]`
    /// has the number of states written.
    fn run(
        &self,
        target: &Bound<'_, Target>,
        warm_up: Option<usize>,
        rng: &Bound<'_, PyAny>,
        mut out: PyReadwriteArray1<'_, f64>,
        mut rows: PyReadwriteArray1<'_, i64>,
        report: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let (py, out, rows) = (target.py(), out.as_slice_mut()?, rows.as_slice_mut()?);
        let may_switch = report.is_some() && has_greenlets(py);
        let (detaches, mut rng) = (!target.get().runs_python() && !may_switch, generator(rng)?);
        self.0.take(py, |(chain, has_run)| {
            let mut run = || {
                let sweeps = warm_up.unwrap_or(if *has_run { 0 } else { FIRST_WARM_UP });
                chain.warm_up_and(
                    &mut rng,
                    sweeps,
                    &mut reporter(report.as_ref(), "warm-up", sweeps),
                )?;
                *has_run = true;
                let out = out.chunks_exact_mut(chain.state().len());
                let mut after_sweep = reporter(report.as_ref(), "draws", out.len());
                for row in out {
                    row.copy_from_slice(chain.sweep(&mut rng)?);
                    rows[0] += 1;
                    after_sweep();
                }
                Ok::<_, ars::Error>(())
            };
            with_target(target, "Chain", || if detaches { py.detach(run) } else { run() })
        })
    }

    fn state(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        self.0.take(py, |(chain, _)| Ok(chain.state().to_vec()))
    }

    fn stats(&self, py: Python<'_>) -> PyResult<Counts> {
        self.0.take(py, |(chain, _)| Ok(counts(chain.stats())))
    }

    fn stats_if_idle(&self) -> Option<Counts> {
        self.0.if_idle(|(chain, _)| counts(chain.stats()))
    }
}
