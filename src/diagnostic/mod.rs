//! Located errors, as values and as text.

mod error;
mod render;
mod site;

pub use error::{Error, ErrorKind};
pub use render::SourceFile;
pub use site::Site;
pub(crate) use site::Sites;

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
    /// Further facts, a line each.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    #[cold]
    pub(crate) fn new(kind: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        let (labels, notes) = (Vec::new(), Vec::new());
        Diagnostic { kind, message: message.into(), span, labels, notes, help: None }
    }

    pub(crate) fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span, text.into()));
        self
    }

    #[cfg(any(feature = "cli", feature = "internals"))]
    pub(crate) fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help = Some(text.into());
        self
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    // These bounds keep a file with many long, unknown names from costing quadratic time.
    const LONGEST: usize = 80;
    const MOST_CANDIDATES: usize = 2_000;
    const MOST_COMPARED: usize = 48;
    if name.len() > LONGEST {
        return None;
    }
    let length = name.chars().count();
    let tolerance = if length < 3 { 0 } else { length / 3 };
    let name = name.to_lowercase();
    let shares_an_end = |candidate: &str| {
        let is_same =
            |a: Option<char>, b: Option<char>| a.and_then(|a| a.to_lowercase().next()) == b;
        is_same(candidate.chars().next(), name.chars().next())
            || is_same(candidate.chars().next_back(), name.chars().next_back())
    };
    candidates
        .take(MOST_CANDIDATES)
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * tolerance)
        .filter(|candidate| shares_an_end(candidate))
        .take(MOST_COMPARED)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, candidate)| {
            (*distance, candidate.to_lowercase().chars().next() != name.chars().next())
        })
        .map(|(_, candidate)| candidate)
}
