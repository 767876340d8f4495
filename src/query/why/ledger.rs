//! Records which action made each part of a state, and on which paths.

use std::ops::Range;

use smallvec::SmallVec;

use super::Site;
use crate::graph::{
    Change, Context, EdgeList, Fact, Forest, Initialized, RawAction, RawEdge, RawNode, Reason,
    SlotId, Store,
};
use crate::ir::{BlockId, Local};
use crate::paths::{Cond, Diagram, Merge};
use crate::persistent::{Key, Map};

/// Something in a state that has a history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Subject {
    Edge(RawEdge),
    /// This atom of the forest holds no value.
    Missing(u32),
    Unallocated(Local),
    /// The mark of a borrow, which comes two phases before its edge.
    Lent(SlotId),
}

/// An action, by its position among those of its site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Stamp {
    pub(super) site: Site,
    pub(super) index: u32,
}

impl Key for (Subject, Stamp) {}

impl Stamp {
    /// What the function starts with. It sorts first.
    const ENTRY: Stamp = Stamp { site: Site::Entry, index: 0 };
}

/// For each subject, the actions that made it and the paths on which each did.
#[derive(Clone, Debug, Default)]
pub(super) struct Ledger(Map<(Subject, Stamp), Cond>);

impl Ledger {
    pub(super) fn on_entry(store: &Store) -> Ledger {
        let edges = store.graph.edges().map(|(edge, _)| Subject::Edge(edge));
        let missing = store.uninitialized.members().into_iter().map(Subject::Missing);
        let locals = store.unallocated.members().into_iter().map(Local::from_raw);
        let mut ledger = Ledger::default();
        for subject in edges.chain(missing).chain(locals.map(Subject::Unallocated)) {
            ledger.0.set((subject, Stamp::ENTRY), Some(Cond::ALWAYS));
        }
        ledger
    }

    pub(super) fn of(&self, subject: Subject) -> SmallVec<[(Stamp, Cond); 2]> {
        let entries = self.0.iter_from((subject, Stamp::ENTRY));
        entries.take_while(|(key, _)| key.0 == subject).map(|(key, cond)| (key.1, cond)).collect()
    }

    fn add(&mut self, subject: Subject, stamp: Stamp, paths: Cond, diagram: &mut Diagram) {
        self.0.update((subject, stamp), |old| {
            Some(diagram.or(old.unwrap_or(Cond::NEVER), paths)).filter(|cond| cond.is_possible())
        });
    }

    /// Credits an action with a subject, on those of `paths` where no earlier one has the credit.
    fn credit(&mut self, subject: Subject, stamp: Stamp, paths: Cond, diagram: &mut Diagram) {
        let earlier = diagram.any(self.of(subject).into_iter().map(|entry| entry.1));
        let paths = diagram.and(paths, !earlier);
        self.add(subject, stamp, paths, diagram);
    }

    fn forget(&mut self, subject: Subject, paths: Cond, diagram: &mut Diagram) {
        for (stamp, cond) in self.of(subject) {
            let rest = diagram.and(cond, !paths);
            self.0.set((subject, stamp), Some(rest).filter(|rest| rest.is_possible()));
        }
    }

    fn forget_missing(&mut self, atoms: Range<u32>) {
        let entries = self.0.iter_from((Subject::Missing(atoms.start), Stamp::ENTRY));
        let keys =
            entries.map(|entry| entry.0).take_while(|key| key.0 < Subject::Missing(atoms.end));
        for key in keys.collect::<Vec<_>>() {
            self.0.set(key, None);
        }
    }

    /// Lets edges take their history with them to their new names.
    fn rename(
        &mut self,
        edges: EdgeList,
        paths: Cond,
        diagram: &mut Diagram,
        rename: impl Fn(RawNode) -> RawNode,
    ) {
        for (edge, _) in edges {
            let history = self.of(Subject::Edge(edge));
            self.forget(Subject::Edge(edge), paths, diagram);
            for (stamp, cond) in history {
                let moved = diagram.and(cond, paths);
                self.add(Subject::Edge(edge.map(&rename)), stamp, moved, diagram);
            }
        }
    }

