//! Calling the user's functions of places and indices.

use ars_engine::seam::binding::Overflow;
use numpy::{PyArray1, PyArrayMethods, PyUntypedArray};
use pyo3::prelude::*;

use super::element::Value;
use crate::interpreter::{bridge, call};
use crate::overflow::overflow_in;
use crate::target::Function;

/// A function is given at most this many places in one call, which bounds its own memory.
const LONGEST_CALL: usize = 1 << 15;

/// One *round* of evaluation: the places that targets are waiting on, and what the functions have
/// given there.
pub struct Round<X> {
    pub places: Vec<X>,
    pub indices: Vec<isize>,
    pub values: Vec<f64>,
    /// Empty if there is no derivative.
    pub slopes: Vec<f64>,
    /// The indices and places that are watched for an overflow, and the indices that have shown
    /// one.
    pub watched: Vec<(isize, X)>,
    pub overflows: Vec<(isize, Overflow)>,
}

impl<X> Round<X> {
    pub const EMPTY: Self = Self {
        places: Vec::new(),
        indices: Vec::new(),
        values: Vec::new(),
        slopes: Vec::new(),
        watched: Vec::new(),
        overflows: Vec::new(),
    };

    /// The value and the slope for the place that was in this `slot`.
    #[inline]
    pub fn answer(&self, slot: usize) -> (f64, f64) {
        (self.values[slot], self.slopes.get(slot).copied().unwrap_or(0.0))
    }
}

#[derive(Clone, Copy)]
pub struct Arrays<'a, 'py> {
    pub py: Python<'py>,
    pub function: &'a Function,
    pub derivative: Option<&'a Function>,
    /// Whether the functions are promised indices that increase.
    pub is_ordered: bool,
}

impl Arrays<'_, '_> {
    /// Fills in the round's values and slopes, and empties its places and indices for the next.
    pub fn answer<X: Value>(&self, round: &mut Round<X>) -> PyResult<()> {
        let Round { places, indices, values, slopes, .. } = round;
        if self.is_ordered && !indices.is_sorted() {
            let mut slots: Vec<usize> = (0..indices.len()).collect();
            slots.sort_unstable_by_key(|&slot| indices[slot]);
            let mut sorted =
                Round { places: at(places, &slots), indices: at(indices, &slots), ..Round::EMPTY };
            self.answer(&mut sorted)?;
            spread(&sorted.values, &slots, values);
            spread(&sorted.slopes, &slots, slopes);
        } else {
            self.call(self.function, places, indices, values)?;
            if let Some(derivative) = self.derivative {
                self.call_where_positive(derivative, places, indices, values, slopes)?;
            }
        }
        places.clear();
        indices.clear();
        Ok(())
    }

    /// Fills in the round's overflows, and empties its watched places for the next.
    pub fn watch<X: Value>(&self, round: &mut Round<X>) -> PyResult<()> {
        round.overflows.clear();
        round.watched.sort_unstable_by_key(|watched| watched.0);
        let (indices, places): (Vec<_>, Vec<_>) = round.watched.drain(..).unzip();
        self.find_overflows(&places, &indices, &mut round.overflows)
    }

    /// NumPy's flag does not say which element overflowed, so an array that raises it is halved
    /// until that is known.
    fn find_overflows<X: Value>(
        &self,
        places: &[X],
        indices: &[isize],
        found: &mut Vec<(isize, Overflow)>,
    ) -> PyResult<()> {
        if places.is_empty() || self.function.1.is_some() {
            return Ok(());
        }
        let call =
            |function: &Bound<'_, PyAny>| call_python(function, places, indices, &mut Vec::new());
        match (overflow_in(self.function.0.bind(self.py), call)?, places.len() / 2) {
            (None, _) => {}
            (Some(overflow), 0) => found.push((indices[0], overflow)),
            (Some(_), half) => {
                self.find_overflows(&places[..half], &indices[..half], found)?;
                self.find_overflows(&places[half..], &indices[half..], found)?;
            }
        }
        Ok(())
    }

    /// As in `draw`, a derivative is called only where there is density.
    fn call_where_positive<X: Value>(
        &self,
        derivative: &Function,
        places: &[X],
        indices: &[isize],
        values: &[f64],
        slopes: &mut Vec<f64>,
    ) -> PyResult<()> {
        if values.iter().fold(true, |all, &h| all & (h > f64::NEG_INFINITY)) {
            return self.call(derivative, places, indices, slopes);
        }
        let slots: Vec<_> =
            (0..values.len()).filter(|&slot| values[slot] > f64::NEG_INFINITY).collect();
        let mut some = Vec::new();
        self.call(derivative, &at(places, &slots), &at(indices, &slots), &mut some)?;
        *slopes = vec![0.0; values.len()];
        slots.into_iter().zip(some).for_each(|(slot, slope)| slopes[slot] = slope);
        Ok(())
    }

    /// Sets `values` to the function's values at these places, in as few calls as are allowed.
    pub fn call<X: Value>(
        &self,
        function: &Function,
        places: &[X],
        indices: &[isize],
        values: &mut Vec<f64>,
    ) -> PyResult<()> {
        values.clear();
        for (places, indices) in places.chunks(LONGEST_CALL).zip(indices.chunks(LONGEST_CALL)) {
            self.py.check_signals()?;
            let Some(compiled) = &function.1 else {
                call_python(function.0.bind(self.py), places, indices, values)?;
                continue;
            };
            let each = places.iter().zip(indices);
            values.extend(each.map(|(x, &index)| compiled.call_for(x.argument(), index as i64)));
        }
        Ok(())
    }
}

fn at<T: Copy>(items: &[T], slots: &[usize]) -> Vec<T> {
    slots.iter().map(|&slot| items[slot]).collect()
}

/// Puts values that were evaluated in `sorted` order back into their `slots`.
fn spread(sorted: &[f64], slots: &[usize], items: &mut Vec<f64>) {
    items.resize(sorted.len(), 0.0);
    slots.iter().zip(sorted).for_each(|(&slot, &item)| items[slot] = item);
}

fn call_python<X: Value>(
    function: &Bound<'_, PyAny>,
    places: &[X],
    indices: &[isize],
    values: &mut Vec<f64>,
) -> PyResult<()> {
    let py = function.py();
    let arrays = || {
        (PyArray1::from_slice(py, places).into_any(), PyArray1::from_slice(py, indices).into_any())
    };
    let returned = call(function, &<[_; 2]>::from(arrays())).map_err(|error| {
        let (places, indices) = arrays();
        bridge(py, "add_note_of_many", (error.value(py), places, indices)).err().unwrap_or(error)
    })?;
    // A subclass of `ndarray` may have a mask or a unit, so only a plain array is read directly.
    let is_plain = returned.get_type().is(py.get_type::<PyUntypedArray>());
    if is_plain
        && let Ok(array) = returned.cast::<PyArray1<f64>>()
        && let Ok(array) = array.try_readonly()
        && let Some(floats) = array.as_slice().ok().filter(|floats| floats.len() == places.len())
    {
        values.extend_from_slice(floats);
        return Ok(());
    }
    let array = bridge(py, "as_numbers", (returned, places.len()))?.cast_into::<PyArray1<f64>>()?;
    values.extend_from_slice(array.readonly().as_slice()?);
    Ok(())
}
