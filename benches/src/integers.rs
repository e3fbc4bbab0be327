//! Integers from a log-mass function, beside samplers written for one distribution.

use std::hint::black_box;
use std::ops::RangeInclusive;

use ars::DiscreteBuilder;
use ars::generic::Shape;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Binomial, Distribution, Poisson, Zipf};
use statrs::function::gamma::ln_gamma;

use crate::loops::{filler, set_up, steady};
use crate::work::{Generator, Group, Row, count_evaluations};

type LogMass = fn(i64) -> f64;

fn ln_factorial(k: i64) -> f64 {
    ln_gamma(k as f64 + 1.0)
}

pub(crate) fn add_all(rows: &mut Vec<Row>) {
    let concave = |h: LogMass| ars::log_mass(counted(h));
    let poisson = |mean: f64| move || Poisson::new(black_box(mean)).expect("a mean");
    // The alias table needs an end, so it stops where the masses fall below 1e−17.
    add(
        rows,
        "Poisson(3)",
        |k| k as f64 * 3f64.ln() - ln_factorial(k),
        0..=30,
        concave,
        poisson(3.0),
    );
    add(
        rows,
        "Poisson(800)",
        |k| k as f64 * 800f64.ln() - ln_factorial(k) - 800.0,
        0..=1_050,
        concave,
        poisson(800.0),
    );
    let binomial =
        |k: i64| k as f64 * (3f64 / 7.0).ln() - ln_factorial(k) - ln_factorial(1_000 - k) + 5_550.0;
    add(rows, "Binomial(1,000, 0.3)", binomial, 0..=1_000, concave, || {
        Binomial::new(black_box(1_000), 0.3).expect("a binomial")
    });
    let surveyed = |h: LogMass| ars::log_mass(counted(h)).any_shape();
    add(
        rows,
        "Zipf(10,000, 0.99)",
        |k| -0.99 * (k as f64).ln(),
        1..=10_000,
        surveyed,
        || Zipf::new(black_box(1e4), 0.99).expect("a Zipf"),
    );
}

fn counted(h: LogMass) -> impl Fn(i64) -> f64 {
    move |k| {
        count_evaluations(1);
        h(k)
    }
}

fn add<
    F: Fn(i64) -> f64 + 'static,
    S: Shape + 'static,
    V: Clone + Default + 'static,
    D: Distribution<V> + 'static,
>(
    rows: &mut Vec<Row>,
    name: &str,
    h: LogMass,
    support: RangeInclusive<i64>,
    new: impl Fn(LogMass) -> DiscreteBuilder<F, S> + Copy + 'static,
    direct: impl Fn() -> D + Copy + 'static,
) {
    let (low, high) = support.into_inner();
    let ours = move || {
        let mut sampler = new(h).support(low..=high).build().expect("a valid target");
        move |rng: &mut Generator, buffer: &mut [i64]| sampler.fill(rng, buffer).expect("draws")
    };
    let direct = move || filler(direct());
    let alias = move || {
        let weights = (low..=high).map(counted(h)).map(f64::exp).collect();
        filler::<usize, _>(WeightedAliasIndex::new(weights).expect("weights"))
    };
    let contenders =
        vec![steady("log_mass", ours), steady("rand_distr", direct), steady("alias table", alias)];
    rows.push(Row { group: Group::IntegerSteady, name: name.into(), contenders });
    for draws in [1, 1_000, 1_000_000] {
        let contenders = vec![
            set_up("log_mass", draws, ours),
            set_up("rand_distr", draws, direct),
            set_up("alias table", draws, alias),
        ];
        rows.push(Row {
            group: Group::IntegerSetUp,
            name: format!("{name}, n = {draws:e}"),
            contenders,
        });
    }
}
