//! The CFG and the borrow checkers.

mod cfg;
mod queries;
mod verdicts;

use pcg_engine::Diagnostic;
use pcg_engine::internals::borrowck::{self, BorrowFacts, Checker};
use pcg_engine::internals::cfg_of;
use pcg_engine::internals::lower::Program;
use pcg_engine::ir::{BlockId, Body, Location};

const CHECKERS: [Checker; 2] = [Checker::Nll, Checker::Polonius];

fn bodies(source: &str) -> Vec<Body> {
    let program = Program::parse(source);
    let located =
        |error: &Diagnostic| format!("{error}: {:.60}", &source[error.span.start as usize..]);
    assert_eq!(program.diagnostics.iter().map(located).collect::<Vec<_>>(), [""; 0]);
    program.bodies
}

fn body(source: &str) -> Body {
    bodies(source).pop().expect("the source has a function")
}

fn check(body: &Body, checker: Checker) -> Result<BorrowFacts, Vec<Diagnostic>> {
    borrowck::check(body, &cfg_of(body), checker)
}

fn at(block: usize, index: u32) -> Location {
    Location { block: BlockId::new(block), index }
}
