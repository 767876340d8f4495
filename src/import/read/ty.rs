//! Types as rustc prints them.
//!
//! The dump has no definitions, so a named type is known only by its text. With the regions taken
//! out that text is its *key*, and the regions are its only parameters.

use std::sync::Arc;

use super::{Result, closing, find_outside, split_outside, unknown};
use crate::ir::Scalar;

/// The number of one of rustc's region variables.
pub(crate) type Region = u32;

pub(crate) const STATIC: Region = 0;
/// A region that is left for `pcg` to infer.
pub(crate) const ELIDED: Region = u32::MAX;

/// Types nested deeper than this are refused, as the IR would refuse them.
const DEEPEST: usize = 200;

/// The library types that the IR predefines, with their structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Library {
    Box,
    Option,
    Result,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    /// A scalar, `!` or `str`.
    Plain(&'static str),
    /// That of a named constant which is a number, `bool` or `char`: rustc does not print which.
    Unprinted,
    /// With whether it is mutable.
    Ref(Region, bool, Box<Ty>),
    Pointer(bool, Box<Ty>),
    Tuple(Vec<Ty>),
    Array(Box<Ty>, Option<u64>),
    Slice(Box<Ty>),
    Library(Library, Vec<Ty>),
    Named(Arc<str>, Vec<Region>),
}

/// The region variables in some text, in order.
pub(crate) fn regions_in(text: &str) -> impl Iterator<Item = Region> + '_ {
    text.split("'?").skip(1).filter_map(|rest| leading_number(rest).0.parse().ok())
}

