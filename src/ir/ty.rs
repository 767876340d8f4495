//! Types, the regions in them, and substitution.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{AdtId, Items};

/// A name from the source.
pub type Name = Arc<str>;

/// A lifetime, numbered within the item that mentions it.
///
/// 0 is `'static`, and the item's own lifetime parameters follow from 1, elided ones included. A
/// body numbers its inferred regions after those, so its signature's types hold in it unchanged.
/// Regions that a function pointer binds (`for<'a>`) have a range of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region(u32);

impl Region {
    /// `'static`.
    pub const STATIC: Region = Region(0);
    const BOUND: u32 = 1 << 31;

    /// The free region with this number.
    pub fn new(index: usize) -> Region {
        Region(index as u32)
    }

    /// A region bound by a function pointer. Numbers are unique within the outermost pointer type.
    pub(crate) fn bound(index: usize) -> Region {
        Region(index as u32 | Region::BOUND)
    }

    /// Whether a function pointer binds it.
    pub fn is_bound(self) -> bool {
        self.0 & Region::BOUND != 0
    }

    /// Its number among the free regions, or among the bound ones.
    pub fn index(self) -> usize {
        (self.0 & !Region::BOUND) as usize
    }
}

/// Whether a reference or pointer allows writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mutability {
    /// `&` or `*const`.
    Shared,
    /// `&mut` or `*mut`.
    Mutable,
}

/// A number, `bool` or `char`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Scalar {
    /// `bool`.
    Bool,
    /// `char`.
    Char,
    /// `i8`.
    I8,
    /// `i16`.
    I16,
    /// `i32`.
    I32,
    /// `i64`.
    I64,
    /// `i128`.
    I128,
    /// `isize`.
    Isize,
    /// `u8`.
    U8,
    /// `u16`.
    U16,
    /// `u32`.
    U32,
    /// `u64`.
    U64,
    /// `u128`.
    U128,
    /// `usize`.
    Usize,
    /// `f16`.
    F16,
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// `f128`.
    F128,
}

impl Scalar {
    /// Every scalar, with its name.
    #[rustfmt::skip]
    pub(crate) const ALL: [(Scalar, &str); 18] = {
        use Scalar::*;
        [
            (Bool, "bool"), (Char, "char"), (I8, "i8"), (I16, "i16"), (I32, "i32"), (I64, "i64"),
            (I128, "i128"), (Isize, "isize"), (U8, "u8"), (U16, "u16"), (U32, "u32"), (U64, "u64"),
            (U128, "u128"), (Usize, "usize"), (F16, "f16"), (F32, "f32"), (F64, "f64"),
            (F128, "f128"),
        ]
    };

    /// Its name in Rust.
    pub fn name(self) -> &'static str {
        Scalar::ALL[self as usize].1
    }

    pub(crate) fn named(name: &str) -> Option<Scalar> {
        Scalar::ALL.iter().find(|(_, own)| *own == name).map(|(scalar, _)| *scalar)
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Scalar::F16 | Scalar::F32 | Scalar::F64 | Scalar::F128)
    }

    /// The width of an integer in bits and whether it is signed. Pointers count as 64 bits wide.
    pub(crate) fn integer_layout(self) -> Option<(u32, bool)> {
        use Scalar::*;
        let bits = match self {
            I8 | U8 => 8,
            I16 | U16 => 16,
            I32 | U32 => 32,
            I64 | U64 | Isize | Usize => 64,
            I128 | U128 => 128,
            Bool | Char | F16 | F32 | F64 | F128 => return None,
        };
        Some((bits, matches!(self, I8 | I16 | I32 | I64 | I128 | Isize)))
    }
}

/// A type, with its regions. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "internals"), non_exhaustive)]
pub enum Type {
    /// A number, `bool` or `char`.
    Scalar(Scalar),
    /// `!`.
    Never,
    /// `str`.
    Str,
    /// `()` is the empty tuple.
    Tuple(Arc<[Type]>),
    /// The length is `None` when it is not a known number: `[T; _]`.
    Array(Arc<Type>, Option<u64>),
    /// `[T]`.
    Slice(Arc<Type>),
    /// `&'a T` or `&'a mut T`.
    Ref(Region, Mutability, Arc<Type>),
    /// `*const T` or `*mut T`.
    Pointer(Mutability, Arc<Type>),
    /// `fn(A) -> B`.
    FnPointer(Arc<FnType>),
    /// A named type, with its arguments.
    Adt(AdtId, Arc<Arguments>),
    /// A type parameter of the enclosing item, from 0.
    Parameter(u32),
}

/// The type of a function pointer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FnType {
    /// The types of the arguments.
    pub inputs: Vec<Type>,
    /// The type of the result.
    pub output: Type,
}

/// Values for an item's parameters. `regions[i]` stands for the item's region `i + 1`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Arguments {
    /// One for each lifetime parameter.
    pub regions: SmallVec<[Region; 4]>,
    /// One for each type parameter.
    pub types: Vec<Type>,
}

