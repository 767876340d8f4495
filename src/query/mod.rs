//! Questions about a finished [`Analysis`](crate::Analysis).
//!
//! | question | ask |
//! |---|---|
//! | why does a place lack a capability, and what made an edge? | [`Provenance`], then [`History::why`] |
//! | which edges must go, in which order, to get something back? | [`unblock()`], [`unblock_place`] |
//! | which call and loop edges expire together? | [`couple()`] |
//! | which places may `*r` be? | [`aliases()`] |
//! | where can a function send its arguments' borrows? | [`shape()`] |
//! | what does each loop do? | [`loops()`] |
//!
//! Every answer is `Send + Sync` and prints itself. A place or node of another analysis gets an
//! empty answer.

mod aliases;
mod couple;
mod loops;
mod reach;
mod shape;
mod text;
mod unblock;
mod why;

pub use aliases::{Alias, Aliases, aliases};
pub use couple::{CoupledEdges, Coupling, couple};
pub use loops::{LoopSummary, loops};
pub use shape::{Flow, Shape, shape};
pub use unblock::{Removal, Unblocking, unblock, unblock_place};
pub use why::{Cause, CauseKind, Event, History, Link, Provenance, Site, Why};
