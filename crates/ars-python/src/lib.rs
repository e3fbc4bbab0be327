//! The compiled part of the Python package, which is private. It reads arguments of the usual types
//! itself, and has the Python layer check and convert any others.
//!
//! `interpreter` is the one way to run Python code, `target` owns the user's functions, and
//! `callback` calls them. The entry points are in `sampler`, `single`, `batch` and `chain`.
//! `allocator` is for large tables, and the other modules serve the entry points.
#![allow(missing_debug_implementations, reason = "no Rust code uses these types")]

#[cfg(target_os = "linux")]
mod allocator;
mod batch;
mod callback;
mod chain;
mod draws;
mod errors;
mod generator;
mod integral;
mod interpreter;
mod overflow;
mod packed;
mod prepare;
mod ready;
mod sampler;
mod settings;
mod single;
mod target;
mod tuners;
mod turns;
mod warm;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use super::{
        batch::{draw_many, draw_many_discrete, slice_step_many},
        chain::{Chain, effective_draws},
        interpreter::quietly,
        prepare::wraps_a_function,
        sampler::{DiscreteSampler, Sampler},
        single::{
            draw, draw_discrete, metropolis, one_truncated_normal, slice_step, truncated_normal,
        },
        target::Target,
        tuners::Tuners,
        turns::note_fork,
        warm::Place,
    };

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        ars_engine::seam::binding::set_pause_hook(super::callback::after_steps);
        ars_engine::seam::binding::set_overflow_hook(super::overflow::watch);
        #[cfg(target_os = "linux")]
        super::allocator::read_environment();
        Ok(())
    }
}
