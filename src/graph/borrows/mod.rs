//! The hypergraph: edges with their conditions, indexed by both ends.

mod few;
mod many;
#[cfg(test)]
mod tests;

use std::ops::Range;

use either::Either::{self, Left, Right};
use smallvec::SmallVec;

use self::few::{Few, Selection};
use self::many::{Many, Run};
use super::{EdgeKind, RawEdge, RawNode};
use crate::paths::{Cond, Diagram};

type Entry = (RawEdge, Cond);

/// Edges of either form of graph.
type Edges<'a> = Either<Selection<'a>, Run<'a>>;

/// Edges copied out of the graph, so that it can be changed while they are visited.
pub(crate) type EdgeList = SmallVec<[(RawEdge, Cond); 4]>;

/// Nodes copied out of it.
pub(crate) type Nodes = SmallVec<[RawNode; 6]>;

/// As `collect`, which for so few edges takes longer to prepare than to copy them.
#[inline(always)]
pub(crate) fn listed(edges: impl Iterator<Item = (RawEdge, Cond)>) -> EdgeList {
    let mut list = EdgeList::new();
    for edge in edges {
        list.push(edge);
    }
    list
}

/// One end of an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    From,
    To,
}

impl End {
    #[inline]
    fn of(self, edge: &RawEdge) -> RawNode {
        *if self == End::From { &edge.from } else { &edge.to }
    }

    /// The edge with this end first, which is how edges sort by it. Doing it twice undoes it.
    #[inline]
    fn first(self, edge: RawEdge) -> RawEdge {
        if self == End::From { edge } else { edge.reversed() }
    }
}

/// Each edge with the paths on which it is present, which are never none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Borrows(Form);

/// Both give the same answers in the same order.
#[derive(Clone, Debug)]
enum Form {
    Few(Few),
    Many(Many),
}

impl Default for Form {
    fn default() -> Form {
        Form::Few(Few::default())
    }
}

impl PartialEq for Borrows {
    fn eq(&self, other: &Borrows) -> bool {
        self.differences(other).next().is_none()
    }
}

impl Borrows {
    pub(crate) fn is_empty(&self) -> bool {
        match &self.0 {
            Form::Few(few) => few.entries().is_empty(),
            Form::Many(many) => many.edges().is_empty(),
        }
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        match &self.0 {
            Form::Few(few) => {
                let mut entries = few.entries().to_vec();
                entries.sort_unstable_by_key(|entry| entry.0);
                Left(entries.into_iter())
            }
            Form::Many(many) => Right(many.edges().iter()),
        }
    }

    pub(crate) fn cond(&self, edge: RawEdge) -> Cond {
        match &self.0 {
            Form::Few(few) => few.cond(edge),
            Form::Many(many) => many.edges().get(&edge).unwrap_or(Cond::NEVER),
        }
    }

    /// Replaces the condition of an edge by what `change` makes of it, and returns the old one.
    pub(crate) fn update(&mut self, edge: RawEdge, change: impl FnOnce(Cond) -> Cond) -> Cond {
        match &mut self.0 {
            Form::Few(few) if few.entries().len() < few::CAPACITY => few.update(edge, change),
            Form::Many(many) if many.count > few::CAPACITY / 2 => many.update(edge, change),
            _ => {
                self.change_form();
                self.update(edge, change)
            }
        }
    }

    #[cold]
    fn change_form(&mut self) {
        self.0 = match &self.0 {
            Form::Few(few) => Form::Many(Many::new(few.entries())),
            Form::Many(many) => Form::Few(Few::new(many.edges().iter())),
        };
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

    /// The edges that have one of `nodes` at one end, sorted by it.
    #[inline]
    fn at(&self, end: End, nodes: Range<RawNode>) -> Edges<'_> {
        match &self.0 {
            Form::Few(few) => Left(few.at(end, nodes)),
            Form::Many(many) => Right(many.at(end, nodes)),
        }
    }

