/// Where a target's mass was at the last [`draw`](crate::Builder::draw).
///
/// Keep one for each coordinate of a Gibbs sampler. It only steers the first evaluations: however
/// stale it is, draws stay exact. With the feature `serde` it can be stored.
///
/// ```
/// let (mut rng, mut warm) = (rand::rng(), ars::WarmStart::new());
/// for mean in [5.0, 5.2, 4.9] {
///     let x = ars::log_density(|x| -100.0 * (x - mean).powi(2)).draw(&mut warm, &mut rng)?;
///     assert!((x - mean).abs() < 1.0);
/// }
/// # Ok::<(), ars::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct WarmStart {
    pub(crate) centre: f64,
    /// 0 until the first draw.
    pub(crate) sd: f64,
}

impl WarmStart {
    /// A warm start that knows nothing yet.
    pub const fn new() -> Self {
        Self { centre: 0.0, sd: 0.0 }
    }

    #[doc(hidden)]
    pub const fn at(centre: f64, sd: f64) -> Self {
        Self { centre, sd }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn moved(self, by: f64) -> Self {
        Self { centre: self.centre + by, ..self }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn scaled(self, by: f64) -> Self {
        Self { centre: self.centre * by, sd: self.sd * by }
    }

    /// The centre and the sd; `None` before the first draw.
    #[doc(hidden)]
    pub fn place(&self) -> Option<(f64, f64)> {
        self.is_set().then_some((self.centre, self.sd))
    }

    /// The centre and the sd for storing, or two zeros if the warm start knows nothing.
    #[doc(hidden)]
    pub fn saved(&self) -> (f64, f64) {
        self.place().filter(|place| place.0.is_finite()).unwrap_or_default()
    }

    /// The inverse of `saved`; `None` for numbers that it could not have given.
    #[cfg(feature = "serde")]
    pub(crate) fn restored((centre, sd): (f64, f64)) -> Option<Self> {
        Some(Self { centre, sd }).filter(|warm| warm.saved() == (centre, sd))
    }

    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.sd > 0.0 && self.sd < f64::MAX
    }
}
