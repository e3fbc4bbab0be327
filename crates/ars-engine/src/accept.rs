//! The one accept loop.

use envelope::open_unit;
use rand::Rng;

use crate::Error;
use crate::error::stalled;
use crate::hull::Hull;
use crate::method::Method;
use crate::table::Table;

/// The cap on proposals for one draw. An adapting envelope accepts at least about one in twenty.
const MAX_PROPOSALS: u64 = 10_000;

/// A place under the envelope. It is a draw if the log-density at `x` reaches `level`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Proposal {
    pub x: f64,
    pub level: f64,
}

impl Proposal {
    #[inline(always)]
    pub fn under<R: Rng + ?Sized>(envelope: &envelope::Envelope, rng: &mut R) -> Self {
        let (x, height) = envelope.sample_with_height(rng);
        Self { x, level: height + open_unit(rng.next_u64()).ln() }
    }
}

/// Holds the bounds, and decides the proposals that fall between them.
pub(crate) trait Judge {
    type Method: Method;

    fn hull(&self) -> &Hull<Self::Method>;

    /// The table to draw from, if there is one that is still valid.
    fn table(&self) -> Option<&Table>;

    /// Whether a proposal that the squeeze did not accept is under the target. It belongs at
    /// `index` among the points.
    fn judge(&mut self, proposal: Proposal, index: usize) -> Result<bool, Error>;

    /// Notes a proposal that the points ruled out with no evaluation.
    fn discard(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// Makes one draw. If there is a table, the caller has just tried it and hit a leftover slot.
#[inline]
pub(crate) fn accept<J: Judge, R: Rng + ?Sized>(judge: &mut J, rng: &mut R) -> Result<f64, Error> {
    for _ in 0..MAX_PROPOSALS {
        let hull = judge.hull();
        let proposal = match judge.table() {
            Some(table) => table.leftover(rng),
            None => Some(Proposal::under(&hull.envelope, rng)),
        };
        if let Some(proposal @ Proposal { x, level }) = proposal {
            let index = hull.points.index_of(x);
            if J::Method::CONCAVE && hull.points.is_under_squeeze(index, x, level) {
                return Ok(x);
            }
            // A table covers more than the envelope, and both may lag behind the points.
            if (judge.table().is_some() || !hull.is_fitted) && level > hull.upper_at(index, x) {
                judge.discard()?;
            } else if judge.judge(proposal, index)? {
                return Ok(x);
            }
        }
        if let Some(x) = judge.table().and_then(|table| table.draw(rng.next_u64())) {
            return Ok(x);
        }
    }
    Err(stalled_at_peak(judge.hull(), MAX_PROPOSALS))
}

#[cold]
pub(crate) fn stalled_at_peak<M: Method>(hull: &Hull<M>, tries: u64) -> Error {
    let best = hull.points[hull.points.highest()];
    stalled(
        tries,
        Some(best.x),
        best.h,
        "raise `max_points` if you set it; shift and rescale x if the target is only a few floats \
         wide; subtract a constant if the log-density is beyond about 1e14; and check that the \
         closure is a function of x alone and that the generator is random",
    )
}
