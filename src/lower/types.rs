//! Written types to [`Type`]s, and the regions and parameters that they may name.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::adt::unknown_type;
use super::declarations::Declarations;
use super::properties::{Bounds, region_outlives, type_outlives};
use super::{Lowered, check_count, duplicate, type_error, unknown};
use crate::ir::*;
use crate::print::TypeNames;
use crate::syntax::Limits;
use crate::syntax::ast::{self, GenericArgument, TypeKind};

/// What a region that is left out, or written `'_`, stands for.
#[derive(Clone, Copy)]
pub(super) enum Elided {
    /// A new free region.
    Fresh,
    /// A new region that the enclosing function pointer binds.
    Bound,
    Is(Region),
    /// An error: a field must name its regions.
    InField,
    /// An error: the inputs do not tell which region the result has.
    Ambiguous,
}

/// The regions and type parameters of one item.
pub(super) struct TypeScope<'a> {
    pub declarations: &'a Declarations,
    /// The names of the free regions, by number. Only a body names the first, `'static`.
    pub regions: Vec<Option<Name>>,
    region_numbers: FxHashMap<Name, Region>,
    pub types: Vec<TypeParameter>,
    type_numbers: FxHashMap<Name, u32>,
    /// In a body, a region that is named without being declared is inferred.
    in_body: bool,
    /// The regions of the enclosing `for<..>`s, innermost last. Each is numbered at its first use.
    binders: Vec<FxHashMap<Name, Option<Region>>>,
    bound_count: usize,
    depth: usize,
}

impl<'a> TypeScope<'a> {
    pub fn new(declarations: &'a Declarations) -> Self {
        TypeScope {
            declarations,
            regions: vec![None],
            region_numbers: FxHashMap::default(),
            types: Vec::new(),
            type_numbers: FxHashMap::default(),
            in_body: false,
            binders: Vec::new(),
            bound_count: 0,
            depth: 0,
        }
    }

    pub fn for_body(declarations: &'a Declarations, signature: &Signature) -> Self {
        let mut scope = TypeScope { in_body: true, ..TypeScope::new(declarations) };
        scope.regions = Vec::with_capacity(32);
        scope.regions.push(Some("static".into()));
        for name in &signature.regions {
            scope.add_region(name.clone());
        }
        signature.types.iter().for_each(|parameter| scope.add_type(parameter.clone()));
        scope
    }

    pub fn show(&self, ty: &Type) -> String {
        let items = &self.declarations.items;
        TypeNames { items, regions: &self.regions[1..], types: &self.types }.display(ty).to_string()
    }

    fn add_region(&mut self, name: Option<Name>) -> Region {
        let region = Region::new(self.regions.len());
        self.region_numbers.extend(name.clone().map(|name| (name, region)));
        self.regions.push(name);
        region
    }

    fn add_type(&mut self, parameter: TypeParameter) {
        self.type_numbers.insert(parameter.name.clone(), self.types.len() as u32);
        self.types.push(parameter);
    }

    pub fn fresh_region(&mut self) -> Region {
        self.add_region(None)
    }

    /// The same type, with a new region in place of each free one.
    pub fn freshen(&mut self, ty: &Type) -> Type {
        ty.map_regions(&mut |region| if region.is_bound() { region } else { self.fresh_region() })
    }

    /// Brings an item's parameters into scope, and returns its outlives bounds.
    pub fn declare(&mut self, generics: &ast::Generics) -> Lowered<Vec<Bound>> {
        for ast::GenericParameter { name, is_region, .. } in &generics.parameters {
            let text = Name::from(&*name.text);
            match is_region {
                true if matches!(&*text, "static" | "_") => {
                    return Err(type_error(name.span, format!("`'{text}` cannot be declared")));
                }
                true if self.region_numbers.contains_key(&text) => {
                    return Err(duplicate("lifetime", name, None));
                }
                false if self.type_numbers.contains_key(&text) => {
                    return Err(duplicate("type parameter", name, None));
                }
                true => _ = self.add_region(Some(text)),
                false => self.add_type(TypeParameter { name: text, is_copy: false }),
            }
        }
        let mut bounds = Bounds::default();
        for predicate in &generics.predicates {
            for bound in &predicate.bounds {
                self.bound(&predicate.subject, bound, &mut bounds)?;
            }
        }
        Ok(bounds.into_iter().collect())
    }

