//! Turning a target into rows of work.

use std::hint::black_box;
use std::ops::Range;

use ars::generic::{self, Builder};
use ars::{TruncatedNormal, WarmStart};
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};

use crate::targets::LINE;
use crate::{Contender, Generator, Group, Row, count_evaluations};

/// Draws are written here, a buffer at a time. It fits in the first-level cache.
const BUFFER: usize = 1_024;
/// The draws made before the steady state is timed.
const WARM_UP: u64 = 1_000_000;
/// Too many for a branch predictor to learn.
const SHIFTS: usize = 1 << 14;

/// A function of x that can be copied into many samplers.
pub(crate) trait Function: Fn(f64) -> f64 + Copy + 'static {}
impl<F: Fn(f64) -> f64 + Copy + 'static> Function for F {}

#[derive(Clone, Copy)]
pub(crate) struct Target<H, D> {
    name: &'static str,
    pub low: f64,
    pub high: f64,
    h: H,
    pub slope: D,
}

impl<H: Fn(f64) -> f64 + Copy, D: Fn(f64) -> f64 + Copy> Target<H, D> {
    pub fn new(name: &'static str, support: Range<f64>, h: H, slope: D) -> Self {
        Self { name, low: support.start, high: support.end, h, slope }
    }

    /// The log-density, counted.
    #[inline]
    pub fn evaluate(&self, x: f64) -> f64 {
        count_evaluations(1);
        (self.h)(x)
    }

    #[inline]
    fn tangents(self, shift: f64) -> Builder<impl generic::Target> {
        let builder =
            ars::log_density(move |x| self.evaluate(x - shift)).support(self.low..self.high);
        builder.derivative(move |x| (self.slope)(x - shift))
    }

    #[inline]
    fn chords(self, shift: f64) -> Builder<impl generic::Target> {
        ars::log_density(move |x| self.evaluate(x - shift)).support(self.low..self.high)
    }
}

/// How many rows a target gets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Brief,
    /// For the standard normal: every n, the other ways to draw, and rand_distr's ziggurat.
    Full,
}

/// Adds the rows for `target` to every group that takes one.
pub(crate) fn add(
    rows: &mut Vec<Row>,
    detail: Detail,
    target: Target<impl Function, impl Function>,
) {
    let (tangents, chords) = (move || target.tangents(0.0), move || target.chords(0.0));
    let mut contenders = vec![filling("tangents", tangents), filling("chords", chords)];
    #[cfg(feature = "unuran")]
    contenders.push(crate::unuran::steady(target));
    if detail == Detail::Full {
        contenders.push(steady("rand_distr", || ziggurat));
    }
    rows.push(Row { group: Group::Steady, name: format!("{}, `fill`", target.name), contenders });
    if detail == Detail::Full {
        let ways = [
            ("sample", vec![sampling("tangents", tangents), sampling("chords", chords)]),
            ("freeze", vec![frozen("tangents", tangents), frozen("chords", chords)]),
        ];
        for (way, contenders) in ways {
            rows.push(Row {
                group: Group::Steady,
                name: format!("{}, `{way}`", target.name),
                contenders,
            });
        }
    }

    let powers = if detail == Detail::Full { &[0, 1, 2, 3, 4, 5, 6][..] } else { &[0, 3, 6] };
    for draws in powers.iter().map(|&power| 10u64.pow(power)) {
        let contenders =
            [set_up("tangents", tangents, draws), set_up("chords", chords, draws)].into_iter();
        #[cfg(feature = "unuran")]
        let contenders = contenders.chain(crate::unuran::set_up(target, draws));
        let name = format!("{}, n = {draws:e}", target.name);
        rows.push(Row { group: Group::SetUp, name, contenders: contenders.collect() });
    }

    if detail == Detail::Brief {
        rows.push(gibbs(format!("{}, unchanged", target.name), target, 0.0));
    }
}

/// Calls `fill` on buffers that add up to `draws`.
#[inline]
pub(crate) fn in_buffers(draws: u64, buffer: &mut [f64], mut fill: impl FnMut(&mut [f64])) {
    for done in (0..draws).step_by(buffer.len()) {
        let length = (draws - done).min(buffer.len() as u64) as usize;
        fill(&mut buffer[..length]);
        black_box(&buffer);
    }
}

/// A contender in the steady state. `new` makes a function that fills a buffer.
pub(crate) fn steady<F: FnMut(&mut Generator, &mut [f64]) + 'static>(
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

