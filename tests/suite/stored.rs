//! Checkpoints, and the formats of the feature `serde`.

use ars::{Chain, ChainBuilder, Checkpoint, Error, SliceTuner, WarmStart, joint_log_density};
use ars_tests::checks::assert_follows;
use ars_tests::noisy::{self, FAMILIES};
use ars_tests::property::cases;
use ars_tests::{Generator, posteriors, seeded};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::{normal_cdf, normal_h};

// Each was written once, by the release that introduced its format. Never write them again.
const WARM_START_1: &str = include_str!("stored/warm-start-1.json");
const SLICE_TUNER_1: &str = include_str!("stored/slice-tuner-1.json");
const CHECKPOINTS_1: &str = include_str!("stored/checkpoints-1.json");

type Joint = fn(&[f64]) -> f64;

/// Through JSON, and then through a binary format that does not describe itself.
fn stored<T: Serialize + DeserializeOwned>(value: &T) -> T {
    let text = serde_json::to_string(value).unwrap();
    let read: T = serde_json::from_str(&text).expect(&text);
    postcard::from_bytes(&postcard::to_allocvec(&read).unwrap()).unwrap()
}

/// A tail in x⁻³, whose formula is rounding noise from about 1e10.
fn dispersion() -> impl Fn(f64) -> f64 {
    let h = noisy::dispersion(vec![3, 4, 5, 4, 6], 4.4).typed;
    move |r| h(r) + r.ln() - 4.0 * (r + 10.0).ln()
}

fn joint(t: &[f64]) -> f64 {
    normal_h(t[0]) + normal_h((t[1] - t[0]) / 0.01) - t[2] - 2.0 * (t[3] * t[3]).ln_1p()
        + normal_h(t[4] - t[5])
        - t[5].abs()
}

/// Every kind of part: both kinds of block, an exact coordinate and a Metropolis one.
fn mixed() -> ChainBuilder<Joint> {
    joint_log_density(joint as Joint)
        .support(2, 0.0..)
        .block([1, 0])
        .block([4, 5])
        .metropolis([3, 4])
}

fn any_shape() -> ChainBuilder<Joint> {
    joint_log_density(joint as Joint).support(2, 0.0..).any_shape()
}

const START: [f64; 6] = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0];

#[test]
fn a_stored_loop_goes_on_exactly() {
    for (family, seed) in (0..FAMILIES.len()).flat_map(|f| (0..cases(2)).map(move |seed| (f, seed)))
    {
        let target = noisy::member(family, seed);
        let sweep = |(x, warm, tuner, rng): &mut (f64, WarmStart, SliceTuner, Generator)| {
            let mut calls = 0;
            let mut h = |x| (calls += 1, (target.typed)(x)).1;
            let builder = ars::log_density(&mut h).support(target.support.clone());
            *x = builder.slice_step(*x, tuner, rng).unwrap();
            let follower = |y: f64| (calls += 1, -(y - x.ln_1p().max(0.0)).powi(4)).1;
            (*x, ars::log_density(follower).draw(warm, rng).unwrap(), calls)
        };
        let mut whole = (0.5, WarmStart::new(), SliceTuner::with_warm_up(200), seeded(seed));
        let mut broken = whole.clone();
        for _ in 0..500 {
            broken = stored(&broken);
            assert_eq!(sweep(&mut broken), sweep(&mut whole), "{} {seed}", FAMILIES[family]);
        }
    }
}

/// Stores and resumes a copy of the chain before each of its sweeps and warm-ups.
fn assert_resumes<F: FnMut(&[f64]) -> f64 + Clone>(builder: ChainBuilder<F>, start: &[f64]) {
    let mut whole = builder.clone().chain(start).unwrap();
    let (mut broken, mut rngs) = (whole.clone(), [seeded(1), seeded(1)]);
    for step in 0..150 {
        broken = builder.clone().resume(&stored(&broken.checkpoint())).unwrap();
        for (chain, rng) in [&mut whole, &mut broken].into_iter().zip(&mut rngs) {
            match step {
                20 | 100 => chain.warm_up(rng, 300).unwrap(),
                _ => _ = chain.sweep(rng).unwrap(),
            }
        }
        assert_eq!((broken.state(), broken.stats()), (whole.state(), whole.stats()), "{builder:?}");
    }
}

