//! Strategies for CFGs, paths, validity conditions and states that can be joined.

use std::fmt;
use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::sample::Index;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::{FlowGraph, Options, Source, programs};
use crate::analysis::{Analysis, State};
use crate::graph::Phase;
use crate::ir::BlockId;
use crate::paths::{ValidityConditions, forward_predecessors};
use crate::program::Program;

/// CFGs without cycles, of at most this many blocks. They shrink by losing blocks and edges.
pub fn acyclic_cfgs(most_blocks: usize) -> impl Strategy<Value = FlowGraph> + Clone {
    FlowGraphs { most_blocks, has_loops: false }
}

/// Reducible CFGs of at most this many blocks, most of them with loops.
pub fn cfgs(most_blocks: usize) -> impl Strategy<Value = FlowGraph> + Clone {
    FlowGraphs { most_blocks, has_loops: true }
}

#[derive(Clone, Debug)]
struct FlowGraphs {
    most_blocks: usize,
    has_loops: bool,
}

impl Strategy for FlowGraphs {
    type Tree = FlowGraphTree;
    type Value = FlowGraph;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut rng = fastrand::Rng::with_seed(any::<u64>().new_tree(runner)?.current());
        let blocks = rng.usize(self.most_blocks / 2..=self.most_blocks);
        // Short edges give chains of diamonds, and long ones wide switches.
        let reach = rng.usize(2..=blocks.max(2));
        let mut edges = Vec::new();
        for block in 1..blocks {
            for _ in 0..[1, 1, 2, 2, 3, 5][rng.usize(..6)] {
                edges.push((rng.usize(block.saturating_sub(reach)..block), block));
            }
            if self.has_loops && rng.bool() {
                edges.push((block, rng.usize(..=block)));
            }
        }
        Ok(FlowGraphTree { best: FlowGraph::new(edges), untried: None, trial: None })
    }
}

struct FlowGraphTree {
    best: FlowGraph,
    /// The simpler graphs that are left, once they are needed.
    untried: Option<std::vec::IntoIter<FlowGraph>>,
    trial: Option<FlowGraph>,
}

impl ValueTree for FlowGraphTree {
    type Value = FlowGraph;

    fn current(&self) -> FlowGraph {
        self.trial.as_ref().unwrap_or(&self.best).clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(failing) = self.trial.take() {
            (self.best, self.untried) = (failing, None);
        }
        self.trial = self.untried.get_or_insert_with(|| self.best.simpler().into_iter()).next();
        self.trial.is_some()
    }

    fn complicate(&mut self) -> bool {
        let had_trial = self.trial.take().is_some();
        if had_trial {
            self.simplify();
        }
        had_trial
    }
}

/// A graph with a path from its entry of at most `most_steps` edges, which may go round loops.
pub fn paths(
    graphs: impl Strategy<Value = FlowGraph>,
    most_steps: usize,
) -> impl Strategy<Value = (FlowGraph, Vec<BlockId>)> {
    (graphs, vec(any::<Index>(), 0..=most_steps)).prop_map(|(graph, choices)| {
        let mut path = vec![BlockId::ENTRY];
        for choice in choices {
            match graph.successors(path[path.len() - 1]) {
                [] => break,
                targets => path.push(*choice.get(targets)),
            }
        }
        (graph, path)
    })
}

/// Any validity conditions on the forward edges between this many blocks.
pub fn validity_conditions(blocks: usize) -> impl Strategy<Value = ValidityConditions> + Clone {
    vec((0..blocks.max(1), 0..blocks.max(1)), 0..=2 * blocks).prop_map(|pairs| {
        let edges = pairs.into_iter().filter(|(a, b)| a != b);
        edges.map(|(a, b)| (BlockId::new(a.min(b)), BlockId::new(a.max(b)))).collect()
    })
}

/// States that [`Analysis::join`] takes. It debug-prints as the `.mir` file that they come from.
#[derive(Clone)]
#[non_exhaustive]
pub struct Joinable {
    /// The program.
    pub source: Source,
    /// The analysis of its function.
    pub analysis: Arc<Analysis>,
    /// A block with several forward predecessors.
    pub block: BlockId,
    /// The last states of those predecessors, in the order of the CFG.
    pub states: Vec<State>,
}

impl fmt::Debug for Joinable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let block = self.analysis.body().display_block(self.block);
        write!(f, "\n// The states are joined at {block}.\n{}", self.source)
    }
}

/// The states that meet at a join of a generated program, under the checker that the options name
/// or else NLL. The options must allow branches.
pub fn joinable_states(options: Options) -> impl Strategy<Value = Joinable> {
    let checker = options.accepted_by.unwrap_or_default();
    let cases = (programs(options.accepted_by(checker)), any::<Index>().no_shrink());
    cases.prop_filter_map("the function has no join", move |(source, choice)| {
        let program = Program::parse(&source);
        let analysis = program.functions().first()?.with_checker(checker).analyze().ok()?;
        let (body, cfg) = (analysis.body(), analysis.cfg());
        let is_join = |block: &BlockId| forward_predecessors(cfg, *block).len() > 1;
        let joins: Vec<BlockId> = cfg.order().iter().copied().filter(is_join).collect();
        let block = *(!joins.is_empty()).then(|| choice.get(&joins))?;
        let last = |&from: &BlockId| analysis.state(body.end(from), Phase::PostMain);
        let states = forward_predecessors(cfg, block).iter().map(last).collect::<Option<_>>()?;
        Some(Joinable { source, analysis: analysis.into(), block, states })
    })
}
