//! The control-flow graph: order, dominators and loops.
//!
//! It looks only at the targets of terminators. Nothing here recurses or depends on block numbers.

mod dominators;
mod graph;
mod loops;

use std::sync::OnceLock;

use dominators::Dominators;
pub(crate) use graph::Graph;
use loops::LoopForest;
pub use loops::{Loop, LoopBlocks};

use crate::ir::{BlockId, Body, Transfer};

/// The blocks that a run without a panic can reach, and the real edges between them.
#[derive(Clone, Debug)]
pub struct Cfg {
    graph: Graph,
    /// A function without cycles seldom needs them.
    dominators: OnceLock<Dominators>,
    forest: LoopForest,
    irreducible_edge: Option<(BlockId, BlockId)>,
}

impl Cfg {
    /// The graph of a function, in time close to linear in its edges.
    pub(crate) fn new(body: &Body) -> Cfg {
        let mut graph = Graph::new(body, |transfer| transfer == Transfer::Real);
        if graph.retreating_edges().next().is_none() {
            let forest = LoopForest::default();
            return Cfg { graph, dominators: OnceLock::new(), forest, irreducible_edge: None };
        }
        let dominators = Dominators::new(&graph);
        let irreducible_edge =
            graph.retreating_edges().find(|&(from, to)| !dominators.dominates(to, from));
        let forest = LoopForest::new(&mut graph, &dominators);
        Cfg { graph, dominators: dominators.into(), forest, irreducible_edge }
    }

    /// The distinct targets of a block, as its terminator lists them. None if it is unreachable.
    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        self.graph.successors(block)
    }

    /// The distinct reachable blocks that lead to this one, sorted by [`Cfg::rank`].
    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        self.graph.predecessors(block)
    }

    /// The reachable blocks in reverse postorder, with those of each loop kept together.
    ///
    /// In a reducible graph every edge but a back edge goes forward in it.
    pub fn order(&self) -> &[BlockId] {
        self.graph.order()
    }

    /// The position of a block in [`Cfg::order`].
    pub fn rank(&self, block: BlockId) -> Option<u32> {
        self.graph.rank(block)
    }

    /// Whether real edges lead from the entry to this block.
    pub fn is_reachable(&self, block: BlockId) -> bool {
        self.rank(block).is_some()
    }

    /// Whether `b` is reachable and every path to it passes `a`. A block dominates itself.
    pub fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        if a == b || !self.is_reachable(a) || !self.is_reachable(b) {
            return a == b && self.is_reachable(b);
        }
        self.dominators.get_or_init(|| Dominators::new(&self.graph)).dominates(a, b)
    }

    /// Whether the edge from `from` to `to` goes to a block that dominates its source.
    pub fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.loop_at(to).is_some_and(|index| self.loop_contains(index, from))
    }

    /// The loops, one for each head, inner ones before those around them.
    pub fn loops(&self) -> &[Loop] {
        &self.forest.loops
    }

    /// The loop with this head, by its position in [`Cfg::loops`].
    pub fn loop_at(&self, head: BlockId) -> Option<usize> {
        self.innermost_loop(head).filter(|&index| self.loops()[index].head == head)
    }

    /// The smallest loop that contains this block.
    pub fn innermost_loop(&self, block: BlockId) -> Option<usize> {
        Some((*self.forest.innermost.get(block)?)? as usize)
    }

    /// Whether the block belongs to that loop, or to one inside it.
    pub fn loop_contains(&self, index: usize, block: BlockId) -> bool {
        let both = self.loops().get(index).zip(self.rank(block));
        both.is_some_and(|(it, rank)| it.blocks.ranks.contains(&(rank as usize)))
    }

    /// An edge that closes a cycle with more than one entry, if there is such a cycle.
    pub fn irreducible_edge(&self) -> Option<(BlockId, BlockId)> {
        self.irreducible_edge
    }
}
