//! Structs, enums, unions and opaque types, with their `impl`s.

use std::borrow::Cow;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::Declarations;
use super::types::{Elided, TypeScope};
use super::{Lowered, check_count, duplicate, follow_on, properties, type_error, unknown};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::syntax::ast::{self, AdtShape, GenericArgument, ItemKind, MalformedItem, TypeKind};

/// The positions of a type's variants, and of each variant's fields, by name.
#[derive(Clone, Debug, Default)]
pub(super) struct Members {
    pub variants: FxHashMap<Name, u32>,
    pub fields: Vec<FxHashMap<Name, u32>>,
}

/// The source of one [`Adt`].
struct Written<'a> {
    name: &'a ast::Name<'a>,
    generics: &'a ast::Generics<'a>,
    shape: &'a AdtShape<'a>,
}

/// Defines the file's types, and after them the predefined ones that it does not replace.
/// `predefined` is `None` for the prelude itself.
pub(super) fn define_all<'a>(
    declarations: &mut Declarations,
    items: &'a [ast::Item<'a>],
    predefined: Option<&'static Declarations>,
    errors: &mut Vec<Diagnostic>,
) {
    let mut sources = IndexVec::<AdtId, Written>::new();
    let malformed: FxHashSet<&str> = items
        .iter()
        .filter(|item| matches!(item.kind, ItemKind::Malformed(MalformedItem::Type)))
        .map(|item| &*item.name.text)
        .collect();
    for item in items {
        let ItemKind::Adt(generics, shape) = &item.kind else { continue };
        if let Some(first) = declarations.types.get(&*item.name.text).copied().flatten() {
            errors.push(*duplicate("type", &item.name, Some(sources[first].name.span)));
        } else {
            let id = sources.push(Written { name: &item.name, generics, shape });
            let adt = outline(&sources[id], item.span, predefined.is_none());
            declarations.add_type(adt, Cow::Owned(Members::default()));
        }
    }
    for (adt, members) in predefined.iter().flat_map(|it| it.items.adts.iter().zip(&it.members)) {
        if !declarations.types.contains_key(&adt.name) {
            declarations.add_type(adt.clone(), Cow::Borrowed(members));
        }
    }
    let adts = &declarations.items.adts;
    let mut invalid: Vec<_> =
        adts.indices().filter(|&id| malformed.contains(&*adts[id].name)).collect();
    for item in items.iter().filter(|item| malformed.contains(&*item.name.text)) {
        declarations.types.entry(Name::from(&*item.name.text)).or_insert(None);
    }

    for (id, written) in sources.iter_enumerated() {
        let before = errors.len();
        fill(declarations, id, written, errors);
        invalid.extend((errors.len() > before).then_some(id));
    }
    let mut copy_impls = Vec::new();
    for item in items {
        let ItemKind::Impl { generics, of, arguments } = &item.kind else { continue };
        let Some(Some(id)) = declarations.find_type(&item.name.text) else {
            errors.push(*unknown_type(declarations, &item.name));
            continue;
        };
        let adt = &mut declarations.items_mut().adts[id];
        if adt.is_predefined && predefined.is_some() {
            let message = format!("`{}` is predefined: define it to give it an `impl`", adt.name);
            errors.push(*type_error(item.name.span, message));
            continue;
        }
        match implement(adt, &item.name, generics, of, arguments) {
            Ok(()) => copy_impls.extend(adt.is_copy.then_some((id, item.span))),
            Err(error) => {
                errors.push(*error);
                invalid.push(id);
            }
        }
    }

    let declared = sources.iter().map(|written| declared_variances(written.generics)).collect();
    let users = properties::infer(declarations.items_mut(), &declared);
    for id in properties::infinite(&declarations.items, &users) {
        let name = sources[id].name;
        let error = type_error(name.span, format!("the type `{}` has infinite size", name.text));
        errors.push(error.help("it contains itself: put a `Box` or a reference in between"));
        invalid.push(id);
    }
    for (id, span) in copy_impls {
        if let Err(error) = check_copy(&declarations.items, id, span) {
            errors.push(*error);
            invalid.push(id);
        }
    }
    // A type that mentions an invalid one has no variance to rely on either.
    while let Some(id) = invalid.pop() {
        if declarations.types[&declarations.items.adts[id].name].take().is_some() {
            invalid.extend(&users[id]);
        }
    }
}

