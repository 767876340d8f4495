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
use crate::ir::{AdtKind, Call, Location, Mutability, Region, Type, TypeParameter, Variance};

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

impl Machine<'_> {
    /// Has a callee act on the values of its arguments, and returns its result.
    pub(super) fn run_callee(&mut self, call: &Call, arguments: &[Value], at: Location) -> Value {
        let body = self.body;
        let signature = call.instance.as_ref().map(|instance| &*instance.signature);
        let input = |index: usize| match signature {
            Some(signature) => &signature.inputs[index],
            None => body.operand_type(&call.operands[index]),
        };
        let output = match signature {
            Some(signature) => &signature.output,
            None => call.destination.map_or(&Type::Never, |place| &body.places[place].ty),
        };
        let useful = arguments.iter().enumerate().filter(|&(index, _)| may_borrow(input(index)));
        let owned: Vec<_> =
            useful.map(|(index, &value)| (self.memory.hold(value), input(index).clone())).collect();
        if owned.is_empty() {
            return Value::PLAIN;
        }
        // What the checker relates is not transitive, so such a callee stores only once.
        let (bounds, parameters, most_stores) = match signature {
            Some(own) => (Bounds::of(own, &body.items), &own.types[..], MOST_STORES),
            None => (Bounds::Asked(self.checker, at), &[][..], 1),
        };
        let stores = self.random.usize(..=most_stores);
        let (places, locks) = (Vec::new(), Vec::new());
        let mut callee =
            Callee { machine: self, bounds, parameters, owned, places, locks, parts_left: BUDGET };
        callee.look_around();
        for _ in 0..stores {
            callee.store();
        }
        callee.produce(output, 0)
    }
}

impl Callee<'_, '_> {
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
                (cell.into(), self.part_type(value, &ty, index), limits.clone());
            self.places.push(Reach { address, ty, parent, hold, limits, through });
        }
    }

    fn part_type(&self, value: Value, ty: &Type, index: u32) -> Type {
        match value {
            Value::Parts { variant, .. } => {
                shape::part_type(&self.machine.body.items, ty, variant.unwrap_or(0), index)
            }
            _ => shape::inner_type(ty).clone(),
        }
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
                _ => false,
            };
            if is_copy && self.is_free(index, false) {
                found.push((index, Way::Copy));
            } else if self.can_move(index) {
                found.push((index, Way::Move));
            }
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
            Way::Move => return memory.replace(address.cell, Value::PLAIN),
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
            let part = self.produce(&self.part_type(value, ty, index), depth + 1);
            self.machine.memory.set(cell, part);
        }
        value
    }
}
