//! The borrow checkers: NLL, as rustc has it, and the location-sensitive Polonius.
//!
//! `regions` derives what must outlive what, `loans` works out where each loan is in scope, and
//! `rules` turns both into errors. Nothing here knows of the PCG, which sees only [`BorrowChecker`].

mod checker;
mod facts;
mod loans;
mod regions;
mod rules;

pub use checker::BorrowChecker;
pub use facts::BorrowFacts;
pub(crate) use loans::TwoPhase;

use crate::cfg::Cfg;
use crate::dataflow::{Function, Points};
use crate::diagnostic::Diagnostic;
use crate::ir::Body;

/// A built-in borrow checker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Checker {
    /// rustc's: a constraint between regions holds everywhere.
    #[default]
    Nll,
    /// A constraint holds from its statement on, while its regions are live. It accepts all that
    /// NLL does.
    Polonius,
}

impl std::fmt::Display for Checker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Checker::Nll => "nll",
            Checker::Polonius => "polonius",
        })
    }
}

/// Borrow-checks a function.
///
/// # Errors
///
/// The rules that it breaks, in reverse postorder, at most one of each kind for a statement.
pub fn check(body: &Body, cfg: &Cfg, checker: Checker) -> Result<BorrowFacts, Vec<Diagnostic>> {
    let function = Function::new(body);
    let analyses = facts::Analyses::new(&function, cfg, checker);
    let errors = rules::check(&function, &analyses);
    if errors.is_empty() { Ok(BorrowFacts::new(function.points, analyses)) } else { Err(errors) }
}

/// What Polonius knows of a function, whether or not it would accept it.
pub(crate) fn polonius_facts(function: &Function, cfg: &Cfg) -> BorrowFacts {
    let analyses = facts::Analyses::new(function, cfg, Checker::Polonius);
    BorrowFacts::new(Points::new(function.body), analyses)
}
