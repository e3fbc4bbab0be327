//! Everyday targets whose mass hides from a survey: known members, and random ones.

use std::ops::Bound;

use ars::Error;
use ars_tests::checks::{assert_rare, assert_share, masses_p_value};
use ars_tests::families::{self, Density, FAMILIES, Masses, Member};
use ars_tests::formulas::{ln_poisson, ln_sum_exp};
use ars_tests::property::cases;
use ars_tests::seeded;
use rayon::prelude::*;
use statrs::function::gamma::ln_gamma;

const INF: f64 = f64::INFINITY;
const DRAWS: usize = 1_000_000;

/// Some draws, with what a reference says of them and of the sampler's bounds.
struct Trial<V> {
    draws: Vec<V>,
    p_value: f64,
    share_outside: f64,
}

impl<V> Trial<V> {
    /// A million draws cannot show a share of 1e−6, so the bounds are checked as well.
    fn fault(&self) -> Option<String> {
        let is_right = self.p_value > 1e-6 && self.share_outside < 1e-6;
        (!is_right).then(|| format!("p = {:e}, {:e} outside", self.p_value, self.share_outside))
    }

    #[track_caller]
    fn assert_right(self) -> Vec<V> {
        assert_eq!(self.fault(), None);
        self.draws
    }
}

fn try_density(target: &Density, seed: u64) -> Result<Trial<f64>, Error> {
    let builder = ars::log_density(&target.h).support(target.support.clone());
    let (mut sampler, reference) = (builder.any_shape().build()?, target.reference());
    let draws = sampler.sample_n(&mut seeded(seed), DRAWS)?;
    let bins: Vec<i64> =
        draws.iter().map(|&x| (500.0 * reference.cdf(x)).min(499.0) as i64).collect();
    let p_value = masses_p_value(&bins, 0, &[1.0 / 500.0; 500]);
    Ok(Trial { draws, p_value, share_outside: reference.share_outside(&sampler) })
}

fn try_masses(target: &Masses, seed: u64) -> Result<Trial<i64>, Error> {
    let (h, (first, last)) = (&target.h, target.support);
    let support = (Bound::Included(first), last.map_or(Bound::Unbounded, Bound::Included));
    let mut sampler = ars::log_mass(h).support(support).any_shape().build()?;
    let draws = sampler.sample_n(&mut seeded(seed), DRAWS)?;
    let values: Vec<f64> = target.mass.clone().map(h).collect();
    let ln_total = ln_sum_exp(values.iter().copied());
    let share = |h: f64| (h - ln_total).exp();
    let outside = target.mass.clone().zip(&values).map(|(k, &h)| {
        (share(h) - share(sampler.upper(k))).max(share(sampler.lower(k)) - share(h)).max(0.0)
    });
    let masses: Vec<f64> = values.iter().map(|&h| share(h)).collect();
    // A draw with no mass would give a p-value of 0. One from under the lower bound is left to
    // `share_outside`, which limits their chance.
    let is_excused = |k: i64| h(k) == -INF && sampler.lower(k) > -INF;
    let judged: Vec<i64> = draws.iter().copied().filter(|&k| !is_excused(k)).collect();
    let p_value = masses_p_value(&judged, *target.mass.start(), &masses);
    Ok(Trial { share_outside: outside.sum(), draws, p_value })
}

#[track_caller]
fn reals(target: Density) -> Vec<f64> {
    try_density(&target, 1).unwrap().assert_right()
}

#[track_caller]
fn integers(target: Masses) -> Vec<i64> {
    try_masses(&target, 1).unwrap().assert_right()
}

#[track_caller]
fn assert_share_where<V: Copy>(draws: &[V], test: impl Fn(V) -> bool, share: f64) {
    assert_share(draws.iter().filter(|&&x| test(x)).count(), draws.len(), share, "a known share");
}

#[test]
fn lines_on_a_continuum() {
    let mass = 50.0 * (std::f64::consts::PI / 2.0).sqrt();
    let flat = reals(families::spectrum(INF, vec![(661.7, 0.5, mass)], 3_000.0));
    assert_share_where(&flat, |x| (x - 661.7).abs() < 2.0, 0.02177);
    for end in [3_000.0, INF] {
        let line = (1_460.8, 1.0, 200.0 * (-2f64).exp());
        let falling = reals(families::spectrum(200.0, vec![line], end));
        assert_share_where(&falling, |x| (x - 1_460.8).abs() < 5.0, 0.1192);
    }
}

#[test]
fn wells_a_period_and_far_scales() {
    let wells = reals(families::wells(50.0, vec![0.0, 3.0, 5.0]));
    for (root, share) in [(0.0, 0.2), (3.0, 0.5), (5.0, 0.3)] {
        assert_share_where(&wells, |x| (x - root).abs() < 0.5, share);
    }
    assert!(reals(families::period(0.1, 200, 1.0)).iter().all(|f| (f - 0.1).abs() < 1e-3));
    assert_share_where(&reals(families::scales([(1e-9, 0.5), (1.0, 0.5)])), |x| x < 1e-4, 0.5);
}

