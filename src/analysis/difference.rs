//! How two states differ, at a cost that does not depend on what they share.

use super::{Edge, Paths, State};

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
}
