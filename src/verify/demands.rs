//! What a statement needs and leaves, read from the statement alone (spec: Place conditions).

use smallvec::SmallVec;

use super::subject::Subject;
use crate::graph::{Capability, Initialized, SlotId};
use crate::ir::{
    BorrowKind, Callee, Local, Location, Mutability, Operand, PlaceId, Projection, Rvalue,
    StatementKind, TerminatorKind,
};

pub(super) type Needs = SmallVec<[(SlotId, Capability); 4]>;

#[derive(Debug, Default)]
pub(super) struct Demands {
    /// In the order of evaluation.
    pub(super) operand_needs: Needs,
    pub(super) moves: SmallVec<[SlotId; 4]>,
    pub(super) borrow: Option<(SlotId, BorrowKind)>,
    pub(super) main_needs: Needs,
    /// What the main effect leaves in each place.
    pub(super) writes: SmallVec<[(SlotId, Initialized); 1]>,
    /// A place that is changed and keeps its value.
    pub(super) modifies: Option<SlotId>,
    /// A local, and whether it has storage afterwards.
    pub(super) storage: Option<(Local, bool)>,
}

struct Reader<'a> {
    subject: &'a Subject<'a>,
    demands: Demands,
}

impl Demands {
    pub(super) fn of(at: Location, subject: &Subject) -> Demands {
        let mut reader = Reader { subject, demands: Demands::default() };
        let block = &subject.body.blocks[at.block];
        match block.statements.get(at.index as usize) {
            Some(statement) => reader.statement(&statement.kind),
            None => reader.terminator(&block.terminator.kind),
        }
        reader.demands
    }

    pub(super) fn may_write(&self, place: SlotId, value: Initialized) -> bool {
        self.writes.contains(&(place, value))
            || self.modifies == Some(place) && value == Initialized::Wholly
    }
}

