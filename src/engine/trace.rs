//! What a run of the engine leaves behind.

use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::graph::{RawAction, Store};
use crate::ir::BlockId;

/// The first state of every block and every action. Any other state follows by replay.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// The state in which the function is called.
    pub(crate) called: Store,
    /// `None` for a block that no real path reaches.
    pub(crate) entries: IndexVec<BlockId, Option<Store>>,
    /// For a loop head, the join of its entries, from which the invariant was built.
    pub(crate) before_loops: FxHashMap<BlockId, Store>,
    /// Some edge has stayed on paths where it could have expired (spec: Effort).
    pub(crate) is_coarse: bool,
    /// The actions of all points, in the order of their numbers.
    pub(super) actions: Vec<RawAction>,
    /// For each point, how many actions there are up to and including its own.
    pub(super) ends: Vec<u32>,
    /// The actions that prepare a state for the other end of a CFG edge.
    pub(super) crossings: Vec<RawAction>,
    pub(super) crossing_of: FxHashMap<(BlockId, BlockId), Range<usize>>,
}

impl Trace {
    /// The actions after the point numbered `from`, up to and including those of `to`.
    pub(crate) fn between(&self, from: u32, to: u32) -> &[RawAction] {
        &self.actions[self.ends[from as usize] as usize..self.ends[to as usize] as usize]
    }

    /// The actions of one point.
    pub(crate) fn at(&self, point: u32) -> &[RawAction] {
        self.between(point - 1, point)
    }

    pub(crate) fn crossing(&self, from: BlockId, to: BlockId) -> &[RawAction] {
        self.crossing_of.get(&(from, to)).map_or(&[], |range| &self.crossings[range.clone()])
    }
}
