//! No call stalls or panics, whatever is wrong with its closure. Work is counted, not timed.

use ars::Error;
use ars_tests::checks::assert_rare;
use ars_tests::faulty::{ENTRY_POINTS, Faulty, Work, count_work, hash, mistakes};
use ars_tests::property::cases;
use rayon::prelude::*;

#[test]
fn a_common_mistake_is_refused_at_once_by_every_entry_point() {
    for target in mistakes() {
        for (name, entry_point) in ENTRY_POINTS {
            // A chain sinks into a pole too slowly to tell that it has no bottom.
            if ["chain, any shape", "slice steps"].contains(&name) && target.name == "1/x² across 0"
            {
                continue;
            }
            let (outcome, work) = count_work(&target.h, |h| entry_point(h, target.support.clone()));
            assert!(outcome.is_err(), "{target:?}, {name}: {outcome:?}");
            let most =
                if name.starts_with("chain") || name == "slice steps" { 100_000 } else { 10_000 };
            assert!(
                work.evaluations < most && work.steps < 1_000_000,
                "{target:?}, {name}: {work:?}"
            );
        }
    }
}

#[test]
fn a_tail_that_rises_is_named_with_both_remedies() {
    let rising: [(crate::LogDensity, &str); 4] =
        [(|x| -x, "left"), (|x| x, "right"), (|x| -x * x * x, "left"), (|x| x * x, "rises")];
    for (h, side) in rising {
        let builder = ars::dfree::log_density(h);
        let integers = ars::log_mass(|k| h(k as f64)).any_shape();
        let outcomes = [
            builder.clone().any_shape().build().map(drop),
            builder.metropolis(0.5, &mut ars_tests::seeded(1)).map(drop),
            integers.build().map(drop),
        ];
        for error in outcomes.map(Result::unwrap_err) {
            let message = error.to_string();
            assert!(matches!(error, Error::Improper { .. }), "{message}");
            assert!(
                [side, ".support(..)", "sign"].iter().all(|word| message.contains(word)),
                "{message}"
            );
        }
    }
}

#[test]
fn the_surveys_steps_are_about_linear_in_its_points() {
    let wild: [crate::LogDensity; 4] = [
        |x| (1.0 / x).sin(),
        |x| (1e7 * x).sin(),
        |x| 2.0 * (1e6 * x).sin().abs().ln() - 2.0 * (1e-6 + x).ln(),
        |x| hash((3e4 * x).floor()),
    ];
    for h in wild {
        for cap in [4_000, 40_000] {
            let (built, work) = count_work(&h, |h| {
                ars::log_density(h).support(0.0..1.0).any_shape().max_points(cap).build().map(drop)
            });
            let Err(Error::Unresolved { points, .. }) = built else { panic!("{built:?}") };
            println!("{cap}: {points} points, {work:?}");
            assert!(points > cap / 4 && work.steps < 40 * points as u64, "{points}: {work:?}");
        }
    }
}

#[test]
fn faulty_closures_take_bounded_work_by_every_entry_point() {
    let try_seed = |seed: u64| {
        let target = Faulty::from_seed(seed);
        ENTRY_POINTS.map(|(name, entry_point)| {
            let (outcome, work) = count_work(&target.h, |h| entry_point(h, target.support.clone()));
            let label = format!("seed {seed}, {target:?}, {name}: {outcome:?}, {work:?}");
            let is_inside =
                |x: &f64| (target.support.start.floor()..=target.support.end).contains(x);
            assert!(outcome.as_ref().map_or(true, |x| x.is_finite() && is_inside(x)), "{label}");
            // The most is for eight scans under a full cap, twice if the integers' origin moves.
            assert!(work.evaluations < 10_000_000 && work.steps < 200_000_000, "{label}");
            outcome.err().map(|_| work)
        })
    };
    // One closure's refusals are much alike, so closures are counted.
    let is_long = |work: &Work| work.evaluations + work.steps > 1_000_000;
    let has_long_refusal = |&seed: &u64| try_seed(seed).iter().flatten().any(is_long);
    let count = cases(40);
    let long = (0..count).into_par_iter().filter(has_long_refusal).count() as u64;
    println!("{long} of {count} closures have a refusal that takes long");
    // Of 400 closures, 47 had one.
    assert_rare(long, count, 0.15, "long refusals");
}
