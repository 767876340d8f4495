//! The edges to remove, in order, to get a node back (spec: Unblocking).

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::reach::reach;
use super::text::{lines, only};
use crate::analysis::{Action, Edge, Node, Paths, Place, State};
use crate::graph::{Change, EdgeList, Fact, RawAction, RawEdge, RawNode, Reason};
use crate::ir::BlockId;
use crate::paths::{Cond, Diagram};

/// The edges that stand between a state and a free node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unblocking {
    /// When its turn comes, nothing blocks the targets of an edge on the paths of its step. Where
    /// paths disagree on the order, an edge has several steps, for paths that do not overlap.
    pub steps: Vec<Removal>,
}

/// One step of an [`Unblocking`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Removal {
    /// The edge that goes.
    pub edge: Edge,
    /// The paths on which it goes now.
    pub paths: Paths,
}

/// The edges that block a node, directly or not, leaves first.
pub fn unblock(state: &State, node: &Node) -> Unblocking {
    match Arc::ptr_eq(&state.context, &node.context) {
        true => plan(state, state.store.blocking(node.raw, &state.context.forest)),
        false => Unblocking::default(),
    }
}

/// The same for a place, which need not be a node. The borrows of its prefixes and of the places
/// that overlap it go too.
pub fn unblock_place(state: &State, place: &Place) -> Unblocking {
    if !Arc::ptr_eq(&state.context, &place.context) {
        return Unblocking::default();
    }
    let (store, forest) = (&state.store, &state.context.forest);
    let blocking = |slot| store.blocking(RawNode::place(slot), forest);
    let loans =
        |slot| blocking(slot).into_iter().filter(|(edge, _)| edge.kind.loan_mode().is_some());
    let mut first = EdgeList::new();
    first.extend(forest.ancestry(place.slot).flat_map(loans));
    if place.extra.is_empty() {
        first.extend(blocking(place.slot));
    }
    store.each_overlap(place.slot, &place.extra, forest, |other, fact, _| match fact {
        Fact::Borrowed(_) => first.extend(loans(other)),
        Fact::Unpacked(_) => {
            first.extend(blocking(other).into_iter().filter(|it| it.0.kind.loan_mode().is_none()))
        }
        Fact::Initialized(_) => {}
    });
    plan(state, first)
}

fn plan(state: &State, first: EdgeList) -> Unblocking {
    let context = &state.context;
    let diagram = &mut *context.diagram();
    let mut left = doomed(state, first, diagram);
    let (store, forest) = (&state.store, &context.forest);
    let mut steps = Vec::new();
    for mut knot in knots(state, &left) {
        while !knot.is_empty() {
            // The paths on which each edge has become a leaf.
            let mut ready = Vec::new();
            for &edge in &knot {
                let blockers = forest.targets(edge).flat_map(|node| store.blocking(node, forest));
                let blocked =
                    diagram.any(blockers.filter_map(|(other, _)| left.get(&other).copied()));
                ready.push((edge, diagram.and(left[&edge], !blocked)));
            }
            // An edge is taken in pieces only if none can be taken whole.
            let whole = ready.iter().find(|(edge, paths)| left[edge] == *paths);
            let next = whole.or_else(|| ready.iter().find(|entry| entry.1.is_possible()));
            let &(edge, paths) = next.expect("the graph is acyclic on each path");
            left.insert(edge, diagram.and(left[&edge], !paths));
            knot.retain(|edge| left[edge].is_possible());
            let paths = Paths::new(context, paths, state.block);
            steps.push(Removal { edge: Edge::new(context, edge), paths });
        }
    }
    Unblocking { steps }
}

/// The first edges and all that block them, each with the paths on which it must go.
fn doomed(state: &State, first: EdgeList, diagram: &mut Diagram) -> BTreeMap<RawEdge, Cond> {
    let (store, forest) = (&state.store, &state.context.forest);
    let behind = |edge: RawEdge| forest.targets(edge).flat_map(|node| store.blocking(node, forest));
    reach(first, diagram, behind)
}

/// Groups the edges that lie on a cycle of the whole graph, and sorts the groups leaves first.
fn knots(state: &State, edges: &BTreeMap<RawEdge, Cond>) -> Vec<Vec<RawEdge>> {
    let (store, forest) = (&state.store, &state.context.forest);
    let mut graph = DiGraph::<Option<RawEdge>, ()>::new();
    let of_edge: BTreeMap<_, _> =
        edges.keys().map(|&edge| (edge, graph.add_node(Some(edge)))).collect();
    let mut of_node = BTreeMap::new();
    for (&edge, &from) in &of_edge {
        for node in forest.targets(edge) {
            let to = *of_node.entry(node).or_insert_with(|| {
                let vertex = graph.add_node(None);
                let blockers = store.blocking(node, forest);
                let known = blockers.iter().filter_map(|(edge, _)| of_edge.get(edge));
                graph.extend_with_edges(known.map(|&blocker| (vertex, blocker)));
                vertex
            });
            graph.add_edge(from, to, ());
        }
    }
    let edges_of = |vertices: Vec<_>| vertices.into_iter().filter_map(|at| graph[at]).collect();
    kosaraju_scc(&graph).into_iter().map(edges_of).collect()
}

impl Unblocking {
    /// The order on one path, which lists the blocks from the entry.
    pub fn on_path(&self, path: &[BlockId]) -> Vec<Edge> {
        let steps = self.steps.iter().filter(|step| step.paths.contains(path));
        steps.map(|step| step.edge.clone()).collect()
    }
}

impl Removal {
    /// The step as an action, for [`State::apply`]. It removes the edge and restores no capability.
    pub fn action(&self) -> Action {
        let change = Change::RemoveEdge { edge: self.edge.raw, paths: self.paths.cond };
        let raw = RawAction { change, reason: Reason::Expire };
        Action::new(&self.edge.context, raw, self.paths.block)
    }
}

impl fmt::Display for Removal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "remove {}{}", self.edge, only(&self.paths))
    }
}

/// A step on each line.
impl fmt::Display for Unblocking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        lines(f, &self.steps, "nothing blocks it")
    }
}
