//! Integers within a range for each draw.

use std::ops::RangeBounds;

use ars_engine::seam::integers::{
    Function, HullState, POINTS_LIMIT, Settings, Strategy, Support, empty_range, on_integers,
};
use ars_engine::{Error, Sampler, WarmStart};
use ars_tables::seam::TableState;
use rand::Rng;

use super::axis::IntegerAxis;
use super::masses::Masses;
use super::memory::Memory;
use super::{DiscreteBuilder, DiscreteSampler, LogMass, Shape};

/// An error, with the index of the draw that met it.
type Failure = (usize, Error);

impl<F: LogMass, S: Shape> DiscreteSampler<F, S> {
    /// One draw from the part of the target within `range`, as [for a
    /// density](ars_engine::Sampler::sample_within). `a..b` leaves out b, and `a..=b` holds it.
    pub fn sample_within<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        range: impl RangeBounds<i64>,
    ) -> Result<i64, Error> {
        draw_one::<S, R>(&mut self.0, &self.1, rng, IntegerAxis::new(range, None))
    }

    /// Draw i lies from the first to the last integer of `ends_at(i)`.
    #[doc(hidden)]
    pub fn fill_within<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        ends_at: impl Fn(usize) -> [i64; 2],
        draws: &mut [i64],
    ) -> Result<(), Failure> {
        draw_all::<S, R>(&mut self.0, &self.1, rng, ends_at, draws)
    }
}

/// What [`draw_alone`] needs of a sampler's state. A table has no range that far out, so the
/// defaults suit it.
pub trait FarRanges {
    fn check_way_to(&self, _: &mut dyn Function, _x: f64) -> Result<(), Error> {
        Ok(())
    }

    fn take_in(
        &mut self,
        _: &mut dyn Function,
        _: Result<(f64, f64), &Error>,
    ) -> Result<(), Error> {
        Ok(())
    }
}

impl FarRanges for TableState {}

impl<M: Strategy> FarRanges for HullState<M> {
    fn check_way_to(&self, target: &mut dyn Function, x: f64) -> Result<(), Error> {
        self.check_way_to(target, x)
    }

    fn take_in(
        &mut self,
        target: &mut dyn Function,
        seen: Result<(f64, f64), &Error>,
    ) -> Result<(), Error> {
        self.take_in(target, seen)
    }
}

/// The engine's sampler of places, with its closure's type erased so that this file is compiled
/// once.
trait Places<R: ?Sized> {
    fn memory(&mut self) -> &mut Memory<dyn LogMass + '_>;
    fn fault(&self) -> Option<Error>;
    fn points(&self) -> Vec<f64>;
    fn fill(&mut self, rng: &mut R, range_at: RangeAt<'_>, out: &mut [f64]) -> Result<(), Failure>;
    fn check_way_to(&mut self, x: f64) -> Result<(), Error>;
    fn take_in(&mut self, seen: Result<(f64, f64), &Error>) -> Result<(), Error>;
}

type RangeAt<'a> = &'a dyn Fn(usize) -> Support;

impl<F: LogMass, S: Shape, R: Rng + ?Sized> Places<R> for Sampler<Masses<F, S>> {
    fn memory(&mut self) -> &mut Memory<dyn LogMass + '_> {
        self.target_mut().memory()
    }

    fn fault(&self) -> Option<Error> {
        self.fault()
    }

    fn points(&self) -> Vec<f64> {
        self.points()
    }

    fn fill(&mut self, rng: &mut R, range_at: RangeAt<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.fill_within(rng, range_at, out)
    }

    fn check_way_to(&mut self, x: f64) -> Result<(), Error> {
        let (state, target) = self.state_and_target();
        state.check_way_to(target, x)
    }

    fn take_in(&mut self, seen: Result<(f64, f64), &Error>) -> Result<(), Error> {
        let (state, target) = self.state_and_target();
        state.take_in(target, seen)
    }
}

