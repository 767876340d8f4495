//! What becomes of one function.

use std::slice;
use std::sync::Arc;

use super::Options;
use crate::borrowck::BorrowFacts;
use crate::cfg::Cfg;
use crate::diagnostic::Diagnostic;
use crate::engine::EngineError;
use crate::ir::Body;
use crate::{Analysis, borrowck};

/// The PCG of a function, or why it has none.
#[derive(Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// It has a PCG.
    Ok(Box<Analysis>),
    /// It does not parse or is ill typed. Errors that
    /// [`File::diagnostics`](super::File::diagnostics) has are not repeated.
    Invalid(Vec<Diagnostic>),
    /// The borrow checker found these errors.
    Rejected(Vec<Diagnostic>),
    /// It is legal, but outside the model or past a limit.
    Unsupported(Diagnostic),
    /// The engine found a bug in itself.
    Failed(Diagnostic),
}

/// The kind of an [`Outcome`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// All is well.
    Ok,
    /// See [`Outcome::Invalid`].
    Invalid,
    /// See [`Outcome::Rejected`].
    Rejected,
    /// See [`Outcome::Unsupported`].
    Unsupported,
    /// See [`Outcome::Failed`].
    Failed,
}

/// Borrow-checks a function and computes its PCG.
pub fn analyze(body: Arc<Body>, options: &Options) -> Outcome {
    Checked::new(body, options).finish(options)
}

/// A function that is between the borrow checker and the engine.
pub(super) struct Checked {
    body: Arc<Body>,
    cfg: Arc<Cfg>,
    facts: Result<BorrowFacts, Vec<Diagnostic>>,
}

impl Checked {
    pub(super) fn new(body: Arc<Body>, options: &Options) -> Checked {
        let cfg = Arc::new(Cfg::new(&body));
        Checked { facts: borrowck::check(&body, &cfg, options.checker), body, cfg }
    }

    pub(super) fn finish(self, options: &Options) -> Outcome {
        let facts = match self.facts {
            Ok(facts) => facts,
            Err(errors) => return Outcome::Rejected(errors),
        };
        match Analysis::new(self.body, self.cfg, &facts, &options.limits) {
            Ok(analysis) => Outcome::Ok(Box::new(analysis)),
            Err(EngineError::Unsupported(error)) => Outcome::Unsupported(error),
            Err(EngineError::Inconsistent(error)) => Outcome::Failed(error),
        }
    }
}

impl Outcome {
    /// Its kind.
    pub fn verdict(&self) -> Verdict {
        match self {
            Outcome::Ok(_) => Verdict::Ok,
            Outcome::Invalid(_) => Verdict::Invalid,
            Outcome::Rejected(_) => Verdict::Rejected,
            Outcome::Unsupported(_) => Verdict::Unsupported,
            Outcome::Failed(_) => Verdict::Failed,
        }
    }

    /// The PCG, if there is one.
    pub fn analysis(&self) -> Option<&Analysis> {
        if let Outcome::Ok(analysis) = self { Some(analysis) } else { None }
    }

    /// Why there is none.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Outcome::Ok(_) => &[],
            Outcome::Invalid(errors) | Outcome::Rejected(errors) => errors,
            Outcome::Unsupported(error) | Outcome::Failed(error) => slice::from_ref(error),
        }
    }
}
