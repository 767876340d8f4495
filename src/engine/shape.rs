//! The flows that a callee's signature allows (spec: Call).

use bitvec::vec::BitVec;
use smallvec::SmallVec;

use crate::ir::{Body, Bound, Items, Region, Signature, Type, Variance};

/// What a signature says a region of an argument or result is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    Region(Region),
    /// The region at this position within the value of a type parameter.
    Parameter(u32, u32),
    /// No signature says what it is.
    Unknown,
}

/// A region of the caller, seen through the signature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub(crate) port: Port,
    pub(crate) region: Region,
    pub(crate) is_nested: bool,
    pub(crate) variance: Variance,
}

/// The outlives relation of a signature: its declared and implied bounds, closed transitively.
#[derive(Debug)]
pub(crate) struct Outlives {
    region_count: usize,
    /// For each region, and then each type parameter, the regions that it outlives.
    rows: Vec<BitVec>,
}

impl Outlives {
    pub(crate) fn of(signature: &Signature, items: &Items) -> Outlives {
        let region_count = signature.regions.len() + 1;
        let rows = vec![BitVec::repeat(false, region_count); region_count + signature.types.len()];
        let mut outlives = Outlives { region_count, rows };
        outlives.rows[Region::STATIC.index()].fill(true);
        for bound in &signature.bounds {
            match *bound {
                Bound::Region(longer, shorter) => outlives.add(longer, shorter),
                Bound::Type(parameter, shorter) => {
                    outlives.add_type(&Type::Parameter(parameter), shorter)
                }
            }
        }
        signature.inputs.iter().chain([&signature.output]).for_each(|ty| outlives.imply(ty, items));
        for middle in 0..region_count {
            let onward = outlives.rows[middle].clone();
            outlives.rows.iter_mut().filter(|row| row[middle]).for_each(|row| *row |= &onward);
        }
        outlives
    }

    fn add(&mut self, longer: Region, shorter: Region) {
        if !longer.is_bound() && !shorter.is_bound() {
            self.rows[longer.index()].set(shorter.index(), true);
        }
    }

    /// Everything in `ty` outlives `shorter`.
    fn add_type(&mut self, ty: &Type, shorter: Region) {
        match ty {
            Type::Parameter(index) if !shorter.is_bound() => {
                self.rows[self.region_count + *index as usize].set(shorter.index(), true);
            }
            Type::Ref(region, ..) => self.add(*region, shorter),
            Type::Adt(_, arguments) => {
                arguments.regions.iter().for_each(|region| self.add(*region, shorter))
            }
            _ => {}
        }
        ty.parts().for_each(|inner| self.add_type(inner, shorter));
    }

    /// Adds the bounds without which `ty` would not be well formed.
    fn imply(&mut self, ty: &Type, items: &Items) {
        match ty {
            Type::FnPointer(_) => return,
            Type::Ref(region, _, target) => self.add_type(target, *region),
            Type::Adt(adt, arguments) => {
                for bound in &items.adts[*adt].bounds {
                    match *bound {
                        Bound::Region(longer, shorter) => {
                            self.add(arguments.region(longer), arguments.region(shorter))
                        }
                        Bound::Type(index, shorter) => {
                            self.add_type(
                                &arguments.types[index as usize],
                                arguments.region(shorter),
                            );
                        }
                    }
                }
            }
            _ => {}
        }
        ty.parts().for_each(|inner| self.imply(inner, items));
    }

    /// Whether the callee can move a borrow from one port to another.
    pub(crate) fn allows(&self, from: Port, to: Port) -> bool {
        match (from, to) {
            (Port::Unknown, _) | (_, Port::Unknown) => false,
            _ if from == to => true,
            (Port::Region(from), Port::Region(to)) => self.rows[from.index()][to.index()],
            (Port::Parameter(from, _), Port::Region(to)) => {
                self.rows[self.region_count + from as usize][to.index()]
            }
            (_, Port::Parameter(..)) => false,
        }
    }
}

pub(crate) type Positions = SmallVec<[Position; 4]>;

/// The regions of `actual` that can hold a borrow, given that the signature calls it `declared`.
pub(crate) fn positions(declared: Option<&Type>, actual: &Type, body: &Body) -> Positions {
    let mut found = all_positions(declared, actual, body);
    found.retain(|at| at.variance.holds_borrows());
    found
}

/// The same with those that cannot, such as the inputs of a function pointer.
pub(super) fn all_positions(declared: Option<&Type>, actual: &Type, body: &Body) -> Positions {
    let mut found = Positions::new();
    walk(declared, actual, Variance::Covariant, body, &mut |port, region, variance| {
        if !region.is_bound() {
            let is_nested = variance == Variance::Invariant;
            found.push(Position { port, region, is_nested, variance });
        }
    });
    found
}

fn walk(
    declared: Option<&Type>,
    actual: &Type,
    variance: Variance,
    body: &Body,
    visit: &mut impl FnMut(Port, Region, Variance),
) {
    let items = &*body.items;
    let port =
        |region: Region| if region.is_bound() { Port::Unknown } else { Port::Region(region) };
    let (Some(declared), false) = (declared, matches!(declared, Some(Type::Parameter(_)))) else {
        let mut position = 0;
        body.zip_projections((actual, actual), variance, &mut |region, _, variance| {
            position += 1;
            match declared {
                Some(Type::Parameter(index)) => {
                    visit(Port::Parameter(*index, position), region, variance)
                }
                _ => visit(Port::Unknown, region, variance),
            }
        });
        return;
    };
    match (declared, actual) {
        (Type::Ref(theirs, ..), Type::Ref(own, ..)) => visit(port(*theirs), *own, variance),
        (Type::Adt(adt, theirs), Type::Adt(_, own)) => {
            for ((theirs, own), parameter) in
                theirs.regions.iter().zip(&own.regions).zip(&items.adts[*adt].regions)
            {
                visit(port(*theirs), *own, variance.then(parameter.variance));
            }
            for own in body.parameter_regions().filter(|_| items.adts[*adt].is_generic) {
                visit(Port::Unknown, Region::new(own), variance);
            }
        }
        _ => {}
    }
    for (index, (theirs, own)) in declared.parts().zip(actual.parts()).enumerate() {
        let inner = match declared {
            Type::Ref(_, mutability, _) | Type::Pointer(mutability, _) => mutability.variance(),
            Type::Adt(adt, _) => items.adts[*adt].types[index].variance,
            Type::FnPointer(function) if index < function.inputs.len() => Variance::Contravariant,
            _ => Variance::Covariant,
        };
        walk(Some(theirs), own, variance.then(inner), body, visit);
    }
}
