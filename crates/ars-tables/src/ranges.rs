//! Draws within a range. A difference of running sums loses the digits of a range that has little
//! of the mass, so its mass is added up from a tree of partial sums, and never subtracted.

use std::hint::select_unpredictable;
use std::sync::Arc;

use ars_engine::Error;
use ars_engine::seam::tables::{Side, Support, clamped, empty_range, higher, lower, open_unit};
use rand::Rng;

use crate::table::Table;
use crate::wide::Wide;

/// A place that rounds onto a bound is drawn again, up to this many times, which keeps a range of a
/// few floats even. Each try is in the same bin, so that the bin keeps its mass. If all fail, the
/// bin's median is moved inside.
const MOST_TRIES: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Ranges {
    table: Arc<Table>,
    /// Node i is the sum of nodes 2i and 2i + 1. The second half of the nodes are the bins' masses.
    tree: Arc<Vec<Wide>>,
    /// The last range that was drawn from; `None` if it had no mass.
    range: Option<Support>,
    /// The nodes that make up that range, each with the running sum of their masses.
    nodes: Vec<(usize, Wide)>,
    /// The least and the greatest draw in that range.
    inside: [f64; 2],
}

impl Ranges {
    pub fn new(table: Arc<Table>) -> Self {
        let mut tree = Vec::with_capacity(2 * table.bins.len());
        tree.resize(table.bins.len(), Wide::ZERO);
        table.bins.push_masses(&mut tree, |mass| mass);
        for node in (1..table.bins.len()).rev() {
            tree[node] = tree[2 * node] + tree[2 * node + 1];
        }
        Self { table, tree: Arc::new(tree), range: None, nodes: Vec::new(), inside: [0.0; 2] }
    }

    pub fn draw<R: Rng + ?Sized>(&mut self, range: Support, rng: &mut R) -> Result<f64, Error> {
        if self.range != Some(range) {
            self.range = None;
            self.cover(range)?;
            self.range = Some(range);
        }
        let bin = self.table.bins.get(self.choose(open_unit(rng.next_u64()))).within(range);
        let [low, high] = self.inside;
        let mut places = (0..MOST_TRIES).map(|_| bin.draw(open_unit(rng.next_u64())));
        Ok(places
            .find(|x| (low..=high).contains(x))
            .unwrap_or_else(|| clamped(bin.place(0.5, Side::Left), low, high)))
    }

    /// Finds the nodes that make up a range. Those are its two outer bins, which it may cut, and
    /// between them at most two nodes from each level of the tree.
    fn cover(&mut self, range: Support) -> Result<(), Error> {
        range.check()?;
        let Self { table, tree, nodes, inside, .. } = self;
        *inside = [
            higher(range.low.next_up(), table.inside[0]),
            lower(range.high.next_down(), table.inside[1]),
        ];
        // A range outside the support may still meet a bin that the support has cut.
        if inside[0] > inside[1] {
            return Err(empty_range(range.low, range.high, 0));
        }
        let (bins, leaves, mut total) = (table.bins.meeting(range), table.bins.len(), Wide::ZERO);
        nodes.clear();
        let mut add = |node: usize, mass: Wide| {
            total = total + mass;
            nodes.push((node, total));
        };
        for index in [bins.start, bins.end.saturating_sub(1)].into_iter().take(bins.len()) {
            add(leaves + index, table.bins.get(index).within(range).mass());
        }
        let (mut left, mut right) = (leaves + bins.start + 1, leaves + bins.end - 1);
        while left < right {
            if left % 2 == 1 {
                add(left, tree[left]);
            }
            if right % 2 == 1 {
                add(right - 1, tree[right - 1]);
            }
            (left, right) = (left.div_ceil(2), right / 2);
        }
        if total.is_zero() {
            return Err(empty_range(range.low, range.high, 0));
        }
        Ok(())
    }

    /// The bin in which this `share` of the range's mass is reached, counting in the order of
    /// `nodes`. That bin always has mass.
    fn choose(&self, share: f64) -> usize {
        let total = self.nodes[self.nodes.len() - 1].1;
        let rank = self.nodes.partition_point(|node| node.1.over(total) <= share);
        let before = rank.checked_sub(1).map_or(0.0, |rank| self.nodes[rank].1.over(total));
        let (mut node, mut rest) = (self.nodes[rank].0, share - before);
        while let Some(&[left, right]) = self.tree.get(2 * node..2 * node + 2) {
            let left = left.over(total);
            let is_right = (rest >= left) & !right.is_zero();
            rest = select_unpredictable(is_right, rest - left, rest);
            node = 2 * node + usize::from(is_right);
        }
        node - self.table.bins.len()
    }
}
