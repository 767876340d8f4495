//! Numbers the decisions that tell whether a path is in a set.

use super::tables::Table;
use crate::json::{Decision, Test};
use crate::paths::{Cond, Diagram};

/// Each comes after those that it leads to.
#[derive(Default)]
pub(crate) struct Decisions(Table<Cond, Decision>);

impl Decisions {
    pub(crate) fn into_list(self) -> Vec<Decision> {
        self.0.into_values().collect()
    }

    fn known_test(&self, cond: Cond) -> Option<Test> {
        match cond {
            Cond::ALWAYS | Cond::NEVER => Some(Test::Answer(cond.is_possible())),
            _ => self.0.get_index_of(&cond).map(Test::Decision),
        }
    }

    /// Conditions are as deep as a function has joins, so this keeps its own stack.
    pub(crate) fn test(&mut self, cond: Cond, diagram: &Diagram) -> Test {
        let mut stack = Vec::new();
        loop {
            if let Some(test) = self.known_test(cond) {
                return test;
            }
            let top = stack.pop().unwrap_or(cond);
            let (merge, yes, no) = diagram.decide(top).expect("a constant has a known test");
            match (self.known_test(yes), self.known_test(no)) {
                (Some(yes), Some(no)) => {
                    let (block, split) = (merge.block.index(), merge.split as usize);
                    self.0.insert(top, Decision { block, split, yes, no });
                }
                (None, _) => stack.extend([top, yes]),
                (_, None) => stack.extend([top, no]),
            }
        }
    }
}
