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

/// Where a search goes from a node.
pub(super) enum Next {
    Beyond,
    Elsewhere,
    Stop,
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
    pub(super) fn blocking(
        &self,
        node: RawNode,
        places: &Places,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + use<'_> {
        // A shared reference is free to change while its target is borrowed.
        let blocks = move |kind| !(node.is_place() && kind == EdgeKind::SharedDeref);
        self.leaving(node)
            .filter(move |(edge, _)| blocks(edge.kind))
            .chain(self.dereferencing(node, places))
    }

    /// The edges that dereference a mutable reference, and start at one of its projections.
    fn dereferencing(
        &self,
        node: RawNode,
        places: &Places,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + use<'_> {
        let reference = node.slot().filter(|&place| {
            node.is_place()
                && places[place].form == Form::Reference(Mutability::Mutable)
                && places[place].end > place + 1
        });
        let derefs =
            reference.into_iter().flat_map(move |place| self.entering(node.sibling(place + 1)));
        derefs.filter(move |(edge, _)| edge.from != node)
    }

    /// The kinds of the edges that block a place, at a cost that does not grow with their number.
    pub(super) fn kinds_blocking(&self, node: RawNode, places: &Places) -> SmallVec<[EdgeKind; 4]> {
        const FEW: usize = 8;
        let mut kinds: SmallVec<[EdgeKind; 4]> =
            self.blocking(node, places).take(FEW).map(|(edge, _)| edge.kind).collect();
        if kinds.len() == FEW {
            let loans =
                [LoanKind::Shared, LoanKind::Reserved, LoanKind::Mutable].map(EdgeKind::Borrow);
            let others = [Mode::ReadOnly, Mode::Mutable].into_iter().flat_map(|mode| {
                [EdgeKind::Loop(Some(mode)), EdgeKind::Unpack(mode), EdgeKind::Deref(mode)]
            });
            kinds.extend(loans.into_iter().chain(others).filter(|&kind| {
                let next =
                    self.by_source.iter_from(RawEdge::new(node, kind, RawNode::FIRST)).next();
                next.is_some_and(|(edge, _)| (edge.from, edge.kind) == (node, kind))
            }));
            kinds.extend(self.dereferencing(node, places).map(|(edge, _)| edge.kind));
        }
        kinds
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
    /// It may miss some if it has to look at more than `budget` nodes.
    pub(super) fn leads(
        &self,
        start: RawNode,
        paths: Cond,
        subject: &Subject,
        mut budget: usize,
        is_goal: impl Fn(RawNode) -> bool,
    ) -> Cond {
        let mut found = Cond::NEVER;
        self.search(start, paths, subject, |node, on| {
            if is_goal(node) {
                found = subject.or(found, on);
            }
            budget -= 1;
            if found == paths || budget == 0 { Next::Stop } else { Next::Beyond }
        });
        found
    }

    /// Shows `visit` each node that edges lead to from `start`, with some of the paths on which they
    /// do, for as long as it asks for more.
    pub(super) fn search(
        &self,
        start: RawNode,
        paths: Cond,
        subject: &Subject,
        mut visit: impl FnMut(RawNode, Cond) -> Next,
    ) {
        // With each node's last turn. One that is still to come takes the new paths too, or else
        // every path would get a turn of its own.
        let mut reached: FxHashMap<RawNode, (Cond, usize)> = FxHashMap::default();
        let mut pending: SmallVec<[(RawNode, Cond); 8]> = smallvec::smallvec![(start, paths)];
        let mut next = 0;
        while let Some(&(node, paths)) = pending.get(next) {
            next += 1;
            for (edge, holds) in self.blocking(node, &subject.places) {
                let through = subject.and(paths, holds);
                for target in subject.places.targets(edge) {
                    let (known, turn) = reached.entry(target).or_insert((Cond::NEVER, 0));
                    let new = subject.and(through, !*known);
                    if new.is_possible() {
                        *known = subject.or(*known, new);
                        match visit(target, new) {
                            Next::Beyond if *turn >= next => {
                                pending[*turn].1 = subject.or(pending[*turn].1, new);
                            }
                            Next::Beyond => {
                                *turn = pending.len();
                                pending.push((target, new));
                            }
                            Next::Elsewhere => {}
                            Next::Stop => return,
                        }
                    }
                }
            }
        }
    }
}