pub(crate) fn new_buffer() -> Vec<f64> {
    vec![0.0; BUFFER]
}

fn filling<T: generic::Target + 'static>(
    name: &'static str,
    new: impl Fn() -> Builder<T> + 'static,
) -> Contender {
    steady(name, move || {
        let mut sampler = new().build().expect("a valid target");
        move |rng: &mut Generator, buffer: &mut [f64]| sampler.fill(rng, buffer).expect("draws")
    })
}

fn one_by_one<F: FnMut(&mut Generator) -> f64 + 'static>(
    name: &'static str,
    new: impl Fn() -> F + 'static,
) -> Contender {
    // As in `fill`, the loop gets a function of its own and the generator can stay in registers.
    #[inline(never)]
    fn fill(draw: &mut impl FnMut(&mut Generator) -> f64, rng: &mut Generator, buffer: &mut [f64]) {
        buffer.fill_with(|| draw(rng));
    }
    steady(name, move || {
        let mut draw = new();
        move |rng: &mut Generator, buffer: &mut [f64]| fill(&mut draw, rng, buffer)
    })
}

#[inline(never)]
fn ziggurat(rng: &mut Generator, buffer: &mut [f64]) {
    // Only here is it given a reference as its generator. With one caller it is inlined, and takes
    // half the time.
    let mut local = rng.clone();
    buffer.fill_with(|| StandardNormal.sample(&mut &mut local));
    *rng = local;
}

fn sampling<T: generic::Target + 'static>(
    name: &'static str,
    new: impl Fn() -> Builder<T> + 'static,
) -> Contender {
    one_by_one(name, move || {
        let mut sampler = new().build().expect("a valid target");
        move |rng: &mut Generator| sampler.sample(rng).expect("a draw")
    })
}

fn frozen<T: generic::Target + 'static>(
    name: &'static str,
    new: impl Fn() -> Builder<T> + 'static,
) -> Contender {
    one_by_one(name, move || {
        let frozen = new().build().and_then(generic::Sampler::freeze).expect("a valid target");
        move |rng: &mut Generator| rng.sample(&frozen)
    })
}

fn set_up<T: generic::Target>(
    name: &'static str,
    new: impl Fn() -> Builder<T> + Copy + 'static,
    draws: u64,
) -> Contender {
    Contender::new(name, move |_| {
        let mut buffer = new_buffer();
        move |count, rng: &mut Generator| {
            for _ in 0..count {
                let mut sampler = new().build().expect("a valid target");
                in_buffers(draws, &mut buffer, |part| sampler.fill(rng, part).expect("draws"));
            }
        }
    })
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

fn warm<T: generic::Target>(
    name: &'static str,
    spread: f64,
    new: impl Fn(f64) -> Builder<T> + Copy + 'static,
) -> Contender {
    shifting(name, spread, move || {
        let mut warm = WarmStart::new();
        move |shift, rng: &mut Generator| new(shift).draw(&mut warm, rng).expect("a draw")
    })
}

fn gibbs(name: String, target: Target<impl Function, impl Function>, spread: f64) -> Row {
    let contenders = vec![
        warm("tangents", spread, move |shift| target.tangents(shift)),
        warm("chords", spread, move |shift| target.chords(shift)),
        #[cfg(feature = "unuran")]
        crate::unuran::gibbs(target, spread),
    ];
    Row { group: Group::Gibbs, name, contenders }
}

pub(crate) fn moving_normals() -> Vec<Row> {
    let normal = Target::new("normal", LINE, |x| -0.5 * x * x, |x| -x);
    [0.0, 1.0, 10.0].map(|spread| gibbs(format!("normal, s = {spread}"), normal, spread)).into()
}

pub(crate) fn truncated_normals() -> Vec<Row> {
    let row = |interval: Range<f64>| {
        let (low, high) = (interval.start, interval.end);
        let normal = Target::new("normal", interval, |x| -0.5 * x * x, |x| -x);
        let direct = move |mean, rng: &mut Generator| {
            rng.sample(TruncatedNormal::new(mean, black_box(1.0), low..high).expect("an interval"))
        };
        let contenders = vec![
            shifting("TruncatedNormal", 1.0, move || direct),
            warm("tangents", 1.0, move |mean| normal.tangents(mean)),
            warm("chords", 1.0, move |mean| normal.chords(mean)),
        ];
        Row { group: Group::Truncated, name: format!("on {low}..{high}, s = 1"), contenders }
    };
    [0.0..f64::INFINITY, 10.0..11.0, -0.5..0.5].map(row).into()
}
