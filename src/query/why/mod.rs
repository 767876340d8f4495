//! Why a place lacks a capability (spec: Why).

mod answer;
mod causes;
mod chains;
mod ledger;
mod provenance;

pub use answer::{Cause, CauseKind, Event, Link, Site, Why};
pub use provenance::{History, Provenance};
