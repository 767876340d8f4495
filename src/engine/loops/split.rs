//! Parts a reference from its past on entering a loop that overwrites it (spec: Split).
//!
//! At the head, one deref edge of `r` would stand for all its values. Whoever blocks `*r` would then
//! hold all that `r` held on entering, and whoever holds an old borrow of `*r` would block the new
//! `*r`. Where that is more than any round can bring about, the old `*r` becomes history.

use std::collections::BTreeSet;

use super::carried::Cargo;
use super::groups::{Group, Holder};
use super::summary::Summary;
use crate::engine::builder::Builder;
use crate::graph::{EdgeKind, Lifetime, Mode, RawNode, SlotId, Step, listed};
use crate::ir::Local;
use crate::paths::{Cond, Frontier};

/// A borrow of a place behind a reference or box that the loop overwrites.
pub(super) struct Killable {
    pub(super) slot: SlotId,
    pub(super) mode: Mode,
    /// The outermost dereference that the write cuts off.
    target: SlotId,
    /// The live holders that block it.
    pub(super) holders: BTreeSet<Holder>,
}

/// A node that holds what a split local did on entering the loop.
pub(super) struct Past {
    pub(super) holder: Holder,
    /// Its position among the tracked nodes.
    pub(super) tracked: usize,
    pub(super) paths: Cond,
}

impl Builder<'_> {
    pub(super) fn killable_loans(&mut self, summary: &Summary) -> Vec<Killable> {
        let forest = self.forest;
        let mut found: Vec<Killable> = Vec::new();
        for &written in summary.written.iter().filter(|&&slot| !forest[slot].is_indexed) {
            let edges = self.store.graph.out_of_any(forest.present_nodes(RawNode::place(written)));
            for (edge, _) in listed(edges) {
                let (Some(slot), Some(mode)) = (edge.from.slot(), edge.kind.loan_mode()) else {
                    continue;
                };
                let below = forest.ancestry(slot).take_while(|&prefix| prefix > written);
                let target = below.filter(|&prefix| forest[prefix].step == Step::DEREF).last();
                if let Some(target) = target
                    && found.iter().all(|known| (known.slot, known.mode) != (slot, mode))
                {
                    let holders = self.borrowers(slot, mode);
                    found.push(Killable { slot, mode, target, holders });
                }
            }
        }
        found
    }

    /// The live holders that the borrows of a place lead to.
    fn borrowers(&mut self, slot: SlotId, mode: Mode) -> BTreeSet<Holder> {
        let loans = self.store.graph.out_of(RawNode::place(slot));
        let loans = loans.filter(|(edge, _)| edge.kind.loan_mode() == Some(mode));
        self.holders_beyond(&Vec::from_iter(loans.map(|(edge, paths)| (edge.to, paths))))
    }

    /// The live holders of some nodes, and of all that they lead to on any one path.
    pub(super) fn holders_beyond(&mut self, starts: &[(RawNode, Cond)]) -> BTreeSet<Holder> {
        let (mut frontier, mut holders) = (Frontier::new(), BTreeSet::new());
        starts.iter().for_each(|&(node, paths)| frontier.arrive(node, paths, self.diagram));
        while let Some((node, paths)) = frontier.pop() {
            holders.extend(self.holder_of(node));
            for (edge, cond) in self.store.blocking(node, self.forest) {
                let through = self.and(paths, cond);
                // A dereferenced reference is live, though its projection is labelled.
                if through.is_possible() && edge.kind.unpack_mode().is_some() && !node.is_place() {
                    holders.extend(self.holder_of(node.current()));
                }
                for target in self.forest.targets(edge) {
                    frontier.arrive(target, through, self.diagram);
                }
            }
        }
        holders
    }

    /// The locals for which the graph on entering would claim more than `at_head` does.
    pub(super) fn locals_to_split(
        &self,
        killable: &[Killable],
        at_head: &[(Group, Vec<Cargo>)],
    ) -> BTreeSet<Local> {
        let forest = self.forest;
        let mut locals = BTreeSet::new();
        for (_, held) in at_head {
            let has = |holder| held.contains(&Cargo::Entering(holder));
            for loan in killable {
                if !held.contains(&Cargo::Lent(loan.slot, loan.mode))
                    && loan.holders.iter().any(|&it| has(it))
                {
                    locals.insert(forest[loan.slot].local);
                }
            }
            for cargo in held {
                let Cargo::Loan(slot, _) = *cargo else { continue };
                let local = forest[slot].local;
                if forest.reborrowed(slot).any(|region| !has(Holder::Local(local, region))) {
                    locals.insert(local);
                }
            }
        }
        locals
    }

    /// Labels all that a local holds, and what is borrowed behind the parts that the loop writes.
    /// The nodes that hold its past go to the end of `tracked`.
    pub(super) fn split(&mut self, local: Local, killable: &[Killable]) -> Vec<Past> {
        let (forest, root) = (self.forest, self.forest.root(local));
        let targets =
            killable.iter().map(|loan| loan.target).filter(|&it| forest[it].local == local);
        let mut targets = Vec::from_iter(BTreeSet::from_iter(targets));
        targets.dedup_by(|inner, outer| forest.contains(*outer, *inner));
        let mut past = Vec::new();
        for target in targets {
            let pointer = forest[target].parent.expect("a dereference has a parent");
            let attachments = self.store.attachments(RawNode::place(target), forest);
            for node in self.store.holders(target, forest) {
                self.remember(local, node, &mut past);
            }
            self.label_place(target, true);
            for (edge, paths) in attachments {
                if edge.kind == EdgeKind::Deref(Mode::Mutable) {
                    self.restore_projections(edge, paths);
                } else if matches!(edge.kind, EdgeKind::Unpack(_)) {
                    // The old contents of a box are no longer a part of it.
                    let edges = self.store.unpackings(edge.from, forest).into_iter();
                    edges.for_each(|(detached, paths)| self.remove_edge(detached, paths));
                }
            }
            self.refresh_unpacked(pointer);
        }
        for node in self.store.holders(root, forest) {
            if node.lifetime() == Some(Lifetime::Current) && self.is_live(node) {
                let snapshot = self.snapshot(node, Cond::ALWAYS);
                self.share_futures(snapshot, node, Cond::ALWAYS);
                self.remember(local, snapshot, &mut past);
            }
        }
        past
    }

    fn remember(&mut self, local: Local, node: RawNode, past: &mut Vec<Past>) {
        for (source, _, paths) in self.sources_among(&[node]) {
            let holder = Holder::Local(local, node.region());
            past.push(Past { holder, tracked: self.tracked.len(), paths });
            self.tracked.push(source);
        }
    }
}