    /// The edges out of `node`, sorted by kind.
    pub(crate) fn out_of(&self, node: RawNode) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        self.at(End::From, node..node.successor())
    }

    /// Those of one kind.
    pub(crate) fn out_by(
        &self,
        node: RawNode,
        kind: EdgeKind,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        let is_wanted = move |edge: &RawEdge| edge.kind == kind;
        match &self.0 {
            Form::Few(few) => Left(few.at(End::From, node..node.successor()).only(is_wanted)),
            Form::Many(many) => {
                let edges = many.starting_with(RawEdge::new(node, kind, RawNode::FIRST));
                Right(edges.take_while(move |entry| is_wanted(&entry.0)))
            }
        }
    }

    /// The edges into `node`.
    pub(crate) fn towards(&self, node: RawNode) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        self.at(End::To, node..node.successor())
    }

    /// The edges out of any of `nodes`.
    pub(crate) fn out_of_any(
        &self,
        nodes: Range<RawNode>,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        self.at(End::From, nodes)
    }

    /// The edges into any of `nodes`.
    pub(crate) fn towards_any(
        &self,
        nodes: Range<RawNode>,
    ) -> impl Iterator<Item = (RawEdge, Cond)> + '_ {
        self.at(End::To, nodes)
    }

    /// Those of `nodes` that some edge touches, in order. It costs no more than there are such nodes.
    pub(crate) fn nodes_in(&self, nodes: Range<RawNode>) -> Nodes {
        let mut found = Nodes::new();
        for end in [End::From, End::To] {
            match &self.0 {
                Form::Few(few) => {
                    for (edge, _) in few.at(end, nodes.clone()).unsorted() {
                        if !found.contains(&end.of(&edge)) {
                            found.push(end.of(&edge));
                        }
                    }
                }
                Form::Many(many) => many.find_nodes(end, nodes.clone(), &mut found),
            }
        }
        if found.len() > 1 {
            found.sort_unstable();
            found.dedup();
        }
        found
    }

    /// Whether any edge touches one of `nodes`.
    pub(crate) fn touches_any(&self, nodes: Range<RawNode>) -> bool {
        self.has_edge_at(End::To, nodes.clone()) || self.has_edge_at(End::From, nodes)
    }

    pub(crate) fn has_edge_out_of(&self, node: RawNode) -> bool {
        self.has_edge_at(End::From, node..node.successor())
    }

    fn has_edge_at(&self, end: End, nodes: Range<RawNode>) -> bool {
        self.unsorted_at(end, nodes).next().is_some()
    }

    /// As [`Borrows::at`], and quicker where the order does not matter.
    #[inline]
    fn unsorted_at(&self, end: End, nodes: Range<RawNode>) -> impl Iterator<Item = Entry> + '_ {
        self.at(end, nodes).map_left(Selection::unsorted)
    }

    /// The paths on which some edge has `node` at one end.
    #[inline(never)]
    fn paths_at(&self, end: End, node: RawNode, diagram: &mut Diagram) -> Cond {
        diagram.any(self.unsorted_at(end, node..node.successor()).map(|(_, cond)| cond))
    }

    /// The paths on which some edge leaves `node`.
    pub(crate) fn paths_out_of(&self, node: RawNode, diagram: &mut Diagram) -> Cond {
        self.paths_at(End::From, node, diagram)
    }

    /// The paths on which some edge enters `node`.
    pub(crate) fn paths_towards(&self, node: RawNode, diagram: &mut Diagram) -> Cond {
        self.paths_at(End::To, node, diagram)
    }

    /// The paths on which some edge touches `node`.
    pub(crate) fn presence(&self, node: RawNode, diagram: &mut Diagram) -> Cond {
        match self.paths_towards(node, diagram) {
            Cond::ALWAYS => Cond::ALWAYS,
            held => {
                let kept = self.paths_out_of(node, diagram);
                diagram.or(held, kept)
            }
        }
    }

    /// The edges whose conditions differ between two graphs, in order, with the condition in each.
    pub(crate) fn differences(
        &self,
        other: &Borrows,
    ) -> impl Iterator<Item = (RawEdge, Cond, Cond)> + use<> {
        match (&self.0, &other.0) {
            (Form::Few(own), Form::Few(theirs)) => own.differences(theirs).into_iter(),
            (Form::Many(own), Form::Many(theirs)) => own.differences(theirs).into_iter(),
            _ => {
                let own = self.edges().map(|(edge, cond)| (edge, cond, other.cond(edge)));
                let new = other.edges().filter(|&(edge, _)| self.cond(edge) == Cond::NEVER);
                let mut found: Vec<_> = own.filter(|it| it.1 != it.2).collect();
                found.extend(new.map(|(edge, cond)| (edge, Cond::NEVER, cond)));
                found.sort_by_key(|difference| difference.0);
                found.into_iter()
            }
        }
    }
}
