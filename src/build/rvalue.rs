//! The right-hand sides of assignments.

use super::emit::{Emitter, Pending, gather};
use super::{Member, Operand, Path, Place, Region, Type};
use crate::ir::{BorrowKind, Mutability};
use crate::syntax::ast;

/// An operator with two operands, by rustc's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOperator {
    /// `a + b`.
    Add,
    /// `a - b`.
    Sub,
    /// `a * b`.
    Mul,
    /// `a / b`.
    Div,
    /// `a % b`.
    Rem,
    /// `a + b`, which must not overflow.
    AddUnchecked,
    /// `a - b`, which must not overflow.
    SubUnchecked,
    /// `a * b`, which must not overflow.
    MulUnchecked,
    /// `a + b`, and whether it overflowed.
    AddWithOverflow,
    /// `a - b`, and whether it overflowed.
    SubWithOverflow,
    /// `a * b`, and whether it overflowed.
    MulWithOverflow,
    /// `a & b`.
    BitAnd,
    /// `a | b`.
    BitOr,
    /// `a ^ b`.
    BitXor,
    /// `a << b`.
    Shl,
    /// `a >> b`.
    Shr,
    /// `a << b`, by less than the width of `a`.
    ShlUnchecked,
    /// `a >> b`, by less than the width of `a`.
    ShrUnchecked,
    /// `a == b`.
    Eq,
    /// `a != b`.
    Ne,
    /// `a < b`.
    Lt,
    /// `a <= b`.
    Le,
    /// `a > b`.
    Gt,
    /// `a >= b`.
    Ge,
    /// The three-way comparison of two scalars.
    Cmp,
    /// A raw pointer, moved by a number of elements.
    Offset,
}

/// An operator with one operand, by rustc's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOperator {
    /// `!a`.
    Not,
    /// `-a`.
    Neg,
    /// The metadata of a reference or a raw pointer, such as the length of a slice.
    PtrMetadata,
}

