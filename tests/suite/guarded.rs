//! Formulas with floors, clamps and cliffs. Every entry draws from what was meant, or gives an error.

use ars::{Error, SliceTuner, WarmStart};
use ars_tests::checks::{assert_rare, follows};
use ars_tests::guarded::{self, Guarded, Kind};
use ars_tests::methods::Method;
use ars_tests::property::cases;
use ars_tests::{Generator, seeded, with_method};
use rayon::prelude::*;

const INF: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    Sampler(Method),
    Frozen,
    ColdDraws(Method),
    WarmDraws(Method),
    ManyDraws,
    Chain,
    AnyShapeSampler,
    AnyShapeDraws,
    SliceStep,
    Metropolis,
    AnyShapeChain,
}

pub const ENTRIES: [Entry; 16] = [
    Entry::Sampler(Method::Tangents),
    Entry::Sampler(Method::Chords),
    Entry::Sampler(Method::Differences),
    Entry::Frozen,
    Entry::ColdDraws(Method::Tangents),
    Entry::ColdDraws(Method::Chords),
    Entry::WarmDraws(Method::Tangents),
    Entry::WarmDraws(Method::Chords),
    Entry::WarmDraws(Method::Differences),
    Entry::ManyDraws,
    Entry::Chain,
    Entry::AnyShapeSampler,
    Entry::AnyShapeDraws,
    Entry::SliceStep,
    Entry::Metropolis,
    Entry::AnyShapeChain,
];

pub fn repeat(
    count: usize,
    mut draw: impl FnMut() -> Result<f64, Error>,
) -> Result<Vec<f64>, Error> {
    (0..count).map(|_| draw()).collect()
}

/// A Markov chain's values, less its warm-up, and thinned until they are as good as independent.
fn settled(step: impl FnMut() -> Result<f64, Error>) -> Result<Vec<f64>, Error> {
    Ok(repeat(6_000, step)?.into_iter().skip(1_000).step_by(10).collect())
}

pub fn draws(target: &Guarded, entry: Entry, rng: &mut Generator) -> Result<Vec<f64>, Error> {
    let (h, slope, support) = (&target.typed, |x| target.slope(x), || target.support.clone());
    let plain = || ars::dfree::log_density(h).support(support());
    let joint = || ars::joint_log_density(|theta| h(theta[0])).support(0, support());
    let (mut x, mut warm, mut tuner) = (target.start, WarmStart::new(), SliceTuner::new());
    match entry {
        Entry::Sampler(method) => with_method!(method, h, slope, |new| {
            let mut sampler = new().support(support()).build()?;
            repeat(4_000, || sampler.sample(rng))
        }),
        Entry::Frozen => {
            let frozen = plain().build()?.freeze()?;
            repeat(4_000, || frozen.try_sample(rng))
        }
        Entry::ColdDraws(method) => with_method!(method, h, slope, |new| {
            repeat(800, || new().support(support()).draw(&mut WarmStart::new(), rng))
        }),
        Entry::WarmDraws(method) => with_method!(method, h, slope, |new| {
            repeat(2_000, || new().support(support()).draw(&mut warm, rng))
        }),
        Entry::ManyDraws => {
            let (mut warm, mut all) = (vec![warm; 500], vec![0.0; 2_000]);
            for sweep in all.chunks_mut(500) {
                let many = ars::log_densities(|x, _| h(x)).support(support());
                many.draw_many(&mut warm, sweep, rng)?;
            }
            Ok(all)
        }
        Entry::Chain => {
            let mut chain = joint().chain(&[x])?;
            settled(|| chain.sweep(rng).map(|state| state[0]))
        }
        Entry::AnyShapeSampler => plain().any_shape().build()?.sample_n(rng, 4_000),
        Entry::AnyShapeDraws => {
            // These are dear, so there are only enough for a check of a cliff where that is needed.
            let is_cut = [target.mass.start, target.mass.end].into_iter().any(|x| h(x) == -INF);
            let count = if is_cut { 1_000 } else { 30 };
            repeat(count, || plain().any_shape().draw(&mut warm, rng))
        }
        Entry::SliceStep => {
            settled(|| plain().slice_step(x, &mut tuner, rng).inspect(|&next| x = next))
        }
        Entry::Metropolis => {
            settled(|| plain().metropolis(x, rng).map(|step| (x = step.value, x).1))
        }
        Entry::AnyShapeChain => {
            let mut chain = joint().any_shape().chain(&[x])?;
            chain.warm_up(rng, 500)?;
            settled(|| chain.sweep(rng).map(|state| state[0]))
        }
    }
}

/// Whether an entry's draws follow the stable formula.
pub fn is_right(target: &Guarded, entry: Entry, seed: u64) -> Result<bool, Error> {
    let (draws, reference) = (draws(target, entry, &mut seeded(seed))?, target.reference());
    Ok(follows(&draws, |x| reference.cdf(x)) && draws.iter().all(|x| target.mass.contains(x)))
}

/// The outcome by this entry for each of some random members.
fn outcomes(kind: Kind, entry: Entry, count: u64) -> Vec<(Guarded, Result<bool, Error>)> {
    let run = |seed| {
        let target = guarded::member(kind, seed);
        let outcome = is_right(&target, entry, seed);
        (target, outcome)
    };
    (0..cases(count)).into_par_iter().map(run).collect()
}

