//! Edges with the paths on which they hold, and searches that follow one path at a time.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::places::{Form, Places};
use super::subject::Subject;
use crate::graph::{EdgeKind, LoanKind, Mode, RawEdge, RawLabel, RawNode, SlotId};
use crate::ir::Mutability;
use crate::paths::Cond;
use crate::persistent::Map;

pub(super) type Edges = SmallVec<[(RawEdge, Cond); 4]>;

/// How an edge borrows its source, if it does.
pub(super) fn loan(kind: EdgeKind) -> Option<Mode> {
    match kind {
        EdgeKind::Borrow(LoanKind::Mutable) => Some(Mode::Mutable),
        EdgeKind::Borrow(LoanKind::Shared | LoanKind::Reserved) => Some(Mode::ReadOnly),
        EdgeKind::Loop(mode) => mode,
        _ => None,
    }
}

/// Whether an edge leads from a place to what is directly under it.
pub(super) fn is_unpacking(kind: EdgeKind) -> bool {
    matches!(kind, EdgeKind::Unpack(_) | EdgeKind::Deref(_) | EdgeKind::SharedDeref)
}

/// The labelling of a place and all that is under it.
#[derive(Clone, Copy)]
pub(super) struct Labelling {
    pub(super) place: SlotId,
    pub(super) label: RawLabel,
    pub(super) detaches: bool,
}

impl Labelling {
    pub(super) fn node(self, node: RawNode, places: &Places) -> RawNode {
        match node.current_slot() {
            Some(place) if places.contains(self.place, place) => node.with_label(self.label),
            _ => node,
        }
    }

    pub(super) fn edge(self, edge: RawEdge, places: &Places) -> RawEdge {
        let is_from_parent = is_unpacking(edge.kind) && edge.to == RawNode::place(self.place);
        if is_from_parent && !self.detaches {
            return edge;
        }
        edge.map(|node| self.node(node, places))
    }
}

/// Each edge is filed under both of its ends.
#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    by_source: Map<RawEdge, Cond>,
    by_target: Map<RawEdge, Cond>,
}

fn filed_under(
    map: &Map<RawEdge, Cond>,
    nodes: Range<RawNode>,
) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
    let least = RawEdge::new(nodes.start, EdgeKind::Unpack(Mode::ReadOnly), RawNode::FIRST);
    map.iter_from(least).take_while(move |(edge, _)| edge.from < nodes.end)
}

/// The nodes of the places from `first` up to `end` that have the label of `first`.
fn nodes_of(first: RawNode, end: SlotId) -> [Range<RawNode>; 2] {
    [first..first.sibling(end), first.past()..first.sibling(end).past()]
}

impl Graph {
    pub(super) fn paths(&self, edge: RawEdge) -> Cond {
        self.by_source.get(&edge).unwrap_or(Cond::NEVER)
    }

    pub(super) fn set(&mut self, edge: RawEdge, paths: Cond) {
        let paths = paths.is_possible().then_some(paths);
        self.by_source.set(edge, paths);
        self.by_target.set(edge.reversed(), paths);
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        self.by_source.iter()
    }

    /// The edges that differ, with their paths here and in `other`.
    pub(super) fn differences(&self, other: &Graph) -> Vec<(RawEdge, Cond, Cond)> {
        let paths = |paths: Option<Cond>| paths.unwrap_or(Cond::NEVER);
        let differences = self.by_source.differences(&other.by_source).into_iter();
        differences.map(|(edge, own, theirs)| (edge, paths(own), paths(theirs))).collect()
    }

    pub(super) fn leaving(&self, node: RawNode) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        filed_under(&self.by_source, node..node.successor())
    }

    pub(super) fn entering(&self, node: RawNode) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        self.entering_any(node..node.successor())
    }

    pub(super) fn entering_any(
        &self,
        nodes: Range<RawNode>,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        filed_under(&self.by_target, nodes).map(|(edge, paths)| (edge.reversed(), paths))
    }

    /// The edges with an end at or under a place, or at a projection of such a place. Some repeat.
    pub(super) fn touching(&self, place: SlotId, label: RawLabel, places: &Places) -> Edges {
        let mut edges = Edges::new();
        for nodes in nodes_of(RawNode::place(place).with_label(label), places[place].end) {
            edges.extend(filed_under(&self.by_source, nodes.clone()));
            edges.extend(self.entering_any(nodes));
        }
        edges
    }

    /// The edges that block a node. Those of a mutable reference include its dereferences,
    /// unless they are detached.
    pub(super) fn blocking(&self, node: RawNode, places: &Places) -> Edges {
        let mut edges: Edges = self.leaving(node).collect();
        if let Some(place) = node.slot()
            && node.is_place()
            && places[place].form == Form::Reference(Mutability::Mutable)
        {
            for nodes in nodes_of(node, place + 1) {
                let all = filed_under(&self.by_source, nodes);
                edges.extend(all.filter(|(edge, _)| {
                    matches!(edge.kind, EdgeKind::Deref(_)) && edge.to.label() == node.label()
                }));
            }
        }
        edges
    }

    /// The edges by which a place is a part of its parent, or lies behind it.
    pub(super) fn attaching(&self, node: RawNode, places: &Places) -> Edges {
        let Some(place) = node.slot().filter(|_| node.is_place()) else { return Edges::new() };
        let first = match places[place].parent {
            Some(parent) if places[parent].form == Form::Product => parent + 1,
            _ => place,
        };
        self.entering(node.sibling(first)).collect()
    }

    /// The paths on which some edge leads to a projection, so that it holds a borrow.
    pub(super) fn holding(&self, node: RawNode, subject: &Subject) -> Cond {
        subject.any(self.entering(node).map(|(_, paths)| paths))
    }

    /// Those of `paths` on which one or more edges lead from `start` to a node that `is_goal`.
    pub(super) fn leads(
        &self,
        start: RawNode,
        paths: Cond,
        subject: &Subject,
        is_goal: impl Fn(RawNode) -> bool,
    ) -> Cond {
        let mut found = Cond::NEVER;
        self.search(start, paths, subject, |node, on| {
            if is_goal(node) {
                found = subject.or(found, on);
            }
            found != paths
        });
        found
    }

    /// Shows `visit` each node that edges lead to from `start`, with some of the paths on which they
    /// do, until it has seen them all or returns false.
    pub(super) fn search(
        &self,
        start: RawNode,
        paths: Cond,
        subject: &Subject,
        mut visit: impl FnMut(RawNode, Cond) -> bool,
    ) {
        let mut reached: FxHashMap<RawNode, Cond> = FxHashMap::default();
        let mut pending: SmallVec<[(RawNode, Cond); 8]> = smallvec::smallvec![(start, paths)];
        let mut next = 0;
        while let Some(&(node, paths)) = pending.get(next) {
            next += 1;
            for (edge, holds) in self.blocking(node, &subject.places) {
                let through = subject.and(paths, holds);
                for target in subject.places.targets(edge) {
                    let known = reached.entry(target).or_insert(Cond::NEVER);
                    let new = subject.and(through, !*known);
                    if new.is_possible() {
                        if !visit(target, new) {
                            return;
                        }
                        *known = subject.or(*known, new);
                        pending.push((target, new));
                    }
                }
            }
        }
    }
}