impl Reader<'_> {
    fn statement(&mut self, statement: &StatementKind) {
        match *statement {
            StatementKind::Assign(place, ref rvalue) => {
                self.write(
                    place,
                    match rvalue {
                        Rvalue::ShallowInitBox(_) => Initialized::Shallowly,
                        _ => Initialized::Wholly,
                    },
                );
                self.rvalue(rvalue);
            }
            StatementKind::SetDiscriminant(place, _) | StatementKind::Retag(place) => {
                self.demands.modifies = self.main(place, Capability::Exclusive);
            }
            StatementKind::Deinit(place) if self.is_vacant(place) => {
                self.demands.modifies = self.main(place, Capability::Exclusive);
            }
            StatementKind::Deinit(place) => {
                let place = self.main(place, Capability::Exclusive);
                self.demands.writes.extend(place.map(|place| (place, Initialized::Not)));
            }
            StatementKind::StorageLive(local) => self.demands.storage = Some((local, true)),
            StatementKind::StorageDead(local) => self.demands.storage = Some((local, false)),
            StatementKind::FakeRead(_) | StatementKind::PlaceMention(_) | StatementKind::Nop => {}
        }
    }

    fn rvalue(&mut self, rvalue: &Rvalue) {
        match rvalue {
            Rvalue::Use(operand)
            | Rvalue::Repeat(operand)
            | Rvalue::Cast { operand, .. }
            | Rvalue::ShallowInitBox(operand) => self.operand(operand),
            Rvalue::Operator(_, operands) => operands.iter().for_each(|it| self.operand(it)),
            Rvalue::Aggregate(value) => value.fields.iter().for_each(|(_, it)| self.operand(it)),
            &Rvalue::Borrow { kind, place, .. } => {
                let need = match kind {
                    BorrowKind::Shared | BorrowKind::TwoPhase => Capability::Read,
                    BorrowKind::Mutable => Capability::Exclusive,
                    BorrowKind::FakeShallow | BorrowKind::FakeDeep => return,
                };
                self.demands.borrow = self.access(place, need).map(|place| (place, kind));
            }
            &Rvalue::RawBorrow { mutability, place, is_fake: false } => {
                let is_mutable = mutability == Mutability::Mutable;
                self.access(
                    place,
                    if is_mutable { Capability::Exclusive } else { Capability::Read },
                );
            }
            Rvalue::RawBorrow { .. } | Rvalue::Discriminant(_) | Rvalue::Len(_) => {}
        }
    }

    fn terminator(&mut self, terminator: &TerminatorKind) {
        match terminator {
            TerminatorKind::SwitchInt { operand, .. } => self.operand(operand),
            TerminatorKind::Assert(assert) => self.operand(&assert.condition),
            TerminatorKind::Drop { place, .. } => self.write(*place, Initialized::Not),
            TerminatorKind::Return => {
                if !self.subject.body.locals[Local::RESULT].ty.is_unit() {
                    self.main(PlaceId::of(Local::RESULT), Capability::Exclusive);
                }
            }
            TerminatorKind::Call(call) => {
                call.destination.iter().for_each(|&place| self.write(place, Initialized::Wholly));
                if let Callee::Pointer(callee) = &call.callee {
                    self.operand(callee);
                }
                call.operands.iter().for_each(|operand| self.operand(operand));
            }
            TerminatorKind::Yield { value, destination, .. } => {
                self.write(*destination, Initialized::Wholly);
                self.operand(value);
            }
            TerminatorKind::InlineAsm(asm) => {
                asm.outputs.iter().for_each(|&place| self.write(place, Initialized::Wholly));
                asm.inputs.iter().for_each(|operand| self.operand(operand));
            }
            TerminatorKind::Goto(_)
            | TerminatorKind::Unreachable
            | TerminatorKind::Resume
            | TerminatorKind::Terminate
            | TerminatorKind::CoroutineDrop
            | TerminatorKind::FalseEdge { .. }
            | TerminatorKind::FalseUnwind { .. } => {}
        }
    }

    fn operand(&mut self, operand: &Operand) {
        match *operand {
            Operand::Copy(place) => {
                self.access(place, Capability::Read);
            }
            Operand::Move(place) if self.is_vacant(place) => {
                self.access(place, Capability::Read);
            }
            Operand::Move(place) => {
                let moved = self.access(place, Capability::Exclusive);
                self.demands.moves.extend(moved);
            }
            Operand::Constant(_) => {}
        }
    }

    /// An empty subslice has no value to lose.
    fn is_vacant(&self, place: PlaceId) -> bool {
        self.subject.places[self.subject.places.nearest(place)].is_vacant
    }

    /// Reads the index locals of a place.
    fn indices(&mut self, mut place: PlaceId) {
        let first = self.demands.operand_needs.len();
        while let Some((parent, projection)) = self.subject.body.places[place].step {
            if let Projection::Index(index) = projection {
                let need = (self.subject.places.root(index), Capability::Read);
                self.demands.operand_needs.insert(first, need);
            }
            place = parent;
        }
    }

    /// Any use of what a raw pointer points to only reads the pointer, and gives `None`.
    fn need(
        &self,
        place: PlaceId,
        capability: Capability,
    ) -> ((SlotId, Capability), Option<SlotId>) {
        match self.subject.places.modelled(place) {
            Some(place) => ((place, capability), Some(place)),
            None => ((self.subject.places.nearest(place), Capability::Read), None),
        }
    }

    fn access(&mut self, place: PlaceId, capability: Capability) -> Option<SlotId> {
        self.indices(place);
        let (need, place) = self.need(place, capability);
        self.demands.operand_needs.push(need);
        place
    }

    fn main(&mut self, place: PlaceId, capability: Capability) -> Option<SlotId> {
        self.indices(place);
        let (need, place) = self.need(place, capability);
        match place {
            Some(_) => self.demands.main_needs.push(need),
            None => self.demands.operand_needs.push(need),
        }
        place
    }

    fn write(&mut self, place: PlaceId, value: Initialized) {
        let place = self.main(place, Capability::Write);
        self.demands.writes.extend(place.map(|place| (place, value)));
    }
}
