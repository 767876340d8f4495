//! Reads states through the public interface, and remembers the answers from run to run.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::names::{NameId, Names};
use super::survey::{Holder, Lender};
use crate::analysis::{Base, Edge, Node, Paths, State};
use crate::graph::{Capability, EdgeKind, Lifetime};
use crate::ir::{BlockId, Local, Projection, Region};

define_index_type! {
    /// A node of some state of the function.
    pub(super) struct NodeId = u32;
}

/// What the judge needs to know of a node.
pub(super) enum Role {
    /// A current place, or one of its projections under any label.
    Current { local: Local, path: Vec<Projection>, region: Option<Region> },
    /// A projection of the caller's place behind an argument.
    Origin { argument: Local, region: Region, is_future: bool },
    /// A snapshot or a constant.
    Other,
}

/// One source and one target of an edge.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    /// The edge borrows its source.
    pub(super) is_loan: bool,
}

/// The ends of a chain: the lender, and the holder with its route and region.
pub(super) type Chain = (Lender, Holder, NameId, Region);

/// One state, with what has been asked of it.
pub(super) struct Reading {
    pub(super) state: State,
    capabilities: Vec<Option<Capability>>,
    /// Sorted by source, each with its paths unless it holds on all.
    links: Option<Vec<(Link, Option<Paths>)>>,
    /// Which of the conditional links held when it was last judged.
    holding: Vec<bool>,
    /// The chains that have been found with those.
    pub(super) chains: Vec<Chain>,
}

impl Reading {
    pub(super) fn new(state: State) -> Reading {
        Reading {
            state,
            capabilities: Vec::new(),
            links: None,
            holding: Vec::new(),
            chains: Vec::new(),
        }
    }

    pub(super) fn capability(&mut self, name: NameId, names: &Names) -> Capability {
        if self.capabilities.len() <= name.index() {
            self.capabilities.resize(name.index() + 32, None);
        }
        let known = &mut self.capabilities[name.index()];
        *known.get_or_insert_with(|| self.state.capability(names.place(name)))
    }
}

/// The graph of one state on one path.
#[derive(Default)]
pub(super) struct Graph {
    roles: IndexVec<NodeId, Role>,
    nodes: FxHashMap<Node, NodeId>,
    edges: FxHashMap<Edge, Vec<Link>>,
    /// Whether the path so far is in each set.
    verdicts: FxHashMap<Paths, bool>,
    links: Vec<Link>,
    /// The last search that came to each node.
    seen: IndexVec<NodeId, u64>,
    searches: u64,
    pending: Vec<NodeId>,
}

impl Graph {
    /// Notes that the path has changed.
    pub(super) fn enter_block(&mut self) {
        self.verdicts.clear();
    }

    /// Becomes the edges of a state that hold on `path`.
    pub(super) fn restrict(&mut self, reading: &mut Reading, path: &[BlockId]) {
        let links = reading.links.get_or_insert_with(|| self.read(&reading.state));
        self.links.clear();
        let mut holding = SmallVec::<[bool; 32]>::new();
        for (link, paths) in links {
            if let Some(paths) = paths {
                let holds = match self.verdicts.get(paths) {
                    Some(&verdict) => verdict,
                    None => *self.verdicts.entry(paths.clone()).or_insert(paths.contains(path)),
                };
                holding.push(holds);
                if !holds {
                    continue;
                }
            }
            self.links.push(*link);
        }
        if reading.holding != holding[..] {
            reading.holding = holding.to_vec();
            reading.chains.clear();
        }
    }

    fn read(&mut self, state: &State) -> Vec<(Link, Option<Paths>)> {
        let mut links = Vec::with_capacity(16);
        for (edge, paths) in state.edges() {
            let paths = (!paths.is_all()).then_some(paths);
            let mut add =
                |own: &[Link]| links.extend(own.iter().map(|&link| (link, paths.clone())));
            if let Some(own) = self.edges.get(&edge) {
                add(own);
            } else {
                let own = self.split(&edge);
                add(&own);
                self.edges.insert(edge, own);
            }
        }
        links.sort_unstable_by_key(|(link, _)| link.from);
        links
    }

    fn split(&mut self, edge: &Edge) -> Vec<Link> {
        let is_loan = matches!(edge.kind(), EdgeKind::Borrow(_) | EdgeKind::Loop(Some(_)));
        let (targets, mut links) = (edge.targets(), Vec::new());
        for source in edge.blocked() {
            let from = self.number(&source);
            links.extend(targets.iter().map(|to| Link { from, to: self.number(to), is_loan }));
        }
        links
    }

    fn number(&mut self, node: &Node) -> NodeId {
        if let Some(&id) = self.nodes.get(node) {
            return id;
        }
        let role = match (node.base(), node.projection()) {
            (Base::Current(place), projection) => Role::Current {
                local: place.local(),
                path: place.projection(),
                region: projection.map(|(region, _)| region),
            },
            (Base::Origin(argument), Some((region, lifetime))) => {
                Role::Origin { argument, region, is_future: lifetime == Lifetime::Future }
            }
            _ => Role::Other,
        };
        self.seen.push(0);
        let id = self.roles.push(role);
        self.nodes.insert(node.clone(), id);
        id
    }

    /// Whether a chain of edges leads from a link that `starts` accepts to a node that `ends` does.
    pub(super) fn has_chain(
        &mut self,
        starts: impl Fn(&Link, &Role) -> bool,
        ends: impl Fn(&Role) -> bool,
    ) -> bool {
        self.searches += 1;
        self.pending.clear();
        let first = self.links.iter().filter(|link| starts(link, &self.roles[link.from]));
        self.pending.extend(first.map(|link| link.to));
        while let Some(node) = self.pending.pop() {
            if std::mem::replace(&mut self.seen[node], self.searches) == self.searches {
                continue;
            }
            if ends(&self.roles[node]) {
                return true;
            }
            let onward = &self.links[self.links.partition_point(|link| link.from < node)..];
            let onward = onward.iter().take_while(|link| link.from == node);
            self.pending.extend(onward.map(|link| link.to));
        }
        false
    }
}
