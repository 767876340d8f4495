//! The constraints that each statement puts on regions.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bounds::{instantiate, well_formed};
use super::replacement::{Replacement, private_regions};
use super::subtyping::{orient, relate};
use super::{Outlives, reach, shorter_than};
use crate::dataflow::{BitSet, DropNeeds, Function, PerPoint, Point, steps};
use crate::ir::{
    Aggregate, Body, Bound, Call, Callee, Instance, Local, Location, Mutability, Operand,
    PlaceData, PlaceId, Projection, Region, Rvalue, StatementKind, TerminatorKind, Type, Variance,
};

/// Everything that a body requires of its regions, derived and stated.
#[derive(Debug)]
pub(crate) struct Constraints {
    /// Each statement's own, sorted.
    pub(crate) at: PerPoint<Outlives>,
    /// Those that are stated to hold everywhere, sorted.
    pub(crate) everywhere: Vec<Outlives>,
    /// The regions that each statement mentions apart from its places.
    pub(crate) mentioned: PerPoint<Region>,
    /// The regions whose later loans others can see (spec: shared regions).
    pub(crate) shared: BitSet,
    /// Those that only stated facts know, and that outlast a statement (spec: floating regions).
    pub(crate) floating: BitSet,
    /// The statements that use the local which they assign.
    pub(crate) replacements: FxHashMap<Point, Replacement>,
    /// `T: 'r` for a type parameter `T`.
    pub(crate) type_tests: Vec<(Point, u32, Region)>,
    /// Where a function pointer stands for a more general one.
    pub(crate) too_specific: Vec<Point>,
    pub(crate) region_count: usize,
    universal_count: usize,
}

impl Constraints {
    pub(crate) fn new(Function { body, points, accesses, .. }: &Function) -> Constraints {
        let stated = &body.facts.outlives;
        let mut everywhere: Vec<_> = (stated.iter().take_while(|fact| fact.at.is_none()))
            .map(|fact| Outlives { longer: fact.longer, shorter: fact.shorter })
            .collect();
        everywhere.sort_unstable();
        let mut pinned = BitSet::of(0..body.signature.regions.len() + 1);
        for region in everywhere.iter().flat_map(|each| [each.longer, each.shorter]) {
            pinned.insert(region.index());
        }
        let floating: BitSet = body.facts.floating.iter().map(|region| region.index()).collect();
        pinned.union(&floating);
        let private = private_regions(body, &pinned);
        let constraints = Constraints {
            at: PerPoint::new(points),
            shared: shared_regions(body, pinned),
            floating,
            replacements: FxHashMap::default(),
            everywhere,
            mentioned: PerPoint::new(points),
            type_tests: Vec::new(),
            too_specific: Vec::new(),
            region_count: body.regions.len(),
            universal_count: body.signature.regions.len() + 1,
        };
        let mut deriver =
            Deriver { body, constraints, point: 0, is_stated: false, replacement: None };
        for location in points.locations() {
            deriver.replacement = Replacement::of(body, &accesses[deriver.point], &private);
            deriver.location(location);
        }
        deriver.constraints
    }

    /// The numbers of `'static` and of the signature's regions.
    pub(crate) fn universals(&self) -> Range<usize> {
        0..self.universal_count
    }

    pub(crate) fn has_region(&self, region: Region) -> bool {
        !region.is_bound() && region.index() < self.region_count
    }

    /// Whether the statement's own constraints, with those that hold everywhere, chain the two.
    pub(crate) fn relates(&self, longer: Region, shorter: Region, at: Point) -> bool {
        let own = &self.at[at];
        let step = |region| shorter_than(own, region).chain(shorter_than(&self.everywhere, region));
        self.has_region(longer)
            && self.has_region(shorter)
            && (!self.everywhere.is_empty() || own.iter().any(|each| each.shorter == shorter))
            && (own.binary_search(&Outlives { longer, shorter }).is_ok()
                || reach(longer, step).contains(shorter.index()))
    }
}

