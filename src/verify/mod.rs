//! A second program that judges the engine.
//!
//! It sees the function, and the states and actions that the engine puts out. It shares with the
//! engine the names of places, nodes and sets of paths, and none of the logic: it keeps a state of
//! its own, works out capabilities by itself and has its own reading of each statement. Each
//! [`Rule`] is one of its conditions.

mod actions;
mod capability;
mod cells;
mod concrete;
mod consistency;
mod cycles;
mod debts;
mod demands;
mod flows;
mod graph;
mod invariant;
mod judge;
mod loans;
mod passes;
mod places;
mod record;
mod refinement;
mod signature;
mod state;
mod statement;
mod subject;
#[cfg(test)]
mod tests;
mod trail;
mod violation;
mod walks;

pub use refinement::{Refinement, RefinementKind};
pub use violation::{Rule, Site, Violation};

use crate::Analysis;
use record::Record;
use subject::Subject;

/// Replays an analysis and checks it against the rules, in time close to linear in its actions.
///
/// # Errors
///
/// The rules that it breaks. Each is a bug in the engine, or in the borrow checker that it was given.
/// The replay does not go on past a broken rule, so one fault gives few reports.
pub fn verify(analysis: &Analysis) -> Result<(), Vec<Violation>> {
    refinements(analysis).map(|_| ())
}

/// As [`verify`], and it lists the loans that the graph rightly ends before Polonius does.
///
/// # Errors
///
/// The rules that the analysis breaks.
pub fn refinements(analysis: &Analysis) -> Result<Vec<Refinement>, Vec<Violation>> {
    let subject = Subject::new(analysis);
    let (violations, refinements) = judge::judge(&subject, &Record::new(&subject));
    if violations.is_empty() { Ok(refinements) } else { Err(violations) }
}