#[test]
fn a_stored_chain_goes_on_exactly() {
    assert_resumes(mixed(), &START);
    assert_resumes(any_shape(), &START);
    let others = [posteriors::eight_schools(), posteriors::spectral_line(), posteriors::cauchys()];
    for posterior in others.into_iter().chain(posteriors::time_stamps()) {
        assert_resumes(posterior.builder().any_shape(), &posterior.start);
    }
    let narrow = posteriors::narrow_regression();
    assert_resumes(narrow.builder().block(0..narrow.start.len()), &narrow.start);
    for (family, seed) in (0..FAMILIES.len()).flat_map(|f| (0..cases(2)).map(move |seed| (f, seed)))
    {
        let target = noisy::member(family, seed);
        let builder = joint_log_density(|t: &[f64]| (target.typed)(t[0]) + normal_h(t[1]));
        assert_resumes(builder.support(0, target.support.clone()).any_shape(), &[0.5, 0.0]);
    }
}

#[test]
fn a_resumed_chain_knows_that_its_target_changes() {
    let mean = std::cell::Cell::new(0.0);
    let builder = joint_log_density(|t: &[f64]| normal_h(t[0] - mean.get())).any_shape();
    let (mut whole, mut rng) = (builder.clone().chain(&[0.0]).unwrap(), seeded(1));
    let run = |chain: &mut Chain<_>, rng: &mut Generator| {
        for sweep in 0..40 {
            mean.set(f64::from(sweep).sin());
            chain.sweep(rng).unwrap();
        }
        (chain.state()[0], chain.stats())
    };
    run(&mut whole, &mut rng);
    let mut resumed = builder.resume(&stored(&whole.checkpoint())).unwrap();
    assert_eq!(run(&mut resumed, &mut rng.clone()), run(&mut whole, &mut rng));
}

#[test]
fn a_chain_resumed_on_another_closure_keeps_no_stale_value() {
    let mut chain = joint_log_density(|t| normal_h(t[0])).any_shape().chain(&[0.0]).unwrap();
    let saved = (chain.sweep(&mut seeded(1)).map(drop), chain.checkpoint()).1;
    let lowered = joint_log_density(|t| normal_h(t[0]) - 1e3).any_shape();
    assert_ne!(lowered.resume(&saved).unwrap().sweep(&mut seeded(2)).unwrap(), chain.state());
    let empty = joint_log_density(|_| f64::NEG_INFINITY).any_shape().resume(&saved);
    assert!(matches!(empty, Err(Error::InvalidStart { .. })));
}

#[test]
fn other_settings_are_refused_by_name() {
    let saved = mixed().chain(&START).unwrap().checkpoint();
    let bare = || joint_log_density(joint as Joint);
    for (builder, setting) in [
        (mixed().any_shape(), "any_shape"),
        (mixed().support(2, ..), "support"),
        (mixed().support(9, 0.0..), "support"),
        (mixed().block([2]), "block"),
        (mixed().metropolis([2]), "metropolis"),
        (bare(), "block"),
    ] {
        let error = builder.resume(&saved).unwrap_err();
        assert!(
            matches!(error, Error::InvalidParameter { name, .. } if name == setting),
            "{error}"
        );
    }
    let reordered = bare().metropolis([4, 3]).block([0, 1]).block([5, 4]).support(2, 0.0..);
    assert_eq!(reordered.support(0, ..).resume(&saved).unwrap().state(), START);
}

