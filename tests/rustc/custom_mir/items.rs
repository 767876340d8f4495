//! Types, signatures and the definitions of named types.

use std::collections::BTreeSet;

use pcg_engine::ir::{
    Adt, AdtId, AdtKind, AdtParameter, Bound, Items, Mutability, Region, Signature, Type, Variance,
};

use super::{Unsayable, list, require};

/// Prints types, and remembers the named ones that need a definition.
pub(super) struct Types<'a> {
    items: &'a Items,
    used: Vec<AdtId>,
}

impl<'a> Types<'a> {
    pub(super) fn new(items: &'a Items) -> Types<'a> {
        Types { items, used: Vec::new() }
    }

    /// A type in a body. rustc infers its regions whatever is written.
    pub(super) fn inferred(&mut self, ty: &Type) -> Result<String, Unsayable> {
        self.exact(&ty.map_regions(&mut |r| if r.is_bound() { r } else { Region::STATIC }))
    }

    pub(super) fn exact(&mut self, ty: &Type) -> Result<String, Unsayable> {
        require(!matches!(ty, Type::Str | Type::Slice(_)), "an unsized value")?;
        self.maybe_unsized(ty)
    }

    fn maybe_unsized(&mut self, ty: &Type) -> Result<String, Unsayable> {
        Ok(match ty {
            Type::Scalar(scalar) => scalar.name().to_owned(),
            Type::Never => "Never".to_owned(),
            Type::Str => "str".to_owned(),
            Type::Parameter(index) => format!("T{index}"),
            Type::Tuple(fields) => format!("({})", list(fields.iter().map(|ty| self.exact(ty)))?),
            Type::Array(element, length) => {
                format!("[{}; {}]", self.exact(element)?, length.ok_or("an unknown length")?)
            }
            Type::Slice(element) => format!("[{}]", self.exact(element)?),
            Type::Ref(lifetime, mutability, target) => {
                let word = if *mutability == Mutability::Mutable { "mut " } else { "" };
                format!("&{} {word}{}", region(*lifetime), self.maybe_unsized(target)?)
            }
            Type::Pointer(mutability, target) => {
                format!("*{} {}", raw(*mutability), self.maybe_unsized(target)?)
            }
            Type::FnPointer(function) => {
                let mut bound = BTreeSet::new();
                ty.map_regions(&mut |r| {
                    bound.extend(r.is_bound().then(|| region(r)));
                    r
                });
                require(bound.is_empty() || !ty.parts().any(has_pointer), "nested binders")?;
                let binder = list(bound.into_iter().map(Ok))?;
                let inputs = list(function.inputs.iter().map(|ty| self.exact(ty)))?;
                format!("for<{binder}> fn({inputs}) -> {}", self.exact(&function.output)?)
            }
            Type::Adt(id, arguments) if self.items.adts[*id].kind == AdtKind::Box => {
                format!("Box<{}>", self.maybe_unsized(&arguments.types[0])?)
            }
            Type::Adt(id, arguments) => {
                if !self.used.contains(id) {
                    self.used.push(*id);
                }
                let regions = list(arguments.regions.iter().map(|&each| Ok(region(each))))?;
                let types = list(arguments.types.iter().map(|ty| self.exact(ty)))?;
                format!("A{}<{regions}{types}>", id.index())
            }
        })
    }

    /// `fn name<..>(v1: A, ..) -> R where ..`.
    pub(super) fn signature(&mut self, name: &str, it: &Signature) -> Result<String, Unsayable> {
        let regions = list((1..=it.regions.len()).map(|index| Ok(region(Region::new(index)))))?;
        let types = list(it.types.iter().enumerate().map(|(index, parameter)| {
            Ok(format!("T{index}{}", if parameter.is_copy { ": Copy" } else { "" }))
        }))?;
        let inputs = list(
            (it.inputs.iter().zip(1..))
                .map(|(ty, index)| Ok(format!("v{index}: {}", self.exact(ty)?))),
        )?;
        let (output, bounds) = (self.exact(&it.output)?, bounds(&it.bounds));
        Ok(format!("fn {name}<{regions}{types}>({inputs}) -> {output} {bounds}"))
    }

    /// The definitions of the named types printed so far, and of those in their fields.
    pub(super) fn definitions(mut self) -> Result<Vec<String>, Unsayable> {
        let mut definitions = Vec::new();
        while let Some(&id) = self.used.get(definitions.len()) {
            definitions.push(self.definition(id)?);
        }
        Ok(definitions)
    }

    fn definition(&mut self, id: AdtId) -> Result<String, Unsayable> {
        let items = self.items;
        let adt = &items.adts[id];
        let rest = rest(adt)?.map(|ty| format!("rest: {ty}")).unwrap_or_default();
        let mut variants = Vec::new();
        for variant in &adt.variants {
            variants.push(list(variant.fields.iter().enumerate().map(|(index, field)| {
                let is_plain = matches!(field.ty, Type::Ref(..)) || is_copy(&field.ty, items, &[]);
                require(
                    adt.kind != AdtKind::Union || is_plain,
                    "a union field that may need a drop",
                )?;
                Ok(format!("f{index}: {}", self.exact(&field.ty)?))
            }))?);
        }
        let (word, fields) = match adt.kind {
            AdtKind::Enum => {
                let each =
                    variants.iter().enumerate().map(|(i, own)| format!("V{i} {{ {own} }}, "));
                ("enum", format!("{}Rest {{ {rest} }}", each.collect::<String>()))
            }
            AdtKind::Union => ("union", variants.concat() + &rest),
            _ => ("struct", variants.concat() + &rest),
        };
        let generics = |attribute: &str| -> String {
            let each = parameters(adt).map(|(name, parameter)| {
                format!("{}{name}, ", if parameter.may_dangle { attribute } else { "" })
            });
            each.collect()
        };
        let head = format!("A{}<{}> {}", id.index(), generics(""), bounds(&adt.bounds));
        let derive = if adt.is_copy { "#[derive(Clone, Copy)] " } else { "" };
        let mut text = format!("{derive}{word} {head} {{ {fields} }}");
        if adt.has_destructor {
            let word = if parameters(adt).any(|each| each.1.may_dangle) { "unsafe " } else { "" };
            let generics = generics("#[may_dangle] ");
            text +=
                &format!(" {word}impl<{generics}> Drop for {head} {{ fn drop(&mut self) {{}} }}");
        }
        Ok(text)
    }
}

/// The type of a field that stands for the unknown ones and for unused parameters, if one is needed.
pub(super) fn rest(adt: &Adt) -> Result<Option<String>, Unsayable> {
    let is_open = adt.kind == AdtKind::Opaque || adt.variants.iter().any(|each| each.is_open);
    let mut mentioned = BTreeSet::new();
    let fields = adt.variants.iter().flat_map(|variant| &variant.fields);
    let mut stack: Vec<_> = fields.map(|field| &field.ty).collect();
    while let Some(ty) = stack.pop() {
        mentioned.extend(ty.own_regions().iter().map(|&each| region(each)));
        if let Type::Parameter(index) = ty {
            mentioned.insert(format!("T{index}"));
        }
        stack.extend(ty.parts());
    }
    let mut markers = String::new();
    for (name, parameter) in parameters(adt).filter(|each| is_open || !mentioned.contains(&each.0))
    {
        let is_owned = is_open && !name.starts_with('\'');
        let ty = if name.starts_with('\'') { format!("&{name} ()") } else { name };
        markers += &match parameter.variance {
            Variance::Covariant => format!("*const {ty}, "),
            Variance::Invariant => format!("*mut {ty}, "),
            Variance::Contravariant if !is_owned => format!("fn({ty}), "),
            _ => return Err("a declared variance that no field can have"),
        };
        if is_owned {
            markers += &format!("{ty}, ");
        }
    }
    Ok((!markers.is_empty()).then(|| format!("PhantomData<({markers})>")))
}

fn parameters(adt: &Adt) -> impl Iterator<Item = (String, &AdtParameter)> {
    let regions = adt.regions.iter().zip(1..).map(|(each, i)| (region(Region::new(i)), each));
    regions.chain(adt.types.iter().enumerate().map(|(index, each)| (format!("T{index}"), each)))
}

fn bounds(bounds: &[Bound]) -> String {
    let each = bounds.iter().map(|bound| match *bound {
        Bound::Region(Region::STATIC, _) => String::new(),
        Bound::Region(longer, shorter) => format!("{}: {}, ", region(longer), region(shorter)),
        Bound::Type(parameter, shorter) => format!("T{parameter}: {}, ", region(shorter)),
    });
    format!("where {}", each.collect::<String>())
}

fn region(region: Region) -> String {
    match region {
        Region::STATIC => "'static".to_owned(),
        _ if region.is_bound() => format!("'b{}", region.index()),
        _ => format!("'r{}", region.index()),
    }
}

fn has_pointer(ty: &Type) -> bool {
    matches!(ty, Type::FnPointer(_)) || ty.parts().any(has_pointer)
}

pub(super) fn raw(mutability: Mutability) -> &'static str {
    if mutability == Mutability::Mutable { "mut" } else { "const" }
}

/// `parameters` says which type parameters are `Copy`.
pub(super) fn is_copy(ty: &Type, items: &Items, parameters: &[bool]) -> bool {
    let parts_are = || ty.parts().all(|part| is_copy(part, items, parameters));
    match ty {
        Type::Scalar(_) | Type::Never | Type::Pointer(..) | Type::FnPointer(_) => true,
        Type::Str | Type::Slice(_) => false,
        Type::Ref(_, mutability, _) => *mutability == Mutability::Shared,
        Type::Tuple(_) | Type::Array(..) => parts_are(),
        Type::Adt(id, _) => items.adts[*id].is_copy && parts_are(),
        Type::Parameter(index) => parameters.get(*index as usize) == Some(&true),
    }
}
