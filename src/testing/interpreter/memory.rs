//! The memory of one run: trees of cells, and references that point to them.
//!
//! A cell is never reused, so a stale reference cannot come to mean something else. A value that
//! the function did not build stays unknown until something looks into it.

use std::ops::Index;

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::names::{NameId, Names, Step};
use super::shape;
use crate::ir::{AdtKind, Body, Items, Local, Location, Mutability, Region, Type};

define_index_type! {
    /// An address. The locals come first, in their own order.
    pub(super) struct CellId = u32;
}

define_index_type! {
    /// The identity of one borrow, which moves and copies of the reference keep.
    pub(super) struct Tag = u32;
}

/// Beyond this many cells a moved or copied value loses its structure.
const MOST_CELLS: usize = 1 << 16;

/// Consecutive cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    pub(super) first: CellId,
    pub(super) count: u32,
}

impl Cells {
    pub(super) fn get(self, index: u32) -> Option<CellId> {
        (index < self.count).then(|| self.first + index as usize)
    }

    pub(super) fn iter(self) -> impl Iterator<Item = (u32, CellId)> {
        (0..self.count).map(move |index| (index, self.first + index as usize))
    }

    fn position(self, cell: CellId) -> Option<u32> {
        cell.raw().checked_sub(self.first.raw()).filter(|&index| index < self.count)
    }
}

/// Who made a value that the function did not.
#[derive(Clone, Copy, Debug)]
pub(super) enum Maker {
    /// The caller, who passed it at the end of this route.
    Caller(NameId),
    /// Something that put no borrow of ours in it.
    Other,
}

/// What a cell holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Uninitialized,
    Unknown(Maker),
    /// Fields. While nothing depends on an enum's `variant`, its `chooser` could have picked another.
    Parts {
        cells: Cells,
        variant: Option<u32>,
        chooser: Option<Maker>,
    },
    Elements(Cells),
    Boxed(CellId),
    Reference(Reference),
}

impl Value {
    /// An initialised value with no borrow to follow.
    pub(super) const PLAIN: Value = Value::Unknown(Maker::Other);

    /// The cells that it owns directly.
    pub(super) fn cells(self) -> Option<Cells> {
        match self {
            Value::Parts { cells, .. } | Value::Elements(cells) => Some(cells),
            Value::Boxed(first) => Some(Cells { first, count: 1 }),
            _ => None,
        }
    }

    /// The step to one of those cells.
    pub(super) fn step(self, index: u32) -> Step {
        match self {
            Value::Parts { variant, .. } => Step::Part { variant, index },
            Value::Elements(cells) => Step::Element { index, length: cells.count },
            _ => Step::Deref,
        }
    }
}

/// A cell, or some of the elements of the array in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub(super) cell: CellId,
    pub(super) subslice: Option<Cells>,
}

impl From<CellId> for Address {
    fn from(cell: CellId) -> Address {
        Address { cell, subslice: None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Reference {
    pub(super) target: Address,
    pub(super) tag: Tag,
    /// Its type does not describe its target, so nothing can be reached through it.
    pub(super) is_erased: bool,
}

/// What a borrow may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Right {
    Shared,
    /// The two-phase borrow of this statement, before its activation.
    Reserved(Location),
    Unique,
}

impl From<Mutability> for Right {
    fn from(mutability: Mutability) -> Right {
        if mutability == Mutability::Mutable { Right::Unique } else { Right::Shared }
    }
}

/// What a cell belongs to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Owner {
    Local(Local),
    /// The caller, whose memory lay at the end of this route on entry.
    Caller(NameId),
    /// A static, a constant or a callee.
    Other,
    /// Another cell, for as long as the value in that lists this one.
    Cell(CellId),
    /// The same for the contents of a box, which outlast it if it is leaked.
    Box(CellId),
}

#[derive(Default)]
pub(super) struct Memory {
    cells: IndexVec<CellId, (Owner, Value)>,
    /// Each borrow with the one that it was taken through.
    tags: IndexVec<Tag, (Right, Option<Tag>)>,
    /// The caller's cells that the function can write to.
    pub(super) lent_by_caller: Vec<(CellId, NameId)>,
    /// The references that callees keep for good, each with the region that lets them.
    pub(super) kept: Vec<(Reference, Region)>,
}

impl CellId {
    /// The cell of a local.
    pub(super) fn of(local: Local) -> CellId {
        CellId::from_raw(local.raw())
    }
}

impl Memory {
    /// Starts a call of `body`.
    pub(super) fn reset(&mut self, body: &Body) {
        self.cells.clear();
        self.tags.clear();
        self.lent_by_caller.clear();
        self.kept.clear();
        let empty = |local| (Owner::Local(local), Value::Uninitialized);
        self.cells.extend(body.locals.indices().map(empty));
        for argument in body.arguments() {
            self.set(CellId::of(argument), Value::Unknown(Maker::Caller(NameId::of(argument))));
        }
    }

    /// New cells that all hold `filler`, which must own none.
    pub(super) fn allocate(&mut self, count: u32, filler: Value) -> Cells {
        let first = self.cells.next_idx();
        self.cells.extend((0..count).map(|_| (Owner::Other, filler)));
        Cells { first, count }
    }

    /// A new cell that holds `value`.
    pub(super) fn hold(&mut self, value: Value) -> CellId {
        let cell = self.allocate(1, Value::Uninitialized).first;
        self.set(cell, value);
        cell
    }

    pub(super) fn set(&mut self, cell: CellId, value: Value) {
        self.cells[cell].1 = value;
        let owner = if let Value::Boxed(_) = value { Owner::Box(cell) } else { Owner::Cell(cell) };
        for (_, part) in value.cells().into_iter().flat_map(Cells::iter) {
            self.cells[part].0 = owner;
        }
    }

