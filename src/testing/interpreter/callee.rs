//! A callee that does, at random, whatever safe code with its signature could.
//!
//! It sees its arguments by the types of the signature, so a type parameter hides what is in it. A
//! few times it empties a place behind `&mut` and fills it again, and then it builds its result.
//! Each value that it needs is moved, copied or reborrowed from what it can reach, or put together
//! from such values. It keeps track of what it has lent, so a `&mut` stays unique.

use smallvec::SmallVec;

use super::bounds::Bounds;
use super::machine::Machine;
use super::memory::{Address, CellId, Reference, Right, Tag, Value};
use super::shape;
use crate::ir::{
    self, Adt, AdtKind, AdtParameter, Bound, Call, FnType, Hidden, Items, Location, Mutability,
    Region, Scalar, Type, TypeParameter, Variance,
};

const MOST_STORES: usize = 3;
/// How far it looks into an argument, and how deep the values are that it builds.
const DEEPEST: u32 = 6;
/// The most places that it looks at in one argument, and the most parts that it builds.
const BUDGET: usize = 48;

/// How the callee holds a place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    Owned,
    Mutable,
    Shared,
}

/// A place that the callee can reach.
#[derive(Clone)]
struct Reach {
    address: Address,
    ty: Type,
    parent: Option<usize>,
    hold: Hold,
    /// The regions that a borrow of it cannot outlive (spec: reborrow).
    limits: SmallVec<[Region; 2]>,
    through: Option<Tag>,
}

/// A cell that is not free for every use.
struct Lock {
    cell: CellId,
    /// All below it is locked too. Otherwise only something below it is.
    is_whole: bool,
    is_exclusive: bool,
    /// It lasts beyond the store that is under way.
    is_loan: bool,
}

/// A way to get a value from a place.
#[derive(Clone, Copy)]
enum Way {
    Copy,
    Move,
    Borrow(Mutability),
    /// Moves a value of a type parameter into a hidden reference, as into a trait object.
    Hide,
    /// Puts a reference into a value of the function's own type parameter, or takes it out again.
    Convert,
}

struct Callee<'m, 'a> {
    machine: &'m mut Machine<'a>,
    bounds: Bounds<'a>,
    parameters: &'m [TypeParameter],
    /// The arguments, and the values that it has taken out of places.
    owned: Vec<(CellId, Type)>,
    places: Vec<Reach>,
    locks: Vec<Lock>,
    parts_left: usize,
}

/// Whether a type of the signature can hold a borrow.
fn may_borrow(ty: &Type) -> bool {
    shape::mentions(ty, &|part| {
        matches!(part, Type::Parameter(_)) || !part.own_regions().is_empty()
    })
}

/// Whether a call assigns a whole local that one of its operands uses.
fn is_replacement(call: &Call, body: &ir::Body) -> bool {
    let mut used = call.operands.iter().filter_map(|operand| operand.place());
    used.any(|place| call.destination == Some(ir::PlaceId::of(body.places[place].local)))
}

impl<'a> Machine<'a> {
    /// Has a callee act on the values of its arguments, and returns its result.
    pub(super) fn run_callee(&mut self, call: &Call, arguments: &[Value], at: Location) -> Value {
        let body = self.body;
        let pointer =
            if let ir::Callee::Pointer(pointer) = &call.callee { Some(pointer) } else { None };
        let signature =
            call.instance.as_ref().filter(|_| !self.has_facts(at)).map(|it| &*it.signature);
        let (mut has_links, mut links) = (false, Vec::new());
        for (index, operand) in call.operands.iter().chain(pointer).enumerate() {
            let (mut hidden, ty) = (Hidden::default(), body.operand_type(operand));
            hidden.add(ty, body);
            has_links |= hidden.has_links;
            if let Some(own) = signature.filter(|_| hidden.has_links) {
                let whole = || {
                    Type::FnPointer(
                        FnType { inputs: own.inputs.clone(), output: own.output.clone() }.into(),
                    )
                };
                let declared = own.inputs.get(index).cloned().unwrap_or_else(whole);
                links.extend(self.links(&declared, ty, &hidden, at));
            }
        }
        let input = |index: usize| match signature {
            Some(signature) => &signature.inputs[index],
            None => body.operand_type(&call.operands[index]),
        };
        let output = match signature {
            Some(signature) => &signature.output,
            None => call.destination.map_or(&Type::Never, |place| &body.places[place].ty),
        };
        let is_replacement =
            signature.is_none() && !self.has_facts(at) && is_replacement(call, body);
        let bounds = match signature {
            Some(own) => Bounds::of(own, links, &body.items),
            None => Bounds::Asked(self.checker, at, has_links || is_replacement),
        };
        let given = arguments.iter().enumerate().map(|(index, &value)| (value, input(index)));
        let parameters = signature.map_or(&[][..], |own| &own.types);
        let Some(mut callee) = self.callee(given, bounds, parameters) else { return Value::PLAIN };
        callee.store_some();
        if callee.machine.has_facts(at) {
            callee.keep(output);
        } else if is_replacement {
            let shift = body.regions.len();
            let is_own = |region: Region| {
                !region.is_bound() && !body.is_universal(region) && !body.is_type_parameter(region)
            };
            let new = output.map_regions(&mut |it| {
                if is_own(it) { Region::new(it.index() + shift) } else { it }
            });
            callee.bounds = Bounds::Replacing(
                Box::new(Bounds::Asked(callee.machine.checker, at, false)),
                shift,
            );
            return callee.produce(&new, 0);
        }
        callee.produce(output, 0)
    }