impl Arguments {
    /// The value of one of the item's regions.
    pub fn region(&self, region: Region) -> Region {
        if region == Region::STATIC || region.is_bound() {
            region
        } else {
            self.regions[region.index() - 1]
        }
    }
}

/// How subtyping of a type follows from that of one of its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    /// Subtyping of the parameter carries over.
    Covariant,
    /// It carries over reversed.
    Contravariant,
    /// The parameter must be the same.
    Invariant,
    /// The parameter does not matter.
    Bivariant,
}

impl Variance {
    /// The variance of a position that has `inner` within a position that has `self`.
    pub(crate) fn then(self, inner: Variance) -> Variance {
        use Variance::*;
        match (self, inner) {
            (Covariant, _) => inner,
            (Invariant | Bivariant, _) => self,
            (Contravariant, Covariant) => Contravariant,
            (Contravariant, Contravariant) => Covariant,
            (Contravariant, Invariant | Bivariant) => inner,
        }
    }

    /// Whether a value can hold a borrow at a position with this variance.
    pub(crate) fn holds_borrows(self) -> bool {
        matches!(self, Variance::Covariant | Variance::Invariant)
    }

    /// The variance of a parameter that occurs with both.
    pub(crate) fn and(self, other: Variance) -> Variance {
        match (self, other) {
            (Variance::Bivariant, variance) | (variance, Variance::Bivariant) => variance,
            _ if self == other => self,
            _ => Variance::Invariant,
        }
    }
}

impl Mutability {
    /// The variance of what a reference or pointer of this kind points to.
    pub(crate) fn variance(self) -> Variance {
        match self {
            Mutability::Shared => Variance::Covariant,
            Mutability::Mutable => Variance::Invariant,
        }
    }
}

impl Type {
    /// `()`.
    pub fn unit() -> Type {
        Type::Tuple(Arc::default())
    }

    /// Whether this is `()`.
    pub fn is_unit(&self) -> bool {
        matches!(self, Type::Tuple(fields) if fields.is_empty())
    }

    /// The types directly inside this one, left to right. The fields of a named type are not.
    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        let (list, last): (&[Type], Option<&Type>) = match self {
            Type::Scalar(_) | Type::Never | Type::Str | Type::Parameter(_) => (&[], None),
            Type::Tuple(fields) => (fields, None),
            Type::Array(inner, _)
            | Type::Slice(inner)
            | Type::Ref(_, _, inner)
            | Type::Pointer(_, inner) => (&[], Some(inner)),
            Type::FnPointer(function) => (&function.inputs, Some(&function.output)),
            Type::Adt(_, arguments) => (&arguments.types, None),
        };
        list.iter().chain(last)
    }

    /// Replaces every region, bound ones included, left to right.
    pub fn map_regions(&self, map: &mut dyn FnMut(Region) -> Region) -> Type {
        match self {
            Type::Scalar(_) | Type::Never | Type::Str | Type::Parameter(_) => self.clone(),
            Type::Adt(_, own) if own.regions.is_empty() && own.types.is_empty() => self.clone(),
            Type::Tuple(fields) => {
                Type::Tuple(fields.iter().map(|ty| ty.map_regions(map)).collect())
            }
            Type::Array(element, length) => {
                Type::Array(Arc::new(element.map_regions(map)), *length)
            }
            Type::Slice(element) => Type::Slice(Arc::new(element.map_regions(map))),
            Type::Ref(region, mutability, target) => {
                Type::Ref(map(*region), *mutability, Arc::new(target.map_regions(map)))
            }
            Type::Pointer(mutability, target) => {
                Type::Pointer(*mutability, Arc::new(target.map_regions(map)))
            }
            Type::FnPointer(function) => Type::FnPointer(Arc::new(FnType {
                inputs: function.inputs.iter().map(|ty| ty.map_regions(map)).collect(),
                output: function.output.map_regions(map),
            })),
            Type::Adt(adt, own) => Type::Adt(
                *adt,
                Arc::new(Arguments {
                    regions: own.regions.iter().map(|&region| map(region)).collect(),
                    types: own.types.iter().map(|ty| ty.map_regions(map)).collect(),
                }),
            ),
        }
    }

    /// The regions that this type holds itself, leaving out those of its [`parts`](Type::parts).
    pub fn own_regions(&self) -> &[Region] {
        match self {
            Type::Ref(region, ..) => std::slice::from_ref(region),
            Type::Adt(_, arguments) => &arguments.regions,
            _ => &[],
        }
    }

    /// Replaces the parameters of the item that this type was written in.
    pub fn substitute(&self, arguments: &Arguments) -> Type {
        let inner = |ty: &Type| ty.substitute(arguments);
        match self {
            Type::Scalar(_) | Type::Never | Type::Str => self.clone(),
            Type::Adt(_, own) if own.regions.is_empty() && own.types.is_empty() => self.clone(),
            Type::Parameter(index) => arguments.types[*index as usize].clone(),
            Type::Tuple(fields) => Type::Tuple(fields.iter().map(inner).collect()),
            Type::Array(element, length) => Type::Array(Arc::new(inner(element)), *length),
            Type::Slice(element) => Type::Slice(Arc::new(inner(element))),
            Type::Ref(region, mutability, target) => {
                Type::Ref(arguments.region(*region), *mutability, Arc::new(inner(target)))
            }
            Type::Pointer(mutability, target) => {
                Type::Pointer(*mutability, Arc::new(inner(target)))
            }
            Type::FnPointer(function) => Type::FnPointer(Arc::new(FnType {
                inputs: function.inputs.iter().map(inner).collect(),
                output: inner(&function.output),
            })),
            Type::Adt(adt, own) => Type::Adt(
                *adt,
                Arc::new(Arguments {
                    regions: own.regions.iter().map(|&region| arguments.region(region)).collect(),
                    types: own.types.iter().map(inner).collect(),
                }),
            ),
        }
    }

    /// Visits every occurrence of a free region, left to right, with its variance.
    pub fn each_region(&self, items: &Items, visit: &mut impl FnMut(Region, Variance)) {
        self.zip_regions(self, Variance::Covariant, items, &mut |region, _, variance| {
            if !region.is_bound() {
                visit(region, variance);
            }
        });
    }

    /// Visits the regions that stand at matching positions of two types, bound ones included.
    ///
    /// Returns whether the types are the same but for their regions. Where they are not, the
    /// positions below the difference are skipped.
    #[inline]
    pub fn zip_regions(
        &self,
        other: &Type,
        variance: Variance,
        items: &Items,
        visit: &mut impl FnMut(Region, Region, Variance),
    ) -> bool {
        Zip { items, parameters: 0..0, visit }.types(self, other, variance)
    }
}

