//! Closures with the mistakes that people make, and every entry point to try them on.

use std::cell::Cell;
use std::ops::Range;

use ars::{Error, WarmStart};
use rand::RngExt;
use statrs::function::gamma::ln_gamma;

use crate::seeded;

const INF: f64 = f64::INFINITY;

/// A cheap target that may be improper, noisy or overflowing.
pub struct Faulty {
    /// Its name in failures.
    pub name: String,
    /// The log-density.
    pub h: Box<dyn Fn(f64) -> f64 + Send + Sync>,
    /// What is given to `support`.
    pub support: Range<f64>,
}

impl std::fmt::Debug for Faulty {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} on {:?}", self.name, self.support)
    }
}

/// A number in −½..½ that looks random, and depends on `x` alone.
pub fn hash(x: f64) -> f64 {
    let mixed = x.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11) as f64 / 2f64.powi(53) - 0.5
}

type Shape = fn(f64) -> f64;
/// It changes a shape's value at a place, by an amount that is set by a size from 0 to 1.
type Fault = fn(Shape, f64, f64) -> f64;

const SHAPES: [(&str, Shape); 10] = [
    ("-x²", |x| -x * x),
    ("-x", |x| -x),
    ("-x³", |x| -x * x * x),
    ("-|x|", |x| -x.abs()),
    ("Cauchy", |x| -(x * x).ln_1p()),
    ("gamma", |x| -0.7 * x.ln() - x),
    ("Gumbel", |x| -x - (-x).exp()),
    ("a ratio of Γs", |x| ln_gamma(x.abs() + 1.0) - ln_gamma(x.abs() + 2.6)),
    ("sinc²", |x| 2.0 * (x.sin() / x).abs().ln()),
    ("flat", |_| 0.0),
];

const FAULTS: [(&str, Fault); 10] = [
    ("as it is", |h, x, _| h(x)),
    ("negated", |h, x, _| -h(x)),
    ("plus a constant", |h, x, size| h(x) - 1e22f64.powf(size)),
    ("with terms that cancel", |h, x, size| (h(x) + 1e18f64.powf(size)) - 1e18f64.powf(size)),
    ("with noise", |h, x, size| h(x) + 1e-6 * 1e9f64.powf(size) * hash(x)),
    ("with growing noise", |h, x, size| h(x) + 1e-16f64.powf(size) * x * hash(x)),
    ("in f32", |h, x, size| f64::from(h(f64::from(x as f32)) as f32 - 1e6f32.powf(size as f32))),
    ("not as a log", |h, x, _| h(x).exp()),
    ("in steps", |h, x, size| h((x * 1e6f64.powf(size)).floor() / 1e6f64.powf(size))),
    ("overflowing", |h, x, size| h(x) + ((x * size).exp() / (1.0 + (x * size).exp())).ln()),
];

impl Faulty {
    /// A random shape with a random fault, scale and support.
    pub fn from_seed(seed: u64) -> Self {
        let mut rng = seeded(seed);
        let (shape, h) = SHAPES[rng.random_range(0..SHAPES.len())];
        let (fault, spoil) = FAULTS[rng.random_range(0..FAULTS.len())];
        let (size, scale) =
            (rng.random::<f64>(), [1.0, 1.0, 1e-6, 1e3, 1e12][rng.random_range(0..5)]);
        let support = [-INF..INF, -INF..INF, 0.0..INF, 0.0..10.0 * scale, 9.1e15..INF];
        Self {
            name: format!("{shape} {fault} ({size:.2}), at a scale of {scale:e}"),
            h: Box::new(move |x| spoil(h, x / scale, size)),
            support: support[rng.random_range(0..support.len())].clone(),
        }
    }
}

/// The commonest mistakes, which have no distribution that floats can hold.
pub fn mistakes() -> Vec<Faulty> {
    let all: [(&str, Shape, Range<f64>); 11] = [
        ("−x, with no support", |x| -x, -INF..INF),
        ("x²", |x| x * x, -INF..INF),
        ("−x³", |x| -x * x * x, -INF..INF),
        ("a t's negative log-likelihood", |x| 2.0 * (x - 3.0).powi(2).ln_1p(), -INF..INF),
        ("a density given as a log", |x| (-x * x).exp(), -INF..INF),
        ("1/x from 0 up", |x| -x.ln(), 0.0..INF),
        ("1/x² across 0", |x| (1.0 / (x * x)).ln(), -1.0..2.0),
        ("a likelihood that levels off, with no prior", |x| -(1.0 / (1.0 + x)), 0.0..INF),
        ("+∞ on one side, and −∞ on the other", |x| if x > 3.0 { INF } else { -INF }, -INF..INF),
        ("−1e19 − x²", |x| -1e19 - x * x, -INF..INF),
        ("−1000x from 9.1e15 up", |x| -1e3 * x, 9.1e15..INF),
    ];
    all.map(|(name, h, support)| Faulty { name: name.into(), h: Box::new(h), support }).into()
}

/// A way to use a log-density on a support, which gives one number.
pub type EntryPoint = fn(&dyn Fn(f64) -> f64, Range<f64>) -> Result<f64, Error>;

