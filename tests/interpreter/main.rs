//! The interpreter: it sees what a run does, passes right graphs and objects to wrong ones.

mod corpus;
mod runs;
mod teeth;

use std::sync::Arc;

use pcg_engine::Analysis;
use pcg_engine::Cfg;
use pcg_engine::internals::borrowck::{self, BorrowChecker, BorrowFacts, Checker};
use pcg_engine::internals::cfg_of;
use pcg_engine::internals::lower::Program;
use pcg_engine::internals::run_engine;
use pcg_engine::ir::Body;

const CONDITION_LIMIT: usize = 1 << 20;

/// A function that a checker has accepted.
struct Accepted {
    body: Arc<Body>,
    cfg: Arc<Cfg>,
    facts: BorrowFacts,
}

impl Accepted {
    /// The functions of a file that the checker accepts and the engine supports.
    fn all(source: &str, checker: Checker) -> Vec<Accepted> {
        let program = Program::parse(source);
        assert!(program.diagnostics.is_empty(), "{:?}", program.diagnostics);
        let accept = |body: Body| {
            let cfg = Some(cfg_of(&body)).filter(|cfg| cfg.irreducible_edge().is_none())?;
            let facts = borrowck::check(&body, &cfg, checker).ok()?;
            Some(Accepted { body: Arc::new(body), cfg: Arc::new(cfg), facts })
        };
        program.bodies.into_iter().filter_map(accept).collect()
    }

    fn new(source: &str) -> Accepted {
        Accepted::all(source, Checker::Nll).pop().expect("the function is accepted")
    }

    fn analysis(&self) -> Analysis {
        self.analysis_by(&self.facts)
    }

    fn analysis_by(&self, checker: &dyn BorrowChecker) -> Analysis {
        run_engine(self.body.clone(), self.cfg.clone(), checker, CONDITION_LIMIT).unwrap()
    }
}

fn case(name: &str) -> Accepted {
    let path = format!("{}/tests/cases/{name}.mir", env!("CARGO_MANIFEST_DIR"));
    Accepted::new(&std::fs::read_to_string(path).unwrap())
}
