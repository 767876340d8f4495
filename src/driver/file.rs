//! A parsed file and its functions.

use std::sync::Arc;

use super::outcome::Checked;
use super::{Options, Outcome, analyze};
use crate::diagnostic::{Diagnostic, SourceFile};
use crate::ir::{Body, Span};
use crate::lower::{self, Declarations};
use crate::syntax;
use crate::syntax::ast::{self, Definition, ItemKind, MalformedItem};

/// A file whose declarations are lowered, and whose bodies are only parsed.
#[derive(Debug)]
pub struct File<'s> {
    source: &'s str,
    lines: SourceFile<'s>,
    options: Options,
    syntax: ast::File<'s>,
    /// `None` once it has been shed.
    declarations: Option<Declarations>,
    diagnostics: Vec<Diagnostic>,
}

/// A function of a [`File`] that has a body, be it well formed or not.
#[derive(Clone, Copy, Debug)]
pub struct Function<'f> {
    file: &'f File<'f>,
    position: usize,
}

impl<'s> File<'s> {
    /// Parses a file on this thread.
    #[cfg(any(test, feature = "internals"))]
    pub fn parse(source: &'s str, options: &Options) -> File<'s> {
        File::parse_on(source, options, syntax::Job::run_all)
    }

    /// Parses a file, with its items left to `runner`. One bad item hides nothing about the others.
    pub fn parse_on(source: &'s str, options: &Options, runner: syntax::Runner) -> File<'s> {
        let (syntax, mut diagnostics) = syntax::parse_on(source, &options.limits, runner);
        let (declarations, errors) = lower::items(&syntax, &options.limits);
        diagnostics.extend(errors);
        options.limits.trim(&mut diagnostics);
        let lines = SourceFile::new("", source);
        File {
            source,
            lines,
            options: *options,
            syntax,
            declarations: Some(declarations),
            diagnostics,
        }
    }

    /// Frees all but its errors and the names and spans of its functions, which become invalid.
    pub fn shed(&mut self) {
        let kind = ItemKind::Malformed(MalformedItem::Function { has_body: true });
        let functions = self.syntax.items.drain(..).filter(has_body);
        let items = functions.map(|item| ast::Item { kind: kind.clone(), ..item }).collect();
        (self.syntax, self.declarations) = (ast::File { items, comments: Vec::new() }, None);
    }

    /// The text that it was parsed from.
    pub fn source(&self) -> &'s str {
        self.source
    }

    /// The lines of that text, with no name.
    pub fn lines(&self) -> &SourceFile<'s> {
        &self.lines
    }

    /// The options that it was parsed with, and that its functions are analysed with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The syntax errors, and the errors in declarations, in source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The functions that have bodies, in source order.
    pub fn functions(&self) -> impl Iterator<Item = Function<'_>> {
        let positions = 0..self.syntax.items.len();
        positions
            .filter(|&position| has_body(&self.syntax.items[position]))
            .map(|position| Function { file: self, position })
    }

    /// The function with this name, if it has a body.
    #[cfg(any(test, feature = "internals"))]
    pub fn function(&self, name: &str) -> Option<Function<'_>> {
        self.functions().find(|function| function.name() == name)
    }

    /// The comments that come before every item, or after the start of one that has no body.
    pub(crate) fn loose_comments(&self) -> impl Iterator<Item = Span> {
        let items = &self.syntax.items;
        self.syntax.comments.iter().copied().filter(|comment| {
            let before = items.partition_point(|item| item.span.start < comment.start);
            !items[..before].last().is_some_and(has_body)
        })
    }
}

fn has_body(item: &ast::Item) -> bool {
    matches!(
        item.kind,
        ItemKind::Function(_, Definition::Body(_) | Definition::Malformed)
            | ItemKind::Malformed(MalformedItem::Function { has_body: true })
    )
}

impl<'f> Function<'f> {
    /// The file that it is in.
    pub fn file(self) -> &'f File<'f> {
        self.file
    }

    /// Its name.
    pub fn name(self) -> &'f str {
        &self.file.syntax.items[self.position].name.text
    }

    /// The whole item.
    pub fn span(self) -> Span {
        self.file.syntax.items[self.position].span
    }

    /// Resolves its names and checks its types.
    ///
    /// # Errors
    ///
    /// Those that [`File::diagnostics`] does not have already, so there may be none.
    pub fn lower(self) -> Result<Body, Vec<Diagnostic>> {
        let File { declarations, syntax, .. } = self.file;
        let body = declarations.as_ref().and_then(|it| lower::body(it, syntax, self.position));
        body.unwrap_or(Err(Vec::new()))
    }

    /// Lowers it, borrow-checks it and computes its PCG.
    pub fn analyze(self) -> Outcome {
        self.lower()
            .map_or_else(Outcome::Invalid, |body| analyze(Arc::new(body), &self.file.options))
    }

    /// The same for some functions, which go through each stage together.
    pub(crate) fn analyze_each(functions: &[Function]) -> impl Iterator<Item = Outcome> {
        let options = || functions.iter().map(|function| &function.file.options);
        let bodies: Vec<_> = functions.iter().map(|it| it.lower().map(Arc::new)).collect();
        let checked: Vec<_> = (bodies.into_iter().zip(options()))
            .map(|(body, options)| body.map(|body| Checked::new(body, options)))
            .collect();
        (checked.into_iter().zip(options())).map(|(checked, options)| {
            checked.map_or_else(Outcome::Invalid, |it| it.finish(options))
        })
    }

    /// The comments from its start to that of the next item.
    pub(crate) fn comments(self) -> &'f [Span] {
        let ast::File { items, comments } = &self.file.syntax;
        let before = |item: &ast::Item| comments.partition_point(|c| c.start < item.span.start);
        let end = items.get(self.position + 1).map_or(comments.len(), before);
        &comments[before(&items[self.position])..end]
    }
}
