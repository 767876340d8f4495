//! The settings of a run.

use crate::borrowck::Checker;
use crate::syntax::Limits;

/// How to check and analyse. Start from the default, and set the fields that should differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The borrow checker that decides what is legal.
    pub checker: Checker,
    /// How much input is accepted.
    pub limits: Limits,
}