fn leading_number(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

impl Ty {
    pub(crate) fn parse(text: &str) -> Result<Ty> {
        Ty::parse_at(text.trim(), 0)
    }

    fn parse_at(text: &str, depth: usize) -> Result<Ty> {
        if depth > DEEPEST || text.is_empty() {
            return Err(unknown("type", text));
        }
        let inner = |text: &str| Ty::parse_at(text, depth + 1).map(Box::new);
        let list = |text| split_outside(text).into_iter().map(|item| Ty::parse_at(item, depth + 1));
        if let Some(rest) = text.strip_prefix('&') {
            let (region, rest) = match rest.split_once(' ').filter(|_| rest.starts_with('\'')) {
                Some(("'static", rest)) => (STATIC, rest),
                Some((region, rest)) => (regions_in(region).next().unwrap_or(ELIDED), rest),
                None => (ELIDED, rest),
            };
            let target = rest.strip_prefix("mut ");
            return Ok(Ty::Ref(region, target.is_some(), inner(target.unwrap_or(rest))?));
        }
        for (prefix, is_mutable) in [("*const ", false), ("*mut ", true)] {
            if let Some(target) = text.strip_prefix(prefix) {
                return Ok(Ty::Pointer(is_mutable, inner(target)?));
            }
        }
        let whole = text.starts_with(['(', '[']).then(|| closing(text)).flatten();
        match whole.filter(|(inside, after)| after.is_empty() && !inside.starts_with("dyn ")) {
            Some((inside, _)) if text.starts_with('(') => {
                return Ok(Ty::Tuple(list(inside).collect::<Result<_>>()?));
            }
            Some((inside, _)) => {
                return Ok(match find_outside(inside, "; ") {
                    Some((element, length)) => Ty::Array(inner(element)?, array_length(length)),
                    None => Ty::Slice(inner(inside)?),
                });
            }
            None => {}
        }
        if let Some(plain) = ["!", "str"]
            .into_iter()
            .find(|plain| *plain == text)
            .or(Scalar::named(text).map(Scalar::name))
        {
            return Ok(Ty::Plain(plain));
        }
        let generic = text
            .find('<')
            .and_then(|open| Some((library(&text[..open])?, closing(&text[open..])?)));
        match generic {
            Some((kind, (arguments, ""))) => {
                let count = if kind == Library::Result { 2 } else { 1 };
                let arguments: Vec<Ty> = list(arguments).take(count).collect::<Result<_>>()?;
                if arguments.len() == count {
                    Ok(Ty::Library(kind, arguments))
                } else {
                    Err(unknown("type", text))
                }
            }
            _ => Ok(Ty::named(text)),
        }
    }

    pub(crate) fn named(text: &str) -> Ty {
        let mut pieces = text.split("'?");
        let mut key = String::from(pieces.next().unwrap_or_default());
        let mut regions = Vec::new();
        for piece in pieces {
            let (number, rest) = leading_number(piece);
            regions.push(number.parse().unwrap_or(ELIDED));
            key.push_str("'_");
            key.push_str(rest);
        }
        Ty::Named(without_binder_names(key).into(), regions)
    }

    /// The key of a named type.
    pub(crate) fn key(&self) -> Option<&Arc<str>> {
        if let Ty::Named(key, _) = self { Some(key) } else { None }
    }

    /// The types that it is directly made of.
    pub(crate) fn parts(&self) -> &[Ty] {
        match self {
            Ty::Ref(_, _, inner)
            | Ty::Pointer(_, inner)
            | Ty::Array(inner, _)
            | Ty::Slice(inner) => std::slice::from_ref(inner),
            Ty::Tuple(parts) | Ty::Library(_, parts) => parts,
            Ty::Plain(_) | Ty::Unprinted | Ty::Named(..) => &[],
        }
    }

    /// Every region, left to right.
    pub(crate) fn regions(&self) -> Vec<Region> {
        let mut found = Vec::new();
        self.visit(&mut |ty| match ty {
            Ty::Ref(region, ..) => found.push(*region),
            Ty::Named(_, regions) => found.extend(regions),
            _ => {}
        });
        found
    }

    /// Visits the type and all that it is made of.
    pub(crate) fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Ty)) {
        visit(self);
        self.parts().iter().for_each(|part| part.visit(visit));
    }

    pub(crate) fn map(&self, map: &mut impl FnMut(Region) -> Region) -> Ty {
        match self {
            Ty::Plain(_) | Ty::Unprinted => self.clone(),
            Ty::Ref(region, is_mutable, target) => {
                Ty::Ref(map(*region), *is_mutable, Box::new(target.map(map)))
            }
            Ty::Pointer(is_mutable, target) => Ty::Pointer(*is_mutable, Box::new(target.map(map))),
            Ty::Tuple(parts) => Ty::Tuple(parts.iter().map(|part| part.map(map)).collect()),
            Ty::Array(element, length) => Ty::Array(Box::new(element.map(map)), *length),
            Ty::Slice(element) => Ty::Slice(Box::new(element.map(map))),
            Ty::Library(kind, parts) => {
                Ty::Library(*kind, parts.iter().map(|part| part.map(map)).collect())
            }
            Ty::Named(key, regions) => {
                Ty::Named(key.clone(), regions.iter().map(|&region| map(region)).collect())
            }
        }
    }

    /// Whether they are the same but for their regions.
    pub(crate) fn is_like(&self, other: &Ty) -> bool {
        let same_head = match (self, other) {
            (Ty::Unprinted, Ty::Plain(_) | Ty::Unprinted) | (Ty::Plain(_), Ty::Unprinted) => true,
            (Ty::Plain(a), Ty::Plain(b)) => a == b,
            (Ty::Ref(_, a, _), Ty::Ref(_, b, _)) | (Ty::Pointer(a, _), Ty::Pointer(b, _)) => a == b,
            (Ty::Tuple(a), Ty::Tuple(b)) => a.len() == b.len(),
            (Ty::Array(_, a), Ty::Array(_, b)) => a == b,
            (Ty::Slice(_), Ty::Slice(_)) => true,
            (Ty::Library(a, _), Ty::Library(b, _)) => a == b,
            (Ty::Named(a, own), Ty::Named(b, theirs)) => a == b && own.len() == theirs.len(),
            _ => false,
        };
        same_head && self.parts().iter().zip(other.parts()).all(|(a, b)| a.is_like(b))
    }
}

fn library(path: &str) -> Option<Library> {
    let (krate, rest) = path.split_once("::")?;
    let is_standard = matches!(krate, "std" | "core" | "alloc");
    match rest {
        "option::Option" if is_standard => Some(Library::Option),
        "result::Result" if is_standard => Some(Library::Result),
        "boxed::Box" if is_standard => Some(Library::Box),
        _ => None,
    }
}

fn array_length(text: &str) -> Option<u64> {
    let digits = text.strip_prefix("ValTree(Leaf(0x")?.split(')').next()?;
    u64::from_str_radix(digits, 16).ok()
}

/// Drops the names of bound regions, which differ between two spellings of one type.
fn without_binder_names(mut key: String) -> String {
    for (marker, bracket) in [(".Named(", 6), ("for<Region(", 3)] {
        while let Some(at) = key.find(marker) {
            let Some((_, after)) = closing(&key[at + bracket..]) else { break };
            key.replace_range(
                at..key.len() - after.trim_start_matches(if bracket == 3 { " " } else { "" }).len(),
                "",
            );
        }
    }
    key
}
