//! Reads a set of paths as branch choices.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use super::{Cond, Diagram, ValidityConditions};
use crate::cfg::Cfg;
use crate::ir::BlockId;

/// The predecessors that a path can come from: all but those of back edges. Merges count in this
/// list.
pub(crate) fn forward_predecessors(cfg: &Cfg, block: BlockId) -> &[BlockId] {
    let predecessors = cfg.predecessors(block);
    &predecessors[..predecessors.partition_point(|&from| cfg.rank(from) < cfg.rank(block))]
}

/// The branch choices on the paths of one set.
#[derive(Debug, Default)]
pub(crate) struct Choices {
    /// Those that some path of the set takes.
    taken: BTreeSet<(BlockId, BlockId)>,
    /// Those at which a path to the same block can leave the set.
    refused: BTreeSet<(BlockId, BlockId)>,
}

impl Choices {
    /// All the choices on the paths of `cond` from the entry to `block`.
    pub(crate) fn up_to(block: BlockId, cond: Cond, diagram: &Diagram, cfg: &Cfg) -> Choices {
        Choices::walk(block, cond, diagram, cfg, false)
    }

    /// The choices in the stretch of the CFG that `cond` depends on.
    pub(crate) fn deciding(cond: Cond, diagram: &Diagram, cfg: &Cfg) -> Choices {
        match diagram.decide(cond) {
            Some((merge, ..)) => Choices::walk(merge.block, cond, diagram, cfg, true),
            None => Choices::default(),
        }
    }

    /// Walks back from `block`, carrying what the rest of the path must still satisfy.
    fn walk(block: BlockId, cond: Cond, diagram: &Diagram, cfg: &Cfg, stop_early: bool) -> Choices {
        let mut choices = Choices::default();
        let mut frontier: BTreeMap<_, SmallVec<[Cond; 2]>> = BTreeMap::new();
        frontier.entry((cfg.rank(block), block)).or_default().push(cond);
        while let Some(((_, block), mut conds)) = frontier.pop_last() {
            conds.retain(|cond| cond.is_possible());
            conds.sort_unstable();
            conds.dedup();
            if stop_early && frontier.is_empty() && *conds == [Cond::ALWAYS] {
                break;
            }
            for (index, &from) in forward_predecessors(cfg, block).iter().enumerate() {
                let earlier = frontier.entry((cfg.rank(from), from)).or_default();
                if conds.is_empty() {
                    choices.refused.insert((from, block));
                }
                for &cond in &conds {
                    let rest = diagram.through(cond, block, index);
                    let side =
                        if rest.is_possible() { &mut choices.taken } else { &mut choices.refused };
                    side.insert((from, block));
                    earlier.push(rest);
                }
            }
        }
        choices
    }

    /// The join of the maps of all paths of the set.
    pub(crate) fn map(&self) -> ValidityConditions {
        self.taken.iter().copied().collect()
    }

    /// Whether the map allows no path outside the set.
    pub(crate) fn is_exact(&self) -> bool {
        self.taken.is_disjoint(&self.refused)
    }

    /// The map without the blocks where it rules nothing out.
    pub(crate) fn short_map(&self) -> ValidityConditions {
        let deciding: BTreeSet<BlockId> =
            self.refused.difference(&self.taken).map(|choice| choice.0).collect();
        self.taken.iter().copied().filter(|choice| deciding.contains(&choice.0)).collect()
    }
}

impl Diagram {
    /// Splits `cond` into disjoint sets that each have an exact map, unless it takes over `most`.
    pub(crate) fn alternatives(&mut self, cond: Cond, cfg: &Cfg, most: usize) -> Option<Vec<Cond>> {
        let mut exact = Vec::new();
        let mut pending = vec![cond];
        while let Some(cond) = pending.pop() {
            if Choices::deciding(cond, self, cfg).is_exact() {
                exact.push(cond);
                continue;
            }
            if exact.len() + pending.len() + 2 > most {
                return None;
            }
            pending.extend(self.halves(cond)?);
        }
        Some(exact)
    }

    /// Splits `cond` at the latest merge where both answers are possible.
    fn halves(&mut self, mut cond: Cond) -> Option<[Cond; 2]> {
        let mut forced = Vec::new();
        let mut halves = loop {
            let (merge, yes, no) = self.decide(cond)?;
            if yes.is_possible() && no.is_possible() {
                break [self.merge(merge, Cond::NEVER, no), self.merge(merge, yes, Cond::NEVER)];
            }
            forced.push((merge, yes.is_possible()));
            cond = if yes.is_possible() { yes } else { no };
        };
        for (merge, answer) in forced.into_iter().rev() {
            halves = halves.map(|half| match answer {
                true => self.merge(merge, half, Cond::NEVER),
                false => self.merge(merge, Cond::NEVER, half),
            });
        }
        Some(halves)
    }
}