    /// Lets the destructors of what a cell owns store what they can.
    pub(super) fn run_destructors(&mut self, cell: CellId, ty: &Type) {
        let (items, value) = (&*self.body.items, self.memory[cell]);
        let is_free = |own: &AdtParameter| own.may_dangle;
        let is_full =
            |adt: &Adt| adt.has_destructor && !adt.regions.iter().chain(&adt.types).any(is_free);
        match (ty, value) {
            (_, Value::Uninitialized | Value::Reference(_)) => {}
            (Type::Adt(adt, _), _) if is_full(&items.adts[*adt]) => {
                let value = self.memory.duplicate(value);
                let callee = self.callee([(value, ty)], Bounds::of_type(ty, items), &[]);
                callee.into_iter().for_each(|mut callee| callee.store_some());
            }
            _ if shape::kind(items, ty) == Some(AdtKind::Union) => {}
            _ => {
                for (index, part) in value.cells().into_iter().flat_map(|cells| cells.iter()) {
                    self.run_destructors(part, &part_type(items, value, ty, index));
                }
            }
        }
    }

    /// A cast with stated facts may make a trait object. Its type forgets the value, so whatever its
    /// methods could store through that value is stored now.
    pub(super) fn run_methods(&mut self, value: Value, ty: &Type, at: Location) {
        if matches!(ty, Type::Ref(..)) && self.has_facts(at) {
            let callee = self.callee([(value, ty)], Bounds::Asked(self.checker, at, false), &[]);
            callee.into_iter().for_each(|mut callee| callee.store_some());
        }
    }

    /// The bounds that a closure or pointer was made with, in the terms of the callee's signature.
    fn links(&self, declared: &Type, actual: &Type, hidden: &Hidden, at: Location) -> Vec<Bound> {
        let mut regions = Vec::new();
        declared.zip_regions(
            actual,
            Variance::Covariant,
            &self.body.items,
            &mut |own, theirs, variance| {
                regions.extend(
                    (!own.is_bound() && !theirs.is_bound()).then_some((own, theirs, variance)),
                );
            },
        );
        let inlets = regions.iter().filter(|it| hidden.is_inlet(it.1, it.2));
        let pairs = inlets.flat_map(|inlet| regions.iter().map(move |outlet| (inlet, outlet)));
        pairs
            .filter(|(a, b)| b.2.holds_borrows() && self.checker.links(a.1, b.1, at))
            .map(|(a, b)| Bound::Region(a.0, b.0))
            .collect()
    }

    fn has_facts(&self, at: Location) -> bool {
        self.body.facts.outlives.binary_search_by_key(&Some(at), |fact| fact.at).is_ok()
    }

    /// A callee that owns these values, unless none of them can hold a borrow.
    fn callee<'m, 't>(
        &'m mut self,
        given: impl IntoIterator<Item = (Value, &'t Type)>,
        bounds: Bounds<'a>,
        parameters: &'m [TypeParameter],
    ) -> Option<Callee<'m, 'a>> {
        let useful = given.into_iter().filter(|(_, ty)| may_borrow(ty));
        let owned: Vec<_> =
            useful.map(|(value, ty)| (self.memory.hold(value), ty.clone())).collect();
        let (places, locks, is_idle) = (Vec::new(), Vec::new(), owned.is_empty());
        let mut callee =
            Callee { machine: self, bounds, parameters, owned, places, locks, parts_left: BUDGET };
        callee.look_around();
        (!is_idle).then_some(callee)
    }
}

fn part_type(items: &Items, value: Value, ty: &Type, index: u32) -> Type {
    match value {
        Value::Parts { variant, .. } => shape::part_type(items, ty, variant.unwrap_or(0), index),
        _ => shape::inner_type(ty).clone(),
    }
}

impl Callee<'_, '_> {
    fn store_some(&mut self) {
        // What the checker relates is not transitive, so such a callee stores only once.
        let most = if matches!(self.bounds, Bounds::Known(_)) { MOST_STORES } else { 1 };
        for _ in 0..self.machine.random.usize(..=most) {
            self.store();
        }
    }

