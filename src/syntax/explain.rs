//! Turns an unexpected token into an error that names the likely cause.

use lalrpop_util::ParseError;

use super::collector::Unexpected;
use super::lexer::{Kind, Token, stray_character};
use crate::diagnostic::{Diagnostic, closest};
use crate::ir::Span;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "fn", "struct", "enum", "union", "opaque", "impl", "static", "const", "let", "mut", "move",
    "copy", "where", "two_phase", "discriminant", "Len", "StorageLive", "StorageDead", "FakeRead",
    "PlaceMention", "Deinit", "Retag", "nop", "goto", "switchInt", "return", "unreachable",
    "resume", "drop", "assert", "falseEdge", "falseUnwind", "tailcall",
];

const RUST_WORDS: &[&str] =
    &["if", "else", "match", "while", "loop", "use", "mod", "trait", "type", "async", "break"];

const NOT_RUST: &str = "this looks like Rust source, but a `.mir` file holds MIR: a body is `let x: T;` \
    declarations, then blocks such as `bb0: { x = const 1; return; }`";

/// `a`, `a or b`, `a, b or c`.
pub(super) fn one_of(choices: &[String]) -> String {
    match choices {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => choices.concat(),
    }
}

/// Explains an error among the `tokens` of one item. Giving up needs no explanation.
pub(super) fn explain(error: Unexpected, tokens: &[Token], source: &str) -> Option<Diagnostic> {
    let (start, expected) = match error {
        ParseError::User { .. } => return None,
        ParseError::UnrecognizedEof { expected, .. } => (u32::MAX, expected),
        ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
        ParseError::ExtraToken { token } => (token.0, Vec::new()),
        ParseError::InvalidToken { location } => (location, Vec::new()),
    };
    let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    let (before, rest) = tokens.split_at(tokens.partition_point(|token| token.span.start < start));
    let wanted = describe(&expected);
    let Some(&found) = rest.first() else {
        let span = before.last().map_or(Span::default(), |token| token.span);
        let wanted = if expected.contains(&"}") { "`}`" } else { &wanted };
        return Some(Diagnostic::new("syntax", span, format!("expected {wanted} after this")));
    };
    let site = Site { source, before, found, expected: &expected };
    if let Some(error) = site.stray_text().or_else(|| site.missing_semicolon()) {
        return Some(error);
    }
    let message = format!("expected {wanted}, found `{}`", found.text(source));
    let mut error = Diagnostic::new("syntax", found.span, message);
    error.help = site.hint().map(String::from).or_else(|| site.misspelt_keyword());
    Some(error)
}

/// What the parser expects, as a part of the language where it would otherwise be a long list.
fn describe(expected: &[&str]) -> String {
    let has = |name: &str| expected.contains(&name);
    let part = match () {
        _ if expected.is_empty() || has("struct") => "an item such as `fn` or `struct`",
        _ if has("invalid") => "a closing bracket",
        _ if has("goto") => "a statement or `}`",
        _ if has("let") => "`let`, a block such as `bb0: {`, or `}`",
        _ if has("Len") => "an rvalue such as `copy x`, `&x` or `const 1`",
        _ if has("move") => "an operand such as `copy x`, `move x` or `const 1`",
        _ if has("for") && has("fn") => "a type",
        _ if has("*") && has("name") && !has(";") => "a place",
        _ if has("character") && has("&") => "a constant",
        _ => "",
    };
    if !part.is_empty() {
        return part.to_owned();
    }
    // Tokens that would only make the last name or place longer are seldom what is missing.
    let continues = |name: &str| matches!(name, "." | "position" | "::" | "where");
    let names = expected.iter().filter(|name| expected.len() < 3 || !continues(name));
    let names = names.filter(|name| **name != "[" || !has("position")).map(|&name| match name {
        "name" | "lifetime" | "number" | "character" | "string" | "boolean" => format!("a {name}"),
        _ => format!("`{name}`"),
    });
    one_of(&names.collect::<Vec<_>>())
}

/// An unexpected token, and what leads up to it.
struct Site<'a> {
    source: &'a str,
    before: &'a [Token],
    found: Token,
    expected: &'a [&'a str],
}

