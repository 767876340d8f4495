//! Finds the facts that hold a capability down. It follows the table of spec: Capabilities.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::ledger::{Stamp, Subject};
use super::{Cause, CauseKind, Event, History, Site, Why};
use crate::analysis::Place;
use crate::graph::{
    Capability, Change, Fact, Forest, Initialized, Mode, Phase, RawNode, Reason, Shape, SlotId,
    Store,
};
use crate::ir::{Indirection, Mutability};
use crate::paths::Cond;

/// A fact about a slot that takes the wanted capability from the place in question.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    Missing(SlotId),
    Borrowed(SlotId),
    Unpacked(SlotId),
    Shared(SlotId),
}

struct Search<'a> {
    store: &'a Store,
    forest: &'a Forest,
    wanted: Capability,
    found: BTreeSet<Obstacle>,
}

impl Search<'_> {
    fn limit(&mut self, most: Capability, obstacle: Obstacle) {
        if !most.includes(self.wanted) {
            self.found.insert(obstacle);
        }
    }

    fn borrowed(&mut self, slot: SlotId) {
        match self.store.marks(slot).borrowed {
            Some(Mode::Mutable) => self.limit(Capability::None, Obstacle::Borrowed(slot)),
            Some(Mode::ReadOnly) => self.limit(Capability::Read, Obstacle::Borrowed(slot)),
            None => {}
        }
    }

    fn unpacked(&mut self, slot: SlotId) {
        let most = match (self.store.marks(slot).unpacked, self.forest[slot].shape) {
            (None, _) => return,
            (Some(Mode::ReadOnly), _) => Capability::Read,
            (Some(Mode::Mutable), Shape::MutableReference) => Capability::Write,
            (Some(Mode::Mutable), _) => Capability::None,
        };
        self.limit(most, Obstacle::Unpacked(slot));
    }

    fn value(&mut self, slot: SlotId) {
        self.limit(self.store.initialized(slot, self.forest).capability(), Obstacle::Missing(slot));
    }

    /// What a prefix does to the part of it on the way to the place.
    fn prefix(&mut self, prefix: SlotId, is_unpacked_here: bool) {
        let (store, data) = (self.store, &self.forest[prefix]);
        if data.is_reference() && store.initialized(prefix, self.forest) != Initialized::Wholly {
            self.limit(Capability::None, Obstacle::Missing(prefix));
        }
        if data.shape == Shape::SharedReference {
            self.limit(Capability::Read, Obstacle::Shared(prefix));
        }
        self.borrowed(prefix);
        let is_choice = matches!(data.shape, Shape::Enum | Shape::Union);
        match store.marks(prefix).unpacked {
            Some(Mode::ReadOnly) => self.limit(Capability::Read, Obstacle::Unpacked(prefix)),
            Some(Mode::Mutable) if is_choice && !is_unpacked_here => {
                self.limit(Capability::None, Obstacle::Unpacked(prefix));
            }
            _ => {}
        }
    }

    /// What overlapping elements and union fields do to the place.
    fn beside(&mut self, place: &Place) {
        let (store, forest) = (self.store, self.forest);
        store.each_overlap(place.slot, &place.extra, forest, |other, fact, _| match fact {
            Fact::Borrowed(_) => self.borrowed(other),
            Fact::Unpacked(_) => self.unpacked(other),
            Fact::Initialized(_) => self.value(other),
        });
    }

    fn run(&mut self, place: &Place) {
        let (store, forest, slot) = (self.store, self.forest, place.slot);
        if let Some(&first) = place.extra.first() {
            let runs = forest.runs_under(slot, first).collect::<Vec<_>>();
            runs.iter().for_each(|&run| self.value(run));
            if runs.is_empty() {
                self.value(slot);
            }
            self.prefix(slot, false);
        } else {
            self.value(slot);
            self.borrowed(slot);
            self.unpacked(slot);
        }
        for (part, prefix) in forest.ancestry(slot).zip(forest.ancestry(slot).skip(1)) {
            self.prefix(prefix, !store.attachments(RawNode::place(part), forest).is_empty());
        }
        self.beside(place);
    }
}

