//! Loops: an invariant is built on entering one, so that its body is analysed once (spec: Loops).

mod apart;
mod back_edge;
mod carried;
mod edges;
mod groups;
mod invariant;
mod split;
mod summary;

use index_vec::IndexVec;

use self::edges::Snapshots;
use self::groups::Holder;
use self::summary::Summary;
use super::effect::Effect;
use super::reader::Effects;
use crate::graph::{Context, SlotId};
use crate::ir::{BlockId, Location};
use crate::persistent::Bits;

/// What is known of a function's loops.
#[derive(Default)]
pub(super) struct Loops {
    /// The effects of the statements in loops, which are read more than once.
    effects: IndexVec<BlockId, Vec<Effect>>,
    summaries: Vec<Summary>,
    /// The locals whose parts can be [seen apart](apart).
    composites: Vec<SlotId>,
    /// For each loop that has been entered, the projections that its back edges are checked for.
    holders: Vec<Vec<Holder>>,
    /// For each, the nodes that were labelled on entering it.
    snapshots: Vec<Snapshots>,
    /// For each, the dead locals that stay in the graph through all its rounds.
    kept: Vec<Bits>,
}

impl Loops {
    pub(super) fn new(context: &Context, reader: &mut Effects<'_>) -> Loops {
        let (body, cfg) = (&context.body, &context.cfg);
        let mut loops = Loops::default();
        if cfg.loops().is_empty() {
            return loops;
        }
        loops.composites = apart::composites(context);
        for block in body.blocks.indices() {
            let count =
                if cfg.innermost_loop(block).is_some() { body.end(block).index + 1 } else { 0 };
            loops.effects.push(
                (0..count).map(|index| reader.of(Location { block, index }).clone()).collect(),
            );
        }
        for index in 0..cfg.loops().len() {
            let summary = Summary::new(context, &loops, index);
            loops.summaries.push(summary);
            loops.holders.push(Vec::new());
            loops.snapshots.push(Snapshots::default());
            loops.kept.push(Bits::default());
        }
        loops
    }

    pub(super) fn effect(&self, at: Location) -> Option<&Effect> {
        self.effects.get(at.block)?.get(at.index as usize)
    }
}
