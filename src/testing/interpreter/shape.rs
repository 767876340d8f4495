//! What a value of each type consists of, as the interpreter lays it out.
//!
//! An opaque type, and the undeclared rest of an open one, has *hidden* parts: a reference to
//! anything for each lifetime parameter, and some values of each type parameter. For an invariant
//! one it also has a *handle* on a value that several may share and write, as a `Cell` or a channel has.

use std::sync::Arc;

use crate::ir::{AdtKind, Items, Mutability, Projection, Region, Type, Variance};

/// How many hidden parts there are for each type parameter. The last is the handle, if there is one.
const HIDDEN_VALUES: usize = 3;
/// The length of a slice or array whose type does not give one.
const UNKNOWN_LENGTH: u32 = 4;
/// Only so many elements of an array exist.
const MOST_ELEMENTS: u64 = 32;

/// The kind of a named type.
pub(super) fn kind(items: &Items, ty: &Type) -> Option<AdtKind> {
    match ty {
        Type::Adt(adt, _) => Some(items.adts[*adt].kind),
        _ => None,
    }
}

/// Whether a value can hold borrows at a position of this variance.
pub(super) fn can_hold(variance: Variance) -> bool {
    matches!(variance, Variance::Covariant | Variance::Invariant)
}

/// Whether `test` accepts the type or one inside it.
pub(super) fn mentions(ty: &Type, test: &impl Fn(&Type) -> bool) -> bool {
    test(ty) || ty.parts().any(|part| mentions(part, test))
}

/// Whether `'static` occurs in the type.
pub(super) fn mentions_static(ty: &Type) -> bool {
    mentions(ty, &|part| part.own_regions().contains(&Region::STATIC))
}

/// The number of elements of an array or slice.
pub(super) fn length(ty: &Type) -> u32 {
    match ty {
        Type::Array(_, Some(length)) => (*length).min(MOST_ELEMENTS) as u32,
        _ => UNKNOWN_LENGTH,
    }
}

/// The number of fields that the program can name.
pub(super) fn declared_parts(items: &Items, ty: &Type, variant: u32) -> usize {
    match ty {
        Type::Tuple(fields) => fields.len(),
        Type::Adt(adt, _) => {
            items.adts[*adt].variants.get(variant as usize).map_or(0, |own| own.fields.len())
        }
        _ => 0,
    }
}

/// The number of fields, hidden ones included.
pub(super) fn parts(items: &Items, ty: &Type, variant: u32) -> u32 {
    let mut count = declared_parts(items, ty, variant);
    if let Type::Adt(adt, _) = ty {
        let adt = &items.adts[*adt];
        let is_open = adt.variants.get(variant as usize).is_some_and(|own| own.is_open);
        if is_open || adt.kind == AdtKind::Opaque {
            count += adt.regions.len() + adt.types.len() * HIDDEN_VALUES;
        }
    }
    count as u32
}

/// The type of a field. A hidden reference points to `!`, which stands for anything.
pub(super) fn part_type(items: &Items, ty: &Type, variant: u32, index: u32) -> Type {
    let hidden = (index as usize).checked_sub(declared_parts(items, ty, variant));
    let (Some(hidden), Type::Adt(adt, arguments)) = (hidden, ty) else {
        return items.project(ty, variant, Projection::Field(index)).unwrap_or(Type::Never);
    };
    let adt = &items.adts[*adt];
    let (parameter, ty) = match hidden.checked_sub(adt.regions.len()) {
        None => (
            &adt.regions[hidden],
            Type::Ref(arguments.regions[hidden], Mutability::Shared, Arc::new(Type::Never)),
        ),
        Some(value) => {
            let (own, ty) =
                (&adt.types[value / HIDDEN_VALUES], arguments.types[value / HIDDEN_VALUES].clone());
            let is_handle =
                own.variance == Variance::Invariant && value % HIDDEN_VALUES == HIDDEN_VALUES - 1;
            (
                own,
                if is_handle {
                    Type::Pointer(
                        Mutability::Mutable,
                        Arc::new(Type::Tuple([ty, Type::Never].into())),
                    )
                } else {
                    ty
                },
            )
        }
    };
    if can_hold(parameter.variance) { ty } else { Type::Never }
}

/// The type of the value behind a handle. A handle is a `*mut (T, !)`, which no program has a use for.
pub(super) fn shared_type(ty: &Type) -> Option<&Type> {
    let Type::Pointer(_, target) = ty else { return None };
    match &**target {
        Type::Tuple(parts) if parts.len() == 2 && parts[1] == Type::Never => Some(&parts[0]),
        _ => None,
    }
}

/// The type of what a reference or box points to, or of an element.
pub(super) fn inner_type(ty: &Type) -> &Type {
    ty.parts().next().unwrap_or(&Type::Never)
}

/// Whether two types are the same but for their regions.
pub(super) fn is_same(items: &Items, left: &Type, right: &Type) -> bool {
    left.zip_regions(right, Variance::Covariant, items, &mut |_, _, _| ())
}

/// The element types, if `from` is an array that unsizes to the slice `to`.
pub(super) fn unsized_elements<'t>(from: &'t Type, to: &'t Type) -> Option<(&'t Type, &'t Type)> {
    match (from, to) {
        (Type::Array(from, _), Type::Slice(to)) => Some((from, to)),
        _ => None,
    }
}
