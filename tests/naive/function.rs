//! A function as a graph of points, with what each does to places.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{
    Adt, BlockId, Body, Callee, Local, Location, Operand, PlaceId, Projection, Rvalue,
    StatementKind, TerminatorKind, Transfer, Type,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Needs the whole value and leaves it.
    Read,
    Length,
    Mention,
    Move,
    Drop,
    Assign,
    AssignEmptyBox,
    /// A call's or a yield's destination, written on the real edges.
    Result,
    /// An output of inline assembly, likewise.
    Output,
    StorageLive,
    StorageDead,
}

impl Effect {
    pub fn assigns(self) -> bool {
        matches!(self, Effect::Assign | Effect::AssignEmptyBox | Effect::Result | Effect::Output)
    }
}

pub struct Function<'a> {
    pub body: &'a Body,
    /// Every reachable point, with its successors over all kinds of edge.
    pub successors: BTreeMap<Location, Vec<(Location, Transfer)>>,
    pub effects: BTreeMap<Location, Vec<(Effect, PlaceId)>>,
}

pub const START: Location = Location { block: BlockId::ENTRY, index: 0 };

impl<'a> Function<'a> {
    pub fn new(body: &'a Body) -> Function<'a> {
        let (mut successors, mut stack) = (BTreeMap::new(), vec![START]);
        while let Some(at) = stack.pop() {
            let mut next = Vec::new();
            if at == body.end(at.block) {
                let terminator = &body.blocks[at.block].terminator.kind;
                terminator
                    .each_successor(|to, transfer| next.push((Location::start(to), transfer)));
            } else {
                next.push((Location { index: at.index + 1, ..at }, Transfer::Real));
            }
            if successors.insert(at, next.clone()).is_none() {
                stack.extend(next.iter().map(|edge| edge.0));
            }
        }
        let effects = successors.keys().map(|&at| (at, effects(body, at))).collect();
        Function { body, successors, effects }
    }

    pub fn points(&self) -> impl Iterator<Item = Location> {
        self.successors.keys().copied()
    }

    pub fn next(&self, at: Location) -> impl Iterator<Item = Location> {
        self.successors[&at].iter().map(|edge| edge.0)
    }

    pub fn assignment(&self, at: Location) -> Option<(PlaceId, &'a Rvalue)> {
        match &self.body.blocks[at.block].statements.get(at.index as usize)?.kind {
            StatementKind::Assign(place, rvalue) => Some((*place, rvalue)),
            _ => None,
        }
    }

    /// The projections of a place from its local on, each with the type that it applies to.
    pub fn steps(&self, place: PlaceId) -> Vec<(&'a Type, Projection)> {
        steps(self.body, place)
    }

    pub fn local(&self, place: PlaceId) -> Local {
        self.body.places[place].local
    }

    pub fn adt(&self, ty: &Type) -> Option<&'a Adt> {
        if let Type::Adt(id, _) = ty { Some(&self.body.items.adts[*id]) } else { None }
    }

    /// Whether an effect loses the value of its local without looking at it.
    pub fn defines(&self, (effect, place): (Effect, PlaceId)) -> bool {
        let is_storage = matches!(effect, Effect::StorageLive | Effect::StorageDead);
        is_storage || effect.assigns() && self.body.places[place].step.is_none()
    }

    /// The least sets on entry to each point, given the first and what each edge passes on.
    pub fn forwards<T: Ord + Clone>(
        &self,
        first: BTreeSet<T>,
        pass: impl Fn(Location, Location, Transfer, BTreeSet<T>) -> BTreeSet<T>,
    ) -> BTreeMap<Location, BTreeSet<T>> {
        let mut sets = BTreeMap::from([(START, first)]);
        let mut changed = BTreeSet::from([START]);
        while let Some(from) = changed.pop_first() {
            for &(to, transfer) in &self.successors[&from] {
                let passed = pass(from, to, transfer, sets[&from].clone());
                if sets.get(&to).is_none_or(|known| !passed.is_subset(known)) {
                    sets.entry(to).or_default().extend(passed);
                    changed.insert(to);
                }
            }
        }
        sets
    }
}

fn steps(body: &Body, place: PlaceId) -> Vec<(&Type, Projection)> {
    let Some((base, projection)) = body.places[place].step else { return Vec::new() };
    [steps(body, base), vec![(&body.places[base].ty, projection)]].concat()
}

