//! Draws within a range. A difference of running sums loses the digits of a range that has little of
//! the mass, so its mass is added up from a tree of partial sums, and never subtracted.

use ars_engine::Error;
use ars_engine::seam::{Side, Support, clamped, empty_range, open_unit};
use rand::Rng;
use smallvec::SmallVec;

use super::bin::Bin;
use super::table::Table;
use super::wide::Wide;

/// A place that rounds onto a bound is drawn again this often, which evens out a range of a few
/// floats. It stays in its bin, so that the bin keeps its mass, and in the end is moved inside.
const MOST_TRIES: usize = 32;

/// Node i is the sum of nodes 2i and 2i + 1. The second half of the nodes are the bins' masses.
#[derive(Debug)]
pub(super) struct Tree(Vec<Wide>);

impl Tree {
    pub fn new(table: &Table) -> Self {
        let mut nodes = Vec::with_capacity(2 * table.bins.len());
        nodes.resize(table.bins.len(), Wide::ZERO);
        table.bins.push_masses(&mut nodes, |mass| mass);
        for node in (1..table.bins.len()).rev() {
            nodes[node] = nodes[2 * node] + nodes[2 * node + 1];
        }
        Self(nodes)
    }

    /// The nodes that hold just these bins: at most two of each size.
    fn nodes_of(&self, first: usize, end: usize, mut visit: impl FnMut(usize)) {
        let (mut left, mut right) = (first + self.0.len() / 2, end + self.0.len() / 2);
        while left < right {
            if left % 2 == 1 {
                visit(left);
            }
            if right % 2 == 1 {
                visit(right - 1);
            }
            (left, right) = (left.div_ceil(2), right / 2);
        }
    }

    /// The bin under `node` at which the mass comes to `rest`, in these `unit`s. It has mass, if the
    /// node has.
    fn descend(&self, mut node: usize, mut rest: f64, unit: Wide) -> usize {
        while let Some(&[left, right]) = self.0.get(2 * node..2 * node + 2) {
            let left = left.over(unit);
            let is_right = (rest >= left) & !right.is_zero();
            rest -= f64::from(is_right) * left;
            node = 2 * node + usize::from(is_right);
        }
        node - self.0.len() / 2
    }
}

/// The part of a table that is in a range.
pub(super) struct Cover<'a> {
    table: &'a Table,
    tree: &'a Tree,
    range: Support,
    /// The least and the greatest draw.
    inside: [f64; 2],
    /// The nodes that have mass in the range, with that mass.
    nodes: SmallVec<[(usize, Wide); 32]>,
    total: Wide,
}

impl<'a> Cover<'a> {
    pub fn new(table: &'a Table, tree: &'a Tree, range: Support) -> Result<Self, Error> {
        range.check()?;
        let (bins, mut nodes) = (table.bins.meeting(range), SmallVec::new());
        let mut add = |node: usize, mass: Wide| {
            if !mass.is_zero() {
                nodes.push((node, mass));
            }
        };
        // The range may cut the first bin and the last.
        for index in bins.clone().take(1).chain(bins.clone().skip(1).next_back()) {
            add(table.bins.len() + index, table.bins.get(index).within(range).mass());
        }
        tree.nodes_of(bins.start + 1, bins.end.saturating_sub(1), |node| add(node, tree.0[node]));
        let inside =
            [range.low.next_up().max(table.inside[0]), range.high.next_down().min(table.inside[1])];
        if nodes.is_empty() || inside[0] > inside[1] {
            return Err(empty_range(range.low, range.high, 0));
        }
        let total = nodes.iter().map(|node: &(usize, Wide)| node.1).sum();
        Ok(Self { table, tree, range, inside, nodes, total })
    }

    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let (bin, [low, high]) = (self.choose(open_unit(rng.next_u64())), self.inside);
        let mut places = (0..MOST_TRIES).map(|_| bin.place(open_unit(rng.next_u64()), Side::Left));
        places
            .find(|x| (low..=high).contains(x))
            .unwrap_or_else(|| clamped(bin.place(0.5, Side::Left), low, high))
    }

    /// The bin at which this `share` of the mass is reached, in some fixed order.
    fn choose(&self, mut share: f64) -> Bin {
        let mut rank = 0;
        while rank + 1 < self.nodes.len() && share >= self.nodes[rank].1.over(self.total) {
            share -= self.nodes[rank].1.over(self.total);
            rank += 1;
        }
        self.table
            .bins
            .get(self.tree.descend(self.nodes[rank].0, share, self.total))
            .within(self.range)
    }
}
