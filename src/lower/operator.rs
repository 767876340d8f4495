//! rustc's operators, and the types that they take and give.

use smallvec::{SmallVec, smallvec};

use super::function::Lowering;
use super::operand::is_flexible;
use super::{Lowered, check_count, type_error};
use crate::ir::{Operand, Rvalue, Scalar, Span, Type};
use crate::syntax::ast;

/// Operators that are typed alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// Two numbers of one type, to that type.
    Arithmetic,
    /// Two integers of one type, to that type and a `bool`.
    Overflowing,
    /// Two integers or `bool`s of one type, to that type.
    Bitwise,
    /// Two integers, to the type of the first.
    Shift,
    /// Two scalars or pointers of one type, to `bool`.
    Comparison,
    /// Two scalars of one type, to whatever stands for `Ordering`.
    ThreeWay,
    /// A raw pointer and an integer, to the pointer's type.
    Offset,
    Not,
    Neg,
    /// A reference or raw pointer, to its metadata.
    Metadata,
}

#[rustfmt::skip]
const OPERATORS: &[(Class, &[&str])] = &[
    (Class::Arithmetic, &["Add", "Sub", "Mul", "Div", "Rem", "AddUnchecked", "SubUnchecked", "MulUnchecked"]),
    (Class::Comparison, &["Eq", "Ne", "Lt", "Le", "Gt", "Ge"]),
    (Class::Overflowing, &["AddWithOverflow", "SubWithOverflow", "MulWithOverflow"]),
    (Class::Overflowing, &["CheckedAdd", "CheckedSub", "CheckedMul"]),
    (Class::Bitwise, &["BitAnd", "BitOr", "BitXor"]),
    (Class::Shift, &["Shl", "Shr", "ShlUnchecked", "ShrUnchecked"]),
    (Class::ThreeWay, &["Cmp"]),
    (Class::Offset, &["Offset"]),
    (Class::Not, &["Not"]),
    (Class::Neg, &["Neg"]),
    (Class::Metadata, &["PtrMetadata"]),
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    OPERATORS.iter().flat_map(|(_, names)| names.iter().copied())
}

pub(super) fn find(name: &str) -> Option<(Class, &'static str)> {
    OPERATORS.iter().find_map(|(class, names)| Some((*class, *names.iter().find(|n| **n == name)?)))
}

fn is_integer(ty: &Type) -> bool {
    matches!(ty, Type::Scalar(scalar) if scalar.integer_layout().is_some())
}

impl Class {
    /// Whether the first operand may have this type.
    fn accepts(self, ty: &Type) -> bool {
        match (self, ty) {
            (Class::Arithmetic | Class::Neg, Type::Scalar(scalar)) if scalar.is_float() => true,
            (Class::Bitwise | Class::Not, Type::Scalar(Scalar::Bool)) => true,
            (Class::Comparison, _) => {
                matches!(ty, Type::Scalar(_) | Type::Pointer(..) | Type::FnPointer(_))
            }
            (Class::ThreeWay, _) => matches!(ty, Type::Scalar(_)),
            (Class::Offset, _) => matches!(ty, Type::Pointer(..)),
            (Class::Metadata, _) => matches!(ty, Type::Pointer(..) | Type::Ref(..)),
            _ => is_integer(ty),
        }
    }
}

impl<'a> Lowering<'a> {
    pub fn operator(
        &mut self,
        (class, operator): (Class, &'static str),
        name: &ast::Name,
        written: &'a [ast::Operand],
        ty: &Type,
        span: Span,
    ) -> Lowered<Rvalue> {
        let is_unary = matches!(class, Class::Not | Class::Neg | Class::Metadata);
        let is_mixed = matches!(class, Class::Shift | Class::Offset);
        check_count(name, "operand", if is_unary { 1 } else { 2 }, written.len())?;
        let hint = match class {
            Class::Comparison | Class::ThreeWay | Class::Metadata => None,
            Class::Overflowing => ty.parts().next(),
            _ => Some(ty),
        };
        // The operand that has a type of its own decides that of the other.
        let lead = usize::from(
            !is_unary && !is_mixed && is_flexible(&written[0]) && !is_flexible(&written[1]),
        );
        let mut operands: SmallVec<[Operand; 2]> = smallvec![self.operand(&written[lead], hint)?];
        let own = self.type_of(&operands[0]).clone();
        let refuse = |this: &Self, ty: &Type, operand: &ast::Operand| {
            let message = format!("`{operator}` cannot be applied to `{}`", this.scope.show(ty));
            Err(type_error(operand.span(), message))
        };
        if !class.accepts(&own) {
            return refuse(self, &own, &written[lead]);
        }
        if is_mixed {
            operands.push(self.operand(&written[1], None)?);
            if !is_integer(self.type_of(&operands[1])) {
                return refuse(self, self.type_of(&operands[1]), &written[1]);
            }
        } else if !is_unary {
            operands.insert(1 - lead, self.typed_operand(&written[1 - lead], &own)?);
        }
        let boolean = Type::Scalar(Scalar::Bool);
        match class {
            Class::ThreeWay | Class::Metadata => {}
            Class::Comparison => self.expect(ty, &boolean, span)?,
            Class::Overflowing => self.expect(ty, &Type::Tuple([own, boolean].into()), span)?,
            _ => self.expect(ty, &own, span)?,
        }
        Ok(Rvalue::Operator(operator, operands))
    }
}