    /// What lies at an address. A subslice looks like an array.
    pub(super) fn view(&self, address: Address) -> Value {
        address.subslice.map_or(self[address.cell], Value::Elements)
    }

    /// The same value in new cells. The contents of a box stay where they are.
    pub(super) fn duplicate(&mut self, mut value: Value) -> Value {
        if let Value::Parts { cells, .. } | Value::Elements(cells) = &mut value {
            if self.cells.len() > MOST_CELLS {
                return Value::PLAIN;
            }
            let old = std::mem::replace(cells, self.allocate(cells.count, Value::PLAIN));
            for ((_, from), (_, to)) in old.iter().zip(cells.iter()) {
                let part = self.duplicate(self[from]);
                self.set(to, part);
            }
        }
        value
    }

    /// Moves the value out of a cell, and leaves `filler` there.
    pub(super) fn replace(&mut self, cell: CellId, filler: Value) -> Value {
        let value = self.duplicate(self[cell]);
        self.set(cell, filler);
        value
    }

    /// Gives an unknown or uninitialised value of type `ty` its outermost structure.
    pub(super) fn open(
        &mut self,
        cell: CellId,
        ty: &Type,
        variant: u32,
        names: &mut Names,
        items: &Items,
    ) {
        let filler = self[cell];
        let (maker, name) = match filler {
            Value::Unknown(maker @ Maker::Caller(name)) => (Some(maker), Some(name)),
            Value::Unknown(maker) => (Some(maker), None),
            Value::Uninitialized if items.indirection(ty).is_none() => (None, None),
            _ => return,
        };
        // An unsizing cast may have hidden the length that the caller's type gives.
        let ty = name.map_or(ty, |name| &names[name].ty);
        let value = match (ty, shape::kind(items, ty)) {
            (Type::Ref(_, mutability, _), _) => {
                let (right, target) = (Right::from(*mutability), self.hold(filler));
                if let Some(name) = name.map(|name| names.child(name, Step::Deref)) {
                    self.cells[target] = (Owner::Caller(name), Value::Unknown(Maker::Caller(name)));
                    if !names[name].is_behind_shared {
                        self.lent_by_caller.push((target, name));
                    }
                }
                Value::Reference(self.borrow(target.into(), right, None))
            }
            (Type::Array(..) | Type::Slice(_), _) => {
                Value::Elements(self.allocate(shape::length(ty), filler))
            }
            (_, Some(AdtKind::Box)) => Value::Boxed(self.hold(filler)),
            (Type::Tuple(_) | Type::Adt(..), kind) => Value::Parts {
                cells: self.allocate(shape::parts(items, ty, variant), filler),
                variant: (kind == Some(AdtKind::Enum)).then_some(variant),
                chooser: maker,
            },
            _ => return,
        };
        self.set(cell, value);
        if let (Some(name), Some(cells)) = (name, value.cells()) {
            for (index, part) in cells.iter() {
                self.set(part, Value::Unknown(Maker::Caller(names.child(name, value.step(index)))));
            }
        }
    }

    /// Notes that the run depends on the variant in this cell.
    pub(super) fn settle(&mut self, cell: CellId) {
        if let Value::Parts { chooser, .. } = &mut self.cells[cell].1 {
            *chooser = None;
        }
    }

    /// The cell that owns this one, and the step from there.
    pub(super) fn parent(&self, cell: CellId) -> Option<(CellId, Step)> {
        let (Owner::Cell(parent) | Owner::Box(parent)) = self.cells[cell].0 else { return None };
        let index = self[parent].cells()?.position(cell)?;
        Some((parent, self[parent].step(index)))
    }

    /// The outermost cell around this one, and the steps from there, the last first.
    pub(super) fn locate(&self, mut cell: CellId) -> (CellId, SmallVec<[Step; 4]>) {
        let mut steps = SmallVec::new();
        while let Some((parent, step)) = self.parent(cell) {
            steps.push(step);
            cell = parent;
        }
        (cell, steps)
    }

    /// Whether the cell is, or was last, in the contents of a box.
    pub(super) fn is_in_box(&self, cell: CellId) -> bool {
        std::iter::successors(Some(cell), |&cell| Some(self.parent(cell)?.0))
            .any(|cell| matches!(self.owner(cell), Owner::Box(_)))
    }

    pub(super) fn owner(&self, cell: CellId) -> Owner {
        self.cells[cell].0
    }

    /// Whether `inner` is `outer` or is owned by it.
    pub(super) fn contains(&self, outer: CellId, inner: CellId) -> bool {
        std::iter::successors(Some(inner), |&cell| Some(self.parent(cell)?.0))
            .any(|cell| cell == outer)
    }

    /// A new reference, taken `through` another if the target is not owned.
    pub(super) fn borrow(
        &mut self,
        target: Address,
        right: Right,
        through: Option<Tag>,
    ) -> Reference {
        Reference { target, tag: self.tags.push((right, through)), is_erased: false }
    }

    pub(super) fn right(&self, tag: Tag) -> Right {
        self.tags[tag].0
    }

    /// Whether `tag` is `ancestor`, or was taken through it.
    pub(super) fn derives(&self, tag: Tag, ancestor: Tag) -> bool {
        std::iter::successors(Some(tag), |&tag| self.tags[tag].1).any(|tag| tag == ancestor)
    }

    /// Activates the two-phase borrows that the statement at `loan` has made.
    pub(super) fn activate(&mut self, loan: Location) {
        for (right, _) in self.tags.iter_mut().filter(|(right, _)| *right == Right::Reserved(loan))
        {
            *right = Right::Unique;
        }
    }
}

impl Index<CellId> for Memory {
    type Output = Value;

    fn index(&self, cell: CellId) -> &Value {
        &self.cells[cell].1
    }
}
