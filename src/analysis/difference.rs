//! How two states differ, at a cost that does not depend on what they share.

use super::{Edge, Paths, State};
use crate::graph::{RawEdge, SlotId};
use crate::ir::Local;
use crate::paths::Cond;

/// The parts of a state that are not as in another.
#[derive(Debug, Default)]
pub(crate) struct Differences {
    /// In order, each with the paths on which it holds now.
    pub(crate) edges: Vec<(RawEdge, Cond)>,
    /// The places about which a fact differs, in no order and with repeats.
    pub(crate) places: Vec<SlotId>,
}

impl State {
    /// The edges whose paths are not those that they have in `earlier`, a state of the same
    /// analysis. One that is gone has no paths.
    pub(crate) fn edges_changed_since(&self, earlier: &State) -> Vec<(Edge, Paths)> {
        let changed = self.store.graph.differences(&earlier.store.graph);
        let context = &self.context;
        changed
            .map(|(edge, cond, _)| {
                (Edge::new(context, edge), Paths::new(context, cond, self.block))
            })
            .collect()
    }

    /// How it differs from another state of the same analysis. What they share is not read.
    pub(crate) fn differences(&self, earlier: &State) -> Differences {
        let (forest, now, then) = (&self.context.forest, &self.store, &earlier.store);
        let mut places = Vec::new();
        for (one, other) in [(now, then), (then, now)] {
            let locals = one.unallocated.without(&other.unallocated).into_iter();
            places.extend(locals.map(|local| forest.root(Local::from_raw(local))));
            let atoms = one.uninitialized.without(&other.uninitialized).into_iter();
            places.extend(atoms.map(|atom| forest.owner(atom)));
        }
        places.extend(now.marks.differences(&then.marks).into_iter().map(|(slot, ..)| slot));
        places.extend(now.latest.differences(&then.latest).into_iter().map(|(slot, ..)| slot));
        let edges = now.graph.differences(&then.graph).map(|(edge, paths, _)| (edge, paths));
        Differences { edges: edges.collect(), places }
    }
}
