//! Future nodes and their edges (spec: Future).
//!
//! Only projections lead to a future node, and it leads only to other future nodes. So adding an
//! edge into one never closes a cycle through the rest of the graph.

use smallvec::SmallVec;

use super::builder::Builder;
use crate::graph::{EdgeKind, EdgeList, FlowKind, RawEdge, RawNode};
use crate::paths::{Cond, Frontier};

/// Nodes, each with some paths.
pub(super) type NodeList = SmallVec<[(RawNode, Cond); 4]>;

impl Builder<'_> {
    /// The future nodes that learn of whatever is written through `node`.
    pub(super) fn futures_of(&self, node: RawNode) -> NodeList {
        let edges = self.store.graph.out_by(node, EdgeKind::Future);
        edges.filter(|(edge, _)| edge.to.is_future()).map(|(edge, cond)| (edge.to, cond)).collect()
    }

    /// The nodes that reach `future` through future nodes alone, those included.
    pub(super) fn upstream(&mut self, future: RawNode, paths: Cond) -> NodeList {
        let mut found = indexmap::IndexMap::<RawNode, Cond, rustc_hash::FxBuildHasher>::default();
        let mut frontier = Frontier::new();
        frontier.arrive(future, paths, self.diagram);
        while let Some((node, paths)) = frontier.pop() {
            for (edge, cond) in self.store.graph.towards(node) {
                let through = self.diagram.and(cond, paths);
                if through.is_possible() {
                    let known = found.entry(edge.from).or_insert(Cond::NEVER);
                    *known = self.diagram.or(*known, through);
                    if edge.from.is_future() {
                        frontier.arrive(edge.from, through, self.diagram);
                    }
                }
            }
        }
        found.into_iter().collect()
    }

    /// Adds a future edge, except on paths where it would close a cycle of future nodes.
    pub(super) fn add_future(&mut self, from: RawNode, to: RawNode, mut paths: Cond) {
        if from.is_future()
            && let Some(&(_, cyclic)) =
                self.upstream(from, paths).iter().find(|entry| entry.0 == to)
        {
            paths = self.and(paths, !cyclic);
        }
        self.add_edge(from, EdgeKind::Future, to, paths);
    }

    /// Gives `to` the future edges of `from`, which keeps them.
    pub(super) fn share_futures(&mut self, from: RawNode, to: RawNode, paths: Cond) {
        for (future, cond) in self.futures_of(from) {
            let paths = self.and(cond, paths);
            self.add_future(to, future, paths);
        }
    }

    pub(super) fn drop_futures(&mut self, node: RawNode, paths: Cond) {
        for (future, _) in self.futures_of(node) {
            self.remove_edge(RawEdge::new(node, EdgeKind::Future, future), paths);
        }
    }

    /// Makes the future edges of `from` leave `to` instead.
    pub(super) fn redirect_futures(&mut self, from: RawNode, to: RawNode, paths: Cond) {
        self.share_futures(from, to, paths);
        self.drop_futures(from, paths);
    }

    /// Gives a projection that has just been labelled its future node.
    pub(super) fn open_future(&mut self, labelled: RawNode, paths: Cond) -> RawNode {
        let future = labelled.future();
        self.redirect_futures(labelled, future, paths);
        self.add_future(labelled, future, paths);
        future
    }

    /// Makes a future node current, on paths where its place is no longer blocked.
    ///
    /// A value that was written into the place may point into other blocked places, so the
    /// projection also takes the future edges of what flows into it.
    pub(super) fn close_future(&mut self, future: RawNode, paths: Cond) {
        let present = self.presence(future);
        let paths = self.and(paths, present);
        if !paths.is_possible() {
            return;
        }
        let current = future.current();
        let coexisting = self.presence(current);
        let coexisting = self.and(paths, coexisting);
        let older = coexisting.is_possible().then(|| self.snapshot(current, coexisting));
        let can_be_written_through = future.current_slot().is_some_and(|slot| {
            self.forest[self.forest.root(self.forest[slot].local)].is_nested(future.region())
        });
        let mut inherited = NodeList::new();
        for (edge, cond) in self.store.graph.towards(future).collect::<EdgeList>() {
            let cond = self.and(cond, paths);
            if can_be_written_through {
                for (target, further) in self.futures_of(edge.from) {
                    inherited.push((target, self.and(cond, further)));
                }
            }
            if edge.from.is_future() || self.is_live(edge.from) {
                self.share_futures(future, edge.from, cond);
            }
            if edge.from.is_future() {
                // Nothing points into the place any more, so it needs only what was written so far.
                self.remove_edge(edge, cond);
                for (feeder, cond) in self.upstream(edge.from, cond) {
                    if !feeder.is_future() {
                        self.add_future(feeder, future, cond);
                    }
                }
            }
        }
        self.rename(future, current, paths);
        for (target, cond) in inherited.into_iter().filter(|entry| entry.0 != future) {
            self.add_future(current, target, cond);
        }
        if let Some(older) = older {
            self.add_edge(older, EdgeKind::Flow(FlowKind::Alias), current, coexisting);
            self.redirect_futures(older, current, coexisting);
        }
    }
}
