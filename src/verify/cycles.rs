//! Checks that a step has closed no cycle on any one path.
//!
//! Future nodes lead only to each other, so a cycle has only them or none of them.

use rustc_hash::FxHashMap;

use super::Rule;
use super::graph::Next;
use super::judge::Judge;
use crate::graph::RawNode;
use crate::paths::Cond;

impl Judge<'_> {
    pub(super) fn check_acyclic(&mut self) {
        let graph = &self.state.graph;
        let is_suspect = |node: &RawNode| {
            !node.is_future() || graph.entering(*node).any(|(edge, _)| edge.from.is_future())
        };
        let joined = std::mem::take(&mut self.joined);
        let mut suspects: Vec<RawNode> = joined.into_iter().filter(is_suspect).collect();
        if self.reach_any_cycle(&suspects) {
            suspects.sort_unstable();
            if let Some(node) = suspects.into_iter().find(|&node| self.is_on_cycle(node)) {
                self.report(Rule::Cycle, node, "blocks itself on some path");
            }
        }
    }

    /// Whether the nodes lead to a cycle if conditions are ignored. It reads each edge once.
    fn reach_any_cycle(&self, starts: &[RawNode]) -> bool {
        let (graph, places) = (&self.state.graph, &self.subject.places);
        let mut is_open: FxHashMap<RawNode, bool> = FxHashMap::default();
        let mut pending: Vec<(RawNode, bool)> = starts.iter().map(|&node| (node, true)).collect();
        while let Some((node, is_entered)) = pending.pop() {
            match (is_entered, is_open.get(&node)) {
                (true, Some(true)) => return true,
                (true, Some(false)) => {}
                (true, None) => {
                    is_open.insert(node, true);
                    pending.push((node, false));
                    let targets =
                        graph.blocking(node, places).flat_map(|(edge, _)| places.targets(edge));
                    let alike = targets.filter(|target| target.is_future() == node.is_future());
                    pending.extend(alike.map(|target| (target, true)));
                }
                (false, _) => _ = is_open.insert(node, false),
            }
        }
        false
    }

    fn is_on_cycle(&self, start: RawNode) -> bool {
        let mut is_found = false;
        self.state.graph.search(start, Cond::ALWAYS, self.subject, |node, _| {
            is_found |= node == start;
            if node.is_future() == start.is_future() { Next::Beyond } else { Next::Elsewhere }
        });
        is_found
    }
}
