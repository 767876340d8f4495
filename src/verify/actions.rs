//! What each action requires, and what it does (spec: Actions).

use super::capability::left_by_value;
use super::debts::Goal;
use super::graph::{Edges, Labelling, is_unpacking, loan};
use super::judge::Judge;
use super::places::Form;
use super::state::Marks;
use super::subject::Culprit;
use super::{Rule, Site};
use crate::graph::{
    Capability, Change, EdgeKind, Fact, Initialized, Lifetime, Mode, Phase, Point, RawAction,
    RawEdge, RawLabel, RawNode, Reason, SlotId,
};
use crate::ir::{BlockId, Local, Mutability, TerminatorKind};
use crate::paths::Cond;

impl Judge<'_> {
    pub(super) fn apply(&mut self, action: &RawAction) {
        match action.change {
            Change::RemoveEdge { edge, .. }
                if action.reason == Reason::Expire && !edge.from.is_future() =>
            {
                self.settle_debts();
            }
            Change::RemoveEdge { .. }
            | Change::Pack { .. }
            | Change::LabelPlace { .. }
            | Change::Rename { .. } => {
                self.settle_near_debts();
            }
            _ => {}
        }
        self.action = Some(*action);
        if let Change::Update { slot, .. }
        | Change::Write { slot, .. }
        | Change::LabelPlace { slot, .. } = action.change
        {
            self.loans.changed.push(self.subject.places[slot].local);
        }
        match action.change {
            Change::Allocate(local) => self.allocate(local),
            Change::Deallocate(local) => self.deallocate(local),
            Change::Update { slot, fact, from, to } => {
                self.expect_capability(slot, from);
                self.update(slot, fact, action.reason);
                self.expect_capability(slot, to);
                if matches!(
                    (fact, self.site),
                    (Fact::Borrowed(_), Site::Phase(_, Phase::PreOperands))
                ) && action.reason == Reason::Unblock
                {
                    self.loans.restored.push((slot, to));
                }
            }
            Change::Write { slot, value, at } => self.write(slot, value, at),
            Change::SetLatest { slot, at } => {
                if matches!(self.site, Site::Phase(..)) || !self.is_here(at) {
                    self.report(Rule::Label, slot, "is given a latest point that is not this join");
                }
                self.state.set_latest(slot, at, &self.subject.places);
            }
            Change::Unpack { edge, paths, capability } => self.unpack(edge, paths, capability),
            Change::Pack { slot, capability } => self.pack(slot, capability),
            Change::AddEdge { edge, paths } => {
                self.check_cause(edge);
                self.check_loan(edge, paths);
                if let Some(part) = edge.to.current_slot().filter(|_| is_unpacking(edge.kind))
                    && self.subject.and(paths, self.attached(part)).is_possible()
                {
                    self.report(Rule::Unpack, edge, "leads to parts that have an edge already");
                }
                self.add(edge, paths);
                self.follow_renewal(edge, paths);
                match (edge.from.is_future(), edge.to.is_future()) {
                    (false, false) => _ = self.joined.insert(edge.to),
                    (false, true) => {}
                    (true, _) => _ = self.joined.insert(edge.from),
                }
            }
            Change::RemoveEdge { edge, paths } => {
                self.check_removal(edge, paths, action.reason);
                self.remove(edge, paths);
            }
            Change::LabelPlace { slot, label, latest, detaches } => {
                self.check_snapshot(slot, label, latest);
                let is_split = detaches && action.reason == Reason::Loop && self.enters_loop();
                let is_guarded = is_split && !self.subject.places[slot].is_behind_shared;
                let loans = if is_guarded { self.lasting_loans(slot) } else { Vec::new() };
                let is_merge = action.reason == Reason::Join && self.can_merge(slot);
                let mut held = Vec::new();
                for &(region, _) in self.subject.places[slot].regions.iter().filter(|_| is_merge) {
                    let node = RawNode::place(slot).project(region);
                    held.push((node, self.state.graph.holding(node, self.subject)));
                }
                self.label_place(Labelling { place: slot, label, detaches }, is_split || is_merge);
                for (node, paths) in held {
                    if self.subject.is_live(node, self.next_statement()) {
                        self.owe(Rule::Lost, node.with_label(label), Goal::Node(node), paths);
                    }
                }
                for (place, goal, paths) in loans {
                    self.owe(Rule::Lost, place, goal, paths);
                }
            }
            Change::Rename { from, to, paths, latest } => {
                self.check_rename(from, to, paths, latest);
                self.rename(from, to, paths);
            }
        }
        self.action = None;
    }

    fn change(&mut self, edge: RawEdge, change: impl FnOnce(Cond) -> Cond) {
        let old = self.state.graph.paths(edge);
        self.journal.push((edge, old));
        self.state.graph.set(edge, change(old));
        if is_unpacking(edge.kind) || loan(edge.kind).is_some() {
            self.touched.extend(edge.from.current_slot());
        }
    }

    pub(super) fn add(&mut self, edge: RawEdge, paths: Cond) {
        let subject = self.subject;
        if edge.from.is_future() && !edge.to.is_future() {
            self.report(Rule::Cycle, edge, "leads back from the future");
        }
        self.change(edge, |old| subject.or(old, paths));
        self.has_grown = true;
    }

    pub(super) fn remove(&mut self, edge: RawEdge, paths: Cond) {
        let subject = self.subject;
        self.change(edge, |old| subject.and(old, !paths));
    }

    /// Whether a label names the point that the replay is at.
    pub(super) fn is_here(&self, label: RawLabel) -> bool {
        let names = |point| self.subject.label(point).0 + label.repeat() == label.0;
        match self.site {
            Site::Entry => names(Point::Start(BlockId::ENTRY)),
            Site::Phase(at, phase) => names(Point::Phase(at, phase)),
            Site::Edge(from, to) => names(Point::End(from)) || names(Point::Start(to)),
        }
    }

    fn allocate(&mut self, local: Local) {
        let places = &self.subject.places;
        let is_written = self.demands.writes.iter().any(|&(place, _)| places[place].local == local);
        let is_called_for = !matches!(self.site, Site::Phase(..))
            || is_written
            || self.demands.storage == Some((local, true));
        if !is_called_for {
            self.report(Rule::Storage, places.root(local), "gets storage for no reason");
        }
        self.state.set_allocated(local, true);
    }

    fn deallocate(&mut self, local: Local) {
        let places = &self.subject.places;
        let place = places.root(local);
        if self.demands.storage != Some((local, false)) {
            self.report(Rule::Storage, place, "loses its storage for no reason");
        } else if self.state.initialized(place, places) != Initialized::Not
            || self.state.marked(place, places).next().is_some()
        {
            self.report(Rule::Storage, place, "loses its storage while it is in use");
        }
        self.state.set_allocated(local, false);
    }

    fn update(&mut self, place: SlotId, fact: Fact, reason: Reason) {
        let places = &self.subject.places;
        let old = self.state.marks(place);
        let new = match fact {
            Fact::Borrowed(borrowed) => Marks { borrowed, ..old },
            Fact::Unpacked(unpacked) => Marks { unpacked, ..old },
            Fact::Initialized(value) => {
                let before = self.state.initialized(place, places);
                let gains = match value {
                    Initialized::Wholly => before != Initialized::Wholly,
                    Initialized::Shallowly => before == Initialized::Not,
                    Initialized::Partly | Initialized::Not => false,
                };
                if gains && !(reason == Reason::Refill && self.follows_drop_of(place)) {
                    self.report(Rule::Initialize, place, "gets a value that nothing wrote");
                }
                if !gains && value != before {
                    self.check_weakening(place);
                }
                return self.state.set_initialized(place, value, places);
            }
        };
        if new.borrowed < old.borrowed || new.unpacked < old.unpacked {
            let due = self.marks_of_edges(place);
            if new.borrowed < due.borrowed.min(old.borrowed)
                || new.unpacked < due.unpacked.min(old.unpacked)
            {
                self.report(Rule::Restore, place, "is still blocked on some path");
            }
        }
        self.state.set_marks(place, new);
        self.touched.push(place);
    }

    /// Whether this is the CFG edge after a drop of a place that cannot be moved out of.
    fn follows_drop_of(&self, place: SlotId) -> bool {
        let (body, places) = (self.subject.body, &self.subject.places);
        let Site::Edge(from, _) = self.site else { return false };
        matches!(body.blocks[from].terminator.kind, TerminatorKind::Drop { place: dropped, .. }
            if places.modelled(dropped) == Some(place) && places[place].parent.is_some())
    }

    fn write(&mut self, place: SlotId, value: Initialized, at: RawLabel) {
        let is_main = matches!(self.site, Site::Phase(_, Phase::PostMain));
        if !is_main || !self.demands.may_write(place, value) {
            self.report(Rule::Initialize, place, "is not what the statement writes");
        }
        if !self.is_here(at) {
            self.report(Rule::Label, place, "is said to be written at another point");
        }
        self.state.set_initialized(place, value, &self.subject.places);
        self.state.set_latest(place, at, &self.subject.places);
    }

    /// The paths on which a place is a node: it is a local, or its parent is unpacked to it.
    pub(super) fn attached(&self, place: SlotId) -> Cond {
        let places = &self.subject.places;
        if places[place].parent.is_none() {
            return Cond::ALWAYS;
        }
        let edges = self.state.graph.attaching(RawNode::place(place), places);
        self.subject.any(edges.into_iter().map(|(_, paths)| paths))
    }

    fn unpack(&mut self, edge: RawEdge, paths: Cond, capability: Capability) {
        let places = &self.subject.places;
        let (Some(place), Some(first)) = (edge.from.current_slot(), edge.to.current_slot()) else {
            return self.report(Rule::Unpack, edge, "is not between current places");
        };
        let mode = match (edge.kind, places[place].form) {
            (EdgeKind::SharedDeref, Form::Reference(Mutability::Shared)) => None,
            (EdgeKind::Deref(mode), Form::Reference(Mutability::Mutable)) => Some(mode),
            (EdgeKind::Unpack(mode), form) if !matches!(form, Form::Reference(_)) => Some(mode),
            _ => return self.report(Rule::Unpack, edge, "does not fit the type of its place"),
        };
        if places[first].parent != Some(place) || places.siblings(first)[0] != first {
            return self.report(Rule::Unpack, edge, "does not lead to the parts of its place");
        }
        if self.subject.and(paths, !self.attached(place)).is_possible() {
            self.report(Rule::Unpack, place, "is unpacked where its parent is not");
        }
        if places[place].is_behind_shared && mode == Some(Mode::Mutable) {
            self.report(Rule::Unpack, place, "is unpacked mutably behind a shared reference");
        }
        let handed = self.state.handed_down(place, first, mode.unwrap_or(Mode::ReadOnly), places);
        if handed != capability {
            self.report(Rule::Capability, place, &format!("has {handed} to give to its parts"));
        }
        self.owe_parts(place, first, paths);
        self.add(edge, paths);
        if !places[place].is_behind_shared {
            let marks = self.state.marks(place);
            self.state.set_marks(place, Marks { unpacked: marks.unpacked.max(mode), ..marks });
        }
    }

    fn pack(&mut self, place: SlotId, capability: Capability) {
        let (places, node) = (&self.subject.places, RawNode::place(place));
        let leaving = self.state.graph.leaving(node);
        let edges: Edges = leaving.filter(|(edge, _)| is_unpacking(edge.kind)).collect();
        let marks = self.state.marks(place);
        if places[place].is_borrowed || marks.unpacked.is_none() {
            self.report(Rule::Pack, place, "is no owned place that is unpacked");
        }
        let mut parts = edges.iter().flat_map(|&(edge, _)| places.targets(edge));
        let blocked = parts.find(|&part| self.state.graph.blocking(part, places).next().is_some());
        let marked = self.state.marked(place, places).find(|&(part, _)| part != place);
        if let Some(part) = blocked.or(marked.map(|(part, _)| RawNode::place(part))) {
            self.report(Rule::Pack, part, "is not free");
        }
        let held = match (self.state.initialized(place, places), marks.unpacked) {
            (Initialized::Wholly, Some(Mode::ReadOnly)) => Capability::Read,
            (value, _) => left_by_value(value),
        };
        if held == Capability::None {
            self.report(Rule::Pack, place, "has parts that are not alike");
        } else if held != capability {
            self.report(Rule::Capability, place, &format!("gets {held} from its parts"));
        }
        for (edge, paths) in edges {
            self.remove(edge, paths);
        }
        if capability != Capability::Read {
            self.state.set_marks(place, Marks { unpacked: None, ..marks });
        }
    }

    fn check_removal(&mut self, edge: RawEdge, paths: Cond, reason: Reason) {
        let (subject, graph, at) = (self.subject, &self.state.graph, self.next_statement());
        let gone = subject.and(paths, graph.paths(edge));
        if !gone.is_possible() {
            return self.report(Rule::Removal, edge, "is not there");
        }
        let in_use = subject.any(subject.places.targets(edge).into_iter().map(|target| {
            if subject.is_live(target, at) {
                return gone;
            }
            subject
                .any(graph.blocking(target, &subject.places).map(|(_, on)| subject.and(gone, on)))
        }));
        // Only packing ends the unpacking of an owned place.
        let is_owned = |place: SlotId| !subject.places[place].is_borrowed;
        let stays = matches!(edge.kind, EdgeKind::Unpack(_))
            && edge.from.current_slot().is_some_and(is_owned);
        let in_use = if stays { gone } else { in_use };
        let is_split_off =
            matches!(edge.kind, EdgeKind::Unpack(_)) && edge.from.label() != edge.to.label();
        self.pass_debts_up(edge, gone);
        if edge.kind == EdgeKind::Future {
            self.owe(Rule::Removal, edge.from, Goal::Node(edge.to), in_use);
        } else if in_use.is_possible() && reason == Reason::Expire {
            self.report(Rule::Removal, edge, "is not a dead leaf");
        } else if in_use.is_possible() && !is_split_off {
            self.owe(Rule::Removal, edge.from, Goal::Redrawn(edge.kind, edge.to), in_use);
        }
        if matches!(edge.kind, EdgeKind::Deref(_)) {
            self.owe_to_local(edge.from, gone);
        }
    }

    fn check_snapshot(&mut self, place: SlotId, label: RawLabel, latest: RawLabel) {
        let subject = self.subject;
        if !self.is_here(label) {
            self.report(Rule::Label, place, "is labelled with another point");
        }
        if subject.or_start(latest) != subject.or_start(self.state.latest(place, &subject.places)) {
            self.report(Rule::Label, place, "was last written at another point");
        }
    }

    /// A local that is packed and free may pass its value through a label (spec: Merge nodes).
    fn can_merge(&self, place: SlotId) -> bool {
        let places = &self.subject.places;
        places[place].parent.is_none() && self.state.marked(place, places).next().is_none()
    }

    fn enters_loop(&self) -> bool {
        !matches!(self.site, Site::Phase(..)) && !self.is_on_back_edge()
    }

    /// A place that `keeps_value` must get its loans again, which the caller sees to.
    fn label_place(&mut self, labelling: Labelling, keeps_value: bool) {
        let (places, place) = (&self.subject.places, labelling.place);
        let has_value = self.state.initialized(place, places) != Initialized::Not;
        if has_value && !keeps_value && !places[place].is_behind_shared && self.is_needed(place) {
            self.report(Rule::Label, place, "is labelled while it has a value");
        }
        let mut edges = self.state.graph.touching(place, RawLabel::NONE, places);
        edges.sort_unstable();
        edges.dedup();
        let taken = self.state.graph.touching(place, labelling.label, places);
        for (edge, holds) in taken {
            let ends = |edge: RawEdge| [edge.from, edge.to];
            let meets = |&(new, paths): &(RawEdge, Cond)| {
                let mut new = ends(labelling.edge(new, places)).into_iter().zip(ends(new));
                new.any(|(now, before)| now != before && ends(edge).contains(&now))
                    && self.subject.and(paths, holds).is_possible()
            };
            if edges.iter().any(meets) {
                self.report(Rule::Label, edge, "already has this label for another value");
            }
        }
        for (edge, paths) in edges {
            let labelled = labelling.edge(edge, places);
            if labelled == edge {
                continue;
            }
            if edge.from == RawNode::place(place)
                && loan(edge.kind).is_some()
                && !places[place].is_borrowed
                && !keeps_value
            {
                self.report(Rule::Label, edge, "borrows a value that ends");
            }
            self.remove(edge, paths);
            self.add(labelled, paths);
        }
        for (part, _) in self.state.marked(place, places).collect::<Vec<_>>() {
            self.state.set_marks(part, Marks::default());
        }
        self.joined = self.joined.iter().map(|&node| labelling.node(node, places)).collect();
        self.follow(Cond::ALWAYS, |node| labelling.node(node, places));
    }

    /// Whether a borrow that a place holds may still be needed.
    fn is_needed(&self, place: SlotId) -> bool {
        let info = &self.subject.places[place];
        let at = self.next_statement();
        info.regions.iter().any(|&(region, _)| self.subject.needs(info.local, region, at))
    }

    fn check_rename(&mut self, from: RawNode, to: RawNode, paths: Cond, latest: RawLabel) {
        let subject = self.subject;
        let place = from.slot().filter(|_| !from.is_place() && from.current() == to.current());
        match (place, to.lifetime()) {
            (Some(_), Some(Lifetime::Current)) => _ = self.joined.insert(to),
            (Some(place), Some(Lifetime::At(label))) => {
                if from.label().is_none() {
                    self.check_snapshot(place, label, latest);
                }
                let graph = &self.state.graph;
                let taken =
                    subject.any(graph.leaving(to).chain(graph.entering(to)).map(|(_, on)| on));
                if subject.and(taken, paths).is_possible() {
                    self.report(Rule::Label, to, "already stands for another value");
                }
                self.owe_to_local(from, paths);
            }
            _ => self.report(Rule::Label, Culprit::Nothing, "the nodes are not of one projection"),
        }
    }

    fn rename(&mut self, from: RawNode, to: RawNode, paths: Cond) {
        let renamed = |node| if node == from { to } else { node };
        let graph = &self.state.graph;
        for (edge, holds) in graph.leaving(from).chain(graph.entering(from)).collect::<Edges>() {
            let moved = self.subject.and(holds, paths);
            if moved.is_possible() {
                self.remove(edge, moved);
                self.add(edge.map(renamed), moved);
            }
        }
        if self.joined.contains(&from) {
            self.joined.insert(to);
        }
        self.follow(paths, renamed);
    }
}
