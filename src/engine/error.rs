//! Why a function that borrow-checks has no PCG.

use crate::diagnostic::Diagnostic;

/// Why the engine gave up on a function.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// The function is outside the model, or past a limit.
    #[error(transparent)]
    Unsupported(Diagnostic),
    /// The graph and the borrow checker disagree. With a built-in checker, that is a bug in `pcg`.
    #[error(transparent)]
    Inconsistent(Diagnostic),
}
