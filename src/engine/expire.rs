//! Removes the edges that lead to nothing live, leaves first (spec: Expire, Unblock).
//!
//! On each path the graph is acyclic, so a dead node keeps its incoming edges on exactly the paths
//! on which it has an outgoing one. A chain or cycle made of edges from different paths keeps nothing.
//!
//! An edge that would go on only some of its paths waits until no whole one can, since the other side
//! of a branch often takes the rest. Otherwise a history of `n` branches would expire path by path.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::unpack::Parts;
use crate::graph::{
    EdgeKind, Fact, Initialized, LoanKind, Mode, RawEdge, RawNode, Reason, Shape, SlotId, listed,
};
use crate::paths::Cond;

/// The kinds of edge that borrow a place in one mode.
fn loan_kinds(mode: Mode) -> &'static [EdgeKind] {
    match mode {
        Mode::Mutable => {
            &[EdgeKind::Borrow(LoanKind::Mutable), EdgeKind::Loop(Some(Mode::Mutable))]
        }
        Mode::ReadOnly => &[
            EdgeKind::Borrow(LoanKind::Shared),
            EdgeKind::Borrow(LoanKind::Reserved),
            EdgeKind::Loop(Some(Mode::ReadOnly)),
        ],
    }
}

/// The nodes whose edges wait to go on some of their paths, each once and the oldest first.
#[derive(Default)]
struct Postponed {
    queue: VecDeque<RawNode>,
    members: FxHashSet<RawNode>,
}

impl Postponed {
    fn push(&mut self, node: RawNode) {
        if self.members.insert(node) {
            self.queue.push_back(node);
        }
    }

    fn pop(&mut self) -> Option<RawNode> {
        self.queue.pop_front().inspect(|node| _ = self.members.remove(node))
    }
}

/// Which of the edges that lead to nothing live are removed.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// Those that do so on all their paths.
    Whole,
    Any,
}

