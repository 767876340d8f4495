//! A fixpoint solver over bit sets, and the analyses that know nothing of loans.
//!
//! Everything here follows all edges, unwind and imaginary ones included, and needs no particular
//! shape of graph. Blocks that the entry does not reach are ignored.

mod access;
mod bit_set;
mod drop_needs;
mod initialization;
mod liveness;
mod place_tree;
mod points;
mod solver;

pub(crate) use access::{Access, AccessKind};
pub(crate) use bit_set::BitSet;
pub(crate) use drop_needs::DropNeeds;
pub(crate) use initialization::{Need, UninitializedUse, uninitialized_cells, uninitialized_uses};
pub(crate) use liveness::{Holder, Liveness};
pub(crate) use place_tree::{Immovable, PlaceTree, prefixes, steps};
pub(crate) use points::{PerPoint, Point, Points};
pub(crate) use solver::{Analysis, Direction, solve};

use crate::ir::{BlockId, Body, Transfer};

/// A function, laid out for analysis.
pub(crate) struct Function<'a> {
    pub(crate) body: &'a Body,
    pub(crate) points: Points,
    pub(crate) accesses: PerPoint<Access>,
    pub(crate) tree: PlaceTree,
}

impl Function<'_> {
    pub(crate) fn new(body: &Body) -> Function<'_> {
        let points = Points::new(body);
        Function {
            body,
            accesses: access::accesses(body, &points),
            points,
            tree: PlaceTree::new(body),
        }
    }

    /// Whether the terminator of `from` leads to `to` by an edge of the wanted kind.
    fn has_edge(&self, from: BlockId, to: BlockId, is_wanted: impl Fn(Transfer) -> bool) -> bool {
        let mut found = false;
        self.body.blocks[from].terminator.kind.each_successor(|target, transfer| {
            found |= target == to && is_wanted(transfer);
        });
        found
    }
}
