//! The PCG book's validity conditions: a map from blocks to their allowed successors.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::ir::BlockId;

/// For each relevant block, the successors that a path may take from it.
///
/// One map cannot describe every set of paths. [`Paths`](crate::Paths) is exact, and says whether
/// its map is.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValidityConditions {
    allowed: BTreeMap<BlockId, BTreeSet<BlockId>>,
}

impl ValidityConditions {
    /// The conditions with no relevant block, which every path satisfies.
    pub fn new() -> ValidityConditions {
        ValidityConditions::default()
    }

    /// Makes `from` relevant, and adds `to` to its allowed successors.
    pub fn allow(&mut self, from: BlockId, to: BlockId) {
        self.allowed.entry(from).or_default().insert(to);
    }

    /// The branch choices that are allowed, in order.
    pub fn choices(&self) -> impl Iterator<Item = (BlockId, BlockId)> + '_ {
        self.allowed.iter().flat_map(|(from, targets)| targets.iter().map(|to| (*from, *to)))
    }

    /// Whether a path may go from `from` to `to`.
    pub fn allows(&self, from: BlockId, to: BlockId) -> bool {
        self.allowed.get(&from).is_none_or(|targets| targets.contains(&to))
    }

    /// Whether every step of `path` is allowed.
    pub fn is_valid_for(&self, path: &[BlockId]) -> bool {
        path.windows(2).all(|step| self.allows(step[0], step[1]))
    }

    /// The union of the allowed successors, block by block.
    ///
    /// A block stays relevant even when all its successors are allowed. Dropping it would make a
    /// missing block mean both "any successor" and "never reached", and a later join would lose
    /// paths.
    #[must_use]
    pub fn join(&self, other: &ValidityConditions) -> ValidityConditions {
        self.choices().chain(other.choices()).collect()
    }
}

impl FromIterator<(BlockId, BlockId)> for ValidityConditions {
    fn from_iter<I: IntoIterator<Item = (BlockId, BlockId)>>(choices: I) -> ValidityConditions {
        let mut conditions = ValidityConditions::new();
        for (from, to) in choices {
            conditions.allow(from, to);
        }
        conditions
    }
}

/// `0->1, 0->2, 1->3`, by [`BlockId`]. [`Paths`](crate::Paths) displays with the file's numbers.
impl fmt::Display for ValidityConditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let choices = self.choices().map(|(from, to)| format!("{}->{}", from.index(), to.index()));
        let choices: Vec<String> = choices.collect();
        f.pad(&if choices.is_empty() { "always".into() } else { choices.join(", ") })
    }
}
