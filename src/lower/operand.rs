//! Operands: copies, moves and constants.

use std::sync::Arc;

use super::declarations::Value;
use super::function::Lowering;
use super::types::Elided;
use super::{Lowered, follow_on, literal, properties, type_error, unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::syntax::ast::{self, ConstantKind};
use crate::syntax::keyword_hint;

fn constant(value: ConstantValue, ty: Type) -> Operand {
    Operand::Constant(Box::new(Constant { value, ty }))
}

/// Whether an operand may take its type from where it stands.
pub(super) fn is_flexible(operand: &ast::Operand) -> bool {
    match operand {
        ast::Operand::Copy(_) | ast::Operand::Move(_) => false,
        ast::Operand::Literal(written) => literal::is_flexible(written),
        ast::Operand::Constant(written) => matches!(written.kind, ConstantKind::Item),
    }
}

impl<'a> Lowering<'a> {
    pub fn type_of<'o>(&'o self, operand: &'o Operand) -> &'o Type {
        match operand {
            Operand::Copy(place) | Operand::Move(place) => &self.places[*place].ty,
            Operand::Constant(constant) => &constant.ty,
        }
    }

    pub fn is_copy(&self, ty: &Type) -> bool {
        properties::is_copy(self.items, ty, &|index| self.signature.types[index as usize].is_copy)
    }

    /// An operand that must have the type `expected`.
    pub fn typed_operand(
        &mut self,
        written: &'a ast::Operand,
        expected: &Type,
    ) -> Lowered<Operand> {
        let operand = self.operand(written, Some(expected))?;
        self.expect(expected, self.type_of(&operand), written.span())?;
        Ok(operand)
    }

    /// An operand of any type. One that has no type of its own takes `hint` if it can.
    pub fn operand(&mut self, written: &'a ast::Operand, hint: Option<&Type>) -> Lowered<Operand> {
        match written {
            ast::Operand::Move(place) => Ok(Operand::Move(self.place(place)?)),
            ast::Operand::Copy(written) => {
                let place = self.place(written)?;
                let ty = &self.places[place].ty;
                if self.is_copy(ty) {
                    return Ok(Operand::Copy(place));
                }
                let message = format!("`{}` is not `Copy`", self.scope.show(ty));
                Err(Box::new(type_error(written.span(), message).help("use `move`, or borrow it")))
            }
            ast::Operand::Literal(written) => {
                let ty = literal::type_of(written, hint)?;
                Ok(constant(ConstantValue::Literal(self.literal_text(&written.text)), ty))
            }
            ast::Operand::Constant(written) => self.constant(written, hint),
        }
    }

    pub fn literal_text(&mut self, literal: &'a ast::Name) -> Name {
        self.literals.entry(&literal.text).or_insert_with(|| Name::from(&*literal.text)).clone()
    }

    fn constant(&mut self, written: &ast::Constant, hint: Option<&Type>) -> Lowered<Operand> {
        let name = &written.path.name;
        let named = |ty| Ok(constant(ConstantValue::Named(Name::from(&*name.text)), ty));
        match (&written.kind, self.scope.declarations.values.get(&*name.text)) {
            (_, Some(Value::Invalid)) => Err(follow_on(name)),
            (ConstantKind::Typed(stated), value) => {
                let ty = self.scope.lower(stated, Elided::Fresh)?;
                match value {
                    Some(&Value::Function(id)) => {
                        let own = self.function_pointer(id, &written.path, Some(&ty))?;
                        self.expect(&own, &ty, stated.span)?;
                        Ok(constant(ConstantValue::Function(id), own))
                    }
                    Some(Value::Constant(declared)) => self
                        .expect(declared, &ty, stated.span)
                        .and_then(|()| named(declared.clone())),
                    _ => named(ty),
                }
            }
            (ConstantKind::Item, Some(&Value::Function(id))) => Ok(constant(
                ConstantValue::Function(id),
                self.function_pointer(id, &written.path, hint)?,
            )),
            (ConstantKind::Item, Some(Value::Constant(ty))) => named(ty.clone()),
            (ConstantKind::Item, Some(Value::Static(_))) => {
                let error =
                    type_error(name.span, format!("the static `{}` is no constant", name.text));
                Err(Box::new(error.help(format!("take its address with `const &{}`", name.text))))
            }
            (ConstantKind::Item, None) => named(self.undeclared_constant(&written.path, hint)?),
            (&ConstantKind::Reference(mutability), Some(&Value::Static(id))) => {
                let ty =
                    Type::Ref(Region::STATIC, mutability, self.static_type(id, mutability, name)?);
                Ok(constant(ConstantValue::Static(id), ty))
            }
            (&ConstantKind::Pointer(mutability), Some(&Value::Static(id))) => {
                let ty = Type::Pointer(mutability, self.static_type(id, mutability, name)?);
                Ok(constant(ConstantValue::Static(id), ty))
            }
            _ => {
                let known = self.items.statics.iter().map(|known| &*known.name);
                Err(unknown(name, format!("cannot find the static `{}`", name.text), known))
            }
        }
    }

    fn static_type(
        &self,
        id: StaticId,
        access: Mutability,
        name: &ast::Name,
    ) -> Lowered<Arc<Type>> {
        let target = &self.items.statics[id];
        if access == Mutability::Mutable && !target.is_mutable {
            return Err(type_error(name.span, format!("`{}` is no `static mut`", name.text)));
        }
        Ok(Arc::new(target.ty.clone()))
    }

    /// The type of a struct or variant without fields, or of a path such as `i32::MAX`.
    fn undeclared_constant(&mut self, path: &ast::Path, hint: Option<&Type>) -> Lowered<Type> {
        let name = &path.name;
        if self.find_local(&name.text).is_some() {
            let error =
                type_error(name.span, format!("the local `{}` is no operand by itself", name.text));
            return Err(Box::new(error.help(format!("write `copy {0}` or `move {0}`", name.text))));
        }
        if let Some((ty, variant)) = self.constructor(path, hint)? {
            self.check_complete(&ty, variant, name, &[])?;
            return Ok(ty);
        }
        let split = name.text.rsplit_once("::");
        if let Some((owner, "MIN" | "MAX")) = split
            && let Some(scalar) = Scalar::named(owner)
        {
            return Ok(Type::Scalar(scalar));
        }
        match (split, hint) {
            // Any other path is more likely a misspelt variant or function.
            (Some((_, last)), Some(ty))
                if last.starts_with("promoted[") || !last.contains(char::is_lowercase) =>
            {
                Ok(self.scope.freshen(ty))
            }
            _ => Err(self.unknown_value(name, "constant", "state its type: `const NAME: T`")),
        }
    }

    pub fn unknown_value(&self, name: &ast::Name, what: &str, help: &str) -> Box<Diagnostic> {
        let known = self.scope.declarations.values.keys().map(|known| &**known);
        let mut error = unknown(name, format!("cannot find the {what} `{}`", name.text), known);
        error.help = error.help.or_else(|| keyword_hint(&name.text)).or_else(|| Some(help.into()));
        error
    }
}
