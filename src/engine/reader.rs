//! Reads the effect of each statement, rvalue and terminator off the IR.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::effect::{Effect, Escaping, Flow, Holder, Main, Sink, Source, Use};
use super::shape::Outlives;
use crate::borrowck::BorrowChecker;
use crate::graph::{EdgeKind, FlowKind, Forest, Initialized, LoanKind, Target};
use crate::ir::{
    Aggregate, Body, BorrowKind, Callee, Local, Location, Mutability, Operand, PlaceId, Projection,
    Region, Rvalue, Signature, StatementKind, TerminatorKind, Transfer, Type, Variance,
};

/// Reads the effects of one function's statements.
pub(super) struct Effects<'a> {
    pub(super) body: &'a Body,
    pub(super) forest: &'a Forest,
    pub(super) checker: &'a dyn BorrowChecker,
    /// The relation of each signature that has been called. The body keeps the signatures alive.
    pub(super) shapes: FxHashMap<*const Signature, Arc<Outlives>>,
    pub(super) handles: OnceCell<Vec<(Local, Region)>>,
    pub(super) opens_hidden_state: OnceCell<bool>,
    pub(super) effect: Effect,
    pub(super) at: Location,
}

impl<'a> Effects<'a> {
    pub(super) fn new(body: &'a Body, forest: &'a Forest, checker: &'a dyn BorrowChecker) -> Self {
        let at = Location::start(crate::ir::BlockId::ENTRY);
        let (shapes, handles, opens_hidden_state, effect) = Default::default();
        Effects { body, forest, checker, shapes, handles, opens_hidden_state, effect, at }
    }

    pub(super) fn of(&mut self, at: Location) -> &Effect {
        self.at = at;
        self.effect.uses.clear();
        self.effect.mains.clear();
        self.effect.flows.clear();
        self.effect.escapes.clear();
        let block = &self.body.blocks[at.block];
        match block.statements.get(at.index as usize) {
            Some(statement) => self.statement(&statement.kind),
            None => self.terminator(&block.terminator.kind),
        }
        self.escape_through_pointers();
        self.point_outside();
        &self.effect
    }

    /// Whether the checker says that this statement lets one region flow into another.
    pub(super) fn relates(&self, longer: Region, shorter: Region) -> bool {
        self.relates_at(longer, shorter, self.at)
    }

    pub(super) fn relates_at(&self, longer: Region, shorter: Region, at: Location) -> bool {
        longer == shorter
            || self.are_known(longer, shorter) && self.checker.relates(longer, shorter, at)
    }

    /// The same, counting what earlier statements have related.
    pub(super) fn links(&self, longer: Region, shorter: Region) -> bool {
        self.links_at(longer, shorter, self.at)
    }

    pub(super) fn links_at(&self, longer: Region, shorter: Region, at: Location) -> bool {
        longer == shorter
            || self.are_known(longer, shorter) && self.checker.links(longer, shorter, at)
    }

    /// No checker knows the regions that stand for type parameters.
    pub(super) fn are_known(&self, a: Region, b: Region) -> bool {
        !self.body.is_type_parameter(a) && !self.body.is_type_parameter(b)
    }

    /// `'static`, and then the regions of the signature.
    pub(super) fn universals(&self) -> impl Iterator<Item = Region> + use<> {
        (0..=self.body.signature.regions.len()).map(Region::new)
    }

    /// The statement that runs next, or this one if none does.
    pub(super) fn next(&self) -> Location {
        let (block, mut next) = (&self.body.blocks[self.at.block], self.at);
        if (next.index as usize) < block.statements.len() {
            return Location { index: next.index + 1, ..next };
        }
        block.terminator.kind.each_successor(|to, transfer| {
            next = if transfer == Transfer::Real { Location::start(to) } else { next };
        });
        next
    }