/// Adds the regions that a local has in a position that is not covariant.
fn shared_regions(body: &Body, mut shared: BitSet) -> BitSet {
    for local in &body.locals {
        local.ty.each_region(&body.items, &mut |region, variance| {
            if variance != Variance::Covariant {
                shared.insert(region.index());
            }
        });
    }
    shared
}

struct Deriver<'a> {
    body: &'a Body,
    constraints: Constraints,
    point: Point,
    /// The statement comes with facts, from a front end that knows more than the types show.
    /// Nothing is then guessed, and what only it can prove is left to it.
    is_stated: bool,
    replacement: Option<Replacement>,
}

impl<'a> Deriver<'a> {
    fn location(&mut self, location: Location) {
        let stated = &self.body.facts.outlives;
        let stated = &stated[stated.partition_point(|fact| fact.at < Some(location))..];
        self.is_stated = false;
        for fact in stated.iter().take_while(|fact| fact.at == Some(location)) {
            self.is_stated = true;
            // A stated constraint does not say which of a local's values it means.
            self.replacement = None;
            self.outlives(fact.longer, fact.shorter);
        }
        let block = &self.body.blocks[location.block];
        match (block.statements.get(location.index as usize), &block.terminator.kind) {
            (Some(statement), _) => {
                if let StatementKind::Assign(place, rvalue) = &statement.kind {
                    self.assignment(&self.destination(*place), rvalue);
                }
            }
            (None, TerminatorKind::Call(call)) => self.call(call),
            (None, TerminatorKind::Drop { place, .. }) => self.destructors(*place),
            (None, _) => {}
        }
        self.constraints.at.current().sort_unstable();
        self.constraints.at.advance();
        self.constraints.mentioned.advance();
        if let Some(mut replacement) = self.replacement.take() {
            replacement.outlives.sort_unstable();
            self.constraints.replacements.insert(self.point, replacement);
        }
        self.point += 1;
    }

