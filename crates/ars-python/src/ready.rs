//! A sampler that has been set up, with its integral. Draws from a seed are made by a copy of the
//! sampler as it was set up, so that the same seed always gives the same draws.

use ars::{Error, Stats};

use crate::callback::Failure;
use crate::draws::Draws;
use crate::integral::Cumulative;
use crate::settings::Counts;

pub struct Ready<V> {
    pub sampler: Box<dyn Draws<V>>,
    /// What a seed's copy is made from: the sampler as it was set up, or as it was after its last
    /// large find.
    first: Box<dyn Draws<V>>,
    /// The evaluations, proposals and draws of the copies that have been dropped.
    dropped: [u64; 3],
    /// The integral, with the sampler's revision and count of large finds when that was made.
    integral: Option<([u32; 2], Box<dyn Cumulative<V>>)>,
}

fn work_done<V>(sampler: &dyn Draws<V>) -> [u64; 3] {
    let Stats { evaluations, proposals, draws, .. } = sampler.stats();
    [evaluations, proposals, draws]
}

impl<V> Ready<V> {
    pub fn new(sampler: Box<dyn Draws<V>>) -> Self {
        Self { first: sampler.copy(), sampler, dropped: [0; 3], integral: None }
    }

    /// The integral. It is made when it is first used, and again if the sampler has found mass
    /// since.
    pub fn integral(&mut self) -> Result<&mut dyn Cumulative<V>, Error> {
        let mends = |sampler: &dyn Draws<V>| [sampler.revision(), sampler.history().large_finds];
        let current = match self.integral.take() {
            Some((before, integral)) if before == mends(&*self.sampler) => integral,
            _ => self.sampler.integrate()?,
        };
        Ok(&mut *self.integral.insert((mends(&*self.sampler), current)).1)
    }

    pub fn counts(&self) -> Counts {
        let (own, [evaluations, proposals, draws]) = (self.sampler.stats(), self.dropped);
        (own.evaluations + evaluations, own.proposals + proposals, own.draws + draws, own.points)
    }

    /// Runs `draw` on the sampler; or on a new copy of `first`, if the generator `is_from_seed`.
    #[inline]
    pub fn draw<T>(
        &mut self,
        is_from_seed: bool,
        draw: impl FnOnce(&mut dyn Draws<V>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        if !is_from_seed || self.sampler.has_failed() {
            return draw(&mut *self.sampler);
        }
        let mut copy = self.copy_first();
        let outcome = draw(&mut *copy);
        self.keep_better(copy);
        // The copy has scanned only as much as a new sampler would, so that its draws repeat. The
        // sampler itself now scans for all the draws so far.
        outcome.and_then(|drawn| Ok(self.sampler.scan_for_copies().map(|()| drawn)?))
    }

    fn copy_first(&mut self) -> Box<dyn Draws<V>> {
        if self.knows_more_than_first(&*self.sampler) {
            self.first = self.sampler.copy();
        }
        let mut copy = self.first.copy();
        copy.answer_for(self.sampler.history().draws);
        copy
    }

    fn knows_more_than_first(&self, sampler: &dyn Draws<V>) -> bool {
        sampler.has_failed() || sampler.history().large_finds > self.first.history().large_finds
    }

    /// Keeps either the sampler or a `copy` that has just drawn: the one that has found more mass,
    /// or else has made more draws.
    fn keep_better(&mut self, mut copy: Box<dyn Draws<V>>) {
        self.sampler.answer_for(copy.history().draws);
        if self.knows_more_than_first(&*copy) || copy.stats().draws > self.sampler.stats().draws {
            std::mem::swap(&mut self.sampler, &mut copy);
        }
        let work = work_done(&*copy).into_iter().zip(work_done(&*self.first));
        self.dropped.iter_mut().zip(work).for_each(|(sum, (all, shared))| *sum += all - shared);
    }
}