fn draw_one<S: Shape, R: Rng + ?Sized>(
    sampler: &mut dyn Places<R>,
    settings: &Settings,
    rng: &mut R,
    range: IntegerAxis,
) -> Result<i64, Error> {
    range.support(false)?;
    let (ends, mut draw) = (range.ends.map(|end| end as i64), [0]);
    draw_all::<S, R>(sampler, settings, rng, |_| ends, &mut draw).map_err(|failure| failure.1)?;
    Ok(draw[0])
}

fn draw_all<S: Shape, R: Rng + ?Sized>(
    sampler: &mut dyn Places<R>,
    settings: &Settings,
    rng: &mut R,
    ends_at: impl Fn(usize) -> [i64; 2],
    draws: &mut [i64],
) -> Result<(), Failure> {
    let (axis, mut near) = (sampler.memory().axis, Vec::with_capacity(draws.len()));
    if let Some(fault) = sampler.fault() {
        return Err((0, axis.explain(fault)));
    }
    for (index, draw) in draws.iter_mut().enumerate() {
        let [first, last] = ends_at(index);
        if first > last {
            return Err((index, Support { low: first as f64, high: last as f64 }.invalid()));
        } else if axis.places_of([first, last]).is_some() {
            near.push(index);
        } else {
            *draw = draw_alone::<S, R>(sampler, settings, rng, [first, last])
                .map_err(|error| (index, error))?;
        }
    }
    if near.is_empty() {
        return Ok(());
    }
    let mut places = vec![0.0; near.len()];
    let range_at = |rank: usize| axis.places_of(ends_at(near[rank])).unwrap_or(Support::WHOLE_LINE);
    sampler.fill(rng, &range_at, &mut places).map_err(|(rank, error)| {
        let mut range = axis;
        range.ends = ends_at(near[rank]).map(i128::from);
        (near[rank], range.explain(error))
    })?;
    for (index, x) in near.into_iter().zip(places) {
        let [first, last] = ends_at(index);
        draws[index] = axis.draw(x, rng).clamp(first, last);
    }
    Ok(())
}

/// Draws from a range that is too narrow for the floats at its distance from the origin. The range
/// is sampled as a target of its own, with its own origin, and the sampler then takes in what that
/// has shown.
#[cold]
fn draw_alone<S: Shape, R: Rng + ?Sized>(
    sampler: &mut dyn Places<R>,
    settings: &Settings,
    rng: &mut R,
    ends: [i64; 2],
) -> Result<i64, Error> {
    let axis = sampler.memory().axis;
    let [low, high] = axis.ends.map(|end| end as i64);
    let range = ends[0].max(low)..=ends[1].min(high);
    let empty = |evaluations: u64| empty_range(ends[0] as f64, ends[1] as f64, evaluations);
    if range.is_empty() {
        return Err(empty(0));
    }
    if S::SCANS {
        let nearest = axis.origin.clamp(*range.start(), *range.end());
        sampler.check_way_to(axis.place(nearest)).map_err(|error| axis.explain(error))?;
    }
    let points = axis.integers(sampler.points());
    let hints = points.into_iter().filter(|k| range.contains(k)).take(POINTS_LIMIT);
    let memory = sampler.memory();
    let builder = DiscreteBuilder::<_, S>::new(|k| memory.log_mass(k));
    let builder = builder.limited_as(settings).start(hints).support(range.clone());
    let outcome = builder.draw(&mut WarmStart::new(), rng);
    let seen = match &outcome {
        Ok(k) => Ok((axis.place(*k), memory.log_mass(*k))),
        Err(Error::NoMass { evaluations, .. }) => return Err(empty(*evaluations)),
        Err(error) => Err(&on_integers(error.clone(), -(axis.origin as f64), [0.0; 2])),
    };
    sampler.take_in(seen).map_err(|error| axis.explain(error)).and(outcome)
}