/// A place inside the support.
fn inside(support: &Range<f64>) -> f64 {
    (support.start.max(0.0) * 1.01 + 0.7).min(0.5 * support.end)
}

fn last_state(
    h: &dyn Fn(f64) -> f64,
    support: Range<f64>,
    is_any_shape: bool,
) -> Result<f64, Error> {
    let (start, mut rng) = ([inside(&support), 0.0], seeded(1));
    let builder = ars::joint_log_density(|t| h(t[0]) - t[1] * t[1]).support(0, support);
    let mut chain =
        if is_any_shape { builder.any_shape() } else { builder.block(0..2) }.chain(&start)?;
    chain.warm_up(&mut rng, 1_000)?;
    (0..300).try_for_each(|_| chain.sweep(&mut rng).map(drop))?;
    Ok(chain.sweep(&mut rng)?[0])
}

fn integers(support: &Range<f64>) -> impl std::ops::RangeBounds<i64> + use<> {
    use std::ops::Bound::{Included, Unbounded};
    let end = |x: f64| if x.is_finite() { Included(x as i64) } else { Unbounded };
    (end(support.start), end(support.end))
}

/// Every entry point that takes a closure of one variable, or a chain's.
pub const ENTRY_POINTS: [(&str, EntryPoint); 14] = [
    ("chords", |h, support| {
        let mut sampler = ars::log_density(h).support(support).min_points(50).build()?;
        sampler.sample_n(&mut seeded(1), 200)?;
        Ok(sampler.integrate()?.quantile(0.5))
    }),
    ("tangents", |h, support| {
        let builder = ars::log_density(h).derivative(crate::formulas::slope_of(h, 1.0));
        builder.support(support).build()?.freeze()?.try_sample(&mut seeded(1))
    }),
    ("draw", |h, support| {
        let (mut warm, mut rng) = (WarmStart::new(), seeded(1));
        // One draw checks little: two of a density that is given as a log pass with 3 seeds in 10.
        (0..40).try_fold(0.0, |_, _| {
            ars::log_density(h).support(support.clone()).draw(&mut warm, &mut rng)
        })
    }),
    ("any shape", |h, support| {
        let mut sampler = ars::log_density(h).support(support).any_shape().build()?;
        Ok(sampler.sample_n(&mut seeded(1), 1_000)?[0])
    }),
    ("any shape, draw", |h, support| {
        ars::log_density(h).support(support).any_shape().draw(&mut WarmStart::new(), &mut seeded(1))
    }),
    ("any shape, frozen", |h, support| {
        ars::density(|x| h(x).exp())
            .support(support)
            .any_shape()
            .build()?
            .freeze()?
            .try_sample(&mut seeded(1))
    }),
    ("any shape, integrate", |h, support| {
        Ok(ars::log_density(h).support(support).any_shape().build()?.integrate()?.quantile(0.5))
    }),
    ("any shape, range", |h, support| {
        let far = (1e3 * inside(&support)).min(0.9 * support.end);
        ars::log_density(h)
            .support(support)
            .any_shape()
            .build()?
            .sample_within(&mut seeded(1), far..)
    }),
    ("metropolis", |h, support| {
        let current = inside(&support);
        Ok(ars::dfree::log_density(h).support(support).metropolis(current, &mut seeded(1))?.value)
    }),
    ("slice steps", |h, support| {
        let (mut tuner, mut rng) = (ars::SliceTuner::new(), seeded(1));
        (0..1_300).try_fold(inside(&support), |x, _| {
            ars::log_density(h).support(support.clone()).slice_step(x, &mut tuner, &mut rng)
        })
    }),
    ("integers", |h, support| {
        let builder = ars::log_mass(|k| h(k as f64)).support(integers(&support));
        Ok(builder.build()?.sample_n(&mut seeded(1), 200)?[0] as f64)
    }),
    ("integers, any shape", |h, support| {
        let builder = ars::log_mass(|k| h(k as f64)).support(integers(&support));
        Ok(builder.any_shape().build()?.sample_n(&mut seeded(1), 200)?[0] as f64)
    }),
    ("chain, block", |h, support| last_state(h, support, false)),
    ("chain, any shape", |h, support| last_state(h, support, true)),
];

/// The work of one call.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    /// Calls of the closure.
    pub evaluations: u64,
    /// The engine's steps between those, such as reading one point in a pass.
    pub steps: u64,
}

/// Runs `call` on the log-density `h`, and counts its work.
pub fn count_work<T>(
    h: &dyn Fn(f64) -> f64,
    call: impl FnOnce(&dyn Fn(f64) -> f64) -> T,
) -> (T, Work) {
    thread_local!(static STEPS: Cell<u64> = const { Cell::new(0) });
    ars_engine::seam::binding::set_pause_hook(|steps| STEPS.set(STEPS.get() + steps as u64));
    let (before, evaluations) = (STEPS.get(), Cell::new(0));
    let outcome = call(&|x| (evaluations.set(evaluations.get() + 1), h(x)).1);
    (outcome, Work { evaluations: evaluations.get(), steps: STEPS.get() - before })
}
