//! Whole programs as text.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use super::statement::Printer;
use super::types::TypeNames;
use super::{list, member, name};
use crate::ir::*;

/// The text of a file that declares `items` and defines `bodies`. It parses back to the same
/// program, though regions that have no name may be numbered differently.
pub fn program<'a>(items: &'a Items, bodies: &'a [Body]) -> impl Display + 'a {
    fmt::from_fn(move |f| {
        let own_types = || items.adts.iter().filter(|adt| !adt.is_predefined);
        own_types().try_for_each(|adt| write_adt(f, items, adt))?;
        for Static { name: text, ty, is_mutable, .. } in &items.statics {
            let ty = TypeNames { items, regions: &[], types: &[] }.display(ty);
            writeln!(f, "static {}{}: {ty};", if *is_mutable { "mut " } else { "" }, name(text))?;
        }
        let bodies: FxHashMap<&str, &Body> = bodies.iter().map(|b| (&*b.name, b)).collect();
        let mut is_first = own_types().next().is_none() && items.statics.is_empty();
        let mut follows_body = false;
        for function in &items.functions {
            let body = bodies.get(&*function.name);
            if !is_first && (follows_body || body.is_some()) {
                writeln!(f)?;
            }
            (is_first, follows_body) = (false, body.is_some());
            match body {
                Some(body) => body.fmt(f)?,
                None => write_declaration(f, items, function)?,
            }
        }
        Ok(())
    })
}

/// `before`, the items and `after`, or nothing if there are no items.
fn enclosed(before: &str, items: impl Iterator<Item = String>, after: &str) -> String {
    let items: Vec<String> = items.collect();
    if items.is_empty() { String::new() } else { format!("{before}{}{after}", items.join(", ")) }
}

fn where_clause(names: TypeNames, bounds: &[Bound]) -> String {
    let region = |region: Region| names.region(region).unwrap_or("_");
    let bounds = bounds.iter().map(|bound| match *bound {
        Bound::Region(longer, shorter) => format!("'{}: '{}", region(longer), region(shorter)),
        Bound::Type(index, shorter) => {
            format!("{}: '{}", name(&names.types[index as usize].name), region(shorter))
        }
    });
    enclosed(" where ", bounds, "")
}

/// The parameters of a type in angle brackets, each after its `prefix`.
fn adt_parameters(adt: &Adt, prefix: impl Fn(&AdtParameter) -> &'static str) -> String {
    let regions = adt.regions.iter().map(|p| format!("{}'{}", prefix(p), p.name));
    let types = adt.types.iter().map(|p| format!("{}{}", prefix(p), name(&p.name)));
    enclosed("<", regions.chain(types), ">")
}

fn write_adt(f: &mut Formatter, items: &Items, adt: &Adt) -> fmt::Result {
    let regions: Vec<_> = adt.regions.iter().map(|p| Some(p.name.clone())).collect();
    let parameter = |p: &AdtParameter| TypeParameter { name: p.name.clone(), is_copy: false };
    let types: Vec<_> = adt.types.iter().map(parameter).collect();
    let names = TypeNames { items, regions: &regions, types: &types };

    let is_declared = adt.kind == AdtKind::Opaque || adt.variants.iter().any(|v| v.is_open);
    let parameters = adt_parameters(adt, |parameter| match parameter.variance {
        _ if !is_declared => "",
        Variance::Covariant => "covariant ",
        Variance::Contravariant => "contravariant ",
        Variance::Invariant => "invariant ",
        Variance::Bivariant => "bivariant ",
    });
    let (own, bounds) = (name(&adt.name), where_clause(names, &adt.bounds));
    match adt.kind {
        AdtKind::Opaque | AdtKind::Box => writeln!(f, "opaque {own}{parameters}{bounds};"),
        AdtKind::Enum => {
            let variants =
                adt.variants.iter().map(|v| format!("{}{}", name(&v.name), fields(names, v, true)));
            writeln!(f, "enum {own}{parameters}{bounds} {{{}}}", enclosed(" ", variants, " "))
        }
        AdtKind::Struct | AdtKind::Union => {
            let is_struct = adt.kind == AdtKind::Struct;
            match fields(names, &adt.variants[0], is_struct) {
                fields if !is_struct => writeln!(f, "union {own}{parameters}{bounds}{fields}"),
                fields if fields.ends_with('}') => {
                    writeln!(f, "struct {own}{parameters}{bounds}{fields}")
                }
                fields => writeln!(f, "struct {own}{parameters}{fields}{bounds};"),
            }
        }
    }?;
    if adt.has_destructor {
        let marked = adt_parameters(adt, |p| if p.may_dangle { "#[may_dangle] " } else { "" });
        writeln!(f, "impl{marked} Drop for {own}{};", adt_parameters(adt, |_| ""))?;
    }
    if adt.is_copy {
        writeln!(f, "impl Copy for {own};")?;
    }
    if adt.is_generic {
        writeln!(f, "impl Generic for {own};")?;
    }
    Ok(())
}