    /// The region of the function's caller that a reference to a number is known to outlive, other
    /// than those in which the types of the call can give it back.
    fn lasts_for(&self, index: usize, output: &Type) -> Option<Region> {
        let Reach { ty: Type::Ref(region, _, target), parent: None, .. } = &self.places[index]
        else {
            return None;
        };
        let mut types = self.owned.iter().map(|own| &own.1).chain([output]);
        let is_plain =
            matches!(**target, Type::Scalar(_)) && self.can_move(index) && self.owned.len() == 1;
        let mut universals = (0..=self.machine.body.signature.regions.len()).map(Region::new);
        universals.find(|own| is_plain && self.bounds.outlives(*region, *own)).filter(|own| {
            !types.any(|ty| shape::mentions(ty, &|part| part.own_regions().contains(own)))
        })
    }

    /// May keep a reference for good.
    fn keep(&mut self, output: &Type) {
        let lasting = self.lasts_for(0, output).filter(|_| self.machine.random.bool());
        let cell = self.places[0].address.cell;
        if let (Some(region), Value::Reference(reference)) = (lasting, self.machine.memory[cell]) {
            self.occupy(0, true, true);
            self.machine.memory.kept.push((reference, region));
            self.machine.stats.callee_stores += 1;
        }
    }

    fn look_around(&mut self) {
        self.places.clear();
        self.locks.retain(|lock| lock.is_loan);
        self.parts_left = BUDGET;
        (0..self.owned.len()).for_each(|index| self.look_into(index));
    }

    /// Lists the places in and behind an owned value, the nearest first.
    fn look_into(&mut self, owned: usize) {
        let (cell, ty) = self.owned[owned].clone();
        let (first, limits) = (self.places.len(), SmallVec::new());
        let (address, hold) = (cell.into(), Hold::Owned);
        self.places.push(Reach { address, ty, parent: None, hold, limits, through: None });
        let mut next = first;
        while next < self.places.len() && self.places.len() < first + BUDGET {
            if self.route(next).count() <= DEEPEST as usize {
                self.look_below(next);
            }
            next += 1;
        }
    }

    fn look_below(&mut self, index: usize) {
        let items = &*self.machine.body.items;
        let Reach { address, ty, hold, mut limits, through, .. } = self.places[index].clone();
        if let Some(shared) = shape::shared_type(&ty) {
            // Its value can be exchanged by anyone, and so can be borrowed by no one.
            let (address, limits) =
                (self.behind_handle(address.cell), [Region::bound(0)].into_iter().collect());
            let (ty, hold) = (shared.clone(), Hold::Mutable);
            return self.places.push(Reach {
                address,
                ty,
                parent: Some(index),
                hold,
                limits,
                through: None,
            });
        }
        let is_sealed = match &ty {
            Type::Ref(region, _, target) => *region == Region::STATIC || **target == Type::Never,
            Type::Tuple(_) | Type::Array(..) | Type::Slice(_) => false,
            _ => matches!(shape::kind(items, &ty), None | Some(AdtKind::Union)),
        };
        if is_sealed {
            return;
        }
        let variant = self.pick_variant(&ty);
        self.machine.open(address.cell, &ty, variant);
        let (value, parent) = (self.machine.memory.view(address), Some(index));
        if let (Value::Reference(reference), Type::Ref(region, mutability, target)) = (value, &ty) {
            if *mutability == Mutability::Shared {
                limits.clear();
            }
            limits.push(*region);
            let is_shared = hold == Hold::Shared || *mutability == Mutability::Shared;
            let hold = if is_shared { Hold::Shared } else { Hold::Mutable };
            let (address, ty, through) =
                (reference.target, (**target).clone(), Some(reference.tag));
            if !reference.is_erased {
                self.places.push(Reach { address, ty, parent, hold, limits, through });
            }
            return;
        }
        for (index, cell) in value.cells().into_iter().flat_map(|cells| cells.iter()) {
            let (address, ty, limits) =
                (cell.into(), part_type(items, value, &ty, index), limits.clone());
            self.places.push(Reach { address, ty, parent, hold, limits, through });
        }
    }

