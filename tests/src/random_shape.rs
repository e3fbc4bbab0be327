//! Random log-concave targets, with bounds that move about their mass.

use std::ops::Range;

use rand::RngExt;

use crate::Generator;
use crate::checks::Quadrature;
use crate::random_target::{RandomTarget, last_true};

const INF: f64 = f64::INFINITY;

type Function = Box<dyn Fn(f64) -> f64>;

/// A log-concave target. Its density is within e⁻³⁰ of the peak on `mass`.
#[expect(missing_debug_implementations, reason = "it holds closures")]
pub struct Shape {
    /// The log-density.
    pub h: Function,
    /// Its derivative.
    pub slope: Function,
    /// The widest support that it may be given.
    pub support: Range<f64>,
    mode: f64,
    mass: Range<f64>,
}

impl Shape {
    /// A member of the family with this number, modulo four.
    pub fn of_family(family: u64, rng: &mut Generator) -> Self {
        [Self::random, Self::straight, Self::plunging, Self::far_tails][family as usize % 4](rng)
    }

    fn random(rng: &mut Generator) -> Self {
        let target = RandomTarget::from_seed(rng.random());
        let RandomTarget { support, mode, mass, .. } = target.clone();
        let other = target.clone();
        let (h, slope) = (Box::new(move |x| target.h(x)), Box::new(move |x| other.slope(x)));
        Self { h, slope, support, mode, mass }
    }

    /// A flat target, or now and then an exponential that is cut before it has fallen far.
    fn straight(rng: &mut Generator) -> Self {
        let (low, width) = (rng.random_range(-9.0..9.0), 10f64.powf(rng.random_range(-3.0..3.0)));
        let rate = if rng.random() { 0.0 } else { rng.random_range(0.0..30.0) / width };
        let (h, slope) = (Box::new(move |x| -rate * x), Box::new(move |_| -rate));
        Self { h, slope, support: low..low + width, mode: low, mass: low..low + width }
    }

    /// A gamma, whose log-density plunges at 0.
    fn plunging(rng: &mut Generator) -> Self {
        let power = 10f64.powf(rng.random_range(-2.0..0.5));
        let h = Box::new(move |x: f64| power * x.ln() - x);
        let slope = Box::new(move |x| power / x - 1.0);
        Self { h, slope, support: 0.0..INF, mode: power, mass: 0.0..30.0 + 5.0 * power }
    }

    /// A normal whose bounds may be thousands of sds out.
    fn far_tails(rng: &mut Generator) -> Self {
        let reach = 10f64.powf(rng.random_range(1.0..4.0));
        let (h, slope) = (Box::new(|x: f64| -0.5 * x * x), Box::new(|x: f64| -x));
        Self { h, slope, support: -INF..INF, mode: 0.0, mass: -reach..reach }
    }

    /// A lower bound, an upper one or both, which move about one place.
    pub fn supports(&self, count: usize, rng: &mut Generator) -> Vec<Range<f64>> {
        let end = if rng.random() { self.mass.start } else { self.mass.end };
        let place = self.mode + (end - self.mode) * rng.random::<f64>().powi(3);
        let step = (self.mass.end - self.mass.start) * 10f64.powf(rng.random_range(-4.0..-1.0));
        let (kind, width) =
            (rng.random_range(0..3), step * 10f64.powf(rng.random_range(-4.0..2.0)));
        let mut one = || {
            let at =
                (place + step * rng.random_range(-1.0..1.0)).clamp(self.mass.start, self.mass.end);
            let reach = width * rng.random_range(0.1..1.0);
            let Range { start, end } = [at..INF, -INF..at, at - reach..at + reach][kind].clone();
            start.max(self.support.start)..end.min(self.support.end)
        };
        (0..count).map(|_| one()).collect()
    }

    /// The CDF on `support`, if floats and the target's noise resolve it.
    pub fn reference(&self, support: &Range<f64>) -> Option<Quadrature> {
        let (low, high) = (support.start.max(-1e200).next_up(), support.end.min(1e200).next_down());
        let mode = (low < high).then(|| self.mode.clamp(low, high))?;
        let floor = (self.h)(mode) - 12.0;
        let reach = 10.0 * (self.mass.end - self.mass.start);
        let end = |bound: f64| last_true(mode, bound, |x| (self.h)(x) > floor);
        let mass = end(low.max(mode - reach))..end(high.min(mode + reach));
        let floats = (mass.end - mass.start) / (mode.abs() * f64::EPSILON);
        let is_resolved = floor.is_finite() && floats > 1e5 && (mass.end - mass.start) > 1e-100;
        is_resolved.then(|| Quadrature::with_cells(&self.h, mass, 4_000))
    }
}
