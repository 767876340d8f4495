//! The state under construction, and the small steps that all rules are made of.

use index_vec::IndexVec;

use super::EngineError;
use crate::borrowck::BorrowChecker;
use crate::diagnostic::Diagnostic;
use crate::graph::{
    Change, Context, EdgeKind, Fact, Forest, Initialized, Lifetime, Point, RawAction, RawBase,
    RawEdge, RawLabel, RawNode, Reason, SlotId, Step, Store,
};
use crate::ir::{BlockId, Body, Local, Location, Projection, Region};
use crate::paths::{Cond, Diagram};
use crate::persistent::Bits;

/// What the next statement must look at, so that it never has to search the whole state.
#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    /// Nodes that may lead to nothing live.
    pub(super) suspects: Vec<RawNode>,
    /// Locals that may have died.
    pub(super) mentioned: Vec<Local>,
    /// Owned places that may be ready to pack.
    pub(super) loose: Vec<SlotId>,
    /// Places that may have lost the borrows which they held.
    pub(super) fading: Vec<SlotId>,
    /// Dereferenced references that have.
    pub(super) stale: Vec<SlotId>,
    /// Locals that the sides of a join have brought different edges to.
    pub(super) joined: Vec<Local>,
    /// Locals that were dead and still in the graph when last seen. A loop must weaken them.
    pub(super) lingering: Bits,
}

/// A state on its way from one block to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Progress {
    pub(super) store: Store,
    pub(super) agenda: Agenda,
}

