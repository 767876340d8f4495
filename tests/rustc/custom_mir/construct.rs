//! The constructs that rustc checks less than we do, because it never builds them.

use pcg_engine::ir::{Adt, AdtKind, Body, Bound, PlaceId, Projection, Region, Type, Variance};

/// A construct that can be spelt out in statements which mean the same and which rustc does check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Construct {
    /// A statement moves from a local and then touches it again. Its operands go to temporaries.
    MovedOperand,
    /// A statement borrows from the local that it assigns a part of. The borrow goes to a temporary.
    OwnLoan,
    /// A statement both uses and assigns a whole local that can hold a loan. What it reads goes to
    /// temporaries.
    UsedAndAssigned,
    /// `a[i]`. The index is copied first.
    Index,
    /// A `return` of something other than `()`. The result is moved out first.
    Return,
    /// A drop behind a reference or raw pointer. The place is borrowed mutably first.
    DropBehindPointer,
    /// A drop of a part of a local. A block that is never reached moves the part, so that rustc
    /// tracks it. It never tracks a field of a union, so that is moved out first.
    DropOfPart,
    /// `StorageLive(v)`. The storage that `v` may have is ended first.
    StorageLive,
    /// A drop of a value whose destructor may assume that one of its regions outlives another. It is
    /// passed to a function instead, which checks that.
    BoundedDestructor,
}

impl Construct {
    /// Every construct.
    pub const ALL: [Construct; 9] = [
        Construct::MovedOperand,
        Construct::OwnLoan,
        Construct::UsedAndAssigned,
        Construct::Index,
        Construct::Return,
        Construct::DropBehindPointer,
        Construct::DropOfPart,
        Construct::StorageLive,
        Construct::BoundedDestructor,
    ];
}

/// The steps that lead to a place, last first, each with the place that it starts from.
pub(super) fn steps(body: &Body, place: PlaceId) -> impl Iterator<Item = (PlaceId, Projection)> {
    std::iter::successors(body.places[place].step, |&(base, _)| body.places[base].step)
}

/// Whether a place is a whole local whose type has a region.
pub(super) fn is_holder(body: &Body, place: PlaceId) -> bool {
    let mut has_region = false;
    body.places[place].ty.each_region(&body.items, &mut |_, _| has_region = true);
    has_region && body.places[place].step.is_none()
}

/// Whether a type has a destructor, and a region that it could store a borrow of another one in.
pub(super) fn has_bounded_destructor(body: &Body, ty: &Type) -> bool {
    let is_bounded = |adt: &Adt| {
        let is_invariant = |region: Region| {
            let own = region.index().checked_sub(1).map(|index| &adt.regions[index]);
            own.is_some_and(|own| own.variance == Variance::Invariant)
        };
        let stores = |bound: &Bound| matches!(*bound, Bound::Region(_, to) if is_invariant(to));
        adt.has_destructor && adt.bounds.iter().any(stores)
    };
    matches!(ty, Type::Adt(adt, _) if is_bounded(&body.items.adts[*adt]))
        || ty.parts().any(|part| has_bounded_destructor(body, part))
}

/// Whether a place lies in a union.
pub(super) fn is_in_union(body: &Body, place: PlaceId) -> bool {
    steps(body, place).any(|(base, _)| match body.places[base].ty {
        Type::Adt(adt, _) => body.items.adts[adt].kind == AdtKind::Union,
        _ => false,
    })
}

/// Whether a place starts from the same local as another, or has that local as an index.
pub(super) fn mentions(body: &Body, place: PlaceId, other: PlaceId) -> bool {
    let local = body.places[other].local;
    body.places[place].local == local
        || steps(body, place).any(|(_, projection)| projection == Projection::Index(local))
}
