//! Keeps the edges of a local few, however many joins its values have passed (spec: Merge nodes).
//!
//! A branch that labels a place renames every edge of that place, and the join then has each edge
//! under both names. So `n` such branches in a row would leave `n²` edges.

use super::builder::Builder;
use crate::graph::{EdgeKind, FlowKind, Initialized, Lifetime, RawNode, Reason, SlotId};

/// How many edges may lead to a local, for each of its regions, before it gets a merge node.
const MOST_EDGES: usize = 4;

impl Builder<'_> {
    /// Gives merge nodes to the locals that the last join has left with too many edges.
    pub(super) fn add_merge_nodes(&mut self) {
        if self.agenda.joined.is_empty() {
            return;
        }
        let mut locals = std::mem::take(&mut self.agenda.joined);
        locals.sort_unstable();
        locals.dedup();
        for local in locals {
            let root = self.forest.root(local);
            if self.is_crowded(root) && !self.is_dead(local) {
                self.because(Reason::Join, |builder| builder.merge_values(root));
            }
        }
    }

    fn is_crowded(&self, root: SlotId) -> bool {
        let (forest, graph, place) = (self.forest, &self.store.graph, RawNode::place(root));
        let edges = graph
            .towards_any(forest.present_nodes(place))
            .chain(graph.towards_any(forest.past_nodes(place)));
        edges
            .filter(|(edge, _)| !edge.to.is_place())
            .nth(MOST_EDGES * forest[root].regions.len())
            .is_some()
    }

    fn merge_values(&mut self, root: SlotId) {
        let forest = self.forest;
        let mut nodes = self.store.graph.nodes_in(forest.present_nodes(RawNode::place(root)));
        let is_current = |node: &RawNode| node.lifetime() == Some(Lifetime::Current);
        let is_packed_and_free =
            nodes.iter().all(|node| is_current(node) && node.slot() == Some(root))
                && self.store.marks_in(root..forest[root].end).next().is_none()
                && self.store.initialized(root, forest) == Initialized::Wholly;
        nodes.retain(|node| is_current(node));
        if is_packed_and_free {
            // As after `x = move x`, no later label can rename what the local has held so far.
            let first = self.tracked.len();
            self.tracked.extend(&nodes);
            self.label_place(root, false);
            for (merged, node) in self.tracked.split_off(first).into_iter().zip(nodes) {
                let paths = self.presence(merged);
                self.add_edge(merged, EdgeKind::Flow(FlowKind::Alias), node, paths);
                self.redirect_futures(merged, node, paths);
            }
        } else {
            for node in nodes {
                if self.store.graph.towards(node).nth(MOST_EDGES).is_some() {
                    let paths = self.presence(node);
                    self.supersede(node, paths);
                }
            }
        }
    }
}
