//! Random mixtures of normals, t's and gammas, moved, scaled and truncated.

use std::ops::Range;

use rand::RngExt;
use statrs::function::gamma::ln_gamma;

use crate::formulas::{ln_student, ln_sum_exp};
use crate::seeded;
use crate::shapes::Reference;

/// A family, with its degrees of freedom or its shape.
#[derive(Clone, Copy, Debug)]
enum Family {
    Normal,
    Student(f64),
    Gamma(f64),
}

#[derive(Clone, Copy, Debug)]
struct Part {
    family: Family,
    place: f64,
    scale: f64,
    /// The log of the weight × the normalising constant.
    offset: f64,
}

/// One to four parts, whose scales are within a factor of 30 and weights within one of 10.
#[derive(Clone, Debug)]
pub struct RandomMixture {
    /// What is given to `support`.
    pub support: Range<f64>,
    parts: Vec<Part>,
    scale: f64,
}

impl RandomMixture {
    /// The mixture for a seed.
    pub fn from_seed(seed: u64) -> Self {
        let mut rng = seeded(seed);
        let count = rng.random_range(1..=4);
        let mut between = |low: f64, high: f64| low * (high / low).powf(rng.random());
        let scale = between(1e-9, 1e9);
        let location = scale * (between(0.01, 1e4) - between(0.01, 1e4));
        let mut part = || {
            let (place, scale) = (
                location + scale * (between(0.1, 50.0) - between(0.1, 50.0)),
                scale * between(0.1, 3.0),
            );
            let (family, ln_integral) = match (between(1.0, 8.0), between(0.7, 30.0)) {
                (..2.0, _) => (Family::Normal, 0.92),
                (..4.0, freedom) => (Family::Student(freedom), 1.0),
                (_, shape) => (Family::Gamma(shape), ln_gamma(shape)),
            };
            Part { family, place, scale, offset: between(0.1, 1.0).ln() - ln_integral - scale.ln() }
        };
        let parts: Vec<Part> = (0..count).map(|_| part()).collect();
        // The first part keeps some of its mass.
        let (inside, reach) = (parts[0].place + parts[0].scale, parts[0].scale);
        let mut bound = |sign: f64| {
            if between(1.0, 8.0) < 2.0 {
                inside + sign * reach * between(0.1, 100.0)
            } else {
                sign * f64::INFINITY
            }
        };
        Self { support: bound(-1.0)..bound(1.0), parts, scale }
    }

    /// The log-density.
    pub fn h(&self, x: f64) -> f64 {
        ln_sum_exp(self.parts.iter().map(|part| {
            let z = (x - part.place) / part.scale;
            part.offset
                + match part.family {
                    Family::Normal => -0.5 * z * z,
                    Family::Student(freedom) => ln_student(z, freedom),
                    Family::Gamma(shape) if z > 0.0 => (shape - 1.0) * z.ln() - z,
                    Family::Gamma(_) => f64::NEG_INFINITY,
                }
        }))
    }

    /// A place in each part's mass, if that is in the support.
    pub fn modes(&self) -> Vec<f64> {
        let mode = |part: &Part| {
            part.place
                + if let Family::Gamma(shape) = part.family { shape * part.scale } else { 0.0 }
        };
        self.parts.iter().map(mode).filter(|x| self.support.contains(x)).collect()
    }

    /// A grid for it.
    pub fn reference(&self) -> Reference {
        let features: Vec<f64> = self.parts.iter().map(|part| part.place).collect();
        Reference::new(
            |x| self.h(x),
            &self.support,
            &features,
            1e-11 * self.scale..1e14 * self.scale,
            16.0,
        )
    }
}
