/// The work that a sampler has done so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Calls of the target, those made while building included. A value and its derivative at one
    /// place count once.
    pub evaluations: u64,
    /// Proposals made: accepted, rejected or discarded. Once a sampler draws from its tiling, only
    /// those under the envelope of all its points count.
    pub proposals: u64,
    /// Draws made.
    pub draws: u64,
    /// Points that the envelope rests on; 0 for plain accept-reject.
    pub points: usize,
}

impl Stats {
    /// Draws ÷ proposals, or 0 before the first proposal.
    pub fn acceptance_rate(&self) -> f64 {
        self.draws as f64 / self.proposals.max(1) as f64
    }
}

#[doc(hidden)]
pub fn stats(evaluations: u64, proposals: u64, draws: u64, points: usize) -> Stats {
    Stats { evaluations, proposals, draws, points }
}
