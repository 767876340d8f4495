//! The flows that a callee's signature allows (spec: Call).

use std::sync::Arc;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::effect::{Sink, Source};
use super::reader::Effects;
use crate::graph::EdgeKind;
use crate::ir::{Bound, Call, Items, Region, Signature, Type, Variance};

/// What a signature says a region of an argument or result is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    Region(Region),
    /// The region at this position within the value of a type parameter.
    Parameter(u32, u32),
    /// The callee has no signature.
    Unknown,
}

/// A region of the caller that can hold a borrow, seen through the signature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub(crate) port: Port,
    pub(crate) region: Region,
    pub(crate) is_nested: bool,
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
pub(crate) fn positions(declared: Option<&Type>, actual: &Type, items: &Items) -> Positions {
    let mut found = Positions::new();
    walk(declared, actual, Variance::Covariant, items, &mut |port, region, variance| {
        if matches!(variance, Variance::Covariant | Variance::Invariant) && !region.is_bound() {
            found.push(Position { port, region, is_nested: variance == Variance::Invariant });
        }
    });
    found
}

fn walk(
    declared: Option<&Type>,
    actual: &Type,
    variance: Variance,
    items: &Items,
    visit: &mut impl FnMut(Port, Region, Variance),
) {
    let port =
        |region: Region| if region.is_bound() { Port::Unknown } else { Port::Region(region) };
    let (Some(declared), false) = (declared, matches!(declared, Some(Type::Parameter(_)))) else {
        let mut position = 0;
        actual.zip_regions(actual, variance, items, &mut |region, _, variance| {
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
        walk(Some(theirs), own, variance.then(inner), items, visit);
    }
}

/// The relation of each signature that has been called. The body keeps the signatures alive.
#[derive(Default)]
pub(super) struct Shapes(FxHashMap<*const Signature, Arc<Outlives>>);

impl Effects<'_> {
    /// Records the flows from a call's arguments to its result, and to their own nested regions.
    pub(super) fn call(&mut self, call: &Call, sources: &[Source]) {
        let (body, items) = (self.body, &*self.body.items);
        let signature = call.instance.as_ref().map(|instance| &instance.signature);
        let mut inputs: SmallVec<[(Source, Position); 8]> = SmallVec::new();
        for (index, (operand, source)) in call.operands.iter().zip(sources).enumerate() {
            let declared = signature.and_then(|signature| signature.inputs.get(index));
            inputs.extend(
                positions(declared, body.operand_type(operand), items)
                    .into_iter()
                    .map(|at| (*source, at)),
            );
        }
        if inputs.is_empty() {
            return;
        }
        let mut outputs: SmallVec<[(Sink, Position); 8]> = SmallVec::new();
        if let Some(place) = call.destination {
            let result = positions(
                signature.map(|signature| &signature.output),
                &body.places[place].ty,
                items,
            );
            outputs.extend(result.into_iter().map(|at| (Sink::Destination, at)));
        }
        outputs.extend(inputs.iter().filter_map(|&(source, at)| match source {
            Source::Use(index) if at.is_nested => Some((Sink::After(index), at)),
            _ => None,
        }));
        if outputs.is_empty() {
            return;
        }
        let shape = signature.map(|signature| {
            let known = self.shapes.0.entry(Arc::as_ptr(signature));
            known.or_insert_with(|| Arc::new(Outlives::of(signature, items))).clone()
        });
        // Stated facts can add bounds that the signature does not show.
        let asks_checker = shape.is_none() || self.has_stated_facts();
        let allows = |effects: &Self, from: Position, to: Position| {
            shape.as_ref().is_some_and(|shape| shape.allows(from.port, to.port))
                || (asks_checker && effects.relates(from.region, to.region))
        };
        for &(source, from) in &inputs {
            for &(sink, to) in &outputs {
                if allows(self, from, to) {
                    let aliases = from.is_nested && to.is_nested && allows(self, to, from);
                    self.flow((source, from.region), (sink, to.region), EdgeKind::Call, aliases);
                }
            }
        }
    }
}
