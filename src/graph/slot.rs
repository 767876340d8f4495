//! A place that the graph can hold, with all that the rules ask about it.

use std::ops::Range;

use index_vec::define_index_type;
use smallvec::SmallVec;

use crate::ir::{Local, Projection, Region, Type};

define_index_type! {
    /// A slot's position in preorder.
    pub(crate) struct SlotId = u32;
}

/// How a slot extends its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Step {
    Project(Projection),
    /// The undeclared fields of an open struct, or the other elements of an array.
    Rest,
}

impl Step {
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
    pub(crate) depth: u32,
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
    /// Moves out of it are tracked.
    pub(crate) is_movable: bool,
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
}
