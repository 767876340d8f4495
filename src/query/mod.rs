//! Questions about a finished [`Analysis`](crate::Analysis).
//!
//! Every answer is `Send + Sync` and prints itself.

mod reach;
mod text;
mod why;

pub use why::{Cause, CauseKind, Event, History, Link, Provenance, Site, Why};
