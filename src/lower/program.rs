//! The whole front end in one call.

use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::ir::{Body, Items, Name, Span};
use crate::syntax::{self, Limits, ast};

/// A file, lowered as far as its errors allow. One bad item hides nothing about the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// What the file declares.
    pub items: Arc<Items>,
    /// The functions whose bodies are well typed, in source order.
    pub bodies: Vec<Body>,
    /// The other functions that have bodies.
    pub invalid: Vec<InvalidFunction>,
    /// Every error, in source order.
    pub diagnostics: Vec<Diagnostic>,
}

/// A function whose body could not be parsed or typed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InvalidFunction {
    /// Its name.
    pub name: Name,
    /// The whole item.
    pub span: Span,
}

impl Program {
    /// Parses and lowers a file within the default limits.
    #[cfg(any(feature = "internals", feature = "proptest", feature = "rustc"))]
    pub fn parse(source: &str) -> Program {
        Program::parse_with(source, &Limits::default())
    }

    /// Parses and lowers a file.
    pub fn parse_with(source: &str, limits: &Limits) -> Program {
        let (file, errors) = syntax::parse(source, limits);
        let mut program = Program::lower(&file, limits);
        program.diagnostics.extend(errors);
        limits.trim(&mut program.diagnostics);
        program
    }

    /// Lowers a syntax tree.
    pub fn lower(file: &ast::File, limits: &Limits) -> Program {
        let (declarations, mut diagnostics) = super::items(file, limits);
        let (mut bodies, mut invalid) = (Vec::new(), Vec::new());
        for (position, item) in file.items.iter().enumerate() {
            match super::body(&declarations, file, position) {
                None => {}
                Some(Ok(body)) => bodies.push(body),
                Some(Err(errors)) => {
                    diagnostics.extend(errors);
                    invalid.push(InvalidFunction {
                        name: Name::from(&*item.name.text),
                        span: item.span,
                    });
                }
            }
        }
        limits.trim(&mut diagnostics);
        Program { items: declarations.items().clone(), bodies, invalid, diagnostics }
    }

    /// The body of the function with this name.
    #[cfg(any(feature = "internals", feature = "rustc"))]
    pub fn body(&self, name: &str) -> Option<&Body> {
        self.bodies.iter().find(|body| &*body.name == name)
    }
}
