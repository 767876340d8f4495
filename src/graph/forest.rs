//! The places of one function as a forest, numbered in preorder.

use std::ops::{Index, Range};

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::{Shape, Slot, SlotId, SlotRegion, Step};
use crate::ir::{
    AdtKind, Body, Indirection, Items, Local, Mutability, PlaceId, Projection, Type, Variance,
};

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
    slots: IndexVec<SlotId, Slot>,
    targets: IndexVec<PlaceId, Target>,
    /// For each bit of initialisation, the deepest slot that stands for it.
    owners: Vec<SlotId>,
    /// How many of those bits belong to owned places that can be moved.
    owned_atoms: u32,
}

impl Index<SlotId> for Forest {
    type Output = Slot;

    fn index(&self, slot: SlotId) -> &Slot {
        &self.slots[slot]
    }
}

impl Forest {
    pub(crate) fn new(body: &Body) -> Forest {
        let mut extensions: Vec<(PlaceId, Projection, PlaceId)> = (body.places.iter_enumerated())
            .filter_map(|(place, data)| data.step.map(|(parent, step)| (parent, step, place)))
            .collect();
        extensions.sort_unstable();
        let nowhere = Target { slot: SlotId::new(0), is_outside: false };
        let mut forest = Forest {
            slots: IndexVec::with_capacity(body.places.len()),
            targets: IndexVec::from_vec(vec![nowhere; body.places.len()]),
            ..Forest::default()
        };
        let mut grower = Grower { forest: &mut forest, body, extensions };
        for (local, data) in body.locals.iter_enumerated() {
            let root = Slot::root(local, data.ty.clone(), &body.items);
            grower.grow(root, Some(PlaceId::of(local)));
        }
        for (place, data) in body.places.iter_enumerated() {
            let Some((parent, _)) = data.step else { continue };
            let above = forest.targets[parent];
            if above.is_outside || matches!(body.places[parent].ty, Type::Pointer(..)) {
                forest.targets[place] = Target { slot: above.slot, is_outside: true };
            }
        }
        forest.number_atoms(body);
        forest
    }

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
        let mut slots: SmallVec<_> = self.ancestry(slot).collect();
        slots.reverse();
        slots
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

    /// Gives each slot its bits: first the locals, then what lies behind references and indices.
    fn number_atoms(&mut self, body: &Body) {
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
                || (self[slot].shape == Shape::Array && self.cells(child).is_none())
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

/// Adds the slots, given which places of the IR extend which.
struct Grower<'a> {
    forest: &'a mut Forest,
    body: &'a Body,
    extensions: Vec<(PlaceId, Projection, PlaceId)>,
}

impl Grower<'_> {
    fn grow(&mut self, slot: Slot, place: Option<PlaceId>) -> SlotId {
        let id = self.forest.slots.push(slot);
        if let Some(place) = place {
            self.forest.targets[place].slot = id;
            for (step, extension) in self.steps_below(id, place) {
                let parent = &self.forest[id];
                let ty = match (extension, step) {
                    (Some(extension), _) => self.body.places[extension].ty.clone(),
                    (None, Step::Rest) => parent.ty.clone(),
                    (None, Step::Project(step)) => (self.body.items)
                        .project(&parent.ty, self.body.places[place].variant(), step)
                        .expect("a sibling of a well-typed place is well typed"),
                };
                let child = self.grow(parent.child(id, step, ty, &self.body.items), extension);
                if !self.forest[child].regions.is_empty() {
                    self.forest.slots[id].carriers.push(child);
                }
            }
        }
        self.forest.slots[id].end = self.forest.slots.next_idx();
        id
    }

    /// The children of a slot: those that the body mentions, and the siblings that come with them.
    fn steps_below(&self, id: SlotId, place: PlaceId) -> Vec<(Step, Option<PlaceId>)> {
        let first = self.extensions.partition_point(|extension| extension.0 < place);
        let mentioned =
            self.extensions[first..].iter().take_while(|extension| extension.0 == place);
        let mut steps: Vec<_> =
            mentioned.map(|&(_, step, p)| (Step::Project(step), Some(p))).collect();
        let slot = &self.forest[id];
        if steps.is_empty() || slot.shape == Shape::Leaf {
            return Vec::new();
        }
        let sibling = |projection| (Step::Project(projection), None);
        match (slot.shape, &slot.ty) {
            (Shape::Fields, Type::Tuple(fields)) => {
                steps.extend((0..fields.len() as u32).map(Projection::Field).map(sibling));
            }
            (Shape::Fields, Type::Adt(adt, _)) => {
                let variant = self.body.places[place].variant() as usize;
                let variant = &self.body.items.adts[*adt].variants[variant];
                steps.extend((0..variant.fields.len() as u32).map(Projection::Field).map(sibling));
                steps.extend(variant.is_open.then_some((Step::Rest, None)));
            }
            (Shape::Array, ty) => {
                if let Type::Array(_, Some(length)) = ty {
                    steps.extend(gaps(&steps, *length).into_iter().map(sibling));
                }
                steps.push((Step::Rest, None));
            }
            _ => {}
        }
        steps.sort_by_key(|step| step.0);
        steps.dedup_by_key(|step| step.0);
        steps
    }
}

