//! The settings of a run.

use crate::borrowck::Checker;
use crate::syntax::Limits;

/// How to check and analyse. Start from the default, and set the fields that should differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The borrow checker that decides what is legal.
    pub checker: Checker,
    /// How much the front end accepts.
    pub limits: Limits,
    /// The size of one function's table of path conditions, beyond which it is unsupported.
    pub condition_limit: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            checker: Checker::default(),
            limits: Limits::default(),
            condition_limit: 4_000_000,
        }
    }
}
