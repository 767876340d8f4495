//! The edges that a statement must draw, read from its types (spec: Borrow, Call).

use super::places::holds_borrows;
use super::signature::{Bounds, Formal, Position, positions};
use super::subject::Subject;
use crate::graph::{EdgeKind, FlowKind, LoanKind, RawNode, SlotId};
use crate::ir::{
    Aggregate, BorrowKind, Call, Local, Location, Operand, PlaceId, Projection, Region, Rvalue,
    StatementKind, TerminatorKind, Type, Variance,
};
use crate::paths::Cond;

/// An edge that a statement calls for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow {
    /// Followed through the labelling that the statement does.
    pub(super) from: RawNode,
    pub(super) paths: Cond,
    /// `Borrow(Reserved)` also stands for the mutable borrow that a checker may make of it.
    pub(super) kind: EdgeKind,
    /// The destination, or the argument that a callee writes through.
    pub(super) to: SlotId,
    pub(super) region: Region,
    /// It leads to the state of an argument after the call.
    pub(super) is_stored: bool,
    /// The target takes over the future edges of the source.
    pub(super) carries_future: bool,
    /// If not, the edge is only allowed.
    pub(super) is_required: bool,
}

#[derive(Debug, Default)]
pub(super) struct Flows {
    pub(super) list: Vec<Flow>,
    /// The borrow checker may add casts or call edges that the types do not show.
    pub(super) is_open: bool,
}

struct Reader<'a> {
    subject: &'a Subject<'a>,
    flows: Flows,
}

impl Flows {
    pub(super) fn of(at: Location, subject: &Subject) -> Flows {
        let mut reader = Reader { subject, flows: Flows::default() };
        let block = &subject.body.blocks[at.block];
        match (block.statements.get(at.index as usize), &block.terminator.kind) {
            (Some(statement), _) => {
                if let StatementKind::Assign(place, rvalue) = &statement.kind
                    && let Some(to) = subject.places.modelled(*place)
                    && !subject.places[to].regions.is_empty()
                {
                    reader.assignment(to, rvalue, at);
                }
            }
            (None, TerminatorKind::Call(call)) => reader.call(call, at),
            (None, _) => {}
        }
        reader.flows
    }

    pub(super) fn follow(
        &mut self,
        paths: Cond,
        subject: &Subject,
        rename: impl Fn(RawNode) -> RawNode,
    ) {
        for index in 0..self.list.len() {
            let flow = self.list[index];
            let from = rename(flow.from);
            if from != flow.from {
                self.list[index].paths = subject.and(flow.paths, !paths);
                self.list.push(Flow { from, paths: subject.and(flow.paths, paths), ..flow });
            }
        }
        self.list.retain(|flow| flow.paths.is_possible());
    }
}

