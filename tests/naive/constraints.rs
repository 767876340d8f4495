//! What each statement requires of regions, and what the signature promises.

use std::collections::{BTreeMap, BTreeSet};

use pcg_engine::ir::{
    Arguments, Body, Bound, Call, Callee, Location, Mutability, Operand, PlaceId, Projection,
    Region, Rvalue, TerminatorKind, Type, Variance,
};

use crate::function::{Function, operands};
use crate::liveness::{drop_needs, regions};

/// Pairs of a longer region and a shorter one: a subset and its superset.
pub type Relation = BTreeSet<(Region, Region)>;

/// The regions that any number of pairs lead to from `start`, which is one of them.
pub fn reach(relations: &[&Relation], start: Region) -> BTreeSet<Region> {
    let (mut seen, mut stack) = (BTreeSet::new(), vec![start]);
    while let Some(region) = stack.pop() {
        if seen.insert(region) {
            for relation in relations {
                let pairs = relation.range((region, Region::STATIC)..);
                stack.extend(pairs.take_while(|pair| pair.0 == region).map(|pair| pair.1));
            }
        }
    }
    seen
}

/// What one statement adds.
pub struct Statement<'a> {
    body: &'a Body,
    pub outlives: Relation,
    /// The same, with a [`primed`] region for the new value of each one that is `replaced`.
    pub in_two_steps: Relation,
    pub replaced: BTreeSet<Region>,
    /// The regions that it names apart from its places.
    pub mentioned: BTreeSet<Region>,
    /// It needs a guess or binds regions, so `outlives` is incomplete. The tests against rustc and
    /// the `.mir` files cover those rules.
    pub is_beyond_types: bool,
    has_facts: bool,
}

pub fn statements<'a>(function: &Function<'a>) -> BTreeMap<Location, Statement<'a>> {
    let each = function.points().map(|at| {
        let mut statement = Statement::at(function, at, BTreeSet::new());
        statement.replaced = replaced(function, at);
        statement.in_two_steps = Statement::at(function, at, statement.replaced.clone()).outlives;
        (at, statement)
    });
    each.collect()
}

/// The regions that only a local has which the statement both uses and assigns.
fn replaced(function: &Function, at: Location) -> BTreeSet<Region> {
    let (body, effects) = (function.body, &function.effects[&at]);
    let Some(&(_, place)) = effects.iter().find(|&&each| function.defines(each)) else {
        return BTreeSet::new();
    };
    let local = function.local(place);
    let is_used = effects.iter().filter(|each| function.local(each.1) == local).count() > 1;
    if !is_used || !stated(body, Some(at)).is_empty() {
        return BTreeSet::new();
    }
    let mut own = BTreeSet::from_iter(regions(&body.locals[local].ty, &body.items));
    for (_, other) in body.locals.iter_enumerated().filter(|each| each.0 != local) {
        own.retain(|region| !regions(&other.ty, &body.items).contains(region));
    }
    own.retain(|&r| {
        !body.is_universal(r) && stated(body, None).iter().all(|p| p.0 != r && p.1 != r)
    });
    own
}

/// A second name for a region.
pub fn primed(body: &Body, region: Region) -> Region {
    Region::new(body.regions.len() + region.index())
}

pub fn stated(body: &Body, at: Option<Location>) -> Relation {
    let facts = body.facts.outlives.iter().filter(|fact| fact.at == at);
    facts.map(|fact| (fact.longer, fact.shorter)).collect()
}

/// The declared and the implied bounds.
pub fn promised(body: &Body) -> Relation {
    let (mut all, signature) = (Statement::new(body), &body.signature);
    for bound in &signature.bounds {
        if let Bound::Region(longer, shorter) = *bound {
            all.outlives.insert((longer, shorter));
        }
    }
    signature.inputs.iter().chain([&signature.output]).for_each(|ty| all.well_formed(ty));
    all.outlives
}

