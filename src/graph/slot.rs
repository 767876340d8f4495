//! A place that the graph can hold, with all that the rules ask about it.

use std::ops::Range;

use index_vec::define_index_type;
use smallvec::SmallVec;

use super::atoms::cells_of;
use crate::ir::{
    AdtKind, Body, Indirection, Items, Local, Mutability, Projection, Region, Type, Variance,
};
use crate::persistent::Key;

define_index_type! {
    /// A slot's position in preorder.
    pub(crate) struct SlotId = u32;
}

impl Key for SlotId {}

/// How a slot extends its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Step {
    Project(Projection),
    /// The undeclared fields of an open struct, or the other elements of an array.
    Rest,
}

impl Step {
    pub(crate) const DEREF: Step = Step::Project(Projection::Deref);

    /// The variant whose fields a place that ends in this step has.
    pub(crate) fn variant(self) -> u32 {
        match self {
            Step::Project(Projection::Downcast(variant)) => variant,
            _ => 0,
        }
    }
}

/// What a place unpacks to (spec: Places).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Nothing.
    Leaf,
    /// All its fields at once.
    Fields,
    /// One variant at a time.
    Enum,
    /// One element or subslice at a time, and the rest.
    Array,
    /// One field at a time.
    Union,
    Box,
    MutableReference,
    SharedReference,
}

/// A place that the body mentions, a prefix of one, or a sibling of either.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) local: Local,
    pub(crate) parent: Option<SlotId>,
    /// Meaningless for a local.
    pub(crate) step: Step,
    /// The first slot that is not under this one.
    pub(crate) end: SlotId,
    /// How many of its steps are dereferences.
    pub(crate) derefs: u32,
    pub(crate) shape: Shape,
    pub(crate) ty: Type,
    /// One entry for each lifetime projection.
    pub(crate) regions: SmallVec<[SlotRegion; 2]>,
    /// The children that have regions.
    pub(crate) carriers: Vec<SlotId>,
    /// The bits that say whether it is initialised. Those of its parts lie within, except behind a
    /// reference or an index, where a place has bits of its own.
    pub(crate) atoms: Range<u32>,
    /// It goes through the dereference of a reference.
    pub(crate) is_borrowed: bool,
    pub(crate) is_behind_shared: bool,
    /// It goes through `[i]`, so it stands for any of several places.
    pub(crate) is_indexed: bool,
    /// The innermost array that it is a part of, with bits of its own. It has no value unless that
    /// array is whole.
    pub(crate) array: Option<SlotId>,
    /// Moves out of it are tracked.
    pub(crate) is_movable: bool,
    /// It is, or lies in, a subslice with no elements. That has no value to lose.
    pub(crate) is_vacant: bool,
    /// The outermost array or union that it lies in: only there can unrelated places overlap.
    pub(crate) container: Option<SlotId>,
}

/// A region in the type of a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SlotRegion {
    pub(crate) region: Region,
    /// Whoever holds the value can change which borrows the region covers: it is invariant.
    pub(crate) is_nested: bool,
    /// Some position of it can hold a borrow: it is covariant or invariant.
    pub(crate) holds_borrows: bool,
}

impl Slot {
    pub(crate) fn region(&self, region: Region) -> Option<SlotRegion> {
        self.regions.iter().find(|own| own.region == region).copied()
    }

    pub(crate) fn has_region(&self, region: Region) -> bool {
        self.region(region).is_some()
    }

    pub(crate) fn is_nested(&self, region: Region) -> bool {
        self.region(region).is_some_and(|own| own.is_nested)
    }

    pub(crate) fn is_reference(&self) -> bool {
        matches!(self.shape, Shape::MutableReference | Shape::SharedReference)
    }

    /// The region of a reference, unless it is a field's `'static`, which has no projection.
    pub(crate) fn outer_region(&self) -> Option<Region> {
        match self.ty {
            Type::Ref(region, ..) if self.has_region(region) => Some(region),
            _ => None,
        }
    }

    pub(super) fn root(local: Local, ty: Type, body: &Body) -> Slot {
        Slot {
            local,
            parent: None,
            step: Step::Rest,
            end: SlotId::new(0),
            derefs: 0,
            shape: shape_of(&ty, &body.items),
            regions: SlotRegion::of(&ty, body),
            ty,
            carriers: Vec::new(),
            atoms: 0..0,
            is_borrowed: false,
            is_behind_shared: false,
            is_indexed: false,
            array: None,
            is_movable: true,
            is_vacant: false,
            container: None,
        }
    }

    pub(super) fn child(&self, id: SlotId, step: Step, ty: Type, body: &Body) -> Slot {
        let (mut child, items) = (Slot::root(self.local, ty, body), &body.items);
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
        let has_cells = matches!(self.ty, Type::Array(_, Some(_))) && cells_of(step).is_some();
        let is_vacant =
            self.is_vacant || has_cells && cells_of(step).is_some_and(|it| it.is_empty());
        let array = match self.shape {
            Shape::Array if !has_cells => Some(id),
            Shape::MutableReference | Shape::SharedReference => None,
            _ => self.array,
        };
        Slot {
            array,
            parent: Some(id),
            step,
            derefs: self.derefs + u32::from(step == Step::DEREF),
            is_borrowed: self.is_borrowed || self.is_reference(),
            is_behind_shared: self.is_behind_shared || self.shape == Shape::SharedReference,
            is_indexed: self.is_indexed || is_index,
            is_movable: self.is_movable && lets_go && !is_vacant,
            is_vacant,
            container: self.container.or(overlaps.then_some(id)),
            ..child
        }
    }
}

impl SlotRegion {
    /// The distinct regions of a type, left to right.
    fn of(ty: &Type, body: &Body) -> SmallVec<[SlotRegion; 2]> {
        let mut regions: SmallVec<[SlotRegion; 2]> = SmallVec::new();
        body.each_projection(ty, &mut |region, variance| {
            let is_nested = variance == Variance::Invariant;
            let holds_borrows = variance.holds_borrows();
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
