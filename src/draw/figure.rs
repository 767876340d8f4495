//! What pictures are made of, whatever their format.

use crate::Capability;

/// What a figure stands for. Each kind has an outline of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A box.
    Owned,
    /// A rounded box.
    Borrowed,
    /// A hexagon.
    Projection,
    /// A double hexagon.
    Future,
    /// The dot at which the lines of a hyperedge meet.
    Junction,
    /// A box of statements.
    Block,
    /// The same, dashed.
    Unreached,
}

#[derive(Clone, Debug)]
pub(super) struct Figure {
    pub kind: Kind,
    /// Whether it is a snapshot, which has a dashed outline.
    pub is_labelled: bool,
    pub name: String,
    pub capability: Option<Capability>,
    /// What stands under the name: the labels of a node, or the statements of a block.
    pub details: Vec<String>,
}

impl Figure {
    pub fn new(kind: Kind, name: impl Into<String>) -> Figure {
        Figure {
            kind,
            is_labelled: false,
            name: name.into(),
            capability: None,
            details: Vec::new(),
        }
    }

    pub fn is_block(&self) -> bool {
        matches!(self.kind, Kind::Block | Kind::Unreached)
    }
}

/// The family of an edge, which decides how its lines look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stroke {
    Unpack,
    Borrow,
    Flow,
    /// A call or a loop.
    Summary,
    Real,
    Unwind,
    Imaginary,
}

/// A line between two figures, given by their indices. One that ends at a junction has no head.
#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub stroke: Stroke,
    /// False if the edge has this source without blocking it. Such a line is dotted.
    pub blocks: bool,
    pub label: String,
    pub condition: String,
}

impl Arrow {
    pub fn new(from: usize, to: usize, stroke: Stroke) -> Arrow {
        Arrow { from, to, stroke, blocks: true, label: String::new(), condition: String::new() }
    }
}
