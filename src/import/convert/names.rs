//! Short names for what rustc spells out.

use crate::import::read::{closing, find_outside, without_generics};

#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "as", "const", "enum", "false", "fn", "for", "impl", "let", "move", "mut", "static", "struct",
    "true", "where",
];

/// Words that mean something else at the start of a name.
#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "copy", "drop", "yield", "assert", "goto", "return", "resume", "unreachable", "terminate",
    "nop", "raw", "fake", "two_phase", "discriminant", "asm", "tailcall", "debug", "scope", "of",
    "union", "opaque",
];

const LONGEST_TYPE_NAME: usize = 48;

fn is_word(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && chars.all(unicode_ident::is_xid_continue)
        && text != "_"
}

pub(super) fn is_plain(name: &str) -> bool {
    is_word(name)
        && ![RESERVED, KEYWORDS, &["Box", "Option", "Result"]].iter().any(|it| it.contains(&name))
}

/// The name as the IR reads it: in backticks unless it is a word or a path.
pub(super) fn escaped(name: &str) -> String {
    let is_segment = |segment: &str| is_word(segment) && !RESERVED.contains(&segment);
    let is_path = name.split_once("::").is_some_and(|(first, rest)| {
        is_segment(first) && !KEYWORDS.contains(&first) && rest.split("::").all(is_segment)
    });
    if is_path || is_plain(name) { name.into() } else { format!("`{}`", name.replace('`', "``")) }
}

/// The name of a body, from the name of its dump: `a.m-{impl#2}-f` gives `m::impl2::f`.
pub(crate) fn function_name(dump: &str) -> String {
    let path = dump.split('.').nth(1).unwrap_or(dump);
    path.replace(['{', '}', '#'], "").replace('-', "::")
}

/// The last two segments of a path, without arguments: `<T as m::Tr<u8>>::f::<X>` gives `Tr::f`.
pub(super) fn short_path(path: &str) -> String {
    let mut plain = without_generics(path);
    if let Some((inside, rest)) = plain.starts_with('<').then(|| closing(&plain)).flatten() {
        plain =
            without_generics(find_outside(inside, " as ").map_or(inside, |(_, name)| name)) + rest;
    }
    let plain = without_spans(&plain);
    let start = plain.rmatch_indices("::").nth(1).map_or(0, |(at, _)| at + 2);
    plain[start..].replace(['{', '}', '#'], "")
}

/// Replaces each `<impl at SPAN>` and `{closure@SPAN}`, which hold the paths of a machine.
fn without_spans(text: &str) -> String {
    let mut text = text.to_owned();
    for (marker, short) in
        [("<impl at ", "impl_"), ("{closure@", "closure"), ("{coroutine", "coroutine")]
    {
        while let Some((at, (_, after))) =
            text.find(marker).and_then(|at| Some((at, closing(&text[at..])?)))
        {
            text.replace_range(at..text.len() - after.len(), short);
        }
    }
    text
}

/// If the text starts with a closure, an opaque type or a constant: a word for it, and the rest.
fn abbreviated(text: &str) -> Option<(String, &str)> {
    let word = |path: &str| short_path(path).replace("::", "_");
    if text.starts_with('{') {
        let (inside, rest) = closing(text)?;
        let (path, _) =
            find_outside(inside, " closure_kind_ty=").or(find_outside(inside, " upvar_tys="))?;
        return Some((word(path.trim_start_matches("static ")), rest));
    }
    if let Some((inside, rest)) = text.strip_prefix("Opaque").and_then(closing) {
        return Some((word(inside.split_once(')')?.0.split_once("]::")?.1), rest));
    }
    let (inside, rest) = closing(text.strip_prefix("ValTree")?)?;
    let digits = inside.strip_prefix("Leaf(0x")?.split(')').next()?;
    Some((u128::from_str_radix(digits, 16).ok()?.to_string(), rest))
}

/// A name for the type with this key: its text without module paths and regions.
pub(super) fn type_name(key: &str) -> String {
    let (mut short, mut rest) = (String::new(), key);
    while let Some(letter) = rest.chars().next() {
        let (piece, after) =
            abbreviated(rest).unwrap_or((letter.into(), &rest[letter.len_utf8()..]));
        short.push_str(&piece);
        rest = after;
    }
    let mut name = String::new();
    for piece in without_spans(&short).split("::") {
        // What comes before `::` is a module, unless it is a bracketed type.
        let kept =
            name.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_').len();
        name.truncate(kept);
        name.push_str(if name.ends_with(['>', '}']) { "." } else { "" });
        name.push_str(piece);
    }
    for noise in ["<'_>", "'_, ", ", '_", " + '_", "'_ ", "<'_>", "'^0 ", "'^1 "] {
        name = name.replace(noise, "");
    }
    match name.char_indices().nth(LONGEST_TYPE_NAME) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name,
    }
}
