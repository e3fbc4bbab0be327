//! Samplers by every method, of floats and of integers, behind one trait.

use ars::generic::{self, LogMass, Shape};
use ars::{Error, Stats, view};
use ars_dfree::seam::Masses;
use ars_engine::seam::binding::{BindingState, History, Support};

use crate::batch::each;
use crate::generator::Generator;
use crate::integral::Cumulative;

/// A picture shows about this many integers at most, apart from narrow modes.
const MOST_DOTS: u64 = 200;

/// A sampler by any method.
pub trait Draws<V>: Send {
    fn sample(&mut self, rng: &mut Generator) -> Result<V, Error>;
    /// Fills `out` in one call, so that all of it can be made again after a late find. Ctrl-C stops
    /// it.
    fn fill(&mut self, rng: &mut Generator, out: &mut [V]) -> Result<(), Error>;
    /// As `fill`, within ranges. Each of the two `ends` has one value for all the draws, or one for
    /// each.
    fn fill_within(
        &mut self,
        rng: &mut Generator,
        ends: [&[V]; 2],
        out: &mut [V],
    ) -> Result<(), (usize, Error)>;
    fn stats(&self) -> Stats;
    fn ln_normalizer_bounds(&self) -> (f64, f64);
    fn points(&self) -> Vec<V>;
    /// The envelope's mass up to and including each place.
    fn masses_through(&self, places: Vec<V>) -> Vec<f64>;
    fn places_to_plot(&mut self) -> Result<Vec<V>, Error>;
    /// The squeeze, the target and the envelope, as logs.
    fn curves(&mut self, x: V) -> [f64; 3];
    fn log_densities(&mut self, places: &[V]) -> Result<Vec<f64>, Error>;
    /// The two ends of the support. On the integers, an open end is `None`.
    fn support(&self) -> [Option<V>; 2];
    fn integrate(&mut self) -> Result<Box<dyn Cumulative<V>>, Error>;
    fn revision(&self) -> u32;
    fn copy(&self) -> Box<dyn Draws<V>>;
    fn has_failed(&self) -> bool;
    fn history(&self) -> History;
    fn answer_for(&mut self, draws: u64);
    fn scan_for_copies(&mut self) -> Result<(), Error>;
}

macro_rules! shared_methods {
    ($value:ty) => {
        fn sample(&mut self, rng: &mut Generator) -> Result<$value, Error> {
            self.sample(rng)
        }

        fn fill(&mut self, rng: &mut Generator, out: &mut [$value]) -> Result<(), Error> {
            self.fill(rng, out)
        }

        fn stats(&self) -> Stats {
            self.stats()
        }

        fn ln_normalizer_bounds(&self) -> (f64, f64) {
            self.ln_normalizer_bounds()
        }

        fn points(&self) -> Vec<$value> {
            self.points()
        }

        fn log_densities(&mut self, places: &[$value]) -> Result<Vec<f64>, Error> {
            self.peek_all(places)
        }

        fn integrate(&mut self) -> Result<Box<dyn Cumulative<$value>>, Error> {
            Ok(Box::new(self.integrate()?))
        }

        fn revision(&self) -> u32 {
            self.revision()
        }

        fn copy(&self) -> Box<dyn Draws<$value>> {
            Box::new(self.clone())
        }

        fn has_failed(&self) -> bool {
            self.fault().is_some()
        }

        fn history(&self) -> History {
            self.history()
        }

        fn answer_for(&mut self, draws: u64) {
            self.answer_for(draws);
        }

        fn scan_for_copies(&mut self) -> Result<(), Error> {
            self.scan_for_copies()
        }
    };
}

impl<T> Draws<f64> for generic::Sampler<T>
where
    T: generic::Target<State: BindingState<T>> + Clone + Send + 'static,
{
    shared_methods!(f64);

    fn fill_within(
        &mut self,
        rng: &mut Generator,
        [low, high]: [&[f64]; 2],
        out: &mut [f64],
    ) -> Result<(), (usize, Error)> {
        let range_at = |index| Support { low: each(low, index), high: each(high, index) };
        self.fill_within(rng, range_at, out)
    }

    fn masses_through(&self, places: Vec<f64>) -> Vec<f64> {
        let envelope = self.envelope();
        places.into_iter().map(|x| envelope.cdf(x) * envelope.ln_mass().exp()).collect()
    }

    fn places_to_plot(&mut self) -> Result<Vec<f64>, Error> {
        let vertices = view::target(self)?;
        // The two ends may be on a bound, or beside a pole.
        let inner = vertices.get(1..vertices.len() - 1).filter(|inner| !inner.is_empty());
        Ok(inner.unwrap_or(&vertices).iter().map(|vertex| vertex.0).collect())
    }

    fn curves(&mut self, x: f64) -> [f64; 3] {
        [self.lower(x), self.peek(x).unwrap_or(f64::NAN), self.upper(x)]
    }

    fn support(&self) -> [Option<f64>; 2] {
        [Some(self.declared().low), Some(self.declared().high)]
    }
}

impl<F, S> Draws<i64> for ars::DiscreteSampler<F, S>
where
    F: LogMass + Clone + Send + 'static,
    S: Shape<State<F>: BindingState<Masses<F, S>>> + Clone + Send + 'static,
{
    shared_methods!(i64);

    fn fill_within(
        &mut self,
        rng: &mut Generator,
        ends: [&[i64]; 2],
        out: &mut [i64],
    ) -> Result<(), (usize, Error)> {
        self.fill_within(rng, |index| ends.map(|ends| each(ends, index)), out)
    }

    fn masses_through(&self, places: Vec<i64>) -> Vec<f64> {
        let envelope = self.envelope();
        let through = |k| envelope.cdf(self.place(k) + 1.0) * envelope.ln_mass().exp();
        places.into_iter().map(through).collect()
    }

    fn places_to_plot(&mut self) -> Result<Vec<i64>, Error> {
        let ([low, high], mut places) = view::integers(self);
        places.extend((low..=high).step_by((high.abs_diff(low) / MOST_DOTS + 1) as usize));
        places.sort_unstable();
        places.dedup();
        Ok(places)
    }

    fn curves(&mut self, k: i64) -> [f64; 3] {
        [self.lower(k), self.peek(k), self.upper(k)]
    }

    fn support(&self) -> [Option<i64>; 2] {
        self.support()
    }
}
