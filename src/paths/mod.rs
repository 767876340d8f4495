//! Sets of paths through a CFG: the conditions under which an edge of the PCG holds.
//!
//! The engine computes with the exact sets of [`Diagram`]. [`ValidityConditions`] is the PCG book's
//! map of branch choices, which is derived from one on demand.

mod choices;
mod diagram;
mod frontier;
mod validity;

pub(crate) use choices::{Choices, forward_predecessors};
pub(crate) use diagram::{Cond, Diagram, Merge};
pub(crate) use frontier::Frontier;
pub use validity::ValidityConditions;
