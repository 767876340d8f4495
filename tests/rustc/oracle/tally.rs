//! What a comparison has found.

use std::collections::BTreeMap;
use std::fmt;

use pcg_engine::internals::borrowck::Checker;

use super::Failure;
use crate::custom_mir::Unsayable;

/// The outcomes of all functions so far.
#[derive(Debug, Default)]
pub struct Tally {
    pub nll: Counts,
    /// Only for the functions that our Polonius rejects.
    pub polonius: Counts,
    /// The functions that were not compared, by the feature that stood in the way.
    pub skipped: BTreeMap<Unsayable, usize>,
    pub failures: Vec<Failure>,
}

/// The outcomes under one checker.
#[derive(Debug, Default)]
pub struct Counts {
    /// Both sides accept.
    pub accepted: usize,
    /// Both sides reject.
    pub rejected: usize,
    /// Both sides reject, with the same set of error kinds.
    pub same_kinds: usize,
    /// rustc rejects only once the construct is spelt out.
    pub stricter: BTreeMap<String, usize>,
    /// We reject, and rustc panics with this message.
    pub crashed: BTreeMap<String, usize>,
}

impl Tally {
    pub(super) fn of(&mut self, checker: Checker) -> &mut Counts {
        if checker == Checker::Nll { &mut self.nll } else { &mut self.polonius }
    }

    /// The number of NLL verdicts that agree.
    pub fn verdicts(&self) -> usize {
        self.nll.accepted + self.nll.rejected
    }

    /// Fails on a disagreement, or if less than a quarter of the verdicts are on either side.
    pub fn assert_agreement(&self) {
        for failure in &self.failures {
            eprintln!("{}", failure.shrunk().text);
        }
        assert!(self.failures.is_empty(), "{self}");
        assert!(4 * self.nll.accepted.min(self.nll.rejected) >= self.verdicts().max(1), "{self}");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "NLL: {} accepted by both, {}", self.nll.accepted, self.nll)?;
        writeln!(f, "Polonius: {}", self.polonius)?;
        writeln!(f, "skipped: {} {:?}", self.skipped.values().sum::<usize>(), self.skipped)?;
        write!(f, "failures: {}", self.failures.len())
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Counts { rejected, same_kinds, stricter, crashed, .. } = self;
        writeln!(f, "{rejected} rejected by both ({same_kinds} with the same kinds of error)")?;
        writeln!(f, "  stricter than rustc: {} {stricter:?}", stricter.values().sum::<usize>())?;
        write!(f, "  rustc crashed: {} {crashed:?}", crashed.values().sum::<usize>())
    }
}
