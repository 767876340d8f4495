//! What each statement does to places, in the order in which it does it.

use super::{PerPoint, Points, steps};
use crate::ir::{
    Body, BorrowKind, Callee, Local, Mutability, Operand, PlaceId, Projection, Region, Rvalue,
    StatementKind, TerminatorKind,
};

/// One thing that a statement does to one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub(crate) kind: AccessKind,
    pub(crate) place: PlaceId,
    pub(crate) local: Local,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AccessKind {
    /// A copy, an index or a detail of an assertion.
    Copy,
    Move,
    Borrow(BorrowKind, Region),
    RawBorrow(Mutability),
    /// A raw borrow that only serves to read a length.
    FakeRawBorrow,
    Discriminant,
    Len,
    FakeRead,
    Mention,
    Assign,
    /// The assignment of a box that is still empty.
    AssignEmptyBox,
    /// The destination of a call or a yield, which is written on the real edges only.
    Result,
    /// An output of inline assembly, likewise.
    Output,
    /// A set-discriminant or a retag.
    Modify,
    Deinit,
    Drop,
    StorageLive,
    StorageDead,
    /// The move of `_0` to the caller.
    Return,
}

impl AccessKind {
    /// Whether it is an assignment that takes effect only on the terminator's real edges.
    pub(crate) fn is_on_edge(self) -> bool {
        matches!(self, Self::Result | Self::Output)
    }

    /// Whether it gives the place a new value without looking at the old one.
    pub(crate) fn is_assignment(self) -> bool {
        matches!(self, Self::Assign | Self::AssignEmptyBox | Self::Result | Self::Output)
    }
}

impl Access {
    /// Whether the place is a bare local.
    pub(crate) fn is_whole(&self) -> bool {
        self.place == PlaceId::of(self.local)
    }

    /// Whether the local's old value is lost without being looked at.
    pub(crate) fn is_definition(&self) -> bool {
        matches!(self.kind, AccessKind::StorageLive | AccessKind::StorageDead)
            || self.kind.is_assignment() && self.is_whole()
    }
}

/// The accesses of every point.
pub(crate) fn accesses(body: &Body, points: &Points) -> PerPoint<Access> {
    let mut collector = Collector { body, accesses: PerPoint::new(points) };
    for &block in points.graph.order() {
        for statement in &body.blocks[block].statements {
            collector.statement(&statement.kind);
            collector.accesses.advance();
        }
        collector.terminator(&body.blocks[block].terminator.kind);
        collector.accesses.advance();
    }
    collector.accesses
}

struct Collector<'a> {
    body: &'a Body,
    accesses: PerPoint<Access>,
}

impl Collector<'_> {
    fn access(&mut self, kind: AccessKind, place: PlaceId) {
        for (_, projection) in steps(self.body, place) {
            if let Projection::Index(local) = projection {
                self.access(AccessKind::Copy, PlaceId::of(local));
            }
        }
        self.accesses.push(Access { kind, place, local: self.body.places[place].local });
    }

    fn operand(&mut self, operand: &Operand) {
        match operand {
            Operand::Copy(place) => self.access(AccessKind::Copy, *place),
            Operand::Move(place) => self.access(AccessKind::Move, *place),
            Operand::Constant(_) => {}
        }
    }

    fn statement(&mut self, statement: &StatementKind) {
        let (kind, place) = match statement {
            StatementKind::Assign(place, rvalue) => {
                self.rvalue(rvalue);
                match rvalue {
                    Rvalue::ShallowInitBox(_) => (AccessKind::AssignEmptyBox, *place),
                    _ => (AccessKind::Assign, *place),
                }
            }
            StatementKind::FakeRead(place) => (AccessKind::FakeRead, *place),
            StatementKind::PlaceMention(place) => (AccessKind::Mention, *place),
            StatementKind::SetDiscriminant(place, _) | StatementKind::Retag(place) => {
                (AccessKind::Modify, *place)
            }
            StatementKind::Deinit(place) => (AccessKind::Deinit, *place),
            StatementKind::StorageLive(local) => (AccessKind::StorageLive, PlaceId::of(*local)),
            StatementKind::StorageDead(local) => (AccessKind::StorageDead, PlaceId::of(*local)),
            StatementKind::Nop => return,
        };
        self.access(kind, place);
    }

    fn rvalue(&mut self, rvalue: &Rvalue) {
        match rvalue {
            Rvalue::Use(operand)
            | Rvalue::Repeat(operand)
            | Rvalue::Cast { operand, .. }
            | Rvalue::ShallowInitBox(operand) => self.operand(operand),
            Rvalue::Borrow { kind, region, place } => {
                self.access(AccessKind::Borrow(*kind, *region), *place);
            }
            Rvalue::RawBorrow { place, is_fake: true, .. } => {
                self.access(AccessKind::FakeRawBorrow, *place);
            }
            Rvalue::RawBorrow { place, mutability, .. } => {
                self.access(AccessKind::RawBorrow(*mutability), *place);
            }
            Rvalue::Operator(_, operands) => operands.iter().for_each(|each| self.operand(each)),
            Rvalue::Discriminant(place) => self.access(AccessKind::Discriminant, *place),
            Rvalue::Len(place) => self.access(AccessKind::Len, *place),
            Rvalue::Aggregate(aggregate) => {
                aggregate.fields.iter().for_each(|(_, operand)| self.operand(operand));
            }
        }
    }

    fn terminator(&mut self, terminator: &TerminatorKind) {
        match terminator {
            TerminatorKind::SwitchInt { operand, .. } => self.operand(operand),
            TerminatorKind::Return if !self.body.signature.output.is_unit() => {
                self.access(AccessKind::Return, PlaceId::of(Local::RESULT));
            }
            TerminatorKind::Drop { place, .. } => self.access(AccessKind::Drop, *place),
            TerminatorKind::Call(call) => {
                if let Callee::Pointer(pointer) = &call.callee {
                    self.operand(pointer);
                }
                call.operands.iter().for_each(|operand| self.operand(operand));
                call.destination.iter().for_each(|&place| self.access(AccessKind::Result, place));
            }
            TerminatorKind::Assert(assert) => {
                for place in assert.details.iter().filter_map(Operand::place) {
                    self.access(AccessKind::Copy, place);
                }
                self.operand(&assert.condition);
            }
            TerminatorKind::Yield { value, destination, .. } => {
                self.operand(value);
                self.access(AccessKind::Result, *destination);
            }
            TerminatorKind::InlineAsm(asm) => {
                asm.inputs.iter().for_each(|operand| self.operand(operand));
                asm.outputs.iter().for_each(|&place| self.access(AccessKind::Output, place));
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
    }
}
