//! Splits text into tokens. It never fails: what is no token becomes [`Kind::Invalid`].

use logos::Logos;

use crate::ir::Span;

/// What a token is. Its text is found through its span.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(subpattern word = r"([A-Za-z_]|[^\x00-\x7F])([A-Za-z0-9_]|[^\x00-\x7F])*")]
#[rustfmt::skip]
pub enum Kind {
    /// A word, a path without arguments, or an escaped name.
    #[regex(r"(r#)?(?&word)(::(r#)?(?&word))*")]
    #[regex(r"`([^`\n]|``)+`")]
    Name,
    #[regex(r"'(?&word)|'\??[0-9]+")]
    Lifetime,
    #[regex(r"[0-9][0-9A-Za-z_]*(\.[0-9][0-9A-Za-z_]*)?")]
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*)?[eE][+-][0-9][0-9A-Za-z_]*")]
    Number,
    /// `.0`, which keeps `x.0.1` from holding a number with a fraction.
    #[regex(r"\.[0-9]+")]
    Position,
    #[regex(r"b?'([^'\\\n]|\\[^\n]|\\x[0-9A-Fa-f]{2}|\\u\{[0-9A-Fa-f_]+\})'")]
    Char,
    #[regex(r#"b?"([^"\\]|\\[^\n]|\\\n)*""#)]
    Text,
    #[regex(r"//[^\r\n]*", allow_greedy = true)]
    #[token("/*", block_comment)]
    Comment,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("<")] Less,
    #[token(">")] Greater,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token("::")] PathSeparator,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("=")] Equals,
    #[token("->")] Arrow,
    #[token("=>")] FatArrow,
    #[token("&")] Ampersand,
    #[token("*")] Star,
    #[token("!")] Bang,
    #[token("-")] Minus,
    #[token("+")] Plus,
    #[token("?")] Question,
    #[token("#")] Hash,

    #[token("as")] As,
    #[token("const")] Const,
    #[token("enum")] Enum,
    #[token("fn")] Fn,
    #[token("for")] For,
    #[token("impl")] Impl,
    #[token("let")] Let,
    #[token("move")] Move,
    #[token("mut")] Mut,
    #[token("static")] Static,
    #[token("struct")] Struct,
    #[token("where")] Where,
    #[token("true")] #[token("false")] Bool,

    // The words below are keywords only where `context` finds them in place. Elsewhere they are names.
    #[token("copy")] #[token("deref_copy")] Copy,
    #[token("union")] Union,
    #[token("opaque")] Opaque,
    #[token("raw")] Raw,
    #[token("two_phase")] TwoPhase,
    #[token("fake")] Fake,
    #[token("discriminant")] Discriminant,
    #[token("Len")] Len,
    #[token("ShallowInitBox")] ShallowInitBox,
    #[token("StorageLive")] StorageLive,
    #[token("StorageDead")] StorageDead,
    #[token("FakeRead")] FakeRead,
    #[token("PlaceMention")] PlaceMention,
    #[token("Deinit")] Deinit,
    #[token("Retag")] Retag,
    #[token("nop")] #[token("ConstEvalCounter")] Nop,
    /// A statement of rustc's that has arguments and no effect here.
    #[token("AscribeUserType")] #[token("BackwardIncompatibleDropHint")] Hint,
    #[token("goto")] Goto,
    #[token("switchInt")] SwitchInt,
    #[token("return")] Return,
    #[token("unreachable")] Unreachable,
    #[token("resume")] Resume,
    #[token("terminate")] #[token("abort")] Terminate,
    #[token("coroutine_drop")] CoroutineDrop,
    #[token("drop")] Drop,
    #[token("assert")] Assert,
    #[token("yield")] Yield,
    #[token("falseEdge")] FalseEdge,
    #[token("falseUnwind")] FalseUnwind,
    #[token("tailcall")] Tailcall,
    #[token("asm")] Asm,
    #[token("scope")] Scope,
    #[token("debug")] Debug,
    #[token("pub")] #[token("unsafe")] #[token("extern")] Qualifier,

    Invalid,
}