fn fields(names: TypeNames, variant: &Variant, may_be_positional: bool) -> String {
    let is_positional = may_be_positional
        && variant.fields.iter().enumerate().all(|(index, field)| *field.name == index.to_string());
    let known = variant.fields.iter().map(|field| match is_positional {
        true => names.display(&field.ty).to_string(),
        false => format!("{}: {}", member(&field.name), names.display(&field.ty)),
    });
    let all = known.chain(variant.is_open.then(|| "..".to_owned()));
    if is_positional {
        enclosed("(", all, ")")
    } else {
        format!(" {{{}}}", enclosed(" ", all, " "))
    }
}

fn write_header(
    f: &mut Formatter,
    names: TypeNames,
    function: &str,
    signature: &Signature,
    inputs: impl Display,
) -> fmt::Result {
    let regions = signature.regions.iter().flatten().map(|region| format!("'{region}"));
    let types = signature.types.iter();
    let types =
        types.map(|p| format!("{}{}", name(&p.name), if p.is_copy { ": Copy" } else { "" }));
    write!(f, "fn {}{}({inputs})", name(function), enclosed("<", regions.chain(types), ">"))?;
    if !signature.output.is_unit() {
        write!(f, " -> {}", names.display(&signature.output))?;
    }
    f.write_str(&where_clause(names, &signature.bounds))
}

fn write_declaration(f: &mut Formatter, items: &Items, function: &FnDeclaration) -> fmt::Result {
    let Some(signature) = &function.signature else {
        return writeln!(f, "fn {}(..);", name(&function.name));
    };
    let names = TypeNames { items, regions: &signature.regions, types: &signature.types };
    // A region without a name reaches the result by elision, which `self` always allows.
    let mut lent = None;
    signature.output.each_region(items, &mut |region, _| {
        lent = lent.or(names.region(region).is_none().then_some(region));
    });
    let inputs = list(signature.inputs.iter().map(|ty| {
        let is_self = matches!(ty, Type::Ref(region, ..) if Some(*region) == lent);
        format!(
            "{}{}",
            if is_self && signature.regions.len() > 1 { "self: " } else { "" },
            names.display(ty)
        )
    }));
    write_header(f, names, &function.name, signature, inputs)?;
    writeln!(f, ";")
}

/// The function as an item of a file.
impl Display for Body {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let drops: FxHashMap<Local, &Vec<Region>> =
            self.facts.drops.iter().map(|(l, r)| (*l, r)).collect();
        let declaration = |local: Local| {
            let LocalData { name: text, ty, .. } = &self.locals[local];
            let needs = drops.get(&local).map(|regions| {
                format!(
                    " drop({})",
                    list(regions.iter().map(|&region| self.display_region(region)))
                )
            });
            format!("{}: {}{}", name(text), self.display_type(ty), needs.unwrap_or_default())
        };
        let arguments: Vec<String> = self.arguments().map(declaration).collect();
        write_header(f, TypeNames::of(self), &self.name, &self.signature, list(&arguments))?;
        writeln!(f, " {{")?;
        let result = drops.contains_key(&Local::RESULT).then_some(Local::RESULT);
        for local in result.into_iter().chain(self.locals.indices().skip(arguments.len() + 1)) {
            writeln!(f, "    let {};", declaration(local))?;
        }

        let mut facts = self.facts.outlives.iter().peekable();
        let mut facts_at = |at: Option<Location>| {
            let here = std::iter::from_fn(|| facts.next_if(|fact| fact.at == at));
            let here = here.map(|fact| {
                format!(
                    "{}: {}",
                    self.display_region(fact.longer),
                    self.display_region(fact.shorter)
                )
            });
            enclosed(" where ", here, "")
        };
        match facts_at(None).trim_start() {
            "" => {}
            everywhere => writeln!(f, "    {everywhere};")?,
        }
        for (id, block) in self.blocks.iter_enumerated() {
            writeln!(
                f,
                "    bb{}{}: {{",
                block.number,
                if block.is_cleanup { " (cleanup)" } else { "" }
            )?;
            for index in 0..=self.end(id).index {
                let location = Location { block: id, index };
                f.write_str("        ")?;
                Printer { body: self, is_complete: true }.line(f, location)?;
                writeln!(f, "{};", facts_at(Some(location)))?;
            }
            writeln!(f, "    }}")?;
        }
        writeln!(f, "}}")
    }
}
