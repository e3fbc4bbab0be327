//! Many independent draws whose targets are evaluated together.
//!
//! Each round runs every unfinished draw again from its own warm start and generator, feeds it the
//! values known so far, and notes the first new place that it asks for.

use ars::WarmStart;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use crate::errors::exception;
use crate::generator::generator;
use crate::warm::centre_and_sd;

/// A warm draw seldom takes more evaluations than this.
const USUAL_VALUES: usize = 8;

struct Draw {
    warm: WarmStart,
    seed: u64,
    low: f64,
    high: f64,
    /// NaN if there is none.
    hint: f64,
    /// Each place asked for so far, with its value.
    values: Vec<(f64, f64)>,
    /// The draw once it is finished, and until then the place that it waits for.
    x: f64,
}

impl Draw {
    /// Runs as far as the values go, and says whether that finished it.
    fn replay(&mut self) -> Result<bool, ars::Error> {
        let (mut values, mut wanted, mut warm) = (self.values.iter(), None, self.warm);
        let known = |x: f64| {
            values.next().map(|known| known.1).unwrap_or_else(|| {
                wanted.get_or_insert(x);
                stand_in(&self.values, self.warm, x)
            })
        };
        let builder = ars::log_density(known).support(self.low..self.high);
        let builder = builder.start(Some(self.hint).filter(|hint| !hint.is_nan()));
        let outcome = builder.draw(&mut warm, &mut Xoshiro256PlusPlus::seed_from_u64(self.seed));
        match wanted {
            Some(x) => self.x = x,
            None => (self.x, self.warm) = (outcome?, warm),
        }
        Ok(wanted.is_none())
    }
}

/// A plausible value at `x`, from a parabola through the nearest known ones. A run that has met a
/// new place is thrown away, but it ends several times sooner on these than on NaN.
fn stand_in(known: &[(f64, f64)], warm: WarmStart, x: f64) -> f64 {
    let Some((centre, sd)) = warm.place().filter(|_| known.len() <= USUAL_VALUES) else {
        return f64::NAN;
    };
    let mut nearest = [(0.0, 0.0); USUAL_VALUES];
    let nearest = &mut nearest[..known.len()];
    nearest.copy_from_slice(known);
    nearest.sort_unstable_by(|a, b| (a.0 - x).abs().total_cmp(&(b.0 - x).abs()));
    let (slope, bend) =
        (|a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0), -0.5 / (sd * sd));
    match *nearest {
        [] => bend * (x - centre).powi(2),
        [a] => a.1 + bend * (x - a.0) * (x + a.0 - 2.0 * centre),
        [a, b] => a.1 + (x - a.0) * (slope(a, b) + bend * (x - b.0)),
        [a, b, c, ..] => {
            a.1 + (x - a.0) * (slope(a, b) + (slope(b, c) - slope(a, b)) / (c.0 - a.0) * (x - b.0))
        }
    }
}

type Array<'py, V> = Bound<'py, PyArray1<V>>;

#[pyclass]
pub struct Batch {
    draws: Vec<Draw>,
    waiting: Vec<usize>,
}

#[pymethods]
impl Batch {
    /// The arrays are the warm starts' centres and sds, the bounds, and the hints.
    #[new]
    fn new(arrays: [PyReadonlyArray1<'_, f64>; 5], rng: &Bound<'_, PyAny>) -> PyResult<Self> {
        let [centre, sd, low, high, hint] = arrays.each_ref().map(|array| array.as_slice());
        let ([centre, sd, low, high, hint], mut rng) =
            ([centre?, sd?, low?, high?, hint?], generator(rng)?);
        let draw = |index: usize| Draw {
            warm: WarmStart::at(centre[index], sd[index]),
            seed: rng.next_u64(),
            low: low[index],
            high: high[index],
            hint: hint[index],
            values: Vec::with_capacity(USUAL_VALUES),
            x: f64::NAN,
        };
        Ok(Self {
            draws: (0..centre.len()).map(draw).collect(),
            waiting: (0..centre.len()).collect(),
        })
    }

    /// Takes the values at the last round's places, and gives the next places with their indices.
    fn advance<'py>(
        &mut self,
        py: Python<'py>,
        values: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<(Array<'py, f64>, Array<'py, isize>)> {
        for (&index, &value) in self.waiting.iter().zip(values.as_slice()?) {
            let draw = &mut self.draws[index];
            draw.values.push((draw.x, value));
        }
        for index in std::mem::take(&mut self.waiting) {
            py.check_signals()?;
            if !self.draws[index].replay().map_err(|error| exception(py, &error, Some(index)))? {
                self.waiting.push(index);
            }
        }
        let places = PyArray1::from_iter(py, self.waiting.iter().map(|&index| self.draws[index].x));
        Ok((places, PyArray1::from_iter(py, self.waiting.iter().map(|&index| index as isize))))
    }

    /// The draws, and the new warm starts' centres and sds.
    fn results<'py>(&self, py: Python<'py>) -> [Array<'py, f64>; 3] {
        let column =
            |value: fn(&Draw) -> f64| PyArray1::from_iter(py, self.draws.iter().map(value));
        [
            column(|draw| draw.x),
            column(|draw| centre_and_sd(draw.warm).0),
            column(|draw| centre_and_sd(draw.warm).1),
        ]
    }
}