impl Kind {
    /// Whether this is a name, or a word that can serve as one.
    pub(super) fn is_word(self) -> bool {
        self == Kind::Name || (Kind::Copy as u8..=Kind::Qualifier as u8).contains(&(self as u8))
    }

    pub(super) fn is_literal(self) -> bool {
        matches!(self, Kind::Number | Kind::Char | Kind::Text | Kind::Bool | Kind::Minus)
    }
}

/// Consumes a comment, which may nest. One that never ends takes the rest of the text.
fn block_comment(lexer: &mut logos::Lexer<Kind>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1_usize, 0);
    while depth > 0 && at < rest.len() {
        match rest[at..] {
            [b'/', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    lexer.bump(at);
    depth == 0
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

impl Token {
    pub fn text(self, source: &str) -> &str {
        &source[self.span.start as usize..self.span.end as usize]
    }
}

/// The tokens of `source`, comments included. Its length must fit a span.
pub(super) fn tokens(source: &str) -> impl Iterator<Item = Token> {
    let mut lexer = Kind::lexer(source);
    if source.starts_with('\u{feff}') {
        lexer.bump('\u{feff}'.len_utf8());
    }
    let is_ascii = source.is_ascii();
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let kind =
                lexer.next()?.ok().filter(|&kind| is_ascii || is_spelt_well(kind, lexer.slice()));
            let range = lexer.span();
            let span = Span { start: range.start as u32, end: range.end as u32 };
            Some(Token { kind: kind.unwrap_or(Kind::Invalid), span })
        },
    )
}

/// The patterns let any character beyond ASCII into a word, which keeps the automaton small.
#[inline(never)]
fn is_spelt_well(kind: Kind, text: &str) -> bool {
    !matches!(kind, Kind::Name | Kind::Lifetime)
        || text.starts_with('`')
        || stray_character(text).is_none()
}

/// How many tokens of each kind there are.
pub(super) struct Census([u32; Kind::Invalid as usize + 1]);

impl Census {
    pub fn new(tokens: &[Token]) -> Census {
        let mut census = Census([0; _]);
        tokens.iter().for_each(|token| census.0[token.kind as usize] += 1);
        census
    }

    pub fn count(&self, kinds: &[Kind]) -> usize {
        kinds.iter().map(|&kind| self.0[kind as usize] as usize).sum()
    }
}

/// The first character beyond ASCII that may not be part of a name.
pub(super) fn stray_character(word: &str) -> Option<char> {
    word.chars().find(|&c| !c.is_ascii() && !unicode_ident::is_xid_continue(c))
}

/// Whether `name` reads as itself with no escape, where its neighbours make it no keyword.
pub(crate) fn is_plain_name(name: &str) -> bool {
    let mut lexer = Kind::lexer(name);
    lexer.next().is_some_and(|kind| kind.is_ok_and(Kind::is_word))
        && lexer.slice().len() == name.len()
        && !name.starts_with('`')
        && !name.contains('#')
        && stray_character(name).is_none()
}

/// Whether `name` reads as a lifetime after a tick.
pub(crate) fn is_lifetime_name(name: &str) -> bool {
    let text = format!("'{name}");
    let mut lexer = Kind::lexer(&text);
    lexer.next() == Some(Ok(Kind::Lifetime))
        && lexer.slice().len() == text.len()
        && stray_character(name).is_none()
}

/// Whether `name` is a keyword in some positions.
pub(crate) fn is_contextual_keyword(name: &str) -> bool {
    let mut lexer = Kind::lexer(name);
    lexer.next().is_some_and(|kind| kind.is_ok_and(|kind| kind != Kind::Name && kind.is_word()))
        && lexer.slice().len() == name.len()
}