/// A walk over two types in step.
pub(super) struct Zip<'a, F> {
    pub(super) items: &'a Items,
    /// The regions to visit for type parameters. It is empty where those are to be passed over.
    pub(super) parameters: Range<usize>,
    pub(super) visit: &'a mut F,
}

impl<F: FnMut(Region, Region, Variance)> Zip<'_, F> {
    #[inline]
    pub(super) fn types(&mut self, left: &Type, right: &Type, variance: Variance) -> bool {
        match (left, right) {
            (Type::Scalar(a), Type::Scalar(b)) => a == b,
            _ => self.other_types(left, right, variance),
        }
    }

    /// The same for any type but a scalar, which is too common to be worth a call.
    fn other_types(&mut self, left: &Type, right: &Type, variance: Variance) -> bool {
        match (left, right) {
            (Type::Parameter(a), Type::Parameter(b)) => {
                if let Some(own) = self.parameters.clone().nth(*a as usize).filter(|_| a == b) {
                    (self.visit)(Region::new(own), Region::new(own), variance);
                }
                a == b
            }
            (Type::Never, Type::Never) | (Type::Str, Type::Str) => true,
            (Type::Tuple(a), Type::Tuple(b)) => self.lists(a, b, |_| variance),
            (Type::Array(a, m), Type::Array(b, n)) => self.types(a, b, variance) && m == n,
            (Type::Slice(a), Type::Slice(b)) => self.types(a, b, variance),
            (Type::Ref(r, m, a), Type::Ref(s, n, b)) if m == n => {
                (self.visit)(*r, *s, variance);
                self.types(a, b, variance.then(m.variance()))
            }
            (Type::Pointer(m, a), Type::Pointer(n, b)) if m == n => {
                self.types(a, b, variance.then(m.variance()))
            }
            (Type::FnPointer(a), Type::FnPointer(b)) => {
                let flipped = variance.then(Variance::Contravariant);
                self.lists(&a.inputs, &b.inputs, |_| flipped)
                    & self.types(&a.output, &b.output, variance)
            }
            (Type::Adt(id, a), Type::Adt(other_id, b)) if id == other_id => {
                let adt = &self.items.adts[*id];
                for ((r, s), parameter) in a.regions.iter().zip(&b.regions).zip(&adt.regions) {
                    (self.visit)(*r, *s, variance.then(parameter.variance));
                }
                if adt.is_generic {
                    for own in self.parameters.clone().map(Region::new) {
                        (self.visit)(own, own, variance);
                    }
                }
                self.lists(&a.types, &b.types, |i| variance.then(adt.types[i].variance))
            }
            _ => false,
        }
    }

    fn lists(
        &mut self,
        left: &[Type],
        right: &[Type],
        variance: impl Fn(usize) -> Variance,
    ) -> bool {
        let mut same = left.len() == right.len();
        for (index, (a, b)) in left.iter().zip(right).enumerate() {
            same &= self.types(a, b, variance(index));
        }
        same
    }
}
