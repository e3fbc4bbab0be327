//! The one accept loop.

use rand::Rng;

use super::{Proposal, Tiling};
use crate::Error;
use crate::bounds::{Hull, Method};

/// The cap on proposals for one draw. An adapting envelope accepts at least about one in twenty.
pub(crate) const MAX_PROPOSALS: u64 = 10_000;

/// Holds the bounds, and decides the proposals that fall between them.
pub(crate) trait AcceptTest {
    type Method: Method;

    fn hull(&self) -> &Hull<Self::Method>;

    /// The tiling to draw from, if there is one that is still valid.
    fn tiling(&self) -> Option<&Tiling>;

    /// A draw, or else a proposal that has yet to be tested.
    #[inline(always)]
    fn propose<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<f64, Proposal> {
        match self.tiling() {
            Some(tiling) => tiling.draw(rng),
            None => Err(Proposal::under(self.hull().envelope(), rng)),
        }
    }

    /// The rejection test: whether a proposal that the squeeze did not accept is under the target.
    /// `index` is that of the first point at or above it.
    fn is_under_target(&mut self, proposal: Proposal, index: usize) -> Result<bool, Error>;

    /// Notes a proposal that the points ruled out with no evaluation.
    fn discard(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// Makes one draw. If the caller has just tried the tiling or a quick draw, `first` is the proposal
/// that this left undecided.
#[inline(always)]
pub(crate) fn accept<A: AcceptTest, R: Rng + ?Sized>(
    test: &mut A,
    mut first: Option<Proposal>,
    rng: &mut R,
) -> Result<f64, Error> {
    for _ in 0..MAX_PROPOSALS {
        let (hull, tiling) = (test.hull(), test.tiling());
        let Proposal { x, level } = match first.take() {
            Some(proposal) => proposal,
            None => match test.propose(rng) {
                Ok(x) => return Ok(x),
                Err(proposal) => proposal,
            },
        };
        if level == f64::INFINITY {
            continue;
        }
        let (x, index) = A::Method::locate(&hull.points, x);
        if A::Method::is_under_squeeze(&hull.points, index, x, level) {
            return Ok(x);
        }
        if (tiling.is_some() || hull.has_surplus())
            && level > A::Method::upper(&hull.points, index, x)
        {
            test.discard()?;
        } else if test.is_under_target(Proposal { x, level }, index)? {
            return Ok(x);
        }
    }
    Err(test.hull().stalled(MAX_PROPOSALS))
}
