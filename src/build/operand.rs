//! Operands: copies, moves and constants.

use super::emit::{Emitter, Pending};
use super::{Literal, Path, Place, Type};
use crate::ir::Mutability;
use crate::syntax::ast::{self, ConstantKind};

/// A value that a statement uses. Whatever converts to a [`Literal`] converts to one.
#[derive(Clone, Debug)]
pub struct Operand(Pending<ast::Operand<'static>>);

impl Operand {
    /// `copy p`, for a place whose type is `Copy`.
    pub fn copied(place: impl Into<Place>) -> Operand {
        let place = place.into();
        Operand(Pending::new(move |emitter| ast::Operand::Copy(place.emit(emitter))))
    }

    /// `move p`.
    pub fn moved(place: impl Into<Place>) -> Operand {
        let place = place.into();
        Operand(Pending::new(move |emitter| ast::Operand::Move(place.emit(emitter))))
    }

    /// `const NAME`: a declared constant, a function as a pointer, or a struct or variant with no
    /// fields.
    pub fn named(path: impl Into<Path>) -> Operand {
        Operand::constant(path.into(), |_| ConstantKind::Item)
    }

    /// `const NAME: T`: some value of this type. The name need not be declared.
    pub fn typed(path: impl Into<Path>, ty: impl Into<Type>) -> Operand {
        let ty = ty.into();
        Operand::constant(path.into(), move |emitter| ConstantKind::Typed(ty.emit(emitter)))
    }

    /// `const &STATIC` or `const &mut STATIC`.
    pub fn static_reference(mutability: Mutability, name: impl AsRef<str>) -> Operand {
        Operand::constant(Path::new(name), move |_| ConstantKind::Reference(mutability))
    }

    /// `const &raw const STATIC` or `const &raw mut STATIC`.
    pub fn static_pointer(mutability: Mutability, name: impl AsRef<str>) -> Operand {
        Operand::constant(Path::new(name), move |_| ConstantKind::Pointer(mutability))
    }

    fn constant(
        path: Path,
        kind: impl Fn(&mut Emitter) -> ConstantKind<'static> + Send + Sync + 'static,
    ) -> Operand {
        Operand(Pending::new(move |emitter| {
            let constant = ast::Constant { path: path.emit(emitter), kind: kind(emitter) };
            ast::Operand::Constant(Box::new(constant))
        }))
    }

    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Operand<'static> {
        self.0.emit(emitter)
    }

    pub(super) fn emit_all(
        operands: &[Operand],
        emitter: &mut Emitter,
    ) -> Vec<ast::Operand<'static>> {
        operands.iter().map(|operand| operand.emit(emitter)).collect()
    }
}

impl<T: Into<Literal>> From<T> for Operand {
    fn from(value: T) -> Operand {
        let literal = value.into();
        Operand(Pending::new(move |emitter| ast::Operand::Literal(literal.emit(emitter))))
    }
}
