use std::marker::PhantomData;

use ars_any_shape::seam::InflectingChords;
use ars_engine::Target;
use ars_engine::seam::integers::{Cache, Function, HullState, Member, Side, State, Strategy};
use ars_tables::seam::HoldsTable;

use super::axis::IntegerAxis;
use super::cells::Cells;
use super::memory::Memory;
use super::within::FarRanges;

use crate::chords::Chords;

use crate::{AnyShape, LogConcave, Tabulated};

/// A closure that gives the log-mass of an integer, or a table of weights. Use it as a bound to
/// write code that serves both.
///
/// Only this library implements it.
pub trait LogMass {
    #[doc(hidden)]
    fn at(&mut self, k: i64) -> f64;

    // This method and the next few are as for a density's `Function`.
    #[doc(hidden)]
    fn at_all(&mut self, integers: &[i64], values: &mut [f64]) {
        values.iter_mut().zip(integers).for_each(|(value, &k)| *value = self.at(k));
    }

    #[doc(hidden)]
    fn is_vectorized(&self) -> bool {
        false
    }

    /// Whether the values are masses, and not their logs.
    #[doc(hidden)]
    fn is_mass(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn member(&self) -> Option<Member> {
        None
    }

    #[doc(hidden)]
    fn table(&self) -> Option<&Tabulated> {
        None
    }
}

impl<F: FnMut(i64) -> f64> LogMass for F {
    #[inline]
    fn at(&mut self, k: i64) -> f64 {
        self(k)
    }
}

/// A mass function whose type is erased, so that the code of one draw is not compiled for each.
pub(super) struct Erased<'a>(pub &'a mut dyn LogMass);

impl LogMass for Erased<'_> {
    fn at(&mut self, k: i64) -> f64 {
        self.0.at(k)
    }

    fn at_all(&mut self, integers: &[i64], values: &mut [f64]) {
        self.0.at_all(integers, values);
    }

    fn is_vectorized(&self) -> bool {
        self.0.is_vectorized()
    }

    fn is_mass(&self) -> bool {
        self.0.is_mass()
    }

    fn member(&self) -> Option<Member> {
        self.0.member()
    }

    fn table(&self) -> Option<&Tabulated> {
        self.0.table()
    }
}

/// [`LogConcave`], [`AnyShape`] or [`Tabulated`]. Use it as a bound to write code that serves all.
///
/// Only this library implements it.
pub trait Shape: Sized {
    #[doc(hidden)]
    type State<F: LogMass>: State<Masses<F, Self>> + FarRanges;
    /// `SCANS` and `MAX_POINTS` repeat those of the `Strategy` of the shape's method.
    #[doc(hidden)]
    const SCANS: bool = false;
    #[doc(hidden)]
    const MAX_POINTS: usize;
}

impl Shape for LogConcave {
    type State<F: LogMass> = HullState<Chords<Cells>>;
    const MAX_POINTS: usize = Chords::<Cells>::MAX_POINTS;
}

impl Shape for AnyShape {
    type State<F: LogMass> = HullState<InflectingChords<Cells>>;
    const SCANS: bool = true;
    const MAX_POINTS: usize = InflectingChords::<Cells>::MAX_POINTS;
}

/// A mass function as a target of the engine.
#[derive(Clone)]
#[allow(missing_debug_implementations, reason = "`DiscreteSampler` shows what is of use")]
pub struct Masses<F, S>(pub(super) Memory<F>, PhantomData<S>);

impl<F: LogMass, S> Masses<F, S> {
    pub(super) fn new(function: F, axis: IntegerAxis, capacity: usize) -> Self {
        Self(Memory::new(function, axis, capacity), PhantomData)
    }

    pub(super) fn memory(&mut self) -> &mut Memory<dyn LogMass + '_> {
        &mut self.0
    }
}

impl<F: LogMass, S> Function for Masses<F, S> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        (self.memory().call(x), 0.0)
    }

    fn call_all(&mut self, places: &[f64], values: &mut [f64]) {
        self.memory().call_all(places, values);
    }

    fn is_vectorized(&self) -> bool {
        self.0.function.is_vectorized()
    }

    fn is_density(&self) -> bool {
        self.0.function.is_mass()
    }

    fn member(&self) -> Option<Member> {
        self.0.function.member()
    }

    fn cache(&mut self) -> Option<&mut dyn Cache> {
        Some(self)
    }
}

impl<F: LogMass, S> Cache for Masses<F, S> {
    fn call_again(&mut self, x: f64) -> f64 {
        self.memory().call_again(x)
    }

    fn remembered(&self) -> Vec<(f64, f64)> {
        Memory::<dyn LogMass>::remembered(&self.0)
    }

    fn forget_beyond(&mut self, x: f64, side: Side) {
        self.memory().forget_beyond(x, side);
    }
}

impl<F: LogMass, S: Shape> Target for Masses<F, S> {
    type State = S::State<F>;
}

impl<F: LogMass, S> HoldsTable for Masses<F, S> {
    fn table(&self) -> Option<&Tabulated> {
        self.0.function.table()
    }
}
