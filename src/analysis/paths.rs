//! The paths on which an edge holds or an action applies.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::by_key;
use crate::graph::Context;
use crate::ir::BlockId;
use crate::paths::{Choices, Cond, ValidityConditions, forward_predecessors};

/// A set that takes more maps than this to describe is shown as one map that is not exact.
const MOST_ALTERNATIVES: usize = 4;

/// An exact set of paths from the entry to a point. A path leaves out the finished rounds of loops.
///
/// Sets combine only with others of the same state.
#[derive(Clone)]
pub struct Paths {
    pub(crate) context: Arc<Context>,
    pub(crate) cond: Cond,
    /// Where the paths end.
    pub(crate) block: BlockId,
}

by_key!(Paths, |paths| paths.cond);

/// For each block on a path, the number of the predecessor from which the path enters it.
pub(crate) fn entries(context: &Context, path: &[BlockId]) -> FxHashMap<BlockId, usize> {
    let steps = path.windows(2).filter(|step| step[1] < context.body.blocks.len_idx());
    let entry = |step: &[BlockId]| {
        let index =
            forward_predecessors(&context.cfg, step[1]).iter().position(|&from| from == step[0]);
        Some((step[1], index?))
    };
    steps.filter_map(entry).collect()
}

impl Paths {
    pub(crate) fn new(context: &Arc<Context>, cond: Cond, block: BlockId) -> Paths {
        Paths { context: context.clone(), cond, block }
    }

    /// Whether it holds every path to its point.
    pub fn is_all(&self) -> bool {
        self.cond == Cond::ALWAYS
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.cond == Cond::NEVER
    }

    /// Whether it holds `path`, which lists the blocks from the entry to its point.
    ///
    /// The path may go round loops: only the last round of each counts.
    pub fn contains(&self, path: &[BlockId]) -> bool {
        if self.is_all() {
            return true;
        }
        let entries = entries(&self.context, path);
        self.context.diagram().holds(self.cond, |block| entries.get(&block).copied())
    }

    /// The paths that are in both.
    #[must_use]
    pub fn and(&self, other: &Paths) -> Paths {
        let shared = Arc::ptr_eq(&self.context, &other.context);
        let cond =
            if shared { self.context.diagram().and(self.cond, other.cond) } else { Cond::NEVER };
        Paths { cond, ..self.clone() }
    }

    /// The paths that are in either.
    #[must_use]
    pub fn or(&self, other: &Paths) -> Paths {
        self.complement().and(&other.complement()).complement()
    }

    /// The other paths to the same point.
    #[must_use]
    pub fn complement(&self) -> Paths {
        Paths { cond: !self.cond, ..self.clone() }
    }

    fn choices(&self) -> Choices {
        Choices::up_to(self.block, self.cond, &self.context.diagram(), &self.context.cfg)
    }

    /// The join of the validity conditions of its paths. It may allow more: see [`Paths::is_exact`].
    pub fn conditions(&self) -> ValidityConditions {
        self.choices().map()
    }

    /// The same without the blocks that rule nothing out. It is for showing, never for joining.
    pub fn short_conditions(&self) -> ValidityConditions {
        self.deciding(self.cond).short_map()
    }

    /// Whether its validity conditions allow no other path to its point.
    pub fn is_exact(&self) -> bool {
        !self.is_empty() && self.deciding(self.cond).is_exact()
    }

    fn deciding(&self, cond: Cond) -> Choices {
        Choices::deciding(cond, &self.context.diagram(), &self.context.cfg)
    }

    fn write_map(&self, f: &mut fmt::Formatter<'_>, map: &ValidityConditions) -> fmt::Result {
        let number = |block: BlockId| self.context.body.blocks[block].number;
        let mut choices: Vec<_> = map.choices().collect();
        choices.sort_by_key(|&(from, _)| self.context.cfg.rank(from));
        for (index, group) in choices.chunk_by(|a, b| a.0 == b.0).enumerate() {
            write!(f, "{}bb{}->", if index == 0 { "" } else { ", " }, number(group[0].0))?;
            for (index, &(_, to)) in group.iter().enumerate() {
                write!(f, "{}bb{}", if index == 0 { "" } else { "|" }, number(to))?;
            }
        }
        Ok(())
    }
}

/// Reads `always`, `never`, `if bb0->bb1, bb2->bb3|bb4`, several of those joined by `or`, or
/// `on some paths with ...` where the map that follows is not exact.
impl fmt::Display for Paths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_all() || self.is_empty() {
            return f.write_str(if self.is_all() { "always" } else { "never" });
        }
        let alternatives =
            self.context.diagram().alternatives(self.cond, &self.context.cfg, MOST_ALTERNATIVES);
        let Some(alternatives) = alternatives else {
            let map = self.short_conditions();
            f.write_str(if map.choices().next().is_some() {
                "on some paths with "
            } else {
                "on some paths"
            })?;
            return self.write_map(f, &map);
        };
        for (index, cond) in alternatives.into_iter().enumerate() {
            f.write_str(if index == 0 { "if " } else { " or if " })?;
            self.write_map(f, &self.deciding(cond).short_map())?;
        }
        Ok(())
    }
}
