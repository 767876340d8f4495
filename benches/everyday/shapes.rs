//! Everyday Rust functions that grow with a number `n`.
//!
//! In their templates, the text between `@(` and `)@` is repeated `n` times, and its alternatives,
//! which `@|` separates, take turns. There `$` is the number of the turn, and `$%8` is that modulo 8.

/// The shapes that the engine was tuned on.
pub const TUNED: &str = include_str!("tuned.txt");
/// Those that were written afterwards.
pub const LATER: &str = include_str!("later.txt");

/// The name and the Rust source of each shape in a set.
pub fn shapes(set: &str, n: usize) -> impl Iterator<Item = (&str, String)> {
    let templates = set.strip_prefix("== ").expect("a set starts with a name").split("\n== ");
    templates.map(move |shape| {
        let (name, template) = shape.split_once('\n').expect("a name has a line to itself");
        let mut pieces = template.split("@(");
        let mut source = format!("#![allow(warnings)]\n{}", pieces.next().unwrap_or_default());
        for piece in pieces {
            let (repeated, rest) = piece.split_once(")@").expect("each repetition ends");
            let turns = repeated.split("@|").cycle().zip(0..n);
            source.extend(turns.map(|(text, turn)| numbered(text, turn) + "\n"));
            source += rest;
        }
        (name, source)
    })
}

fn numbered(text: &str, turn: usize) -> String {
    let mut pieces = text.split('$');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |done, piece| match piece.strip_prefix('%') {
        Some(piece) => {
            let rest = piece.trim_start_matches(|letter: char| letter.is_ascii_digit());
            let modulus: usize = piece[..piece.len() - rest.len()].parse().expect("it is a number");
            format!("{done}{}{rest}", turn % modulus)
        }
        None => format!("{done}{turn}{piece}"),
    })
}
