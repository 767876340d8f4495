//! What statements and terminators do to memory.

use smallvec::SmallVec;

use super::machine::{Infeasible, Intent, Machine};
use super::memory::{Address, CellId, Reference, Right, Value};
use super::shape;
use crate::ir::{
    AdtKind, Aggregate, BorrowKind, Call, Callee, Location, Operand, PlaceId, Projection, Rvalue,
    StatementKind, TerminatorKind, Type,
};

impl Machine<'_> {
    /// Runs a statement. Returns what has to be refilled on the way to the next (spec: Refill).
    pub(super) fn execute(&mut self, at: Location) -> Result<Option<Address>, Infeasible> {
        let block = &self.body.blocks[at.block];
        match block.statements.get(at.index as usize) {
            Some(statement) => self.statement(&statement.kind, at).map(|()| None),
            None => self.terminator(&block.terminator.kind, at),
        }
    }

    fn statement(&mut self, statement: &StatementKind, at: Location) -> Result<(), Infeasible> {
        match *statement {
            StatementKind::Assign(place, ref rvalue) => {
                let value = self.rvalue(rvalue, &self.body.places[place].ty, at)?;
                self.assign(place, value)?;
            }
            StatementKind::SetDiscriminant(place, variant) => {
                if let Some(spot) = self.find(place, Intent::Write)? {
                    let (cell, ty) = (spot.address.cell, &self.body.places[place].ty);
                    if self.downcast(cell, ty, variant).is_err() {
                        self.memory.set(cell, Value::PLAIN);
                        self.downcast(cell, ty, variant)?;
                    }
                }
            }
            StatementKind::Deinit(place) => {
                if let Some(spot) = self.find(place, Intent::Write)? {
                    self.vacate(place, spot);
                }
            }
            StatementKind::StorageLive(local) | StatementKind::StorageDead(local) => {
                self.memory.set(CellId::of(local), Value::Uninitialized);
            }
            StatementKind::FakeRead(_)
            | StatementKind::PlaceMention(_)
            | StatementKind::Retag(_)
            | StatementKind::Nop => {}
        }
        Ok(())
    }

    fn terminator(
        &mut self,
        terminator: &TerminatorKind,
        at: Location,
    ) -> Result<Option<Address>, Infeasible> {
        match terminator {
            TerminatorKind::Drop { place, .. } => return self.drop(*place),
            TerminatorKind::Call(call) => self.call(call, at)?,
            TerminatorKind::SwitchInt { operand, .. } => self.consume([operand])?,
            TerminatorKind::Assert(assert) => self.consume([&assert.condition])?,
            TerminatorKind::Yield { value, destination, .. } => {
                self.consume([value])?;
                self.assign(*destination, Value::PLAIN)?;
            }
            TerminatorKind::InlineAsm(asm) => {
                self.consume(&asm.inputs)?;
                asm.outputs.iter().try_for_each(|&output| self.assign(output, Value::PLAIN))?;
            }
            TerminatorKind::Goto(_)
            | TerminatorKind::Return
            | TerminatorKind::Unreachable
            | TerminatorKind::Resume
            | TerminatorKind::Terminate
            | TerminatorKind::CoroutineDrop
            | TerminatorKind::FalseEdge { .. }
            | TerminatorKind::FalseUnwind { .. } => {}
        }
        Ok(None)
    }

    fn consume<'o>(
        &mut self,
        operands: impl IntoIterator<Item = &'o Operand>,
    ) -> Result<(), Infeasible> {
        operands.into_iter().try_for_each(|operand| self.operand(operand).map(|_| ()))
    }

    fn drop(&mut self, place: PlaceId) -> Result<Option<Address>, Infeasible> {
        let Some(spot) = self.find(place, Intent::Write)? else { return Ok(None) };
        if spot.address.subslice.is_none() {
            self.run_destructors(spot.address.cell, &self.body.places[place].ty);
        }
        if self.is_movable(place) {
            self.vacate(place, spot);
            return Ok(None);
        }
        // No place names the element that `[i]` picked, so no state can show it dropped.
        let mut steps = std::iter::successors(self.body.places[place].step, |&(parent, _)| {
            self.body.places[parent].step
        });
        let is_indexed = steps.any(|(_, step)| matches!(step, Projection::Index(_)));
        self.store(spot.address, if is_indexed { Value::PLAIN } else { Value::Uninitialized });
        Ok(Some(spot.address))
    }

    fn call(&mut self, call: &Call, at: Location) -> Result<(), Infeasible> {
        if let Callee::Pointer(pointer) = &call.callee {
            self.consume([pointer])?;
        }
        let mut arguments = SmallVec::<[Value; 4]>::new();
        for operand in &call.operands {
            arguments.push(self.operand(operand)?);
        }
        // The state after a call that never returns is the one in which it would have.
        let result = call.target.map_or(Value::PLAIN, |_| self.run_callee(call, &arguments, at));
        call.destination.map_or(Ok(()), |destination| self.assign(destination, result))
    }

    fn rvalue(&mut self, rvalue: &Rvalue, ty: &Type, at: Location) -> Result<Value, Infeasible> {
        Ok(match rvalue {
            Rvalue::Use(operand) => self.operand(operand)?,
            Rvalue::Repeat(operand) => {
                let value = self.operand(operand)?;
                let cells = self.memory.allocate(shape::length(ty), Value::PLAIN);
                let copies = if matches!(operand, Operand::Copy(_)) { usize::MAX } else { 1 };
                for (_, cell) in cells.iter().take(copies) {
                    let element = self.memory.duplicate(value);
                    self.memory.set(cell, element);
                }
                Value::Elements(cells)
            }
            Rvalue::Borrow { kind, place, .. } => self.borrow(*kind, *place, at)?,
            Rvalue::Cast { operand, ty, .. } => {
                let value = self.operand(operand)?;
                self.run_methods(value, self.body.operand_type(operand), at);
                self.cast(value, self.body.operand_type(operand), ty)
            }
            Rvalue::Operator(_, operands) => {
                self.consume(operands)?;
                Value::PLAIN
            }
            Rvalue::Aggregate(aggregate) => self.aggregate(aggregate)?,
            Rvalue::ShallowInitBox(operand) => {
                self.consume([operand])?;
                Value::Boxed(self.memory.hold(Value::Uninitialized))
            }
            Rvalue::RawBorrow { .. } | Rvalue::Discriminant(_) | Rvalue::Len(_) => Value::PLAIN,
        })
    }

    fn borrow(
        &mut self,
        kind: BorrowKind,
        place: PlaceId,
        at: Location,
    ) -> Result<Value, Infeasible> {
        let right = match kind {
            BorrowKind::Shared => Right::Shared,
            BorrowKind::TwoPhase if self.checker.is_reservation(at) => Right::Reserved(at),
            BorrowKind::Mutable | BorrowKind::TwoPhase => Right::Unique,
            BorrowKind::FakeShallow | BorrowKind::FakeDeep => return Ok(Value::PLAIN),
        };
        let intent = if right == Right::Unique { Intent::Write } else { Intent::Read };
        let Some(spot) = self.find(place, intent)? else { return Ok(Value::PLAIN) };
        Ok(Value::Reference(self.memory.borrow(spot.address, right, spot.through)))
    }

    /// A cast keeps a value whose layout stays, and the address in a reference.
    fn cast(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        let items = &*self.body.items;
        let (inner_from, inner_to) = (shape::inner_type(from), shape::inner_type(to));
        let (inner_from, inner_to) =
            shape::unsized_elements(inner_from, inner_to).unwrap_or((inner_from, inner_to));
        let keeps_target = shape::is_same(items, inner_from, inner_to);
        let is_box = |ty| shape::kind(items, ty) == Some(AdtKind::Box);
        match (from, to) {
            _ if shape::mentions_static(to) => Value::PLAIN,
            _ if shape::is_same(items, from, to) => value,
            _ if is_box(from) && is_box(to) && keeps_target => value,
            (Type::Ref(_, had, _), Type::Ref(_, wanted, _)) if wanted <= had => {
                let cell = self.memory.hold(value);
                let Value::Reference(old) = self.open(cell, from, 0) else { return Value::PLAIN };
                let new = self.memory.borrow(old.target, Right::from(*wanted), Some(old.tag));
                Value::Reference(Reference { is_erased: old.is_erased || !keeps_target, ..new })
            }
            _ => Value::PLAIN,
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate) -> Result<Value, Infeasible> {
        let Aggregate { ty, variant, fields } = aggregate;
        let whole = self.memory.hold(Value::PLAIN);
        let cells = self.open(whole, ty, *variant).cells();
        self.memory.settle(whole);
        for (index, operand) in fields {
            let value = self.operand(operand)?;
            let is_static = matches!(ty, Type::Adt(..))
                && shape::mentions_static(&shape::part_type(
                    &self.body.items,
                    ty,
                    *variant,
                    *index,
                ));
            let cell = cells.and_then(|cells| self.field(cells, ty, *index, Intent::Write));
            if let Some(cell) = cell.filter(|_| !is_static) {
                self.memory.set(cell, value);
            }
        }
        Ok(self.memory[whole])
    }
}
