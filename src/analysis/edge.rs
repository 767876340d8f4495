//! The hyperedges of the graph.

use std::fmt;
use std::sync::Arc;

use super::{Node, by_key};
use crate::graph::{Context, EdgeKind, RawEdge};

/// An edge from what is blocked to what blocks it. A state says on which paths it holds.
#[derive(Clone)]
pub struct Edge {
    pub(crate) context: Arc<Context>,
    pub(crate) raw: RawEdge,
}

by_key!(Edge, |edge| edge.raw);

impl Edge {
    pub(crate) fn new(context: &Arc<Context>, raw: RawEdge) -> Edge {
        Edge { context: context.clone(), raw }
    }

    /// Why the targets block the sources.
    pub fn kind(&self) -> EdgeKind {
        self.raw.kind
    }

    /// One node, or for a dereference the reference and then its outer projection.
    pub fn sources(&self) -> Vec<Node> {
        let from = self.raw.from;
        let reference =
            (self.raw.kind.unpack_mode().is_some() && !from.is_place()).then(|| from.as_place());
        reference.into_iter().chain([from]).map(|raw| Node::new(&self.context, raw)).collect()
    }

    /// The sources that it blocks: all but a reference that is shared, or whose target has been
    /// labelled without it.
    pub fn blocked(&self) -> Vec<Node> {
        let RawEdge { from, kind, to } = self.raw;
        let is_detached = matches!(kind, EdgeKind::Deref(_)) && from.label() != to.label();
        let mut sources = self.sources();
        sources.retain(|node| {
            !(node.raw.is_place() && (kind == EdgeKind::SharedDeref || is_detached))
        });
        sources
    }

    /// One node, or for an unpack all the parts.
    pub fn targets(&self) -> Vec<Node> {
        self.context.forest.targets(self.raw).map(|raw| Node::new(&self.context, raw)).collect()
    }
}

/// Writes `{a, b}`.
pub(super) fn write_set(f: &mut fmt::Formatter<'_>, nodes: &[Node]) -> fmt::Result {
    f.write_str("{")?;
    for (index, node) in nodes.iter().enumerate() {
        write!(f, "{}{node}", if index == 0 { "" } else { ", " })?;
    }
    f.write_str("}")
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_set(f, &self.sources())?;
        f.write_str(" -> ")?;
        write_set(f, &self.targets())?;
        write!(f, " {}", self.kind())
    }
}
