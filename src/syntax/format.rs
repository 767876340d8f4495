//! The formatter. It changes only the white space between tokens, so no comment can move or be lost.

use super::lexer::{self, Kind, Token};
use super::{Limits, context, parse};
use crate::diagnostic::Diagnostic;

/// Formats a file that has no syntax errors. Formatting the result changes nothing.
///
/// ```
/// let text = pcg_engine::format("fn f(){bb0:{return;// done\n}}").unwrap();
/// assert_eq!(text, "fn f() {\n    bb0: {\n        return; // done\n    }\n}\n");
/// ```
pub fn format(source: &str) -> Result<String, Vec<Diagnostic>> {
    format_within(source, &Limits::default())
}

pub(crate) fn format_within(source: &str, limits: &Limits) -> Result<String, Vec<Diagnostic>> {
    let (file, errors) = parse(source, limits);
    if !errors.is_empty() {
        return Err(errors);
    }
    let comments = file.comments.into_iter().map(|span| Token { kind: Kind::Comment, span });
    let mut comments = comments.peekable();
    let is_crlf = source.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
    let mut writer =
        Writer { source, newline: if is_crlf { "\r\n" } else { "\n" }, ..Writer::default() };
    context::each_item(source, |tokens| {
        context::settle_keywords(tokens);
        writer.in_function = context::is_function(tokens);
        for (index, token) in tokens.iter().enumerate() {
            while let Some(comment) = comments.next_if(|c| c.span.start < token.span.start) {
                writer.comment(comment);
            }
            writer.code(*token, &tokens[index + 1..]);
        }
    });
    comments.for_each(|comment| writer.comment(comment));
    if !writer.output.is_empty() {
        writer.output += writer.newline;
    }
    Ok(writer.output)
}

/// How the contents of a pair of brackets are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// A line for each statement.
    Statements,
    /// A line for each field or variant.
    Fields,
    /// On one line, with a space inside each brace.
    Padded,
    /// On one line.
    Inline,
    /// On one line, with no space around `..` and `:`.
    Index,
}

impl Layout {
    fn is_vertical(self) -> bool {
        matches!(self, Layout::Statements | Layout::Fields)
    }
}

/// Scopes may nest without limit, and the output should not grow with the square of the input.
const DEEPEST_INDENT: usize = 32;

#[derive(Default)]
struct Writer<'s> {
    source: &'s str,
    newline: &'static str,
    output: String,
    in_function: bool,
    brackets: Vec<Layout>,
    indent: usize,
    /// The last token written, which may be a comment.
    last: Option<Token>,
    /// The tokens so far of the statement, declaration or field being written.
    line: Vec<Kind>,
    /// That line has had its `as`, outside any brackets.
    after_cast: bool,
}

