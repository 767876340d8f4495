//! The edges that a statement must draw, read from its types (spec: Borrow, Call).

use super::signature::{Bounds, Formal, Position, positions};
use super::subject::Subject;
use crate::borrowck::BorrowChecker;
use crate::graph::{EdgeKind, FlowKind, LoanKind, RawNode, SlotId};
use crate::ir::{
    Aggregate, BorrowKind, Call, Callee, FnType, Hidden, Instance, Local, Location, Operand,
    PlaceId, Projection, Region, Rvalue, StatementKind, TerminatorKind, Type, Variance,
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
    /// A callee could move borrows the other way as well, so both ends may be one memory.
    pub(super) is_two_way: bool,
    /// If not, the edge is only allowed.
    pub(super) is_required: bool,
}

#[derive(Debug, Default)]
pub(super) struct Flows {
    pub(super) list: Vec<Flow>,
    /// The places, each with a region, whose borrows are stored as `'static`.
    pub(super) for_ever: Vec<(SlotId, Region)>,
    /// Those whose borrows a callee's signature lets into hidden state, each with the inlet.
    pub(super) shared: Vec<((SlotId, Region), Region)>,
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
            is_two_way: false,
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
        let mut visit = |source: Region, target: Region, variance: Variance| {
            if variance.holds_borrows() && !source.is_bound() && !target.is_bound() {
                if is_modelled && target == Region::STATIC {
                    self.flows.for_ever.push((from, source));
                }
                let from = RawNode::place(from).project(source);
                if let Some(flow) = self.push(from, EdgeKind::Flow(kind), to, target) {
                    flow.is_required = is_modelled;
                    flow.carries_future =
                        is_modelled && is_moved && variance == Variance::Invariant;
                }
            }
        };
        subject.body.zip_projections(
            (&subject.body.places[place].ty, ty),
            Variance::Covariant,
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
                    !subject.has_facts(at) && self.operand(operand, Some(FlowKind::Cast), to, ty);
                if !is_by_position {
                    self.flows = Flows::default();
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

    fn call(&mut self, call: &Call, at: Location) {
        let Subject { body, places, polonius, .. } = self.subject;
        let Some(Instance { signature, .. }) = &call.instance else { return };
        let positions_in = |place: PlaceId, formal: &Type| {
            let positions = positions(formal, &body.places[place].ty, body).into_iter();
            positions
                .filter(|it| it.variance.holds_borrows())
                .map(move |position| (place, position))
        };
        let arguments: Vec<(PlaceId, Position)> = (call.operands.iter().zip(&signature.inputs))
            .filter_map(|(operand, formal)| Some(positions_in(operand.place()?, formal)))
            .flatten()
            .collect();
        if arguments.is_empty() {
            return;
        }
        let (inputs, output) = (signature.inputs.clone(), signature.output.clone());
        let pointer_type = Type::FnPointer(FnType { inputs, output }.into());
        let pointer =
            if let Callee::Pointer(it) = &call.callee { Some((it, &pointer_type)) } else { None };
        let (mut inlets, mut links) = (Vec::new(), Vec::new());
        for (operand, formal) in call.operands.iter().zip(&signature.inputs).chain(pointer) {
            let (mut hidden, ty) = (Hidden::default(), body.operand_type(operand));
            hidden.add(ty, body);
            let own =
                if hidden.inlets.is_empty() { Vec::new() } else { positions(formal, ty, body) };
            let is_inlet = |it: &&Position| hidden.is_inlet(it.actual, it.variance);
            for inlet in own.iter().filter(is_inlet) {
                inlets.push((operand.place(), *inlet));
                let outlets = own.iter().filter(|it| {
                    hidden.has_links
                        && it.variance.holds_borrows()
                        && polonius.links(inlet.actual, it.actual, at)
                });
                links.extend(outlets.map(|outlet| (inlet.formal, outlet.formal)));
            }
        }
        let destination = call.destination.or(call.is_tail.then(|| PlaceId::of(Local::RESULT)));
        let result = destination.map(|place| positions_in(place, &signature.output));
        let is_nested = |position: Position| position.variance == Variance::Invariant;
        let stored = arguments.iter().filter(|argument| is_nested(argument.1));
        let targets: Vec<_> = (result.into_iter().flatten().map(|target| (target, false)))
            .chain(stored.map(|&target| (target, true)))
            .collect();
        let bounds = Bounds::of(signature, &body.items);
        for &(argument, source) in &arguments {
            let from = RawNode::place(places.nearest(argument)).project(source.actual);
            let is_static = bounds.allows(source.formal, Formal::Region(Region::STATIC), &links);
            // The result can point into an argument only if it holds the loans that lead there.
            let mut outer = arguments.iter().filter(|it| it.0 == argument && !is_nested(it.1));
            let is_pointed_into = outer.all(|(_, outer)| {
                targets.iter().any(|((_, to), is_stored)| {
                    !is_stored && bounds.allows(outer.formal, to.formal, &links)
                })
            });
            for &(owner, inlet) in &inlets {
                if (owner, inlet.actual) != (Some(argument), source.actual)
                    && bounds.allows(source.formal, inlet.formal, &links)
                {
                    self.flows.shared.extend(
                        places.modelled(argument).map(|it| ((it, source.actual), inlet.actual)),
                    );
                }
            }
            for &((to, target), is_stored) in &targets {
                let is_bounded = bounds.allows(source.formal, target.formal, &links);
                if (is_bounded || is_static)
                    && let Some(flow) =
                        self.push(from, EdgeKind::Call, places.nearest(to), target.actual)
                {
                    // What is stored through a copy is seen only by way of hidden state.
                    let is_moved =
                        |it: &Operand| matches!(*it, Operand::Move(place) if place == to);
                    let is_seen = match is_stored {
                        true => call.operands.iter().any(is_moved),
                        false => call.destination.is_some(),
                    } && places.modelled(argument).and(places.modelled(to)).is_some();
                    (flow.is_stored, flow.is_required) = (is_stored, is_bounded && is_seen);
                    flow.is_two_way = is_nested(source)
                        && is_nested(target)
                        && source.formal == target.formal
                        && is_pointed_into;
                }
            }
        }
    }
}
