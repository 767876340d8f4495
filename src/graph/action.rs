//! The actions, which are the only way in which a state changes (spec: Actions).

use std::fmt;

use super::{Capability, Initialized, Mode, RawEdge, RawLabel, RawNode, SlotId};
use crate::ir::Local;
use crate::paths::Cond;

/// A change with the rule that calls for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RawAction {
    pub(crate) change: Change,
    pub(crate) reason: Reason,
}

/// See [`ActionKind`](crate::ActionKind) for the meaning of each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    Allocate(Local),
    Deallocate(Local),
    Update { slot: SlotId, fact: Fact, from: Capability, to: Capability },
    Write { slot: SlotId, value: Initialized, at: RawLabel },
    SetLatest { slot: SlotId, at: RawLabel },
    Unpack { edge: RawEdge, paths: Cond, capability: Capability },
    Pack { slot: SlotId, capability: Capability },
    AddEdge { edge: RawEdge, paths: Cond },
    RemoveEdge { edge: RawEdge, paths: Cond },
    LabelPlace { slot: SlotId, label: RawLabel, latest: RawLabel, detaches: bool },
    Rename { from: RawNode, to: RawNode, paths: Cond, latest: RawLabel },
}

impl Change {
    /// The paths that it applies to, if it can be limited to some.
    pub(crate) fn paths_mut(&mut self) -> Option<&mut Cond> {
        match self {
            Change::Unpack { paths, .. }
            | Change::AddEdge { paths, .. }
            | Change::RemoveEdge { paths, .. }
            | Change::Rename { paths, .. } => Some(paths),
            _ => None,
        }
    }
}

/// One of the facts about a place from which capabilities are worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fact {
    /// How much of it holds a value on every path.
    Initialized(Initialized),
    /// The strongest borrow of exactly this place, on any path.
    Borrowed(Option<Mode>),
    /// The strongest unpacking of it, on any path.
    Unpacked(Option<Mode>),
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Fact::Initialized(value) => return value.fmt(f),
            Fact::Borrowed(Some(Mode::Mutable)) => "borrowed mutably",
            Fact::Borrowed(Some(Mode::ReadOnly)) => "borrowed shared",
            Fact::Borrowed(None) => "not borrowed",
            Fact::Unpacked(Some(Mode::Mutable)) => "unpacked mutably",
            Fact::Unpacked(Some(Mode::ReadOnly)) => "unpacked read-only",
            Fact::Unpacked(None) => "not unpacked",
        })
    }
}

/// The rule that calls for an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// An edge leads to nothing live.
    Expire,
    /// Nothing blocks a place any more.
    Unblock,
    /// The borrows that a dead place held have ended.
    Fade,
    /// The parts of a place are free and alike.
    Pack,
    /// The statement needs a capability.
    Obtain,
    /// A two-phase borrow is used.
    Activate,
    /// An operand is moved.
    Move,
    /// A place is borrowed.
    Borrow,
    /// A value is about to be replaced or dropped.
    Overwrite,
    /// A place gets a value.
    Assign,
    /// The callee's signature allows a flow.
    Call,
    /// Storage begins or ends.
    Storage,
    /// The borrow checker does not count a drop as a move out of this place.
    Refill,
    /// Paths meet.
    Join,
    /// The state must hold in every round of a loop.
    Loop,
    /// A round ends, and the state returns to the loop's invariant.
    BackEdge,
    /// A borrow is stored where a holder that the statement does not mention can see it.
    Escape,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Reason::Expire => "it leads to nothing live",
            Reason::Unblock => "no longer blocked",
            Reason::Fade => "its borrows have expired",
            Reason::Pack => "its parts are free and alike",
            Reason::Obtain => "the statement needs it",
            Reason::Activate => "a two-phase borrow becomes active",
            Reason::Move => "moved out",
            Reason::Borrow => "borrowed",
            Reason::Overwrite => "the old value ends",
            Reason::Assign => "assigned",
            Reason::Call => "the callee's signature allows it",
            Reason::Storage => "its storage begins or ends",
            Reason::Refill => "this drop is no move",
            Reason::Join => "paths join",
            Reason::Loop => "it must hold in every round",
            Reason::Escape => "it may be stored or kept",
            Reason::BackEdge => "back to the loop's invariant",
        })
    }
}
