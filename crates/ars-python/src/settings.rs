//! What the Python layer passes in, as the library's builders and generators.

use std::ops::Bound;

use ars::generic::{Builder, Target};
use ars::{DiscreteBuilder, Stats};
use pyo3::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use crate::callback;

pub type Real = fn(f64) -> f64;
pub type Integer = fn(i64) -> f64;
/// Four words from a NumPy generator.
pub type Seed = [u64; 4];

/// Some NumPy generators give 32 bits in a word, so the words are mixed before they become the
/// state.
pub fn generator(seed: Seed) -> Xoshiro256PlusPlus {
    let (mut state, mut carried) = ([0; 32], 0);
    for (bytes, word) in state.chunks_mut(8).zip(seed) {
        carried = Xoshiro256PlusPlus::seed_from_u64(carried ^ word).next_u64();
        bytes.copy_from_slice(&carried.to_le_bytes());
    }
    Xoshiro256PlusPlus::from_seed(state)
}

/// The bounds, the hints, `min_points`, `max_points`, `scan` and `any_shape`.
#[derive(FromPyObject)]
pub struct Settings<B, X>(B, B, Vec<X>, usize, Option<usize>, Option<usize>, bool);

impl<B, X> Settings<B, X> {
    pub fn is_any_shape(&self) -> bool {
        self.6
    }
}

impl Settings<f64, f64> {
    pub fn builder(&self) -> ars::Builder<Real> {
        self.apply(ars::log_density(callback::log_density))
    }

    pub fn apply<T: Target>(&self, builder: Builder<T>) -> Builder<T> {
        let Self(low, high, ref starts, min_points, max_points, scan, _) = *self;
        let builder =
            builder.support(low..high).start(starts.iter().copied()).min_points(min_points);
        let builder = max_points.into_iter().fold(builder, Builder::max_points);
        scan.into_iter().fold(builder, Builder::scan)
    }
}

impl Settings<Option<i64>, i64> {
    pub fn builder(&self) -> DiscreteBuilder<Integer> {
        let Self(low, high, ref starts, min_points, max_points, scan, _) = *self;
        let [low, high] = [low, high].map(|end| end.map_or(Bound::Unbounded, Bound::Included));
        let builder = ars::log_mass(callback::log_mass as Integer).support((low, high));
        let builder = builder.start(starts.iter().copied()).min_points(min_points);
        let builder = max_points.into_iter().fold(builder, DiscreteBuilder::max_points);
        scan.into_iter().fold(builder, DiscreteBuilder::scan)
    }
}

pub type Counts = (u64, u64, u64, usize);

pub fn counts(stats: Stats) -> Counts {
    (stats.evaluations, stats.proposals, stats.draws, stats.points)
}