/// Asserts that every entry is right, or gives an error that `is_allowed`.
fn assert_right_or(kind: Kind, is_allowed: impl Fn(&Guarded, Entry, &Error) -> bool) {
    for entry in ENTRIES {
        for (target, outcome) in outcomes(kind, entry, 4) {
            let is_good =
                outcome.clone().unwrap_or_else(|error| is_allowed(&target, entry, &error));
            assert!(is_good, "{kind:?} by {entry:?}, {target:?}: {outcome:?}");
        }
    }
}

pub fn says(error: &Error, words: &str) -> bool {
    error.to_string().contains(words)
}

#[test]
fn what_is_right_as_typed_is_never_refused() {
    assert_right_or(Kind::Constraint, |_, _, _| false);
    assert_right_or(Kind::SoftWall, |_, _, _| false);
    // A finite difference across a stair looks like a violation.
    let is_by_differences = |_: &Guarded, entry, error: &Error| {
        matches!(entry, Entry::Sampler(Method::Differences) | Entry::WarmDraws(Method::Differences))
            && matches!(error, Error::NotLogConcave { .. })
    };
    assert_right_or(Kind::FarStaircase, is_by_differences);
}

#[test]
fn noise_in_a_tail_is_never_taken_for_a_mode() {
    // A log-concave sampler refuses about one member in 800 by chords, and more by finite differences.
    assert_right_or(Kind::NoZeros, |_, _, error| matches!(error, Error::NotLogConcave { .. }));
}

#[test]
fn a_far_clamp_is_sampled_unless_a_survey_follows_it_for_ever() {
    assert_right_or(Kind::Clamp, |_, entry, error| {
        matches!(entry, Entry::AnyShapeSampler | Entry::AnyShapeDraws | Entry::Metropolis)
            && matches!(error, Error::Improper { .. })
            && says(error, "a floor or a clamp")
    });
}

#[test]
fn no_draw_is_from_a_floor() {
    for kind in [Kind::Floor, Kind::StandIn, Kind::BoundedStandIn] {
        assert_right_or(kind, |target, entry, error| match (entry, error) {
            (Entry::Metropolis, Error::InvalidStart { .. }) => {
                says(error, "give a fixed start") && is_right_from_a_start(target)
            }
            // A slope on the floor bounds nothing, so the mass cannot be shown to end there.
            (
                Entry::Sampler(method) | Entry::ColdDraws(method) | Entry::WarmDraws(method),
                Error::NotLogConcave { .. },
            ) => method != Method::Chords && says(error, "a floor or a clamp"),
            _ => false,
        });
    }
}

fn is_right_from_a_start(target: &Guarded) -> bool {
    let (start, reference) = (target.mass.start.midpoint(target.mass.end), target.reference());
    let builder = || ars::log_density(&target.typed).support(target.support.clone()).start([start]);
    let (mut x, rng) = (start, &mut seeded(1));
    let values = settled(|| builder().metropolis(x, rng).map(|step| (x = step.value, x).1));
    follows(&values.unwrap(), |x| reference.cdf(x))
}

#[test]
fn a_staircase_down_to_a_cliff_is_refused() {
    for entry in ENTRIES {
        let (all, mut missed) = (outcomes(Kind::Staircase, entry, 12), 0);
        for (target, outcome) in &all {
            match outcome {
                Ok(_) => missed += 1,
                Err(error @ Error::Unresolved { .. }) => {
                    assert!(says(error, "stable formula"), "{error}")
                }
                Err(error @ Error::NotLogConcave { .. }) => assert!(says(error, "work in logs")),
                Err(error) => panic!("{entry:?}, {target:?}: {error}"),
            }
        }
        println!("{entry:?}: {missed} of {} missed", all.len());
        // Rounded values can agree by chance. The worst entry missed 0.3% of 1,500 members.
        assert_rare(missed, all.len() as u64, 0.005, &format!("{entry:?}"));
    }
}

#[test]
fn a_nan_by_rounding_has_its_place_and_is_not_told_to_be_cut_off() {
    for entry in ENTRIES {
        for (target, outcome) in outcomes(Kind::ZeroTimesLog, entry, 4) {
            let Err(error @ Error::InvalidDensity { x: Some(x), .. }) = outcome else {
                panic!("{entry:?}, {target:?}: {outcome:?}")
            };
            assert!(
                (target.typed)(x).is_nan() && says(&error, "first mend any term that is 0 × ln 0")
            );
        }
    }
}

/// Each message above advises the stable formula, or −∞ for no density.
#[test]
fn the_formula_that_is_advised_is_right_by_every_entry() {
    use Kind::{BoundedStandIn, Clamp, Floor, Staircase, StandIn, ZeroTimesLog};
    [Clamp, Floor, StandIn, BoundedStandIn, Staircase, ZeroTimesLog].par_iter().for_each(|&kind| {
        for seed in 0..cases(1) {
            let typed = guarded::member(kind, seed).stable;
            let target = Guarded { typed, ..guarded::member(kind, seed) };
            for entry in ENTRIES {
                let outcome = is_right(&target, entry, seed);
                // The Metropolis step has no scan, and may not find a narrow range that has density.
                let is_unfound = entry == Entry::Metropolis
                    && outcome.as_ref().is_err_and(|error| says(error, ".start("))
                    && is_right_from_a_start(&target);
                assert!(outcome == Ok(true) || is_unfound, "{kind:?} by {entry:?}: {outcome:?}");
            }
        }
    });
}
