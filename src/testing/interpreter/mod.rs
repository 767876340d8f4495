//! An interpreter that tests an analysis for soundness.
//!
//! It runs a function on a real memory and demands that the graph, limited to the run's path, shows
//! all that it sees. It knows nothing of how graphs are built, and reads them as any client does.
//!
//! `machine`, `execute` and `callee` change the `memory`; `survey` lists what is true of it; `judge`
//! holds that against a `reading` of the state.

mod bounds;
mod callee;
mod execute;
mod judge;
mod machine;
mod memory;
mod moment;
mod names;
mod reading;
mod run;
mod shape;
mod survey;

pub use moment::{Moment, Pointer};
pub use run::Interpreter;

use crate::analysis::Analysis;
use crate::borrowck::BorrowChecker;
use crate::graph::Phase;
use crate::ir::{BlockId, Location};

/// Holds an analysis against `runs` random runs, or against one if nothing is left to chance.
///
/// `checker` must have accepted the function. It is trusted on what is live.
///
/// # Errors
///
/// The first state that does not show what a run has seen.
pub fn check_soundness(
    analysis: &Analysis,
    checker: &dyn BorrowChecker,
    seed: u64,
    runs: u32,
) -> Result<Stats, Unsound> {
    let mut interpreter = Interpreter::new(analysis, checker);
    let mut seeds = fastrand::Rng::with_seed(seed);
    for _ in 0..runs {
        interpreter.run(seeds.u64(..), |_| ())?;
        if interpreter.was_determined() {
            break;
        }
    }
    Ok(interpreter.stats())
}

/// What in a function hides borrows from the interpreter, if anything does.
#[cfg(feature = "cli")]
pub(crate) fn unfollowed(body: &crate::ir::Body) -> Option<&'static str> {
    use crate::ir::{AdtKind, Type};
    let mut steps = body.places.iter().filter_map(|place| Some((place, place.step?.0)));
    steps.find_map(|(place, parent)| match &body.places[parent].ty {
        _ if !shape::mentions(&place.ty, &|part| !part.own_regions().is_empty()) => None,
        Type::Pointer(..) => Some("it keeps borrows behind a raw pointer"),
        ty if shape::kind(&body.items, ty) == Some(AdtKind::Union) => {
            Some("it keeps borrows in a union")
        }
        _ => None,
    })
}

/// How much some runs have put to the test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The runs.
    pub runs: u64,
    /// Those that ended early, at a wrong downcast or an index out of bounds.
    pub infeasible: u64,
    /// The statements and terminators executed.
    pub statements: u64,
    /// The back edges taken.
    pub back_edges: u64,
    /// The borrows that statements stored behind a reference.
    pub nested_writes: u64,
    /// The borrows that callees stored behind a reference.
    pub callee_stores: u64,
    /// The borrows held by live locals, summed over the states judged.
    pub borrows: u64,
    /// The same for the borrows that the caller can see.
    pub caller_borrows: u64,
}

impl std::ops::AddAssign for Stats {
    fn add_assign(&mut self, other: Stats) {
        self.runs += other.runs;
        self.infeasible += other.infeasible;
        self.statements += other.statements;
        self.back_edges += other.back_edges;
        self.nested_writes += other.nested_writes;
        self.callee_stores += other.callee_stores;
        self.borrows += other.borrows;
        self.caller_borrows += other.caller_borrows;
    }
}

/// A state that does not show what a run has seen.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Unsound {
    /// What kind of thing is wrong.
    pub violation: Violation,
    /// With this, [`Interpreter::run`] makes the same run again.
    pub seed: u64,
    /// The blocks of the run, from the entry.
    pub path: Vec<BlockId>,
    /// The statement.
    pub location: Location,
    /// Which of its states.
    pub phase: Phase,
    message: String,
}

/// A way in which a state can be unsound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Violation {
    /// A live reference does not block what it points to.
    NotBlocked,
    /// A borrow that the caller can see does not lead to the future node of that origin.
    HiddenFromCaller,
    /// A place has a capability that a live reference to the same memory rules out.
    Conflict,
    /// A place that lacks a value can be read.
    Uninitialized,
    /// A live reference points into a value that is gone, which the checker should have rejected.
    Dangling,
}
