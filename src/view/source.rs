//! The text of one function, and positions in it.

use super::data::{self, Range};
use crate::diagnostic::Diagnostic;
use crate::driver::Function;
use crate::ir::Span;
use crate::syntax::highlight;

/// A function with the comment lines right above it.
pub(super) struct Excerpt<'a> {
    text: &'a str,
    /// Where it starts in its file, as a byte offset and as a line.
    start: u32,
    line: usize,
    /// For each byte offset, how many UTF-16 units come before it.
    units: Vec<u32>,
}

impl<'a> Excerpt<'a> {
    pub fn new(function: Function<'a>) -> Excerpt<'a> {
        let (file, span) = (function.file(), function.span());
        let before = &file.source()[..span.start as usize];
        let is_preface = |line: &&str| {
            line.trim_start().starts_with("//") || (line.trim().is_empty() && !line.ends_with('\n'))
        };
        let preface = before.split_inclusive('\n').rev().take_while(is_preface);
        let start = before.len() - preface.map(str::len).sum::<usize>();
        let text = &file.source()[start..span.end as usize];
        let (mut units, mut count) = (Vec::with_capacity(text.len() + 1), 0);
        for character in text.chars() {
            units.extend(std::iter::repeat_n(count, character.len_utf8()));
            count += character.len_utf16() as u32;
        }
        units.push(count);
        let start = start as u32;
        Excerpt { text, start, line: file.lines().position(start).0, units }
    }

    /// The part of a span of the file that lies in it.
    pub fn range(&self, span: Span) -> Range {
        let unit = |offset: u32| {
            self.units[(offset.saturating_sub(self.start) as usize).min(self.text.len())]
        };
        (unit(span.start), unit(span.end))
    }

    pub fn source(&self) -> data::Source {
        let token = |(span, class): (Span, _)| {
            ((self.units[span.start as usize], self.units[span.end as usize]), class)
        };
        let tokens = highlight(self.text).into_iter().map(token).collect();
        data::Source { text: self.text.to_owned(), line: self.line, tokens }
    }

    /// A remark on another item becomes a note.
    pub fn error(&self, error: &Diagnostic) -> data::Error {
        let own = self.start..=self.start + self.text.len() as u32;
        let (labels, elsewhere): (Vec<_>, Vec<_>) =
            error.labels.iter().partition(|(span, _)| own.contains(&span.start));
        let elsewhere = elsewhere.into_iter().map(|(_, text)| format!("in another item: {text}"));
        let help = error.help.iter().map(|help| format!("help: {help}"));
        data::Error {
            kind: error.kind,
            message: error.message.clone(),
            range: self.range(error.span),
            labels: labels.into_iter().map(|(at, text)| (self.range(*at), text.clone())).collect(),
            notes: elsewhere.chain(error.notes.iter().cloned()).chain(help).collect(),
        }
    }
}
