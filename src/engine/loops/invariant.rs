//! Builds the state at a loop's head (spec: Invariant).

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::Loops;
use super::carried::{Cargo, Carried};
use super::groups::{Group, Groups, Holder};
use super::split::Past;
use super::summary::Summary;
use crate::engine::builder::Builder;
use crate::engine::reconcile::weakenings;
use crate::graph::{Change, Fact, Initialized, LoanKind, Mode, Nodes, RawBase, RawNode, SlotId};
use crate::ir::Local;
use crate::persistent::Bits;

/// How many nodes are searched for a holder that keeps a dead local in the graph.
const MOST_SEARCHED: usize = 64;

impl Builder<'_> {
    /// Turns the join of a loop's entries into a state that holds in every round.
    pub(in crate::engine) fn enter_loop(&mut self, loops: &mut Loops, index: usize) {
        let summary = &loops.summaries[index];
        self.tidy();
        let outer = self.context.cfg.loops()[index].parent;
        let mut kept = outer.map_or_else(Bits::default, |outer| loops.kept[outer].clone());
        self.weaken_for_rounds(summary, &mut kept);
        loops.kept[index] = kept;
        self.tidy();
        self.merge_watchers(&loops.composites, summary);

        let killable = self.killable_loans(summary);
        let mut carried = Carried::new(self);
        let mut entering = self.entering_groups(summary, &mut carried);
        for loan in &killable {
            for &holder in &loan.holders {
                carried.enter_with(&mut entering, holder, Cargo::Lent(loan.slot, loan.mode));
            }
        }
        let at_head = carried.solve(loops, index, entering.clone());
        let cargo: Vec<Cargo> = carried.cargo.into_iter().collect();
        loops.holders[index] =
            at_head.0.iter().flat_map(|group| group.holders.iter().copied()).collect();
        let groups = at_head.0.into_iter().map(|group| {
            let held = group.holds.members().into_iter().map(|number| cargo[number as usize]);
            let held = held.filter(|cargo| !self.is_retired(*cargo)).collect();
            (group, held)
        });
        let mut changing: Vec<(Group, Vec<Cargo>)> = groups.collect();
        let split = self.locals_to_split(&killable, &changing);
        let past: Vec<Past> =
            split.iter().flat_map(|&local| self.split(local, &killable)).collect();
        let is_split = |slot: &SlotId| split.contains(&self.forest[*slot].local);
        changing.retain_mut(|(group, held)| {
            held.retain(|cargo| !matches!(cargo, Cargo::Lent(slot, _) if !is_split(slot)));
            let is_emptied = |past: &Past| group.holders.contains(&past.holder);
            held.iter().any(Cargo::is_lent)
                || past.iter().any(is_emptied)
                || self.can_change(group, &entering, &loops.summaries[index])
        });
        self.block_borrowed_places(&changing);
        loops.snapshots[index] =
            self.draw_loop_edges(&changing, (&split, &past), &loops.summaries[index]);
        self.tidy();
    }

    /// Gives up whatever some round may take away, and adds to the dead locals that are `kept`.
    fn weaken_for_rounds(&mut self, summary: &Summary, kept: &mut Bits) {
        let forest = self.forest;
        for local in summary.residue.allocated.members() {
            self.allocate(Local::from_raw(local));
        }
        let lingering =
            std::mem::take(&mut self.agenda.lingering).members().into_iter().map(Local::from_raw);
        for local in lingering.chain(summary.mentioned.iter().copied()) {
            let root = forest.root(local);
            let is_in_graph = || {
                self.store.graph.touches_any(forest.present_nodes(RawNode::place(root)))
                    || self.store.marks_in(root..forest[root].end).next().is_some()
            };
            let is_mentioned = summary.mentioned.binary_search(&local).is_ok();
            if !self.is_dead(local) || !is_mentioned && !is_in_graph() {
                continue;
            }
            if is_mentioned || !kept.contains(local.raw()) && self.may_be_freed(root, summary) {
                self.weaken_node(root, Initialized::Not);
            } else {
                kept.set(local.raw()..local.raw() + 1, true);
                self.agenda.lingering.set(local.raw()..local.raw() + 1, true);
            }
        }
        self.retire_dead(summary);
        let mut uninitialized: Bits = self.store.uninitialized.clone();
        for atom in summary.residue.moved.members() {
            uninitialized.set(atom..atom + 1, true);
        }
        for (slot, value) in weakenings(&self.store, &uninitialized, forest) {
            self.reach(slot, Mode::Mutable);
            self.weaken_node(slot, value);
        }
        for &slot in &summary.written {
            self.emit(Change::SetLatest { slot, at: self.label });
        }
    }

    /// Whether a round may end a borrow that leads on from a local. That takes a holder which the
    /// loop changes. If the search takes too long, the answer is yes.
    fn may_be_freed(&self, root: SlotId, summary: &Summary) -> bool {
        let (forest, place) = (self.forest, RawNode::place(root));
        let own = [forest.present_nodes(place), forest.past_nodes(place)];
        let mut reached: IndexSet<RawNode> =
            own.into_iter().flat_map(|nodes| self.store.graph.nodes_in(nodes)).collect();
        for next in 0..MOST_SEARCHED {
            let Some(&node) = reached.get_index(next) else { return false };
            let holder = node.current_slot().map(|slot| forest.root(forest[slot].local));
            if holder.is_some_and(|it| summary.changed_in(it..forest[it].end).next().is_some()) {
                return true;
            }
            if !self.is_live(node) {
                let edges = self.store.blocking(node, forest);
                reached.extend(edges.into_iter().flat_map(|(edge, _)| forest.targets(edge)));
            }
        }
        true
    }

    /// Weakens a place that may be unpacked, and lets it be packed afterwards.
    pub(in crate::engine) fn weaken_node(&mut self, slot: SlotId, value: Initialized) {
        self.set(slot, Fact::Initialized(value));
        self.agenda.loose.extend(self.forest.ancestry(slot));
        self.agenda
            .loose
            .extend(self.store.marks_in(slot..self.forest[slot].end).map(|(part, _)| part));
    }

    /// Labels whatever is borrowed behind a dead reference that the loop overwrites.
    pub(super) fn retire_dead(&mut self, summary: &Summary) {
        for &local in &summary.mentioned {
            if !self.is_dead(local) {
                continue;
            }
            let root = self.forest.root(local);
            for reference in self.dereferenced(root) {
                if self
                    .forest
                    .ancestry(reference)
                    .any(|prefix| self.store.marks(prefix).borrowed.is_some())
                {
                    self.label_place(reference + 1, true);
                    self.refresh_unpacked(reference);
                } else {
                    self.retire(reference, root);
                }
            }
            self.label_behind_shared(root);
        }
    }

    fn is_retired(&self, cargo: Cargo) -> bool {
        matches!(cargo, Cargo::Loan(slot, _) if self.forest[slot].is_borrowed && self.is_dead(self.forest[slot].local))
    }

    /// The holder that a live node belongs to.
    pub(super) fn holder_of(&self, node: RawNode) -> Option<Holder> {
        match node.base() {
            _ if !self.is_live(node) => None,
            RawBase::Place(slot, _) => Some(Holder::Local(self.forest[slot].local, node.region())),
            RawBase::Origin(argument) => Some(Holder::Origin(argument, node.region())),
            RawBase::Constant(..) => None,
        }
    }

    pub(in crate::engine) fn nodes_of(&self, holder: Holder) -> Nodes {
        holder.nodes(&self.store, self.forest)
    }

    /// The live holders that the loop mentions, grouped with those that their future edges lead to.
    fn entering_groups(&self, summary: &Summary, carried: &mut Carried<'_, '_>) -> Groups {
        let forest = self.forest;
        let roots = summary.mentioned.iter().map(|&local| forest.root(local));
        let projections = roots.flat_map(|root| {
            forest[root].regions.iter().map(move |own| RawNode::place(root).project(own.region))
        });
        let mut pending: Vec<Holder> =
            projections.filter_map(|node| self.holder_of(node)).collect();
        let (mut groups, mut entered) = (Groups::default(), BTreeSet::new());
        while let Some(holder) = pending.pop() {
            if !entered.insert(holder) || matches!(holder, Holder::Origin(..)) {
                continue;
            }
            carried.enter(&mut groups, holder);
            let (mut frontier, mut seen) = (self.nodes_of(holder), BTreeSet::new());
            while let Some(node) = frontier.pop() {
                for (future, _) in
                    self.futures_of(node).into_iter().filter(|entry| seen.insert(entry.0))
                {
                    match self.holder_of(future) {
                        Some(other) => {
                            carried.alias(&mut groups, holder, other);
                            pending.push(other);
                        }
                        None => frontier.push(future),
                    }
                }
            }
        }
        groups
    }

    fn can_change(&self, group: &Group, entering: &Groups, summary: &Summary) -> bool {
        let forest = self.forest;
        group.holders.iter().any(|&holder| {
            let Holder::Local(local, region) = holder else { return summary.takes_escapes(holder) };
            let root = forest.root(local);
            entering.holds(holder) != group.holds
                || summary
                    .changed_in(root..forest[root].end)
                    .any(|slot| forest[slot].has_region(region))
        })
    }

    /// Unpacks as far as the places that the loop keeps borrowed, and takes their capabilities.
    fn block_borrowed_places(&mut self, changing: &[(Group, Vec<Cargo>)]) {
        let loans = changing.iter().flat_map(|(_, held)| held).filter_map(|cargo| match *cargo {
            Cargo::Loan(slot, mode) | Cargo::Lent(slot, mode) => {
                Some((std::cmp::Reverse(mode), slot))
            }
            Cargo::Entering(_) => None,
        });
        for (std::cmp::Reverse(mode), slot) in loans.collect::<BTreeSet<_>>() {
            self.allocate(self.forest[slot].local);
            self.reach(slot, mode);
            match mode {
                Mode::Mutable => self.lend_mutably(slot),
                Mode::ReadOnly => self.lend(slot, LoanKind::Shared),
            }
        }
    }
}
