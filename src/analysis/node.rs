//! The nodes of the graph, and their labels.

use std::fmt;
use std::sync::Arc;

use super::{Place, by_key};
use crate::graph::{Context, Lifetime, Point, RawBase, RawLabel, RawNode};
use crate::ir::{BlockId, Local, Location, Region};

/// The point at which a snapshot was taken, or a place was written.
#[derive(Clone)]
pub struct Label {
    pub(crate) context: Arc<Context>,
    pub(crate) raw: RawLabel,
}

by_key!(Label, |label| label.raw);

impl Label {
    /// What was never written was last written at the start of the function.
    pub(crate) fn new(context: &Arc<Context>, raw: RawLabel) -> Label {
        let start = Point::Start(BlockId::ENTRY);
        Label { context: context.clone(), raw: raw.max(context.points.label(start, &context.body)) }
    }

    /// The point.
    pub fn point(&self) -> Point {
        self.context.points.point(self.raw, &self.context.body, &self.context.cfg)
    }

    /// How many snapshots of the same node were taken at that point before this one.
    pub fn repeat(&self) -> u32 {
        self.raw.repeat()
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |block: BlockId| self.context.body.blocks[block].number;
        match self.point() {
            Point::Start(block) => write!(f, "start bb{}", number(block))?,
            Point::End(block) => write!(f, "end bb{}", number(block))?,
            Point::Phase(at, phase) => write!(f, "bb{}[{}]:{phase}", number(at.block), at.index)?,
        }
        match self.repeat() {
            0 => Ok(()),
            repeat => write!(f, "#{}", repeat + 1),
        }
    }
}

/// What a node is, or is a lifetime projection of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Base {
    /// A place as it is now.
    Current(Place),
    /// The value that a place had at a point.
    Labelled(Place, Label),
    /// The caller's place behind an argument.
    Origin(Local),
    /// A constant: the operand with this position in a statement.
    Constant(Location, usize),
    /// Whatever outlives the function and is neither an argument nor the result, such as a static.
    /// It keeps the loans that are given away for `'static` or for a lifetime of the signature.
    Outside,
}

/// A place, or a lifetime projection `p↓'a`: the borrows that `p` holds in the region `'a`.
#[derive(Clone)]
pub struct Node {
    pub(crate) context: Arc<Context>,
    pub(crate) raw: RawNode,
}

by_key!(Node, |node| node.raw);

impl Node {
    pub(crate) fn new(context: &Arc<Context>, raw: RawNode) -> Node {
        Node { context: context.clone(), raw }
    }

    /// What it is, or projects.
    pub fn base(&self) -> Base {
        let context = &self.context;
        match self.raw.base() {
            RawBase::Place(slot, RawLabel::NONE) => Base::Current(Place::new(context, slot)),
            RawBase::Place(slot, label) => {
                Base::Labelled(Place::new(context, slot), Label::new(context, label))
            }
            RawBase::Origin(Local::RESULT) => Base::Outside,
            RawBase::Origin(argument) => Base::Origin(argument),
            RawBase::Constant(operand, label) => match Label::new(context, label).point() {
                Point::Phase(at, _) => Base::Constant(at, operand as usize),
                _ => unreachable!("a constant is labelled with a phase of its statement"),
            },
        }
    }

    /// Its place, if that is a current one. A label on the lifetime does not matter.
    pub fn current_place(&self) -> Option<Place> {
        Some(Place::new(&self.context, self.raw.current_slot()?))
    }

    /// The region and its state, if this is a lifetime projection.
    pub fn projection(&self) -> Option<(Region, Lifetime)> {
        let lifetime = match self.raw.lifetime()? {
            Lifetime::Current => Lifetime::Current,
            Lifetime::Future => Lifetime::Future,
            Lifetime::At(label) => Lifetime::At(Label::new(&self.context, label)),
        };
        Some((self.raw.region(), lifetime))
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = &self.context.body;
        let projection = self.projection();
        match self.base() {
            Base::Current(place) => write!(f, "{place}")?,
            Base::Labelled(place, label) if projection.is_some() => {
                write!(f, "({place} at {label})")?
            }
            Base::Labelled(place, label) => write!(f, "{place} at {label}")?,
            Base::Origin(argument) => write!(f, "origin({})", body.display_path(argument, &[]))?,
            Base::Outside => f.write_str("outside")?,
            Base::Constant(at, 0) => write!(f, "(const of {})", body.display_location(at))?,
            Base::Constant(at, operand) => {
                write!(f, "(const #{} of {})", operand + 1, body.display_location(at))?
            }
        }
        let Some((region, lifetime)) = projection else { return Ok(()) };
        write!(f, "↓{}", body.display_region(region))?;
        match lifetime {
            Lifetime::Current => Ok(()),
            Lifetime::At(label) => write!(f, " at {label}"),
            Lifetime::Future => write!(f, " at future"),
        }
    }
}