impl Writer<'_> {
    fn gap_before(&self, token: Token) -> &str {
        &self.source[self.last.map_or(token.span.start, |last| last.span.end) as usize
            ..token.span.start as usize]
    }

    fn break_line(&mut self, token: Token) {
        let Some(last) = self.last else { return };
        let is_blank = self.gap_before(token).matches('\n').nth(1).is_some();
        if is_blank
            && self.line.is_empty()
            && last.kind != Kind::OpenBrace
            && token.kind != Kind::CloseBrace
        {
            self.output += self.newline;
        }
        self.output += self.newline;
        let indent = self.indent.min(DEEPEST_INDENT) + usize::from(!self.line.is_empty());
        self.output.extend(std::iter::repeat_n("    ", indent));
    }

    fn write(&mut self, token: Token) {
        let text = token.text(self.source);
        self.output += if token.kind == Kind::Comment { text.trim_end() } else { text };
        self.last = Some(token);
    }

    /// Whether a comment ends the line before `token`.
    fn follows_line_comment(&self, token: Token) -> bool {
        self.last.is_some_and(|last| last.kind == Kind::Comment)
            && self.gap_before(token).contains(['\n', '\r'])
    }

    fn comment(&mut self, comment: Token) {
        if self.gap_before(comment).contains(['\n', '\r']) {
            self.break_line(comment);
        } else if self.last.is_some() {
            self.output.push(' ');
        }
        self.write(comment);
    }

    fn is_outermost(&self) -> bool {
        self.brackets.last().is_none_or(|layout| layout.is_vertical())
    }

    /// Writes a token that is no comment. `rest` is what follows it in its item.
    fn code(&mut self, token: Token, rest: &[Token]) {
        use Kind::*;
        let closed = match token.kind {
            CloseParen | CloseBracket | CloseBrace => self.brackets.pop(),
            Greater if !self.is_verbatim() && !self.is_outermost() => self.brackets.pop(),
            _ => None,
        };
        if closed.is_some_and(Layout::is_vertical) {
            self.indent -= 1;
            self.line.clear();
        }
        if self.line.is_empty() || self.follows_line_comment(token) {
            self.break_line(token);
        } else if self.needs_space(token, closed) {
            self.output.push(' ');
        }
        self.write(token);

        let opened = self.opened_by(token, rest);
        let ends_line = match token.kind {
            Semicolon => self.is_outermost(),
            Comma => self.brackets.last() == Some(&Layout::Fields),
            CloseBrace => self.brackets.is_empty() || closed == Some(Layout::Statements),
            _ => opened.is_some_and(Layout::is_vertical),
        };
        self.after_cast |= token.kind == As && self.is_outermost();
        self.brackets.extend(opened);
        self.indent += usize::from(opened.is_some_and(Layout::is_vertical));
        self.line.push(token.kind);
        if ends_line {
            self.line.clear();
            self.after_cast = false;
        }
    }

    /// rustc's noise follows no grammar of ours, so its spacing is kept.
    fn is_verbatim(&self) -> bool {
        matches!(self.line.first(), Some(Kind::Debug | Kind::Scope | Kind::Hint))
    }

    fn opened_by(&self, token: Token, rest: &[Token]) -> Option<Layout> {
        use Kind::*;
        let previous = self.line.last();
        Some(match token.kind {
            OpenParen => Layout::Inline,
            Less if !self.is_verbatim() => Layout::Inline,
            OpenBracket
                if matches!(previous, Some(Name | CloseParen | CloseBracket | Position)) =>
            {
                Layout::Index
            }
            OpenBracket => Layout::Inline,
            OpenBrace if !self.in_function => {
                let end = rest
                    .iter()
                    .find(|token| token.kind == CloseBrace)
                    .filter(|_| !self.brackets.is_empty());
                let end = end.or(rest.last()).map_or(token.span.end, |token| token.span.end);
                let is_tall =
                    self.source[token.span.end as usize..end as usize].contains(['\n', '\r']);
                if is_tall { Layout::Fields } else { Layout::Padded }
            }
            OpenBrace if self.brackets.is_empty() => Layout::Statements,
            OpenBrace
                if self.is_outermost()
                    && (previous == Some(&Colon) || self.line.first() == Some(&Scope)) =>
            {
                Layout::Statements
            }
            OpenBrace if previous == Some(&Const) || self.line.first() == Some(&Let) => {
                Layout::Inline
            }
            OpenBrace => Layout::Padded,
            _ => return None,
        })
    }

    fn needs_space(&self, token: Token, closed: Option<Layout>) -> bool {
        let Some(last) = self.last else { return false };
        let had_space = !self.gap_before(token).is_empty();
        if last.kind == Kind::Comment {
            return true;
        }
        if self.is_verbatim() || last.kind == Kind::Invalid || token.kind == Kind::Invalid {
            return had_space || self.line == [Kind::Scope, Kind::Number];
        }
        self.is_spaced(last.kind, token.kind, closed)
            || (had_space && self.would_merge(last, token))
    }

    fn would_merge(&self, first: Token, second: Token) -> bool {
        let joined = [first.text(self.source), second.text(self.source)].concat();
        let length = first.span.end - first.span.start;
        lexer::tokens(&joined).next().is_some_and(|token| token.span.end != length)
    }

    fn is_spaced(&self, last: Kind, next: Kind, closed: Option<Layout>) -> bool {
        use Kind::*;
        let inside = self.brackets.last().copied();
        match (last, next) {
            (OpenBrace, CloseBrace) => false,
            (OpenBrace, _) => inside == Some(Layout::Padded),
            (_, CloseBrace) => closed == Some(Layout::Padded),
            (_, CloseParen | CloseBracket | Greater | Less | Comma | Semicolon | Colon) => false,
            (_, PathSeparator | Dot | Position | Hash) => next == Hash && last == Comma,
            (OpenParen | OpenBracket | Less | PathSeparator | Dot, _) => false,
            (Ampersand | Star | Minus | Hash | Question, _) | (Asm, Bang) => false,
            (DotDot | Colon, _) | (_, DotDot) => inside != Some(Layout::Index),
            (Bang, _) => !matches!(self.line[..], [Assert, OpenParen, Bang] | [Asm, Bang]),
            (Name | CloseParen | CloseBracket | Position, OpenBracket) => false,
            (Name | Greater | CloseParen | CloseBracket | Position, OpenParen) => {
                self.starts_new_phrase()
            }
            (Copy | Tailcall, OpenParen) => true,
            (_, OpenParen) => last != Fn && !last.is_word(),
            _ => true,
        }
    }

    /// Whether a `(` opens something of its own, and not the arguments of what comes before it.
    fn starts_new_phrase(&self) -> bool {
        use Kind::*;
        let is_block_header = self.in_function && self.brackets.len() == 1 && self.line == [Name];
        is_block_header
            || (self.after_cast && self.is_outermost())
            || matches!(
                self.line[..],
                [.., Fake, Name]
                    | [.., Raw, Const | Mut, OpenParen, Name, CloseParen]
                    | [Asm, .., CloseParen]
                    | [Retag, .., CloseBracket]
            )
    }
}
