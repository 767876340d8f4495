//! Edges and their kinds (spec: Edges).

use std::fmt;

use super::{Mode, RawNode};
use crate::persistent::Key;

/// Why the targets of an edge block its sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum EdgeKind {
    /// From a place to its parts.
    Unpack(Mode),
    /// From a mutable reference and its outer projection to what it points to.
    Deref(Mode),
    /// The same for a shared reference. It keeps the projection, and does not block the reference.
    SharedDeref,
    /// From a place to the outer projection of a reference to it.
    Borrow(LoanKind),
    /// From a projection to one that took over its borrows.
    Flow(FlowKind),
    /// From a projection to the future projection of a blocked place.
    Future,
    /// From an argument's projection to the result's, or to a nested one after the call.
    Call,
    /// From a place that a loop borrows, with the mode of the borrow, or from a projection on
    /// entering the loop, to a projection at its head.
    Loop(Option<Mode>),
}

/// The kind of a borrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum LoanKind {
    /// `&p`.
    Shared,
    /// `&mut p`, or a two-phase borrow once it is active.
    Mutable,
    /// A two-phase borrow before its activation.
    Reserved,
}

/// How borrows got from one projection to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FlowKind {
    /// The value was moved.
    Move,
    /// The value was copied.
    Copy,
    /// The value was cast.
    Cast,
    /// The value became part of a tuple, array, struct or enum.
    Aggregate,
    /// The value is a constant.
    Constant,
    /// The value is behind a new reference.
    Nested,
    /// From a place to a part, on unpacking.
    Part,
    /// From a part to the place, on packing.
    Whole,
    /// From the caller to an argument.
    Initial,
    /// The target may be the same memory as the source, and so keeps what that holds.
    Alias,
    /// The value may have been stored in state that the target shares, such as a `Cell`.
    Store,
}

impl EdgeKind {
    /// What the edge takes from the place that it borrows, if it borrows one.
    pub(crate) fn loan_mode(self) -> Option<Mode> {
        match self {
            EdgeKind::Borrow(LoanKind::Mutable) => Some(Mode::Mutable),
            EdgeKind::Borrow(_) => Some(Mode::ReadOnly),
            EdgeKind::Loop(mode) => mode,
            _ => None,
        }
    }

    /// The mode of an unpack or a dereference.
    pub(crate) fn unpack_mode(self) -> Option<Mode> {
        match self {
            EdgeKind::Unpack(mode) | EdgeKind::Deref(mode) => Some(mode),
            EdgeKind::SharedDeref => Some(Mode::ReadOnly),
            _ => None,
        }
    }
}

impl fmt::Display for EdgeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            EdgeKind::Unpack(Mode::Mutable) => "unpack",
            EdgeKind::Unpack(Mode::ReadOnly) => "unpack (read-only)",
            EdgeKind::Deref(Mode::Mutable) => "deref",
            EdgeKind::Deref(Mode::ReadOnly) => "deref (read-only)",
            EdgeKind::SharedDeref => "deref (shared)",
            EdgeKind::Borrow(LoanKind::Shared) => "borrow (shared)",
            EdgeKind::Borrow(LoanKind::Mutable) => "borrow (mutable)",
            EdgeKind::Borrow(LoanKind::Reserved) => "borrow (two-phase)",
            EdgeKind::Flow(FlowKind::Move) => "flow (move)",
            EdgeKind::Flow(FlowKind::Copy) => "flow (copy)",
            EdgeKind::Flow(FlowKind::Cast) => "flow (cast)",
            EdgeKind::Flow(FlowKind::Aggregate) => "flow (aggregate)",
            EdgeKind::Flow(FlowKind::Constant) => "flow (constant)",
            EdgeKind::Flow(FlowKind::Nested) => "flow (nested)",
            EdgeKind::Flow(FlowKind::Part) => "flow (part)",
            EdgeKind::Flow(FlowKind::Whole) => "flow (whole)",
            EdgeKind::Flow(FlowKind::Initial) => "flow (initial)",
            EdgeKind::Flow(FlowKind::Alias) => "flow (alias)",
            EdgeKind::Flow(FlowKind::Store) => "flow (store)",
            EdgeKind::Future => "future",
            EdgeKind::Call => "call",
            EdgeKind::Loop(None) => "loop",
            EdgeKind::Loop(Some(Mode::Mutable)) => "loop (mutable)",
            EdgeKind::Loop(Some(Mode::ReadOnly)) => "loop (shared)",
        })
    }
}

/// An edge with one node at each end, which stands for a hyperedge in two cases.
///
/// An unpack goes to the first of its parts, from which the others follow. A dereference comes from
/// the outer projection, from which the reference follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RawEdge {
    pub(crate) from: RawNode,
    pub(crate) kind: EdgeKind,
    pub(crate) to: RawNode,
}

impl Key for RawEdge {
    #[inline]
    fn is_far_below(&self, other: &RawEdge) -> bool {
        self.from < other.from
    }
}

impl RawEdge {
    pub(crate) fn new(from: RawNode, kind: EdgeKind, to: RawNode) -> RawEdge {
        RawEdge { from, kind, to }
    }

    pub(crate) fn reversed(self) -> RawEdge {
        RawEdge { from: self.to, kind: self.kind, to: self.from }
    }

    pub(crate) fn map(self, rename: impl Fn(RawNode) -> RawNode) -> RawEdge {
        RawEdge { from: rename(self.from), kind: self.kind, to: rename(self.to) }
    }
}
