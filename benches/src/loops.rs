//! The timed loops, which every contender shares.

use std::hint::black_box;

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};

use crate::work::{Contender, Generator};

/// Draws are written here, a buffer at a time. It fits in the first-level cache.
const BUFFER: usize = 1_024;
/// The draws made before the steady state is timed.
const WARM_UP: u64 = 1_000_000;
/// Too many for a branch predictor to learn.
const SHIFTS: usize = 1 << 14;

/// Calls `fill` on buffers that add up to `draws`.
#[inline]
pub(crate) fn in_buffers<V>(draws: u64, buffer: &mut [V], mut fill: impl FnMut(&mut [V])) {
    for done in (0..draws).step_by(buffer.len()) {
        let length = (draws - done).min(buffer.len() as u64) as usize;
        fill(&mut buffer[..length]);
        black_box(&buffer);
    }
}

/// A contender in the steady state. `new` makes a function that fills a buffer.
pub(crate) fn steady<V: Clone + Default + 'static, F: FnMut(&mut Generator, &mut [V]) + 'static>(
    name: &'static str,
    new: impl Fn() -> F + 'static,
) -> Contender {
    Contender::new(name, move |rng| {
        let (mut fill, mut buffer) = (new(), new_buffer());
        let mut work = move |draws, rng: &mut Generator| {
            in_buffers(draws, &mut buffer, |part| fill(rng, part))
        };
        work(WARM_UP, rng);
        work
    })
}

pub(crate) fn new_buffer<V: Clone + Default>() -> Vec<V> {
    vec![V::default(); BUFFER]
}

/// A contender that calls `new` and makes this many draws, each time.
pub(crate) fn set_up<V: Clone + Default + 'static, F: FnMut(&mut Generator, &mut [V])>(
    name: &'static str,
    draws: u64,
    new: impl Fn() -> F + Copy + 'static,
) -> Contender {
    Contender::new(name, move |_| {
        let mut buffer = new_buffer();
        move |count, rng: &mut Generator| {
            for _ in 0..count {
                let mut fill = new();
                in_buffers(draws, &mut buffer, |part| fill(rng, part));
            }
        }
    })
}

/// Fills buffers from one of rand's distributions.
pub(crate) fn filler<V, D: Distribution<V>>(
    distribution: D,
) -> impl FnMut(&mut Generator, &mut [V]) {
    move |rng, buffer| {
        let mut local = rng.clone();
        buffer.fill_with(|| distribution.sample(&mut local));
        *rng = local;
    }
}

/// A contender that draws once at each of a long cycle of shifts from N(0, spread²), made
/// beforehand.
pub(crate) fn shifting<F: FnMut(f64, &mut Generator) -> f64 + 'static>(
    name: &'static str,
    spread: f64,
    new: impl Fn() -> F + 'static,
) -> Contender {
    Contender::new(name, move |_| {
        let normals = Generator::seed_from_u64(2).sample_iter::<f64, _>(StandardNormal);
        let shifts: Vec<f64> = normals.take(SHIFTS).map(|z| spread * z).collect();
        let (mut draw, mut index) = (new(), 0);
        move |count, rng: &mut Generator| {
            for _ in 0..count {
                index = (index + 1) % SHIFTS;
                black_box(draw(shifts[index], rng));
            }
        }
    })
}
