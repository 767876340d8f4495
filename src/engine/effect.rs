//! What a statement needs, leaves and lets flow. That depends on the statement alone (spec: Place
//! conditions).

use smallvec::SmallVec;

use crate::graph::{EdgeKind, Forest, Initialized, LoanKind, Nodes, RawNode, SlotId, Store};
use crate::ir::{Local, Region};

/// The condition that an operand puts on its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    /// Needs `R`.
    Read,
    /// Takes `R` where it can be had.
    Peek,
    /// Needs `E` and leaves `W`.
    Move,
    /// Needs `E`, as `&raw mut` does.
    Expose,
    /// Needs `E` and leaves none if mutable, and otherwise needs and leaves `R`.
    Borrow(LoanKind),
    /// Needs nothing. It names the value that a drop hands to a destructor.
    Destroy,
}

/// The condition that the main effect puts on a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Main {
    /// Needs `W`, and leaves `E` or `e`.
    Assign(Initialized),
    /// Needs and leaves `W`.
    Drop,
    /// Needs `E`, and counts as a write.
    Modify,
    /// Needs `E` and leaves `W`.
    Deinit,
    /// Leaves the local allocated, with `W`.
    Allocate,
    /// Leaves the local unallocated.
    Deallocate,
    /// Needs `E`.
    Return,
}

/// Where the borrows of an operand come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    /// The place with this position among the effect's uses.
    Use(usize),
    /// The constant with this position among the statement's operands.
    Constant(usize),
}

/// Where they go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sink {
    Destination,
    /// The state after a call of the place with this position among the uses.
    After(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Flow {
    pub(super) from: (Source, Region),
    pub(super) to: (Sink, Region),
    pub(super) kind: EdgeKind,
    /// Both ends can be written through and see the same memory, so they share future edges.
    pub(super) aliases: bool,
}

/// Borrows that go to a holder which the statement does not mention (spec: Hidden state).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Escape {
    pub(super) what: Escaping,
    pub(super) to: Holder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Escaping {
    /// What the place with this position among the uses holds in a region.
    Operand(usize, Region),
    /// What the destination holds in a region, once it is written.
    Written(Region),
    /// Whatever is later written through a nested region of the destination, or of an argument.
    Later(Sink, Region),
    /// The statement's own loan, which goes into a `&'static` field and so has no projection.
    Loan,
}

/// All projections for one region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Holder {
    /// Those of a local and its parts.
    Local(Local, Region),
    /// The future one of the caller's place behind an argument, or of the outside.
    Origin(Local, Region),
    /// An operand on its way to the destination, by the number of its flow.
    InFlight(u32),
}

impl Holder {
    /// The holder of the loans that last for `region`, which the caller chooses.
    pub(super) fn outside(region: Region) -> Holder {
        Holder::Origin(Local::RESULT, region)
    }

    /// The nodes of a state that stand for it.
    pub(super) fn nodes(self, store: &Store, forest: &Forest) -> Nodes {
        match self {
            Holder::Local(local, region) => {
                let mut nodes = store.holders(forest.root(local), forest);
                nodes.retain(|node| node.region() == region);
                nodes
            }
            Holder::Origin(argument, region) => {
                smallvec::smallvec![RawNode::origin(argument).project(region).future()]
            }
            Holder::InFlight(_) => Nodes::new(),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Effect {
    /// In the order of evaluation. A borrow is the last.
    pub(super) uses: SmallVec<[(SlotId, Use); 4]>,
    pub(super) mains: SmallVec<[(SlotId, Main); 1]>,
    pub(super) flows: SmallVec<[Flow; 2]>,
    pub(super) escapes: Vec<Escape>,
}

/// A derived one would clone each entry by itself.
impl Clone for Effect {
    fn clone(&self) -> Effect {
        Effect {
            uses: SmallVec::from_slice(&self.uses),
            mains: SmallVec::from_slice(&self.mains),
            flows: SmallVec::from_slice(&self.flows),
            escapes: self.escapes.clone(),
        }
    }
}

impl Effect {
    /// The place that flows go to.
    pub(super) fn destination(&self) -> Option<SlotId> {
        self.mains.first().filter(|main| matches!(main.1, Main::Assign(_))).map(|main| main.0)
    }

    /// The place that the statement borrows, and how.
    pub(super) fn loan(&self) -> Option<(SlotId, LoanKind)> {
        match self.uses.last() {
            Some(&(slot, Use::Borrow(kind))) => Some((slot, kind)),
            _ => None,
        }
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = SlotId> + '_ {
        self.uses.iter().map(|entry| entry.0).chain(self.mains.iter().map(|entry| entry.0))
    }
}
