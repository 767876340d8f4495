//! The generator as a proptest strategy.

use std::fmt;
use std::ops::Deref;

use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::shrink::Shrinker;
use super::{Options, generate};

/// The text of a `.mir` file. It debug-prints as that text, so a failing case can be saved and run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Source(pub(super) String);

impl Deref for Source {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

/// The programs of [`generate`]. They shrink as in [`shrink`](super::shrink()), and stay accepted
/// by the checker that the options name.
pub fn programs(options: Options) -> impl Strategy<Value = Source> + Clone {
    Programs(options)
}

#[derive(Clone, Debug)]
struct Programs(Options);

impl Strategy for Programs {
    type Tree = ProgramTree;
    type Value = Source;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let program = generate(any::<u64>().new_tree(runner)?.current(), &self.0);
        Ok(ProgramTree { shrinker: Shrinker::new(program, self.0.accepted_by), trial: None })
    }
}

struct ProgramTree {
    shrinker: Shrinker,
    /// The candidate that is being tested.
    trial: Option<String>,
}

impl ValueTree for ProgramTree {
    type Value = Source;

    fn current(&self) -> Source {
        Source(self.trial.as_ref().unwrap_or(&self.shrinker.best).clone())
    }

    fn simplify(&mut self) -> bool {
        if let Some(failing) = self.trial.take() {
            self.shrinker.accept(failing);
        }
        self.trial = self.shrinker.propose();
        self.trial.is_some()
    }

    fn complicate(&mut self) -> bool {
        let had_trial = self.trial.is_some();
        if had_trial {
            self.trial = self.shrinker.propose();
        }
        had_trial
    }
}
