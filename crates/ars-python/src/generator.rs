//! From the argument `rng` to a faster generator.

use numpy::npyffi::bitgen_t;
use pyo3::exceptions::PyOSError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyCapsule, PyType};
use rand::rngs::SysRng;
pub use rand::rngs::Xoshiro256PlusPlus as Generator;
use rand::{Rng, SeedableRng};

use crate::interpreter::{bridge, call};

/// A generator seeded by four words from `rng`, which is whatever `numpy.random.default_rng` takes.
/// `rng` is not locked afterwards, so the user's function may draw from it too.
pub fn generator(rng: &Bound<'_, PyAny>) -> PyResult<Generator> {
    generator_and_kind(rng).map(|made| made.0)
}

/// As `generator`, and whether `rng` was a seed rather than a generator whose state moves on.
pub fn generator_and_kind(rng: &Bound<'_, PyAny>) -> PyResult<(Generator, bool)> {
    static NUMPY_GENERATOR: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = rng.py();
    if rng.is_none() {
        let fresh = Generator::try_from_rng(&mut SysRng);
        return Ok((fresh.map_err(|error| PyOSError::new_err(error.to_string()))?, false));
    }
    let (bits, is_seed) =
        if rng.get_type().is(NUMPY_GENERATOR.import(py, "numpy.random", "Generator")?) {
            (rng.getattr(intern!(py, "bit_generator"))?, false)
        } else {
            bridge(py, "bit_generator", (rng,))?.extract()?
        };
    // Some NumPy generators give 32 bits in a word, so the words are mixed to make the state.
    let (mut state, mut carried) = ([0; 32], 0);
    for (bytes, word) in state.chunks_mut(8).zip(words(&bits)?) {
        carried = Generator::seed_from_u64(carried ^ word).next_u64();
        bytes.copy_from_slice(&carried.to_le_bytes());
    }
    Ok((Generator::from_seed(state), is_seed))
}

/// What `bits.random_raw(4)` gives, with no array to make.
#[allow(unsafe_code, reason = "NumPy's fast way to a bit generator is a C struct")]
fn words(bits: &Bound<'_, PyAny>) -> PyResult<[u64; 4]> {
    let py = bits.py();
    let capsule = bits.getattr(intern!(py, "capsule"))?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(c"BitGenerator"))?.cast::<bitgen_t>();
    let lock = bits.getattr(intern!(py, "lock"))?;
    call(&lock.getattr(intern!(py, "acquire"))?, &[])?;
    // SAFETY: a capsule of that name holds a `bitgen_t`, which lives as long as `bits`. NumPy's
    // rule is that whoever holds the lock may call its functions on its state.
    let words = [(); 4].map(|()| unsafe { (pointer.as_ref().next_raw)(pointer.as_ref().state) });
    lock.call_method0(intern!(py, "release"))?;
    Ok(words)
}
