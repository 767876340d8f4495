//! A well-typed function, and the ways to analyse it.

use std::fmt;
use std::sync::Arc;

use super::audit::Audit;
use crate::analysis::Analysis;
use crate::borrowck::{self, BorrowChecker, BorrowFacts, Checker};
use crate::cfg::Cfg;
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Sites};
use crate::driver::Options;
use crate::engine::EngineError;
use crate::ir::Body;

/// A function whose body is well typed. Cloning is cheap.
#[derive(Clone)]
pub struct Function {
    body: Arc<Body>,
    cfg: Arc<Cfg>,
    options: Options,
    source: Option<Arc<str>>,
    pub(super) sites: Sites,
}

impl Function {
    pub(super) fn new(body: Body, options: &Options, source: Option<Arc<str>>) -> Function {
        let cfg = Arc::new(Cfg::new(&body));
        Function { body: Arc::new(body), cfg, options: *options, source, sites: Sites::default() }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.body.name
    }

    /// Its signature, locals and blocks.
    pub fn body(&self) -> &Body {
        &self.body
    }

    /// Its control-flow graph.
    pub fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    /// The same function, to be checked by another built-in checker than that of the options.
    #[must_use]
    pub fn with_checker(&self, checker: Checker) -> Function {
        Function { options: Options { checker, ..self.options }, ..self.clone() }
    }

    /// Borrow-checks it, and returns what the checker knows.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Rejected`].
    pub fn check(&self) -> Result<BorrowFacts, Error> {
        let facts = borrowck::check(&self.body, &self.cfg, self.options.checker);
        facts.map_err(|errors| self.error(ErrorKind::Rejected, errors))
    }

    /// Borrow-checks it and computes its PCG.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Rejected`] or [`ErrorKind::Unsupported`].
    pub fn analyze(&self) -> Result<Analysis, Error> {
        self.run(&self.check()?)
    }

    /// Computes its PCG with a borrow checker of your own, in place of the built-in one.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`], or [`ErrorKind::Inconsistent`] if `checker` breaks the
    /// [contract](BorrowChecker#contract) or allows an access that the graph forbids.
    pub fn analyze_with(&self, checker: &dyn BorrowChecker) -> Result<Analysis, Error> {
        let audit = Audit::new(&self.body, &self.cfg, checker);
        let analysis = self.run(&audit);
        match audit.finish() {
            Some(breach) => Err(self.error(ErrorKind::Inconsistent, vec![breach])),
            None => analysis.map(|analysis| Analysis { has_foreign_checker: true, ..analysis }),
        }
    }

    fn run(&self, checker: &dyn BorrowChecker) -> Result<Analysis, Error> {
        let limits = &self.options.limits;
        Analysis::new(self.body.clone(), self.cfg.clone(), checker, limits).map_err(|error| {
            match error {
                EngineError::Unsupported(cause) => self.error(ErrorKind::Unsupported, vec![cause]),
                EngineError::Inconsistent(cause) => {
                    self.error(ErrorKind::Inconsistent, vec![cause])
                }
            }
        })
    }

    fn error(&self, kind: ErrorKind, causes: Vec<Diagnostic>) -> Error {
        Error::new(kind, causes).within(self.source.as_ref()).among(&self.sites)
    }
}

/// Its name.
impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fn {self}")
    }
}
