//! Where a value can hold borrows, and where its type does not show what it does with them.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::ty::Zip;
use super::{Adt, AdtId, AdtKind, Body, Items, Region, Type, Variance};

impl Body {
    /// The numbers of the regions that stand for the type parameters. They are the body's last.
    pub(crate) fn parameter_regions(&self) -> Range<usize> {
        self.regions.len() - self.signature.types.len()..self.regions.len()
    }

    /// Whether this region stands for the borrows that values of a type parameter hold.
    ///
    /// Such a region has the name of its parameter, so `x: T` has the projection `x↓'T`. No type
    /// or constraint mentions it.
    pub fn is_type_parameter(&self, region: Region) -> bool {
        !region.is_bound() && self.parameter_regions().contains(&region.index())
    }

    /// As [`Type::zip_regions`], and it visits the regions of type parameters too.
    #[inline]
    pub(crate) fn zip_projections(
        &self,
        (left, right): (&Type, &Type),
        variance: Variance,
        visit: &mut impl FnMut(Region, Region, Variance),
    ) -> bool {
        let parameters = self.parameter_regions();
        Zip { items: &self.items, parameters, visit }.types(left, right, variance)
    }

    /// As [`Type::each_region`], and it visits the regions of type parameters too.
    pub(crate) fn each_projection(&self, ty: &Type, visit: &mut impl FnMut(Region, Variance)) {
        self.zip_projections((ty, ty), Variance::Covariant, &mut |region, _, variance| {
            if !region.is_bound() {
                visit(region, variance);
            }
        });
    }
}

/// What the types of some values leave unsaid (spec: Hidden state).
///
/// A closure, a function pointer or a `Cell` can be given a borrow, and its type does not say where
/// that borrow goes. The region by which it is given is an *inlet*. In `Cell<&'a u8>` that is `'a`,
/// and in `fn(&'p u8) -> &'q u8` it is `'p`.
#[derive(Debug, Default)]
pub(crate) struct Hidden {
    pub(crate) inlets: SmallVec<[Region; 4]>,
    /// One value has an inlet and another position, so it may pass borrows from one to the other.
    /// Any named type may, if the function has regions that its types leave out.
    pub(crate) has_links: bool,
}

impl Hidden {
    /// Whether a position with this region and variance is one of the inlets.
    pub(crate) fn is_inlet(&self, region: Region, variance: Variance) -> bool {
        matches!(variance, Variance::Invariant | Variance::Contravariant)
            && self.inlets.contains(&region)
    }

    /// Adds what a value of type `ty` hides.
    pub(crate) fn add(&mut self, ty: &Type, body: &Body) {
        let items = &body.items;
        let hides = match ty {
            Type::FnPointer(_) => true,
            Type::Adt(id, _) => !items.adts[*id].is_covariant() && items.has_hidden_state(*id),
            _ => false,
        };
        self.has_links |= matches!(ty, Type::Adt(..)) && !body.facts.floating.is_empty();
        if !hides {
            return ty.parts().for_each(|part| self.add(part, body));
        }
        let (mut positions, known) = (0, self.inlets.len());
        body.each_projection(ty, &mut |region, variance| {
            positions += 1;
            if matches!(variance, Variance::Invariant | Variance::Contravariant) {
                self.inlets.push(region);
            }
        });
        self.has_links |= positions > 1 && self.inlets.len() > known;
    }
}

impl Adt {
    fn is_covariant(&self) -> bool {
        self.regions.iter().chain(&self.types).all(|own| own.variance == Variance::Covariant)
    }

    /// Whether it has fields that the program does not declare.
    fn has_unknown_fields(&self) -> bool {
        self.kind == AdtKind::Opaque || self.variants.iter().any(|variant| variant.is_open)
    }
}

impl Items {
    /// Whether a value of this type can reach a function pointer, or unknown fields that can be
    /// given borrows.
    fn has_hidden_state(&self, id: AdtId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
        let mut next = Some(id);
        loop {
            if let Some(adt) = next.take().map(|id| &self.adts[id]) {
                if adt.has_unknown_fields() && !adt.is_covariant() {
                    return true;
                }
                pending.extend(adt.variants.iter().flat_map(|it| &it.fields).map(|it| &it.ty));
            }
            let Some(ty) = pending.pop() else { return false };
            match ty {
                Type::FnPointer(_) => return true,
                Type::Adt(id, _) => next = seen.insert(*id).then_some(*id),
                _ => {}
            }
            pending.extend(ty.parts());
        }
    }
}

impl Type {
    /// Whether `region` is an argument of a named type in this one. Such a type may be a handle on
    /// shared state, as a trait object or a closure may, where a plain reference is not.
    pub(crate) fn names(&self, region: Region) -> bool {
        matches!(self, Type::Adt(_, arguments) if arguments.regions.contains(&region))
            || self.parts().any(|part| part.names(region))
    }
}
