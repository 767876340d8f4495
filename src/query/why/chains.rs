//! Follows the edges from a blocked place to the projections that hold it.

use std::collections::{BTreeMap, VecDeque};

use super::ledger::Subject;
use super::{Cause, CauseKind, History, Link};
use crate::analysis::{Edge, Node};
use crate::graph::{Capability, Mode, RawEdge, RawNode, SlotId};
use crate::paths::{Cond, Diagram};
use crate::query::reach::{Witness, reach};

/// For each node, the node and edge before it on a shortest chain.
type Tree = BTreeMap<RawNode, (Option<RawNode>, RawEdge, Cond)>;

impl History<'_> {
    pub(super) fn link(&self, edge: RawEdge, cond: Cond) -> Link {
        let events = self.events(Subject::Edge(edge));
        Link { edge: Edge::new(&self.state.context, edge), paths: self.paths(cond), events }
    }

    /// The borrows of exactly this slot that take `wanted` from it.
    pub(super) fn borrows(&self, slot: SlotId, wanted: Capability) -> Vec<Cause> {
        let store = &self.state.store;
        let (mut causes, mut strongest) = (Vec::new(), None);
        for (edge, cond) in store.graph.out_of(RawNode::place(slot)) {
            let Some(mode) = edge.kind.loan_mode() else { continue };
            strongest = strongest.max(Some(mode));
            if mode == Mode::Mutable || wanted != Capability::Read {
                causes.extend(self.chains(CauseKind::Borrowed(mode), slot, edge, cond));
            }
        }
        if let Some(mode) = store.marks(slot).borrowed.filter(|&mode| Some(mode) > strongest) {
            causes.push(self.cause(
                CauseKind::Borrowed(mode),
                slot,
                self.events(Subject::Lent(slot)),
            ));
        }
        causes
    }

    pub(super) fn unpackings(&self, slot: SlotId) -> Vec<Cause> {
        let (store, mut causes) = (&self.state.store, Vec::new());
        let Some(mark) = store.marks(slot).unpacked else { return causes };
        for (edge, cond) in store.unpackings(RawNode::place(slot), &self.state.context.forest) {
            let mode = edge.kind.unpack_mode().unwrap_or(mark);
            causes.extend(self.chains(CauseKind::Unpacked(mode), slot, edge, cond));
        }
        if causes.is_empty() {
            causes.push(self.cause(CauseKind::Unpacked(mark), slot, Vec::new()));
        }
        causes
    }

    /// A cause for each holder that `first` leads to, and one for the paths on which there is none.
    fn chains(&self, kind: CauseKind, slot: SlotId, first: RawEdge, cond: Cond) -> Vec<Cause> {
        let context = &self.state.context;
        let mut found = Vec::new();
        {
            let diagram = &mut *context.diagram();
            let (mut trees, mut unheld) = (BTreeMap::new(), cond);
            for (holder, paths) in self.holders(first, cond, diagram) {
                let tree = (trees.entry(Witness::of(paths, diagram)))
                    .or_insert_with_key(|path| self.tree(first, cond, path, diagram));
                let steps = std::iter::successors(tree.get(&holder), |step| tree.get(&step.0?));
                let mut chain: Vec<_> = steps.map(|step| (step.1, step.2)).collect();
                chain.reverse();
                found.push((Some(holder), paths, chain));
                unheld = diagram.and(unheld, !paths);
            }
            found.extend(unheld.is_possible().then(|| (None, unheld, vec![(first, cond)])));
        }
        let cause = |(holder, paths, chain): (Option<RawNode>, Cond, Vec<(RawEdge, Cond)>)| Cause {
            paths: self.paths(paths),
            chain: chain.into_iter().map(|(edge, cond)| self.link(edge, cond)).collect(),
            holder: holder.map(|node| Node::new(context, node)),
            ..self.cause(kind, slot, self.events(Subject::Edge(first)))
        };
        found.into_iter().map(cause).collect()
    }

    /// The projections after `first` that lead to no other. A current one may lead to a future one.
    fn holders(&self, first: RawEdge, cond: Cond, diagram: &mut Diagram) -> Vec<(RawNode, Cond)> {
        let (store, forest) = (&self.state.store, &self.state.context.forest);
        let targets = |(edge, cond)| forest.targets(edge).map(move |node| (node, cond));
        let next = |node| store.blocking(node, forest).into_iter().flat_map(targets);
        let through_places =
            |node: RawNode| node.is_place().then(|| next(node)).into_iter().flatten();
        let reached = reach(targets((first, cond)), diagram, next);
        let mut holders = Vec::new();
        for (node, paths) in reached.into_iter().filter(|(node, _)| !node.is_place()) {
            let is_current = node.current_slot().is_some() && node == node.current();
            let mut onward = reach(next(node), diagram, through_places);
            onward.retain(|other, _| !(other.is_place() || is_current && other.is_future()));
            let passed_on = diagram.any(onward.into_values());
            let paths = diagram.and(paths, !passed_on);
            holders.extend(paths.is_possible().then_some((node, paths)));
        }
        holders
    }

    fn tree(&self, first: RawEdge, cond: Cond, path: &Witness, diagram: &Diagram) -> Tree {
        let (store, forest) = (&self.state.store, &self.state.context.forest);
        let (mut tree, mut queue) = (Tree::new(), VecDeque::from([(None, first, cond)]));
        while let Some(step) = queue.pop_front() {
            for node in forest.targets(step.1) {
                if tree.contains_key(&node) {
                    continue;
                }
                tree.insert(node, step);
                let edges = store.blocking(node, forest).into_iter();
                let present = edges.filter(|&(_, cond)| path.is_in(cond, diagram));
                queue.extend(present.map(|(edge, cond)| (Some(node), edge, cond)));
            }
        }
        tree
    }
}
