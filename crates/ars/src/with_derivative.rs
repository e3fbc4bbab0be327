//! The entry point for one closure that gives a log-density and its derivative.

use std::marker::PhantomData;

use ars_engine::seam::front_door::{Function, HullState, builder_by_feature};
use ars_engine::{Builder, Target};

use crate::front_door::MethodWithDerivative;

/// As [`log_density`](crate::log_density), where `f(x)` gives the log-density and its derivative,
/// which can then share their work.
///
/// The method is tangents. If the feature `tangent` is off it is chords, which ignore the
/// derivative. So does any method where the log-density is −∞.
///
/// ```
/// let gumbel = ars::log_density_with_derivative(|x| {
///     let e = (-x).exp();
///     (-x - e, e - 1.0)
/// });
/// let x = gumbel.draw(&mut ars::WarmStart::new(), &mut rand::rng())?;
/// assert!(x > -4.0);
/// # Ok::<(), ars::Error>(())
/// ```
#[inline]
pub fn log_density_with_derivative<F: FnMut(f64) -> (f64, f64)>(
    f: F,
) -> Builder<WithDerivative<F>> {
    builder_by_feature(WithDerivative(f, PhantomData))
}

/// The closure given to [`log_density_with_derivative`], as a target. After `any_shape`, `S` is
/// `AnyShape`.
#[derive(Clone, Debug)]
pub struct WithDerivative<F, S = ()>(F, PhantomData<S>);

/// A closure's value and derivative as the method takes them. Without the feature `tangent` the
/// derivative becomes 0, so that it is not checked.
#[inline(always)]
pub(crate) fn for_method((h, slope): (f64, f64)) -> (f64, f64) {
    (h, if cfg!(feature = "tangent") { slope } else { 0.0 })
}

impl<F: FnMut(f64) -> (f64, f64)> Function for WithDerivative<F> {
    fn call(&mut self, x: f64) -> (f64, f64) {
        for_method((self.0)(x))
    }
}

impl<F: FnMut(f64) -> (f64, f64)> Target for WithDerivative<F> {
    type State = HullState<MethodWithDerivative>;
}

/// The methods that need no promise of log-concavity. They drop the derivative.
#[cfg(feature = "dfree")]
mod any_shape {
    use std::marker::PhantomData;

    use ars_dfree::AnyShape;
    use ars_dfree::seam::{InflectingChords, metropolis_step};
    use ars_engine::seam::front_door::{
        Function, HullState, Settings, TakesAnyShape, TakesMetropolis,
    };
    use ars_engine::{Error, Target};
    use rand::Rng;

    use super::WithDerivative;

    impl<F: FnMut(f64) -> (f64, f64)> Function for WithDerivative<F, AnyShape> {
        fn call(&mut self, x: f64) -> (f64, f64) {
            ((self.0)(x).0, 0.0)
        }
    }

    impl<F: FnMut(f64) -> (f64, f64)> Target for WithDerivative<F, AnyShape> {
        type State = HullState<InflectingChords>;
    }

    impl<F, S> TakesAnyShape for WithDerivative<F, S> {
        type Surveyed = WithDerivative<F, AnyShape>;

        fn surveyed(self) -> Self::Surveyed {
            WithDerivative(self.0, PhantomData)
        }
    }

    impl<F: FnMut(f64) -> (f64, f64), S> TakesMetropolis for WithDerivative<F, S> {
        fn step<R: Rng + ?Sized>(
            &mut self,
            settings: &Settings,
            current: f64,
            rng: &mut R,
        ) -> Result<Option<f64>, Error> {
            let values = &mut WithDerivative(&mut self.0, PhantomData::<AnyShape>);
            metropolis_step(values, settings, current, rng)
        }
    }
}
