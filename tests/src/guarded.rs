//! Log-concave posteriors as people type them: with a floor, a clamp or a stand-in for no density, or
//! left to round or overflow. Each comes with the stable formula that was meant.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::function::erf::erfc;

use crate::catalogue::{sigmoid, softplus};
use crate::checks::Quadrature;
use crate::formulas::slope_of;
use crate::{Generator, seeded};

const INF: f64 = f64::INFINITY;
/// The reference covers the log-densities within this of the peak.
const DEPTH: f64 = 30.0;

type LogDensity = Box<dyn Fn(f64) -> f64 + Send + Sync>;

/// One posterior.
pub struct Guarded {
    /// The log-density as people type it.
    pub typed: LogDensity,
    /// The log-density that they mean.
    pub stable: LogDensity,
    /// The typed formula's derivative, if a difference would not do for it.
    pub derivative: Option<LogDensity>,
    /// What is given to `support`.
    pub support: Range<f64>,
    /// Where a Markov chain starts. The typed formula is finite there.
    pub start: f64,
    /// An interval that holds the stable formula's mass.
    pub mass: Range<f64>,
}

impl std::fmt::Debug for Guarded {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { support, start, mass, .. } = self;
        write!(f, "mass in {mass:?}, support {support:?}, start {start}")
    }
}

impl Guarded {
    /// On the whole line. The stable formula is finite at the `start`.
    pub fn new(
        typed: impl Fn(f64) -> f64 + Send + Sync + 'static,
        stable: impl Fn(f64) -> f64 + Send + Sync + 'static,
        start: f64,
    ) -> Self {
        let mass = mass_of(&stable, start);
        Self {
            typed: Box::new(typed),
            stable: Box::new(stable),
            derivative: None,
            support: -INF..INF,
            start,
            mass,
        }
    }

    /// A formula that is right as it is typed.
    pub fn clean(h: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static, start: f64) -> Self {
        Self::new(h, h, start)
    }

    /// The true distribution.
    pub fn reference(&self) -> Quadrature {
        Quadrature::with_cells(&self.stable, self.mass.clone(), 20_000)
    }

    /// The slope of the typed formula, as automatic differentiation would give it. Where rounding
    /// would spoil a difference, it is that of the stable formula.
    pub fn slope(&self, x: f64) -> f64 {
        if let Some(derivative) = &self.derivative {
            return derivative(x);
        }
        let is_guarded = !(((self.typed)(x) - (self.stable)(x)).abs() < 1.0);
        let h = if is_guarded { &self.typed } else { &self.stable };
        slope_of(h, 0.1 * (self.mass.end - self.mass.start))(x)
    }
}

/// Where the concave `h`, which is finite at `x`, is within `DEPTH` of its peak.
fn mass_of(h: &impl Fn(f64) -> f64, mut x: f64) -> Range<f64> {
    let steps = || (-40..30).rev().map(|exponent| 2f64.powi(exponent));
    for step in steps().flat_map(|step| [step, step, -step, -step]) {
        x += if h(x + step) > h(x) && h(x + step) < INF { step } else { 0.0 };
    }
    let end = |sign: f64| {
        steps().fold(x, |end, step| {
            if (h(end + sign * step) - h(x)).abs() < DEPTH { end + sign * step } else { end }
        })
    };
    end(-1.0)..end(1.0)
}

/// ln(1 − Φ(z)), with no cancelling and no underflow.
pub fn ln_upper_tail(z: f64) -> f64 {
    if z < 30.0 {
        (0.5 * erfc(z / SQRT_2)).ln()
    } else {
        -0.5 * z * z - (z * std::f64::consts::TAU.sqrt()).ln() + (-1.0 / (z * z)).ln_1p()
    }
}

fn phi(z: f64) -> f64 {
    0.5 * erfc(-z / SQRT_2)
}

/// The slope of a logistic regression on these (x, y), with a flat prior and p clamped to 1e−15 from
/// each end.
pub fn clamped_logistic(data: Vec<(f64, bool)>) -> Guarded {
    let copy = data.clone();
    let typed = move |b: f64| {
        let p = |x: f64| sigmoid(b * x).clamp(1e-15, 1.0 - 1e-15);
        copy.iter().map(|&(x, y)| if y { p(x).ln() } else { (1.0 - p(x)).ln() }).sum()
    };
    let stable =
        move |b: f64| -data.iter().map(|&(x, y)| softplus(if y { -b } else { b } * x)).sum::<f64>();
    Guarded::new(typed, stable, 0.0)
}

