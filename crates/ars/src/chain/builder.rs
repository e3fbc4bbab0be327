use std::fmt;
use std::ops::RangeBounds;

use ars_engine::seam::chains::{Support, in_chain, invalid_density, invalid_parameter};

use super::layout::{LARGEST_BLOCK, Layout};
use super::{AnyShapeBlock, Chain, ChainBlock, ChainState, ConcaveBlock, Coordinate};
use crate::{ChainPart, Error};

/// Starts a chain on the density whose log, up to a constant, is `h`.
///
/// Add [`any_shape`](ChainBuilder::any_shape) to take it as it is. Otherwise each coordinate is
/// drawn exactly from its conditional, which must be log-concave unless it is named in
/// `metropolis`, and correlated coordinates belong in a [`block`](ChainBuilder::block).
///
/// ```
/// let mut rng = rand::rng();
/// let mut chain = ars::joint_log_density(|t| -(t[0] - t[1]).powi(2) * 1e4 - t[1] * t[1] - t[2])
///     .support(2, 0.0..)
///     .any_shape()
///     .chain(&[0.0, 0.0, 1.0])?;
/// chain.warm_up(&mut rng, 1_000)?;
/// let theta: &[f64] = chain.sweep(&mut rng)?;
/// assert!((theta[0] - theta[1]).abs() < 0.1);
/// # Ok::<(), ars::Error>(())
/// ```
pub fn joint_log_density<F: FnMut(&[f64]) -> f64>(h: F) -> ChainBuilder<F> {
    ChainBuilder { function: h, layout: Layout::default() }
}

/// What [`joint_log_density`] returns. Settings are checked by [`chain`](Self::chain) or
/// [`resume`](Self::resume).
#[derive(Clone)]
#[must_use = "a builder does nothing until `chain` is called"]
pub struct ChainBuilder<F> {
    pub(super) function: F,
    pub(super) layout: Layout,
}

impl<F: FnMut(&[f64]) -> f64> ChainBuilder<F> {
    /// Bounds one coordinate. The closure is never called at or beyond a bound.
    pub fn support(mut self, index: usize, support: impl RangeBounds<f64>) -> Self {
        let Support { low, high } = Support::new(support);
        self.layout.supports.push((index, low, high));
        self
    }

    /// Takes the target as it is, with no promise: all the coordinates, at most 4,096, move as one
    /// block. This replaces any `block` or `metropolis`.
    ///
    /// The closure may return −∞ for a box or a constraint. The chain is slow in a funnel or a
    /// curved ridge, which [`effective_draws`](crate::effective_draws) shows, and may never find a
    /// distant mode, which nothing shows.
    pub fn any_shape(mut self) -> Self {
        self.layout.any_shape = true;
        self
    }

    /// Moves these coordinates, at most 4,096, together along directions that the warm-up learns.
    ///
    /// This promises that the target is log-concave in them *jointly*, unless one of them is named
    /// in `metropolis`. The block then moves as [`any_shape`](Self::any_shape) does.
    pub fn block(mut self, indices: impl IntoIterator<Item = usize>) -> Self {
        // The iterator may be endless.
        self.layout.blocks.push(indices.into_iter().take(LARGEST_BLOCK + 1).collect());
        self
    }

    /// Names coordinates whose conditionals need not be log-concave. They take
    /// [Metropolis steps](crate::generic::Builder::metropolis).
    #[cfg(feature = "dfree")]
    pub fn metropolis(mut self, indices: impl IntoIterator<Item = usize>) -> Self {
        /// The cap is only to end an endless iterator.
        const MOST_COORDINATES: usize = 1 << 24;
        self.layout.metropolis.extend(indices.into_iter().take(MOST_COORDINATES));
        self
    }

    /// The chain, at this `start`, whose length sets the dimension.
    ///
    /// # Errors
    /// [`InvalidParameter`](Error::InvalidParameter) for an empty start, an index out of range, or
    /// blocks that overlap; [`InvalidSupport`](Error::InvalidSupport) for bad bounds;
    /// [`InvalidStart`](Error::InvalidStart) if the start is outside them or has no density;
    /// [`InvalidDensity`](Error::InvalidDensity) if the closure is NaN or +∞ there.
    pub fn chain(self, start: &[f64]) -> Result<Chain<F>, Error> {
        let mut chain = self.assemble(start)?;
        chain.evaluate_start()?;
        Ok(chain)
    }
}

impl<F: FnMut(&[f64]) -> f64> Chain<F> {
    /// The log-density at the state, which must be finite. This evaluation is not counted.
    pub(super) fn evaluate_start(&mut self) -> Result<f64, Error> {
        let ChainState { theta, supports, horizons, .. } = &mut self.state;
        let value = horizons.evaluate(&mut self.function, theta);
        if value == f64::NEG_INFINITY {
            let reason = "the joint density is zero at the chain's start, whose first coordinate \
                          this is; start where it is positive";
            return Err(supports[0].invalid_start(theta[0], reason));
        } else if !value.is_finite() {
            let reason = "the joint log-density must be finite at the chain's start; move the \
                          start, or declare the bounds with `.support(..)`";
            return Err(invalid_density(None, value, reason));
        }
        Ok(value)
    }
}

impl<F> ChainBuilder<F> {
    /// All the settings at once, for Python. No compatibility promise.
    #[doc(hidden)]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Checks the settings, and makes the chain without calling the closure.
    pub(super) fn assemble(self, start: &[f64]) -> Result<Chain<F>, Error> {
        let Self { function, layout } = self;
        layout.check_indices(start.len())?;
        let supports = layout.supports(start.len());
        for (index, (support, &x)) in supports.iter().zip(start).enumerate() {
            let here = |error| in_chain(error, ChainPart::Coordinate(index));
            support.check().map_err(here)?;
            if !support.can_start_at(x) {
                let reason = "a chain must start strictly inside its support (and within ±1e300); \
                              move the start";
                return Err(here(support.invalid_start(x, reason)));
            }
        }

        let mut coordinates: Vec<Option<Coordinate>> =
            (0..start.len()).map(|index| Some(Coordinate::new(index))).collect();
        for &index in &layout.metropolis {
            coordinates[index].iter_mut().for_each(|coordinate| coordinate.is_metropolis = true);
        }
        let mut take = |&index: &usize| {
            let requirement =
                "that index is in two blocks, or twice in one; merge the blocks or drop it";
            coordinates[index]
                .take()
                .ok_or_else(|| invalid_parameter("block", index as f64, requirement))
        };
        let (state, mut blocks) = (ChainState::new(start, supports), Vec::new());
        let all = layout.any_shape.then(|| [Vec::from_iter(0..start.len())]);
        for indices in all.as_ref().map_or(&layout.blocks[..], |all| all) {
            let members: Vec<_> = indices.iter().map(&mut take).collect::<Result<_, _>>()?;
            blocks.push(if layout.any_shape || members.iter().any(|member| member.is_metropolis) {
                ChainBlock::AnyShape(AnyShapeBlock::new(indices, &state, layout.any_shape))
            } else {
                ChainBlock::Concave(ConcaveBlock::new(indices, start))
            });
        }
        let coordinates = coordinates.into_iter().flatten().collect();
        Ok(Chain { function, layout, state, coordinates, blocks })
    }
}

impl<F> fmt::Debug for ChainBuilder<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChainBuilder").field("settings", &self.layout).finish_non_exhaustive()
    }
}