/// The operands of an rvalue.
pub fn operands(rvalue: &Rvalue) -> Vec<&Operand> {
    match rvalue {
        Rvalue::Use(operand)
        | Rvalue::Repeat(operand)
        | Rvalue::Cast { operand, .. }
        | Rvalue::ShallowInitBox(operand) => vec![operand],
        Rvalue::Operator(_, operands) => operands.iter().collect(),
        Rvalue::Aggregate(aggregate) => aggregate.fields.iter().map(|field| &field.1).collect(),
        _ => Vec::new(),
    }
}

fn evaluate<'a>(operands: impl IntoIterator<Item = &'a Operand>) -> Vec<(Effect, PlaceId)> {
    let each = operands.into_iter().filter_map(|operand| match operand {
        Operand::Copy(place) => Some((Effect::Read, *place)),
        Operand::Move(place) => Some((Effect::Move, *place)),
        Operand::Constant(_) => None,
    });
    each.collect()
}

fn effects(body: &Body, at: Location) -> Vec<(Effect, PlaceId)> {
    let block = &body.blocks[at.block];
    let own = match block.statements.get(at.index as usize) {
        Some(statement) => statement_effects(&statement.kind),
        None => terminator_effects(body, &block.terminator.kind),
    };
    let with_indices = own.into_iter().flat_map(|(effect, place)| {
        let indices = steps(body, place).into_iter().filter_map(|step| match step.1 {
            Projection::Index(local) => Some((Effect::Read, PlaceId::of(local))),
            _ => None,
        });
        indices.chain([(effect, place)])
    });
    with_indices.collect()
}

fn statement_effects(statement: &StatementKind) -> Vec<(Effect, PlaceId)> {
    match *statement {
        StatementKind::Assign(destination, ref rvalue) => {
            let source = match *rvalue {
                Rvalue::Borrow { place, .. }
                | Rvalue::RawBorrow { place, .. }
                | Rvalue::Discriminant(place) => vec![(Effect::Read, place)],
                Rvalue::Len(place) => vec![(Effect::Length, place)],
                _ => evaluate(operands(rvalue)),
            };
            let is_empty = matches!(rvalue, Rvalue::ShallowInitBox(_));
            let effect = if is_empty { Effect::AssignEmptyBox } else { Effect::Assign };
            [source, vec![(effect, destination)]].concat()
        }
        StatementKind::FakeRead(place)
        | StatementKind::SetDiscriminant(place, _)
        | StatementKind::Retag(place) => vec![(Effect::Read, place)],
        StatementKind::PlaceMention(place) => vec![(Effect::Mention, place)],
        StatementKind::Deinit(place) => vec![(Effect::Move, place)],
        StatementKind::StorageLive(local) => vec![(Effect::StorageLive, PlaceId::of(local))],
        StatementKind::StorageDead(local) => vec![(Effect::StorageDead, PlaceId::of(local))],
        StatementKind::Nop => Vec::new(),
    }
}

fn terminator_effects(body: &Body, terminator: &TerminatorKind) -> Vec<(Effect, PlaceId)> {
    let all = |effect, places: &[PlaceId]| places.iter().map(|&place| (effect, place)).collect();
    match terminator {
        TerminatorKind::SwitchInt { operand, .. } => evaluate([operand]),
        TerminatorKind::Return if !body.signature.output.is_unit() => {
            vec![(Effect::Read, PlaceId::of(Local::RESULT))]
        }
        TerminatorKind::Drop { place, .. } => vec![(Effect::Drop, *place)],
        TerminatorKind::Call(call) => {
            let pointer = if let Callee::Pointer(it) = &call.callee { Some(it) } else { None };
            let inputs = evaluate(pointer.into_iter().chain(&call.operands));
            [inputs, all(Effect::Result, call.destination.as_slice())].concat()
        }
        TerminatorKind::Assert(assert) => {
            let details: Vec<_> = assert.details.iter().filter_map(Operand::place).collect();
            [all(Effect::Read, &details), evaluate([&assert.condition])].concat()
        }
        TerminatorKind::Yield { value, destination, .. } => {
            [evaluate([value]), vec![(Effect::Result, *destination)]].concat()
        }
        TerminatorKind::InlineAsm(asm) => {
            [evaluate(&asm.inputs), all(Effect::Output, &asm.outputs)].concat()
        }
        _ => Vec::new(),
    }
}
