//! Exact sets of paths, as a decision diagram over the joins of a CFG (spec: Conditions).
//!
//! "This edge is present" is treated like an SSA boolean: true where the edge is made, and at a
//! join a merge of the values of the predecessors. A join of more than two is a balanced tree of
//! two-way merges, so that one arm of a wide switch has a small condition.
//!
//! Every merge in a condition belongs to a block that dominates the point where the condition is
//! used. So any two conditions at one point order their merges alike, and equal sets of paths have
//! equal representations.

use std::ops::Not;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::BlockId;

/// A set of paths from the entry to some point. The lowest bit negates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cond(u32);

impl Cond {
    pub(crate) const ALWAYS: Cond = Cond(0);
    pub(crate) const NEVER: Cond = Cond(1);

    pub(crate) fn is_possible(self) -> bool {
        self != Cond::NEVER
    }

    fn negated_if(self, negate: bool) -> Cond {
        Cond(self.0 ^ u32::from(negate))
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Cond {
    type Output = Cond;

    fn not(self) -> Cond {
        self.negated_if(true)
    }
}

/// The question "did the path enter `block` from one of its first `split` predecessors?".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Merge {
    /// The block's position in reverse postorder. With `width`, it orders the merges.
    pub(crate) rank: u32,
    /// How many predecessors are still in question.
    pub(crate) width: u32,
    pub(crate) split: u32,
    pub(crate) block: BlockId,
}

/// A merge with the condition for each answer. `yes` is never negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Decision {
    merge: Merge,
    yes: Cond,
    no: Cond,
}

/// The table of all conditions of one function.
#[derive(Debug)]
pub(crate) struct Diagram {
    decisions: IndexSet<Decision, FxBuildHasher>,
    conjunctions: FxHashMap<(Cond, Cond), Cond>,
    /// The most entries that the two tables may hold together.
    limit: usize,
}

impl Diagram {
    pub(crate) fn new(limit: usize) -> Diagram {
        let (decisions, conjunctions) = Default::default();
        Diagram { decisions, conjunctions, limit }
    }

