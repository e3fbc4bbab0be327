//! A target with a known distribution, and the four ways of drawing from it.

use std::cell::Cell;
use std::ops::Range;

use ars::generic::{Builder, Target};
use ars::{Error, WarmStart};

use crate::checks::Quadrature;
use crate::methods::Method;
use crate::{Generator, with_method};

/// A log-concave target.
pub struct Case {
    /// Its name in failures.
    pub name: String,
    /// The log-density.
    pub h: Box<dyn Fn(f64) -> f64>,
    /// The log-density's derivative.
    pub slope: Box<dyn Fn(f64) -> f64>,
    /// What is given to `support`.
    pub support: Range<f64>,
    /// What is given to `start`.
    pub starts: Vec<f64>,
    /// An interval that holds all the mass. Only the reference uses it.
    pub mass: Range<f64>,
    /// The mean and sd, where they are known independently.
    pub moments: Option<(f64, f64)>,
}

/// A way of drawing. A long run hides a wrong envelope, so all but one use new envelopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// Many draws from one sampler.
    Bulk,
    /// The first draw of many new samplers.
    First,
    /// `draw`, with the warm start that the last one left.
    Warm,
    /// `draw`, with a warm start left by an unrelated target.
    Stale,
}

/// Every way.
pub const WAYS: [Way; 4] = [Way::Bulk, Way::First, Way::Warm, Way::Stale];

impl Case {
    /// A target on the whole line, with no starts.
    pub fn new(
        name: impl Into<String>,
        h: impl Fn(f64) -> f64 + 'static,
        slope: impl Fn(f64) -> f64 + 'static,
        mass: Range<f64>,
    ) -> Self {
        let (h, slope, support) = (Box::new(h), Box::new(slope), f64::NEG_INFINITY..f64::INFINITY);
        Self { name: name.into(), h, slope, support, starts: Vec::new(), mass, moments: None }
    }

    /// Declares the support.
    pub fn on(self, support: Range<f64>) -> Self {
        let mass = self.mass.start.max(support.start)..self.mass.end.min(support.end);
        Self { name: format!("{} on {support:?}", self.name), support, mass, ..self }
    }

    /// Gives starts.
    pub fn from(self, starts: &[f64]) -> Self {
        Self { name: format!("{} from {starts:?}", self.name), starts: starts.to_vec(), ..self }
    }

    /// Gives the known mean and sd.
    pub fn moments(self, mean: f64, sd: f64) -> Self {
        Self { moments: Some((mean, sd)), ..self }
    }

    /// The reference distribution.
    pub fn quadrature(&self) -> Quadrature {
        Quadrature::new(&self.h, self.mass.clone())
    }

    /// `count` draws, and the mean number of evaluations for each. Panics on an evaluation or a
    /// draw outside the support.
    pub fn draws(
        &self,
        method: Method,
        way: Way,
        count: usize,
        rng: &mut Generator,
    ) -> Result<(Vec<f64>, f64), Error> {
        let is_inside = |x: f64| self.support.start < x && x < self.support.end;
        let evaluations = Cell::new(0u64);
        let h = |x: f64| {
            assert!(is_inside(x), "{}: evaluated at {x}", self.name);
            evaluations.set(evaluations.get() + 1);
            (self.h)(x)
        };
        let draws = with_method!(method, h, self.slope, |new| {
            let new = || new().support(self.support.clone()).start(self.starts.iter().copied());
            draws_by(way, new, count, rng)?
        });
        assert!(draws.iter().all(|&x| is_inside(x)), "{}: a draw is outside", self.name);
        Ok((draws, evaluations.get() as f64 / count as f64))
    }
}

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

/// `count` draws from the builders that `new` makes.
pub fn draws_by<T: Target>(
    way: Way,
    new: impl Fn() -> Builder<T>,
    count: usize,
    rng: &mut Generator,
) -> Result<Vec<f64>, Error> {
    let mut warm = WarmStart::new();
    match way {
        Way::Bulk => new().build()?.sample_n(rng, count),
        Way::First => (0..count).map(|_| new().build()?.sample(rng)).collect(),
        Way::Warm => (0..count).map(|_| new().draw(&mut warm, rng)).collect(),
        Way::Stale => {
            let stale = stale_starts(rng).into_iter().cycle().take(count);
            stale.map(|mut warm| new().draw(&mut warm, rng)).collect()
        }
    }
}

/// Warm starts left by normals that are near, far, narrow and wide.
pub fn stale_starts(rng: &mut Generator) -> Vec<WarmStart> {
    let normals = [
        (0.3, 1.0),
        (-40.0, 5.0),
        (1e8, 1e-3),
        (0.5, 1e-9),
        (0.0, 1e9),
        (-1e50, 1e45),
        (7.0, 0.01),
    ];
    let leave = |(mean, sd): (f64, f64)| {
        let mut warm = WarmStart::new();
        let normal = ars::log_density(|x| -0.5 * ((x - mean) / sd).powi(2)).start([mean]);
        normal.draw(&mut warm, rng).expect("a normal can be sampled");
        warm
    };
    normals.map(leave).to_vec()
}