#[test]
fn interpolated_tables_are_sampled_and_can_be_frozen() {
    for knots in [100, 700, 3_000] {
        let table = families::table(knots, 0.1, &mut seeded(2));
        let builder = ars::log_density(&table.h).support(-4.0..4.0).any_shape();
        let starts = (1..knots - 1).map(|knot| 8.0 * knot as f64 / (knots - 1) as f64 - 4.0);
        for builder in [builder.clone(), builder.start(starts)] {
            let (frozen, mut rng) = (builder.build().unwrap().freeze().unwrap(), seeded(3));
            assert_eq!((0..5 * DRAWS).find_map(|_| frozen.try_sample(&mut rng).err()), None);
        }
        try_density(&table, 1).unwrap().assert_right();
    }
}

#[test]
fn every_occupied_bin_of_a_histogram_is_drawn() {
    for (values, bins) in [(1_000, 200), (1_000, 1_000), (20_000, 1_000)] {
        let (counts, end) = families::bin_counts(values, bins, 1.0, &mut seeded(4));
        let mut is_drawn = vec![false; bins];
        for x in reals(families::histogram((counts.clone(), end))) {
            is_drawn[(x / end * bins as f64) as usize] = true;
        }
        assert!(counts.iter().zip(is_drawn).all(|(&count, is_drawn)| (count > 0.0) == is_drawn));
    }
    let uneven = (0..1_000).map(|bin| 2.0 + f64::from(bin * bin).sin()).collect();
    reals(families::histogram((uneven, 1.0)));
}

#[test]
fn lattices() {
    for (step, mean) in [(10, 200.0), (50, 3.0)] {
        let sum: i64 = integers(families::lattice(step, 0, mean)).iter().sum();
        let error = sum as f64 / (DRAWS as f64 * step as f64) - mean;
        assert!(error.abs() < 4.5 * (mean / DRAWS as f64).sqrt(), "{step}: {error}");
    }
}

#[test]
fn bursts_and_sparse_weights() {
    let burst = (0..10_000).map(|k| if k == 6_137 { 600.0 } else { 1.0 }).collect();
    assert_share_where(&integers(families::weights(burst)), |k| k == 6_137, 0.0566);
    let sparse = families::sparse_weights(5_000, 0.01, &mut seeded(5));
    let draws = integers(families::weights(sparse.clone()));
    assert!((0..).zip(sparse).all(|(k, weight)| weight == 0.0 || draws.contains(&k)));
}

#[test]
fn the_far_tails_of_a_formula_for_integers_are_left_alone() {
    let mut sizes = integers(families::recapture(50, 40, 10));
    assert_eq!(*sizes.select_nth_unstable(DRAWS / 2).1, 209);

    for (power, first) in [(4.0, 0.75), (3.0, 2.0 / 3.0), (2.0, 0.5)] {
        let h = move |k: i64| ln_gamma(k as f64) - ln_gamma(k as f64 + power);
        for last in [Bound::Unbounded, Bound::Included(i64::MAX)] {
            let builder = ars::log_mass(h).support((Bound::Included(1), last)).any_shape();
            let draws = builder.build().unwrap().sample_n(&mut seeded(6), DRAWS).unwrap();
            assert_share_where(&draws, |k| k == 1, first);
        }
    }
    // This overflows, and so panics here, beyond 3e9.
    let mut normal = ars::log_mass(|k| -((k * k) as f64) / 200.0).any_shape().build().unwrap();
    assert_share_where(&normal.sample_n(&mut seeded(6), DRAWS).unwrap(), |k| k == 0, 0.039_894);
}

#[test]
fn atoms_are_drawn() {
    let with_atom = |atom: i64, share: f64, rest: Box<dyn Fn(i64) -> f64>, last: i64| {
        let h = move |k| {
            ln_sum_exp([(1.0 - share).ln() + rest(k), if k == atom { share.ln() } else { -INF }])
        };
        integers(Masses { h: Box::new(h), support: (0, None), mass: 0..=last })
    };
    let geometric = |k: i64| k as f64 * (20.0f64 / 21.0).ln() - 21f64.ln();
    let draws = with_atom(99, 0.05, Box::new(geometric), 1_000);
    assert_share_where(&draws, |k| k == 99, 0.05 + 0.95 * geometric(99).exp());
    for share in [0.01, 0.3, 0.9] {
        let draws = with_atom(0, share, Box::new(|k| ln_poisson(k, 5e6) - 5e6), 5_020_000);
        assert_share_where(&draws, |k| k == 0, share);
    }
}

#[test]
fn random_members_are_drawn_rightly() {
    let (count, mut wrong, mut refused) = (cases(6), 0, 0);
    for (family, name) in FAMILIES.into_iter().enumerate() {
        let fault = |seed: u64| match families::member(family, seed) {
            Member::Density(target) => try_density(&target, seed).map(|trial| trial.fault()),
            Member::Masses(target) => try_masses(&target, seed).map(|trial| trial.fault()),
        };
        let outcomes: Vec<_> = (0..count).into_par_iter().map(fault).collect();
        for (seed, outcome) in outcomes.iter().enumerate().filter(|(_, o)| **o != Ok(None)) {
            println!("{name}, seed {seed}: {outcome:?}");
            *(if outcome.is_ok() { &mut wrong } else { &mut refused }) += 1;
        }
    }
    let total = count * FAMILIES.len() as u64;
    println!("of {total} members, {wrong} are wrong in silence and {refused} are refused");
    assert_rare(wrong, total, 1e-3, "wrong in silence");
    assert_rare(refused, total, 1e-3, "refused");
}
