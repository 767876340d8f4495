//! Located errors, as values.

use crate::ir::Span;

/// An error in a program, with the parts of the source that explain it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of error, such as `syntax`, `type` or `use-after-move`.
    pub kind: &'static str,
    /// The cause, in one line.
    pub message: String,
    /// Where it is.
    pub span: Span,
    /// Remarks on parts of the source. One of them may be on `span` itself.
    pub labels: Vec<(Span, String)>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(kind: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { kind, message: message.into(), span, labels: Vec::new(), help: None }
    }

    pub(crate) fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span, text.into()));
        self
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help = Some(text.into());
        self
    }
}
