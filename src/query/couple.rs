//! Call and loop edges that can only expire together (spec: Coupling).
//!
//! An edge expires with its target, and a node is unblocked when all that lies behind it has
//! expired. So two edges are coupled just if their targets lie behind the same nodes.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::reach::reach;
use super::text::{lines, listed, only};
use crate::analysis::{Edge, Node, Paths, State};
use crate::graph::{EdgeKind, EdgeList, RawNode};
use crate::paths::{Cond, Diagram};

/// The call and loop edges of a state, merged into hyperedges.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coupling {
    /// On each path, every call or loop edge is in exactly one.
    pub groups: Vec<CoupledEdges>,
}

/// Edges that expire together. On each path, those of them that hold are a largest coupled set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CoupledEdges {
    /// The edges, each with the paths on which it belongs here. There is at least one.
    pub edges: Vec<(Edge, Paths)>,
}

type Nodes = BTreeMap<RawNode, Cond>;

/// Merges the call and loop edges that can only expire together.
pub fn couple(state: &State) -> Coupling {
    let context = &state.context;
    let diagram = &mut *context.diagram();
    let mut entering = BTreeMap::<RawNode, EdgeList>::new();
    for (edge, cond) in state.store.graph.edges() {
        if matches!(edge.kind, EdgeKind::Call | EdgeKind::Loop(_)) {
            entering.entry(edge.to).or_default().push((edge, cond));
        }
    }
    // The paths on which each target is in no group yet.
    let mut free: Nodes = (entering.iter())
        .map(|(&target, edges)| (target, diagram.any(edges.iter().map(|entry| entry.1))))
        .collect();
    let mut lineage = Lineage { state, ancestors: BTreeMap::new() };
    let mut groups = Vec::new();
    while let Some((leader, paths)) = free.pop_first() {
        if !paths.is_possible() {
            continue;
        }
        let mut members = vec![(leader, paths)];
        for sibling in lineage.siblings(leader) {
            let Some(left) = free.get_mut(&sibling) else { continue };
            let both = diagram.and(paths, *left);
            let both = lineage.covers(leader, sibling, both, diagram);
            let both = lineage.covers(sibling, leader, both, diagram);
            *left = diagram.and(*left, !both);
            members.push((sibling, both));
        }
        let mut edges = Vec::new();
        for (target, paths) in members {
            for &(edge, cond) in &entering[&target] {
                let paths = Paths::new(context, diagram.and(cond, paths), state.block);
                edges.extend((!paths.is_empty()).then(|| (Edge::new(context, edge), paths)));
            }
        }
        groups.push(CoupledEdges { edges });
    }
    Coupling { groups }
}

/// What each node blocks, worked out when it is needed.
struct Lineage<'a> {
    state: &'a State,
    ancestors: BTreeMap<RawNode, Nodes>,
}

fn parents(state: &State, node: RawNode) -> Vec<(RawNode, Cond)> {
    let edges = state.store.blocked_through(node, &state.context.forest).into_iter();
    let blocked = |(edge, cond)| {
        Edge::new(&state.context, edge).blocked().into_iter().map(move |node| (node.raw, cond))
    };
    edges.flat_map(blocked).collect()
}

impl Lineage<'_> {
    /// Nodes with the same ancestors share the last of them as a parent.
    fn siblings(&self, node: RawNode) -> BTreeSet<RawNode> {
        let children = |(parent, _)| self.state.store.graph.out_of(parent).map(|entry| entry.0.to);
        parents(self.state, node).into_iter().flat_map(children).collect()
    }

    /// Those of `paths` on which `node` blocks all that `other` does.
    fn covers(
        &mut self,
        node: RawNode,
        other: RawNode,
        paths: Cond,
        diagram: &mut Diagram,
    ) -> Cond {
        let (state, own) = (self.state, parents(self.state, node));
        let mut covered = paths;
        for (parent, cond) in parents(state, other) {
            if covered.is_possible() && !own.contains(&(parent, cond)) {
                let ancestors = (self.ancestors.entry(node))
                    .or_insert_with(|| reach(own.clone(), diagram, |node| parents(state, node)));
                let shared = diagram.or(!cond, *ancestors.get(&parent).unwrap_or(&Cond::NEVER));
                covered = diagram.and(covered, shared);
            }
        }
        covered
    }
}

impl CoupledEdges {
    fn nodes(&self, ends: impl Fn(&Edge) -> Vec<Node>) -> Vec<Node> {
        let nodes: BTreeSet<_> = self.edges.iter().flat_map(|(edge, _)| ends(edge)).collect();
        nodes.into_iter().collect()
    }

    /// What the hyperedge blocks on some path.
    pub fn sources(&self) -> Vec<Node> {
        self.nodes(Edge::sources)
    }

    /// What blocks it on some path.
    pub fn targets(&self) -> Vec<Node> {
        self.nodes(Edge::targets)
    }
}

/// The hyperedge with its paths. If its edges differ in theirs, they follow on indented lines.
impl fmt::Display for CoupledEdges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}}} -> {{{}}}", listed(self.sources()), listed(self.targets()))?;
        match self.edges.first() {
            Some((_, paths)) if self.edges.iter().all(|other| other.1 == *paths) => {
                write!(f, "{}", only(paths))
            }
            _ => self
                .edges
                .iter()
                .try_for_each(|(edge, paths)| write!(f, "\n  {edge}{}", only(paths))),
        }
    }
}

impl fmt::Display for Coupling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        lines(f, &self.groups, "no call or loop edges")
    }
}
