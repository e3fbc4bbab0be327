//! The compiled part of the Python package. It is private: the Python layer checks and converts the
//! arguments, and holds the callbacks, so that nothing here keeps a Python object alive.
#![allow(missing_debug_implementations, reason = "no Rust code uses these types")]

mod batch;
mod callback;
mod chain;
mod errors;
mod sampler;
mod settings;
mod single;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        batch::Batch,
        chain::Chain,
        sampler::{DiscreteSampler, Sampler},
        single::{draw, draw_discrete, metropolis, truncated_normal},
    };
}