#[test]
fn format_1_still_opens_whole() {
    fn opened<T: Serialize + DeserializeOwned>(text: &str) -> T {
        let value: T = serde_json::from_str(text).unwrap();
        assert_eq!(json!(value), text.parse::<Value>().unwrap());
        value
    }
    // Near 1e9, where a cold start takes more than twice the evaluations.
    let (mut warm, mut calls) = (opened::<WarmStart>(WARM_START_1), 0);
    let far = ars::log_density(|x| (calls += 1, normal_h(x - 1e9)).1);
    assert!((far.draw(&mut warm, &mut seeded(1)).unwrap() - 1e9).abs() < 5.0 && calls < 7);

    // Fixed on `dispersion`, with its horizon.
    let (mut tuner, h, mut rng) = (opened::<SliceTuner>(SLICE_TUNER_1), dispersion(), seeded(1));
    let (mut x, mut below) = (1.0, 0);
    for _ in 0..20_000 {
        x = ars::log_density(&h).support(0.0..).slice_step(x, &mut tuner, &mut rng).unwrap();
        below += i32::from(x < 17.43);
    }
    assert!((below - 10_000).abs() < 500, "{below}");

    for (saved, builder) in
        opened::<[Checkpoint; 2]>(CHECKPOINTS_1).iter().zip([mixed(), any_shape()])
    {
        let mut chain = builder.resume(saved).unwrap();
        let draws: Vec<f64> = (0..20_000).map(|_| chain.sweep(&mut rng).unwrap()[0]).collect();
        assert_follows(&Vec::from_iter(draws.into_iter().step_by(20)), normal_cdf, "resumed");
    }
}

/// Each value that differs from this one by the loss or the replacement of one of its parts.
fn damaged(value: &Value) -> Vec<Value> {
    let numbers = ["NaN", "inf", "-inf", "0", "-1", "1e308", "-1e308", "5e-324", "1e17", "x"];
    let others =
        [json!(null), json!([]), json!(true), json!(0), json!(5), json!(u64::MAX), json!(-1)];
    let mut all: Vec<Value> = numbers.map(Value::from).into_iter().chain(others).collect();
    match value {
        Value::Array(parts) => {
            for (index, part) in parts.iter().enumerate() {
                let with =
                    |new: &[Value]| json!([&parts[..index], new, &parts[index + 1..]].concat());
                all.extend([with(&[]), with(&[part.clone(), part.clone()])]);
                all.extend(damaged(part).into_iter().map(|new| with(&[new])));
            }
        }
        Value::Object(parts) => {
            for (key, part) in parts {
                let mut others = parts.clone();
                others.remove(key);
                all.push(json!(others));
                for new in damaged(part) {
                    others.insert(key.clone(), new);
                    all.push(json!(others));
                }
            }
        }
        _ => {}
    }
    all
}

/// Most damage is refused. What is left is as another run might have stored it, and must be safe to `use`.
fn assert_refused_or_usable<T: DeserializeOwned>(sample: &Value, use_it: impl Fn(T) + Sync) {
    let all = damaged(sample);
    let opened = all.par_iter().filter_map(|value| T::deserialize(value).ok().map(&use_it)).count();
    assert!(opened < all.len() / 3, "{opened} of {}", all.len());

    let text = sample.to_string();
    assert!((0..text.len()).all(|end| serde_json::from_str::<T>(&text[..end]).is_err()));
    for (version, message) in [(0, "damaged"), (2, "newer release")] {
        let other = format!(r#"{{"version": {version}, "data": "of another shape"}}"#);
        assert!(serde_json::from_str::<T>(&other).err().unwrap().to_string().contains(message));
    }
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    assert_refused_or_usable(&WARM_START_1.parse().unwrap(), |mut warm: WarmStart| {
        assert!(ars::log_density(normal_h).draw(&mut warm, &mut seeded(1)).unwrap().abs() < 5.0);
    });
    assert_refused_or_usable(&SLICE_TUNER_1.parse().unwrap(), |mut tuner: SliceTuner| {
        let (h, mut rng) = (dispersion(), seeded(1));
        let step = |x, _| ars::log_density(&h).support(0.0..).slice_step(x, &mut tuner, &mut rng);
        assert!((0..200).try_fold(1.0, step).ok().is_none_or(|x| x > 0.0 && x < f64::MAX));
    });
    let samples: [Value; 2] = serde_json::from_str(CHECKPOINTS_1).unwrap();
    for (sample, builder) in samples.iter().zip([mixed, any_shape]) {
        assert_refused_or_usable(sample, |saved: Checkpoint| {
            let (Ok(mut chain), rng) = (builder().resume(&saved), &mut seeded(1)) else { return };
            _ = (0..20)
                .try_for_each(|_| chain.sweep(rng).map(drop))
                .and_then(|()| chain.warm_up(rng, 20));
            let is_valid = joint(chain.state()).is_finite() && chain.state()[2] > 0.0;
            assert!(is_valid, "{chain:?} from {}", json!(saved));
        });
    }
}