    /// Applies an action to `store`, and records what it makes and ends.
    pub(super) fn apply(
        &mut self,
        store: &mut Store,
        (stamp, action): (Stamp, &RawAction),
        forest: &Forest,
        diagram: &mut Diagram,
    ) {
        let all = Cond::ALWAYS;
        // The atoms of which the action decides whether they hold a value.
        let mut decided = 0..0;
        match action.change {
            Change::Allocate(local) | Change::Deallocate(local) => {
                self.forget(Subject::Unallocated(local), all, diagram);
                if matches!(action.change, Change::Deallocate(_)) {
                    self.add(Subject::Unallocated(local), stamp, all, diagram);
                }
                // What happened to the value in the old storage no longer matters.
                if action.reason == Reason::Storage {
                    decided = forest[forest.root(local)].atoms.clone();
                    self.forget_missing(decided.clone());
                }
            }
            Change::Update { slot, fact: Fact::Initialized(value), .. } => {
                decided = forest[slot].atoms.clone();
                self.forget_missing(match value {
                    Initialized::Wholly => decided.clone(),
                    Initialized::Shallowly => decided.start..decided.start + 1,
                    Initialized::Partly | Initialized::Not => 0..0,
                });
            }
            Change::Write { slot, .. } => {
                decided = forest[slot].atoms.clone();
                self.forget_missing(decided.clone());
            }
            Change::Update { slot, fact: Fact::Borrowed(mode), .. } => {
                if mode.is_none() || mode > store.marks(slot).borrowed {
                    self.forget(Subject::Lent(slot), all, diagram);
                }
                if mode > store.marks(slot).borrowed {
                    self.add(Subject::Lent(slot), stamp, all, diagram);
                }
            }
            Change::Update { .. } | Change::SetLatest { .. } => {}
            Change::Unpack { edge, paths, .. } | Change::AddEdge { edge, paths } => {
                self.credit(Subject::Edge(edge), stamp, paths, diagram);
            }
            Change::RemoveEdge { edge, paths } => self.forget(Subject::Edge(edge), paths, diagram),
            Change::Pack { slot, .. } => {
                for (edge, _) in store.unpackings(RawNode::place(slot), forest) {
                    self.forget(Subject::Edge(edge), all, diagram);
                }
            }
            Change::LabelPlace { slot, label, detaches, .. } => {
                let edges = store.edges_to_label(slot, detaches, forest);
                self.rename(edges, all, diagram, |node| node.labelled_under(slot, label, forest));
                for (marked, _) in store.marks_in(slot..forest[slot].end) {
                    self.forget(Subject::Lent(marked), all, diagram);
                }
            }
            Change::Rename { from, to, paths, .. } => {
                let edges = store.graph.towards(from).chain(store.graph.out_of(from)).collect();
                self.rename(edges, paths, diagram, |node| if node == from { to } else { node });
            }
        }
        store.apply(&action.change, forest, diagram);
        for atom in decided.filter(|&atom| store.uninitialized.contains(atom)) {
            self.credit(Subject::Missing(atom), stamp, all, diagram);
        }
    }

    /// Joins the ledgers of the predecessors numbered from `offset`, by the halves that the engine
    /// uses, so that their conditions are comparable with those of the graph.
    pub(super) fn join(
        sides: &[Ledger],
        offset: usize,
        block: BlockId,
        context: &Context,
        diagram: &mut Diagram,
    ) -> Ledger {
        let half = sides.len() / 2;
        if half == 0 {
            return sides.first().cloned().unwrap_or_default();
        }
        let mut joined = Ledger::join(&sides[..half], offset, block, context, diagram);
        let other = Ledger::join(&sides[half..], offset + half, block, context, diagram);
        let rank = context.cfg.rank(block).unwrap_or_default();
        let merge = Merge { rank, width: sides.len() as u32, split: (offset + half) as u32, block };
        for (key, own, theirs) in joined.0.differences(&other.0) {
            let [own, theirs] = [own, theirs].map(|cond| cond.unwrap_or(Cond::NEVER));
            joined.0.set(key, Some(diagram.merge(merge, own, theirs)));
        }
        joined
    }
}