impl Reader<'_> {
    fn push(
        &mut self,
        from: RawNode,
        kind: EdgeKind,
        to: SlotId,
        region: Region,
    ) -> Option<&mut Flow> {
        let places = &self.subject.places;
        let has_source = from.is_place() || places.has_region(from.slot()?, from.region());
        if !has_source || !places.has_region(to, region) {
            return None;
        }
        self.flows.list.push(Flow {
            from,
            paths: Cond::ALWAYS,
            kind,
            to,
            region,
            is_stored: false,
            carries_future: false,
            is_required: true,
        });
        self.flows.list.last_mut()
    }

    /// Flows between the matching positions of a place's type and of `ty`, which is all or part of
    /// the type of `to`. Returns whether the types have one shape.
    ///
    /// What lies behind a raw pointer may flow from that pointer, but need not.
    fn matching(
        &mut self,
        place: PlaceId,
        kind: FlowKind,
        is_moved: bool,
        to: SlotId,
        ty: &Type,
    ) -> bool {
        let subject = self.subject;
        let (from, is_modelled) =
            (subject.places.nearest(place), subject.places.modelled(place).is_some());
        let mut visit = |source: Region, target: Region, variance| {
            if holds_borrows(variance) && !source.is_bound() && !target.is_bound() {
                let from = RawNode::place(from).project(source);
                if let Some(flow) = self.push(from, EdgeKind::Flow(kind), to, target) {
                    flow.is_required = is_modelled;
                    flow.carries_future =
                        is_modelled && is_moved && variance == Variance::Invariant;
                }
            }
        };
        subject.body.places[place].ty.zip_regions(
            ty,
            Variance::Covariant,
            &subject.body.items,
            &mut visit,
        )
    }

    fn operand(
        &mut self,
        operand: &Operand,
        kind: Option<FlowKind>,
        to: SlotId,
        ty: &Type,
    ) -> bool {
        let is_moved = matches!(operand, Operand::Move(_));
        let kind = kind.unwrap_or(if is_moved { FlowKind::Move } else { FlowKind::Copy });
        operand.place().is_some_and(|from| self.matching(from, kind, is_moved, to, ty))
    }

    fn assignment(&mut self, to: SlotId, rvalue: &Rvalue, at: Location) {
        let subject = self.subject;
        let ty = &subject.places[to].ty;
        match (rvalue, ty) {
            (Rvalue::Use(operand), _) => {
                self.operand(operand, None, to, ty);
            }
            (Rvalue::Repeat(operand), Type::Array(element, _)) => {
                self.operand(operand, Some(FlowKind::Aggregate), to, element);
            }
            (Rvalue::Cast { operand, .. }, _) => {
                let is_by_position =
                    !self.has_facts(at) && self.operand(operand, Some(FlowKind::Cast), to, ty);
                if !is_by_position {
                    self.flows = Flows { list: Vec::new(), is_open: true };
                }
            }
            (Rvalue::Aggregate(aggregate), _) => self.aggregate(aggregate, to),
            (&Rvalue::Borrow { kind, place, .. }, Type::Ref(region, _, target)) => {
                self.borrow(place, kind, to, *region, target);
            }
            (&Rvalue::RawBorrow { place, .. }, Type::Pointer(_, target)) => {
                let first = self.flows.list.len();
                self.matching(place, FlowKind::Nested, false, to, target);
                self.flows.list[first..].iter_mut().for_each(|flow| flow.is_required = false);
            }
            _ => {}
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, to: SlotId) {
        let subject = self.subject;
        let ty = &subject.places[to].ty;
        for (field, operand) in &aggregate.fields {
            let part = match ty {
                Type::Array(element, _) => Some(Type::clone(element)),
                _ => subject.body.items.project(ty, aggregate.variant, Projection::Field(*field)),
            };
            if let Some(part) = part {
                self.operand(operand, Some(FlowKind::Aggregate), to, &part);
            }
        }
    }

    fn borrow(&mut self, place: PlaceId, kind: BorrowKind, to: SlotId, region: Region, ty: &Type) {
        let loan = match kind {
            BorrowKind::Shared => LoanKind::Shared,
            BorrowKind::Mutable => LoanKind::Mutable,
            BorrowKind::TwoPhase => LoanKind::Reserved,
            BorrowKind::FakeShallow | BorrowKind::FakeDeep => return,
        };
        if let Some(from) = self.subject.places.modelled(place) {
            self.push(RawNode::place(from), EdgeKind::Borrow(loan), to, region);
        }
        self.matching(place, FlowKind::Nested, false, to, ty);
    }

    fn has_facts(&self, at: Location) -> bool {
        self.subject.body.facts.outlives.binary_search_by_key(&Some(at), |fact| fact.at).is_ok()
    }

    fn call(&mut self, call: &Call, at: Location) {
        let Subject { body, places, .. } = self.subject;
        self.flows.is_open =
            self.has_facts(at) || call.instance.as_ref().is_none_or(|it| it.is_stated);
        let Some(instance) = &call.instance else { return };
        let signature = &instance.signature;
        let positions_in = |place: PlaceId, formal: &Type| {
            if places[places.nearest(place)].regions.is_empty() {
                return None;
            }
            let positions = positions(formal, &body.places[place].ty, &body.items).into_iter();
            Some(positions.map(move |position| (place, position)))
        };
        let arguments: Vec<(PlaceId, Position)> = (call.operands.iter().zip(&signature.inputs))
            .filter_map(|(operand, formal)| positions_in(operand.place()?, formal))
            .flatten()
            .collect();
        if arguments.is_empty() {
            return;
        }
        let destination = call.destination.or(call.is_tail.then(|| PlaceId::of(Local::RESULT)));
        let result = destination.and_then(|place| positions_in(place, &signature.output));
        let stored = arguments.iter().filter(|(_, position)| position.is_nested);
        let targets: Vec<_> = (result.into_iter().flatten().map(|target| (target, false)))
            .chain(stored.map(|&target| (target, true)))
            .collect();
        let bounds = Bounds::of(signature, &body.items);
        for &(argument, source) in &arguments {
            let outlived = bounds.outlived_by(source.formal);
            let from = RawNode::place(places.nearest(argument)).project(source.actual);
            for &((to, target), is_stored) in &targets {
                let is_bounded = source.formal == target.formal
                    || matches!(target.formal, Formal::Region(region) if outlived.contains(&region));
                if (is_bounded || outlived.contains(&Region::STATIC))
                    && let Some(flow) =
                        self.push(from, EdgeKind::Call, places.nearest(to), target.actual)
                {
                    // What is stored through a copy or a raw pointer is outside the model.
                    let is_moved =
                        |it: &Operand| matches!(*it, Operand::Move(place) if place == to);
                    let is_seen = match is_stored {
                        true => call.operands.iter().any(is_moved),
                        false => call.destination.is_some(),
                    } && places.modelled(argument).and(places.modelled(to)).is_some();
                    (flow.is_stored, flow.is_required) = (is_stored, is_bounded && is_seen);
                }
            }
        }
    }
}