impl History<'_> {
    /// Why a place lacks the capability `wanted`. Ask for [`Capability::Exclusive`] to learn all that
    /// limits it. A place of another analysis has no capability, and no cause.
    pub fn why(&self, place: &Place, wanted: Capability) -> Why {
        let capability = self.state.capability(place);
        let is_own = Arc::ptr_eq(&place.context, &self.state.context);
        let is_lacking = is_own && !capability.includes(wanted);
        let causes = if is_lacking { self.causes(place, wanted) } else { Vec::new() };
        Why { place: place.clone(), wanted, capability, causes }
    }

    fn causes(&self, place: &Place, mut wanted: Capability) -> Vec<Cause> {
        let (context, store) = (&self.state.context, &self.state.store);
        let forest = &context.forest;
        if !store.is_allocated(place.local()) {
            let events = self.events(Subject::Unallocated(place.local()));
            return vec![self.cause(CauseKind::Unallocated, forest.root(place.local()), events)];
        }
        let by_type = |kind, place| Cause { place, ..self.cause(kind, SlotId::new(0), Vec::new()) };
        let mut causes = Vec::new();
        // Beyond the places that the body mentions, only the types can take something away.
        for prefix in std::iter::successors(place.parent(), Place::parent).take(place.extra.len()) {
            match context.body.items.indirection(&prefix.ty()) {
                Some(Indirection::Pointer(_)) => {
                    return vec![by_type(CauseKind::RawPointer, prefix)];
                }
                Some(Indirection::Reference(_)) if wanted == Capability::Read => {}
                Some(Indirection::Reference(mutability)) => {
                    wanted = Capability::Exclusive;
                    if mutability == Mutability::Shared && !prefix.extra.is_empty() {
                        causes.push(by_type(CauseKind::SharedReference, prefix));
                    }
                }
                _ if wanted == Capability::ShallowExclusive => wanted = Capability::Exclusive,
                _ => {}
            }
        }
        let mut search = Search { store, forest, wanted, found: BTreeSet::new() };
        search.run(place);
        let mut atoms = BTreeSet::new();
        for &obstacle in &search.found {
            match obstacle {
                Obstacle::Missing(slot) => {
                    let arrays = std::iter::successors(Some(slot), |&slot| forest[slot].array);
                    atoms.extend(arrays.flat_map(|slot| forest[slot].atoms.clone()));
                }
                Obstacle::Borrowed(slot) => causes.extend(self.borrows(slot, wanted)),
                Obstacle::Unpacked(slot) => causes.extend(self.unpackings(slot)),
                Obstacle::Shared(slot) => {
                    causes.push(self.cause(CauseKind::SharedReference, slot, Vec::new()));
                }
            }
        }
        let mut all = self.losses(atoms);
        all.extend(causes);
        all
    }

    /// A cause without a chain, which holds where its events do.
    pub(super) fn cause(&self, kind: CauseKind, slot: SlotId, events: Vec<Event>) -> Cause {
        let paths = events.iter().map(|event| event.paths.clone()).reduce(|a, b| a.or(&b));
        Cause {
            kind,
            place: Place::new(&self.state.context, slot),
            paths: paths.unwrap_or_else(|| self.state.paths()),
            events,
            chain: Vec::new(),
            holder: None,
        }
    }

    /// One cause for each action that has left some of the atoms without a value.
    fn losses(&self, atoms: BTreeSet<u32>) -> Vec<Cause> {
        let context = &self.state.context;
        let mut losses = BTreeMap::new();
        for atom in atoms.into_iter().filter(|&atom| self.state.store.uninitialized.contains(atom))
        {
            let root = context.forest.root(context.forest[context.forest.owner(atom)].local);
            for (stamp, cond) in self.ledger.of(Subject::Missing(atom)) {
                for culprit in self.culprits(atom, stamp) {
                    let known =
                        losses.entry((culprit, culprit != stamp, root)).or_insert(Cond::NEVER);
                    *known = context.diagram().or(*known, cond);
                }
            }
        }
        let cause = |((stamp, in_earlier_round, root), cond): ((Stamp, bool, SlotId), Cond)| {
            let is_operand = matches!(stamp.site, Site::Statement(_, Phase::PostOperands));
            let (kind, slot) = match self.index.action(stamp).map(|raw| (raw.change, raw.reason)) {
                Some((Change::Update { slot, .. }, Reason::Move)) if is_operand => {
                    (CauseKind::Moved, slot)
                }
                Some((Change::Update { slot, .. }, Reason::Fade)) => (CauseKind::Faded, slot),
                Some((Change::Update { slot, .. }, Reason::Loop)) => (CauseKind::GivenUp, slot),
                Some((Change::Update { slot, .. }, _)) => (CauseKind::Discarded, slot),
                Some((Change::Write { slot, .. }, _)) => (CauseKind::Uninitialized, slot + 1),
                Some((Change::Deallocate(_), _)) => (CauseKind::Unallocated, root),
                _ => (CauseKind::Uninitialized, root),
            };
            self.cause(kind, slot, vec![Event { in_earlier_round, ..self.event(stamp, cond) }])
        };
        losses.into_iter().map(cause).collect()
    }

    /// The action itself, or if a loop's head did it on behalf of the rounds, theirs.
    fn culprits(&self, atom: u32, stamp: Stamp) -> Vec<Stamp> {
        let cfg = &self.state.context.cfg;
        let (mut culprits, mut pending, mut seen) = (Vec::new(), vec![stamp], BTreeSet::new());
        while let Some(stamp) = pending.pop() {
            let mut inner = Vec::new();
            if let Site::Loop(head) = stamp.site
                && let Some(index) = cfg.loop_at(head)
            {
                let latches = cfg.loops()[index].latches.iter();
                let ends =
                    latches.flat_map(|&latch| self.index.last[latch].of(Subject::Missing(atom)));
                inner.extend(ends.map(|entry| entry.0).filter(|other| match other.site {
                    Site::Statement(at, _) => cfg.loop_contains(index, at.block),
                    Site::Loop(block) => block != head && cfg.loop_contains(index, block),
                    Site::Entry | Site::Edge(..) => false,
                }));
            }
            culprits.extend(inner.is_empty().then_some(stamp));
            pending.extend(inner.into_iter().filter(|&other| seen.insert(other)));
        }
        culprits
    }
}