/// The mean of normal data, with a `floor` under each density and a normal prior.
pub fn floored_mean(data: Vec<f64>, floor: f64, (prior_mean, prior_sd): (f64, f64)) -> Guarded {
    let form = |ln: fn(f64, f64) -> f64| {
        let data = data.clone();
        move |m: f64| {
            let terms = data.iter().map(|y| ln(-0.5 * (y - m) * (y - m), floor));
            terms.sum::<f64>() - 0.5 * ((m - prior_mean) / prior_sd).powi(2)
        }
    };
    Guarded::new(form(|h, floor| (h.exp() + floor).ln()), form(|h, _| h), 0.0)
}

/// A half-normal on the `window`, and `nothing` elsewhere; times a normal prior, whose sd may be ∞.
pub fn stand_in(window: Range<f64>, nothing: f64, prior_sd: f64) -> Guarded {
    let Range { start, end } = window;
    let form = move |nothing: f64| {
        move |x: f64| {
            let z = 10.0 * (x - start) / (end - start);
            (if start < x && x < end { -0.5 * z * z } else { nothing })
                - 0.5 * (x / prior_sd).powi(2)
        }
    };
    let derivative = move |x: f64| {
        let fall =
            if start < x && x < end { (x - start) * (10.0 / (end - start)).powi(2) } else { 0.0 };
        -fall - x / (prior_sd * prior_sd)
    };
    let target = Guarded::new(form(nothing), form(-INF), start.midpoint(end));
    Guarded { derivative: Some(Box::new(derivative)), ..target }
}

/// The mean of one normal reading that is known only to be above `limit`, by 1 − Φ.
pub fn censored(limit: f64, sd: f64, prior_sd: f64) -> Guarded {
    let form = move |ln_tail: fn(f64) -> f64| {
        move |m: f64| ln_tail((limit - m) / sd) - 0.5 * (m / prior_sd).powi(2)
    };
    Guarded::new(form(|z| (1.0 - phi(z)).ln()), form(ln_upper_tail), limit)
}

/// A logit with one failure, by 1 − p, under a normal prior.
pub fn failed_trial(prior_mean: f64, prior_sd: f64) -> Guarded {
    let prior = move |x: f64| -0.5 * ((x - prior_mean) / prior_sd).powi(2);
    Guarded::new(move |x| (1.0 - sigmoid(x)).ln() + prior(x), move |x| prior(x) - softplus(x), 0.0)
}

/// The log rate, in this `unit`, of `size` Poisson counts with no zeros, which have this `total`.
pub fn no_zeros(size: f64, total: f64, prior_sd: f64, unit: f64) -> Guarded {
    let form = move |exp_m1: fn(f64) -> f64| {
        let h =
            move |x: f64| total * x - size * exp_m1(x.exp()).ln() - 0.5 * (x / prior_sd).powi(2);
        move |x: f64| h(x / unit)
    };
    Guarded::new(form(|rate| rate.exp() - 1.0), form(f64::exp_m1), 0.0)
}

/// A logit with only successes, as y ln p + (1 − y) ln(1 − p), which is NaN where p rounds to 1.
pub fn all_successes(size: f64, prior_sd: f64) -> Guarded {
    let prior = move |x: f64| -0.5 * (x / prior_sd).powi(2);
    let typed = move |x| size * sigmoid(x).ln() + 0.0 * (1.0 - sigmoid(x)).ln() + prior(x);
    Guarded::new(typed, move |x| prior(x) - size * softplus(-x), 0.0)
}

