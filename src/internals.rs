//! The private stages, for the project's own tests, benchmarks and fuzzers.
//!
//! This is no part of the interface: anything here may change in any release.

use std::sync::Arc;

pub use crate::engine::EngineError;
#[cfg(feature = "rustc")]
pub use crate::import::convert_dump;
use crate::ir::Body;
use crate::{Analysis, BorrowChecker, Cfg};

macro_rules! stages {
    ($($stage:ident)*) => { $(pub mod $stage { pub use crate::$stage::*; })* };
}

stages!(syntax print lower borrowck driver report expect);

/// The CFG of a body that no `Function` holds.
pub fn cfg_of(body: &Body) -> Cfg {
    Cfg::new(body)
}

/// Runs the engine alone, on a checker that it trusts.
pub fn run_engine(
    body: Arc<Body>,
    cfg: Arc<Cfg>,
    checker: &dyn BorrowChecker,
    condition_limit: usize,
) -> Result<Analysis, EngineError> {
    let limits = crate::syntax::Limits { conditions: condition_limit, ..Default::default() };
    Analysis::new(body, cfg, checker, &limits)
}