impl Declarations {
    fn add_type(&mut self, adt: Adt, members: Cow<'static, Members>) {
        self.types.insert(adt.name.clone(), Some(self.members.push(members)));
        self.items_mut().adts.push(adt);
    }
}

/// The error for a type that [`Declarations::find_type`] does not find, or finds invalid.
pub(super) fn unknown_type(declarations: &Declarations, name: &ast::Name) -> Box<Diagnostic> {
    if declarations.find_type(&name.text).is_some() {
        return follow_on(name);
    }
    if name.text == "self" {
        let error = type_error(name.span, "`self` needs a type");
        return Box::new(error.help("there are no methods: write `self: &T`"));
    }
    let builtin = Scalar::ALL.iter().map(|(_, name)| *name).chain(["str"]);
    let known = builtin.chain(declarations.types.keys().map(|name| &**name));
    unknown(name, format!("cannot find the type `{}`", name.text), known)
}

/// A type with its parameters and nothing else, so that fields may refer to it.
fn outline(written: &Written, span: Span, is_predefined: bool) -> Adt {
    let parameters = |is_region: bool| {
        let chosen = written.generics.parameters.iter().filter(|p| p.is_region == is_region);
        let parameter = |p: &ast::GenericParameter| AdtParameter {
            name: Name::from(&*p.name.text),
            variance: Variance::Bivariant,
            may_dangle: p.may_dangle,
        };
        chosen.map(parameter).collect()
    };
    Adt {
        name: Name::from(&*written.name.text),
        kind: match written.shape {
            AdtShape::Struct(_) => AdtKind::Struct,
            AdtShape::Union(_) => AdtKind::Union,
            AdtShape::Enum(_) => AdtKind::Enum,
            AdtShape::Opaque if is_predefined && written.name.text == "Box" => AdtKind::Box,
            AdtShape::Opaque => AdtKind::Opaque,
        },
        regions: parameters(true),
        types: parameters(false),
        bounds: Vec::new(),
        variants: Vec::new(),
        has_destructor: false,
        is_copy: false,
        is_generic: false,
        is_predefined,
        span: if is_predefined { Span::default() } else { span },
    }
}

/// Those of the regions, then those of the types.
fn declared_variances(generics: &ast::Generics) -> Vec<Option<Variance>> {
    let of = |is_region| generics.parameters.iter().filter(move |p| p.is_region == is_region);
    of(true).chain(of(false)).map(|parameter| parameter.variance).collect()
}

fn fill(
    declarations: &mut Declarations,
    id: AdtId,
    written: &Written,
    errors: &mut Vec<Diagnostic>,
) {
    let mut scope = TypeScope::new(declarations);
    let (mut members, mut variants) = (Members::default(), Vec::new());
    let shapes: Vec<_> = match written.shape {
        AdtShape::Struct(fields) | AdtShape::Union(fields) => vec![(written.name, fields)],
        AdtShape::Enum(variants) => variants.iter().map(|(name, fields)| (name, fields)).collect(),
        AdtShape::Opaque => Vec::new(),
    };
    let bounds = match scope.declare(written.generics) {
        Ok(bounds) => bounds,
        Err(error) => return errors.push(*error),
    };
    for (name, fields) in &shapes {
        let mut variant =
            Variant { name: Name::from(&*name.text), fields: Vec::new(), is_open: fields.is_open };
        if let Some(first) = members.variants.insert(variant.name.clone(), variants.len() as u32) {
            errors.push(*duplicate("variant", name, Some(shapes[first as usize].0.span)));
        }
        let mut positions = FxHashMap::default();
        for (position, (label, ty)) in fields.known.iter().enumerate() {
            let name: Name = match label {
                Some(label) => Name::from(&*label.text),
                None => position.to_string().into(),
            };
            if let (Some(_), Some(label)) = (positions.insert(name.clone(), position as u32), label)
            {
                errors.push(*duplicate("field", label, None));
            }
            match scope.lower(ty, Elided::InField) {
                Ok(ty) => variant.fields.push(Field { name, ty }),
                Err(error) => errors.push(*error),
            }
        }
        members.fields.push(positions);
        variants.push(variant);
    }
    let is_closed =
        !matches!(written.shape, AdtShape::Opaque) && !variants.iter().any(|v| v.is_open);
    if let Some(p) = written.generics.parameters.iter().find(|p| is_closed && p.variance.is_some())
    {
        let error =
            type_error(p.name.span, "the variance of this parameter follows from the fields");
        errors.push(error.help("only an opaque type, or one with `..`, may declare a variance"));
    }
    declarations.members[id] = Cow::Owned(members);
    let adt = &mut declarations.items_mut().adts[id];
    (adt.variants, adt.bounds) = (variants, bounds);
}