/// Changes a state by emitting actions. The rules are its methods.
pub(super) struct Builder<'a> {
    pub(super) context: &'a Context,
    pub(super) body: &'a Body,
    pub(super) forest: &'a Forest,
    pub(super) checker: &'a dyn BorrowChecker,
    pub(super) diagram: &'a mut Diagram,
    pub(super) store: Store,
    pub(super) agenda: Agenda,
    pub(super) actions: Vec<RawAction>,
    /// Where liveness is asked, and errors are reported.
    pub(super) at: Location,
    /// What snapshots are labelled with.
    pub(super) label: RawLabel,
    /// What actions give as their reason.
    pub(super) reason: Reason,
    /// The nodes that the statement's operands come from. They follow every labelling, since a
    /// statement may overwrite its own operand.
    pub(super) tracked: Vec<RawNode>,
    /// A place that has just been dropped and is about to be written. It stays unpacked.
    pub(super) pinned: Option<SlotId>,
    pub(super) failure: Option<EngineError>,
    /// How much work it may take to find the paths on which one edge expires (spec: Effort).
    pub(super) effort: usize,
    /// That was once too little, so some edge has stayed on paths where it leads to nothing live.
    pub(super) is_coarse: bool,
    /// For each local, a label that none of its nodes has gone beyond. Empty if that is unknown.
    pub(super) last_labels: IndexVec<Local, RawLabel>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        context: &'a Context,
        checker: &'a dyn BorrowChecker,
        diagram: &'a mut Diagram,
    ) -> Self {
        Builder {
            context,
            body: &context.body,
            forest: &context.forest,
            checker,
            diagram,
            store: Store::default(),
            agenda: Agenda::default(),
            actions: Vec::new(),
            at: Location::start(BlockId::ENTRY),
            label: RawLabel::NONE,
            reason: Reason::Obtain,
            tracked: Vec::new(),
            pinned: None,
            failure: None,
            effort: usize::MAX,
            is_coarse: false,
            last_labels: IndexVec::new(),
        }
    }

    pub(super) fn enter(&mut self, point: Point, reason: Reason) {
        self.label = self.context.points.label(point, self.body);
        self.reason = reason;
    }

    pub(super) fn swap_progress(&mut self, progress: &mut Progress) {
        std::mem::swap(&mut self.store, &mut progress.store);
        std::mem::swap(&mut self.agenda, &mut progress.agenda);
    }

    /// Runs a rule under its own reason.
    pub(super) fn because<T>(&mut self, reason: Reason, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.reason, reason);
        let result = rule(self);
        self.reason = outer;
        result
    }

    /// Records that the graph cannot do what the borrow checker allows.
    #[cold]
    pub(super) fn inconsistent(&mut self, message: String) {
        let diagnostic = Diagnostic::new("inconsistent", self.body.span_at(self.at), message)
            .help("the graph and the borrow checker disagree here");
        self.failure.get_or_insert(EngineError::Inconsistent(diagnostic));
    }

    #[cold]
    pub(super) fn unsupported(&mut self, message: String) {
        let diagnostic = Diagnostic::new("unsupported", self.body.span_at(self.at), message);
        self.failure.get_or_insert(EngineError::Unsupported(diagnostic));
    }

    /// The text of a place, for an error.
    pub(super) fn name(&self, slot: SlotId) -> String {
        let steps = self.forest.steps(slot).into_iter();
        let projection: Vec<Projection> = steps
            .filter_map(
                |step| if let Step::Project(projection) = step { Some(projection) } else { None },
            )
            .collect();
        self.body.display_path(self.forest[slot].local, &projection).to_string()
    }

    pub(super) fn and(&mut self, a: Cond, b: Cond) -> Cond {
        self.diagram.and(a, b)
    }

    /// The paths on which some edge touches `node`.
    pub(super) fn presence(&mut self, node: RawNode) -> Cond {
        self.store.graph.presence(node, self.diagram)
    }

    /// Whether a node is live by itself (spec: Expire).
    pub(super) fn is_live(&self, node: RawNode) -> bool {
        match (node.base(), node.lifetime()) {
            (RawBase::Place(slot, RawLabel::NONE), Some(Lifetime::Current | Lifetime::Future)) => {
                self.checker.is_live(self.forest[slot].local, node.region(), self.at)
            }
            (RawBase::Origin(_), Some(Lifetime::Future)) => true,
            _ => false,
        }
    }

    /// Whether some region of the local is dead, so that nothing will read the local again.
    pub(super) fn is_dead(&self, local: Local) -> bool {
        let regions = &self.forest[self.forest.root(local)].regions;
        regions.iter().any(|own| self.has_ended(local, own.region))
    }

    /// Whether a region of the local's type is dead. That of a type parameter does not count: the
    /// borrows in it outlive the function, so the value stays good.
    pub(super) fn has_ended(&self, local: Local, region: Region) -> bool {
        !self.body.is_type_parameter(region) && !self.checker.is_live(local, region, self.at)
    }

    pub(super) fn emit(&mut self, change: Change) {
        self.store.apply(&change, self.forest, self.diagram);
        self.record(change);
    }

    /// Lists a change that has been made.
    fn record(&mut self, change: Change) {
        self.actions.push(RawAction { change, reason: self.reason });
    }

    /// Changes a fact about a place, unless it holds already.
    pub(super) fn set(&mut self, slot: SlotId, fact: Fact) {
        if let Some(change) = self.store.update(slot, fact, self.forest) {
            self.record(change);
        }
    }

    /// Gives up what a place holds, which leaves it `W`.
    pub(super) fn weaken(&mut self, slot: SlotId) {
        self.set(slot, Fact::Initialized(Initialized::Not));
        self.agenda.loose.extend(self.forest[slot].parent);
    }

    pub(super) fn allocate(&mut self, local: Local) {
        if !self.store.is_allocated(local) {
            self.emit(Change::Allocate(local));
        }
    }

    /// Adds an edge on those of `paths` that lack it.
    pub(super) fn add_edge(&mut self, from: RawNode, kind: EdgeKind, to: RawNode, paths: Cond) {
        if !paths.is_possible() || from == to {
            return;
        }
        let edge = RawEdge::new(from, kind, to);
        let before = self.store.graph.add(edge, paths, self.diagram);
        let paths = self.and(paths, !before);
        if paths.is_possible() {
            self.record(Change::AddEdge { edge, paths });
            self.agenda.suspects.push(to);
        }
    }

    /// Removes an edge on those of `paths` that have it.
    pub(super) fn remove_edge(&mut self, edge: RawEdge, paths: Cond) {
        if !paths.is_possible() {
            return;
        }
        let before = self.store.graph.remove(edge, paths, self.diagram);
        let paths = self.and(paths, before);
        if paths.is_possible() {
            self.record(Change::RemoveEdge { edge, paths });
            self.agenda.suspects.push(edge.from);
        }
    }

    /// Replaces one projection by another in every edge, on some paths.
    pub(super) fn rename(&mut self, from: RawNode, to: RawNode, paths: Cond) {
        let edges = self.store.graph.touching(from);
        let present = self.diagram.any(edges.iter().map(|edge| edge.1));
        let paths = self.and(paths, present);
        if paths.is_possible() {
            let latest = from
                .current_slot()
                .map_or(from.label(), |slot| self.store.latest(slot, self.forest));
            self.store.graph.rename(&edges, (from, to), paths, self.diagram);
            self.record(Change::Rename { from, to, paths, latest });
            self.agenda.suspects.push(to);
        }
        if paths.is_possible() || !present.is_possible() {
            self.tracked.iter_mut().filter(|node| **node == from).for_each(|node| *node = to);
        }
    }

    /// Notes that a node gets a label of this point, and says whether it is its local's first.
    pub(super) fn note_labelling(&mut self, node: RawNode) -> bool {
        let last = node.slot().and_then(|slot| self.last_labels.get_mut(self.forest[slot].local));
        last.is_some_and(|last| std::mem::replace(last, self.label.max(*last)) < self.label)
    }

    /// The first label of this point that `is_free` accepts for `node`.
    fn free_label(
        &mut self,
        node: RawNode,
        mut is_free: impl FnMut(&mut Self, RawLabel) -> bool,
    ) -> RawLabel {
        if self.note_labelling(node) {
            return self.label;
        }
        self.label.repeats().find(|&label| is_free(self, label)).unwrap_or_else(|| {
            self.unsupported("one statement takes more than 256 snapshots of one place".into());
            self.label
        })
    }

    /// A labelled form of `projection` that no edge touches on `paths`.
    pub(super) fn fresh(&mut self, projection: RawNode, paths: Cond) -> RawNode {
        projection.at(self.free_label(projection, |builder, label| {
            let taken = builder.presence(projection.at(label));
            !builder.and(taken, paths).is_possible()
        }))
    }

    /// Labels a current projection on some paths, and returns what it has become (spec: Label).
    pub(super) fn snapshot(&mut self, projection: RawNode, paths: Cond) -> RawNode {
        let labelled = self.fresh(projection, paths);
        self.rename(projection, labelled, paths);
        labelled
    }

    /// Labels a place, what is below it and their projections (spec: Label).
    pub(super) fn label_place(&mut self, slot: SlotId, detaches: bool) {
        let forest = self.forest;
        if forest[slot].regions.is_empty() && forest[slot].end == slot + 1 && !detaches {
            return;
        }
        let label = self.free_label(RawNode::place(slot), |builder, label| {
            let place = RawNode::place(slot).with_label(label);
            let graph = &builder.store.graph;
            !graph.touches_any(forest.present_nodes(place))
                && !graph.touches_any(forest.past_nodes(place))
        });
        let relabel = |node: RawNode| node.labelled_under(slot, label, forest);
        let edges = self.store.edges_to_label(slot, detaches, forest);
        if !edges.is_empty() || self.store.marks_in(slot..forest[slot].end).next().is_some() {
            let latest = self.store.latest(slot, forest);
            self.store.label_edges(slot, label, &edges, forest, self.diagram);
            self.record(Change::LabelPlace { slot, label, latest, detaches });
            self.agenda.suspects.push(RawNode::place(slot));
            self.agenda.suspects.extend(edges.iter().map(|(edge, _)| relabel(edge.to)));
        }
        self.tracked.iter_mut().for_each(|node| *node = relabel(*node));
    }
}
