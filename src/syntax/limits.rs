//! Bounds on the input, so that no file exhausts the stack, the memory or the reader.

use crate::diagnostic::Diagnostic;
use crate::ir::Span;

/// How much is accepted. Input beyond a limit gets an error that names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes in a file. Spans cannot reach past 4 GiB, whatever this says.
    pub file_size: usize,
    /// The depth of brackets and of a type, and the number of projections in a place. Later stages
    /// recurse this deep.
    pub nesting: usize,
    /// The parts of one type, whether it is written or results from a projection or a call.
    pub type_size: usize,
    /// The errors reported for one file.
    pub errors: usize,
    /// The entries in one function's table of path conditions. Past it, that function is unsupported.
    pub conditions: usize,
    /// The steps taken to find the paths on which one edge expires. Past it, the edge stays on all
    /// its paths for now, and the graph [is coarse](crate::Analysis::is_coarse).
    pub effort: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            file_size: 1 << 30,
            nesting: 256,
            type_size: 20_000,
            errors: 100,
            conditions: 4_000_000,
            effort: 64,
        }
    }
}

impl Limits {
    pub(crate) fn too_deep(&self, what: &str, span: Span) -> Diagnostic {
        let message = format!("{what} is deeper than the `nesting` limit of {}", self.nesting);
        Diagnostic::new("limit", span, message)
    }

    pub(crate) fn too_large(&self, span: Span) -> Diagnostic {
        let limit = self.type_size;
        let message = format!("this type has more parts than the `type_size` limit of {limit}");
        Diagnostic::new("limit", span, message)
    }

    /// Puts errors in source order and replaces those beyond the limit by one that says so.
    pub(crate) fn trim(&self, errors: &mut Vec<Diagnostic>) {
        self.trim_after(0, errors);
    }

    /// The same when some have been reported already. If that notice was among them, none are left.
    pub(crate) fn trim_after(&self, reported: usize, errors: &mut Vec<Diagnostic>) {
        let Some(room) = self.errors.checked_sub(reported) else { return errors.clear() };
        errors.sort_by_key(|error| error.span.start);
        if let Some(first_hidden) = errors.get(room) {
            let message = format!("stopped reporting at the `errors` limit of {}", self.errors);
            let notice = Diagnostic::new("limit", first_hidden.span, message);
            errors.truncate(room);
            errors.push(notice);
        }
    }
}
