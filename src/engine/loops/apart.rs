//! Locals whose parts lead to different future nodes (spec: Invariant, step 1).
//!
//! Once such a local is packed, each part leads to all of them. A round can pack it without writing
//! it: by reading it, or by ending the borrow that kept it unpacked. So the head must show as much.

use super::groups::Holder;
use super::summary::Summary;
use crate::engine::builder::Builder;
use crate::engine::future::NodeList;
use crate::graph::{Context, Mode, RawNode, SlotId};
use crate::ir::{Local, Region};
use crate::paths::Cond;

/// The locals that have owned parts and a nested region. No other's parts can be seen apart.
pub(super) fn composites(context: &Context) -> Vec<SlotId> {
    let forest = &context.forest;
    let roots = context.body.locals.indices().map(|local| forest.root(local));
    let is_composite = |&root: &SlotId| {
        !forest[root].is_reference()
            && forest.children(root).next().is_some()
            && forest[root].regions.iter().any(|own| forest[root].is_nested(own.region))
    };
    roots.filter(is_composite).collect()
}

impl Builder<'_> {
    /// Lets the parts of each local that a round may pack lead to the same future nodes.
    pub(super) fn merge_watchers(&mut self, composites: &[SlotId], summary: &Summary) {
        let forest = self.forest;
        for &root in composites {
            if self.store.marks(root).unpacked != Some(Mode::Mutable) {
                continue;
            }
            for own in forest[root].regions.iter().filter(|it| forest[root].is_nested(it.region)) {
                let parts = self.watched_parts(root, own.region);
                if parts.iter().all(|part| part.1 == parts[0].1) || !self.may_pack(root, summary) {
                    continue;
                }
                let watchers: NodeList = parts.iter().flat_map(|part| part.1.clone()).collect();
                for (part, _) in parts {
                    let present = self.presence(part);
                    for &(future, paths) in &watchers {
                        let paths = self.and(present, paths);
                        self.add_future(part, future, paths);
                    }
                }
            }
        }
    }

    /// The projections of a local's owned parts, each with its future nodes outside that local.
    fn watched_parts(&self, root: SlotId, region: Region) -> Vec<(RawNode, NodeList)> {
        let forest = self.forest;
        let is_owned = |node: &RawNode| node.slot().is_some_and(|slot| !forest[slot].is_borrowed);
        let is_own =
            |node: RawNode| node.current_slot().is_some_and(|it| forest.contains(root, it));
        let nodes = self.nodes_of(Holder::Local(forest[root].local, region));
        let parts = nodes.into_iter().filter(is_owned).filter_map(|node| {
            let mut futures = self.futures_of(node);
            // A part that leads to a future node of this local is seen by whoever sees that.
            let count = futures.len();
            futures.retain(|(future, _)| !is_own(*future));
            (count == 0 || !futures.is_empty()).then_some((node, futures))
        });
        parts.collect()
    }

    /// Whether the loop mentions a local, or one that blocks it.
    fn may_pack(&mut self, root: SlotId, summary: &Summary) -> bool {
        let is_mentioned = |local: Local| summary.mentioned.binary_search(&local).is_ok();
        let is_held = |holder| matches!(holder, Holder::Local(local, _) if is_mentioned(local));
        is_mentioned(self.forest[root].local)
            || self.holders_beyond(&[(RawNode::place(root), Cond::ALWAYS)]).into_iter().any(is_held)
    }
}
