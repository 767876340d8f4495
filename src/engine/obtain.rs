//! Brings a place into the form in which it has a capability (spec: Obtain, Overwrite).

use super::builder::Builder;
use crate::graph::{Capability, EdgeKind, Initialized, Mode, RawNode, Shape, SlotId};
use crate::paths::Cond;

impl Builder<'_> {
    /// Unpacks from the local down to `slot`.
    ///
    /// A read unpacks read-only, except where the place is unpacked mutably on some path or is not
    /// whole, and so cannot be read anyway.
    pub(super) fn reach(&mut self, slot: SlotId, wanted: Mode) {
        let forest = self.forest;
        if forest[slot].parent.is_none() {
            return;
        }
        for pair in forest.descent(slot).windows(2) {
            let (prefix, child) = (pair[0], pair[1]);
            let is_mutable = !forest[child].is_behind_shared
                && (wanted == Mode::Mutable
                    || self.store.marks(prefix).unpacked == Some(Mode::Mutable)
                    || self.store.initialized(prefix, forest) != Initialized::Wholly);
            if is_mutable {
                self.make_mutable(prefix);
            }
            self.unpack(
                prefix,
                child,
                if is_mutable { Mode::Mutable } else { Mode::ReadOnly },
                Cond::ALWAYS,
            );
        }
    }

    /// Packs and unpacks until `slot` is a node that can be used in `mode`.
    pub(super) fn arrange(&mut self, slot: SlotId, mode: Mode) {
        if self.forest[slot].parent.is_none() && self.forest[slot].end == slot + 1 {
            return;
        }
        self.collapse(slot);
        self.reach(slot, mode);
        if mode == Mode::ReadOnly && self.store.marks(slot).unpacked == Some(Mode::Mutable) {
            self.make_read_only(slot);
        }
        self.arrange_overlapping(slot, mode);
    }

    /// A reference in an overlapping element may be this place, so it needs the same mode.
    fn arrange_overlapping(&mut self, slot: SlotId, mode: Mode) {
        let forest = self.forest;
        let Some(container) = forest[slot].container else { return };
        let steps = forest.steps(slot);
        let marked = self.store.marks_in(container..forest[container].end).map(|(other, _)| other);
        let references: Vec<SlotId> = marked
            .filter(|&other| {
                forest[other].is_reference() && forest[other].derefs >= forest[slot].derefs
            })
            .filter(|&other| forest.overlaps_sideways(&steps, other))
            .collect();
        for reference in references {
            self.collapse(reference);
            match (mode, self.store.marks(reference).unpacked) {
                (Mode::ReadOnly, Some(Mode::Mutable)) => self.make_read_only(reference),
                (Mode::Mutable, Some(Mode::ReadOnly)) => self.reach(reference + 1, Mode::Mutable),
                _ => {}
            }
        }
    }

    pub(super) fn obtain(&mut self, slot: SlotId, capability: Capability) {
        self.arrange(
            slot,
            if capability == Capability::Read { Mode::ReadOnly } else { Mode::Mutable },
        );
        self.require(slot, capability);
    }

    fn require(&mut self, slot: SlotId, needed: Capability) {
        let held = self.store.capability(slot, self.forest);
        if !held.includes(needed) {
            self.inconsistent(format!(
                "`{}` needs {needed}, but the graph gives it {held}",
                self.name(slot)
            ));
        }
    }

    /// Whether `R` can be had: the place is whole, and nothing that overlaps it is borrowed mutably.
    pub(super) fn can_read(&self, slot: SlotId) -> bool {
        let forest = self.forest;
        let is_whole = |place| self.store.initialized(place, forest) == Initialized::Wholly;
        let needs_value = |prefix: &SlotId| {
            forest[*prefix].is_reference() || forest[*prefix].shape == Shape::Array
        };
        let (root, steps) = (forest.root(forest[slot].local), forest.steps(slot));
        let mut lent = self
            .store
            .marks_in(root..forest[root].end)
            .filter(|(_, marks)| marks.borrowed == Some(Mode::Mutable));
        is_whole(slot)
            && forest.ancestry(slot).filter(needs_value).all(is_whole)
            && !lent.any(|(other, _)| {
                forest.contains(other, slot)
                    || forest.contains(slot, other)
                    || forest.overlaps_sideways(&steps, other)
            })
    }

    /// Obtains exactly `W` on a place whose value is about to end.
    pub(super) fn clear(&mut self, slot: SlotId) {
        if let Some(pinned) = self.pinned.take() {
            self.agenda.suspects.extend(self.forest.ancestry(pinned).map(RawNode::place));
        }
        self.arrange(slot, Mode::Mutable);
        // An element that is written through `[i]` may not be the one that was reborrowed.
        let is_definite = !self.forest[slot].is_indexed;
        if is_definite && self.store.marks(slot).unpacked.is_some() {
            for reference in self.dereferenced(slot) {
                self.reach(reference + 1, Mode::Mutable);
                self.retire(reference, slot);
            }
            for leaked in self.lent_boxes(slot) {
                self.reach(leaked + 1, Mode::Mutable);
                self.retire(leaked, slot);
            }
            self.weaken_parts(slot);
        }
        self.weaken(slot);
        if is_definite || self.store.marks(slot).unpacked.is_none() {
            self.require(slot, Capability::Write);
        }
    }

    /// Weakens and labels a part of `whole`, all of which is about to lose its value.
    ///
    /// An element at an unknown index is weakened with its array, so that writing the array fills it.
    pub(super) fn retire(&mut self, part: SlotId, whole: SlotId) {
        let forest = self.forest;
        let arrays = std::iter::successors(Some(part), |&slot| forest[slot].array);
        let unit = arrays.take_while(|&slot| slot >= whole).last().unwrap_or(part);
        self.weaken_node(unit, Initialized::Not);
        self.label_place(part, false);
    }

    /// The outermost mutable references at or under `slot` that are dereferenced.
    pub(super) fn dereferenced(&self, slot: SlotId) -> Vec<SlotId> {
        let mut references: Vec<SlotId> = Vec::new();
        for (part, marks) in self.store.marks_in(slot..self.forest[slot].end) {
            let is_outermost =
                references.last().is_none_or(|&outer| !self.forest.contains(outer, part));
            if self.forest[part].is_reference() && marks.unpacked.is_some() && is_outermost {
                references.push(part);
            }
        }
        references
    }

    /// The outermost boxes at or under `slot` whose contents are borrowed. Overwriting one without
    /// dropping it leaks the contents, and the borrows live on.
    fn lent_boxes(&self, slot: SlotId) -> Vec<SlotId> {
        let forest = self.forest;
        let lent = self
            .store
            .marks_in(slot..forest[slot].end)
            .filter(|(_, marks)| marks.borrowed.is_some());
        let outermost_box = |(part, _)| {
            let prefixes = forest.ancestry(part).skip(1).take_while(|&prefix| prefix >= slot);
            prefixes.filter(|&prefix| forest[prefix].shape == Shape::Box).last()
        };
        let mut boxes: Vec<SlotId> = lent.filter_map(outermost_box).collect();
        boxes.dedup();
        boxes
    }

    /// Packs everything under `slot`, weakening the parts where they are not alike.
    fn weaken_parts(&mut self, slot: SlotId) {
        let forest = self.forest;
        let marked = self.store.marks_under(slot, forest);
        for (place, _) in marked.into_iter().rev() {
            if self.store.initialized(place, forest) == Initialized::Partly {
                for (edge, _) in self.store.unpackings(RawNode::place(place), forest) {
                    let parts = forest.targets(edge).filter_map(RawNode::slot);
                    let atoms = &forest[place].atoms;
                    parts
                        .filter(|&part| atoms.contains(&forest[part].atoms.start))
                        .for_each(|part| self.weaken(part));
                }
                if self.store.initialized(place, forest) == Initialized::Partly {
                    self.weaken(place);
                }
            }
            self.collapse(place);
        }
    }

    /// Labels what lies behind the shared references in a place that may be about to change.
    pub(super) fn label_behind_shared(&mut self, slot: SlotId) {
        let forest = self.forest;
        let scope = forest[slot].container.unwrap_or(slot);
        if forest[scope].end == scope + 1 {
            return;
        }
        let edges = self.store.graph.towards_any(forest.present_nodes(RawNode::place(scope)));
        let derefs = edges.filter(|(edge, _)| edge.kind == EdgeKind::SharedDeref);
        let mut targets: Vec<SlotId> = derefs.filter_map(|(edge, _)| edge.to.slot()).collect();
        targets.dedup_by(|inner, outer| forest.contains(*outer, *inner));
        for target in targets {
            self.label_place(target, true);
        }
    }
}