impl<'a> Statement<'a> {
    fn new(body: &'a Body) -> Statement<'a> {
        let (outlives, in_two_steps, replaced, mentioned) = Default::default();
        Statement {
            body,
            outlives,
            in_two_steps,
            replaced,
            mentioned,
            is_beyond_types: false,
            has_facts: false,
        }
    }

    fn at(function: &Function<'a>, at: Location, replaced: BTreeSet<Region>) -> Statement<'a> {
        let body = function.body;
        let mut statement =
            Statement { outlives: stated(body, Some(at)), replaced, ..Statement::new(body) };
        statement.has_facts = !statement.outlives.is_empty();
        if let Some((destination, rvalue)) = function.assignment(at) {
            statement.assignment(function, &statement.destination(destination), rvalue);
        } else if at == body.end(at.block)
            && let TerminatorKind::Call(call) = &body.blocks[at.block].terminator.kind
        {
            statement.call(call);
        } else if at == body.end(at.block)
            && let TerminatorKind::Drop { place, .. } = body.blocks[at.block].terminator.kind
            && body.facts.drops.iter().all(|stated| stated.0 != body.places[place].local)
        {
            statement.destructors(&body.places[place].ty);
        }
        statement
    }

    /// Of the bounds among the regions that a drop needs, those that lead to an invariant one.
    fn destructors(&mut self, ty: &Type) {
        let (mut all, items) = (Statement::new(self.body), &self.body.items);
        all.well_formed(ty);
        let needed = drop_needs(ty, items, &mut Vec::new());
        all.outlives.retain(|(a, b)| needed.contains(a) && needed.contains(b));
        let mut invariant = BTreeSet::new();
        ty.each_region(items, &mut |region, variance| {
            invariant.extend((variance == Variance::Invariant).then_some(region));
        });
        for &(longer, shorter) in &all.outlives {
            if !reach(&[&all.outlives], shorter).is_disjoint(&invariant) {
                self.outlives.insert((longer, shorter));
            }
        }
    }

    fn destination(&self, place: PlaceId) -> Type {
        let mut rename = |r| if self.replaced.contains(&r) { primed(self.body, r) } else { r };
        self.body.places[place].ty.map_regions(&mut rename)
    }

    fn assignment(&mut self, function: &Function, to: &Type, rvalue: &Rvalue) {
        let body = self.body;
        let values: Vec<_> = operands(rvalue).into_iter().map(|each| self.operand(each)).collect();
        let behind = |place: &PlaceId| body.places[*place].ty.clone().into();
        match (rvalue, to) {
            (Rvalue::Use(_), _) => self.flow(&values[0], to),
            (Rvalue::Repeat(_), Type::Array(element, _)) => self.flow(&values[0], element),
            (Rvalue::Borrow { region, place, .. }, Type::Ref(_, mutability, _)) => {
                self.mentioned.insert(*region);
                self.flow(&Type::Ref(*region, *mutability, behind(place)), to);
                for (ty, _) in function.steps(*place).into_iter().rev() {
                    if let Type::Ref(longer, ..) = ty {
                        self.outlives.insert((*longer, *region));
                    }
                    if matches!(ty, Type::Ref(_, Mutability::Shared, _) | Type::Pointer(..)) {
                        break;
                    }
                }
            }
            (Rvalue::RawBorrow { place, .. }, Type::Pointer(mutability, _)) => {
                self.flow(&Type::Pointer(*mutability, behind(place)), to);
            }
            (Rvalue::Cast { ty, .. }, _) => {
                self.mentioned.extend(regions(ty, &body.items));
                if !self.has_facts {
                    self.flow(&values[0], ty);
                }
                self.flow(ty, to);
            }
            (Rvalue::Aggregate(aggregate), _) => {
                let ty = &aggregate.ty;
                self.mentioned.extend(regions(ty, &body.items));
                if let Type::Adt(id, arguments) = ty {
                    self.bounds(&body.items.adts[*id].bounds, arguments);
                }
                for (value, (field, _)) in values.iter().zip(&aggregate.fields) {
                    let part = body.items.project(ty, aggregate.variant, Projection::Field(*field));
                    self.flow(value, part.as_ref().or(ty.parts().next()).unwrap());
                }
                self.flow(ty, to);
            }
            _ => {}
        }
    }

    fn call(&mut self, call: &Call) {
        let body = self.body;
        if let Callee::Pointer(pointer) = &call.callee {
            self.operand(pointer);
        }
        let values: Vec<_> = call.operands.iter().map(|each| self.operand(each)).collect();
        let Some(instance) = &call.instance else { return self.is_beyond_types = true };
        let (signature, arguments) = (&instance.signature, &instance.arguments);
        self.mentioned.extend(&arguments.regions);
        self.mentioned.extend(arguments.types.iter().flat_map(|ty| regions(ty, &body.items)));
        self.bounds(&signature.bounds, arguments);
        for (value, input) in values.iter().zip(&signature.inputs) {
            self.well_formed(&input.substitute(arguments));
            self.flow(value, &input.substitute(arguments));
        }
        let output = signature.output.substitute(arguments);
        self.well_formed(&output);
        if call.is_tail {
            self.flow(&output, &body.signature.output);
        } else if let (Some(destination), Some(_)) = (call.destination, call.target) {
            self.flow(&output, &self.destination(destination));
        }
    }

    fn operand(&mut self, operand: &Operand) -> Type {
        let ty = self.body.operand_type(operand);
        if operand.place().is_none() {
            self.mentioned.extend(regions(ty, &self.body.items));
        }
        ty.clone()
    }

    fn flow(&mut self, from: &Type, to: &Type) {
        let mut binds = false;
        let same =
            from.zip_regions(to, Variance::Covariant, &self.body.items, &mut |a, b, variance| {
                if a.is_bound() || b.is_bound() {
                    return binds = true;
                }
                if matches!(variance, Variance::Covariant | Variance::Invariant) {
                    self.outlives.insert((a, b));
                }
                if matches!(variance, Variance::Contravariant | Variance::Invariant) {
                    self.outlives.insert((b, a));
                }
            });
        self.is_beyond_types |= binds || !same;
    }

    fn well_formed(&mut self, ty: &Type) {
        match ty {
            Type::Ref(region, _, target) => self.type_outlives(target, *region),
            Type::Adt(id, arguments) => self.bounds(&self.body.items.adts[*id].bounds, arguments),
            _ => {}
        }
        ty.parts().for_each(|part| self.well_formed(part));
    }

    fn bounds(&mut self, bounds: &[Bound], arguments: &Arguments) {
        for bound in bounds {
            let (ty, shorter) = match *bound {
                Bound::Region(longer, shorter) => {
                    (Type::Ref(longer, Mutability::Shared, Type::unit().into()), shorter)
                }
                Bound::Type(parameter, shorter) => (Type::Parameter(parameter), shorter),
            };
            self.type_outlives(&ty.substitute(arguments), arguments.region(shorter));
        }
    }

    fn type_outlives(&mut self, ty: &Type, shorter: Region) {
        if !shorter.is_bound() {
            let all = regions(ty, &self.body.items);
            self.outlives.extend(all.into_iter().map(|longer| (longer, shorter)));
        }
    }
}
