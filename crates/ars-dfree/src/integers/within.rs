//! Integers within a range for each draw.

use std::ops::RangeBounds;

use ars_engine::seam::{POINTS_LIMIT, Support, empty_range, on_integers};
use ars_engine::{Error, WarmStart};
use rand::Rng;

use super::axis::Axis;
use super::{DiscreteBuilder, DiscreteSampler, LogMass, Shape};

impl<F: LogMass, S: Shape> DiscreteSampler<F, S> {
    /// One draw from the part of the target within `range`, as [for a
    /// density](ars_engine::Sampler::sample_within). `a..b` leaves out b, and `a..=b` holds it.
    pub fn sample_within<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        range: impl RangeBounds<i64>,
    ) -> Result<i64, Error> {
        let (range, mut draw) = (Axis::new(range, None), [0]);
        range.support(false)?;
        let ends = range.ends.map(|end| end as i64);
        self.fill_within(rng, |_| ends, &mut draw).map_err(|failure| failure.1)?;
        Ok(draw[0])
    }

    /// Each draw is from the first to the last integer for its index, which an error comes with.
    #[doc(hidden)]
    pub fn fill_within<R: Rng + ?Sized>(
        &mut self,
        rng: &mut R,
        ends_at: impl Fn(usize) -> [i64; 2],
        draws: &mut [i64],
    ) -> Result<(), (usize, Error)> {
        let (axis, mut near) = (*self.axis(), Vec::with_capacity(draws.len()));
        if let Some(fault) = self.0.fault() {
            return Err((0, axis.explain(fault)));
        }
        for (index, draw) in draws.iter_mut().enumerate() {
            let [first, last] = ends_at(index);
            if first > last {
                return Err((index, Support { low: first as f64, high: last as f64 }.invalid()));
            } else if axis.places_of([first, last]).is_some() {
                near.push(index);
            } else {
                *draw = self.draw_alone(rng, [first, last]).map_err(|error| (index, error))?;
            }
        }
        if near.is_empty() {
            return Ok(());
        }
        let mut places = vec![0.0; near.len()];
        let range_at =
            |rank: usize| axis.places_of(ends_at(near[rank])).unwrap_or(Support::WHOLE_LINE);
        self.0.fill_within(rng, range_at, &mut places).map_err(|(rank, error)| {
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

    /// A range that is too narrow for the floats there is a target of its own, with its own origin.
    #[cold]
    fn draw_alone<R: Rng + ?Sized>(&mut self, rng: &mut R, ends: [i64; 2]) -> Result<i64, Error> {
        let [low, high] = self.axis().ends.map(|end| end as i64);
        let range = ends[0].max(low)..=ends[1].min(high);
        let empty = |evaluations: u64| empty_range(ends[0] as f64, ends[1] as f64, evaluations);
        if range.is_empty() {
            return Err(empty(0));
        }
        let axis = *self.axis();
        if S::SCANS {
            let nearest = axis.origin.clamp(*range.start(), *range.end());
            self.0.check_way_to(axis.place(nearest)).map_err(|error| axis.explain(error))?;
        }
        let hints = self.points().into_iter().filter(|k| range.contains(k)).take(POINTS_LIMIT);
        let masses = self.0.target_mut();
        let builder = DiscreteBuilder::<_, S>::new(|k| masses.log_mass(k));
        let builder = builder.with_limits(self.1).start(hints).support(range.clone());
        let outcome = builder.draw(&mut WarmStart::new(), rng);
        let seen = match &outcome {
            Ok(k) => Ok((axis.place(*k), masses.log_mass(*k))),
            Err(Error::NoMass { evaluations, .. }) => return Err(empty(*evaluations)),
            Err(error) => Err(&on_integers(error.clone(), -(axis.origin as f64), [0.0; 2])),
        };
        self.0.take_in(seen).map_err(|error| axis.explain(error)).and(outcome)
    }
}
