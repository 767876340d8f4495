//! Where one statement can take the loans that its operands hold.
//!
//! Where a declared signature or the two types of an assignment say all, those are read. Everywhere
//! else the answer is whatever the constraints of Polonius allow.

use smallvec::SmallVec;

use super::demands::Demands;
use super::flows::Flows;
use super::places::{Form, regions_of};
use super::subject::Subject;
use crate::borrowck::BorrowChecker;
use crate::dataflow::{AccessKind, Point};
use crate::graph::{EdgeKind, FlowKind, SlotId};
use crate::ir::{
    BorrowKind, Callee, Hidden, Local, Location, Mutability, Operand, Region, Rvalue,
    StatementKind, TerminatorKind, Type, Variance,
};

/// The borrows that a place holds in one region.
pub(super) type Holding = (SlotId, Region);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    /// The value that the statement writes.
    Written(Holding),
    /// What an operand points to, which a callee or a destructor may write.
    Stored(Holding),
    /// State that a value hides, and that others may share, by its inlet.
    Shared(Region),
    /// Whoever outlives the function.
    Outside,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pass {
    pub(super) from: Holding,
    pub(super) to: Target,
    /// What is later written through the target is written to the source's memory.
    pub(super) aliases: bool,
}

#[derive(Debug, Default)]
pub(super) struct Passes {
    pub(super) list: Vec<Pass>,
    /// Where the statement's own loan goes.
    pub(super) reference: Option<Target>,
    /// What the statement writes that points into the memory of whoever outlives the function.
    pub(super) foreign: SmallVec<[Holding; 1]>,
    /// What it writes that points into the state behind an inlet, as a guard's `&mut` does.
    pub(super) opened: SmallVec<[(Holding, Region); 1]>,
    /// The places whose values end.
    pub(super) ended: SmallVec<[SlotId; 4]>,
}

/// A statement that may do more than its types show.
#[derive(Default)]
struct Opaque<'a> {
    operands: Vec<&'a Operand>,
    dropped: Option<SlotId>,
    /// No signature and no pair of like types says how borrows flow.
    is_untyped: bool,
    /// It runs code, which may store borrows.
    stores: bool,
}

impl Passes {
    pub(super) fn of(point: Point, subject: &Subject) -> Passes {
        let (places, at) = (&subject.places, subject.function.points.location(point));
        let demands = Demands::of(at, subject);
        let written = demands.writes.iter().map(|write| write.0);
        let storage = demands.storage.map(|storage| places.root(storage.0));
        let ended = demands.moves.iter().copied().chain(written).chain(storage).collect();
        let mut passes = Passes { ended, ..Passes::default() };
        passes.by_types(at, &demands, subject);
        let assignments = subject.function.accesses[point].iter();
        let mut assigned =
            assignments.filter(|it| matches!(it.kind, AccessKind::Assign | AccessKind::Result));
        let destination = assigned.next().and_then(|it| places.modelled(it.place));
        if let Some((place, _)) = demands.borrow {
            passes.by_borrow(place, destination, subject);
        }
        passes.by_constraints(at, destination, subject);
        let mut accesses = subject.function.accesses[point].iter();
        if let Some(place) = destination
            && accesses.all(|it| places.modelled(it.place).is_some())
        {
            passes.find_memory(place, at, subject);
        }
        passes
    }

