//! Places: each projection is checked against the type that it applies to.

use std::borrow::Cow;

use index_vec::IndexVec;

use super::adt::Members;
use super::function::Lowering;
use super::types::{Elided, check_size};
use super::{Lowered, type_error, unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::print::TypeNames;
use crate::syntax::{self, Limits, ast};

/// Resolves the text of a place, which `body` need not mention. Spans in the error count from the
/// start of `text`.
pub fn parse_place(body: &Body, text: &str) -> Result<(Local, Vec<Projection>), Diagnostic> {
    let limits = Limits::default();
    let place = syntax::parse_place(text, &limits)?;
    resolve(body, &place, &limits).map_err(|error| *error)
}

fn resolve(body: &Body, place: &ast::Place, limits: &Limits) -> Lowered<(Local, Vec<Projection>)> {
    let find = |name: &ast::Name| {
        body.locals.position(|local| *local.name == *name.text).ok_or_else(|| {
            let message = format!("cannot find the local `{}`", name.text);
            unknown(name, message, body.locals.iter().map(|local| &*local.name))
        })
    };
    let lookup = Lookup { names: TypeNames::of(body), members: None, locals: &body.locals };
    let local = find(&place.local)?;
    let (mut ty, mut path) = (body.locals[local].ty.clone(), Vec::new());
    for (written, span) in &place.projections {
        let last = path.last().copied();
        let Some(projection) = lookup.projection(&ty, last, written, *span, find)? else {
            continue;
        };
        ty = part_type(&body.items, &ty, last, projection, limits, *span)?;
        path.push(projection);
    }
    Ok((local, path))
}

fn chosen_variant(last: Option<Projection>) -> Option<u32> {
    if let Some(Projection::Downcast(variant)) = last { Some(variant) } else { None }
}

fn part_type(
    items: &Items,
    ty: &Type,
    last: Option<Projection>,
    projection: Projection,
    limits: &Limits,
    span: Span,
) -> Lowered<Type> {
    let part = items.project(ty, chosen_variant(last).unwrap_or(0), projection);
    let part = part.expect("the projection was checked against this type");
    check_size(&part, limits, span)?;
    Ok(part)
}

impl<'a> Lowering<'a> {
    pub fn lookup(&self) -> Lookup<'_> {
        let (regions, types) = (&self.scope.regions[1..], &self.scope.types[..]);
        let members = Some(&self.scope.declarations.members);
        Lookup {
            names: TypeNames { items: self.items, regions, types },
            members,
            locals: &self.locals,
        }
    }

    pub fn place(&mut self, written: &ast::Place) -> Lowered<PlaceId> {
        let mut place = PlaceId::of(self.local(&written.local)?);
        for (step, span) in &written.projections {
            if let ast::Projection::Ascription(stated) = step {
                self.check_ascription(place, stated)?;
            }
            let base = &self.places[place];
            let last = base.step.map(|(_, projection)| projection);
            let local = |name: &ast::Name| self.local(name);
            if let Some(projection) =
                self.lookup().projection(&base.ty, last, step, *span, local)?
            {
                place = self.extend_place(place, projection, *span)?;
            }
        }
        if chosen_variant(self.places[place].step.map(|(_, last)| last)).is_some() {
            let error = type_error(written.span(), "a variant is no value of its own");
            return Err(Box::new(error.help("select one of its fields, as in `(e as Some).0`")));
        }
        Ok(place)
    }

    fn check_ascription(&mut self, place: PlaceId, stated: &ast::Type) -> Lowered<()> {
        let ty = self.scope.lower(stated, Elided::Is(Region::STATIC))?;
        self.expect(&self.places[place].ty, &ty, stated.span)
    }

    fn extend_place(
        &mut self,
        base: PlaceId,
        projection: Projection,
        span: Span,
    ) -> Lowered<PlaceId> {
        if let Some(known) = self.place_ids.get(&(base, projection)) {
            return Ok(*known);
        }
        let limits = &self.scope.declarations.limits;
        let PlaceData { local, step, depth, ref ty } = self.places[base];
        if depth as usize >= limits.nesting {
            return Err(Box::new(limits.too_deep("this place", span)));
        }
        let ty = part_type(self.items, ty, step.map(|(_, last)| last), projection, limits, span)?;
        let step = Some((base, projection));
        let place = self.places.push(PlaceData { local, step, depth: depth + 1, ty });
        self.place_ids.insert((base, projection), place);
        Ok(place)
    }
}

/// Finds the parts of types by what they are called.
pub(super) struct Lookup<'a> {
    names: TypeNames<'a>,
    /// Without this index, names are searched for one by one.
    members: Option<&'a IndexVec<AdtId, Cow<'static, Members>>>,
    locals: &'a IndexVec<Local, LocalData>,
}