impl Builder<'_> {
    /// Expires borrows and packs owned places until nothing on the agenda is left.
    pub(super) fn tidy(&mut self) {
        let forest = self.forest;
        let mut dead = std::mem::take(&mut self.agenda.mentioned);
        dead.retain(|&local| {
            let regions = &forest[forest.root(local)].regions;
            regions.iter().any(|own| !self.checker.is_live(local, own.region, self.at))
        });
        if dead.len() > 1 {
            dead.sort_unstable();
            dead.dedup();
        }
        for &local in &dead {
            let nodes = forest.present_nodes(RawNode::place(forest.root(local)));
            let nodes = self.store.graph.nodes_in(nodes);
            self.agenda.suspects.extend(nodes.iter().filter(|node| !node.is_place()));
        }
        let mut postponed = Postponed::default();
        loop {
            if let Some(node) = self.agenda.suspects.pop() {
                if self.because(Reason::Expire, |builder| builder.expire(node, Extent::Whole)) {
                    postponed.push(node);
                }
            } else if let Some(node) = postponed.pop() {
                self.because(Reason::Expire, |builder| builder.expire(node, Extent::Any));
            } else if let Some(slot) = self.agenda.fading.pop() {
                self.fade_if_emptied(slot);
            } else if let Some(slot) = self.agenda.stale.pop() {
                self.fade(slot);
            } else if !self.pack_loose() || self.diagram.is_exhausted() {
                break;
            }
        }
        if !self.context.cfg.loops().is_empty() {
            for local in &dead {
                if self.store.initialized(forest.root(*local), forest) != Initialized::Not {
                    self.agenda.lingering.set(local.raw()..local.raw() + 1, true);
                }
            }
        }
        dead.clear();
        self.agenda.mentioned = dead;
    }

    /// Packs what can be packed, deepest first. Returns whether there was anything to try.
    fn pack_loose(&mut self) -> bool {
        if self.agenda.loose.is_empty() {
            return false;
        }
        self.agenda.loose.sort_unstable();
        self.agenda.loose.dedup();
        while let Some(slot) = self.agenda.loose.pop() {
            self.because(Reason::Pack, |builder| builder.pack(slot));
        }
        true
    }

    /// Removes what leads to a dead node. Returns whether anything was beyond `extent`.
    fn expire(&mut self, node: RawNode, extent: Extent) -> bool {
        if node.is_place() {
            return self.expire_place(node, extent);
        }
        if self.is_live(node) {
            return false;
        }
        let blockers = self.store.graph.out_of(node).map(|(_, cond)| cond);
        let unblocked = self.diagram.outside(Cond::ALWAYS, blockers, self.effort);
        if unblocked == Some(Cond::NEVER) {
            return false;
        }
        let mut has_more = false;
        for &(edge, cond) in &listed(self.store.graph.towards(node)) {
            let gone = unblocked.and_then(|it| self.diagram.outside(cond, [!it], self.effort));
            let gone = self.or_keep(gone);
            if !gone.is_possible() {
                continue;
            }
            if gone != cond && extent == Extent::Whole {
                has_more = true;
                continue;
            }
            self.remove_edge(edge, gone);
            self.note_loss(node);
            if edge.kind.loan_mode() == Some(Mode::Mutable) && !edge.from.label().is_none() {
                self.unblock_labelled(edge.from, gone);
            }
        }
        has_more
    }

    fn expire_place(&mut self, place: RawNode, extent: Extent) -> bool {
        let Some(slot) = place.slot() else { return false };
        let is_current = place.label().is_none();
        if is_current {
            self.because(Reason::Unblock, |builder| builder.unblock(slot));
            if !self.forest[slot].is_borrowed {
                self.agenda.loose.extend(self.forest[slot].parent);
                return false;
            }
        }
        if is_current && self.pinned == Some(slot) {
            return false;
        }
        let mut has_more = false;
        for &(edge, _) in &self.store.attachments(place, self.forest) {
            let cond = self.store.graph.cond(edge);
            let gone = self.free_of_parts(edge, cond);
            let holds_pinned = is_current
                && self
                    .pinned
                    .zip(edge.from.slot())
                    .is_some_and(|(pinned, parent)| self.forest.contains(parent, pinned));
            if !gone.is_possible() || holds_pinned {
                continue;
            }
            if gone != cond && extent == Extent::Whole {
                has_more = true;
            } else {
                self.close(edge, gone);
            }
        }
        has_more
    }

    /// The paths on which an edge ends, or none if they were too costly to find.
    fn or_keep(&mut self, gone: Option<Cond>) -> Cond {
        self.is_coarse |= gone.is_none();
        gone.unwrap_or(Cond::NEVER)
    }

    /// Those of `paths` on which nothing blocks a target of an unpack or deref edge.
    fn free_of_parts(&mut self, edge: RawEdge, paths: Cond) -> Cond {
        let (forest, graph) = (self.forest, &self.store.graph);
        let parent = edge.from.slot();
        let has_siblings = parent.is_some_and(|parent| forest[parent].shape == Shape::Fields);
        let nodes = forest.present_nodes(if has_siblings { edge.from } else { edge.to });
        let is_part = |node: RawNode| {
            node.label() == edge.to.label()
                && node.slot().is_some_and(|part| forest[part].parent == parent)
        };
        let derefs = graph
            .towards_any(nodes.clone())
            .filter(|(edge, _)| matches!(edge.kind, EdgeKind::Deref(_)));
        let others = graph
            .out_of_any(nodes)
            .filter(|(edge, _)| edge.from.is_place() && edge.kind != EdgeKind::SharedDeref);
        let blocking = others.chain(derefs).filter(|(edge, _)| is_part(edge.from));
        let free = self.diagram.outside(paths, blocking.map(|(_, cond)| cond), self.effort);
        self.or_keep(free)
    }

    /// Gives a place back what its borrows took, once the strongest of them has gone on all paths.
    fn unblock(&mut self, slot: SlotId) {
        let (forest, place) = (self.forest, RawNode::place(slot));
        let Some(before) = self.store.marks(slot).borrowed else { return };
        let is_lent = |mode: &Mode| {
            loan_kinds(*mode)
                .iter()
                .any(|&kind| self.store.graph.out_by(place, kind).next().is_some())
        };
        let is_blocked = self.store.graph.has_edge_out_of(place);
        let now = [Mode::Mutable, Mode::ReadOnly].into_iter().find(|it| is_blocked && is_lent(it));
        if now == Some(before) {
            return;
        }
        self.set(slot, Fact::Borrowed(now));
        if before == Mode::Mutable {
            for own in &forest[slot].regions {
                self.close_future(place.project(own.region).future(), Cond::ALWAYS);
            }
            // A join or a loop may have unpacked the place while it was blocked.
            for (edge, paths) in self.store.unpackings(place, forest) {
                if let (Some(first), Some(mode)) = (edge.to.slot(), edge.kind.unpack_mode()) {
                    self.spread(slot, first, mode, paths, Parts::NeedFlows);
                }
            }
            self.suspect_parts_of_fading(slot);
        }
        self.agenda.fading.push(slot);
        self.agenda.loose.extend(self.store.marks_in(slot..forest[slot].end).map(|(part, _)| part));
    }

    /// The same for a labelled place, which has only projections to get back.
    fn unblock_labelled(&mut self, place: RawNode, paths: Cond) {
        let Some(slot) = place.slot().filter(|&slot| !self.forest[slot].regions.is_empty()) else {
            return;
        };
        let blocked =
            self.diagram.any(self.store.blocking(place, self.forest).iter().map(|(_, cond)| *cond));
        let free = self.and(paths, !blocked);
        for own in &self.forest[slot].regions {
            self.close_future(place.project(own.region).future(), free);
        }
    }
}