    /// Where a handle points. One that nothing has looked at gets a value of its own.
    fn behind_handle(&mut self, handle: CellId) -> Address {
        let memory = &mut self.machine.memory;
        if let Value::Reference(reference) = memory[handle] {
            return reference.target;
        }
        let target = memory.hold(Value::PLAIN).into();
        let reference = memory.borrow(target, Right::Shared, None);
        memory.set(handle, Value::Reference(reference));
        target
    }

    /// A variant that has fields, if there is one. A later downcast can still ask for another.
    fn pick_variant(&mut self, ty: &Type) -> u32 {
        let Type::Adt(adt, _) = ty else { return 0 };
        let variants = self.machine.body.items.adts[*adt].variants.iter().zip(0..);
        let full: SmallVec<[u32; 4]> =
            variants.filter(|(own, _)| !own.fields.is_empty()).map(|(_, index)| index).collect();
        self.machine.random.choice(full).unwrap_or(0)
    }

    /// A place, and those on the way to it.
    fn route(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&index| self.places[index].parent)
    }

    fn is_free(&self, index: usize, is_exclusive: bool) -> bool {
        self.locks.iter().filter(|lock| is_exclusive || lock.is_exclusive).all(|lock| {
            let reach = if lock.is_whole { usize::MAX } else { 1 };
            self.route(index).take(reach).all(|on| self.places[on].address.cell != lock.cell)
        })
    }

    /// Uses a place: the variants on the way to it are settled, and it is locked.
    fn occupy(&mut self, index: usize, is_exclusive: bool, is_loan: bool) {
        let route: SmallVec<[usize; 8]> = self.route(index).collect();
        for on in route {
            let (cell, is_whole) = (self.places[on].address.cell, on == index);
            if !is_whole {
                self.machine.memory.settle(cell);
            }
            if self.places[index].hold != Hold::Shared {
                self.locks.push(Lock { cell, is_whole, is_exclusive, is_loan });
            }
        }
    }

    fn can_move(&self, index: usize) -> bool {
        let Reach { address, ty, hold, .. } = &self.places[index];
        let is_sized = address.subslice.is_none() && !matches!(ty, Type::Slice(_));
        *hold != Hold::Shared && is_sized && self.is_free(index, true)
    }

    /// Replaces the value of some place that the caller can see.
    fn store(&mut self) {
        let is_slot = |&index: &usize| {
            let place = &self.places[index];
            place.hold == Hold::Mutable && may_borrow(&place.ty) && self.can_move(index)
        };
        let slots: SmallVec<[usize; 8]> = (0..self.places.len()).filter(is_slot).collect();
        let Some(slot) = self.machine.random.choice(slots) else { return };
        let (cell, ty) = (self.places[slot].address.cell, self.places[slot].ty.clone());
        self.occupy(slot, true, false);
        let old = self.machine.memory.replace(cell, Value::PLAIN);
        self.owned.push((self.machine.memory.hold(old), ty.clone()));
        self.look_into(self.owned.len() - 1);
        let new = self.produce(&ty, 0);
        self.machine.stats.callee_stores += u64::from(self.machine.first_reference(new).is_some());
        self.machine.memory.set(cell, new);
        self.look_around();
    }

    /// The ways to get a value of type `ty` from a place.
    fn ways(&self, index: usize, ty: &Type, found: &mut Vec<(usize, Way)>) {
        let (place, items) = (&self.places[index], &*self.machine.body.items);
        if self.bounds.fits(&place.ty, ty, Variance::Covariant, items) {
            let is_copy = match place.ty {
                Type::Ref(_, mutability, _) => mutability == Mutability::Shared,
                Type::Parameter(own) => {
                    self.parameters.get(own as usize).is_some_and(|p| p.is_copy)
                }
                _ => shape::shared_type(ty).is_some(),
            };
            if is_copy && self.is_free(index, false) {
                found.push((index, Way::Copy));
            } else if self.can_move(index) {
                found.push((index, Way::Move));
            }
        }
        if matches!(self.bounds, Bounds::Asked(..)) && self.converts(index, ty) {
            found.push((index, Way::Convert));
        }
        let Type::Ref(region, mutability, target) = ty else { return };
        let is_hidden = **target == Type::Never;
        let (from, to) = shape::unsized_elements(&place.ty, target).unwrap_or((&place.ty, target));
        let is_mutable = *mutability == Mutability::Mutable;
        if (place.hold == Hold::Mutable || place.hold == Hold::Shared && !is_mutable)
            && place.limits.iter().all(|&limit| self.bounds.outlives(limit, *region))
            && (is_hidden || self.bounds.fits(from, to, mutability.variance(), items))
            && self.is_free(index, is_mutable)
        {
            found.push((index, Way::Borrow(*mutability)));
        }
        if let Type::Parameter(parameter) = place.ty
            && is_hidden
            && self.bounds.parameter_outlives(parameter, *region)
            && self.can_move(index)
        {
            found.push((index, Way::Hide));
        }
    }

