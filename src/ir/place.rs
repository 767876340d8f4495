//! Places, and the table that holds those of one function.

use index_vec::IndexVec;

use super::{AdtKind, Items, Local, Mutability, PlaceId, Type};

/// One step from a place to a part of it, or to what it points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Projection {
    /// `*p`, for a reference, a box or a raw pointer.
    Deref,
    /// `p.f`, by the position of the field in its declaration.
    Field(u32),
    /// `(p as V)`, by the position of the variant. The place keeps the enum's type.
    Downcast(u32),
    /// `p[i]`.
    Index(Local),
    /// `p[offset of min_length]`, or `p[-offset of min_length]`.
    ///
    /// On an array of known length the front end counts from the start, and `min_length` is that
    /// length.
    ConstantIndex {
        /// The position: from 0 at the start, or from 1 at the end.
        offset: u64,
        /// The sequence has at least this many elements.
        min_length: u64,
        /// The last bound counts from the end.
        from_end: bool,
    },
    /// `p[from..to]`, or `p[from:-to]`. On an array of known length it is never `from_end`.
    Subslice {
        /// The first element.
        from: u64,
        /// One past the last element, or how many are left out at the end.
        to: u64,
        /// The last bound counts from the end.
        from_end: bool,
    },
}

/// A place, with what follows from its type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlaceData {
    /// The local that it starts from.
    pub local: Local,
    /// The place that this one extends, and how. `None` for a bare local.
    pub step: Option<(PlaceId, Projection)>,
    /// The number of projections.
    pub depth: u32,
    /// Its regions are those of the local, or `'static`.
    pub ty: Type,
}

/// The places of one function, each once. A place comes after its prefixes.
///
/// The bare locals come first, in their own order: see [`PlaceId::of`].
pub type Places = IndexVec<PlaceId, PlaceData>;

impl PlaceId {
    /// The place that is the whole of `local`.
    pub fn of(local: Local) -> PlaceId {
        PlaceId::from_raw(local.raw())
    }
}

impl PlaceData {
    /// The variant whose fields this place has: the one it is downcast to, or else the first.
    pub fn variant(&self) -> u32 {
        match self.step {
            Some((_, Projection::Downcast(variant))) => variant,
            _ => 0,
        }
    }
}

/// What `*p` goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Indirection {
    /// A box, which owns its target.
    Box,
    /// `&T` or `&mut T`.
    Reference(Mutability),
    /// `*const T` or `*mut T`.
    Pointer(Mutability),
}

impl Items {
    /// How a value of this type is dereferenced, if it can be.
    pub fn indirection(&self, ty: &Type) -> Option<Indirection> {
        match ty {
            Type::Ref(_, mutability, _) => Some(Indirection::Reference(*mutability)),
            Type::Pointer(mutability, _) => Some(Indirection::Pointer(*mutability)),
            Type::Adt(adt, _) if self.adts[*adt].kind == AdtKind::Box => Some(Indirection::Box),
            _ => None,
        }
    }

    /// The type of a projection of a place of type `ty` that is downcast to `variant` (0 if it is
    /// no enum), or `None` if the type has no such part.
    pub fn project(&self, ty: &Type, variant: u32, projection: Projection) -> Option<Type> {
        match (ty, projection) {
            (Type::Ref(_, _, target) | Type::Pointer(_, target), Projection::Deref) => {
                Some(Type::clone(target))
            }
            (Type::Adt(adt, arguments), Projection::Deref) => {
                arguments.types.first().filter(|_| self.adts[*adt].kind == AdtKind::Box).cloned()
            }
            (Type::Tuple(fields), Projection::Field(field)) => fields.get(field as usize).cloned(),
            (Type::Adt(adt, arguments), Projection::Field(field)) => {
                let fields = &self.adts[*adt].variants.get(variant as usize)?.fields;
                Some(fields.get(field as usize)?.ty.substitute(arguments))
            }
            (Type::Adt(adt, _), Projection::Downcast(variant)) => {
                let adt = &self.adts[*adt];
                (adt.kind == AdtKind::Enum && (variant as usize) < adt.variants.len())
                    .then(|| ty.clone())
            }
            (
                Type::Array(element, _) | Type::Slice(element),
                Projection::Index(_) | Projection::ConstantIndex { .. },
            ) => Some(Type::clone(element)),
            (Type::Slice(_), Projection::Subslice { .. }) => Some(ty.clone()),
            (Type::Array(element, _), Projection::Subslice { from, to, from_end }) => {
                let length = if from_end { None } else { Some(to.checked_sub(from)?) };
                Some(Type::Array(element.clone(), length))
            }
            _ => None,
        }
    }
}
