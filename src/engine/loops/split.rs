//! Parts a borrow from its place on entering a loop that overwrites the reference (spec: Split).
//!
//! A round may write `r` while `*r` is borrowed, and then hand that borrow to another holder. At the
//! head the first holder still blocks `*r`, and the second only what `*r` used to be.

use std::collections::BTreeSet;

use super::carried::Cargo;
use super::groups::{Group, Holder};
use super::summary::Summary;
use crate::engine::builder::Builder;
use crate::graph::{FlowKind, Mode, RawNode, SlotId, Step};
use crate::paths::Cond;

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
            let edges = self.store.graph.out_of_any(forest.present_nodes(RawNode::place(written)));
            for (edge, _) in edges {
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
    fn borrowers(&self, slot: SlotId, mode: Mode) -> BTreeSet<Holder> {
        let loans = self.store.graph.out_of(RawNode::place(slot));
        let loans = loans.filter(|(edge, _)| edge.kind.loan_mode() == Some(mode));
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

    /// Labels `*p`, and puts a new one with the same borrows beside it.
    fn split(&mut self, target: SlotId) {
        let forest = self.forest;
        let attachments = self.store.attachments(RawNode::place(target), forest);
        let mut held = Vec::new();
        for node in self.holders(target) {
            for (source, _, paths) in self.sources_among(vec![node]) {
                self.tracked.push(source);
                held.push((node.region(), paths, self.futures_of(node)));
            }
        }
        self.label_place(target, true);
        let sources = self.tracked.split_off(self.tracked.len() - held.len());
        let mut attached = Cond::NEVER;
        // A shared reference holds all that lies behind it, so it can be dereferenced anew.
        for (edge, paths) in attachments.into_iter().filter(|_| !forest[target].is_behind_shared) {
            self.attach(edge, paths);
            attached = self.diagram.or(attached, paths);
        }
        for (source, (region, paths, futures)) in sources.into_iter().zip(held) {
            let (heir, paths) = (RawNode::place(target).project(region), self.and(paths, attached));
            self.feed(source, FlowKind::Alias, heir, paths);
            for (future, cond) in futures {
                if future.current_slot().is_none_or(|slot| !forest.contains(target, slot)) {
                    let paths = self.and(paths, cond);
                    self.add_future(heir, future, paths);
                }
            }
        }
    }
}
