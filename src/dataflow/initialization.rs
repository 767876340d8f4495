//! Which places may be uninitialised, and the statements that need them all the same.

use std::ops::Range;

use index_vec::IndexVec;

use super::{Access, AccessKind, Analysis, BitSet, Function, Point, prefixes, solve, steps};
use crate::ir::{AdtKind, BlockId, PlaceId, Projection, Transfer, Type};

/// An access that needs something which may not be there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UninitializedUse {
    pub(crate) point: Point,
    /// The position of the access among those of its point.
    pub(crate) access: usize,
    /// The place that is needed, and a cell of it that may be empty.
    pub(crate) place: PlaceId,
    pub(crate) cell: usize,
    pub(crate) need: Need,
}

/// What the place is needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Value,
    /// A field of it is assigned.
    Parent,
    /// A field of this union is assigned, which is fine if the union was moved out of before.
    Union,
}

impl Function<'_> {
    /// The cells that an access leaves uninitialised.
    pub(crate) fn emptied(&self, access: &Access) -> Range<usize> {
        match access.kind {
            AccessKind::Move
            | AccessKind::Deinit
            | AccessKind::Drop
            | AccessKind::StorageLive
            | AccessKind::StorageDead => self.tree.emptied_by_move(access.place),
            AccessKind::AssignEmptyBox => {
                let cells = self.tree.filled_by_write(self.body, access.place);
                if cells == self.tree.cells(access.place) {
                    cells.start + 1..cells.end
                } else {
                    0..0
                }
            }
            _ => 0..0,
        }
    }

    /// The cells that an access initialises, before it empties any.
    pub(crate) fn filled(&self, access: &Access) -> Range<usize> {
        // As in rustc, a call's result does not fill a union.
        let is_lost = access.kind == AccessKind::Result && self.tree.moves_with_more(access.place);
        if access.kind.is_assignment() && !is_lost {
            self.tree.filled_by_write(self.body, access.place)
        } else {
            0..0
        }
    }
}

/// Every use of a place that may be uninitialised, in the order of the points.
pub(crate) fn uninitialized_uses(function: &Function) -> Vec<UninitializedUse> {
    let mut uses = analyze(function, None).uses;
    // States only grow, so what an earlier visit of a block found is still so.
    let key = |each: &UninitializedUse| (each.point, each.access, each.need == Need::Union);
    uses.sort_by_key(key);
    uses.dedup_by_key(|each| key(each));
    uses
}

/// The cells that may be uninitialised on entry to each block.
pub(crate) fn uninitialized_cells(function: &Function) -> IndexVec<BlockId, BitSet> {
    let entries = function.body.blocks.iter().map(|_| BitSet::EMPTY).collect();
    analyze(function, Some(entries)).entries.unwrap_or_default()
}

fn analyze<'a>(
    function: &'a Function,
    entries: Option<IndexVec<BlockId, BitSet>>,
) -> MaybeUninitialized<'a> {
    let Function { body, tree, .. } = function;
    let mut entry = BitSet::of(0..tree.cell_count());
    for argument in body.arguments() {
        entry.subtract(&BitSet::of(tree.cells(PlaceId::of(argument))));
    }
    let mut analysis = MaybeUninitialized { function, uses: Vec::new(), entries };
    solve(&function.points.graph, &mut analysis, entry);
    analysis
}

struct MaybeUninitialized<'a> {
    function: &'a Function<'a>,
    uses: Vec<UninitializedUse>,
    /// The state on entry to each block, if that is wanted.
    entries: Option<IndexVec<BlockId, BitSet>>,
}

impl Analysis for MaybeUninitialized<'_> {
    type State = BitSet;

    fn join(state: &mut BitSet, other: &BitSet) -> bool {
        state.union(other)
    }

    fn block(&mut self, block: BlockId, empty: &mut BitSet) {
        let function = self.function;
        if let Some(entries) = &mut self.entries {
            entries[block] = empty.clone();
        }
        for point in function.points.of(block) {
            for (index, access) in function.accesses[point].iter().enumerate() {
                each_need(function, access, |place, cells, need| {
                    if let Some(cell) = empty.within(cells).next() {
                        self.uses.push(UninitializedUse {
                            point,
                            access: index,
                            place,
                            cell,
                            need,
                        });
                    }
                });
                if access.kind.is_assignment() && !access.kind.is_on_edge() {
                    empty.subtract(&BitSet::of(function.filled(access)));
                }
                let emptied = function.emptied(access);
                if !emptied.is_empty() {
                    empty.union(&BitSet::of(emptied));
                }
            }
        }
    }

    fn edge(&mut self, from: BlockId, to: BlockId, empty: &mut BitSet) {
        let function = self.function;
        for access in &function.accesses[function.points.end(from)] {
            if access.kind.is_on_edge()
                && !function.has_edge(from, to, |transfer| transfer != Transfer::Real)
            {
                empty.subtract(&BitSet::of(function.filled(access)));
            }
        }
    }
}

/// Visits the cells that must be initialised before an access (spec: initialised use).
fn each_need(
    function: &Function,
    access: &Access,
    mut visit: impl FnMut(PlaceId, Range<usize>, Need),
) {
    let place = access.place;
    match access.kind {
        AccessKind::Copy
        | AccessKind::Move
        | AccessKind::Borrow(..)
        | AccessKind::RawBorrow(_)
        | AccessKind::FakeRawBorrow
        | AccessKind::Discriminant
        | AccessKind::FakeRead
        | AccessKind::Modify
        | AccessKind::Deinit
        | AccessKind::Return => visit(place, function.tree.whole(place), Need::Value),
        AccessKind::Len => visit(place, function.tree.shell(place), Need::Value),
        AccessKind::Assign
        | AccessKind::AssignEmptyBox
        | AccessKind::Result
        | AccessKind::Output => {
            each_need_of_destination(function, place, visit);
        }
        AccessKind::Drop => {
            // What is dropped may be gone, but not the reference that leads to it.
            let is_pointer = |base: PlaceId| {
                matches!(function.body.places[base].ty, Type::Ref(..) | Type::Pointer(..))
            };
            if let Some((base, _)) = steps(function.body, place).find(|step| is_pointer(step.0)) {
                visit(base, function.tree.shell(base), Need::Value);
            }
        }
        AccessKind::Mention | AccessKind::StorageLive | AccessKind::StorageDead => {}
    }
}

/// A destination needs the pointer that leads to it, and the values that it is a field of
/// (spec: initialised destination).
fn each_need_of_destination(
    Function { body, tree, .. }: &Function,
    destination: PlaceId,
    mut visit: impl FnMut(PlaceId, Range<usize>, Need),
) {
    for (base, projection) in steps(body, destination) {
        let adt = match &body.places[base].ty {
            Type::Adt(adt, _) => Some(&body.items.adts[*adt]),
            _ => None,
        };
        match projection {
            Projection::Deref => return visit(base, tree.shell(base), Need::Value),
            Projection::Field(_) if adt.is_some_and(|adt| adt.has_destructor) => {
                return visit(base, tree.whole(base), Need::Value);
            }
            Projection::Field(_) => {
                let is_union = adt.is_some_and(|adt| adt.kind == AdtKind::Union);
                for prefix in prefixes(body, base) {
                    visit(
                        prefix,
                        tree.shell(prefix),
                        if is_union { Need::Union } else { Need::Parent },
                    );
                    if matches!(body.places[prefix].step, Some((_, Projection::Deref))) {
                        break;
                    }
                }
            }
            _ => {}
        }
    }
}
