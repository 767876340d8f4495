//! Natural loops and their nesting.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::Graph;
use super::dominators::Dominators;
use crate::ir::BlockId;

/// A loop head, and the blocks that reach one of its back edges without passing it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loop {
    /// The block that dominates the rest.
    pub head: BlockId,
    /// All its blocks, the head first and those of inner loops included.
    pub blocks: LoopBlocks,
    /// The loop around this one, by its position in [`Cfg::loops`](super::Cfg::loops).
    pub parent: Option<usize>,
    /// The sources of its back edges.
    pub latches: Vec<BlockId>,
}

/// A stretch of [`Cfg::order`](super::Cfg::order), used as a slice.
///
/// Loops share the one list, so that a deep nest takes no more room than its blocks do.
#[derive(Clone, Default)]
pub struct LoopBlocks {
    order: Arc<[BlockId]>,
    pub(super) ranks: Range<usize>,
}

impl Deref for LoopBlocks {
    type Target = [BlockId];

    fn deref(&self) -> &[BlockId] {
        &self.order[self.ranks.clone()]
    }
}

impl<'a> IntoIterator for &'a LoopBlocks {
    type Item = &'a BlockId;
    type IntoIter = std::slice::Iter<'a, BlockId>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for LoopBlocks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self).finish()
    }
}

/// The loops of a function, inner ones first.
#[derive(Clone, Debug, Default)]
pub(super) struct LoopForest {
    pub(super) loops: Vec<Loop>,
    /// Empty if the function has no cycle.
    pub(super) innermost: IndexVec<BlockId, Option<u32>>,
}

impl LoopForest {
    /// Finds the loops, and reorders `graph` so that the blocks of each are consecutive.
    pub(super) fn new(graph: &mut Graph, dominators: &Dominators) -> LoopForest {
        let mut forest =
            LoopForest { loops: Vec::new(), innermost: index_vec![None; graph.block_count()] };
        let sizes = forest.find_loops(graph, dominators);
        let order = forest.lay_out(graph, &sizes);
        let shared: Arc<[BlockId]> = order.as_slice().into();
        graph.set_order(order);
        for each in &mut forest.loops {
            each.blocks.order = shared.clone();
            each.latches.sort_by_key(|&latch| graph.rank(latch));
        }
        forest
    }

    /// Walks back from each head's latches, stepping over inner loops. Returns the loops' sizes.
    fn find_loops(&mut self, graph: &Graph, dominators: &Dominators) -> Vec<usize> {
        let mut sizes = Vec::new();
        // A union-find forest whose roots are the loops that have no parent yet.
        let mut enclosing: Vec<usize> = Vec::new();
        for &head in graph.order().iter().rev() {
            let predecessors = graph.predecessors(head).iter().copied();
            let latches: Vec<_> = predecessors.filter(|&p| dominators.dominates(head, p)).collect();
            if latches.is_empty() {
                continue;
            }
            let current = self.loops.len();
            let mut stack = latches.clone();
            self.loops.push(Loop { head, blocks: LoopBlocks::default(), parent: None, latches });
            self.innermost[head] = Some(current as u32);
            enclosing.push(current);
            sizes.push(1);
            while let Some(block) = stack.pop() {
                let Some(inner) = self.innermost[block] else {
                    self.innermost[block] = Some(current as u32);
                    sizes[current] += 1;
                    stack.extend(graph.predecessors(block));
                    continue;
                };
                let mut inner = inner as usize;
                while enclosing[inner] != inner {
                    enclosing[inner] = enclosing[enclosing[inner]];
                    inner = enclosing[inner];
                }
                if inner != current {
                    enclosing[inner] = current;
                    self.loops[inner].parent = Some(current);
                    sizes[current] += sizes[inner];
                    stack.extend(graph.predecessors(self.loops[inner].head));
                }
            }
        }
        sizes
    }

    /// Moves the blocks of every loop up behind its head, and keeps the order otherwise.
    fn lay_out(&mut self, graph: &Graph, sizes: &[usize]) -> Vec<BlockId> {
        let mut order = graph.order().to_vec();
        let mut next_outside = 0;
        for &block in graph.order() {
            let mut take = |loops: &mut [Loop], within: Option<usize>, size: usize| {
                let next = within.map_or(&mut next_outside, |l| &mut loops[l].blocks.ranks.end);
                *next += size;
                *next - size
            };
            let innermost = self.innermost[block].map(|index| index as usize);
            if let Some(own) = innermost.filter(|&own| self.loops[own].head == block) {
                let parent = self.loops[own].parent;
                let start = take(&mut self.loops, parent, sizes[own]);
                self.loops[own].blocks.ranks = start..start;
            }
            order[take(&mut self.loops, innermost, 1)] = block;
        }
        order
    }
}