    /// The type of the place that the statement assigns, with any stand-ins.
    fn destination(&self, place: PlaceId) -> Cow<'a, Type> {
        let ty = &self.body.places[place].ty;
        match &self.replacement {
            Some(replacement) => Cow::Owned(ty.map_regions(&mut |r| replacement.stand_in(r))),
            None => Cow::Borrowed(ty),
        }
    }

    fn outlives(&mut self, mut longer: Region, mut shorter: Region) {
        if let Some(replacement) = &mut self.replacement {
            replacement
                .outlives
                .extend((longer != shorter).then_some(Outlives { longer, shorter }));
            (longer, shorter) = (replacement.original(longer), replacement.original(shorter));
        }
        if longer != shorter {
            self.constraints.at.push(Outlives { longer, shorter });
        }
    }

    fn require(&mut self, bound: Bound) {
        match bound {
            Bound::Region(longer, shorter) => self.outlives(longer, shorter),
            Bound::Type(..) if self.is_stated => {}
            Bound::Type(parameter, region) => {
                self.constraints.type_tests.push((self.point, parameter, region));
            }
        }
    }

    /// A value of type `from` is stored as a `to` (spec: subtyping).
    fn flow(&mut self, from: &Type, to: &Type) {
        self.relate(from, to, Variance::Covariant);
    }

    fn relate(&mut self, left: &Type, right: &Type, variance: Variance) {
        let items = &self.body.items;
        let holds = relate(left, right, variance, items, &mut |a, b| self.outlives(a, b));
        if !holds && !self.is_stated {
            self.constraints.too_specific.push(self.point);
        }
    }

    /// Any borrow in `from` may end up in any of these regions.
    fn spill(&mut self, from: &Type, targets: &[Region]) {
        for longer in self.regions_of(from, |_| true) {
            targets.iter().for_each(|&shorter| self.outlives(longer, shorter));
        }
    }

    fn regions_of(&self, ty: &Type, is_wanted: fn(Variance) -> bool) -> SmallVec<[Region; 4]> {
        let mut regions = SmallVec::new();
        ty.each_region(&self.body.items, &mut |region, variance| {
            regions.extend(is_wanted(variance).then_some(region));
        });
        regions
    }

    fn mention(&mut self, ty: &Type) {
        ty.each_region(&self.body.items, &mut |region, _| self.constraints.mentioned.push(region));
    }

    fn operand(&mut self, operand: &'a Operand) -> &'a Type {
        if let Operand::Constant(constant) = operand {
            self.mention(&constant.ty);
        }
        self.body.operand_type(operand)
    }

    fn assignment(&mut self, destination: &Type, rvalue: &'a Rvalue) {
        match (rvalue, destination) {
            (Rvalue::Use(operand), target) => {
                let ty = self.operand(operand);
                self.flow(ty, target);
            }
            (Rvalue::Repeat(operand), Type::Array(element, _)) => {
                let ty = self.operand(operand);
                self.flow(ty, element);
            }
            (Rvalue::Borrow { region, place, .. }, Type::Ref(shorter, mutability, target)) => {
                self.constraints.mentioned.push(*region);
                self.reborrow(*region, *place);
                self.outlives(*region, *shorter);
                self.relate(&self.body.places[*place].ty, target, mutability.variance());
            }
            (Rvalue::RawBorrow { place, .. }, Type::Pointer(mutability, target)) => {
                self.relate(&self.body.places[*place].ty, target, mutability.variance());
            }
            (Rvalue::Cast { operand, ty, .. }, _) => {
                self.mention(ty);
                let from = self.operand(operand);
                if !self.is_stated {
                    self.cast(from, ty, Variance::Covariant);
                }
                self.flow(ty, destination);
            }
            (Rvalue::Aggregate(aggregate), _) => {
                self.aggregate(aggregate);
                self.flow(&aggregate.ty, destination);
            }
            _ => {}
        }
    }

    /// The references that a borrow goes through outlive it, up to the first that is shared
    /// (spec: reborrow).
    fn reborrow(&mut self, region: Region, place: PlaceId) {
        for (base, projection) in steps(self.body, place) {
            match (projection, &self.body.places[base].ty) {
                (Projection::Deref, Type::Ref(longer, mutability, _)) => {
                    self.outlives(*longer, region);
                    if *mutability == Mutability::Shared {
                        return;
                    }
                }
                (Projection::Deref, Type::Pointer(..)) => return,
                _ => {}
            }
        }
    }

    /// Relates the types as far as they have one shape. Below that, a borrow may go anywhere,
    /// unless a raw pointer hides it (spec: cast).
    fn cast(&mut self, from: &Type, to: &Type, variance: Variance) {
        let items = &self.body.items;
        let same = |a: &Type, b: &Type| a.zip_regions(b, variance, items, &mut |_, _, _| {});
        match (from, to) {
            _ if same(from, to) => self.relate(from, to, variance),
            (Type::Array(a, _), Type::Slice(b)) => self.cast(a, b, variance),
            (Type::Ref(longer, _, a), Type::Ref(shorter, mutability, b)) => {
                self.outlives(*longer, *shorter);
                self.cast(a, b, variance.then(mutability.variance()));
            }
            (Type::Ref(_, _, a) | Type::Pointer(_, a), Type::Pointer(_, b)) => {
                let unsizes =
                    matches!((&**a, &**b), (Type::Array(a, _), Type::Slice(b)) if same(a, b));
                if unsizes || same(a, b) {
                    self.relate(from, to, variance);
                }
            }
            (Type::Adt(id, a), Type::Adt(other, b)) if id == other => {
                let adt = &items.adts[*id];
                for ((r, s), parameter) in a.regions.iter().zip(&b.regions).zip(&adt.regions) {
                    let variance = variance.then(parameter.variance);
                    orient(*r, *s, variance, &mut |a, b| self.outlives(a, b));
                }
                for ((a, b), parameter) in a.types.iter().zip(&b.types).zip(&adt.types) {
                    self.cast(a, b, variance.then(parameter.variance));
                }
            }
            (Type::Pointer(..), _) | (_, Type::Pointer(..)) => {}
            _ => self.spill(from, &self.regions_of(to, |_| true)),
        }
    }

    fn aggregate(&mut self, Aggregate { ty, variant, fields }: &'a Aggregate) {
        let items = &self.body.items;
        self.mention(ty);
        if let Type::Adt(adt, arguments) = ty {
            instantiate(&items.adts[*adt].bounds, arguments, &mut |bound| self.require(bound));
        }
        for (field, operand) in fields {
            let from = self.operand(operand);
            if let Type::Array(element, _) = ty {
                self.flow(from, element);
            } else if let Some(to) = items.project(ty, *variant, Projection::Field(*field)) {
                self.flow(from, &to);
            }
        }
    }

    /// The operands flow into the callee's instantiated signature, whose bounds must hold and whose
    /// result flows into the destination (spec: call).
    fn call(&mut self, call: &'a Call) {
        let body = self.body;
        let destination = match call.destination.filter(|_| call.target.is_some()) {
            Some(place) => Some(self.destination(place)),
            None => call.is_tail.then(|| Cow::Borrowed(&body.locals[Local::RESULT].ty)),
        };
        let destination = destination.as_deref();
        if let Callee::Pointer(pointer) = &call.callee {
            self.operand(pointer);
        }
        let Some(Instance { signature, arguments, is_stated }) = &call.instance else {
            return self.unknown_call(&call.operands, destination);
        };
        self.is_stated |= is_stated;
        arguments.regions.iter().for_each(|&region| self.constraints.mentioned.push(region));
        arguments.types.iter().for_each(|ty| self.mention(ty));
        instantiate(&signature.bounds, arguments, &mut |bound| self.require(bound));
        for (operand, input) in call.operands.iter().zip(&signature.inputs) {
            let (from, to) = (self.operand(operand), input.substitute(arguments));
            well_formed(&to, &body.items, &mut |bound| self.require(bound));
            self.flow(from, &to);
        }
        let output = signature.output.substitute(arguments);
        well_formed(&output, &body.items, &mut |bound| self.require(bound));
        if let Some(destination) = destination {
            self.flow(&output, destination);
        }
    }

    /// A destructor may use the bounds of its type to store one of its borrows (spec: destructor).
    fn destructors(&mut self, place: PlaceId) {
        let Body { places, items, facts, .. } = self.body;
        let PlaceData { ty, local, .. } = &places[place];
        let mut receivers = self.regions_of(ty, |variance| variance == Variance::Invariant);
        if receivers.is_empty() || facts.drops.iter().any(|(stated, _)| stated == local) {
            return;
        }
        let (used, mut bounds) = (DropNeeds::new(items).regions(ty), Vec::new());
        well_formed(ty, items, &mut |bound| match bound {
            Bound::Region(a, b) if used.contains(&a) && used.contains(&b) => bounds.push((a, b)),
            _ => {}
        });
        while let Some(next) = bounds.iter().position(|bound| receivers.contains(&bound.1)) {
            let (longer, shorter) = bounds.swap_remove(next);
            self.outlives(longer, shorter);
            receivers.push(longer);
        }
    }

    /// A callee without a signature may return any borrow, or store it in another argument.
    fn unknown_call(&mut self, operands: &'a [Operand], destination: Option<&Type>) {
        if self.is_stated {
            return;
        }
        let types: Vec<_> = operands.iter().map(|operand| self.operand(operand)).collect();
        for (index, from) in types.iter().enumerate() {
            if let Some(destination) = destination {
                self.spill(from, &self.regions_of(destination, |_| true));
            }
            for (_, to) in types.iter().enumerate().filter(|(other, _)| *other != index) {
                self.spill(from, &self.regions_of(to, |variance| variance == Variance::Invariant));
            }
        }
    }
}