    fn bound(
        &mut self,
        subject: &GenericArgument,
        bound: &ast::Bound,
        bounds: &mut Bounds,
    ) -> Lowered<()> {
        match (subject, bound) {
            (GenericArgument::Region(longer), ast::Bound::Outlives(shorter)) => {
                region_outlives(self.named_region(longer)?, self.named_region(shorter)?, bounds);
            }
            (GenericArgument::Region(_), ast::Bound::Trait(name)) => {
                return Err(type_error(name.span, "a lifetime can be bounded only by lifetimes"));
            }
            (GenericArgument::Type(ty), ast::Bound::Outlives(shorter)) => {
                type_outlives(
                    &self.lower(ty, Elided::InField)?,
                    self.named_region(shorter)?,
                    bounds,
                );
            }
            // No other trait bears on places or borrows.
            (GenericArgument::Type(ty), ast::Bound::Trait(name)) => {
                if let Type::Parameter(index) = self.lower(ty, Elided::InField)? {
                    self.types[index as usize].is_copy |= name.text == "Copy";
                }
            }
        }
        Ok(())
    }

    /// A region in a position where it cannot be left to inference.
    pub fn named_region(&mut self, name: &ast::Name) -> Lowered<Region> {
        self.region(Some(name), name.span, Elided::InField)
    }

    pub fn region(
        &mut self,
        name: Option<&ast::Name>,
        at: Span,
        elided: Elided,
    ) -> Lowered<Region> {
        let Some(name) = name.filter(|name| name.text != "_") else {
            let help = match elided {
                Elided::Fresh => return Ok(self.fresh_region()),
                Elided::Bound => return Ok(self.fresh_bound_region()),
                Elided::Is(region) => return Ok(region),
                Elided::InField => "name a lifetime parameter, or `'static`",
                Elided::Ambiguous => {
                    "a result may leave its lifetime out only if exactly one argument has one"
                }
            };
            return Err(Box::new(type_error(at, "a lifetime must be named here").help(help)));
        };
        let text = &*name.text;
        if let Some(slot) = self.binders.iter_mut().rev().find_map(|binder| binder.get_mut(text)) {
            return Ok(*slot.get_or_insert_with(|| {
                self.bound_count += 1;
                Region::bound(self.bound_count - 1)
            }));
        }
        match self.region_numbers.get(text) {
            Some(region) => Ok(*region),
            None if text == "static" => Ok(Region::STATIC),
            None if self.in_body => Ok(self.add_region(Some(text.into()))),
            None => {
                let message = format!("the lifetime `'{text}` is not declared");
                let declared = self.regions.iter().flatten().map(|name| &**name);
                let mut error = unknown(name, message, ["static"].into_iter().chain(declared));
                error.help.get_or_insert_with(|| {
                    format!("declare it after the item's name: `<'{text}>`")
                });
                Err(error)
            }
        }
    }

    fn fresh_bound_region(&mut self) -> Region {
        self.bound_count += 1;
        Region::bound(self.bound_count - 1)
    }

    pub fn lower(&mut self, ty: &ast::Type, elided: Elided) -> Lowered<Type> {
        let limits = &self.declarations.limits;
        if self.depth > limits.nesting {
            return Err(Box::new(limits.too_deep("this type", ty.span)));
        }
        self.depth += 1;
        let lowered = self.lower_kind(ty, elided);
        self.depth -= 1;
        match &lowered {
            Ok(whole) if self.depth == 0 => check_size(whole, limits, ty.span).and(lowered),
            _ => lowered,
        }
    }

    fn lower_kind(&mut self, ty: &ast::Type, elided: Elided) -> Lowered<Type> {
        Ok(match &ty.kind {
            TypeKind::Named(path) => self.named(path, elided)?,
            TypeKind::Never => Type::Never,
            TypeKind::Tuple(fields) => {
                Type::Tuple(fields.iter().map(|ty| self.lower(ty, elided)).collect::<Lowered<_>>()?)
            }
            TypeKind::Array(element, length) => {
                Type::Array(self.lower(element, elided)?.into(), *length)
            }
            TypeKind::Slice(element) => Type::Slice(self.lower(element, elided)?.into()),
            TypeKind::Ref(region, mutability, target) => {
                let region = self.region(region.as_ref(), ty.span, elided)?;
                Type::Ref(region, *mutability, self.lower(target, elided)?.into())
            }
            TypeKind::Pointer(mutability, target) => {
                Type::Pointer(*mutability, self.lower(target, elided)?.into())
            }
            TypeKind::FnPointer(function) => {
                if self.binders.is_empty() {
                    self.bound_count = 0;
                }
                self.binders
                    .push(function.binder.iter().map(|n| (Name::from(&*n.text), None)).collect());
                let inputs = function.inputs.iter().map(|ty| (ty, false));
                let lowered = self.function(inputs, function.output.as_ref(), Elided::Bound);
                self.binders.pop();
                Type::FnPointer(Arc::new(lowered?))
            }
        })
    }

