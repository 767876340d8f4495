//! A second program that judges the engine.
//!
//! It sees the function, and the states and actions that the engine puts out. It shares with the
//! engine the names of places, nodes and sets of paths, and none of the logic: it keeps a state of
//! its own, works out capabilities by itself and has its own reading of each statement. These are
//! its conditions, each under the name of its [`Rule`].
//!
//! **States.** The function starts as its signature says (`Entry`). Replaying the actions of a phase
//! gives the engine's edges, facts and capabilities, and replaying those of a CFG edge gives the
//! target's first state, limited to the paths through that edge (`Replay`). Marks agree with edges
//! (`Marks`), no two places hold capabilities or loans that exclude each other (`Conflict`), and no
//! one path has a cycle (`Cycle`).
//!
//! **Actions.** Each starts from the capability that it names and ends at the one that it names
//! (`Capability`). A mark falls only when no edge calls for it on any path (`Restore`). Only the
//! statement's own write, or a refill after a drop, initialises (`Initialize`), and storage changes
//! only where the program says (`Storage`). An unpacking hangs from its parent's and has the parts
//! of its type (`Unpack`); only free and alike parts are packed (`Pack`). An edge goes only as a dead
//! leaf, or when what it carried takes another route (`Removal`). A label is fresh, names its own
//! point and takes no value that is still in use (`Label`), and what a live projection held is still
//! held by its local afterwards (`Lost`).
//!
//! **Statements.** Each has what it needs (`Need`) and leaves what it should (`Leave`). It draws the
//! edges that its types or its callee's signature call for (`MissingEdge`) and no others
//! (`UnjustifiedEdge`).
//!
//! **Loops.** Whatever a live region blocks at the end of a round, it blocks at the head
//! (`Invariant`).
//!
//! **Paths.** Along single paths, with a plain set of edges, the actions that apply leave exactly
//! the edges whose conditions hold (`Conditions`). A map of validity conditions allows every path of
//! its set, and no other if it says that it is exact (`Map`).

mod actions;
mod capability;
mod cells;
mod concrete;
mod consistency;
mod debts;
mod demands;
mod flows;
mod graph;
mod invariant;
mod judge;
mod places;
mod record;
mod signature;
mod state;
mod statement;
mod subject;
mod violation;
mod walks;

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
    let subject = Subject::new(analysis);
    let violations = judge::judge(&subject, &Record::new(&subject));
    if violations.is_empty() { Ok(()) } else { Err(violations) }
}