    /// Finds what a new `&mut` may point into besides the memory of the operands: the state that one
    /// of them hides, or memory that holds borrows for a lifetime of the caller's.
    fn find_memory(&mut self, place: SlotId, at: Location, subject: &Subject) {
        let (Subject { body, polonius, .. }, info) = (subject, &subject.places[place]);
        let (mut own, mut given) = (Hidden::default(), Hidden::default());
        own.add(&info.ty, body);
        if let TerminatorKind::Call(call) = &body.blocks[at.block].terminator.kind
            && at == body.end(at.block)
        {
            call.operands.iter().for_each(|operand| given.add(body.operand_type(operand), body));
        }
        let is_plain = |&&(region, is_nested): &&(Region, bool)| {
            is_nested
                && !body.is_type_parameter(region)
                && !own.inlets.contains(&region)
                && info.form != Form::Reference(Mutability::Shared)
        };
        for &(region, _) in info.regions.iter().filter(is_plain) {
            let is_same = |&&inlet: &&Region| {
                !body.is_type_parameter(inlet)
                    && polonius.relates(inlet, region, at)
                    && polonius.relates(region, inlet, at)
            };
            self.opened
                .extend(given.inlets.iter().filter(is_same).map(|&it| ((place, region), it)));
            let is_fed = |pass: &Pass| {
                pass.to == Target::Written((place, region))
                    && subject.places.has_region(pass.from.0, pass.from.1)
            };
            let mut universals = (0..=body.signature.regions.len()).map(Region::new);
            if info.local != Local::RESULT
                && !self.list.iter().any(is_fed)
                && universals.any(|it| polonius.relates(region, it, at))
            {
                self.foreign.push((place, region));
            }
        }
    }

    fn add(&mut self, from: Holding, to: Target, aliases: bool) {
        self.list.push(Pass { from, to, aliases });
    }

    fn by_types(&mut self, at: Location, demands: &Demands, subject: &Subject) {
        let lends = matches!(demands.borrow, Some((_, BorrowKind::Mutable | BorrowKind::TwoPhase)));
        let flows = Flows::of(at, subject);
        for flow in flows.list.iter().filter(|it| it.is_required) {
            let Some(from) = flow.from.slot().filter(|_| !flow.from.is_place()) else { continue };
            let (from, to) = ((from, flow.from.region()), (flow.to, flow.region));
            let aliases = flow.carries_future
                || flow.is_two_way
                || lends && flow.kind == EdgeKind::Flow(FlowKind::Nested);
            self.add(
                from,
                if flow.is_stored { Target::Stored(to) } else { Target::Written(to) },
                aliases,
            );
        }
        for (from, inlet) in flows.shared {
            self.add(from, Target::Shared(inlet), false);
        }
        for (from, region) in flows.for_ever {
            self.add((from, region), Target::Outside, false);
        }
    }

    /// A new reference holds its own loan, and those of the references that it is taken through.
    fn by_borrow(&mut self, place: SlotId, destination: Option<SlotId>, subject: &Subject) {
        let places = &subject.places;
        let Some((to, &Type::Ref(region, ..))) = destination.map(|it| (it, &places[it].ty)) else {
            return;
        };
        let reference =
            if region == Region::STATIC { Target::Outside } else { Target::Written((to, region)) };
        self.reference = Some(reference);
        for above in places.upwards(place).skip(1) {
            if let Type::Ref(region, ..) = places[above].ty {
                self.add((above, region), reference, false);
            }
            if places[above].form == Form::Reference(Mutability::Shared) {
                break;
            }
        }
    }