/// The right-hand side of an assignment. Whatever converts to an [`Operand`] converts to one.
#[derive(Clone, Debug)]
pub struct Rvalue(pub(super) Pending<ast::Rvalue<'static>>);

impl Rvalue {
    fn new(emit: impl Fn(&mut Emitter) -> ast::Rvalue<'static> + Send + Sync + 'static) -> Rvalue {
        Rvalue(Pending::new(emit))
    }

    /// `&p`, `&mut p` or another kind of borrow, in a region of its own.
    pub fn borrow(kind: BorrowKind, place: impl Into<Place>) -> Rvalue {
        Rvalue::borrow_in(Region::elided(), kind, place)
    }

    /// The same in a region that has a name.
    pub fn borrow_in(
        region: impl Into<Region>,
        kind: BorrowKind,
        place: impl Into<Place>,
    ) -> Rvalue {
        let (region, place) = (region.into(), place.into());
        Rvalue::new(move |emitter| {
            let region = Some(Box::new(region.emit(emitter)));
            ast::Rvalue::Borrow { kind, region, place: place.emit(emitter) }
        })
    }

    /// `&raw const p` or `&raw mut p`.
    pub fn raw_borrow(mutability: Mutability, place: impl Into<Place>) -> Rvalue {
        Rvalue::raw(mutability, false, place.into())
    }

    /// `&raw const (fake) p`, which serves only to read a length.
    pub fn fake_raw_borrow(place: impl Into<Place>) -> Rvalue {
        Rvalue::raw(Mutability::Shared, true, place.into())
    }

    fn raw(mutability: Mutability, is_fake: bool, place: Place) -> Rvalue {
        Rvalue::new(move |emitter| ast::Rvalue::RawBorrow {
            mutability,
            is_fake,
            place: place.emit(emitter),
        })
    }

    /// `operand as T`, between any two types.
    pub fn cast(operand: impl Into<Operand>, ty: impl Into<Type>) -> Rvalue {
        let (operand, ty) = (operand.into(), ty.into());
        Rvalue::new(move |emitter| {
            let (operand, ty) = (operand.emit(emitter), ty.emit(emitter));
            ast::Rvalue::Cast(Box::new(ast::Cast { operand, ty, note: None }))
        })
    }

    /// `Add(left, right)` and the like.
    pub fn binary(
        operator: BinaryOperator,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Rvalue {
        Rvalue::operator(format!("{operator:?}"), vec![left.into(), right.into()])
    }

    /// `Not(operand)` and the like.
    pub fn unary(operator: UnaryOperator, operand: impl Into<Operand>) -> Rvalue {
        Rvalue::operator(format!("{operator:?}"), vec![operand.into()])
    }

    fn operator(name: String, operands: Vec<Operand>) -> Rvalue {
        let path = Path::new(name);
        Rvalue::new(move |emitter| {
            ast::Rvalue::Apply(Box::new(path.emit(emitter)), Operand::emit_all(&operands, emitter))
        })
    }

    /// `discriminant(p)`.
    pub fn discriminant(place: impl Into<Place>) -> Rvalue {
        let place = place.into();
        Rvalue::new(move |emitter| ast::Rvalue::Discriminant(place.emit(emitter)))
    }

    /// `Len(p)`.
    pub fn length(place: impl Into<Place>) -> Rvalue {
        let place = place.into();
        Rvalue::new(move |emitter| ast::Rvalue::Len(place.emit(emitter)))
    }

    /// `(a, b)`.
    pub fn tuple(fields: impl IntoIterator<Item = Operand>) -> Rvalue {
        match gather(fields) {
            fields if fields.is_empty() => Rvalue::from(()),
            fields => {
                Rvalue::new(move |emitter| ast::Rvalue::Tuple(Operand::emit_all(&fields, emitter)))
            }
        }
    }

    /// `[a, b]`.
    pub fn array(elements: impl IntoIterator<Item = Operand>) -> Rvalue {
        let elements = gather(elements);
        Rvalue::new(move |emitter| ast::Rvalue::Array(Operand::emit_all(&elements, emitter)))
    }

    /// `[element; length]`, or `[element; _]` if the length is not known.
    pub fn repeat(element: impl Into<Operand>, length: Option<u64>) -> Rvalue {
        let element = element.into();
        Rvalue::new(move |emitter| ast::Rvalue::Repeat(element.emit(emitter), length))
    }

    /// A struct, or a variant such as `Some` or `Option::Some`, from all its fields in order.
    pub fn aggregate(path: impl Into<Path>, fields: impl IntoIterator<Item = Operand>) -> Rvalue {
        Rvalue::with_fields(path, fields.into_iter().enumerate())
    }

    /// `Name { field: operand }`: a struct or a variant from its fields in any order, or a union from
    /// one of them.
    pub fn with_fields(
        path: impl Into<Path>,
        fields: impl IntoIterator<Item = (impl Into<Member>, Operand)>,
    ) -> Rvalue {
        let path = path.into();
        let fields: Vec<(Member, Operand)> =
            fields.into_iter().map(|(name, it)| (name.into(), it)).collect();
        Rvalue::new(move |emitter| {
            let path = Box::new(path.emit(emitter));
            let fields = fields.iter().map(|(name, it)| (name.emit(emitter), it.emit(emitter)));
            ast::Rvalue::Struct(path, fields.collect())
        })
    }

    /// `ShallowInitBox(memory, T)`: a box that is allocated and still empty.
    pub fn shallow_init_box(memory: impl Into<Operand>, contents: impl Into<Type>) -> Rvalue {
        let (memory, contents) = (memory.into(), contents.into());
        Rvalue::new(move |emitter| {
            ast::Rvalue::ShallowInitBox(memory.emit(emitter), Box::new(contents.emit(emitter)))
        })
    }
}

impl<T: Into<Operand>> From<T> for Rvalue {
    fn from(operand: T) -> Rvalue {
        let operand = operand.into();
        Rvalue::new(move |emitter| ast::Rvalue::Use(operand.emit(emitter)))
    }
}
