//! The hypergraph: edges with their conditions, indexed by both ends.

use std::ops::Range;

use smallvec::SmallVec;

use super::{EdgeKind, RawEdge, RawNode};
use crate::paths::{Cond, Diagram};
use crate::persistent::{Map, Tail};

/// Edges copied out of the graph, so that it can be changed while they are visited.
pub(crate) type EdgeList = SmallVec<[(RawEdge, Cond); 4]>;

/// Nodes copied out of it.
pub(crate) type Nodes = SmallVec<[RawNode; 6]>;

/// As `collect`, which for so few edges takes longer to prepare than to copy them.
#[inline]
pub(crate) fn listed(edges: impl Iterator<Item = (RawEdge, Cond)>) -> EdgeList {
    let mut list = EdgeList::new();
    edges.for_each(|edge| list.push(edge));
    list
}

/// The edges of an index, from those that start at `node` on.
#[inline]
fn starting_at(index: &Map<RawEdge, Cond>, node: RawNode) -> Tail<'_, RawEdge, Cond> {
    index.iter_after(|edge| edge.from < node)
}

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

    /// Replaces the condition of an edge by what `change` makes of it, and returns the old one.
    pub(crate) fn update(&mut self, edge: RawEdge, change: impl FnOnce(Cond) -> Cond) -> Cond {
        let (mut old, mut new) = (None, None);
        self.forward.update(edge, |found| {
            old = found;
            new = Some(change(old.unwrap_or(Cond::NEVER))).filter(|cond| cond.is_possible());
            new
        });
        if new != old {
            self.backward.set(edge.reversed(), new);
        }
        old.unwrap_or(Cond::NEVER)
    }

    /// Returns the paths that had the edge before, as [`Borrows::remove`] does.
    pub(crate) fn add(&mut self, edge: RawEdge, paths: Cond, diagram: &mut Diagram) -> Cond {
        self.update(edge, |old| diagram.or(old, paths))
    }

    pub(crate) fn remove(&mut self, edge: RawEdge, paths: Cond, diagram: &mut Diagram) -> Cond {
        self.update(edge, |old| diagram.and(old, !paths))
    }

    /// Replaces `from` by `to` on some paths, given the edges that are [touching](Self::touching) it.
    pub(crate) fn rename(
        &mut self,
        edges: &EdgeList,
        (from, to): (RawNode, RawNode),
        paths: Cond,
        diagram: &mut Diagram,
    ) {
        for &(edge, cond) in edges {
            let moved = diagram.and(cond, paths);
            if moved.is_possible() {
                self.remove(edge, moved, diagram);
                self.add(edge.map(|node| if node == from { to } else { node }), moved, diagram);
            }
        }
    }

    /// The edges into `node`, and then those out of it.
    pub(crate) fn touching(&self, node: RawNode) -> EdgeList {
        listed(self.towards(node).chain(self.out_of(node)))
    }

    /// The edges out of `node`, sorted by kind.
    pub(crate) fn out_of(&self, node: RawNode) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = starting_at(&self.forward, node);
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
        let edges = starting_at(&self.backward, node);
        edges
            .take_while(move |(edge, _)| edge.from == node)
            .map(|(edge, cond)| (edge.reversed(), cond))
    }

    /// The edges out of any of `nodes`.
    pub(crate) fn out_of_any(
        &self,
        nodes: Range<RawNode>,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = starting_at(&self.forward, nodes.start);
        edges.take_while(move |(edge, _)| edge.from < nodes.end)
    }

    /// The edges into any of `nodes`.
    pub(crate) fn towards_any(
        &self,
        nodes: Range<RawNode>,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let edges = starting_at(&self.backward, nodes.start);
        edges
            .take_while(move |(edge, _)| edge.from < nodes.end)
            .map(|(edge, cond)| (edge.reversed(), cond))
    }

    /// Those of `nodes` that some edge touches, in order. It costs no more than there are such nodes.
    pub(crate) fn nodes_in(&self, nodes: Range<RawNode>) -> Nodes {
        let mut found: Nodes = SmallVec::new();
        for index in [&self.forward, &self.backward] {
            let mut edges = starting_at(index, nodes.start);
            while let Some((edge, _)) = edges.next().filter(|(edge, _)| edge.from < nodes.end) {
                match found.last() == Some(&edge.from) {
                    true => edges = starting_at(index, edge.from.successor()),
                    false => found.push(edge.from),
                }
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
