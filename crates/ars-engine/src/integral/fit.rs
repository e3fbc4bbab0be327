//! Fitting a series to one panel: its error, and whether noise explains that.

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
/// A panel's error may be larger by this share of the whole mass. That is what ends the cutting at
/// a kink or a jump.
const ABSOLUTE_ERROR: f64 = 1e-13;
/// The *probes* are four places close together inside a panel, which measure its noise. They are at
/// these multiples of a small step.
pub(super) const PROBES: [f64; 4] = [0.0, 1.0, 2.3, 3.1];
/// The largest residual that noise causes is at most this many times a typical one.
const NOISE_FACTOR: f64 = 16.0;
/// Cutting a panel lowers the error by far more than this factor if the density is smooth, and by
/// less if the error is noise.
const STUCK: f64 = 4.0;
/// A panel's error is put down to noise only if its density varies by at most this factor, so that
/// tails keep their digits.
const NOISY_RANGE: f64 = 64.0;
/// A panel whose error is under this share of the mass is accepted if noise explains that error,
/// however large the noise.
const NOISY_ERROR: f64 = 1e-11;

pub(super) struct PanelFit {
    pub density: Series,
    /// The mass that the panel would have if `density` were 1 all the way across.
    pub unit: f64,
    pub is_close: bool,
    /// The largest error in the density.
    pub error: f64,
    /// This field and the next two are shares of the density: the error, the noise measured at the
    /// probes, and the noise that the bounds allow for.
    pub relative_error: f64,
    measured_noise: f64,
    allowed_noise: f64,
}

impl PanelFit {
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
        // The density has a floor here, since beside a zero any roughness would be a large share of
        // it.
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

    /// Whether noise explains the error. The noise that the bounds allow for may come from
    /// elsewhere, such as beside a zero. So it counts only if the last cut hardly lowered the
    /// error.
    pub fn is_noisy(&self, last_error: f64) -> bool {
        let is_stuck = STUCK * self.error >= last_error;
        let noise = self.measured_noise.max(if is_stuck { self.allowed_noise } else { 0.0 });
        self.relative_error <= NOISE_FACTOR * noise.min(HIDDEN_NOISE)
    }
}

/// The noise in a fit's residuals at the probes, which are its `misses`. A steady slope does not
/// count, since it has no second difference. Nor does a single jump, since it is in only one of the
/// three first differences.
fn roughness(probes: &[f64], misses: [f64; PROBES.len()]) -> f64 {
    let bend = |k: usize| {
        let along = (probes[k + 1] - probes[k]) / (probes[k + 2] - probes[k]);
        (misses[k] + along * (misses[k + 2] - misses[k]) - misses[k + 1]).abs()
    };
    let mut changes = [0, 1, 2].map(|k| (misses[k + 1] - misses[k]).abs());
    changes.sort_unstable_by_key(|&x| OrderedFloat(x));
    changes[1].min(2.0 * bend(0).max(bend(1)))
}
