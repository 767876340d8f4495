//! The library's front door: a program, and its functions.

mod audit;
mod function;

use std::fmt;
use std::sync::Arc;

pub use function::Function;

use crate::diagnostic::{Diagnostic, Error, ErrorKind, Site, Sites, closest};
use crate::driver::Options;
use crate::ir::{Body, Items, Span};
use crate::lower::{self, InvalidFunction};
use crate::print;
use crate::syntax::ast;

/// The items of one file, type-checked. One bad item hides nothing about the others.
///
/// It displays as text that parses back.
#[derive(Clone, Debug)]
pub struct Program {
    items: Arc<Items>,
    functions: Vec<Function>,
    invalid: Vec<InvalidFunction>,
    errors: Vec<Diagnostic>,
    source: Option<Arc<str>>,
    sites: Sites,
}

impl Program {
    /// Reads the text of a `.mir` file.
    pub fn parse(source: &str) -> Program {
        Program::parse_with(source, &Options::default())
    }

    /// The same with other limits, or another checker for its functions.
    pub fn parse_with(source: &str, options: &Options) -> Program {
        let lowered = lower::Program::parse_with(source, &options.limits);
        Program::new(lowered, options, Some(source.into()))
    }

    /// Checks a syntax tree that has no text. `errors` are those of its malformed items.
    pub(crate) fn from_syntax(
        file: &ast::File,
        errors: Vec<Diagnostic>,
        sites: Sites,
        options: &Options,
    ) -> Program {
        let mut lowered = lower::Program::lower(file, &options.limits);
        lowered.diagnostics.extend(errors);
        options.limits.trim(&mut lowered.diagnostics);
        let mut program = Program::new(lowered, options, None);
        program.functions.iter_mut().for_each(|function| function.sites = sites.clone());
        Program { sites, ..program }
    }

    fn new(lowered: lower::Program, options: &Options, source: Option<Arc<str>>) -> Program {
        let function = |body| Function::new(body, options, source.clone());
        Program {
            items: lowered.items,
            functions: lowered.bodies.into_iter().map(function).collect(),
            invalid: lowered.invalid,
            errors: lowered.diagnostics,
            source,
            sites: Sites::default(),
        }
    }

    /// Its syntax, name and type errors, in source order. Borrows are checked function by function.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    /// What a span of a [built](crate::build) program stands for. `None` if the program was parsed.
    pub fn site(&self, span: Span) -> Option<&Site> {
        self.sites.get(span)
    }

    /// A diagnostic of a [built](crate::build) program, moved to the spans that you attached, so that
    /// a [`SourceFile`](crate::SourceFile) of your own text can render it.
    ///
    /// `None` if there is no such span for it. A label that has none is left out.
    pub fn relocate(&self, diagnostic: &Diagnostic) -> Option<Diagnostic> {
        let source = |span| self.site(span)?.source();
        let labels = diagnostic.labels.iter();
        let labels =
            labels.filter_map(|(span, text)| Some((source(*span)?, text.clone()))).collect();
        Some(Diagnostic { span: source(diagnostic.span)?, labels, ..diagnostic.clone() })
    }

    /// The types, statics and signatures that it declares.
    pub fn items(&self) -> &Items {
        &self.items
    }

    /// The functions that have well-typed bodies, in source order.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// The function with this name.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] if it has errors or may be hidden by one, and otherwise
    /// [`ErrorKind::NotFound`] if no function of that name has a body.
    pub fn function(&self, name: &str) -> Result<Function, Error> {
        if let Some(function) = self.functions.iter().find(|function| function.name() == name) {
            return Ok(function.clone());
        }
        let item = self.invalid.iter().find(|function| *function.name == *name).map(|it| it.span);
        let is_own = |error: &&Diagnostic| {
            item.is_some_and(|item| (item.start..=item.end).contains(&error.span.start))
        };
        let mut causes: Vec<Diagnostic> = self.errors.iter().filter(is_own).cloned().collect();
        if causes.iter().all(|error| error.kind == lower::FOLLOW_ON) {
            causes.clone_from(&self.errors);
        }
        if !causes.is_empty() {
            let error = Error::new(ErrorKind::Invalid, causes);
            return Err(error.within(self.source.as_ref()).among(&self.sites));
        }
        let message = format!("there is no function `{name}` with a body");
        let mut error = Diagnostic::new("name", Span::default(), message);
        let similar = closest(name, self.functions.iter().map(Function::name));
        error.help = similar.map(|known| format!("did you mean `{known}`?"));
        Err(Error::not_found(error))
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bodies: Vec<Body> = self.functions.iter().map(|it| it.body().clone()).collect();
        print::program(&self.items, &bodies).fmt(f)
    }
}
