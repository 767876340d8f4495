//! What a file declares: types, statics and the signatures of functions.

use std::sync::Arc;

use index_vec::IndexVec;

use super::{AdtId, FnId, Name, Region, Span, StaticId, Type, Variance};

/// The declarations of one file, the predefined ones included. Bodies share it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Items {
    /// The named types.
    pub adts: IndexVec<AdtId, Adt>,
    /// The statics.
    pub statics: IndexVec<StaticId, Static>,
    /// Every function, with or without a body.
    pub functions: IndexVec<FnId, FnDeclaration>,
}

/// A named type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Adt {
    /// Its name.
    pub name: Name,
    /// What sort of type it is.
    pub kind: AdtKind,
    /// `regions[i]` is region `i + 1` in the types of the fields.
    pub regions: Vec<AdtParameter>,
    /// Its type parameters.
    pub types: Vec<AdtParameter>,
    /// What must hold for the type to be well formed: the declared bounds, and those that the
    /// fields imply (`T: 'a` for a field `&'a T`).
    pub bounds: Vec<Bound>,
    /// One for a struct or union, none for a box or an opaque type.
    pub variants: Vec<Variant>,
    /// It has an `impl Drop`.
    pub has_destructor: bool,
    /// It has an `impl Copy`, which applies when all type arguments are `Copy`.
    pub is_copy: bool,
    /// It has an `impl Generic`: it may contain values of the type parameters of whichever function
    /// uses it, though they are not among its arguments.
    pub is_generic: bool,
    /// The file does not define it, so its span is empty.
    pub is_predefined: bool,
    /// The whole item.
    pub span: Span,
}

/// What sort of type an [`Adt`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum AdtKind {
    /// It has all its fields at once.
    Struct,
    /// It is one of its variants.
    Enum,
    /// Its fields share their storage.
    Union,
    /// Its fields are unknown. It owns values of its type arguments.
    Opaque,
    /// The predefined `Box`, whose contents are `*b`.
    Box,
}

/// A lifetime or type parameter of an [`Adt`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AdtParameter {
    /// Without the tick.
    pub name: Name,
    /// As declared or inferred.
    pub variance: Variance,
    /// The destructor promises not to use it.
    pub may_dangle: bool,
}

/// One variant of an enum, or the fields of a struct or union.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// Its name, or that of the struct or union.
    pub name: Name,
    /// The known fields, in order.
    pub fields: Vec<Field>,
    /// Declared with `..`: there are more fields, which may use any parameter.
    pub is_open: bool,
}

/// A field. A positional one is named by its number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: Name,
    /// Its type, in terms of the parameters of the [`Adt`].
    pub ty: Type,
}

/// A static, which a body reaches through a constant reference or pointer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Static {
    /// Its name.
    pub name: Name,
    /// The type of its value.
    pub ty: Type,
    /// It is a `static mut`.
    pub is_mutable: bool,
    /// The whole item.
    pub span: Span,
}

/// A function as its callers see it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FnDeclaration {
    /// Its name.
    pub name: Name,
    /// `None` if it is declared without one, and takes and returns anything.
    pub signature: Option<Arc<Signature>>,
    /// The whole item.
    pub span: Span,
}

/// The parameters, bounds and types of a function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// `regions[i]` is the name, without the tick, of region `i + 1`; `None` if it was elided.
    pub regions: Vec<Option<Name>>,
    /// The type parameters.
    pub types: Vec<TypeParameter>,
    /// The declared bounds. Those that the types imply are not repeated here.
    pub bounds: Vec<Bound>,
    /// The types of the arguments.
    pub inputs: Vec<Type>,
    /// The type of the result.
    pub output: Type,
}

/// A type parameter of a function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeParameter {
    /// Its name.
    pub name: Name,
    /// Declared `T: Copy`.
    pub is_copy: bool,
}

/// An outlives bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Bound {
    /// `'a: 'b`.
    Region(Region, Region),
    /// `T: 'b`, by the number of the type parameter.
    Type(u32, Region),
}