    pub(super) fn has_stated_facts(&self) -> bool {
        let facts = &self.body.facts.outlives;
        facts.binary_search_by_key(&Some(self.at), |fact| fact.at).is_ok()
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(place, rvalue) => {
                let is_empty_box = matches!(rvalue, Rvalue::ShallowInitBox(_));
                self.main(
                    *place,
                    Main::Assign(if is_empty_box {
                        Initialized::Shallowly
                    } else {
                        Initialized::Wholly
                    }),
                );
                self.rvalue(rvalue, &self.body.places[*place].ty);
            }
            StatementKind::FakeRead(place) | StatementKind::PlaceMention(place) => {
                _ = self.place(*place, Use::Peek)
            }
            StatementKind::SetDiscriminant(place, _) | StatementKind::Retag(place) => {
                self.main(*place, Main::Modify)
            }
            StatementKind::Deinit(place) => self.main(*place, Main::Deinit),
            StatementKind::StorageLive(local) => self.main(PlaceId::of(*local), Main::Allocate),
            StatementKind::StorageDead(local) => self.main(PlaceId::of(*local), Main::Deallocate),
            StatementKind::Nop => {}
        }
    }

    fn terminator(&mut self, terminator: &TerminatorKind) {
        let assign = Main::Assign(Initialized::Wholly);
        match terminator {
            TerminatorKind::SwitchInt { operand, .. } => _ = self.operand(operand, 0),
            TerminatorKind::Return if !self.body.signature.output.is_unit() => {
                self.main(PlaceId::of(Local::RESULT), Main::Return);
            }
            TerminatorKind::Drop { place, .. } => {
                self.main(*place, Main::Drop);
                self.destructor(*place);
            }
            TerminatorKind::Call(call) => {
                call.destination.into_iter().for_each(|place| self.main(place, assign));
                if let Callee::Pointer(pointer) = &call.callee {
                    self.operand(pointer, 0);
                }
                let sources: SmallVec<[Source; 4]> = call
                    .operands
                    .iter()
                    .enumerate()
                    .map(|(index, operand)| self.operand(operand, index))
                    .collect();
                self.call(call, &sources);
            }
            TerminatorKind::Assert(assert) => {
                self.operand(&assert.condition, 0);
                for place in assert.details.iter().filter_map(Operand::place) {
                    self.place(place, Use::Peek);
                }
            }
            TerminatorKind::Yield { value, destination, .. } => {
                self.main(*destination, assign);
                let source = self.operand(value, 0);
                if self.has_stated_facts() {
                    self.stated_flows(&[(source, self.body.operand_type(value))], None);
                }
            }
            TerminatorKind::InlineAsm(asm) => {
                asm.outputs.iter().for_each(|place| self.main(*place, assign));
                asm.inputs.iter().for_each(|input| _ = self.operand(input, 0));
            }
            _ => {}
        }
    }

    fn rvalue(&mut self, rvalue: &Rvalue, result: &Type) {
        match rvalue {
            Rvalue::Use(operand) => {
                let kind = match operand {
                    Operand::Copy(_) => FlowKind::Copy,
                    Operand::Move(_) => FlowKind::Move,
                    Operand::Constant(_) => FlowKind::Constant,
                };
                self.fill(operand, 0, result, kind);
            }
            Rvalue::Repeat(operand) => {
                let Type::Array(element, _) = result else { return };
                self.fill(operand, 0, element, FlowKind::Aggregate);
            }
            Rvalue::Aggregate(aggregate) => self.aggregate(aggregate, result),
            Rvalue::Cast { operand, .. } => self.cast(operand, result),
            Rvalue::Borrow { kind, place, .. } => {
                let usage = match kind {
                    BorrowKind::FakeShallow | BorrowKind::FakeDeep => {
                        self.place(*place, Use::Peek);
                        return;
                    }
                    BorrowKind::Shared => LoanKind::Shared,
                    BorrowKind::TwoPhase if self.checker.is_reservation(self.at) => {
                        LoanKind::Reserved
                    }
                    BorrowKind::TwoPhase | BorrowKind::Mutable => LoanKind::Mutable,
                };
                self.point_to(*place, Use::Borrow(usage), result);
                if let (Type::Ref(Region::STATIC, ..), Some(slot)) =
                    (result, self.effect.destination())
                {
                    let reference = self.forest[slot].outer_region().map(Escaping::Written);
                    self.escape(
                        reference.unwrap_or(Escaping::Loan),
                        Holder::outside(Region::STATIC),
                    );
                }
            }
            Rvalue::RawBorrow { place, is_fake: true, .. }
            | Rvalue::Discriminant(place)
            | Rvalue::Len(place) => {
                self.place(*place, Use::Peek);
            }
            Rvalue::RawBorrow { mutability: Mutability::Shared, place, .. } => {
                self.point_to(*place, Use::Read, result)
            }
            Rvalue::RawBorrow { place, .. } => self.point_to(*place, Use::Expose, result),
            Rvalue::Operator(_, operands) => {
                operands.iter().for_each(|operand| _ = self.operand(operand, 0))
            }
            Rvalue::ShallowInitBox(operand) => _ = self.operand(operand, 0),
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, result: &Type) {
        let (body, mut sources) = (self.body, SmallVec::<[_; 4]>::new());
        for (index, (field, operand)) in aggregate.fields.iter().enumerate() {
            let (source, from) = (self.operand(operand, index), body.operand_type(operand));
            let part = match result {
                _ if !self.may_flow(source) => continue,
                Type::Array(element, _) => Some(Type::clone(element)),
                _ => body.items.project(result, aggregate.variant, Projection::Field(*field)),
            };
            if let Some(part) = part {
                self.flow_by_position(
                    source,
                    from,
                    &part,
                    Variance::Covariant,
                    FlowKind::Aggregate,
                );
            }
            sources.push((source, from));
        }
        if !sources.is_empty() && self.has_stated_facts() {
            self.stated_flows(&sources, Some(result));
        }
    }

    /// Whether an operand can bring any borrows to the destination.
    fn may_flow(&self, source: Source) -> bool {
        self.effect.destination().is_some_and(|destination| {
            let slot = match source {
                Source::Use(index) => self.effect.uses[index].0,
                Source::Constant(_) => destination,
            };
            !self.forest[slot].regions.is_empty()
        })
    }

    /// A cast that keeps the shape of the type flows by position. For any other, and for one with
    /// stated facts, the checker is asked.
    fn cast(&mut self, operand: &Operand, result: &Type) {
        let (items, ty) = (&self.body.items, self.body.operand_type(operand));
        let keeps_shape = ty.zip_regions(result, Variance::Covariant, items, &mut |_, _, _| {});
        if keeps_shape && !self.has_stated_facts() {
            return self.fill(operand, 0, result, FlowKind::Cast);
        }
        let source = self.operand(operand, 0);
        if self.may_flow(source) {
            self.opaque_cast(source, ty, result);
        }
    }

    /// The flows from a place to the reference or pointer of type `result` that is made to it.
    fn point_to(&mut self, place: PlaceId, usage: Use, result: &Type) {
        let source = self.place(place, usage);
        if let Type::Ref(_, mutability, target) | Type::Pointer(mutability, target) = result {
            self.flow_by_position(
                source,
                &self.body.places[place].ty,
                target,
                mutability.variance(),
                FlowKind::Nested,
            );
        }
    }

    /// Uses an operand, whose value becomes the part of the destination that has type `part`.
    fn fill(&mut self, operand: &Operand, position: usize, part: &Type, kind: FlowKind) {
        let source = self.operand(operand, position);
        self.flow_by_position(
            source,
            self.body.operand_type(operand),
            part,
            Variance::Covariant,
            kind,
        );
    }

    fn flow_by_position(
        &mut self,
        source: Source,
        from: &Type,
        to: &Type,
        outer: Variance,
        kind: FlowKind,
    ) {
        if !self.may_flow(source) {
            return;
        }
        let body = self.body;
        body.zip_projections((from, to), Variance::Covariant, &mut |from, to, variance| {
            if variance.holds_borrows() && !from.is_bound() {
                let aliases = outer.then(variance) == Variance::Invariant;
                self.flow((source, from), (Sink::Destination, to), EdgeKind::Flow(kind), aliases);
            }
        });
    }

    /// Records a flow, if both ends are projections that the graph has.
    pub(super) fn flow(
        &mut self,
        from: (Source, Region),
        to: (Sink, Region),
        kind: EdgeKind,
        aliases: bool,
    ) {
        if let ((Source::Use(index), region), Region::STATIC) = (from, to.1) {
            self.escape(Escaping::Operand(index, region), Holder::outside(Region::STATIC));
        }
        let is_stated = kind == EdgeKind::Flow(FlowKind::Aggregate) && self.has_stated_facts();
        let (forest, effect) = (self.forest, &mut self.effect);
        let target = match to.0 {
            Sink::Destination => effect.destination(),
            Sink::After(index) => Some(effect.uses[index].0),
        };
        if !target.and_then(|slot| forest[slot].region(to.1)).is_some_and(|own| own.holds_borrows) {
            return;
        }
        let aliases = aliases
            && match from.0 {
                Source::Constant(_) => false,
                Source::Use(index) => match effect.uses[index].1 {
                    Use::Move | Use::Borrow(LoanKind::Mutable | LoanKind::Reserved) => true,
                    _ => kind == EdgeKind::Call,
                },
            };
        if matches!(from.0, Source::Use(index) if !forest[effect.uses[index].0].has_region(from.1))
        {
            return;
        }
        // Flows come operand by operand, except the extra ones of a statement with stated facts.
        let is_near = |flow: &&mut Flow| flow.from.0 == from.0 || is_stated;
        let mut near = effect.flows.iter_mut().rev().take_while(is_near);
        match near.find(|flow| (flow.from, flow.to) == (from, to)) {
            Some(flow) => flow.aliases |= aliases,
            None => effect.flows.push(Flow { from, to, kind, aliases }),
        }
    }

    fn operand(&mut self, operand: &Operand, position: usize) -> Source {
        match operand {
            Operand::Copy(place) => self.place(*place, Use::Read),
            Operand::Move(place) => self.place(*place, Use::Move),
            Operand::Constant(_) => Source::Constant(position),
        }
    }

    /// Records a use of a place. Any use of what a raw pointer points to only reads the pointer.
    fn place(&mut self, place: PlaceId, usage: Use) -> Source {
        let reading = if usage == Use::Peek { Use::Peek } else { Use::Read };
        self.read_indices(place, reading);
        let Target { slot, is_outside } = self.forest.target(place);
        let only_reads = is_outside || usage == Use::Move && self.forest[slot].is_vacant;
        self.effect.uses.push((slot, if only_reads { reading } else { usage }));
        Source::Use(self.effect.uses.len() - 1)
    }

    fn main(&mut self, place: PlaceId, main: Main) {
        match self.forest.target(place) {
            Target { is_outside: true, .. } => _ = self.place(place, Use::Read),
            Target { slot, .. } => {
                self.read_indices(place, Use::Read);
                let keeps_value = main == Main::Deinit && self.forest[slot].is_vacant;
                self.effect.mains.push((slot, if keeps_value { Main::Modify } else { main }));
            }
        }
    }

    fn read_indices(&mut self, mut place: PlaceId, reading: Use) {
        while let Some((parent, projection)) = self.body.places[place].step {
            if let Projection::Index(index) = projection {
                self.effect.uses.push((self.forest.root(index), reading));
            }
            place = parent;
        }
    }
}
