//! Many quick draws in step.
//!
//! One draw is a chain of dependent divisions and unpredictable branches, but independent draws can
//! overlap. So this file takes a whole `block` of targets through each step before the next. The
//! steps are in `start` and `sample`, as loops that the compiler vectorises. Each loop is over a
//! `group` of targets, whose values are stored field by field in `lanes`. `logarithm` gives them
//! exponential variates. After each proposal, `unfinished` packs together the targets that still
//! have no draw.

mod block;
mod group;
mod lanes;
mod logarithm;
mod sample;
mod start;
mod unfinished;

use std::marker::PhantomData;

pub use block::{ArrayFunction, Block, HandedOver, IndexedFunction, Request};
use group::{Asked, Group};
use lanes::LANES;
use multiversion::multiversion;

use super::Steps;
use crate::place::FEW;

/// Fills a slice with random words.
pub(crate) type Words<'a> = dyn FnMut(&mut [u64]) + 'a;

/// One method's quick draws in step. It keeps its memory from block to block.
#[doc(hidden)]
pub trait InStep: Send {
    /// Draws each target of the `block`, or lists it as handed over.
    fn draw(
        &mut self,
        block: &mut Block<'_>,
        functions: &mut dyn ArrayFunction,
        words: &mut Words<'_>,
    );
}

/// A method's driver for draws in step. The function that calls this must be neither generic nor
/// inlined, or the loops would be compiled in each user's crate.
#[doc(hidden)]
pub fn in_step<M: Steps<N> + 'static, const N: usize>() -> Box<dyn InStep> {
    Box::new(Lockstep::<M, N> { groups: Vec::new(), len: 0, slots: 0, method: PhantomData })
}

/// The targets of a block that have no draw yet.
struct Lockstep<M, const N: usize> {
    /// The targets fill the first `len` lanes of these groups, in no order.
    groups: Vec<Group<N>>,
    len: usize,
    /// The most points that any of the targets has.
    slots: usize,
    method: PhantomData<fn() -> M>,
}

/// Applies a `step` to each group, with the widest vectors that the processor has. No instruction
/// set here fuses a product with a sum, so all give the same draws. The step must be inlined to
/// gain from the vectors.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512dq+avx512bw+avx512vbmi2+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2"
))]
fn vectorised<F: FnMut(&mut Group<N>), const N: usize>(groups: &mut [Group<N>], mut step: F) {
    for group in groups {
        step(group);
    }
}

/// Does a step to each group in use, by `vectorised`.
macro_rules! for_each_group {
    ($table:ident, |$group:ident| $step:expr) => {
        vectorised(
            $table.groups_in_use(),
            #[inline(always)]
            |$group| $step,
        )
    };
}

/// Calls a group's step with the number of slots as a constant, so that its loop over them is
/// unrolled.
macro_rules! with_slots {
    ($slots:expr, $group:ident.$step:ident) => {
        match $slots {
            ..=3 if M::WANTED.len() < 3 => $group.$step::<M, 3>(),
            ..=4 => $group.$step::<M, 4>(),
            5 => $group.$step::<M, 5>(),
            6 => $group.$step::<M, 6>(),
            _ => $group.$step::<M, { FEW - 1 }>(),
        }
    };
}

impl<M: Steps<N>, const N: usize> InStep for Lockstep<M, N> {
    /// The comments name the three steps of Gilks and Wild (1992).
    fn draw(
        &mut self,
        block: &mut Block<'_>,
        functions: &mut dyn ArrayFunction,
        words: &mut Words<'_>,
    ) {
        // Initialization.
        self.make_room(block);
        match block.is_open() {
            true => self.make_envelopes::<true>(block, functions),
            false => self.make_envelopes::<false>(block, functions),
        }

        for tries in 1..=block.most_tries {
            // Sampling.
            let (slots, is_last_try) = (self.slots, tries == block.most_tries);
            for_each_group!(self, |group| {
                group.propose(words);
                with_slots!(slots, group.squeeze)
            });
            self.evaluate(Asked::Proposal, functions);
            for_each_group!(self, |group| {
                with_slots!(slots, group.decide);
                group.list_unfinished(slots, is_last_try);
                group.write_draws(block);
            });
            self.keep_unfinished(block);
            if self.len == 0 {
                break;
            }
            // Updating.
            self.insert_new();
        }
        block.handed_over.sort_unstable_by_key(|target| target.index);
    }
}

impl<M: Steps<N>, const N: usize> Lockstep<M, N> {
    fn groups_in_use(&mut self) -> &mut [Group<N>] {
        &mut self.groups[..self.len.div_ceil(LANES)]
    }

    fn set_len(&mut self, len: usize) {
        self.len = len;
        for (number, group) in self.groups_in_use().iter_mut().enumerate() {
            group.len = (len - number * LANES).min(LANES);
        }
    }

    fn make_room(&mut self, block: &mut Block<'_>) {
        let count = block.warm.len().div_ceil(LANES).max(self.groups.len());
        self.groups.resize_with(count, || Group::EMPTY);
        self.set_len(block.warm.len());
        block.handed_over.clear();
    }

    /// Takes the steps up to the first proposal. Between two rounds of evaluations, each group
    /// takes all its steps at once, while it is in the cache.
    fn make_envelopes<const OPEN: bool>(
        &mut self,
        block: &mut Block<'_>,
        functions: &mut dyn ArrayFunction,
    ) {
        let mut position = 0;
        for_each_group!(self, |group| {
            group.load(block, position);
            group.place_first::<M, OPEN>();
            position += LANES;
        });
        (0..M::FIRST.len()).for_each(|slot| self.evaluate(Asked::First(slot), functions));
        for_each_group!(self, |group| group.place_wanted::<M, OPEN>());
        (0..M::WANTED.len()).for_each(|slot| self.evaluate(Asked::Wanted(slot), functions));

        let mut has_second_spare = false;
        for_each_group!(self, |group| {
            group.make_envelope::<M, OPEN>();
            group.write_warm_starts(block);
            has_second_spare |= group.keep_first_spare::<M>();
        });
        self.slots = M::WANTED.len() + 1;
        if M::FIRST.len() > 1 && has_second_spare {
            for_each_group!(self, |group| group.test_second_spare::<M>());
            self.insert_new();
        }
    }

    fn insert_new(&mut self) {
        let (slots, mut has_grown) = (self.slots, false);
        for_each_group!(self, |group| has_grown |= with_slots!(slots, group.insert_new));
        self.slots += usize::from(has_grown);
    }

    fn evaluate(&mut self, asked: Asked, functions: &mut dyn ArrayFunction) {
        let mut has_any = false;
        for_each_group!(self, |group| has_any |= group.list(asked));
        if has_any {
            functions
                .call_all(&mut self.groups_in_use().iter_mut().map(|group| group.request(asked)));
        }
    }
}
