//! Why a request to the library has no result.

use std::fmt;
use std::sync::Arc;

use super::{Diagnostic, Sites, SourceFile};

/// Why there is no result. It displays as one line for each of its diagnostics.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    /// The text that the spans count in, if there is one.
    source: Option<Arc<str>>,
    /// What they stand for otherwise.
    sites: Sites,
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no function, place or location of that name.
    NotFound,
    /// The program does not parse, or is ill typed.
    Invalid,
    /// The borrow checker rejects the function.
    Rejected,
    /// The function is legal, but outside the model or past a limit.
    Unsupported,
    /// The borrow checker contradicts itself or the graph. With a built-in one, that is a bug.
    Inconsistent,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Error {
        Error { kind, diagnostics, source: None, sites: Sites::default() }
    }

    pub(crate) fn not_found(diagnostic: Diagnostic) -> Error {
        Error::new(ErrorKind::NotFound, vec![diagnostic])
    }

    pub(crate) fn within(self, source: Option<&Arc<str>>) -> Error {
        Error { source: source.cloned(), ..self }
    }

    pub(crate) fn among(self, sites: &Sites) -> Error {
        Error { sites: sites.clone(), ..self }
    }

    /// What sort it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The causes, of which there is at least one. [`SourceFile::render`] shows them in full.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.source.as_ref().map(|text| SourceFile::new("", text));
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "\n" })?;
            if let Some((line, column)) =
                lines.as_ref().map(|it| it.position(diagnostic.span.start))
            {
                write!(f, "{line}:{column}: ")?;
            } else if let Some(site) = self.sites.get(diagnostic.span) {
                write!(f, "{site}: ")?;
            }
            write!(f, "{}", diagnostic.message)?;
            diagnostic.help.iter().try_for_each(|help| write!(f, " ({help})"))?;
        }
        Ok(())
    }
}

/// The same as `Display`, since this is what a `main` that returns an error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}