    /// Inputs, each with whether it is `self`, and an output that follows Rust's elision rules.
    pub fn function<'t>(
        &mut self,
        written: impl Iterator<Item = (&'t ast::Type<'t>, bool)>,
        output: Option<&ast::Type>,
        elided: Elided,
    ) -> Lowered<FnType> {
        type Regions = SmallVec<[Region; 4]>;
        /// The regions of a type, but for those that a function pointer within it binds.
        fn collect(ty: &Type, in_pointer: bool, found: &mut Regions) {
            found.extend(
                ty.own_regions()
                    .iter()
                    .copied()
                    .filter(|region| !(in_pointer && region.is_bound())),
            );
            let in_pointer = in_pointer || matches!(ty, Type::FnPointer(_));
            ty.parts().for_each(|part| collect(part, in_pointer, found));
        }
        let (mut inputs, mut candidates, mut of_self) = (Vec::new(), Regions::new(), None);
        for (ty, is_self) in written {
            let ty = self.lower(ty, elided)?;
            let mut regions = Regions::new();
            collect(&ty, false, &mut regions);
            regions.dedup();
            candidates.extend(regions);
            if let (Type::Ref(region, ..), true) = (&ty, is_self) {
                of_self = Some(*region);
            }
            inputs.push(ty);
        }
        let elided = match (of_self, &candidates[..]) {
            (Some(region), _) | (None, &[region]) => Elided::Is(region),
            _ => Elided::Ambiguous,
        };
        let output = output.map_or(Ok(Type::unit()), |ty| self.lower(ty, elided))?;
        Ok(FnType { inputs, output })
    }

    fn named(&mut self, path: &ast::Path, elided: Elided) -> Lowered<Type> {
        let name = &*path.name.text;
        let simple = if let Some(index) = self.type_numbers.get(name) {
            Type::Parameter(*index)
        } else if let Some(Some(id)) = self.declarations.find_type(name) {
            return self.adt(id, path, elided);
        } else if let Some(scalar) = Scalar::named(name) {
            Type::Scalar(scalar)
        } else if name == "str" {
            Type::Str
        } else {
            return Err(unknown_type(self.declarations, &path.name));
        };
        check_count(&path.name, "argument", 0, path.arguments.len())?;
        Ok(simple)
    }

    /// The type `id` with the arguments of `path`.
    pub fn adt(&mut self, id: AdtId, path: &ast::Path, elided: Elided) -> Lowered<Type> {
        let adt = &self.declarations.items.adts[id];
        let arguments = self.arguments(path, adt.regions.len(), elided)?;
        check_count(&path.name, "type argument", adt.types.len(), arguments.types.len())?;
        Ok(Type::Adt(id, Arc::new(arguments)))
    }

    /// The arguments of `path`, for an item with this many regions. They may all be left out.
    pub fn arguments(
        &mut self,
        path: &ast::Path,
        regions: usize,
        elided: Elided,
    ) -> Lowered<Arguments> {
        let mut arguments = Arguments::default();
        let given =
            path.arguments.iter().filter(|a| matches!(a, GenericArgument::Region(_))).count();
        if given == 0 {
            for _ in 0..regions {
                arguments.regions.push(self.region(None, path.name.span, elided)?);
            }
        } else {
            check_count(&path.name, "lifetime argument", regions, given)?;
        }
        for argument in &path.arguments {
            match argument {
                GenericArgument::Region(name) => {
                    arguments.regions.push(self.region(Some(name), name.span, elided)?);
                }
                GenericArgument::Type(ty) => arguments.types.push(self.lower(ty, elided)?),
            }
        }
        Ok(arguments)
    }
}

/// Fails if a type is too large or too deep to walk. Shared parts count each time they occur.
pub(super) fn check_size(ty: &Type, limits: &Limits, span: Span) -> Lowered<()> {
    fn fits(ty: &Type, depth: usize, parts: &mut usize) -> bool {
        *parts = parts.saturating_sub(1);
        *parts > 0 && ty.parts().all(|part| depth > 0 && fits(part, depth - 1, parts))
    }
    if matches!(ty, Type::Scalar(_)) && limits.type_size > 0 {
        return Ok(());
    }
    let mut parts = limits.type_size.saturating_add(1);
    if fits(ty, limits.nesting, &mut parts) {
        Ok(())
    } else if parts > 0 {
        Err(Box::new(limits.too_deep("the type of this", span)))
    } else {
        Err(Box::new(limits.too_large(span)))
    }
}
