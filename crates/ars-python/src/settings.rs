//! The settings, as the library's builders.

use std::ops::Bound as End;

use ars::generic::{Builder, Shape};
use ars::{DiscreteBuilder, Stats};
use ars_engine::seam::binding::{Strategy, builder};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyTuple};

use crate::callback::{Integer, Real};
use crate::target::Target;

/// A float or an integer that can be read from one of Python's usual types, with no check and no
/// Python code.
pub trait Number: Sized + Copy {
    fn usual(object: &Bound<'_, PyAny>) -> Option<Self>;
}

impl Number for f64 {
    fn usual(object: &Bound<'_, PyAny>) -> Option<Self> {
        match object.cast::<PyFloat>() {
            Ok(float) => Some(float.value()),
            Err(_) => i64::usual(object).map(|k| k as f64),
        }
    }
}

impl Number for i64 {
    fn usual(object: &Bound<'_, PyAny>) -> Option<Self> {
        object.cast_exact::<PyInt>().ok()?.extract().ok()
    }
}

/// One bound of a support, if it is of a usual type. `open` is the infinity that stands for no
/// bound on that side.
pub fn usual_end<X: Number>(object: &Bound<'_, PyAny>, open: f64) -> Option<End<X>> {
    let is_open = object.is_none() || object.cast::<PyFloat>().is_ok_and(|x| x.value() == open);
    if is_open { Some(End::Unbounded) } else { X::usual(object).map(End::Included) }
}

pub struct Settings<X> {
    pub support: (End<X>, End<X>),
    starts: Vec<X>,
    min_points: usize,
    max_points: Option<usize>,
    scan: Option<usize>,
    pub is_any_shape: bool,
}

impl<X: Number> Settings<X> {
    /// The settings from `(support, start, min_points, max_points, scan, any_shape)`, if each is of
    /// a usual type. `_arguments.settings` converts any others.
    pub fn usual(settings: &Bound<'_, PyAny>) -> Option<Self> {
        let [support, start, min_points, max_points, scan, any_shape] = items(settings)?;
        let support = if support.is_none() {
            (End::Unbounded, End::Unbounded)
        } else {
            let [low, high] = items(&support)?;
            (usual_end(&low, f64::NEG_INFINITY)?, usual_end(&high, f64::INFINITY)?)
        };
        let starts = match start.cast_exact::<PyList>() {
            Ok(list) => list.iter().map(|x| X::usual(&x)).collect::<Option<_>>()?,
            Err(_) if start.is_none() => Vec::new(),
            Err(_) => vec![X::usual(&start)?],
        };
        let count = |object: &Bound<'_, PyAny>| usize::try_from(i64::usual(object)?).ok();
        let optional = |object: &Bound<'_, PyAny>| {
            if object.is_none() { Some(None) } else { count(object).map(Some) }
        };
        Some(Self {
            support,
            starts,
            min_points: count(&min_points)?,
            max_points: optional(&max_points)?,
            scan: optional(&scan)?,
            is_any_shape: any_shape.cast::<PyBool>().ok()?.is_true(),
        })
    }

    pub fn takes_many_values(&self) -> bool {
        self.is_any_shape || self.min_points > 0
    }
}

fn items<'py, const N: usize>(object: &Bound<'py, PyAny>) -> Option<[Bound<'py, PyAny>; N]> {
    let tuple = object.cast::<PyTuple>().ok().filter(|tuple| tuple.len() == N)?;
    let mut items = tuple.iter();
    Some(std::array::from_fn(|_| items.next().expect("its length is N")))
}

impl<'py, X: Number> FromPyObject<'_, 'py> for Settings<X> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Self::usual(&object).ok_or_else(|| PyTypeError::new_err("the settings are not checked"))
    }
}

/// Applies the settings to a builder. It is a macro because the builders for floats and for
/// integers share methods but no trait.
macro_rules! apply {
    ($settings:expr, $builder:expr) => {{
        let (settings, mut builder) = ($settings, $builder);
        builder = builder.support(settings.support).min_points(settings.min_points);
        builder = builder.start(settings.starts.iter().copied());
        builder = settings.max_points.into_iter().fold(builder, |b, count| b.max_points(count));
        settings.scan.into_iter().fold(builder, |b, count| b.scan(count))
    }};
}

impl Settings<f64> {
    pub fn apply<T: ars_engine::Target>(&self, builder: Builder<T>) -> Builder<T> {
        apply!(self, builder)
    }

    pub fn builder<M: Strategy>(&self) -> Builder<Real<M>> {
        self.apply(builder(Real::NEW))
    }
}

impl Settings<i64> {
    pub fn builder<S: Shape>(&self, target: &Target) -> DiscreteBuilder<Integer, S> {
        let function = Integer { takes_arrays: target.takes_arrays(), is_plain: target.is_plain };
        apply!(self, DiscreteBuilder::new(function))
    }
}

/// Gives `$finish` the builder for a density, by the method that the target and the settings call
/// for.
macro_rules! with_method {
    ($target:expr, $settings:expr, |$builder:ident| $finish:expr) => {
        if $target.derivative.is_some() {
            let $builder = $settings.builder::<ars_core::seam::Tangents>();
            $finish
        } else if $settings.is_any_shape {
            let $builder = $settings.builder::<ars_dfree::seam::InflectingChords>();
            $finish
        } else {
            let $builder = $settings.builder::<ars_dfree::seam::Chords>();
            $finish
        }
    };
}
pub(crate) use with_method;

pub type Counts = (u64, u64, u64, usize);

pub fn counts(stats: Stats) -> Counts {
    (stats.evaluations, stats.proposals, stats.draws, stats.points)
}
