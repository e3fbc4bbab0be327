//! Turning a target into rows of work.

use std::hint::black_box;
use std::ops::Range;

use ars::generic::{self, Builder};
use ars::{TruncatedNormal, WarmStart};
use rand::RngExt;
use rand_distr::{Distribution, StandardNormal};

use crate::loops::{self, shifting, steady};
use crate::target::{Function, LINE, Target};
use crate::work::{Contender, Generator, Group, Row};

/// How many rows a target gets, with its values of n.
#[derive(Clone, Copy)]
pub(crate) enum Detail<'a> {
    /// For a target that takes microseconds: three values of n.
    Costly,
    Brief(&'a [u64]),
    /// For the standard normal: the other ways to draw too, and rand_distr's ziggurat.
    Full(&'a [u64]),
}

/// Adds the rows for `target` to every group that takes one.
pub(crate) fn add(
    rows: &mut Vec<Row>,
    detail: Detail<'_>,
    target: Target<impl Function, impl Function>,
) {
    let is_full = matches!(detail, Detail::Full(_));
    let (tangents, chords) = (move || target.tangents(0.0), move || target.chords(0.0));
    let mut contenders = vec![filling("tangents", tangents), filling("chords", chords)];
    #[cfg(feature = "unuran")]
    contenders.push(crate::unuran::steady(target));
    if is_full {
        contenders.push(steady("rand_distr", || ziggurat));
    }
    rows.push(Row { group: Group::Steady, name: format!("{}, `fill`", target.name), contenders });
    if is_full {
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

    let sizes: &[u64] = match detail {
        Detail::Costly => &[1, 1_000, 1_000_000],
        Detail::Brief(sizes) | Detail::Full(sizes) => sizes,
    };
    for &draws in sizes {
        let contenders =
            [set_up("tangents", tangents, draws), set_up("chords", chords, draws)].into_iter();
        #[cfg(feature = "unuran")]
        let contenders = contenders.chain(crate::unuran::set_up(target, draws));
        let name = format!("{}, n = {draws:e}", target.name);
        rows.push(Row { group: Group::SetUp, name, contenders: contenders.collect() });
    }

    if !is_full {
        rows.push(gibbs(format!("{}, unchanged", target.name), target, 0.0));
    }
}

pub(crate) fn filling<T: generic::Target + 'static>(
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

pub(crate) fn set_up<T: generic::Target>(
    name: &'static str,
    new: impl Fn() -> Builder<T> + Copy + 'static,
    draws: u64,
) -> Contender {
    loops::set_up(name, draws, move || {
        let mut sampler = new().build().expect("a valid target");
        move |rng: &mut Generator, buffer: &mut [f64]| sampler.fill(rng, buffer).expect("draws")
    })
}

pub(crate) fn warm<T: generic::Target>(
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

pub(crate) fn moving_targets() -> Vec<Row> {
    let normal = Target::new("normal", LINE, |x| -0.5 * x * x, |x| -x);
    let normals = [0.0, 1.0, 10.0].map(|s| gibbs(format!("normal, s = {s}"), normal, s));
    // Nearly all its draws are handed over to the general code.
    let gumbel = Target::new("Gumbel", LINE, |x| -x - (-x).exp(), |x| (-x).exp() - 1.0);
    normals.into_iter().chain([gibbs("Gumbel, s = 10".into(), gumbel, 10.0)]).collect()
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
