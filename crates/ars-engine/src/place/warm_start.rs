/// Where a target's mass was at the last [`draw`](crate::Builder::draw).
///
/// Keep one for each coordinate of a Gibbs sampler. It only steers the first evaluations: however
/// stale it is, draws stay exact.
#[derive(Clone, Copy, Debug, Default)]
pub struct WarmStart {
    pub(super) centre: f64,
    /// 0 until the first draw.
    pub(super) sd: f64,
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

    /// The centre and the sd, if it has been used.
    #[doc(hidden)]
    pub fn place(&self) -> Option<(f64, f64)> {
        self.is_set().then_some((self.centre, self.sd))
    }

    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.sd > 0.0 && self.sd < f64::MAX
    }
}
