//! Types as text.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexSet;

use super::{list, name};
use crate::ir::{Arguments, Body, Items, Mutability, Name, Region, Type, TypeParameter};

/// The names that the numbers in one item's types stand for.
#[derive(Clone, Copy)]
pub(crate) struct TypeNames<'a> {
    pub items: &'a Items,
    /// From region 1.
    pub regions: &'a [Option<Name>],
    pub types: &'a [TypeParameter],
}

/// The bound regions of a function pointer that need names. The others are elided.
type Binder = IndexSet<Region, rustc_hash::FxBuildHasher>;

impl<'a> TypeNames<'a> {
    pub fn of(body: &'a Body) -> Self {
        TypeNames { items: &body.items, regions: &body.regions[1..], types: &body.signature.types }
    }

    /// The name of a free region, without its tick.
    pub fn region(self, region: Region) -> Option<&'a str> {
        match region {
            Region::STATIC => Some("static"),
            _ if region.is_bound() => None,
            _ => self.regions.get(region.index() - 1)?.as_deref(),
        }
    }

    pub fn display(self, ty: &'a Type) -> impl Display + 'a {
        fmt::from_fn(move |f| self.write(f, ty, None))
    }

    /// `<'a, T>`, or nothing if there are none.
    pub(super) fn arguments(self, arguments: &'a Arguments) -> impl Display + 'a {
        fmt::from_fn(move |f| self.write_arguments(f, arguments, None))
    }

    /// A name like this one that no free region has.
    fn unused(self, mut text: String) -> String {
        while self.regions.iter().flatten().any(|free| **free == text) {
            text.push('_');
        }
        text
    }

    fn bound_name(self, position: usize) -> String {
        self.unused(format!("r{position}"))
    }

    fn region_in(self, region: Region, binder: Option<&Binder>) -> Option<String> {
        if let Some(position) = binder.and_then(|binder| binder.get_index_of(&region)) {
            return Some(self.bound_name(position));
        }
        // Left out in a function pointer, an inferred region would read as a bound one.
        let needs_name = binder.is_some() && !region.is_bound();
        let invented = || needs_name.then(|| self.unused(format!("i{}", region.index())));
        self.region(region).map(String::from).or_else(invented)
    }

    fn write_arguments(
        self,
        f: &mut Formatter,
        of: &Arguments,
        binder: Option<&Binder>,
    ) -> fmt::Result {
        if of.regions.is_empty() && of.types.is_empty() {
            return Ok(());
        }
        let regions = list(of.regions.iter().map(|&region| {
            format!("'{}", self.region_in(region, binder).as_deref().unwrap_or("_"))
        }));
        let types = list(of.types.iter().map(|ty| fmt::from_fn(|f| self.write(f, ty, binder))));
        let comma = if of.regions.is_empty() || of.types.is_empty() { "" } else { ", " };
        write!(f, "<{regions}{comma}{types}>")
    }

    fn write(self, f: &mut Formatter, ty: &Type, binder: Option<&Binder>) -> fmt::Result {
        let inner = |ty| fmt::from_fn(move |f| self.write(f, ty, binder));
        match ty {
            Type::Scalar(scalar) => f.write_str(scalar.name()),
            Type::Never => f.write_str("!"),
            Type::Str => f.write_str("str"),
            Type::Tuple(fields) if fields.len() == 1 => write!(f, "({},)", inner(&fields[0])),
            Type::Tuple(fields) => write!(f, "({})", list(fields.iter().map(inner))),
            Type::Array(element, Some(length)) => write!(f, "[{}; {length}]", inner(element)),
            Type::Array(element, None) => write!(f, "[{}; _]", inner(element)),
            Type::Slice(element) => write!(f, "[{}]", inner(element)),
            Type::Ref(region, mutability, target) => {
                f.write_str("&")?;
                if let Some(region) = self.region_in(*region, binder) {
                    write!(f, "'{region} ")?;
                }
                write!(f, "{}{}", reference_word(*mutability), inner(target))
            }
            Type::Pointer(mutability, target) => {
                write!(f, "*{} {}", pointer_word(*mutability), inner(target))
            }
            Type::FnPointer(_) if binder.is_none() => {
                let binder = named_bound_regions(ty);
                if !binder.is_empty() {
                    let names = (0..binder.len()).map(|i| format!("'{}", self.bound_name(i)));
                    write!(f, "for<{}> ", list(names))?;
                }
                self.write(f, ty, Some(&binder))
            }
            Type::FnPointer(function) => {
                write!(f, "fn({})", list(function.inputs.iter().map(inner)))?;
                if function.output.is_unit() {
                    return Ok(());
                }
                write!(f, " -> {}", inner(&function.output))
            }
            Type::Adt(adt, arguments) => {
                name(&self.items.adts[*adt].name).fmt(f)?;
                self.write_arguments(f, arguments, binder)
            }
            Type::Parameter(index) => match self.types.get(*index as usize) {
                Some(parameter) => name(&parameter.name).fmt(f),
                None => f.write_str("_"),
            },
        }
    }
}

pub(super) fn reference_word(mutability: Mutability) -> &'static str {
    if mutability == Mutability::Mutable { "mut " } else { "" }
}

pub(super) fn pointer_word(mutability: Mutability) -> &'static str {
    if mutability == Mutability::Mutable { "mut" } else { "const" }
}

/// The bound regions that elision would not restore: those that recur or stand in a result.
fn named_bound_regions(ty: &Type) -> Binder {
    fn walk(ty: &Type, in_output: bool, seen: &mut Binder, named: &mut Binder) {
        for &region in ty.own_regions().iter().filter(|region| region.is_bound()) {
            if !seen.insert(region) || in_output {
                named.insert(region);
            }
        }
        if let Type::FnPointer(function) = ty {
            function.inputs.iter().for_each(|input| walk(input, false, seen, named));
            walk(&function.output, true, seen, named);
        } else {
            ty.parts().for_each(|part| walk(part, in_output, seen, named));
        }
    }
    let mut named = Binder::default();
    walk(ty, false, &mut Binder::default(), &mut named);
    named
}
