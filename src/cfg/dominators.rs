//! Dominators, by the algorithm of Lengauer and Tarjan with path compression.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::Graph;
use crate::ir::BlockId;

/// The dominator tree, numbered so that every subtree is an interval.
#[derive(Clone, Debug)]
pub(super) struct Dominators {
    /// Starts at the block's own number. Empty for a block that is not reachable.
    subtrees: IndexVec<BlockId, Range<u32>>,
}

impl Dominators {
    pub(super) fn new(graph: &Graph) -> Dominators {
        let vertices = Search::new(graph).immediate_dominators(graph);
        let mut sizes = vec![1; vertices.len()];
        for (index, vertex) in vertices.iter().enumerate().skip(1).rev() {
            sizes[vertex.dominator] += sizes[index];
        }
        let mut subtrees = index_vec![0..0; graph.block_count()];
        let mut next_child = vec![0; vertices.len()];
        for (index, vertex) in vertices.iter().enumerate() {
            let start = next_child[vertex.dominator];
            next_child[vertex.dominator] += sizes[index];
            next_child[index] = start + 1;
            subtrees[vertex.block] = start..start + sizes[index];
        }
        Dominators { subtrees }
    }

    pub(super) fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        !self.subtrees[b].is_empty() && self.subtrees[a].contains(&self.subtrees[b].start)
    }
}

/// A block of the depth-first tree. Vertices name each other by their preorder numbers.
struct Vertex {
    block: BlockId,
    parent: usize,
    semidominator: usize,
    dominator: usize,
    /// An ancestor, moved upwards as paths are compressed.
    ancestor: usize,
    /// The vertex with the least semidominator from here up to `ancestor`, which is left out.
    least: usize,
    /// The first of the vertices that this one semidominates, and the next in this one's list.
    bucket: Option<usize>,
    next_in_bucket: Option<usize>,
}

struct Search {
    vertices: Vec<Vertex>,
    numbers: IndexVec<BlockId, usize>,
    path: Vec<usize>,
}

impl Search {
    fn new(graph: &Graph) -> Search {
        let mut vertices = Vec::with_capacity(graph.order().len());
        let mut numbers = index_vec![usize::MAX; graph.block_count()];
        let mut stack = vec![(BlockId::ENTRY, 0)];
        while let Some((block, parent)) = stack.pop() {
            if numbers[block] != usize::MAX {
                continue;
            }
            let number = vertices.len();
            numbers[block] = number;
            vertices.push(Vertex {
                block,
                parent,
                semidominator: number,
                dominator: 0,
                ancestor: parent,
                least: number,
                bucket: None,
                next_in_bucket: None,
            });
            stack.extend(graph.successors(block).iter().map(|&target| (target, number)));
        }
        Search { vertices, numbers, path: Vec::new() }
    }

    fn immediate_dominators(mut self, graph: &Graph) -> Vec<Vertex> {
        for current in (0..self.vertices.len()).rev() {
            let mut waiting = self.vertices[current].bucket;
            while let Some(vertex) = waiting {
                let least = self.least_below(vertex, current);
                let is_final = self.vertices[least].semidominator >= current;
                self.vertices[vertex].dominator = if is_final { current } else { least };
                waiting = self.vertices[vertex].next_in_bucket;
            }
            let mut semidominator = self.vertices[current].parent;
            for &predecessor in graph.predecessors(self.vertices[current].block) {
                let least = self.least_below(self.numbers[predecessor], current);
                semidominator = semidominator.min(self.vertices[least].semidominator);
            }
            self.vertices[current].semidominator = semidominator;
            self.vertices[current].next_in_bucket =
                self.vertices[semidominator].bucket.replace(current);
        }
        for current in 1..self.vertices.len() {
            let Vertex { dominator, semidominator, .. } = self.vertices[current];
            if dominator != semidominator {
                self.vertices[current].dominator = self.vertices[dominator].dominator;
            }
        }
        self.vertices
    }

    /// The vertex with the least semidominator among `start` and its ancestors after `limit`.
    fn least_below(&mut self, start: usize, limit: usize) -> usize {
        let mut top = start;
        while self.vertices[top].ancestor > limit {
            self.path.push(top);
            top = self.vertices[top].ancestor;
        }
        while let Some(vertex) = self.path.pop() {
            let Vertex { ancestor, least, .. } = self.vertices[top];
            let own = self.vertices[vertex].least;
            if self.vertices[least].semidominator < self.vertices[own].semidominator {
                self.vertices[vertex].least = least;
            }
            self.vertices[vertex].ancestor = ancestor;
            top = vertex;
        }
        self.vertices[start].least
    }
}
