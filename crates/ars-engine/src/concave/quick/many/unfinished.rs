//! After each proposal, a target has its draw, or is handed over, or goes on.

use super::group::Group;
use super::lanes::{LANES, lowest_lanes, set_bits};
use super::{Block, HandedOver, Lockstep};
use crate::concave::quick::Steps;
use crate::density::Call;
use crate::place::Few;

impl<M: Steps<N>, const N: usize> Lockstep<M, N> {
    /// Leaves only the targets that go on, in the lowest lanes.
    pub(super) fn keep_unfinished(&mut self, block: &mut Block<'_>) {
        let (slots, mut kept) = (self.slots, 0);
        for group in &self.groups[..self.len.div_ceil(LANES)] {
            set_bits(group.leaving).for_each(|lane| self.hand_over(group, lane, block));
            kept += group.listed.count_ones() as usize;
        }

        // Only the targets beyond the first `kept` lanes move, each into a lane that a finished
        // target has left.
        let groups = self.groups_in_use();
        let staying = |number: usize| lowest_lanes(kept.saturating_sub(number * LANES));
        let (mut to, mut gaps) = (0, !groups[0].listed & staying(0));
        for from in kept / LANES..groups.len() {
            for lane in set_bits(groups[from].listed & !staying(from)) {
                while gaps == 0 {
                    to += 1;
                    gaps = !groups[to].listed & staying(to);
                }
                let gap = gaps.trailing_zeros() as usize % LANES;
                Self::carry(groups, (from, lane), (to, gap), slots, block.supports.len() > 1);
                gaps &= gaps - 1;
            }
        }
        self.set_len(kept);
    }

    /// Moves a target between two places, each of which is a group's number and a lane.
    #[inline(always)]
    fn carry(
        groups: &mut [Group<N>],
        (from, lane): (usize, usize),
        (to, gap): (usize, usize),
        slots: usize,
        has_own_support: bool,
    ) {
        groups[to].indices[gap] = groups[from].indices[lane];
        groups[to].status[gap] = groups[from].status[lane];
        for slot in 0..N {
            let piece = groups[from].envelope[slot].get(lane);
            groups[to].envelope[slot].set(gap, piece);
        }
        for slot in 0..slots {
            let point = groups[from].points[slot].get(lane);
            groups[to].set_point::<M>(slot, gap, point);
        }
        let new = groups[from].new.get(lane);
        groups[to].new.set(gap, new);
        if has_own_support {
            let support = groups[from].support.get(lane);
            groups[to].support.set(gap, support);
        }
    }

    #[cold]
    fn hand_over(&self, group: &Group<N>, lane: usize, block: &mut Block<'_>) {
        let (index, position) = (group.indices[lane], group.indices[lane] - block.start);
        let (home, home_lane) = (&self.groups[position / LANES], position % LANES);
        block.warm[position] = home.warm.get(home_lane);

        // The general code asks for the first points and the wanted ones in their order.
        let placed = home.first[..M::FIRST.len()].iter().chain(&home.wanted[..M::WANTED.len()]);
        let later = group.points[..self.slots].iter().chain([&group.new]);
        let mut calls = Few::<Call>::default();
        for point in placed.map(|each| each.get(home_lane)).chain(later.map(|each| each.get(lane)))
        {
            if point.x.is_finite() && calls.iter().all(|call| call.x != point.x) {
                let derivative = if M::HAS_SLOPES { point.local } else { 0.0 };
                calls.push(Call { x: point.x, value: point.h, derivative });
            }
        }
        let x = group.new.get(lane).x;
        let proposal = (!x.is_nan()).then_some((x, group.level[lane]));
        block.handed_over.push(HandedOver { index, calls, proposal });
    }
}