fn implement(
    adt: &mut Adt,
    name: &ast::Name,
    generics: &ast::Generics,
    of: &ast::Name,
    arguments: &[GenericArgument],
) -> Lowered<()> {
    let flag = match &*of.text {
        "Drop" => &mut adt.has_destructor,
        "Copy" => &mut adt.is_copy,
        "Generic" => &mut adt.is_generic,
        other => {
            let message =
                format!("only `Drop`, `Copy` and `Generic` can be implemented, not `{other}`");
            return Err(unknown(of, message, ["Drop", "Copy", "Generic"].into_iter()));
        }
    };
    if std::mem::replace(flag, true) {
        return Err(type_error(of.span, format!("`{}` implements `{}` twice", adt.name, of.text)));
    }
    if adt.has_destructor && adt.is_copy {
        return Err(type_error(
            of.span,
            format!("`{}` cannot be both `Copy` and `Drop`", adt.name),
        ));
    }
    // What the `impl` calls each parameter of the type: its own name, if there are no arguments.
    let (mut regions, mut types) = (Vec::new(), Vec::new());
    for argument in arguments {
        match argument {
            GenericArgument::Region(name) => regions.push(&*name.text),
            GenericArgument::Type(ast::Type { kind: TypeKind::Named(path), .. })
                if path.arguments.is_empty() && Scalar::named(&path.name.text).is_none() =>
            {
                types.push(&*path.name.text);
            }
            GenericArgument::Type(ty) => {
                return Err(type_error(
                    ty.span,
                    "an `impl` is for every argument: name a parameter",
                ));
            }
        }
    }
    for (noun, given, own) in [("lifetime", &regions, &adt.regions), ("type", &types, &adt.types)] {
        if !given.is_empty() {
            check_count(name, &format!("{noun} argument"), own.len(), given.len())?;
        }
    }
    for marked in generics.parameters.iter().filter(|parameter| parameter.may_dangle) {
        let (given, own) =
            if marked.is_region { (&regions, &mut adt.regions) } else { (&types, &mut adt.types) };
        let called = |i: usize| given.get(i).copied().unwrap_or(&own[i].name);
        let Some(position) = (0..own.len()).find(|&i| called(i) == marked.name.text) else {
            let message = format!("`{}` is no parameter of `{}`", marked.name.text, name.text);
            return Err(type_error(marked.name.span, message));
        };
        own[position].may_dangle = true;
    }
    Ok(())
}

fn check_copy(items: &Items, id: AdtId, span: Span) -> Lowered<()> {
    let adt = &items.adts[id];
    let mut fields = adt.variants.iter().flat_map(|variant| &variant.fields);
    match fields.find(|field| !properties::is_copy(items, &field.ty, &|_| true)) {
        None => Ok(()),
        Some(Field { name, .. }) => {
            let message =
                format!("`{}` cannot be `Copy`, because its field `{name}` is not", adt.name);
            Err(type_error(span, message))
        }
    }
}