/// Subslices that cut an array at every border of the mentioned runs, so that each stretch which
/// can be moved on its own has a place.
fn gaps(mentioned: &[(Step, Option<PlaceId>)], length: u64) -> Vec<Projection> {
    let mut runs: Vec<_> =
        mentioned.iter().filter_map(|step| cells_of(step.0)).map(|c| (c.start, c.end)).collect();
    if runs.is_empty() {
        return Vec::new();
    }
    runs.sort_unstable();
    let mut borders: Vec<u64> =
        runs.iter().flat_map(|run| [run.0, run.1]).chain([0, length]).collect();
    borders.sort_unstable();
    borders.dedup();
    (borders.windows(2))
        .filter(|pair| runs.binary_search(&(pair[0], pair[1])).is_err())
        .map(|pair| Projection::Subslice { from: pair[0], to: pair[1], from_end: false })
        .collect()
}

impl Slot {
    fn root(local: Local, ty: Type, items: &Items) -> Slot {
        Slot {
            local,
            parent: None,
            step: Step::Rest,
            end: SlotId::new(0),
            depth: 0,
            shape: shape_of(&ty, items),
            regions: SlotRegion::of(&ty, items),
            ty,
            carriers: Vec::new(),
            atoms: 0..0,
            is_borrowed: false,
            is_behind_shared: false,
            is_indexed: false,
            is_movable: true,
            container: None,
        }
    }

    fn child(&self, id: SlotId, step: Step, ty: Type, items: &Items) -> Slot {
        let mut child = Slot::root(self.local, ty, items);
        child.regions.retain(|own| self.has_region(own.region));
        match step {
            Step::Rest => child.shape = Shape::Leaf,
            Step::Project(Projection::Downcast(_)) => child.shape = Shape::Fields,
            Step::Project(_) => {}
        }
        let is_index = matches!(step, Step::Project(Projection::Index(_)));
        let lets_go = match &self.ty {
            Type::Adt(adt, _) => self.shape == Shape::Box || !items.adts[*adt].has_destructor,
            Type::Array(_, length) => length.is_some() && !is_index,
            other => matches!(other, Type::Tuple(_)),
        };
        let overlaps = matches!(self.shape, Shape::Array | Shape::Union);
        Slot {
            parent: Some(id),
            step,
            depth: self.depth + 1,
            is_borrowed: self.is_borrowed || self.is_reference(),
            is_behind_shared: self.is_behind_shared || self.shape == Shape::SharedReference,
            is_indexed: self.is_indexed || is_index,
            is_movable: self.is_movable && lets_go,
            container: self.container.or(overlaps.then_some(id)),
            ..child
        }
    }
}

impl SlotRegion {
    /// The distinct regions of a type, left to right.
    pub(crate) fn of(ty: &Type, items: &Items) -> SmallVec<[SlotRegion; 2]> {
        let mut regions: SmallVec<[SlotRegion; 2]> = SmallVec::new();
        ty.each_region(items, &mut |region, variance| {
            let is_nested = variance == Variance::Invariant;
            let holds_borrows = is_nested || variance == Variance::Covariant;
            match regions.iter_mut().find(|seen| seen.region == region) {
                Some(seen) => {
                    seen.is_nested |= is_nested;
                    seen.holds_borrows |= holds_borrows;
                }
                None => regions.push(SlotRegion { region, is_nested, holds_borrows }),
            }
        });
        regions
    }
}

fn shape_of(ty: &Type, items: &Items) -> Shape {
    match (items.indirection(ty), ty) {
        (Some(Indirection::Box), _) => Shape::Box,
        (Some(Indirection::Reference(Mutability::Mutable)), _) => Shape::MutableReference,
        (Some(Indirection::Reference(Mutability::Shared)), _) => Shape::SharedReference,
        (_, Type::Tuple(_)) => Shape::Fields,
        (_, Type::Array(..) | Type::Slice(_)) => Shape::Array,
        (_, Type::Adt(adt, _)) => match items.adts[*adt].kind {
            AdtKind::Struct => Shape::Fields,
            AdtKind::Enum => Shape::Enum,
            AdtKind::Union => Shape::Union,
            AdtKind::Opaque | AdtKind::Box => Shape::Leaf,
        },
        _ => Shape::Leaf,
    }
}
