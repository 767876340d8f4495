//! What a callee may assume about its lifetimes.

use super::shape;
use crate::borrowck::BorrowChecker;
use crate::ir::{Bound, Items, Location, Region, Signature, Type, Variance};

/// The outlives relation inside a callee.
pub(super) enum Bounds<'a> {
    /// The bounds that a signature declares or its types imply, closed transitively.
    Known(Vec<Bound>),
    /// What the checker relates at this statement, and whether earlier statements count. They do
    /// where an operand is a closure or the like, which acts by the bounds that it was made with.
    Asked(&'a dyn BorrowChecker, Location, bool),
    /// The same in `r = f(move r)`, where the regions of the new `r` are shifted by this number. They
    /// take what the old ones would, and pass nothing on (spec: replacement).
    Replacing(Box<Bounds<'a>>, usize),
}

impl Bounds<'_> {
    pub(super) fn of(signature: &Signature, links: Vec<Bound>, items: &Items) -> Self {
        let types = signature.inputs.iter().chain([&signature.output]);
        Bounds::closed([signature.bounds.clone(), links].concat(), types, items)
    }

    /// The bounds that a destructor of this type may assume.
    pub(super) fn of_type(ty: &Type, items: &Items) -> Self {
        Bounds::closed(Vec::new(), [ty], items)
    }

    fn closed<'t>(
        mut known: Vec<Bound>,
        types: impl IntoIterator<Item = &'t Type>,
        items: &Items,
    ) -> Self {
        types.into_iter().for_each(|ty| imply(ty, items, &mut known));
        let mut next = 0;
        while let Some(bound) = known.get(next).cloned() {
            let (Bound::Region(_, middle) | Bound::Type(_, middle)) = bound;
            for index in 0..known.len() {
                if let Bound::Region(longer, shorter) = known[index]
                    && longer == middle
                {
                    let derived = match bound {
                        Bound::Region(region, _) => Bound::Region(region, shorter),
                        Bound::Type(parameter, _) => Bound::Type(parameter, shorter),
                    };
                    add(derived, &mut known);
                }
            }
            next += 1;
        }
        Bounds::Known(known)
    }

    pub(super) fn outlives(&self, longer: Region, shorter: Region) -> bool {
        longer == shorter
            || match self {
                _ if longer.is_bound() || shorter.is_bound() => false,
                Bounds::Known(known) => known.contains(&Bound::Region(longer, shorter)),
                Bounds::Asked(checker, at, false) => checker.relates(longer, shorter, *at),
                Bounds::Asked(checker, at, true) => checker.links(longer, shorter, *at),
                Bounds::Replacing(old, shift) => {
                    longer.index() < *shift
                        && old.outlives(longer, Region::new(shorter.index() % shift))
                }
            }
    }

    /// Whether a type parameter outlives a region.
    pub(super) fn parameter_outlives(&self, parameter: u32, region: Region) -> bool {
        matches!(self, Bounds::Known(known) if known.contains(&Bound::Type(parameter, region)))
    }

    /// Whether a value of type `from` can stand at a position of type `to` with this variance.
    pub(super) fn fits(&self, from: &Type, to: &Type, variance: Variance, items: &Items) -> bool {
        let mut fits = true;
        let is_same = from.zip_regions(to, variance, items, &mut |own, other, variance| {
            fits &= match variance {
                Variance::Covariant => self.outlives(own, other),
                Variance::Contravariant => self.outlives(other, own),
                Variance::Invariant => self.outlives(own, other) && self.outlives(other, own),
                Variance::Bivariant => true,
            };
        });
        is_same && fits && !shape::mentions_static(to)
    }
}

fn add(bound: Bound, known: &mut Vec<Bound>) {
    if !known.contains(&bound) {
        known.push(bound);
    }
}

/// Adds what must hold for a type to be well formed.
fn imply(ty: &Type, items: &Items, known: &mut Vec<Bound>) {
    match ty {
        Type::FnPointer(_) => return,
        Type::Ref(region, _, target) => outlive(target, *region, known),
        Type::Adt(adt, arguments) => {
            for bound in &items.adts[*adt].bounds {
                match *bound {
                    Bound::Region(longer, shorter) => add(
                        Bound::Region(arguments.region(longer), arguments.region(shorter)),
                        known,
                    ),
                    Bound::Type(parameter, shorter) => outlive(
                        &arguments.types[parameter as usize],
                        arguments.region(shorter),
                        known,
                    ),
                }
            }
        }
        _ => {}
    }
    ty.parts().for_each(|part| imply(part, items, known));
}

/// Adds that all of a type outlives `shorter`.
fn outlive(ty: &Type, shorter: Region, known: &mut Vec<Bound>) {
    if let Type::Parameter(parameter) = ty {
        add(Bound::Type(*parameter, shorter), known);
    }
    for &longer in ty.own_regions().iter().filter(|region| !region.is_bound()) {
        add(Bound::Region(longer, shorter), known);
    }
    ty.parts().for_each(|part| outlive(part, shorter, known));
}
