//! What the public types need of a target. A closure is sampled under a hull, and a user's table
//! from its sums, so each brings its own state.

use std::sync::Mutex;

use envelope::Envelope;
use rand::Rng;

use super::Stats;
use super::settings::Settings;
use crate::Error;

use crate::density::Support;
use crate::integral::Integral;
use crate::place::WarmStart;
use crate::slice::SliceTuner;

/// A closure together with the method that samples it, or a table.
///
/// Use it as a bound to write code that serves them all. Only this library implements it.
pub trait Target: Sized {
    #[doc(hidden)]
    type State: State<Self>;
}

/// A sampler's state, apart from its target. Each method is as the one of `Builder` or `Sampler`
/// that calls it.
#[doc(hidden)]
pub trait State<T>: Clone + Send + Sync + 'static {
    type Frozen: FrozenState<T>;

    fn build(target: &mut T, settings: &Settings) -> Result<Self, Error>;

    fn draw<R: Rng + ?Sized>(
        target: &mut T,
        settings: &Settings,
        warm: &mut WarmStart,
        rng: &mut R,
    ) -> Result<f64, Error>;

    fn slice_step<R: Rng + ?Sized>(
        target: &mut T,
        settings: &Settings,
        current: f64,
        tuner: &mut SliceTuner,
        rng: &mut R,
    ) -> Result<f64, Error>;

    fn sample<R: Rng + ?Sized>(&mut self, target: &mut T, rng: &mut R) -> Result<f64, Error>;

    fn fill<R: Rng + ?Sized, V>(
        &mut self,
        target: &mut T,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) -> Result<(), Error>;

    fn fill_within<R: Rng + ?Sized>(
        &mut self,
        target: &mut T,
        rng: &mut R,
        range_at: impl Fn(usize) -> Support,
        draws: &mut [f64],
    ) -> Result<(), (usize, Error)>;

    fn integrate(&mut self, target: &mut T) -> Result<Integral, Error>;

    fn freeze(self, target: &mut T) -> Result<Self::Frozen, Error>;

    fn peek(&self, target: &mut T, x: f64) -> Result<f64, Error>;

    fn stats(&self) -> Stats;

    fn points(&self) -> Vec<f64>;

    fn upper(&self, x: f64) -> f64;

    fn lower(&self, x: f64) -> f64;

    fn ln_normalizer_bounds(&self) -> (f64, f64);

    fn envelope(&self) -> Envelope;

    fn declared(&self) -> Support;

    /// The fatal error, if an evaluation has shown one.
    fn fault(&self) -> Option<Error> {
        None
    }
}

/// As [`State`], for `Frozen`.
#[doc(hidden)]
pub trait FrozenState<T>: Clone + Send + Sync + 'static {
    fn sample<R: Rng + ?Sized>(&self, target: &Mutex<T>, rng: &mut R) -> Result<f64, Error>;

    fn integrate(&self, target: &Mutex<T>) -> Result<Integral, Error>;

    fn fault(&self) -> Option<Error> {
        None
    }
}
