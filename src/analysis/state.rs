//! The PCG at one point.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::paths::entries;
use super::{Action, Edge, Label, Node, Paths, Place};
use crate::graph::{Capability, Context, Initialized, Mode, RawEdge, RawNode, Store};
use crate::ir::{BlockId, Local};
use crate::paths::{Cond, Diagram, ValidityConditions, forward_predecessors};

/// What may be done with each place at one point, and what blocks it. Cloning is cheap.
#[derive(Clone)]
pub struct State {
    pub(crate) context: Arc<Context>,
    pub(crate) store: Store,
    pub(crate) block: BlockId,
}

impl State {
    /// The block that it belongs to.
    pub fn block(&self) -> BlockId {
        self.block
    }

    fn owns(&self, context: &Arc<Context>) -> bool {
        Arc::ptr_eq(&self.context, context)
    }

    /// Whether the place can be a node of this state.
    fn holds(&self, place: &Place) -> bool {
        self.owns(&place.context) && place.extra.is_empty()
    }

    /// The capability of a place. One inside a packed node has what unpacking would give it, and
    /// one of another analysis has none.
    pub fn capability(&self, place: &Place) -> Capability {
        if !self.owns(&place.context) {
            return Capability::None;
        }
        let Context { forest, body, .. } = &*self.context;
        self.store.capability_below(place.slot, &place.extra, forest, &body.items)
    }

    /// The allocated locals and the parts that they are unpacked to, each before its own parts.
    pub fn capabilities(&self) -> Vec<(Place, Capability)> {
        let forest = &self.context.forest;
        let locals = self.context.body.locals.indices().filter(|&local| self.is_allocated(local));
        let mut slots: BTreeSet<_> = locals.map(|local| forest.root(local)).collect();
        for (edge, _) in
            self.store.graph.edges().filter(|(edge, _)| edge.kind.unpack_mode().is_some())
        {
            if let (Some(parent), Some(first)) = (edge.from.slot(), edge.to.current_slot()) {
                slots.extend(forest.parts(parent, first));
            }
        }
        let entry = |slot| (Place::new(&self.context, slot), self.store.capability(slot, forest));
        slots.into_iter().map(entry).collect()
    }

    /// Whether a local has storage on some path.
    pub fn is_allocated(&self, local: Local) -> bool {
        local < self.context.body.locals.len_idx() && self.store.is_allocated(local)
    }

    /// How much of a place, or of its longest prefix that the body mentions, holds a value on
    /// every path.
    pub fn initialized(&self, place: &Place) -> Initialized {
        match self.owns(&place.context) {
            true => self.store.initialized(place.slot, &self.context.forest),
            false => Initialized::Not,
        }
    }

    /// The strongest borrow of exactly this place on any path, unless it lies behind `&`.
    pub fn borrowed(&self, place: &Place) -> Option<Mode> {
        self.store.marks(place.slot).borrowed.filter(|_| self.holds(place))
    }

    /// The strongest unpacking of this place on any path, unless it is or lies behind `&`.
    pub fn unpacked(&self, place: &Place) -> Option<Mode> {
        self.store.marks(place.slot).unpacked.filter(|_| self.holds(place))
    }

    /// The last point at which the place, a part of it or a prefix of it was written.
    pub fn latest(&self, place: &Place) -> Label {
        let forest = &self.context.forest;
        let whole = |slot| self.store.latest.get(slot).whole;
        let latest = match (self.owns(&place.context), place.extra.is_empty()) {
            (false, _) => None,
            (true, true) => Some(self.store.latest(place.slot, forest)),
            (true, false) => forest.ancestry(place.slot).map(whole).max(),
        };
        Label::new(&self.context, latest.unwrap_or_default())
    }

    /// The Latest map: each place that has been written as a whole, with the last such point.
    pub fn latest_map(&self) -> Vec<(Place, Label)> {
        let written = self.store.latest.written().filter(|(_, stamps)| !stamps.whole.is_none());
        let context = &self.context;
        written
            .map(|(slot, stamps)| (Place::new(context, slot), Label::new(context, stamps.whole)))
            .collect()
    }

    /// Every path to this state.
    pub fn paths(&self) -> Paths {
        Paths::new(&self.context, Cond::ALWAYS, self.block)
    }

    /// The validity conditions of its block.
    pub fn conditions(&self) -> ValidityConditions {
        self.paths().conditions()
    }

    fn wrap(&self, (edge, cond): (RawEdge, Cond)) -> (Edge, Paths) {
        (Edge::new(&self.context, edge), Paths::new(&self.context, cond, self.block))
    }

