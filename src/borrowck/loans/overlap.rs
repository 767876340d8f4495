//! Whether an access to one place touches a loan of another (spec: overlap).

use smallvec::SmallVec;

use super::Loan;
use crate::dataflow::steps;
use crate::ir::{Adt, AdtKind, Body, BorrowKind, PlaceId, Projection, Type};

/// How far below its place an access reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Not to any part: a length, or a shallow fake borrow.
    Surface,
    /// To the parts, but through no dereference: an assignment, a discriminant or storage.
    Shallow,
    /// To all that a drop may: through boxes, and through references that a destructor can see.
    Drop,
    Deep,
}

/// How two projections of one place compare.
#[derive(PartialEq, Eq)]
enum Overlap {
    Disjoint,
    Equal,
    /// They are the same element or different ones, as the indices turn out.
    EqualOrDisjoint,
    /// They may share memory in any way.
    Arbitrary,
}

type Path = SmallVec<[(PlaceId, Projection); 8]>;

fn path(body: &Body, place: PlaceId) -> Path {
    let mut path = Path::new();
    steps(body, place).for_each(|step| path.push(step));
    path.reverse();
    path
}

fn adt_of(body: &Body, place: PlaceId) -> Option<&Adt> {
    let Type::Adt(adt, _) = &body.places[place].ty else { return None };
    Some(&body.items.adts[*adt])
}

/// Whether an access to a place of the loan's local may touch what is borrowed.
pub(crate) fn touches(body: &Body, loan: &Loan, place: PlaceId, depth: Depth) -> bool {
    let (borrowed, accessed) = (path(body, loan.place), path(body, place));
    for (&(base, a), &(_, b)) in borrowed.iter().zip(&accessed) {
        match compare(body, base, a, b) {
            Overlap::Disjoint => return false,
            Overlap::Arbitrary => return true,
            Overlap::Equal | Overlap::EqualOrDisjoint => {}
        }
    }
    let Some(below) = borrowed.get(accessed.len()..) else {
        return loan.kind != BorrowKind::FakeShallow;
    };
    for &(base, projection) in below {
        match (depth, projection, &body.places[base].ty) {
            (Depth::Surface, ..)
            | (Depth::Shallow, Projection::Deref, _)
            | (Depth::Drop, Projection::Deref, Type::Ref(..)) => return false,
            (Depth::Drop, Projection::Field(_), _)
                if adt_of(body, base).is_some_and(|adt| adt.has_destructor) =>
            {
                return true;
            }
            _ => {}
        }
    }
    true
}

/// Whether assigning to a place of the loan's local certainly replaces the way to what is borrowed.
pub(super) fn is_overwritten(body: &Body, loan: &Loan, place: PlaceId) -> bool {
    let (borrowed, assigned) = (path(body, loan.place), path(body, place));
    for (&(base, a), &(_, b)) in borrowed.iter().zip(&assigned) {
        match compare(body, base, a, b) {
            Overlap::Equal => {}
            Overlap::Arbitrary => return matches!(a, Projection::Field(_)),
            Overlap::Disjoint | Overlap::EqualOrDisjoint => return false,
        }
    }
    true
}

fn compare(body: &Body, base: PlaceId, a: Projection, b: Projection) -> Overlap {
    use Projection::{ConstantIndex, Field, Index, Subslice};
    let overlap_if = |may_meet, overlap| if may_meet { overlap } else { Overlap::Disjoint };
    match (a, b) {
        (Index(_), Subslice { .. }) | (Subslice { .. }, Index(_)) => Overlap::Arbitrary,
        (Index(_), _) | (_, Index(_)) => Overlap::EqualOrDisjoint,
        _ if a == b => Overlap::Equal,
        (Field(_), Field(_)) => {
            let is_union = adt_of(body, base).is_some_and(|adt| adt.kind == AdtKind::Union);
            overlap_if(is_union, Overlap::Arbitrary)
        }
        (
            ConstantIndex { offset: i, min_length: m, from_end: i_from_end },
            ConstantIndex { offset: j, min_length: n, from_end: j_from_end },
        ) => {
            if i_from_end == j_from_end {
                overlap_if(i == j, Overlap::Equal)
            } else {
                overlap_if(i.saturating_add(j) >= m.max(n), Overlap::EqualOrDisjoint)
            }
        }
        (ConstantIndex { offset, from_end: counts_back, .. }, Subslice { from, to, from_end })
        | (Subslice { from, to, from_end }, ConstantIndex { offset, from_end: counts_back, .. }) => {
            let may_meet = match (counts_back, from_end) {
                (false, false) => (from..to).contains(&offset),
                (false, true) => offset >= from,
                (true, true) => offset > to,
                (true, false) => true,
            };
            overlap_if(may_meet, Overlap::Arbitrary)
        }
        (
            Subslice { from, to, from_end: false },
            Subslice { from: other_from, to: other_to, from_end: false },
        ) => overlap_if(from < other_to && other_from < to, Overlap::Arbitrary),
        (Subslice { .. }, Subslice { .. }) => Overlap::Arbitrary,
        _ => Overlap::Disjoint,
    }
}