    /// Whether the limit was hit. Every result since then is meaningless.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.size() > self.limit
    }

    fn size(&self) -> usize {
        self.decisions.len() + self.conjunctions.len()
    }

    /// The paths of `cond` that are in none of `others`. It gives up rather than read more than
    /// `effort` of them, or add more than that many entries to the tables.
    pub(crate) fn outside(
        &mut self,
        mut cond: Cond,
        others: impl IntoIterator<Item = Cond>,
        effort: usize,
    ) -> Option<Cond> {
        let (limit, mut others) = (self.limit, others.into_iter());
        self.limit = limit.min(self.size().saturating_add(effort));
        for other in others.by_ref().take(effort) {
            cond = self.and(cond, !other);
            if !cond.is_possible() {
                break;
            }
        }
        let is_done = !self.is_exhausted() && (!cond.is_possible() || others.next().is_none());
        self.limit = limit;
        is_done.then_some(cond)
    }

    /// Lets queries on a finished analysis use what they need.
    pub(crate) fn lift_limit(&mut self) {
        self.limit = usize::MAX;
    }

    /// The latest merge that `cond` depends on, and its value for each answer.
    pub(crate) fn decide(&self, cond: Cond) -> Option<(Merge, Cond, Cond)> {
        let Decision { merge, yes, no } = self.decisions[(cond.0 as usize / 2).checked_sub(1)?];
        Some((merge, yes.negated_if(cond.is_negated()), no.negated_if(cond.is_negated())))
    }

    /// The paths in `yes` that answer `merge` with yes, and those in `no` that do not.
    pub(crate) fn merge(&mut self, merge: Merge, yes: Cond, no: Cond) -> Cond {
        if yes == no {
            return yes;
        }
        let negate = yes.is_negated();
        let decision = Decision { merge, yes: yes.negated_if(negate), no: no.negated_if(negate) };
        let (index, _) = self.decisions.insert_full(decision);
        Cond((index as u32 + 1) * 2).negated_if(negate)
    }

    /// What `cond` says of the paths that enter `block` from its predecessor number `index`.
    pub(crate) fn through(&self, mut cond: Cond, block: BlockId, index: usize) -> Cond {
        while let Some((merge, yes, no)) = self.decide(cond).filter(|top| top.0.block == block) {
            cond = if index < merge.split as usize { yes } else { no };
        }
        cond
    }

    /// The paths that can be continued to one in `cond`, as they are before the block of this rank.
    pub(crate) fn before(&mut self, cond: Cond, rank: u32) -> Cond {
        if self.decide(cond).is_none_or(|top| top.0.rank < rank) {
            return cond;
        }
        let (mut seen, mut union) = (IndexSet::<_, FxBuildHasher>::from_iter([cond]), Cond::NEVER);
        for next in 0.. {
            let Some(&cond) = seen.get_index(next).filter(|_| union != Cond::ALWAYS) else { break };
            match self.decide(cond).filter(|top| top.0.rank >= rank) {
                Some((_, yes, no)) => seen.extend([yes, no]),
                None => union = self.or(union, cond),
            }
        }
        union
    }

    /// Whether a path is in `cond`. `entered` gives the predecessor from which it enters a block.
    pub(crate) fn holds(&self, mut cond: Cond, entered: impl Fn(BlockId) -> Option<usize>) -> bool {
        while let Some((merge, ..)) = self.decide(cond) {
            let Some(index) = entered(merge.block) else { return false };
            cond = self.through(cond, merge.block, index);
        }
        cond == Cond::ALWAYS
    }

    pub(crate) fn or(&mut self, a: Cond, b: Cond) -> Cond {
        !self.and(!a, !b)
    }

    /// The union of many. It stops reading at the first that makes it total.
    pub(crate) fn any(&mut self, conds: impl IntoIterator<Item = Cond>) -> Cond {
        let mut union = Cond::NEVER;
        for cond in conds {
            union = self.or(union, cond);
            if union == Cond::ALWAYS {
                break;
            }
        }
        union
    }

    #[inline]
    pub(crate) fn and(&mut self, a: Cond, b: Cond) -> Cond {
        obvious_conjunction(a, b).unwrap_or_else(|| self.conjoin(a, b))
    }

    /// Conditions are as deep as a function has joins, so this keeps its own stack.
    fn conjoin(&mut self, a: Cond, b: Cond) -> Cond {
        let known = |diagram: &Diagram, (a, b): (Cond, Cond)| {
            obvious_conjunction(a, b)
                .or_else(|| diagram.conjunctions.get(&(a.min(b), a.max(b))).copied())
        };
        let mut stack = Vec::new();
        let mut pair = (a, b);
        while !self.is_exhausted() {
            if let Some(result) = known(self, pair) {
                match stack.pop() {
                    Some(outer) => pair = outer,
                    None => return result,
                }
                continue;
            }
            let open = |cond| self.decide(cond).expect("a constant has an obvious conjunction");
            let (left, right) = (open(pair.0), open(pair.1));
            let top = left.0.max(right.0);
            let branches =
                |cond, (merge, yes, no)| if merge == top { (yes, no) } else { (cond, cond) };
            let (left, right) = (branches(pair.0, left), branches(pair.1, right));
            let (yes, no) = ((left.0, right.0), (left.1, right.1));
            match (known(self, yes), known(self, no)) {
                (Some(yes), Some(no)) => {
                    let result = self.merge(top, yes, no);
                    self.conjunctions.insert((pair.0.min(pair.1), pair.0.max(pair.1)), result);
                }
                (None, _) => stack.push(std::mem::replace(&mut pair, yes)),
                (_, None) => stack.push(std::mem::replace(&mut pair, no)),
            }
        }
        Cond::NEVER
    }
}

fn obvious_conjunction(a: Cond, b: Cond) -> Option<Cond> {
    if a == Cond::ALWAYS || a == b {
        Some(b)
    } else if b == Cond::ALWAYS {
        Some(a)
    } else {
        (a == Cond::NEVER || b == Cond::NEVER || a == !b).then_some(Cond::NEVER)
    }
}
