//! Works a capability out from what is initialised and what is blocked (spec: Capabilities).

use super::{
    Capability, Fact, Forest, Initialized, Mode, RawNode, Shape, Slot, SlotId, Step, Store,
};
use crate::ir::{Indirection, Items, Mutability};

/// The most that a place can have while it is borrowed like this.
fn while_borrowed(mode: Option<Mode>) -> Capability {
    match mode {
        None => Capability::Exclusive,
        Some(Mode::ReadOnly) => Capability::Read,
        Some(Mode::Mutable) => Capability::None,
    }
}

/// The most that it can have while it is unpacked like this. A reference can still be overwritten.
fn while_unpacked(mode: Option<Mode>, shape: Shape) -> Capability {
    match (mode, shape) {
        (Some(Mode::Mutable), Shape::MutableReference) => Capability::Write,
        _ => while_borrowed(mode),
    }
}

impl Store {
    #[inline]
    pub(crate) fn initialized(&self, slot: SlotId, forest: &Forest) -> Initialized {
        match &forest[slot] {
            Slot { array: None, atoms, .. } if atoms.start + 1 == atoms.end => {
                let is_empty = self.uninitialized.contains(atoms.start);
                if is_empty { Initialized::Not } else { Initialized::Wholly }
            }
            _ => self.initialized_in_parts(slot, forest),
        }
    }

    fn initialized_in_parts(&self, slot: SlotId, forest: &Forest) -> Initialized {
        let is_lacking = |array| self.initialized(array, forest) != Initialized::Wholly;
        if forest[slot].array.is_some_and(is_lacking) {
            return Initialized::Not;
        }
        let atoms = forest[slot].atoms.clone();
        match self.uninitialized.count(atoms.clone()) as usize {
            0 => Initialized::Wholly,
            missing if missing == atoms.len() => Initialized::Not,
            missing
                if missing + 1 == atoms.len()
                    && forest[slot].shape == Shape::Box
                    && !self.uninitialized.contains(atoms.start) =>
            {
                Initialized::Shallowly
            }
            _ => Initialized::Partly,
        }
    }

    pub(crate) fn capability(&self, slot: SlotId, forest: &Forest) -> Capability {
        let own = while_unpacked(self.marks(slot).unpacked, forest[slot].shape);
        let most = self
            .allowance(slot, forest)
            .meet(own)
            .meet(self.initialized(slot, forest).capability());
        if forest[slot].container.is_some() {
            most.meet(self.beside(slot, &[], forest))
        } else {
            most
        }
    }

    /// The most that borrows of the slot, and the state of its prefixes, leave to it and its parts.
    #[inline]
    pub(crate) fn allowance(&self, slot: SlotId, forest: &Forest) -> Capability {
        if !self.is_allocated(forest[slot].local) {
            return Capability::None;
        }
        let own = while_borrowed(self.marks(slot).borrowed);
        if forest[slot].parent.is_some() {
            own.meet(self.left_by_prefixes(slot, forest))
        } else {
            own
        }
    }

    #[inline(never)]
    fn left_by_prefixes(&self, slot: SlotId, forest: &Forest) -> Capability {
        let (mut most, mut part) = (Capability::Exclusive, slot);
        while let Some(prefix) = forest[part].parent {
            let is_unpacked_here = || !self.attachments(RawNode::place(part), forest).is_empty();
            most = most.meet(while_borrowed(self.marks(prefix).borrowed)).meet(self.passed_down(
                prefix,
                is_unpacked_here,
                forest,
            ));
            part = prefix;
        }
        most
    }

    /// The most that a part can have, given the state of its parent alone.
    fn passed_down(
        &self,
        parent: SlotId,
        is_unpacked_here: impl FnOnce() -> bool,
        forest: &Forest,
    ) -> Capability {
        let has_value = || self.initialized(parent, forest) == Initialized::Wholly;
        let by_shape = match forest[parent].shape {
            Shape::MutableReference | Shape::SharedReference if !has_value() => Capability::None,
            Shape::SharedReference => Capability::Read,
            _ => Capability::Exclusive,
        };
        let is_choice = matches!(forest[parent].shape, Shape::Enum | Shape::Union);
        by_shape.meet(match self.marks(parent).unpacked {
            Some(Mode::ReadOnly) => Capability::Read,
            Some(Mode::Mutable) if is_choice && !is_unpacked_here() => Capability::None,
            _ => Capability::Exclusive,
        })
    }

