//! Names and declares the types that a file's bodies use.

use std::fmt::Write;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::names::{escaped, is_plain, type_name};
use super::parameters::{PARAMETERS, may_be_generic};
use super::shapes::{Knowledge, Shapes, Variant};
use crate::import::read::{ELIDED, Region, STATIC, Ty};
use crate::ir::Variance;

/// The types of one file, with the names that they have been given so far.
pub(super) struct Types<'a> {
    pub(super) shapes: &'a Shapes,
    knowledge: &'a Knowledge,
    /// For each key, its name and how many regions it takes.
    names: IndexMap<Arc<str>, (String, usize), FxBuildHasher>,
    uses_of_name: FxHashMap<String, usize>,
    /// Some function of the file declares type parameters.
    pub(super) has_parameters: bool,
}

pub(super) fn region(region: Region) -> String {
    match region {
        STATIC => "'static".into(),
        ELIDED => "'_".into(),
        _ => format!("'{region}"),
    }
}

impl<'a> Types<'a> {
    pub(super) fn new(shapes: &'a Shapes, knowledge: &'a Knowledge) -> Types<'a> {
        let uses_of_name = ["Box", "Option", "Result", PARAMETERS]
            .map(|name| (name.into(), 1))
            .into_iter()
            .collect();
        Types { shapes, knowledge, names: IndexMap::default(), uses_of_name, has_parameters: false }
    }

    /// The unescaped name of a type. One that [`Types::text`] has not met has no regions.
    pub(super) fn name(&mut self, key: &Arc<str>, region_count: usize) -> &str {
        let entry = self.names.entry(key.clone()).or_insert_with(|| {
            let name = type_name(key);
            let uses = self.uses_of_name.entry(name.clone()).or_default();
            *uses += 1;
            (if *uses == 1 { name } else { format!("{name}#{uses}") }, region_count)
        });
        &entry.0
    }

    pub(super) fn text(&mut self, ty: &Ty) -> String {
        let mut list =
            |parts: &[Ty]| parts.iter().map(|part| self.text(part)).collect::<Vec<_>>().join(", ");
        match ty {
            Ty::Plain(name) => (*name).into(),
            Ty::Unprinted => "usize".into(),
            Ty::Ref(own, is_mutable, _) => {
                let lifetime = if *own == ELIDED { String::new() } else { region(*own) + " " };
                format!("&{lifetime}{}{}", if *is_mutable { "mut " } else { "" }, list(ty.parts()))
            }
            Ty::Pointer(is_mutable, _) => {
                format!("*{} {}", if *is_mutable { "mut" } else { "const" }, list(ty.parts()))
            }
            Ty::Tuple(parts) => {
                format!("({}{})", list(parts), if parts.len() == 1 { "," } else { "" })
            }
            Ty::Array(_, Some(length)) => format!("[{}; {length}]", list(ty.parts())),
            Ty::Array(_, None) => format!("[{}; _]", list(ty.parts())),
            Ty::Slice(_) => format!("[{}]", list(ty.parts())),
            Ty::Library(kind, parts) => format!("{kind:?}<{}>", list(parts)),
            Ty::Named(key, regions) => {
                let name = escaped(self.name(key, regions.len()));
                match regions.iter().all(|&own| own == ELIDED) {
                    true => name,
                    false => format!(
                        "{name}<{}>",
                        regions.iter().map(|&own| region(own)).collect::<Vec<_>>().join(", ")
                    ),
                }
            }
        }
    }

    pub(super) fn variant(&self, key: &str, variant: &Option<String>) -> Option<&'a Variant> {
        self.shapes.shapes.get(key)?.variants.get(variant)
    }

    pub(super) fn is_union(&self, key: &str, variant: &Option<String>) -> bool {
        variant.is_none() && self.knowledge.is_union(key)
    }

    /// The name of a field, or `None` if the variant is written like a tuple.
    pub(super) fn field(
        &self,
        key: &str,
        variant: &Option<String>,
        index: usize,
    ) -> Option<String> {
        let fields = &self.variant(key, variant)?.fields;
        let last = *fields.keys().next_back()?;
        let names = self.knowledge.field_names(key, variant);
        let is_union = self.is_union(key, variant);
        match names.get(index).filter(|_| !is_union && last < names.len()) {
            Some(name) if is_plain(name) && !names[..index].contains(name) => Some(name.clone()),
            None if !is_union && last + 1 == fields.len() => None,
            _ => Some(format!("_{index}")),
        }
    }

    /// The declarations of all types that have been named, and of those in their fields.
    pub(super) fn declarations(&mut self) -> String {
        let copied = self.copied();
        let mut text = String::new();
        let mut next = 0;
        while let Some((key, (name, region_count))) = self.names.get_index(next) {
            let (key, name, region_count) = (key.clone(), escaped(name), *region_count);
            next += 1;
            self.declare(&key, &name, region_count, &mut text);
            if copied.contains(&key) {
                _ = writeln!(text, "impl Copy for {name};");
            } else if self.knowledge.has_destructor(&key) {
                _ = writeln!(text, "impl Drop for {name};");
            }
            if self.has_parameters && may_be_generic(&key) {
                _ = writeln!(text, "impl Generic for {name};");
            }
        }
        text
    }

    fn declare(&mut self, key: &Arc<str>, name: &str, region_count: usize, text: &mut String) {
        let parameters = (0..region_count).map(|parameter| {
            let variance = match self.shapes.variance(key, parameter) {
                Variance::Covariant => "covariant",
                Variance::Contravariant => "contravariant",
                Variance::Invariant => "invariant",
                Variance::Bivariant => "bivariant",
            };
            format!("{variance} '{}", parameter + 1)
        });
        let head = match region_count {
            0 => name.into(),
            _ => format!("{name}<{}>", parameters.collect::<Vec<_>>().join(", ")),
        };
        let variants =
            self.shapes.shapes.get(key).map(|shape| &shape.variants).into_iter().flatten();
        // Only a type with unknown fields can declare its variance.
        let bodies: Vec<_> = variants
            .map(|(name, variant)| (name, self.fields(key, name, variant, region_count > 0)))
            .collect();
        _ = match bodies.as_slice() {
            [] => writeln!(text, "opaque {head};"),
            [(None, fields)] if self.is_union(key, &None) => writeln!(text, "union {head}{fields}"),
            [(None, fields)] => writeln!(
                text,
                "struct {head}{fields}{}",
                if fields.ends_with('}') { "" } else { ";" }
            ),
            _ => {
                let variants = bodies
                    .iter()
                    .map(|(name, fields)| escaped(name.as_deref().unwrap_or_default()) + fields);
                writeln!(text, "enum {head} {{ {} }}", variants.collect::<Vec<_>>().join(", "))
            }
        };
    }

    fn fields(
        &mut self,
        key: &str,
        name: &Option<String>,
        variant: &Variant,
        is_open: bool,
    ) -> String {
        let mut is_named = false;
        let mut fields = Vec::new();
        for (&index, ty) in &variant.fields {
            let label = self.field(key, name, index);
            is_named |= label.is_some();
            fields.push(label.map_or(String::new(), |label| label + ": ") + &self.text(ty));
        }
        fields.extend((is_open || !variant.is_complete).then(|| "..".into()));
        match (fields.is_empty(), is_named) {
            (true, _) => String::new(),
            (_, true) => format!(" {{ {} }}", fields.join(", ")),
            (_, false) => format!("({})", fields.join(", ")),
        }
    }

    /// The types that are copied, alone or as part of another.
    fn copied(&self) -> FxHashSet<Arc<str>> {
        let mut found = FxHashSet::default();
        let mut pending: Vec<&Ty> = self.shapes.copied.iter().collect();
        while let Some(ty) = pending.pop() {
            match ty {
                Ty::Ref(..) | Ty::Pointer(..) => {}
                Ty::Named(key, _) if found.insert(key.clone()) => {
                    let variants = self
                        .shapes
                        .shapes
                        .get(key)
                        .into_iter()
                        .flat_map(|shape| shape.variants.values());
                    pending.extend(variants.flat_map(|variant| variant.fields.values()));
                }
                _ => pending.extend(ty.parts()),
            }
        }
        found
    }
}