    fn by_constraints(&mut self, at: Location, destination: Option<SlotId>, subject: &Subject) {
        let Subject { body, places, polonius, .. } = subject;
        let Some(statement) = Opaque::of(at, subject) else { return };
        let mut hidden = Hidden::default();
        let types = statement.operands.iter().map(|it| body.operand_type(it));
        for ty in
            types.chain(statement.dropped.map(|it| &places[it].ty)).filter(|_| statement.stores)
        {
            hidden.add(ty, body);
        }
        let reaches = |from, to| {
            polonius.relates(from, to, at) || hidden.has_links && polonius.links(from, to, at)
        };
        let holdings = |place: SlotId| {
            let regions = places[place].regions.iter().filter(|it| !body.is_type_parameter(it.0));
            regions.map(move |&(region, is_nested)| ((place, region), is_nested))
        };
        let given = statement.operands.iter().filter_map(|it| places.modelled(it.place()?));
        let is_moved = |place| {
            let is_it = |it: &&Operand| matches!(it, Operand::Move(own) if places.modelled(*own) == Some(place));
            statement.operands.iter().any(is_it) || statement.dropped == Some(place)
        };
        let is_needed = |&((place, region), _): &(Holding, bool)| {
            subject.needs(places[place].local, region, at)
        };
        let sources: Vec<_> =
            given.chain(statement.dropped).flat_map(holdings).filter(is_needed).collect();
        let written: Vec<_> = destination.into_iter().flat_map(holdings).collect();
        let mut carried: Vec<Region> = written.iter().map(|it| it.0.1).collect();
        for operand in &statement.operands {
            carried.extend(
                regions_of(body.operand_type(operand), body)
                    .iter()
                    .filter(|it| it.1)
                    .map(|it| it.0),
            );
        }
        // In `r = f(move r)` only the old `r` flows back to the operands (spec: replacement).
        let is_replaced = !subject.has_facts(at)
            && sources.iter().any(|it| Some(places.root(places[it.0.0].local)) == destination);
        for &(from, is_nested) in &sources {
            if statement.is_untyped {
                let mut outer = sources.iter().filter(|it| it.0.0 == from.0 && !it.1);
                let is_nested =
                    is_nested && outer.all(|it| written.iter().any(|to| reaches(it.0.1, to.0.1)));
                let stored = sources
                    .iter()
                    .filter(|it| statement.stores && it.1 && it.0 != from && is_moved(it.0.0))
                    .filter(|it| polonius.links(from.1, it.0.1, at));
                let targets =
                    (written.iter().map(|&(to, nested)| (Target::Written(to), to.1, nested)))
                        .chain(stored.map(|&(to, _)| (Target::Stored(to), to.1, false)));
                for (target, region, nested) in targets.filter(|it| reaches(from.1, it.1)) {
                    self.add(
                        from,
                        target,
                        is_nested
                            && nested
                            && is_moved(from.0)
                            && reaches(region, from.1)
                            && !is_replaced,
                    );
                }
                let inlets = hidden.inlets.iter().filter(|&&it| {
                    it != from.1 && reaches(from.1, it) && polonius.links(from.1, it, at)
                });
                inlets.for_each(|&inlet| self.add(from, Target::Shared(inlet), false));
            }
            let universals = (0..=body.signature.regions.len()).map(Region::new);
            let mut kept = universals
                .filter(|&it| it == Region::STATIC || it != from.1 && !carried.contains(&it));
            if statement.dropped.is_none() && kept.any(|it| polonius.relates(from.1, it, at)) {
                self.add(from, Target::Outside, false);
            }
        }
    }
}

impl<'a> Opaque<'a> {
    fn of(at: Location, subject: &Subject<'a>) -> Option<Opaque<'a>> {
        let (body, has_facts) = (subject.body, subject.has_facts(at));
        let block = &body.blocks[at.block];
        let untyped =
            |operands, stores| Opaque { operands, dropped: None, is_untyped: true, stores };
        match block.statements.get(at.index as usize).map(|it| &it.kind) {
            Some(StatementKind::Assign(_, Rvalue::Aggregate(value))) if has_facts => {
                Some(untyped(value.fields.iter().map(|field| &field.1).collect(), false))
            }
            Some(StatementKind::Assign(_, Rvalue::Cast { operand, ty, .. })) => {
                let from = body.operand_type(operand);
                let is_alike =
                    from.zip_regions(ty, Variance::Covariant, &body.items, &mut |_, _, _| {});
                (has_facts || !is_alike).then(|| untyped(vec![operand], true))
            }
            Some(_) => None,
            None => match &block.terminator.kind {
                TerminatorKind::Call(call) => {
                    let pointer = if let Callee::Pointer(pointer) = &call.callee {
                        Some(pointer)
                    } else {
                        None
                    };
                    let operands = call.operands.iter().chain(pointer).collect();
                    Some(Opaque {
                        is_untyped: has_facts || call.instance.is_none(),
                        ..untyped(operands, true)
                    })
                }
                TerminatorKind::Yield { value, .. } if has_facts => {
                    Some(untyped(vec![value], false))
                }
                TerminatorKind::Drop { place, .. } => Some(Opaque {
                    dropped: subject.places.modelled(*place),
                    ..untyped(Vec::new(), true)
                }),
                _ => None,
            },
        }
    }
}