    /// The most that overlapping elements and union fields leave to the place `extra` below `slot`.
    #[inline(never)]
    fn beside(&self, slot: SlotId, extra: &[Step], forest: &Forest) -> Capability {
        let mut most = Capability::Exclusive;
        self.each_overlap(slot, extra, forest, |_, _, left| most = most.meet(left));
        most
    }

    /// Visits the slots that overlap the place `extra` below `slot` sideways, each with the fact
    /// about it that counts and the most that this leaves to the place.
    pub(crate) fn each_overlap(
        &self,
        slot: SlotId,
        extra: &[Step],
        forest: &Forest,
        mut visit: impl FnMut(SlotId, Fact, Capability),
    ) {
        let Some(container) = forest[slot].container.or((!extra.is_empty()).then_some(slot)) else {
            return;
        };
        let mut steps = forest.steps(slot);
        steps.extend_from_slice(extra);
        // Subslices and unions put overlapping places at different depths, so count dereferences.
        let derefs = steps.iter().filter(|&&step| step == Step::DEREF).count() as u32;
        let is_held =
            |other: SlotId| forest[other].is_reference() && forest[other].derefs >= derefs;
        for (other, marks) in self.marks_in(container..forest[container].end) {
            // What lies behind a reference that this place holds counts through that reference.
            if forest.overlaps_sideways(&steps, other)
                && !forest.ancestry(other).skip(1).any(is_held)
            {
                visit(other, Fact::Borrowed(marks.borrowed), while_borrowed(marks.borrowed));
                if is_held(other) {
                    let left = while_unpacked(marks.unpacked, forest[other].shape);
                    visit(other, Fact::Unpacked(marks.unpacked), left);
                }
            }
            if marks.unpacked != Some(Mode::Mutable) {
                continue;
            }
            for part in self.emptied_parts(other, forest) {
                if forest.overlaps_sideways(&steps, part) {
                    let is_behind = derefs > forest[part].derefs;
                    let left = if is_behind { Capability::None } else { Capability::Write };
                    visit(part, Fact::Initialized(self.initialized(part, forest)), left);
                }
            }
        }
    }

    /// The parts of an unpacked slot that have bits of their own, and have been dropped or are
    /// about to be written: elements at an unknown position, and the target of a reference.
    fn emptied_parts(&self, slot: SlotId, forest: &Forest) -> impl Iterator<Item = SlotId> {
        let is_reference = forest[slot].is_reference();
        let edges = (is_reference || forest[slot].shape == Shape::Array)
            .then(|| self.unpackings(RawNode::place(slot), forest));
        edges.into_iter().flatten().filter_map(|(edge, _)| edge.to.slot()).filter(move |&part| {
            (is_reference || forest[part].array == Some(slot))
                && self.uninitialized.count(forest[part].atoms.clone()) > 0
                && self.has_meaningful_bits(part, forest)
        })
    }

    /// The bits of a slot mean nothing while a reference or array on the way to it lacks a value.
    fn has_meaningful_bits(&self, slot: SlotId, forest: &Forest) -> bool {
        let mut ways = forest.ancestry(slot).filter_map(|part| {
            forest[part]
                .parent
                .filter(|&it| forest[it].is_reference() || forest[part].array == Some(it))
        });
        ways.all(|way| self.initialized(way, forest) == Initialized::Wholly)
    }

    /// The capability that unpacking would give the place `extra` below `slot`, which has no slot.
    pub(crate) fn capability_below(
        &self,
        slot: SlotId,
        extra: &[Step],
        forest: &Forest,
        items: &Items,
    ) -> Capability {
        let Some(&first) = extra.first() else { return self.capability(slot, forest) };
        let mut capability = forest
            .runs_under(slot, first)
            .map(|run| self.initialized(run, forest).capability())
            .reduce(Capability::meet)
            .unwrap_or_else(|| self.initialized(slot, forest).capability())
            .meet(self.allowance(slot, forest))
            .meet(self.passed_down(slot, || false, forest));
        let (mut ty, mut above) = (forest[slot].ty.clone(), forest[slot].step);
        for &step in extra {
            let Step::Project(projection) = step else { break };
            capability = match (items.indirection(&ty), capability) {
                (Some(Indirection::Pointer(_)), _) => Capability::None,
                (Some(Indirection::Reference(_)), Capability::Write) => Capability::None,
                (Some(Indirection::Reference(Mutability::Shared)), _) => {
                    capability.meet(Capability::Read)
                }
                (_, Capability::ShallowExclusive) => Capability::Write,
                _ => capability,
            };
            match items.project(&ty, above.variant(), projection) {
                Some(part) => (ty, above) = (part, step),
                None => return Capability::None,
            }
        }
        capability.meet(self.beside(slot, extra, forest))
    }
}
