//! The state of a run, and how places lead into its memory.

use fastrand::Rng;

use super::memory::{Address, CellId, Cells, Memory, Reference, Tag, Value};
use super::names::Names;
use super::{Stats, shape};
use crate::analysis::Analysis;
use crate::borrowck::BorrowChecker;
use crate::ir::{AdtKind, Body, Indirection, Operand, PlaceId, Projection, Type};

/// No real run gets here: an enum has another variant, or an index is out of bounds.
pub(super) struct Infeasible;

/// Where a place is in this run.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub(super) address: Address,
    /// The last reference on the way.
    pub(super) through: Option<Tag>,
}

/// Why a place is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    Read,
    Write,
}

pub(super) struct Machine<'a> {
    pub(super) body: &'a Body,
    pub(super) checker: &'a dyn BorrowChecker,
    pub(super) names: Names<'a>,
    pub(super) memory: Memory,
    pub(super) random: Rng,
    pub(super) stats: Stats,
}

impl<'a> Machine<'a> {
    pub(super) fn new(analysis: &'a Analysis, checker: &'a dyn BorrowChecker) -> Machine<'a> {
        Machine {
            body: analysis.body(),
            checker,
            names: Names::new(analysis),
            memory: Memory::default(),
            random: Rng::with_seed(0),
            stats: Stats::default(),
        }
    }

    /// The value in a cell of type `ty`, with its outermost structure.
    pub(super) fn open(&mut self, cell: CellId, ty: &Type, variant: u32) -> Value {
        self.memory.open(cell, ty, variant, &mut self.names, &self.body.items);
        self.memory[cell]
    }

    /// Evaluates a place. It is `None` outside the model, as behind a raw pointer.
    pub(super) fn find(
        &mut self,
        place: PlaceId,
        intent: Intent,
    ) -> Result<Option<Spot>, Infeasible> {
        let body = self.body;
        let Some((parent, projection)) = body.places[place].step else {
            return Ok(Some(Spot {
                address: CellId::of(body.places[place].local).into(),
                through: None,
            }));
        };
        let Some(Spot { address, through }) = self.find(parent, intent)? else { return Ok(None) };
        let (cell, ty) = (address.cell, &body.places[parent].ty);
        if let Projection::Downcast(variant) = projection {
            self.downcast(cell, ty, variant)?;
            return Ok(Some(Spot { address, through }));
        }
        self.open(cell, ty, body.places[parent].variant());
        let address = match (self.memory.view(address), projection) {
            (Value::Reference(reference), _) if !reference.is_erased => {
                return Ok(Some(Spot { address: reference.target, through: Some(reference.tag) }));
            }
            (Value::Boxed(contents), _) => contents.into(),
            (Value::Parts { cells, .. }, Projection::Field(field)) => {
                self.field(cells, ty, field, intent).ok_or(Infeasible)?.into()
            }
            (Value::Elements(cells), _) => {
                self.select(cell, cells, projection).ok_or(Infeasible)?
            }
            _ => return Ok(None),
        };
        Ok(Some(Spot { address, through }))
    }

    /// Makes an enum have this variant, if nothing so far depends on its having another.
    pub(super) fn downcast(
        &mut self,
        cell: CellId,
        ty: &Type,
        wanted: u32,
    ) -> Result<(), Infeasible> {
        if let Value::Parts { variant, chooser, .. } = self.memory[cell]
            && variant != Some(wanted)
        {
            self.memory.set(cell, Value::Unknown(chooser.ok_or(Infeasible)?));
        }
        self.open(cell, ty, wanted);
        self.memory.settle(cell);
        Ok(())
    }

    /// The cell of a field. In a union, fields of one type share theirs, and a write to one leaves
    /// the others meaningless.
    pub(super) fn field(
        &mut self,
        cells: Cells,
        ty: &Type,
        field: u32,
        intent: Intent,
    ) -> Option<CellId> {
        let adt = match ty {
            Type::Adt(adt, _) => Some(&self.body.items.adts[*adt]),
            _ => None,
        };
        let Some(union) = adt.filter(|adt| adt.kind == AdtKind::Union) else {
            return cells.get(field);
        };
        let fields = &union.variants[0].fields;
        let first = fields.iter().position(|other| other.ty == fields[field as usize].ty)?;
        let own = cells.get(first as u32)?;
        for (_, other) in cells.iter().filter(|&(_, cell)| intent == Intent::Write && cell != own) {
            self.memory.set(other, Value::PLAIN);
        }
        Some(own)
    }

    fn select(&mut self, array: CellId, cells: Cells, projection: Projection) -> Option<Address> {
        let length = u64::from(cells.count);
        let index = match projection {
            Projection::Subslice { from, to, from_end } => {
                let end = if from_end { length.checked_sub(to)? } else { to };
                let count = end.checked_sub(from).filter(|_| end <= length)? as u32;
                let subslice = Cells { first: cells.first + from as usize, count };
                return Some(Address { cell: array, subslice: Some(subslice) });
            }
            Projection::ConstantIndex { offset, min_length, from_end: true } => {
                length.checked_sub(offset).filter(|_| min_length <= length)?
            }
            Projection::ConstantIndex { offset, .. } => offset,
            _ => self.random.u64(..length.max(1)),
        };
        Some(cells.get(index.try_into().ok()?)?.into())
    }

    /// Whether the place is known to downcast an enum to a variant that it does not have.
    pub(super) fn is_wrong_downcast(&self, place: PlaceId) -> bool {
        let Some((parent, Projection::Downcast(wanted))) = self.body.places[place].step else {
            return false;
        };
        matches!(
            self.peek(parent),
            Some(Value::Parts { variant, chooser: None, .. }) if variant != Some(wanted)
        )
    }

    /// The value of a place, if it can be found without making a choice.
    fn peek(&self, place: PlaceId) -> Option<Value> {
        let data = &self.body.places[place];
        let Some((parent, projection)) = data.step else {
            return Some(self.memory[CellId::of(data.local)]);
        };
        match (self.peek(parent)?, projection) {
            (value, Projection::Downcast(_)) => Some(value),
            (Value::Reference(reference), _) => Some(self.memory.view(reference.target)),
            (Value::Boxed(contents), _) => Some(self.memory[contents]),
            (Value::Parts { cells, .. }, Projection::Field(field)) => {
                Some(self.memory[cells.get(field)?])
            }
            _ => None,
        }
    }

    pub(super) fn operand(&mut self, operand: &Operand) -> Result<Value, Infeasible> {
        let Some(place) = operand.place() else { return Ok(Value::PLAIN) };
        let Some(spot) = self.find(place, Intent::Read)? else { return Ok(Value::PLAIN) };
        let value = self.memory.duplicate(self.memory.view(spot.address));
        if matches!(operand, Operand::Move(_)) {
            self.vacate(place, spot);
        }
        Ok(value)
    }

    /// Leaves a place uninitialised. A field of a union takes the others with it.
    pub(super) fn vacate(&mut self, place: PlaceId, spot: Spot) {
        self.store(spot.address, Value::Uninitialized);
        if let Some((parent, _)) = self.body.places[place].step
            && shape::kind(&self.body.items, &self.body.places[parent].ty) == Some(AdtKind::Union)
            && let Some((union, _)) = self.memory.parent(spot.address.cell)
        {
            self.memory.set(union, Value::Uninitialized);
        }
    }

    pub(super) fn assign(&mut self, place: PlaceId, mut value: Value) -> Result<(), Infeasible> {
        let Some(spot) = self.find(place, Intent::Write)? else { return Ok(()) };
        let ty = &self.body.places[place].ty;
        if !matches!(value, Value::Boxed(_)) && shape::mentions_static(ty) {
            value = Value::PLAIN;
        }
        if let Some(subslice) = spot.address.subslice {
            let whole = self.memory.hold(value);
            value =
                self.open(whole, &Type::Array(ty.clone().into(), Some(subslice.count.into())), 0);
        }
        if spot.through.is_some() && self.first_reference(value).is_some() {
            self.stats.nested_writes += 1;
        }
        self.store(spot.address, value);
        Ok(())
    }

    pub(super) fn store(&mut self, address: Address, value: Value) {
        let Some(subslice) = address.subslice else { return self.memory.set(address.cell, value) };
        for (index, cell) in subslice.iter() {
            let element = match value {
                Value::Elements(own) => own.get(index).map_or(Value::PLAIN, |own| self.memory[own]),
                filler => filler,
            };
            self.memory.set(cell, element);
        }
    }

    /// Some reference that a value owns.
    pub(super) fn first_reference(&self, value: Value) -> Option<Reference> {
        match value {
            Value::Reference(reference) => Some(reference),
            _ => {
                value.cells()?.iter().find_map(|(_, cell)| self.first_reference(self.memory[cell]))
            }
        }
    }

    /// Whether a value may be moved out of the place (spec: movable).
    pub(super) fn is_movable(&self, mut place: PlaceId) -> bool {
        let Body { places, items, .. } = self.body;
        while let Some((parent, projection)) = places[place].step {
            let ty = &places[parent].ty;
            let is_fixed = match (items.indirection(ty), ty) {
                (Some(indirection), _) => indirection != Indirection::Box,
                (_, Type::Adt(adt, _)) => items.adts[*adt].has_destructor,
                _ => matches!(ty, Type::Slice(_)) || matches!(projection, Projection::Index(_)),
            };
            if is_fixed {
                return false;
            }
            place = parent;
        }
        true
    }
}
