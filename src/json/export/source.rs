//! Spans and errors, with their lines and columns.

use crate::json::{Position, Span};
use crate::{SourceFile, ir};

impl Span {
    pub(crate) fn new(span: ir::Span, lines: &SourceFile) -> Span {
        let position = |offset| {
            let (line, column) = lines.position(offset);
            Position { offset, line, column }
        };
        Span { start: position(span.start), end: position(span.end) }
    }
}

#[cfg(feature = "cli")]
impl crate::json::Diagnostic {
    pub(crate) fn new(error: &crate::Diagnostic, lines: &SourceFile) -> Self {
        let remarks = error.labels.iter().map(|(span, text)| crate::json::Remark {
            span: Span::new(*span, lines),
            text: text.clone(),
        });
        Self {
            kind: error.kind.to_owned(),
            message: error.message.clone(),
            span: Some(Span::new(error.span, lines)),
            remarks: remarks.collect(),
            notes: error.notes.clone(),
            help: error.help.clone(),
        }
    }
}