impl Lookup<'_> {
    #[cold]
    fn error(&self, span: Span, ty: &Type, complaint: &str) -> Box<Diagnostic> {
        type_error(span, format!("`{}` {complaint}", self.names.display(ty)))
    }

    /// The step that `written` takes from a place of type `ty` whose own last step is `last`.
    fn projection(
        &self,
        ty: &Type,
        last: Option<Projection>,
        written: &ast::Projection,
        span: Span,
        local: impl Fn(&ast::Name) -> Lowered<Local>,
    ) -> Lowered<Option<Projection>> {
        let length = || match ty {
            Type::Array(_, length) => Ok(*length),
            Type::Slice(_) => Ok(None),
            _ => Err(self.suggest_deref(self.error(span, ty, "cannot be indexed"), ty)),
        };
        let out_of_bounds = || self.error(span, ty, "has no such elements: they are out of bounds");
        Ok(Some(match *written {
            ast::Projection::Ascription(_) => return Ok(None),
            ast::Projection::Deref if self.names.items.indirection(ty).is_some() => {
                Projection::Deref
            }
            ast::Projection::Deref => return Err(self.error(span, ty, "cannot be dereferenced")),
            ast::Projection::Field(ref name) => {
                Projection::Field(self.field(ty, chosen_variant(last), name)?)
            }
            ast::Projection::Downcast(_) if chosen_variant(last).is_some() => {
                return Err(type_error(span, "this place is a variant already"));
            }
            ast::Projection::Downcast(ref name) => Projection::Downcast(self.variant(ty, name)?),
            ast::Projection::Index(ref name) => {
                length()?;
                let index = local(name)?;
                match &self.locals[index].ty {
                    Type::Scalar(Scalar::Usize) => Projection::Index(index),
                    other => {
                        return Err(self.error(name.span, other, "is no index: use a `usize`"));
                    }
                }
            }
            ast::Projection::ConstantIndex { offset, min_length, from_end } => {
                let needed =
                    if from_end { Some(offset).filter(|&n| n > 0) } else { offset.checked_add(1) };
                let needed = needed.ok_or_else(out_of_bounds)?;
                let min_length = min_length.unwrap_or(needed);
                match length()? {
                    _ if min_length < needed => return Err(out_of_bounds()),
                    Some(length) if length < min_length => return Err(out_of_bounds()),
                    Some(length) => {
                        let offset = if from_end { length - offset } else { offset };
                        Projection::ConstantIndex { offset, min_length: length, from_end: false }
                    }
                    None => Projection::ConstantIndex { offset, min_length, from_end },
                }
            }
            ast::Projection::Subslice { from, to, from_end } => {
                let (to, from_end) = match length()? {
                    Some(length) if to > length => return Err(out_of_bounds()),
                    Some(length) if from_end => (length - to, false),
                    _ => (to, from_end),
                };
                if (!from_end && from > to) || (from_end && from.checked_add(to).is_none()) {
                    return Err(out_of_bounds());
                }
                Projection::Subslice { from, to, from_end }
            }
        }))
    }

    fn suggest_deref(&self, mut error: Box<Diagnostic>, ty: &Type) -> Box<Diagnostic> {
        if self.names.items.indirection(ty).is_some() {
            error.help = Some("nothing is dereferenced by itself: write `(*p)` for `p`".into());
        }
        error
    }

    /// A variant of the enum `ty`, by name or position.
    pub fn variant(&self, ty: &Type, name: &ast::Name) -> Lowered<u32> {
        let (id, adt) = match ty {
            Type::Adt(id, _) if self.names.items.adts[*id].kind == AdtKind::Enum => {
                (*id, &self.names.items.adts[*id])
            }
            _ => return Err(self.suggest_deref(self.error(name.span, ty, "is no enum"), ty)),
        };
        let known = || adt.variants.iter().map(|variant| &*variant.name);
        let named = match self.members {
            Some(members) => members[id].variants.get(&*name.text).copied(),
            None => known().position(|known| known == name.text).map(|index| index as u32),
        };
        named.or_else(|| position(name, adt.variants.len())).ok_or_else(|| {
            unknown(name, format!("`{}` has no variant `{}`", adt.name, name.text), known())
        })
    }

    /// A field of `ty`, or of its chosen variant, by name or position.
    pub fn field(&self, ty: &Type, variant: Option<u32>, name: &ast::Name) -> Lowered<u32> {
        let missing = || format!("`{}` has no field `{}`", self.names.display(ty), name.text);
        let (id, adt) = match ty {
            Type::Tuple(fields) => {
                return position(name, fields.len())
                    .ok_or_else(|| type_error(name.span, missing()));
            }
            Type::Adt(id, _) => (*id, &self.names.items.adts[*id]),
            _ => return Err(self.suggest_deref(type_error(name.span, missing()), ty)),
        };
        let index = match (adt.kind, variant) {
            (AdtKind::Box | AdtKind::Opaque, _) => {
                return Err(
                    self.suggest_deref(self.error(name.span, ty, "has no known fields"), ty)
                );
            }
            (AdtKind::Enum, None) => {
                let help = "choose a variant first, as in `(e as Some).0`";
                return Err(Box::new(type_error(name.span, missing()).help(help)));
            }
            _ => variant.unwrap_or(0) as usize,
        };
        let fields = &adt.variants[index].fields;
        let known = || fields.iter().map(|field| &*field.name);
        let named = match self.members {
            Some(members) => members[id].fields[index].get(&*name.text).copied(),
            None => known().position(|known| known == name.text).map(|index| index as u32),
        };
        named
            .or_else(|| position(name, fields.len()))
            .ok_or_else(|| unknown(name, missing(), known()))
    }
}

/// The name as a number below `count`.
fn position(name: &ast::Name, count: usize) -> Option<u32> {
    name.text.parse().ok().filter(|&position| (position as usize) < count)
}
