//! Syntax tree to typed IR: names are resolved, what is left out is inferred, and types are checked.
//!
//! [`items`] lowers what a file declares. [`body`] then lowers each function by itself, on any
//! thread. Neither reads the source text, and neither knows anything of borrows.

mod adt;
mod call;
mod declarations;
mod function;
mod inference;
mod literal;
mod operand;
mod operator;
mod place;
mod program;
mod properties;
mod rvalue;
mod signature;
mod terminator;
mod types;

pub use declarations::{Declarations, items};
pub use function::body;
pub use place::parse_place;
pub use program::{InvalidFunction, Program};

use crate::diagnostic::{Diagnostic, closest};
use crate::ir::Span;
use crate::syntax::ast;

/// The error is boxed to keep the result small on the path that succeeds.
type Lowered<T> = Result<T, Box<Diagnostic>>;

/// The kind of an error that only follows from another.
pub(crate) const FOLLOW_ON: &str = "follow-on";

#[cold]
fn type_error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new("type", span, message))
}

/// `name` refers to nothing. `message` says what was looked for, and where.
#[cold]
fn unknown<'a>(
    name: &ast::Name,
    message: String,
    candidates: impl Iterator<Item = &'a str>,
) -> Box<Diagnostic> {
    let mut error = Diagnostic::new("name", name.span, message);
    error.help = closest(&name.text, candidates).map(|known| format!("did you mean `{known}`?"));
    Box::new(error)
}

#[cold]
fn duplicate(what: &str, name: &ast::Name, first: Option<Span>) -> Box<Diagnostic> {
    let message = format!("the {what} `{}` is defined twice", name.text);
    let mut error = Diagnostic::new("name", name.span, message);
    error.labels.extend(first.map(|span| (span, "first defined here".to_owned())));
    Box::new(error)
}

/// `name` refers to something whose own error has been reported.
#[cold]
fn follow_on(name: &ast::Name) -> Box<Diagnostic> {
    let message = format!("`{}` cannot be used, because its declaration has an error", name.text);
    Box::new(Diagnostic::new(FOLLOW_ON, name.span, message))
}

/// Fails unless `owner` is given as many of `noun` as it takes.
fn check_count(owner: &ast::Name, noun: &str, takes: usize, given: usize) -> Lowered<()> {
    if takes == given {
        return Ok(());
    }
    let plural = if takes == 1 { "" } else { "s" };
    let message = format!("`{}` takes {takes} {noun}{plural}, but is given {given}", owner.text);
    Err(type_error(owner.span, message))
}
