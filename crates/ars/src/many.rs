//! The entry points for many targets, whose method is chosen by feature.

use ars_engine::seam::front_door::{IndexedFunction, TakesDerivative, many_builder};
use ars_engine::{ManyBuilder, Targets};

use crate::front_door::{MethodWithDerivative, MethodWithoutDerivative, NoDerivative};
use crate::with_derivative::for_method;

/// Draws from many targets at once. `h(x, i)` is the log-density of target i at x, up to a
/// constant.
///
/// Each target must be log-concave. The features choose the method, as for
/// [`log_density`](crate::log_density). [`generic::ManyBuilder`](crate::generic::ManyBuilder) has
/// the settings.
///
/// ```
/// // The random effects of Poisson counts, under a standard normal prior.
/// let counts = [0.0, 3.0, 41.0];
/// let (mut warm, mut effects) = ([ars::WarmStart::new(); 3], [0.0; 3]);
/// ars::log_densities(|x, i| counts[i] * x - x.exp() - 0.5 * x * x)
///     .derivative(|x, i| counts[i] - x.exp() - x)
///     .draw_many(&mut warm, &mut effects, &mut rand::rng())?;
/// assert!(effects[2] > 2.0);
/// # Ok::<(), ars::Error>(())
/// ```
#[inline]
pub fn log_densities<F: FnMut(f64, usize) -> f64>(h: F) -> ManyBuilder<ManyClosures<F>> {
    many_builder(ManyClosures { function: h, derivative: NoDerivative })
}

/// As [`log_densities`], where `f(x, i)` gives the log-density and its derivative, which can then
/// share their work.
///
/// The method is tangents. If the feature `tangent` is off it is chords, which ignore the
/// derivative.
///
/// ```
/// let counts = [0.0, 3.0, 41.0];
/// let (mut warm, mut effects) = ([ars::WarmStart::new(); 3], [0.0; 3]);
/// let conditionals = ars::log_densities_with_derivative(|x, i| {
///     let mean = x.exp();
///     (counts[i] * x - mean - 0.5 * x * x, counts[i] - mean - x)
/// });
/// conditionals.draw_many(&mut warm, &mut effects, &mut rand::rng())?;
/// assert!(effects[2] > 2.0);
/// # Ok::<(), ars::Error>(())
/// ```
#[inline]
pub fn log_densities_with_derivative<F: FnMut(f64, usize) -> (f64, f64)>(
    f: F,
) -> ManyBuilder<ManyWithDerivative<F>> {
    many_builder(ManyWithDerivative(f))
}

/// The closures given to [`log_densities`], as targets.
#[derive(Clone, Debug)]
pub struct ManyClosures<F, D = NoDerivative> {
    function: F,
    derivative: D,
}

/// The closure given to [`log_densities_with_derivative`], as targets.
#[derive(Clone, Debug)]
pub struct ManyWithDerivative<F>(F);

impl<F> TakesDerivative for ManyClosures<F> {
    type With<D> = ManyClosures<F, D>;

    #[inline]
    fn with<D>(self, derivative: D) -> ManyClosures<F, D> {
        ManyClosures { function: self.function, derivative }
    }
}

impl<F: FnMut(f64, usize) -> f64> Targets for ManyClosures<F> {
    type Method = MethodWithoutDerivative;
}

impl<F: FnMut(f64, usize) -> f64> IndexedFunction for ManyClosures<F> {
    #[inline(always)]
    fn call(&mut self, x: f64, index: usize) -> (f64, f64) {
        ((self.function)(x, index), 0.0)
    }
}

impl<F: FnMut(f64, usize) -> f64, D: FnMut(f64, usize) -> f64> Targets for ManyClosures<F, D> {
    type Method = MethodWithDerivative;
}

impl<F: FnMut(f64, usize) -> f64, D: FnMut(f64, usize) -> f64> IndexedFunction
    for ManyClosures<F, D>
{
    #[inline(always)]
    fn call(&mut self, x: f64, index: usize) -> (f64, f64) {
        let h = (self.function)(x, index);
        let needs_slope = cfg!(feature = "tangent") && h > f64::NEG_INFINITY;
        (h, if needs_slope { (self.derivative)(x, index) } else { 0.0 })
    }
}

impl<F: FnMut(f64, usize) -> (f64, f64)> Targets for ManyWithDerivative<F> {
    type Method = MethodWithDerivative;
}

impl<F: FnMut(f64, usize) -> (f64, f64)> IndexedFunction for ManyWithDerivative<F> {
    #[inline(always)]
    fn call(&mut self, x: f64, index: usize) -> (f64, f64) {
        for_method((self.0)(x, index))
    }
}