/// The kinds of formula that [`member`] draws from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// p is clamped, far below the peak.
    Clamp,
    /// A small number is added to each density.
    Floor,
    /// A very low number stands for no density, under a wide prior.
    StandIn,
    /// The same within loose bounds.
    BoundedStandIn,
    /// A probability rounds to 0 by a staircase, and much of the mass is beyond.
    Staircase,
    /// The same with under 1e−12 of the mass beyond.
    FarStaircase,
    /// Terms cancel in a tail, and their rounding is a false mode.
    NoZeros,
    /// 0 × ln 0 where there is mass.
    ZeroTimesLog,
    /// −∞ is meant as a constraint.
    Constraint,
    /// A steep wall overflows where there is no mass.
    SoftWall,
}

/// A random member of a kind.
pub fn member(kind: Kind, seed: u64) -> Guarded {
    let rng = &mut seeded(100 * seed + kind as u64);
    let between = |rng: &mut Generator, low: f64, high: f64| low * (high / low).powf(rng.random());
    let normal = |rng: &mut Generator| rng.sample::<f64, _>(StandardNormal);
    let (sign, unit) = (if rng.random() { 1.0 } else { -1.0 }, between(rng, 0.1, 10.0));
    match kind {
        Kind::Clamp => loop {
            let (size, slope) = (rng.random_range(6..16), normal(rng));
            let mut row = || {
                let x = normal(rng);
                (x * unit * unit * 10.0, rng.random_bool(sigmoid(slope * x)))
            };
            let data: Vec<_> = (0..size).map(|_| row()).collect();
            // With fewer misfits on a side, the clamp's own level would hold mass.
            let misfits = data.iter().filter(|(x, y)| (*x > 0.0) != *y).count();
            if (2..size - 1).contains(&misfits) {
                break clamped_logistic(data);
            }
        },
        Kind::Floor => {
            let (centre, size) = (sign * between(rng, 12.0, 60.0), rng.random_range(3..12));
            let data = (0..size).map(|_| centre + normal(rng)).collect();
            floored_mean(
                data,
                0.1f64.powi(rng.random_range(10..16)),
                (0.0, between(rng, 50.0, 1e3)),
            )
        }
        Kind::StandIn | Kind::BoundedStandIn => {
            let (low, wide) = (sign * between(rng, 3.0, 100.0), between(rng, 300.0, 1e4));
            let window = low..low + low.abs() * between(rng, 0.1, 0.9);
            let nothing = [-1e6, -999_999.0, -1e9, -1e10, -1e12][rng.random_range(0..5)];
            match kind {
                Kind::StandIn => stand_in(window, nothing, wide),
                _ => Guarded { support: -wide..wide, ..stand_in(window, nothing, INF) },
            }
        }
        Kind::Staircase if rng.random_bool(0.3) => {
            let sd = between(rng, 0.3, 5.0);
            failed_trial(sd * sd + 36.7 + sd * rng.random_range(-1.5..20.0), sd)
        }
        Kind::Staircase => {
            let (prior, sds) = (between(rng, 0.01, 1.0), between(rng, 8.3, 15.0));
            censored(sds * (1.0 + prior * prior) * unit, unit, prior * unit)
        }
        Kind::FarStaircase => {
            censored(normal(rng).min(1.0) * unit, unit, between(rng, 0.5, 30.0) * unit)
        }
        Kind::NoZeros => {
            let size = between(rng, 20.0, 500.0).round();
            no_zeros(size, size + 1.0, between(rng, 10.0, 300.0), sign * unit.max(1.0))
        }
        Kind::ZeroTimesLog => {
            all_successes(between(rng, 1.0, 30.0).round(), between(rng, 20.0, 300.0))
        }
        Kind::Constraint => {
            let (low, length) =
                (2.0 * normal(rng), [INF, between(rng, 0.1, 5.0)][seed as usize % 2]);
            let (count, level) = (between(rng, 1.0, 30.0), [0.0, -300.0][rng.random_range(0..2)]);
            let h = move |x: f64| match x / unit {
                u if low < u && u < low + length => level + count * u - 2.0 * count * softplus(u),
                _ => -INF,
            };
            Guarded::clean(h, (low + 0.05) * unit)
        }
        Kind::SoftWall => {
            let (place, rate) = (normal(rng), between(rng, 1.0, 1e4));
            let h =
                move |x: f64| -0.5 * (x / unit).powi(2) - (sign * rate * (x / unit - place)).exp();
            Guarded::clean(h, place * unit)
        }
    }
}
