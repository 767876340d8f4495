//! The bounds that make a type well formed, and those that a function may assume.

use super::{Outlives, reach, shorter_than};
use crate::dataflow::BitSet;
use crate::ir::{Arguments, Body, Bound, Items, Region, Type};

/// Visits what must hold for `ty` to be well formed (spec: well-formedness).
pub(super) fn well_formed(ty: &Type, items: &Items, visit: &mut impl FnMut(Bound)) {
    if let Type::Ref(region, _, target) = ty {
        type_outlives(target, *region, visit);
    } else if let Type::Adt(adt, arguments) = ty {
        instantiate(&items.adts[*adt].bounds, arguments, visit);
    }
    ty.parts().for_each(|part| well_formed(part, items, visit));
}

/// Visits the bounds of an item as they read for these arguments.
pub(super) fn instantiate(bounds: &[Bound], arguments: &Arguments, visit: &mut impl FnMut(Bound)) {
    for bound in bounds {
        match *bound {
            Bound::Region(longer, shorter) => {
                region_outlives(arguments.region(longer), arguments.region(shorter), visit);
            }
            Bound::Type(parameter, shorter) => {
                let ty = &arguments.types[parameter as usize];
                type_outlives(ty, arguments.region(shorter), visit);
            }
        }
    }
}

/// Breaks `ty: 'shorter` down to the regions and type parameters in `ty`.
fn type_outlives(ty: &Type, shorter: Region, visit: &mut impl FnMut(Bound)) {
    match ty {
        Type::Parameter(parameter) if !shorter.is_bound() => {
            visit(Bound::Type(*parameter, shorter))
        }
        Type::Ref(longer, ..) => region_outlives(*longer, shorter, visit),
        Type::Adt(_, arguments) => {
            arguments.regions.iter().for_each(|&longer| region_outlives(longer, shorter, visit));
        }
        _ => {}
    }
    ty.parts().for_each(|part| type_outlives(part, shorter, visit));
}

/// A bound on a region that a function pointer binds is for the pointer's caller to prove.
fn region_outlives(longer: Region, shorter: Region, visit: &mut impl FnMut(Bound)) {
    if !longer.is_bound() && !shorter.is_bound() {
        visit(Bound::Region(longer, shorter));
    }
}

/// What the caller promises: the declared bounds, and those that the signature's types imply.
#[derive(Debug, Default)]
pub(crate) struct KnownBounds {
    regions: Vec<Outlives>,
    types: Vec<(u32, Region)>,
    universal_count: usize,
}

impl KnownBounds {
    pub(crate) fn new(body: &Body) -> KnownBounds {
        let signature = &body.signature;
        let universal_count = signature.regions.len() + 1;
        let mut known = KnownBounds { universal_count, ..KnownBounds::default() };
        let mut assume = |bound| match bound {
            Bound::Region(longer, shorter) => known.regions.push(Outlives { longer, shorter }),
            Bound::Type(parameter, shorter) => known.types.push((parameter, shorter)),
        };
        signature.bounds.iter().cloned().for_each(&mut assume);
        for ty in signature.inputs.iter().chain([&signature.output]) {
            well_formed(ty, &body.items, &mut assume);
        }
        known.regions.sort_unstable();
        known.types.sort_unstable();
        known.types.dedup();
        known
    }

    /// The universal regions that this one is known to outlive, itself included.
    pub(crate) fn outlived_by(&self, longer: Region) -> BitSet {
        let outlived = reach(longer, |region| shorter_than(&self.regions, region));
        let is_static = outlived.contains(Region::STATIC.index());
        if is_static { BitSet::of(0..self.universal_count) } else { outlived }
    }

    /// Whether one bound on a type parameter covers all these universal regions.
    pub(crate) fn type_outlives(&self, parameter: u32, regions: &BitSet) -> bool {
        let mut bounds = self.types.iter().filter(|(bounded, _)| *bounded == parameter);
        regions.is_empty()
            || bounds.any(|&(_, bound)| regions.without(&self.outlived_by(bound)).is_empty())
    }
}