    /// The edges, each with the paths on which it holds.
    pub fn edges(&self) -> impl Iterator<Item = (Edge, Paths)> + '_ {
        self.store.graph.edges().map(|entry| self.wrap(entry))
    }

    /// The edges that block a node.
    pub fn edges_blocking(&self, node: &Node) -> Vec<(Edge, Paths)> {
        let edges =
            self.owns(&node.context).then(|| self.store.blocking(node.raw, &self.context.forest));
        edges.into_iter().flatten().map(|entry| self.wrap(entry)).collect()
    }

    /// The nodes of the edges, in order.
    pub fn nodes(&self) -> Vec<Node> {
        let nodes =
            self.edges().flat_map(|(edge, _)| edge.sources().into_iter().chain(edge.targets()));
        nodes.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The paths on which a chain of edges leads from `place` to a node whose place is `holder` or
    /// a part of it, unlabelled.
    pub fn blocked_by(&self, place: &Place, holder: &Place) -> Paths {
        let mut found = Cond::NEVER;
        if self.owns(&place.context) && self.owns(&holder.context) && place.extra.is_empty() {
            let start = RawNode::place(place.slot);
            let reached = self.reachable(start);
            let diagram = &mut *self.context.diagram();
            let is_holder = |slot| holder.is_prefix_of(&Place::new(&self.context, slot));
            for (node, cond) in reached {
                if node != start && node.current_slot().is_some_and(is_holder) {
                    found = diagram.or(found, cond);
                }
            }
        }
        Paths::new(&self.context, found, self.block)
    }

    /// Each node that blocks `start`, directly or not, with the paths on which it does.
    pub(crate) fn reachable(&self, start: RawNode) -> FxHashMap<RawNode, Cond> {
        let (forest, diagram) = (&self.context.forest, &mut *self.context.diagram());
        let mut reached = FxHashMap::from_iter([(start, Cond::ALWAYS)]);
        let mut pending = std::collections::VecDeque::from([start]);
        while let Some(node) = pending.pop_front() {
            for (edge, cond) in self.store.blocking(node, forest) {
                let through = diagram.and(cond, reached[&node]);
                for target in forest.targets(edge).filter(|_| through.is_possible()) {
                    let known = reached.entry(target).or_insert(Cond::NEVER);
                    let more = diagram.or(*known, through);
                    if std::mem::replace(known, more) != more {
                        pending.push_back(target);
                    }
                }
            }
        }
        reached
    }

    /// Applies an action of the same analysis. It does not check that the action fits this state.
    ///
    /// Returns false, and changes nothing, for an action of another analysis.
    pub fn apply(&mut self, action: &Action) -> bool {
        let is_own = self.owns(&action.context);
        if is_own {
            self.store.apply(&action.raw.change, &self.context.forest, &mut self.context.diagram());
        }
        is_own
    }

    fn map_conditions(&self, block: BlockId, map: impl Fn(&Diagram, Cond) -> Cond) -> State {
        let mut state = State { block, ..self.clone() };
        let diagram = self.context.diagram();
        for (edge, cond) in self.store.graph.edges() {
            let new = map(&diagram, cond);
            if new != cond {
                state.store.graph.update(edge, |_| new);
            }
        }
        state
    }

    /// The state with only the edges that hold on `path`, which lists the blocks from the entry.
    #[must_use]
    pub fn on_path(&self, path: &[BlockId]) -> State {
        let entries = entries(&self.context, path);
        self.map_conditions(self.block, |diagram, cond| {
            if diagram.holds(cond, |block| entries.get(&block).copied()) {
                Cond::ALWAYS
            } else {
                Cond::NEVER
            }
        })
    }

    /// A block's first state, limited to the paths that come from `predecessor`.
    ///
    /// This is what the actions of that CFG edge give. A back edge leaves every path in.
    #[must_use]
    pub fn entered_from(&self, predecessor: BlockId) -> State {
        let forward = forward_predecessors(&self.context.cfg, self.block);
        match forward.iter().position(|&from| from == predecessor) {
            Some(index) => self.map_conditions(predecessor, |diagram, cond| {
                diagram.through(cond, self.block, index)
            }),
            None => self.clone(),
        }
    }
}

impl PartialEq for State {
    fn eq(&self, other: &State) -> bool {
        self.owns(&other.context) && self.store == other.store
    }
}

/// The capabilities on one line, then an edge on each.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (place, capability)) in self.capabilities().into_iter().enumerate() {
            write!(f, "{}{place}: {capability}", if index == 0 { "" } else { ", " })?;
        }
        for (edge, paths) in self.edges() {
            write!(f, "\n{edge}")?;
            if !paths.is_all() {
                write!(f, " {paths}")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
