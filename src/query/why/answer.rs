//! The answer to "why", and its text.

use std::fmt;

use crate::analysis::{Action, Edge, Node, Paths, Place};
use crate::graph::{Capability, Mode, Phase};
use crate::ir::{BlockId, Location, Span};
use crate::query::text::only;

/// Why a place lacks a capability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Why {
    /// The place that was asked about.
    pub place: Place,
    /// The capability that was asked about.
    pub wanted: Capability,
    /// The one that it has.
    pub capability: Capability,
    /// What stands in the way. It is empty just if `capability` includes `wanted`.
    pub causes: Vec<Cause>,
}

/// One thing that keeps a capability from a place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause {
    /// What has happened.
    pub kind: CauseKind,
    /// What it has happened to: the place itself, a prefix, a part, or a place that overlaps it.
    pub place: Place,
    /// The paths on which it has.
    pub paths: Paths,
    /// The actions that did it.
    pub events: Vec<Event>,
    /// For a borrow or an unpacking, a shortest chain of edges from `place` to `holder` on one of
    /// the paths. A borrow has no edge before the last phase of its statement.
    pub chain: Vec<Link>,
    /// The lifetime projection in which the chain ends. `None` if nothing borrows the parts of an
    /// unpacked place, or there is no chain.
    pub holder: Option<Node>,
}

/// What can happen to a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum CauseKind {
    /// It has no storage.
    Unallocated,
    /// It has had no value since the function or its storage began, or it is the contents of a new box.
    Uninitialized,
    /// Its value was moved out.
    Moved,
    /// Its value was dropped or deinitialised, or is about to be overwritten.
    Discarded,
    /// It is dead, and the borrows that it held have expired.
    Faded,
    /// A loop gave its value up, since it is dead there or some round drops it.
    GivenUp,
    /// It is borrowed.
    Borrowed(Mode),
    /// It is unpacked or dereferenced.
    Unpacked(Mode),
    /// It is a shared reference, so what lies behind it can only be read.
    SharedReference,
    /// It is a raw pointer, so what lies behind it is outside the model.
    RawPointer,
}

/// An edge of a state, with its history.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link {
    /// The edge as it is now.
    pub edge: Edge,
    /// The paths on which it holds.
    pub paths: Paths,
    /// The actions that made it.
    pub events: Vec<Event>,
}

/// Something that happened on the way to a state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// Where it happened.
    pub site: Site,
    /// The action, with the labels of that time. `None` for [`Site::Entry`].
    pub action: Option<Action>,
    /// The paths to the state on which this is what happened.
    pub paths: Paths,
    /// It happened in a finished round of a loop. Paths leave those out, so `paths` are the ones
    /// that enter the loop with the value still there.
    pub in_earlier_round: bool,
}

/// Where actions happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Site {
    /// The function is called in this state.
    Entry,
    /// A phase of a statement.
    Statement(Location, Phase),
    /// The CFG edge from one block to another.
    Edge(BlockId, BlockId),
    /// The CFG edges that enter the loop with this head.
    Loop(BlockId),
}

impl Event {
    /// Its place in the source: the statement, the terminator that the CFG edge leaves, the first
    /// statement of the loop, or the function.
    pub fn span(&self) -> Span {
        let body = &self.paths.context.body;
        match self.site {
            Site::Entry => body.span,
            Site::Statement(at, _) => body.span_at(at),
            Site::Edge(from, _) => body.span_at(body.end(from)),
            Site::Loop(head) => body.span_at(Location::start(head)),
        }
    }

    fn write_site(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = &self.paths.context.body;
        match self.site {
            Site::Entry => f.write_str("on entry"),
            Site::Statement(at, _) => {
                write!(f, "at {} `{}`", body.display_location(at), body.display_statement(at))
            }
            Site::Edge(from, to) => {
                write!(f, "on {}->{}", body.display_block(from), body.display_block(to))
            }
            Site::Loop(head) => write!(f, "on entering the loop at {}", body.display_block(head)),
        }?;
        f.write_str(if self.in_earlier_round { " in an earlier round" } else { "" })
    }
}

/// Writes where each event happened, and its paths if there is a choice.
fn write_events(f: &mut fmt::Formatter<'_>, events: &[Event]) -> fmt::Result {
    for (index, event) in events.iter().enumerate() {
        f.write_str(if index == 0 { " " } else { "; " })?;
        if events.len() == 1 { event.write_site(f) } else { write!(f, "{event}") }?;
    }
    Ok(())
}

/// ``at bb1[0] `y = move x` if bb0->bb1``.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_site(f)?;
        write!(f, "{}", only(&self.paths))
    }
}

/// ``{x} -> {r↓'a} borrow (mutable), made at bb0[1] `r = &mut x` ``.
impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}, made", self.edge, only(&self.paths))?;
        write_events(f, &self.events)
    }
}

impl fmt::Display for CauseKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            CauseKind::Unallocated => "left without storage",
            CauseKind::Uninitialized => "left uninitialised",
            CauseKind::Moved => "moved out",
            CauseKind::Discarded => "discarded",
            CauseKind::Faded => "emptied of its borrows",
            CauseKind::GivenUp => "given up",
            CauseKind::Borrowed(Mode::Mutable) => "borrowed mutably",
            CauseKind::Borrowed(Mode::ReadOnly) => "borrowed shared",
            CauseKind::Unpacked(Mode::Mutable) => "unpacked",
            CauseKind::Unpacked(Mode::ReadOnly) => "unpacked read-only",
            CauseKind::SharedReference => "a shared reference",
            CauseKind::RawPointer => "a raw pointer",
        })
    }
}

/// A sentence, then the edges of the chain on indented lines.
impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}", self.place, self.kind)?;
        if self.chain.is_empty() {
            write_events(f, &self.events)?;
        }
        if let Some(holder) = &self.holder {
            write!(f, " and held by {holder}")?;
        }
        if !self.chain.is_empty() || self.events.len() < 2 {
            write!(f, "{}", only(&self.paths))?;
        }
        self.chain.iter().try_for_each(|link| write!(f, "\n  {link}"))
    }
}

/// The verdict, then the causes on indented lines.
impl fmt::Display for Why {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} has {}", self.place, self.capability)?;
        if !self.capability.includes(self.wanted) {
            write!(f, ", not {}", self.wanted)?;
        }
        for cause in &self.causes {
            write!(f, "\n  {}", cause.to_string().replace('\n', "\n  "))?;
        }
        Ok(())
    }
}
