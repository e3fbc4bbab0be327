//! A *jump*: a move of all a block's coordinates at once. It is guided by q, the multivariate t
//! that the block's frame describes.
//!
//! A level is set below target ÷ q at the state. It then remains to sample q where that ratio is
//! above the level. One independent draw from q is tried first. If it fails, the jump shrinks along
//! an ellipse at the same level (Nishihara, Murray and Adams 2014). The first try's chance of
//! success does not depend on the state, so the two together keep the target invariant.

use std::f64::consts::TAU;

use ars_engine::seam::chains::{around, level};
use rand::{Rng, RngExt};
use rand_distr::{ChiSquared, StandardNormal};

use super::slice::shrink_along;
use super::walker::{Path, Walker};
use crate::Error;
use crate::chain::frame::Frame;

/// The degrees of freedom of q. They grow with the block's `size`, so that q's radius varies more
/// than a normal's by about the same share in any dimension.
fn freedom(size: usize) -> f64 {
    size as f64 + 8.0
}

/// Buffers for a jump's vectors.
#[derive(Clone)]
pub(super) struct Jump {
    /// The whitened state.
    pub whitened: Vec<f64>,
    /// A whitened draw.
    other: Vec<f64>,
    /// The offsets from the centre of the state and of the draw, on the axes' scales.
    offsets: [Vec<f64>; 2],
}

impl Jump {
    pub fn new(size: usize) -> Self {
        let zeros = || vec![0.0; size];
        Self { whitened: zeros(), other: zeros(), offsets: [zeros(), zeros()] }
    }

    /// Makes one jump, which updates the state and `whitened`. Gives the squared distance moved,
    /// roughly on the scale of asinh z.
    pub fn take<R: Rng + ?Sized>(
        &mut self,
        walker: &mut Walker<'_, '_>,
        frame: &Frame,
        rng: &mut R,
    ) -> Result<f64, Error> {
        let (freedom, size) = (freedom(frame.len()), frame.len() as f64);
        let (own, level) = (dot(&self.whitened, &self.whitened), level(rng));
        if !own.is_finite() {
            return Ok(0.0);
        }
        // The rise in the log-density that a place needs to be in the slice, given its `squared`
        // whitened distance from the centre.
        let needed = |squared: f64| {
            let ln_ratio = ((freedom + own) / (freedom + squared)).ln();
            if squared.is_finite() { level + 0.5 * (freedom + size) * ln_ratio } else { f64::MAX }
        };
        frame.factor.apply(&self.whitened, &mut self.offsets[0]);

        self.draw_other(frame, freedom, freedom, rng);
        let vectors = [&self.offsets[0][..], &self.offsets[1]];
        let straight = Path { axes: &frame.axes, vectors, weights: &|t| [-t, t] };
        if walker.clears(&straight, 1.0, needed(dot(&self.other, &self.other)))? {
            walker.end_step(&straight, true);
            return Ok(self.blend(0.0, 1.0));
        }

        // A t is a normal with a random scale, and this draws that scale given the state.
        self.draw_other(frame, freedom + size, freedom + own, rng);
        let (cross, other) = (dot(&self.whitened, &self.other), dot(&self.other, &self.other));
        let vectors = [&self.offsets[0][..], &self.offsets[1]];
        let weights = |angle: f64| [-2.0 * (0.5 * angle).sin().powi(2), angle.sin()];
        let ellipse = Path { axes: &frame.axes, vectors, weights: &weights };
        let needed = |angle: f64| {
            let (sin, cos) = angle.sin_cos();
            needed(cos * cos * own + 2.0 * sin * cos * cross + sin * sin * other)
        };
        let angle = shrink_along(walker, &ellipse, around(TAU, rng), needed, rng)?;
        Ok(self.blend(angle.cos(), angle.sin()))
    }

    /// Sets `other` to a normal vector with the variance `squares` ÷ χ², where χ² is drawn with
    /// these degrees of `freedom`.
    fn draw_other<R: Rng + ?Sized>(
        &mut self,
        frame: &Frame,
        freedom: f64,
        squares: f64,
        rng: &mut R,
    ) {
        let chi_squared = ChiSquared::new(freedom).expect("at least 8 degrees of freedom");
        let sd = (squares / rng.sample(chi_squared)).sqrt();
        self.other.fill_with(|| sd * rng.sample::<f64, _>(StandardNormal));
        frame.factor.apply(&self.other, &mut self.offsets[1]);
    }

    fn blend(&mut self, own: f64, other: f64) -> f64 {
        let moves = self.whitened.iter_mut().zip(&self.other).map(|(z, draw)| {
            let before = std::mem::replace(z, own * *z + other * draw);
            (*z - before).powi(2) / (1.0 + 0.5 * (*z * *z + before * before))
        });
        moves.sum()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
