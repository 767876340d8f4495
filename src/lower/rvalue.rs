//! Rvalues. Each is checked against the type of its destination, which is always known.

use std::sync::Arc;

use super::declarations::Value;
use super::function::Lowering;
use super::types::Elided;
use super::{Lowered, check_count, duplicate, follow_on, operator, type_error, unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::syntax::ast::{self, ConstantKind};

fn aggregate(ty: Type, variant: u32, fields: Vec<(u32, Operand)>) -> Rvalue {
    Rvalue::Aggregate(Box::new(Aggregate { ty, variant, fields }))
}

impl<'a> Lowering<'a> {
    /// `span` is that of the whole assignment.
    pub fn rvalue(&mut self, written: &'a ast::Rvalue, ty: &Type, span: Span) -> Lowered<Rvalue> {
        Ok(match written {
            ast::Rvalue::Use(operand) => match self.unit_aggregate(operand, ty)? {
                Some(rvalue) => rvalue,
                None => Rvalue::Use(self.typed_operand(operand, ty)?),
            },
            ast::Rvalue::Repeat(operand, length) => self.repeat(operand, *length, ty, span)?,
            ast::Rvalue::Borrow { kind, region, place } => {
                let region = self.scope.region(region.as_deref(), span, Elided::Fresh)?;
                let place = self.place(place)?;
                let mutability = match kind {
                    BorrowKind::Mutable | BorrowKind::TwoPhase => Mutability::Mutable,
                    _ => Mutability::Shared,
                };
                let target = &self.places[place].ty;
                if !matches!(ty, Type::Ref(_, m, t) if *m == mutability && self.agree(t, target)) {
                    self.expect(
                        ty,
                        &Type::Ref(region, mutability, Arc::new(target.clone())),
                        span,
                    )?;
                }
                Rvalue::Borrow { kind: *kind, region, place }
            }
            &ast::Rvalue::RawBorrow { mutability, is_fake, ref place } => {
                let place = self.place(place)?;
                let target = Arc::new(self.places[place].ty.clone());
                self.expect(ty, &Type::Pointer(mutability, target), span)?;
                Rvalue::RawBorrow { mutability, place, is_fake }
            }
            ast::Rvalue::Cast(cast) => {
                let target = self.scope.lower(&cast.ty, Elided::Fresh)?;
                let operand = self.operand(&cast.operand, Some(&target))?;
                self.expect(ty, &target, cast.ty.span)?;
                let note = cast.note.as_ref().map(|note| self.literal_text(note));
                Rvalue::Cast { operand, ty: target, note }
            }
            ast::Rvalue::Discriminant(written) => {
                let is_named = |ty: &Type| matches!(ty, Type::Adt(..) | Type::Parameter(_));
                let place = self.inspected(written, is_named, "discriminant")?;
                if !matches!(ty, Type::Scalar(scalar) if scalar.integer_layout().is_some()) {
                    return Err(self.mismatch(ty, "a discriminant, which is an integer", span));
                }
                Rvalue::Discriminant(place)
            }
            ast::Rvalue::Len(written) => {
                let is_sequence =
                    |ty: &Type| matches!(ty, Type::Array(..) | Type::Slice(_) | Type::Str);
                let place = self.inspected(written, is_sequence, "length")?;
                self.expect(ty, &Type::Scalar(Scalar::Usize), span)?;
                Rvalue::Len(place)
            }
            ast::Rvalue::Tuple(operands) => match ty {
                Type::Tuple(fields) if fields.len() == operands.len() => {
                    let fields = self.in_order(operands, fields.iter())?;
                    aggregate(self.scope.freshen(ty), 0, fields)
                }
                _ => {
                    return Err(self.mismatch(ty, &format!("a tuple of {}", operands.len()), span));
                }
            },
            ast::Rvalue::Array(operands) => match ty {
                Type::Array(element, length)
                    if length.is_none_or(|n| n == operands.len() as u64) =>
                {
                    let fields = self.in_order(operands, std::iter::repeat(&**element))?;
                    aggregate(self.scope.freshen(ty), 0, fields)
                }
                _ => {
                    return Err(self.mismatch(
                        ty,
                        &format!("an array of {}", operands.len()),
                        span,
                    ));
                }
            },
            ast::Rvalue::Apply(path, operands) => self.apply(path, operands, ty, span)?,
            ast::Rvalue::Struct(path, fields) => self.named_fields(path, fields, ty)?,
            ast::Rvalue::ShallowInitBox(operand, contents) => {
                let stated = self.scope.lower(contents, Elided::Is(Region::STATIC))?;
                match (self.items.indirection(ty), ty.parts().next()) {
                    (Some(Indirection::Box), Some(own)) => {
                        self.expect(own, &stated, contents.span)?
                    }
                    _ => return Err(self.mismatch(ty, "a box", span)),
                }
                Rvalue::ShallowInitBox(self.operand(operand, None)?)
            }
        })
    }

    /// A place whose `property` is read, which only some types have.
    fn inspected(
        &mut self,
        written: &ast::Place,
        has: fn(&Type) -> bool,
        property: &str,
    ) -> Lowered<PlaceId> {
        let place = self.place(written)?;
        let ty = &self.places[place].ty;
        if has(ty) {
            return Ok(place);
        }
        Err(type_error(written.span(), format!("`{}` has no {property}", self.scope.show(ty))))
    }

    fn repeat(
        &mut self,
        written: &'a ast::Operand,
        length: Option<u64>,
        ty: &Type,
        span: Span,
    ) -> Lowered<Rvalue> {
        let Type::Array(element, _) = ty else { return Err(self.mismatch(ty, "an array", span)) };
        let operand = self.typed_operand(written, element)?;
        self.expect(ty, &Type::Array(element.clone(), length), span)?;
        if operand.place().is_some() && length.is_none_or(|n| n > 1) && !self.is_copy(element) {
            let message =
                format!("`{}` is not `Copy`, so it cannot be repeated", self.scope.show(element));
            return Err(type_error(written.span(), message));
        }
        Ok(Rvalue::Repeat(operand))
    }

    fn in_order<'t>(
        &mut self,
        operands: &'a [ast::Operand],
        types: impl Iterator<Item = &'t Type>,
    ) -> Lowered<Vec<(u32, Operand)>> {
        let fields = (0..).zip(operands.iter().zip(types));
        fields.map(|(field, (operand, ty))| Ok((field, self.typed_operand(operand, ty)?))).collect()
    }

    /// The type and the variant that `path` builds, if it names a struct, a union or a variant.
    /// `hint` supplies the enum of a bare variant, and arguments that are left out.
    pub fn constructor(
        &mut self,
        path: &ast::Path,
        hint: Option<&Type>,
    ) -> Lowered<Option<(Type, u32)>> {
        let declarations = self.scope.declarations;
        let name = &path.name;
        let hinted = hint.and_then(|ty| if let Type::Adt(id, _) = ty { Some(*id) } else { None });
        let variant_of =
            |id: AdtId, variant: &str| declarations.members[id].variants.get(variant).copied();
        let within =
            |id: AdtId| name.text.strip_prefix(&*self.items.adts[id].name)?.strip_prefix("::");
        let (id, variant) = if let Some(id) = hinted
            && let Some(variant) =
                variant_of(id, &name.text).or_else(|| variant_of(id, within(id)?))
        {
            (id, variant)
        } else if let Some(found) = declarations.find_type(&name.text) {
            let id = found.ok_or_else(|| follow_on(name))?;
            match self.items.adts[id].kind {
                AdtKind::Struct | AdtKind::Union => (id, 0),
                AdtKind::Enum => {
                    return Err(type_error(name.span, "an enum is built from a variant"));
                }
                _ => return Err(type_error(name.span, "an opaque type is built only by a call")),
            }
        } else if let Some((owner, variant)) = name.text.rsplit_once("::")
            && let Some(found) = declarations.find_type(owner)
            && !declarations.values.contains_key(&*name.text)
        {
            let id = found.ok_or_else(|| follow_on(name))?;
            let adt = &self.items.adts[id];
            if adt.kind != AdtKind::Enum {
                return Ok(None);
            }
            let position = variant_of(id, variant).ok_or_else(|| {
                let short = ast::Name { text: variant.into(), span: name.span };
                let known = adt.variants.iter().map(|variant| &*variant.name);
                unknown(&short, format!("`{}` has no variant `{variant}`", adt.name), known)
            })?;
            (id, position)
        } else {
            return Ok(None);
        };
        let ty = match hint {
            Some(ty) if hinted == Some(id) && path.arguments.is_empty() => self.scope.freshen(ty),
            Some(ty) if hinted != Some(id) => {
                return Err(self.mismatch(
                    ty,
                    &format!("`{}`", self.items.adts[id].name),
                    name.span,
                ));
            }
            _ => self.scope.adt(id, path, Elided::Fresh)?,
        };
        hint.map(|expected| self.expect(expected, &ty, name.span)).transpose()?;
        Ok(Some((ty, variant)))
    }

    fn variant_of(&self, ty: &Type, variant: u32) -> (AdtKind, &'a Variant) {
        let Type::Adt(id, _) = ty else { unreachable!("a constructor builds a named type") };
        let adt = &self.items.adts[*id];
        (adt.kind, &adt.variants[variant as usize])
    }

    fn field_operand(
        &mut self,
        ty: &Type,
        variant: u32,
        field: u32,
        written: &'a ast::Operand,
    ) -> Lowered<(u32, Operand)> {
        let own = self.items.project(ty, variant, Projection::Field(field));
        let own = own.expect("the field was found in this variant");
        super::types::check_size(&own, &self.scope.declarations.limits, written.span())?;
        Ok((field, self.typed_operand(written, &own)?))
    }

    /// Fails unless `given` fills every field, or exactly one of a union.
    pub fn check_complete(
        &self,
        ty: &Type,
        variant: u32,
        name: &ast::Name,
        given: &[bool],
    ) -> Lowered<()> {
        let (kind, variant) = self.variant_of(ty, variant);
        let is_given = |field: usize| given.get(field) == Some(&true);
        let fields = 0..variant.fields.len();
        let message = match fields.clone().find(|&field| !is_given(field)) {
            _ if kind == AdtKind::Union && fields.filter(|&field| is_given(field)).count() != 1 => {
                "a union is built from exactly one field".to_owned()
            }
            Some(field) if kind != AdtKind::Union => {
                format!("the field `{}` of `{}` is missing", variant.fields[field].name, name.text)
            }
            _ => return Ok(()),
        };
        Err(type_error(name.span, message))
    }

    /// `None` and the like, which are written as constants are.
    fn unit_aggregate(&mut self, operand: &ast::Operand, ty: &Type) -> Lowered<Option<Rvalue>> {
        let ast::Operand::Constant(constant) = operand else { return Ok(None) };
        let name = &constant.path.name;
        if !matches!(constant.kind, ConstantKind::Item)
            || self.scope.declarations.values.contains_key(&*name.text)
                && !self.is_variant(ty, name)
        {
            return Ok(None);
        }
        let Some((ty, variant)) = self.constructor(&constant.path, Some(ty))? else {
            return Ok(None);
        };
        self.check_complete(&ty, variant, name, &[])?;
        Ok(Some(aggregate(ty, variant, Vec::new())))
    }

    fn is_variant(&self, ty: &Type, name: &ast::Name) -> bool {
        let members = &self.scope.declarations.members;
        matches!(ty, Type::Adt(id, _) if members[*id].variants.contains_key(&*name.text))
    }

    fn apply(
        &mut self,
        path: &ast::Path,
        operands: &'a [ast::Operand],
        ty: &Type,
        span: Span,
    ) -> Lowered<Rvalue> {
        let name = &path.name;
        if !self.is_variant(ty, name)
            && let Some(found) = operator::find(&name.text)
        {
            return self.operator(found, name, operands, ty, span);
        }
        let Some((ty, variant)) = self.constructor(path, Some(ty))? else {
            return Err(self.unknown_constructor(name, ty));
        };
        check_count(name, "field", self.variant_of(&ty, variant).1.fields.len(), operands.len())?;
        self.check_complete(&ty, variant, name, &vec![true; operands.len()])?;
        let fields =
            (0..).zip(operands).map(|(i, operand)| self.field_operand(&ty, variant, i, operand));
        let fields = fields.collect::<Lowered<_>>()?;
        Ok(aggregate(ty, variant, fields))
    }

    fn named_fields(
        &mut self,
        path: &ast::Path,
        written: &'a [(ast::Name, ast::Operand)],
        ty: &Type,
    ) -> Lowered<Rvalue> {
        let Some((ty, variant)) = self.constructor(path, Some(ty))? else {
            return Err(self.unknown_constructor(&path.name, ty));
        };
        let mut given = vec![false; self.variant_of(&ty, variant).1.fields.len()];
        let mut fields = Vec::with_capacity(written.len());
        for (name, operand) in written {
            let field = self.lookup().field(&ty, Some(variant), name)?;
            if std::mem::replace(&mut given[field as usize], true) {
                return Err(duplicate("field", name, None));
            }
            fields.push(self.field_operand(&ty, variant, field, operand)?);
        }
        self.check_complete(&ty, variant, &path.name, &given)?;
        Ok(aggregate(ty, variant, fields))
    }

    fn unknown_constructor(&self, name: &ast::Name, ty: &Type) -> Box<Diagnostic> {
        if let Some(Value::Function(_)) = self.scope.declarations.values.get(&*name.text) {
            let error = Diagnostic::new("syntax", name.span, "a call must end its block");
            return Box::new(error.help("add `-> bbN`, and go on in that block"));
        }
        let variants =
            if let Type::Adt(id, _) = ty { &self.items.adts[*id].variants[..] } else { &[] };
        let known = variants.iter().map(|variant| &*variant.name).chain(operator::names()).chain([
            "Len",
            "discriminant",
            "copy",
            "move",
        ]);
        let (text, ty) = (&name.text, self.scope.show(ty));
        unknown(
            name,
            format!("`{text}` is no operator, and no struct or variant that builds `{ty}`"),
            known,
        )
    }
}
