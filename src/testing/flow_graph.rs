//! Control-flow graphs without statements, for testing conditions on paths.

use std::fmt;

use crate::ir::BlockId;
use crate::paths::ValidityConditions;

/// A reducible CFG in which the entry reaches every block.
///
/// An edge to a higher number goes forwards, and any other is a back edge. It displays as its
/// edges, and debug-prints as a `.mir` file.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FlowGraph {
    successors: Vec<Vec<BlockId>>,
}

impl FlowGraph {
    /// The part of a graph that forward edges reach from block 0, numbered without gaps. An edge
    /// backwards is left out unless its target dominates its source.
    pub fn new(edges: impl IntoIterator<Item = (usize, usize)>) -> FlowGraph {
        let mut edges: Vec<(usize, usize)> = edges.into_iter().collect();
        edges.sort_unstable();
        edges.dedup();
        let reached_without = |avoided: Option<usize>| {
            let mut reached = std::collections::BTreeSet::from([0]);
            for &(from, to) in edges.iter().filter(|&&(from, to)| from < to) {
                if reached.contains(&from) && Some(from) != avoided {
                    reached.insert(to);
                }
            }
            reached.into_iter().collect::<Vec<usize>>()
        };
        let blocks = reached_without(None);
        let mut successors = vec![Vec::new(); blocks.len()];
        for &(from, to) in &edges {
            if let (Ok(source), Ok(target)) =
                (blocks.binary_search(&from), blocks.binary_search(&to))
                && (from <= to || !reached_without(Some(to)).contains(&from))
            {
                successors[source].push(BlockId::new(target));
            }
        }
        FlowGraph { successors }
    }

    /// The blocks, from the entry on. Each comes after its forward predecessors.
    pub fn blocks(&self) -> impl Iterator<Item = BlockId> + use<> {
        (0..self.successors.len()).map(BlockId::new)
    }

    /// The targets of a block, in order.
    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        self.successors.get(block.index()).map_or(&[], Vec::as_slice)
    }

    /// Every edge, in order.
    pub fn edges(&self) -> impl Iterator<Item = (BlockId, BlockId)> + '_ {
        self.blocks().flat_map(|from| self.successors(from).iter().map(move |&to| (from, to)))
    }

    fn forward_predecessors(&self, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
        self.edges().filter(move |&(from, to)| to == block && from < to).map(|(from, _)| from)
    }

    /// Every path from the entry to `block` that takes no back edge. There can be exponentially many.
    pub fn paths_to(&self, block: BlockId) -> Vec<Vec<BlockId>> {
        let (mut paths, mut pending) = (Vec::new(), vec![vec![block]]);
        while let Some(suffix) = pending.pop() {
            let earlier = self.forward_predecessors(suffix[0]);
            pending.extend(earlier.map(|from| [&[from], &suffix[..]].concat()));
            if suffix[0] == BlockId::ENTRY {
                paths.push(suffix);
            }
        }
        paths.sort_unstable();
        paths
    }

    /// The validity conditions at each block of an edge that is made at the entry and never ends.
    ///
    /// Each CFG edge adds its own choice, and `join` combines those that meet.
    pub fn propagate(
        &self,
        join: impl Fn(&ValidityConditions, &ValidityConditions) -> ValidityConditions,
    ) -> Vec<ValidityConditions> {
        let mut conditions: Vec<ValidityConditions> = Vec::new();
        for block in self.blocks() {
            let arriving = self.forward_predecessors(block).map(|from| {
                let mut through = conditions[from.index()].clone();
                through.allow(from, block);
                through
            });
            let joined = arriving.reduce(|left, right| join(&left, &right));
            conditions.push(joined.unwrap_or_default());
        }
        conditions
    }

    /// A function with this CFG. `locals` holds its `let`s, and `statements` gives those of a block.
    pub fn to_mir(&self, locals: &str, statements: impl Fn(BlockId) -> String) -> String {
        let mut text = String::from("fn f() {\n");
        text.extend(locals.lines().map(|line| format!("    {line}\n")));
        for block in self.blocks() {
            text += &format!("    bb{}: {{\n", block.index());
            text.extend(statements(block).lines().map(|line| format!("        {line}\n")));
            let targets = self.successors(block).iter().map(|to| format!("bb{}", to.index()));
            text += &match &targets.collect::<Vec<_>>()[..] {
                [] => "        return;\n    }\n".to_owned(),
                targets => format!("        goto -> [{}];\n    }}\n", targets.join(", ")),
            };
        }
        text + "}\n"
    }

    /// The graphs with one block skipped, two blocks merged or one edge less.
    pub(super) fn simpler(&self) -> Vec<FlowGraph> {
        let edges: Vec<_> = self.edges().map(|(from, to)| (from.index(), to.index())).collect();
        let mut simpler = Vec::new();
        for &(first, second) in edges.iter().filter(|(from, to)| from < to) {
            for (gone, kept) in [(second, first), (first, second)] {
                let merged = |block| if block == gone { kept } else { block };
                let others = edges.iter().filter(|&&edge| edge != (first, second));
                simpler.push(FlowGraph::new(others.map(|&(from, to)| (merged(from), merged(to)))));
            }
        }
        for gone in &edges {
            simpler.push(FlowGraph::new(edges.iter().copied().filter(|edge| edge != gone)));
        }
        simpler
    }
}

/// `bb0->bb1, bb0->bb2, bb1->bb2`.
impl fmt::Display for FlowGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edges = self.edges().map(|(from, to)| format!("bb{}->bb{}", from.index(), to.index()));
        f.write_str(&edges.collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Debug for FlowGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}", self.to_mir("", |_| String::new()))
    }
}
