//! The hypergraph: edges with their conditions, indexed by both ends.

use std::ops::Range;

use smallvec::SmallVec;

use super::{EdgeKind, Mode, RawEdge, RawNode};
use crate::paths::{Cond, Diagram};
use crate::persistent::Map;

/// Edges copied out of the graph, so that it can be changed while they are visited.
pub(crate) type EdgeList = SmallVec<[(RawEdge, Cond); 4]>;

/// Sorts before every other kind.
const FIRST_KIND: EdgeKind = EdgeKind::Unpack(Mode::ReadOnly);

/// Each edge with the paths on which it is present, which are never none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Borrows {
    forward: Map<RawEdge, Cond>,
    /// The same edges, reversed.
    backward: Map<RawEdge, Cond>,
}

impl PartialEq for Borrows {
    fn eq(&self, other: &Borrows) -> bool {
        self.forward == other.forward
    }
}

impl Borrows {
    pub(crate) fn is_empty(&self) -> bool {
        self.forward.is_empty()
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        self.forward.iter()
    }

    pub(crate) fn cond(&self, edge: RawEdge) -> Cond {
        self.forward.get(&edge).unwrap_or(Cond::NEVER)
    }

    /// Replaces the condition of an edge by what `change` makes of it.
    pub(crate) fn update(&mut self, edge: RawEdge, change: impl FnOnce(Cond) -> Cond) {
        let mut new = None;
        self.forward.update(edge, |old| {
            new = Some(change(old.unwrap_or(Cond::NEVER))).filter(|cond| cond.is_possible());
            new
        });
        self.backward.set(edge.reversed(), new);
    }

    pub(crate) fn add(&mut self, edge: RawEdge, paths: Cond, diagram: &mut Diagram) {
        self.update(edge, |old| diagram.or(old, paths));
    }

    pub(crate) fn remove(&mut self, edge: RawEdge, paths: Cond, diagram: &mut Diagram) {
        self.update(edge, |old| diagram.and(old, !paths));
    }

    /// The edges out of `node`, sorted by kind.
    pub(crate) fn out_of(&self, node: RawNode) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = self.forward.iter_from(RawEdge::new(node, FIRST_KIND, RawNode::FIRST));
        edges.take_while(move |(edge, _)| edge.from == node)
    }

    /// Those of one kind.
    pub(crate) fn out_by(
        &self,
        node: RawNode,
        kind: EdgeKind,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = self.forward.iter_from(RawEdge::new(node, kind, RawNode::FIRST));
        edges.take_while(move |(edge, _)| edge.from == node && edge.kind == kind)
    }

    /// The edges into `node`.
    pub(crate) fn towards(&self, node: RawNode) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = self.backward.iter_from(RawEdge::new(node, FIRST_KIND, RawNode::FIRST));
        edges
            .take_while(move |(edge, _)| edge.from == node)
            .map(|(edge, cond)| (edge.reversed(), cond))
    }

    /// The edges out of any of `nodes`.
    pub(crate) fn out_of_any(
        &self,
        nodes: Range<RawNode>,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = self.forward.iter_from(RawEdge::new(nodes.start, FIRST_KIND, RawNode::FIRST));
        edges.take_while(move |(edge, _)| edge.from < nodes.end)
    }

    /// The edges into any of `nodes`.
    pub(crate) fn towards_any(
        &self,
        nodes: Range<RawNode>,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = self.backward.iter_from(RawEdge::new(nodes.start, FIRST_KIND, RawNode::FIRST));
        edges
            .take_while(move |(edge, _)| edge.from < nodes.end)
            .map(|(edge, cond)| (edge.reversed(), cond))
    }

    /// Those of `nodes` that some edge touches, in order. It costs no more than there are such nodes.
    pub(crate) fn nodes_in(&self, nodes: Range<RawNode>) -> SmallVec<[RawNode; 4]> {
        let mut found: SmallVec<[RawNode; 4]> = SmallVec::new();
        for index in [&self.forward, &self.backward] {
            let mut start = nodes.start;
            while let Some((edge, _)) =
                index.iter_from(RawEdge::new(start, FIRST_KIND, RawNode::FIRST)).next()
                && edge.from < nodes.end
            {
                found.push(edge.from);
                start = edge.from.successor();
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether any edge touches one of `nodes`.
    pub(crate) fn touches_any(&self, nodes: Range<RawNode>) -> bool {
        self.towards_any(nodes.clone()).next().is_some() || self.out_of_any(nodes).next().is_some()
    }

    /// The paths on which some edge touches `node`.
    pub(crate) fn presence(&self, node: RawNode, diagram: &mut Diagram) -> Cond {
        match diagram.any(self.towards(node).map(|(_, cond)| cond)) {
            Cond::ALWAYS => Cond::ALWAYS,
            held => diagram.any(self.out_of(node).map(|(_, cond)| cond).chain([held])),
        }
    }

    /// The edges whose conditions differ between two graphs, with the condition in each.
    pub(crate) fn differences(
        &self,
        other: &Borrows,
    ) -> impl Iterator<Item = (RawEdge, Cond, Cond)> + use<> {
        let differences = self.forward.differences(&other.forward).into_iter();
        differences.map(|(edge, own, theirs)| {
            (edge, own.unwrap_or(Cond::NEVER), theirs.unwrap_or(Cond::NEVER))
        })
    }
}