    /// Whether a bound such as `T: From<&'a mut i32>`, or its converse, could turn a place into a `ty`.
    fn converts(&self, index: usize, ty: &Type) -> bool {
        let is_number = |ty: &Type| matches!(ty, Type::Ref(_, Mutability::Mutable, it) if **it == Type::Scalar(Scalar::I32));
        let mut universals = (1..=self.machine.body.signature.regions.len()).map(Region::new);
        match (&self.places[index].ty, ty) {
            (from, Type::Parameter(_)) => {
                index == 0 && is_number(from) && self.lasts_for(index, ty).is_some()
            }
            (Type::Parameter(_), Type::Ref(region, ..)) => {
                is_number(ty)
                    && self.can_move(index)
                    && universals.any(|own| self.bounds.outlives(own, *region))
                    && matches!(
                        self.machine.memory[self.places[index].address.cell],
                        Value::Reference(_)
                    )
            }
            _ => false,
        }
    }

    fn produce(&mut self, ty: &Type, depth: u32) -> Value {
        let is_static = matches!(ty, Type::Ref(Region::STATIC, ..));
        if depth > DEEPEST || self.parts_left == 0 || is_static || !may_borrow(ty) {
            return Value::PLAIN;
        }
        self.parts_left -= 1;
        let mut ways = Vec::new();
        (0..self.places.len()).for_each(|index| self.ways(index, ty, &mut ways));
        let odds = if matches!(ty, Type::Ref(..) | Type::Parameter(_)) { 16 } else { 2 };
        match self.machine.random.choice(ways) {
            Some((index, way)) if self.machine.random.u8(..odds) != 0 => self.take(index, way, ty),
            _ => self.build(ty, depth),
        }
    }

    fn take(&mut self, index: usize, way: Way, ty: &Type) -> Value {
        let Reach { address, through, .. } = self.places[index];
        let is_exclusive = !matches!(way, Way::Copy | Way::Borrow(Mutability::Shared));
        self.occupy(index, is_exclusive, matches!(way, Way::Borrow(_)));
        let memory = &mut self.machine.memory;
        let reference = match way {
            Way::Copy => return memory.duplicate(memory[address.cell]),
            Way::Move | Way::Convert => return memory.replace(address.cell, Value::PLAIN),
            Way::Borrow(mutability) => memory.borrow(address, mutability.into(), through),
            Way::Hide => {
                let value = memory.replace(address.cell, Value::PLAIN);
                let Some(inner) = self.machine.first_reference(value) else { return Value::PLAIN };
                self.machine.memory.borrow(inner.target, Right::Shared, Some(inner.tag))
            }
        };
        Value::Reference(Reference {
            is_erased: *shape::inner_type(ty) == Type::Never,
            ..reference
        })
    }

    /// A new value, made of parts. A new reference points to memory that the callee has leaked.
    fn build(&mut self, ty: &Type, depth: u32) -> Value {
        if shape::kind(&self.machine.body.items, ty) == Some(AdtKind::Union) {
            return Value::PLAIN;
        }
        let (whole, variant) = (self.machine.memory.hold(Value::PLAIN), self.pick_variant(ty));
        let value = self.machine.open(whole, ty, variant);
        let mut parts: SmallVec<[(u32, CellId); 4]> = match value {
            Value::Reference(reference) => [(0, reference.target.cell)].into_iter().collect(),
            _ => value.cells().into_iter().flat_map(|cells| cells.iter()).collect(),
        };
        self.machine.random.shuffle(&mut parts);
        for (index, cell) in parts {
            let part =
                self.produce(&part_type(&self.machine.body.items, value, ty, index), depth + 1);
            self.machine.memory.set(cell, part);
        }
        value
    }
}