impl Site<'_> {
    fn stray_text(&self) -> Option<Diagnostic> {
        if self.found.kind != Kind::Invalid {
            return None;
        }
        let text = self.found.text(self.source);
        let (message, help) = match text.chars().next()? {
            _ if text.starts_with("/*") => ("this comment is never closed".into(), None),
            _ if text.starts_with('"') || text.starts_with("b\"") => {
                ("this string is never closed".into(), None)
            }
            '`' => ("this escaped name is never closed".into(), None),
            '\'' if text.is_ascii() => ("this is neither a lifetime nor a character".into(), None),
            first => {
                let stray = stray_character(text).unwrap_or(first);
                let help = match stray {
                    '‘' | '’' => Some("this is a curly quote: write a straight `'`"),
                    '“' | '”' => Some("this is a curly quote: write a straight `\"`"),
                    '→' => Some("write `->`"),
                    '–' | '—' | '−' => Some("this is a dash: write `-`"),
                    '\x1b' => {
                        Some("this starts a terminal's colour code: save the text without them")
                    }
                    '\0' => Some("the file may be binary, or UTF-16 with no byte order mark"),
                    '/' | '%' | '|' | '^' => {
                        Some("operators are written like `Div(copy a, copy b)`")
                    }
                    _ if stray.is_whitespace() => Some("write an ordinary space"),
                    _ => None,
                };
                let shown = stray.escape_debug();
                (format!("unexpected character `{shown}` (U+{:04X})", stray as u32), help)
            }
        };
        let mut error = Diagnostic::new("syntax", self.found.span, message);
        error.help = help.map(String::from);
        Some(error)
    }

    fn missing_semicolon(&self) -> Option<Diagnostic> {
        let last = self.before.last()?.span;
        let gap = &self.source[last.end as usize..self.found.span.start as usize];
        (self.expected.contains(&";")
            && (gap.contains('\n') || self.found.kind == Kind::CloseBrace))
            .then(|| Diagnostic::new("syntax", last, "expected `;` after this"))
    }

    /// The last few tokens of the statement, ending with the unexpected one.
    fn line(&self) -> Vec<Token> {
        let ends_line = |kind| matches!(kind, Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace);
        let earlier = self.before.iter().rev().take(32).take_while(|token| !ends_line(token.kind));
        let mut line: Vec<Token> = earlier.copied().collect();
        line.reverse();
        line.push(self.found);
        line
    }

    fn hint(&self) -> Option<&'static str> {
        use Kind::*;
        let line = self.line();
        let kinds: Vec<Kind> = line.iter().map(|token| token.kind).collect();
        let expects = |name: &str| self.expected.contains(&name);
        let has_word = |word: &str| line.iter().any(|token| token.text(self.source) == word);
        let in_block =
            self.before.windows(2).rev().take(64).any(|pair| {
                matches!(pair, [Token { kind: Colon, .. }, Token { kind: OpenBrace, .. }])
            });
        Some(match kinds[..] {
            [Hash] => "attributes are not supported: write `impl Copy for T;` for a derived `Copy`",
            [Let] if expects("goto") => "declare every local before the first block",
            [Let, .., Equals] | [Name, Bang] | [.., OpenParen, Ampersand, Name, _] => NOT_RUST,
            _ if RUST_WORDS.contains(&line[0].text(self.source)) => NOT_RUST,
            _ if has_word("dyn") || kinds[1..].contains(&Impl) => {
                "there are no traits: declare a type with `opaque Name;`, or a type parameter"
            }
            [Return, _] => "`return` takes no value: assign the result to `_0` first",
            [Goto, Name] => "write `goto -> bb1;`",
            [Name, Colon] if expects("=") => "the block before this one lacks its `}`",
            [Name, Equals] if !in_block && expects(":") => "statements go in a block: `bb0: { }`",
            [Name, Plus | Minus | Star | Dot | Position | OpenBracket | Semicolon | CloseBrace]
                if !in_block && expects(":") && !line[0].text(self.source).starts_with("bb") =>
            {
                NOT_RUST
            }
            [Number | Text | Bool | Star | Ampersand | OpenParen] if expects("let") => NOT_RUST,
            [.., Equals, Star] | [.., Equals | OpenParen | Comma, Name, Dot | Position]
                if !expects(".") =>
            {
                "a place is used as a value with `copy` or `move` before it"
            }
            [.., OpenParen | Comma, Ampersand] if expects("move") => {
                "a borrow is no operand: assign it to a local first"
            }
            [.., Plus | Minus | Star | Less | Greater | Equals]
                if expects(";") && kinds[..kinds.len() - 1].contains(&Equals) =>
            {
                "operators are written like `Add(copy a, const 1)`"
            }
            [.., As | Const | Enum | Fn | For | Impl | Let | Move | Static | Struct | Where]
                if expects("name") && !expects("move") =>
            {
                "to use a keyword as a name, put `r#` before it"
            }
            _ => return None,
        })
    }

    fn misspelt_keyword(&self) -> Option<String> {
        let line = self.line();
        // A keyword starts a statement or comes just before the token that gives it away.
        let suspects = line.iter().rev().take(2).chain(line.first());
        let mut names = suspects.filter(|token| token.kind == Kind::Name);
        names.find_map(|token| keyword_hint(token.text(self.source)))
    }
}

/// Advice for a word that is nearly a keyword.
pub(crate) fn keyword_hint(word: &str) -> Option<String> {
    let keyword = closest(word, KEYWORDS.iter().copied()).filter(|keyword| *keyword != word)?;
    if keyword.eq_ignore_ascii_case(word) {
        Some(format!("keywords are case-sensitive: write `{keyword}` for `{word}`"))
    } else {
        (word.len() > 3).then(|| format!("did you mean `{keyword}` for `{word}`?"))
    }
}
