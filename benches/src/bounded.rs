//! Warm draws near a bound. Each row times a free normal too, so that its ratio is from one run.

use std::mem::replace;
use std::ops::Range;

use ars::WarmStart;
use ars::generic::{self, Builder};

use crate::loops::shifting;
use crate::rows::warm;
use crate::target::{Function, LINE, Target};
use crate::work::{Contender, Generator, Group, Row};

/// The sd of the target's moves.
const SPREAD: f64 = 0.3;

/// A support, given a standard normal variate that is new for each draw.
type Bounds = fn(f64) -> Range<f64>;

pub(crate) fn rows() -> Vec<Row> {
    let normals: [(&str, Bounds); 4] = [
        ("a bound 1 sd from the mode", |_| -1.0..f64::INFINITY),
        ("a bound at the mode", |_| 0.0..f64::INFINITY),
        ("a bound 3 sds beyond the mode", |_| 3.0..f64::INFINITY),
        ("an interval of 1 sd that moves by 1 sd", |z| z - 0.5..z + 0.5),
    ];
    let exponential = Target::new("exponential", LINE, |x| -x, |_| -1.0);
    let last = row("an exponential above a moving bound", exponential, |z| z..f64::INFINITY);
    normals.into_iter().map(|(name, bounds)| row(name, normal(), bounds)).chain([last]).collect()
}

fn normal() -> Target<impl Function, impl Function> {
    Target::new("normal", LINE, |x| -0.5 * x * x, |x| -x)
}

fn row(name: &str, target: Target<impl Function, impl Function>, bounds: Bounds) -> Row {
    let contenders = vec![
        within("tangents", bounds, move |shift| target.tangents(shift)),
        within("chords", bounds, move |shift| target.chords(shift)),
        warm("free, tangents", SPREAD, |shift| normal().tangents(shift)),
        warm("free, chords", SPREAD, |shift| normal().chords(shift)),
    ];
    Row { group: Group::Bounded, name: name.into(), contenders }
}

fn within<T: generic::Target>(
    name: &'static str,
    bounds: Bounds,
    new: impl Fn(f64) -> Builder<T> + Copy + 'static,
) -> Contender {
    shifting(name, SPREAD, move || {
        let (mut warm, mut last_shift) = (WarmStart::new(), 0.0);
        move |shift, rng: &mut Generator| {
            let support = bounds(replace(&mut last_shift, shift) * SPREAD.recip());
            new(shift).support(support).draw(&mut warm, rng).expect("a draw")
        }
    })
}
