//! The places of one function as a forest, numbered in preorder.

use std::ops::{Index, Range};

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::{Shape, Slot, SlotId, Step};
use crate::ir::{Local, PlaceId, Region};

/// The slot that a place of the IR stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub(crate) slot: SlotId,
    /// The place lies behind the raw pointer in `slot`, outside the model.
    pub(crate) is_outside: bool,
}

/// Every place that the graph of one function can hold.
#[derive(Debug, Default)]
pub(crate) struct Forest {
    pub(super) slots: IndexVec<SlotId, Slot>,
    pub(super) targets: IndexVec<PlaceId, Target>,
    /// For each bit of initialisation, the deepest slot that stands for it.
    pub(super) owners: Vec<SlotId>,
    /// How many of those bits belong to owned places that can be moved.
    pub(super) owned_atoms: u32,
}

impl Index<SlotId> for Forest {
    type Output = Slot;

    fn index(&self, slot: SlotId) -> &Slot {
        &self.slots[slot]
    }
}

impl Forest {
    pub(crate) fn target(&self, place: PlaceId) -> Target {
        self.targets[place]
    }

    pub(crate) fn root(&self, local: Local) -> SlotId {
        self.targets[PlaceId::of(local)].slot
    }

    pub(crate) fn owner(&self, atom: u32) -> SlotId {
        self.owners[atom as usize]
    }

    /// The bits of all locals.
    pub(crate) fn owned_atoms(&self) -> Range<u32> {
        0..self.owned_atoms
    }

    pub(crate) fn children(&self, slot: SlotId) -> impl Iterator<Item = SlotId> + '_ {
        let within = move |child: SlotId| (child < self[slot].end).then_some(child);
        std::iter::successors(within(slot + 1), move |&child| within(self[child].end))
    }

    /// The slot, its parent, and so on up to the local.
    pub(crate) fn ancestry(&self, slot: SlotId) -> impl Iterator<Item = SlotId> + '_ {
        std::iter::successors(Some(slot), |&slot| self[slot].parent)
    }

    /// The local, and so on down to the slot.
    pub(crate) fn descent(&self, slot: SlotId) -> SmallVec<[SlotId; 8]> {
        let mut slots = SmallVec::new();
        self.ancestry(slot).for_each(|prefix| slots.push(prefix));
        slots.reverse();
        slots
    }

    /// The regions of the references that a borrow of the slot keeps: those on the way to it, back
    /// to the first shared one.
    pub(crate) fn reborrowed(&self, slot: SlotId) -> impl Iterator<Item = Region> + '_ {
        let mut is_past_shared = false;
        let kept = self.ancestry(slot).skip(1).take_while(move |&prefix| {
            !std::mem::replace(&mut is_past_shared, self[prefix].shape == Shape::SharedReference)
        });
        kept.filter_map(|prefix| self[prefix].outer_region())
    }

    /// Whether `inner` is `outer` or lies under it.
    pub(crate) fn contains(&self, outer: SlotId, inner: SlotId) -> bool {
        (outer..self[outer].end).contains(&inner)
    }

    /// The part that names the unpacking which yields `child`.
    pub(crate) fn first_part(&self, parent: SlotId, child: SlotId) -> SlotId {
        if self[parent].shape == Shape::Fields { parent + 1 } else { child }
    }

    /// The parts of the unpacking that `first` names.
    pub(crate) fn parts(&self, parent: SlotId, first: SlotId) -> SmallVec<[SlotId; 4]> {
        match self[parent].shape {
            Shape::Fields => self.children(parent).collect(),
            Shape::Array => smallvec::smallvec![first, self[parent].end - 1],
            _ => smallvec::smallvec![first],
        }
    }

    /// Those of the parts that have regions.
    pub(crate) fn carriers(&self, parent: SlotId, first: SlotId) -> SmallVec<[SlotId; 4]> {
        match self[parent].shape {
            Shape::Fields => SmallVec::from_slice(&self[parent].carriers),
            _ => self
                .parts(parent, first)
                .into_iter()
                .filter(|&p| !self[p].regions.is_empty())
                .collect(),
        }
    }

    /// The steps from the local to the slot.
    pub(crate) fn steps(&self, slot: SlotId) -> SmallVec<[Step; 4]> {
        self.descent(slot)[1..].iter().map(|&slot| self[slot].step).collect()
    }

    /// The deepest slot on the way to a place, and the steps that remain.
    pub(crate) fn find<'a>(&self, local: Local, mut steps: &'a [Step]) -> (SlotId, &'a [Step]) {
        let mut slot = self.root(local);
        while let Some(child) =
            steps.first().and_then(|step| self.children(slot).find(|&c| self[c].step == *step))
        {
            (slot, steps) = (child, &steps[1..]);
        }
        (slot, steps)
    }
}
