//! Loans: which there are, which accesses touch them, and where they are in scope.

mod nll;
mod overlap;
mod polonius;
mod region_map;
mod table;
mod two_phase;

pub(super) use nll::Scopes;
pub(super) use overlap::{Depth, touches};
pub(super) use polonius::Polonius;

pub(super) use table::{Loan, LoanId, Loans};
pub(crate) use two_phase::TwoPhase;
