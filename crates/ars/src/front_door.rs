//! The entry points whose method is chosen by feature.

use ars_engine::Target;
use ars_engine::seam::front_door::{
    Function, HullState, Strategy, TakesDerivative, builder_by_feature,
};

#[cfg(feature = "tangent")]
pub(crate) type MethodWithDerivative = ars_core::seam::Tangents;
#[cfg(not(feature = "tangent"))]
pub(crate) type MethodWithDerivative = ars_dfree::seam::Chords;

#[cfg(feature = "dfree")]
pub(crate) type MethodWithoutDerivative = ars_dfree::seam::Chords;
#[cfg(not(feature = "dfree"))]
pub(crate) type MethodWithoutDerivative = ars_core::seam::Differences;

/// What [`log_density`] and [`density`] return. [`generic::Builder`](crate::generic::Builder) has
/// its methods.
pub type Builder<F, D = NoDerivative> = ars_engine::Builder<Closures<F, D>>;

/// A sampler of the function `F` with the derivative `D`.
/// [`generic::Sampler`](crate::generic::Sampler) has its methods.
///
/// After `any_shape`, `D` is `AnyShape`. The name is the same under any features. Box the closure
/// to keep one in a struct:
///
/// ```
/// type Target = Box<dyn FnMut(f64) -> f64>;
///
/// struct Model {
///     prior: ars::Sampler<Target>,
/// }
///
/// let target: Target = Box::new(|x| -x.abs());
/// let mut model = Model { prior: ars::log_density(target).build()? };
/// model.prior.sample(&mut rand::rng())?;
/// # Ok::<(), ars::Error>(())
/// ```
pub type Sampler<F, D = NoDerivative> = ars_engine::Sampler<Closures<F, D>>;

/// An immutable [`Sampler`]. [`generic::Frozen`](crate::generic::Frozen) has its methods.
pub type Frozen<F, D = NoDerivative> = ars_engine::Frozen<Closures<F, D>>;

/// Samples the density whose log, up to a constant, is `h`.
///
/// `h` may be −∞ where the density is zero. It must be concave, unless you add
/// [`.any_shape()`](crate::generic::Builder::any_shape). The method is chords, or tangents
/// after [`.derivative`](crate::generic::Builder::derivative); if one of the features `tangent` and
/// `dfree` is off, the other serves for both.
///
/// ```
/// let mut beta = ars::log_density(|x| 2.0 * x.ln() + 3.0 * (1.0 - x).ln()).support(0.0..1.0).build()?;
/// let x = beta.sample(&mut rand::rng())?;
/// assert!(0.0 < x && x < 1.0);
/// # Ok::<(), ars::Error>(())
/// ```
#[inline]
pub fn log_density<F: FnMut(f64) -> f64>(h: F) -> Builder<F> {
    builder_by_feature(Closures { function: h, derivative: NoDerivative, is_density: false })
}

/// Samples the density that is proportional to `g`, as [`log_density`] does.
///
/// Prefer [`log_density`] for anything that can overflow or underflow, such as a likelihood. Values
/// of `g` below about 2e−308 count as zero, and a peak below about 2e−301 is refused.
///
/// ```
/// let mut normal = ars::density(|x| (-0.5 * x * x).exp()).build()?;
/// normal.sample(&mut rand::rng())?;
/// # Ok::<(), ars::Error>(())
/// ```
#[inline]
pub fn density<F: FnMut(f64) -> f64>(g: F) -> Builder<F> {
    builder_by_feature(Closures { function: g, derivative: NoDerivative, is_density: true })
}

/// The closures given to [`log_density`] or [`density`], as a target.
#[derive(Clone, Debug)]
pub struct Closures<F, D> {
    function: F,
    derivative: D,
    is_density: bool,
}

/// Takes the place of the derivative's type when none is given.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NoDerivative;

impl<F> TakesDerivative for Closures<F, NoDerivative> {
    type With<D> = Closures<F, D>;

    #[inline]
    fn with<D>(self, derivative: D) -> Closures<F, D> {
        Closures { function: self.function, derivative, is_density: self.is_density }
    }
}

/// The type in the derivative's place in [`Closures`]: a closure, [`NoDerivative`] or `AnyShape`.
/// It chooses the method.
pub trait Derivative {
    type Method: Strategy;

    /// The derivative at `x`, or 0 if the method takes none.
    fn at(&mut self, _x: f64) -> f64 {
        0.0
    }
}

impl Derivative for NoDerivative {
    type Method = MethodWithoutDerivative;
}

impl<D: FnMut(f64) -> f64> Derivative for D {
    type Method = MethodWithDerivative;

    #[cfg(feature = "tangent")]
    fn at(&mut self, x: f64) -> f64 {
        self(x)
    }
}

impl<F: FnMut(f64) -> f64, D: Derivative> Function for Closures<F, D> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        let value = (self.function)(x);
        let has_density = value > if self.is_density { 0.0 } else { f64::NEG_INFINITY };
        (value, if has_density { self.derivative.at(x) } else { 0.0 })
    }

    fn is_density(&self) -> bool {
        self.is_density
    }
}

impl<F: FnMut(f64) -> f64, D: Derivative> Target for Closures<F, D> {
    type State = HullState<D::Method>;
}

/// The methods that need no promise of log-concavity. They drop any derivative.
#[cfg(feature = "dfree")]
mod any_shape {
    use ars_dfree::AnyShape;
    use ars_dfree::seam::{ANY_SHAPE, InflectingChords, metropolis_step};
    use ars_engine::Error;
    use ars_engine::seam::front_door::{Settings, TakesAnyShape, TakesMetropolis};
    use rand::Rng;

    use super::{Closures, Derivative};

    impl Derivative for AnyShape {
        type Method = InflectingChords;
    }

    impl<F, D> TakesAnyShape for Closures<F, D> {
        type Surveyed = Closures<F, AnyShape>;

        fn surveyed(self) -> Self::Surveyed {
            Closures { function: self.function, derivative: ANY_SHAPE, is_density: self.is_density }
        }
    }

    impl<F: FnMut(f64) -> f64, D> TakesMetropolis for Closures<F, D> {
        fn step<R: Rng + ?Sized>(
            &mut self,
            settings: &Settings,
            current: f64,
            rng: &mut R,
        ) -> Result<Option<f64>, Error> {
            let Self { function, is_density, .. } = self;
            let mut values = Closures { function, derivative: ANY_SHAPE, is_density: *is_density };
            metropolis_step(&mut values, settings, current, rng)
        }
    }
}
