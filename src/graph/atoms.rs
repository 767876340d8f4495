//! Numbers the bits that say what is initialised, so that those of a place form one range.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Forest, Shape, SlotId, Step};
use crate::ir::{Body, Projection, Type};

impl Forest {
    /// Gives each slot its bits: first the locals, then what lies behind references and indices.
    pub(super) fn number_atoms(&mut self, body: &Body) {
        let mut apart = Vec::new();
        for local in body.locals.indices() {
            self.number(self.root(local), &mut apart);
        }
        self.owned_atoms = self.owners.len() as u32;
        while let Some(slot) = apart.pop() {
            self.number(slot, &mut apart);
        }
    }

    fn number(&mut self, slot: SlotId, apart: &mut Vec<SlotId>) {
        let start = self.owners.len() as u32;
        let children: SmallVec<[SlotId; 8]> = self.children(slot).collect();
        let shape = self[slot].shape;
        let (cells, others): (SmallVec<[SlotId; 8]>, SmallVec<[SlotId; 8]>) =
            children.iter().copied().partition(|&child| self.cells(child).is_some());
        if shape == Shape::Box {
            self.owners.push(slot);
        }
        match shape {
            Shape::Fields | Shape::Enum | Shape::Box => {
                children.iter().for_each(|&child| self.number(child, apart));
            }
            Shape::Union => {}
            _ => apart.extend(others),
        }
        self.number_cells(&cells, apart);
        if self.owners.len() as u32 == start {
            self.owners.push(slot);
        }
        self.slots[slot].atoms = start..self.owners.len() as u32;
        if shape == Shape::Union {
            self.share_atoms(slot, apart);
        }
    }

    /// The elements that a constant index or subslice covers in an array of known length.
    pub(crate) fn cells(&self, slot: SlotId) -> Option<Range<u64>> {
        let parent = self[slot].parent?;
        matches!(self[parent].ty, Type::Array(_, Some(_))).then(|| cells_of(self[slot].step))?
    }

    /// Numbers the narrowest runs of an array's elements. A wider run takes the bits of those in it.
    fn number_cells(&mut self, children: &[SlotId], apart: &mut Vec<SlotId>) {
        let mut runs: Vec<_> = children.iter().filter_map(|&c| Some((self.cells(c)?, c))).collect();
        runs.sort_by_key(|(cells, child)| {
            let is_subslice =
                matches!(self[*child].step, Step::Project(Projection::Subslice { .. }));
            (cells.start, cells.end, is_subslice)
        });
        let mut borders: Vec<(u64, u32)> = Vec::new();
        let mut wide = Vec::new();
        for (cells, child) in runs {
            if cells.is_empty() {
                apart.push(child);
            } else if borders.last().is_some_and(|border| border.0 == cells.start) {
                wide.push((cells, child));
            } else {
                borders.push((cells.start, self.owners.len() as u32));
                self.number(child, apart);
            }
        }
        let atom = |cell: u64| {
            let border = borders.get(borders.partition_point(|border| border.0 < cell));
            border.map_or(self.owners.len() as u32, |border| border.1)
        };
        let wide: Vec<_> =
            wide.into_iter().map(|(c, child)| (atom(c.start)..atom(c.end), child)).collect();
        for (atoms, child) in wide {
            self.slots[child].atoms = atoms;
            self.share_atoms(child, apart);
        }
    }

    /// Makes the parts of a slot stand and fall with it.
    fn share_atoms(&mut self, slot: SlotId, apart: &mut Vec<SlotId>) {
        for child in self.children(slot).collect::<SmallVec<[SlotId; 8]>>() {
            if self[slot].is_reference()
                || (self[slot].shape == Shape::Array
                    && self.cells(child).is_none_or(|it| it.is_empty()))
            {
                apart.push(child);
            } else {
                self.slots[child].atoms = self[slot].atoms.clone();
                self.share_atoms(child, apart);
            }
        }
    }
}

pub(super) fn cells_of(step: Step) -> Option<Range<u64>> {
    match step {
        Step::Project(Projection::ConstantIndex { offset, from_end: false, .. }) => {
            Some(offset..offset.saturating_add(1))
        }
        Step::Project(Projection::Subslice { from, to, from_end: false }) => Some(from..to),
        _ => None,
    }
}
