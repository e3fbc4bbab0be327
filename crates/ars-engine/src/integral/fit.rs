//! One panel's series, with its error, and whether noise explains that.

use std::array::from_fn;

use ordered_float::OrderedFloat;

use super::quadrature::Quadrature;
use super::series::{NODES, Series};
use super::tolerance;
use crate::bounds::Grid;
use crate::bounds::noise::HIDDEN_NOISE;
use crate::density::Support;
use crate::place::Strategy;

/// A panel's error may be this share of its mass, on the floats and on the integers.
const RELATIVE_ERROR: [f64; 2] = [1e-11, 1e-13];
/// A panel's error may be this much more again, which ends the cuts at a kink or a jump.
const ABSOLUTE_ERROR: f64 = 1e-13;
/// The *probes* measure noise: four places close together inside the panel, at these multiples of a
/// small step.
pub(super) const PROBES: [f64; 4] = [0.0, 1.0, 2.3, 3.1];
/// The largest miss that noise causes is at most this many times a typical one.
const NOISE_FACTOR: f64 = 16.0;
/// A cut lowers the error of a smooth density by far more than this factor, and noise by less.
const STUCK: f64 = 4.0;
/// Noise excuses a panel only if its density stays within this factor, so that tails keep digits.
const NOISY_RANGE: f64 = 64.0;
/// Noise of any size excuses a panel whose error is under this share of the mass.
const NOISY_ERROR: f64 = 1e-11;

pub(super) struct Fit {
    pub density: Series,
    /// The mass of a density of 1 all the way across.
    pub unit: f64,
    pub is_close: bool,
    /// The largest error in the density.
    pub error: f64,
    /// The error, the noise measured at the probes, and the noise that the bounds allow for; each
    /// as a share of the density.
    pub relative_error: f64,
    measured_noise: f64,
    allowed_noise: f64,
}

impl Fit {
    /// `None` if there is no density.
    pub fn new<M: Strategy>(
        quadrature: &Quadrature<'_, '_, M>,
        span: Support,
        places: &[f64],
        logs: &[f64],
    ) -> Option<Self> {
        let (cell, width) = (M::Grid::CELL, span.width());
        let known = quadrature.known_on(span.low, span.high - cell);
        let top = known.iter().map(|known| &known.1).chain(logs).copied().reduce(f64::max)?;
        let unit = Some((top + width.ln()).exp()).filter(|&unit| unit > 0.0)?;
        let across = |x: f64| (x - span.low + 0.5 * cell) / width;
        let heights: [f64; NODES] = from_fn(|k| (logs[k] - top).exp());
        let density = Series::through(&from_fn(|k| across(places[k])), &heights);

        let miss = |x: f64, h: f64| (h - top).exp() - density.at(across(x));
        let probed: [f64; PROBES.len()] = from_fn(|k| miss(places[NODES + k], logs[NODES + k]));
        let misses = known.iter().map(|&(x, h)| miss(x, h)).chain(probed);
        let error = misses.map(f64::abs).fold(density.error(), f64::max);
        let roughness = roughness(&places[NODES..], probed);
        // Beside a zero, the least roughness would be a large share of the density.
        let measured_noise = roughness / (logs[NODES] - top).exp().max(1.0 / NOISY_RANGE);
        let is_faint_noise = error <= NOISE_FACTOR * roughness && error * unit <= NOISY_ERROR;

        let (lowest, mean) = (heights.into_iter().fold(1.0, f64::min), density.integral().1);
        let allowed = RELATIVE_ERROR[usize::from(cell > 0.0)] * unit * mean + ABSOLUTE_ERROR;
        Some(Self {
            is_close: error * unit <= tolerance(allowed, lowest * unit)
                || is_faint_noise && cell == 0.0,
            relative_error: error / (NOISY_RANGE * lowest).min(1.0),
            error: error * top.exp(),
            measured_noise,
            allowed_noise: quadrature.noise(top),
            density: if cell > 0.0 { density.spread_over(width) } else { density },
            unit,
        })
    }

    /// Whether noise explains the error. The bounds may have met their noise elsewhere, such as
    /// beside a zero, so theirs counts only where the last cut did little good.
    pub fn is_noisy(&self, last_error: f64) -> bool {
        let is_stuck = STUCK * self.error >= last_error;
        let noise = self.measured_noise.max(if is_stuck { self.allowed_noise } else { 0.0 });
        self.relative_error <= NOISE_FACTOR * noise.min(HIDDEN_NOISE)
    }
}

/// The noise in a fit's `misses` at the probes. A steady slope does not count, since it does not
/// bend. Nor does one jump, since it is in only one of the three changes.
fn roughness(probes: &[f64], misses: [f64; PROBES.len()]) -> f64 {
    let bend = |k: usize| {
        let along = (probes[k + 1] - probes[k]) / (probes[k + 2] - probes[k]);
        (misses[k] + along * (misses[k + 2] - misses[k]) - misses[k + 1]).abs()
    };
    let mut changes = [0, 1, 2].map(|k| (misses[k + 1] - misses[k]).abs());
    changes.sort_unstable_by_key(|&x| OrderedFloat(x));
    changes[1].min(2.0 * bend(0).max(bend(1)))
}
