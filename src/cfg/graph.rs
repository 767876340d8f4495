//! The blocks that the entry reaches, with their edges and their order.

use std::ops::Range;

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::ir::{BlockId, Body, Transfer};

/// The reachable part of a function, over the real edges or over all of them.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    nodes: IndexVec<BlockId, Node>,
    /// Every list of successors, then every list of predecessors.
    edges: Vec<BlockId>,
    order: Vec<BlockId>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    rank: Option<u32>,
    successors: Range<u32>,
    predecessors: Range<u32>,
    /// The last block that named this one as a target, while the graph is being built.
    named_by: Option<BlockId>,
}

impl Graph {
    /// The graph of the edges that `follow` accepts, in reverse postorder.
    pub(crate) fn new(body: &Body, follow: impl Fn(Transfer) -> bool) -> Graph {
        let count = body.blocks.len();
        let mut graph = Graph {
            nodes: IndexVec::from_vec(vec![Node::default(); count]),
            edges: Vec::with_capacity(4 * count.saturating_sub(1)),
            order: Vec::new(),
        };
        // The search takes the last target first, so that the first comes first once reversed.
        let mut postorder = Vec::with_capacity(count);
        let mut stack = SmallVec::<[_; 16]>::new();
        stack.push((BlockId::ENTRY, graph.discover(body, BlockId::ENTRY, &follow)));
        while let Some((block, unvisited)) = stack.last_mut() {
            match unvisited.next_back().map(|edge| graph.edges[edge as usize]) {
                Some(target) if graph.nodes[target].rank.is_some() => {}
                Some(target) => stack.push((target, graph.discover(body, target, &follow))),
                None => {
                    postorder.push(*block);
                    stack.pop();
                }
            }
        }
        postorder.reverse();
        graph.make_room_for_predecessors();
        graph.set_order(postorder);
        graph
    }

    /// Marks a block as reached and lists its distinct successors.
    fn discover(
        &mut self,
        body: &Body,
        block: BlockId,
        follow: impl Fn(Transfer) -> bool,
    ) -> Range<u32> {
        let start = self.edges.len() as u32;
        body.blocks[block].terminator.kind.each_successor(|target, transfer| {
            let node = &mut self.nodes[target];
            if follow(transfer) && node.named_by.replace(block) != Some(block) {
                node.predecessors.end += 1;
                self.edges.push(target);
            }
        });
        let node = &mut self.nodes[block];
        node.rank = Some(0);
        node.successors = start..self.edges.len() as u32;
        node.successors.clone()
    }

    fn make_room_for_predecessors(&mut self) {
        let mut next = self.edges.len() as u32;
        for node in &mut self.nodes {
            node.predecessors = next..next + node.predecessors.end;
            next = node.predecessors.end;
        }
        self.edges.resize(next as usize, BlockId::ENTRY);
    }

    /// Ranks the reachable blocks, and sorts their predecessors, by `order`.
    pub(super) fn set_order(&mut self, order: Vec<BlockId>) {
        for (rank, &block) in order.iter().enumerate() {
            let node = &mut self.nodes[block];
            node.rank = Some(rank as u32);
            node.predecessors.end = node.predecessors.start;
        }
        for &block in &order {
            for edge in self.nodes[block].successors.clone() {
                let filled = &mut self.nodes[self.edges[edge as usize]].predecessors;
                self.edges[filled.end as usize] = block;
                filled.end += 1;
            }
        }
        self.order = order;
    }

    /// The number of blocks, reachable or not.
    pub(crate) fn block_count(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn successors(&self, block: BlockId) -> &[BlockId] {
        self.nodes.get(block).map_or(&[], |node| self.slice(&node.successors))
    }

    pub(crate) fn predecessors(&self, block: BlockId) -> &[BlockId] {
        self.nodes.get(block).map_or(&[], |node| self.slice(&node.predecessors))
    }

    fn slice(&self, range: &Range<u32>) -> &[BlockId] {
        &self.edges[range.start as usize..range.end as usize]
    }

    pub(crate) fn order(&self) -> &[BlockId] {
        &self.order
    }

    pub(crate) fn rank(&self, block: BlockId) -> Option<u32> {
        self.nodes.get(block)?.rank
    }

    /// The edges that do not go forward in the order. Every cycle has one.
    pub(crate) fn retreating_edges(&self) -> impl Iterator<Item = (BlockId, BlockId)> {
        self.order.iter().flat_map(move |&from| {
            let retreats = move |to: &&BlockId| self.rank(**to) <= self.rank(from);
            self.successors(from).iter().filter(retreats).map(move |&to| (from, to))
        })
    }
}
