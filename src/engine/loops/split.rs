//! Parts a borrow from its place on entering a loop that overwrites the reference (spec: Split).
//!
//! A round may write `r` while `*r` is borrowed, and then hand that borrow to another holder. At the
//! head the first holder still blocks `*r`, and the second only what `*r` used to be.

use std::collections::BTreeSet;

use super::carried::Cargo;
use super::groups::{Group, Holder};
use super::summary::Summary;
use crate::engine::builder::Builder;
use crate::graph::{FlowKind, Lifetime, Mode, RawNode, SlotId, Step};

/// A borrow of a place behind a reference or box that the loop overwrites.
pub(super) struct Killable {
    pub(super) slot: SlotId,
    pub(super) mode: Mode,
    /// The outermost dereference that the write cuts off.
    target: SlotId,
    /// The live holders that block it.
    pub(super) holders: BTreeSet<Holder>,
}

impl Builder<'_> {
    pub(super) fn killable_loans(&self, summary: &Summary) -> Vec<Killable> {
        let forest = self.forest;
        let mut found: Vec<Killable> = Vec::new();
        for &written in summary.written.iter().filter(|&&slot| !forest[slot].is_indexed) {
            for (slot, marks) in self.store.marks_in(written + 1..forest[written].end) {
                let below = forest.ancestry(slot).take_while(|&prefix| prefix > written);
                let target = below.filter(|&prefix| forest[prefix].step == Step::DEREF).last();
                if let (Some(mode), Some(target)) = (marks.borrowed, target)
                    && found.iter().all(|known| known.slot != slot)
                {
                    found.push(Killable { slot, mode, target, holders: self.borrowers(slot) });
                }
            }
        }
        found
    }

    /// The live holders that the borrows of a place lead to.
    fn borrowers(&self, slot: SlotId) -> BTreeSet<Holder> {
        let loans = self.store.graph.out_of(RawNode::place(slot));
        let loans = loans.filter(|(edge, _)| edge.kind.loan_mode().is_some());
        let mut pending: Vec<RawNode> = loans.map(|(edge, _)| edge.to).collect();
        let (mut seen, mut holders) = (BTreeSet::new(), BTreeSet::new());
        while let Some(node) = pending.pop() {
            if !seen.insert(node) {
                continue;
            }
            holders.extend(self.holder_of(node));
            for (edge, _) in self.store.blocking(node, self.forest) {
                // A dereferenced reference is live, though its projection is labelled.
                if edge.kind.unpack_mode().is_some() && !node.is_place() {
                    holders.extend(self.holder_of(node.current()));
                }
                pending.extend(self.forest.targets(edge));
            }
        }
        holders
    }

    /// Labels the places whose borrows some group has only as history. Returns the borrowed places
    /// among them, whose loans need edges of their own.
    pub(super) fn split_killed(
        &mut self,
        killable: &[Killable],
        at_head: &[(Group, Vec<Cargo>)],
    ) -> BTreeSet<SlotId> {
        let forest = self.forest;
        let is_history = |loan: &&Killable| {
            at_head.iter().any(|(_, held)| {
                !held.contains(&Cargo::Lent(loan.slot, loan.mode))
                    && loan.holders.iter().any(|&holder| held.contains(&Cargo::Entering(holder)))
            })
        };
        let targets: BTreeSet<SlotId> =
            killable.iter().filter(is_history).map(|l| l.target).collect();
        let mut outermost = Vec::from_iter(targets);
        outermost.dedup_by(|inner, outer| forest.contains(*outer, *inner));
        outermost.iter().for_each(|&target| self.split(target));
        let slots = killable.iter().map(|loan| loan.slot);
        slots
            .filter(|&slot| outermost.iter().any(|&target| forest.contains(target, slot)))
            .collect()
    }

    /// Labels `*p`, and dereferences `p` anew.
    fn split(&mut self, target: SlotId) {
        let forest = self.forest;
        let pointer = forest[target].parent.expect("a dereference has a parent");
        let mode = self.store.marks(pointer).unpacked.unwrap_or(Mode::ReadOnly);
        let mut held = Vec::new();
        for node in self.holders(pointer) {
            let is_outer = node.slot() == Some(pointer) && !node.is_future();
            if !is_outer || node.lifetime() != Some(Lifetime::Current) {
                for (source, _, paths) in self.sources_among(vec![node]) {
                    self.tracked.push(source);
                    held.push((is_outer, node.region(), paths));
                }
            }
        }
        self.label_place(target, true);
        self.refresh_unpacked(pointer);
        let sources = self.tracked.split_off(self.tracked.len() - held.len());
        for is_before in [true, false] {
            for (&source, &(_, region, paths)) in
                sources.iter().zip(&held).filter(|(_, held)| held.0 == is_before)
            {
                for (receiver, paths) in self.receivers(pointer, region, paths) {
                    self.feed(source, FlowKind::Alias, receiver, paths);
                }
            }
            self.reach(target, mode);
        }
    }
}
