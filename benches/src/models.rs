//! Whole sweeps of the example models.
#![allow(clippy::duplicate_mod, reason = "each example includes the summary code for itself")]

use std::hint::black_box;

use crate::work::{Contender, Generator, Group, Row, count_evaluations};

#[allow(dead_code, reason = "only the sweep is used")]
#[path = "../../crates/ars/examples/pumps.rs"]
mod pumps;
#[allow(dead_code, reason = "only the sweep is used")]
#[path = "../../crates/ars/examples/seeds.rs"]
mod seeds;

/// `sweep` makes one sweep, and gives the evaluations that it took.
fn row<M: 'static>(
    name: &str,
    new: fn(bool) -> M,
    sweep: fn(&mut M, &mut Generator) -> u64,
) -> Row {
    let contender = |(name, use_derivative): (&'static str, bool)| {
        Contender::new(name, move |_| {
            let mut model = new(use_derivative);
            move |count, rng: &mut Generator| {
                (0..count).for_each(|_| count_evaluations(sweep(&mut model, rng)))
            }
        })
    };
    let contenders = [("tangents", true), ("chords", false)].map(contender).into();
    Row { group: Group::Sweep, name: name.into(), contenders }
}

pub(crate) fn sweeps() -> [Row; 2] {
    [
        row("pumps, 1 draw", pumps::Pumps::new, |model, rng| {
            black_box(model.sweep(rng).expect("a sweep"));
            std::mem::take(&mut model.evaluations)
        }),
        row("seeds, 25 draws", seeds::Seeds::new, |model, rng| {
            black_box(model.sweep(rng).expect("a sweep"));
            std::mem::take(&mut model.evaluations)
        }),
    ]
}
