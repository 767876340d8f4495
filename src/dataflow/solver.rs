//! The fixpoint solver.

use bitvec::bitvec;
use index_vec::{IndexVec, index_vec};

use crate::cfg::Graph;
use crate::ir::BlockId;

/// Which way facts travel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// A monotone dataflow problem.
///
/// The solver ends because states only grow and the lattice is finite. The last visit of a block
/// sees its final state, so an analysis gets its results by recording them on every visit.
pub(crate) trait Analysis {
    /// Cheap to clone. The default is the least state.
    type State: Clone + Default;

    const DIRECTION: Direction = Direction::Forward;

    /// Raises `state` to the least upper bound of the two, and says whether that changed it.
    fn join(state: &mut Self::State, other: &Self::State) -> bool;

    /// The effect of a block, its terminator included.
    fn block(&mut self, block: BlockId, state: &mut Self::State);

    /// The effect of passing from one block to the next, in the direction of the analysis.
    fn edge(&mut self, _from: BlockId, _to: BlockId, _state: &mut Self::State) {}
}

/// Runs an analysis until nothing changes. `entry` is added to the state of the entry block.
///
/// Blocks are swept in order, and a sweep visits only those whose state has grown. A graph without
/// cycles takes one sweep.
pub(crate) fn solve<A: Analysis>(graph: &Graph, analysis: &mut A, entry: A::State) {
    let order = graph.order();
    let is_forward = A::DIRECTION == Direction::Forward;
    let turn = |rank: usize| if is_forward { rank } else { order.len() - 1 - rank };
    let mut states: IndexVec<BlockId, _> = index_vec![A::State::default(); graph.block_count()];
    states[BlockId::ENTRY] = entry;
    let mut pending = bitvec![1; order.len()];
    let mut next = Some(0);
    while let Some(current) = next {
        pending.set(current, false);
        let block = order[turn(current)];
        let mut state = states[block].clone();
        analysis.block(block, &mut state);
        let targets = if is_forward { graph.successors(block) } else { graph.predecessors(block) };
        for &target in targets {
            let mut passed = state.clone();
            analysis.edge(block, target, &mut passed);
            if A::join(&mut states[target], &passed) {
                let rank = graph.rank(target).expect("edges join reachable blocks");
                pending.set(turn(rank as usize), true);
            }
        }
        next = match pending.get(current + 1).as_deref() {
            Some(true) => Some(current + 1),
            _ => {
                pending[current..].first_one().map(|i| current + i).or_else(|| pending.first_one())
            }
        };
    }
}
