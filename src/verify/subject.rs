//! The function under judgement: what does not change from state to state.

use super::places::Places;
use super::{Rule, Site, Violation};
use crate::borrowck::{BorrowChecker, BorrowFacts, polonius_facts};
use crate::cfg::Cfg;
use crate::dataflow::Function;
use crate::graph::{Lifetime, Point, RawAction, RawBase, RawEdge, RawLabel, RawNode, SlotId};
use crate::ir::{BlockId, Body, Local, Location, Region};
use crate::paths::Cond;
use crate::{Action, Analysis, Edge, Node, Paths};

pub(super) struct Subject<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) body: &'a Body,
    pub(super) cfg: &'a Cfg,
    pub(super) places: Places,
    pub(super) function: Function<'a>,
    /// What Polonius knows of the function, whichever checker the engine asked.
    pub(super) polonius: BorrowFacts,
}

/// What a violation is about.
#[derive(Clone, Copy)]
pub(super) enum Culprit {
    Node(RawNode),
    Edge(RawEdge),
    /// The action or the site says it all.
    Nothing,
}

impl From<SlotId> for Culprit {
    fn from(place: SlotId) -> Culprit {
        Culprit::Node(RawNode::place(place))
    }
}

impl From<RawNode> for Culprit {
    fn from(node: RawNode) -> Culprit {
        Culprit::Node(node)
    }
}

impl From<RawEdge> for Culprit {
    fn from(edge: RawEdge) -> Culprit {
        Culprit::Edge(edge)
    }
}

impl<'a> Subject<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Subject<'a> {
        let (body, cfg) = (analysis.body(), analysis.cfg());
        let function = Function::new(body);
        let polonius = polonius_facts(&function, cfg);
        Subject { analysis, body, cfg, places: Places::new(analysis), function, polonius }
    }

    pub(super) fn statement_count(&self) -> usize {
        self.cfg.order().iter().map(|&block| self.body.blocks[block].statements.len() + 1).sum()
    }

    pub(super) fn label(&self, point: Point) -> RawLabel {
        self.analysis.context.points.label(point, self.body)
    }

    /// A place that was never written was last written at the start.
    pub(super) fn or_start(&self, latest: RawLabel) -> RawLabel {
        latest.max(self.label(Point::Start(BlockId::ENTRY)))
    }

    pub(super) fn needs(&self, local: Local, region: Region, at: Location) -> bool {
        self.polonius.is_live(local, region, at)
    }

    /// Whether nothing will read a local again, because one of the regions in its type is dead.
    pub(super) fn is_dead(&self, local: Local, at: Location) -> bool {
        let mut is_dead = false;
        self.body.locals[local].ty.each_region(&self.body.items, &mut |region, _| {
            is_dead |= !self.needs(local, region, at);
        });
        is_dead
    }

    /// Whether the statement at a point is a first use of the two-phase borrow at `loan`.
    pub(super) fn activates(&self, loan: Location, point: usize) -> bool {
        self.polonius.activations(self.function.points.location(point)).contains(&loan)
    }

    /// Whether the constraints let a statement move borrows from one region to another.
    pub(super) fn may_pass(&self, from: Region, to: Region, at: Location) -> bool {
        self.analysis.has_foreign_checker
            || self.body.is_type_parameter(from)
            || self.body.is_type_parameter(to)
            || self.polonius.outlives(from, to, at)
    }

    pub(super) fn has_facts(&self, at: Location) -> bool {
        self.body.facts.outlives.binary_search_by_key(&Some(at), |fact| fact.at).is_ok()
    }

    /// Whether a node is live on entry to a statement (spec: Expire).
    pub(super) fn is_live(&self, node: RawNode, at: Location) -> bool {
        match (node.base(), node.lifetime()) {
            (RawBase::Origin(_), Some(Lifetime::Future)) => true,
            (RawBase::Place(place, RawLabel::NONE), Some(Lifetime::Current | Lifetime::Future)) => {
                self.needs(self.places[place].local, node.region(), at)
            }
            _ => false,
        }
    }

    pub(super) fn and(&self, a: Cond, b: Cond) -> Cond {
        match (a, b) {
            (Cond::NEVER, _) | (_, Cond::NEVER) => Cond::NEVER,
            (Cond::ALWAYS, other) | (other, Cond::ALWAYS) => other,
            _ => self.analysis.context.diagram().and(a, b),
        }
    }

    pub(super) fn or(&self, a: Cond, b: Cond) -> Cond {
        !self.and(!a, !b)
    }

    pub(super) fn any(&self, sets: impl IntoIterator<Item = Cond>) -> Cond {
        let (mut union, mut sets) = (Cond::NEVER, sets.into_iter());
        while union != Cond::ALWAYS
            && let Some(paths) = sets.next()
        {
            union = self.or(union, paths);
        }
        union
    }

    /// What a set of paths to `to` says of those that come along the forward edge from `from`.
    pub(super) fn through(&self, paths: Cond, from: BlockId, to: BlockId) -> Cond {
        let rank = |block| self.cfg.rank(block);
        let index = self.cfg.predecessors(to).partition_point(|&other| rank(other) < rank(from));
        self.analysis.context.diagram().through(paths, to, index)
    }

    pub(super) fn paths(&self, paths: Cond, block: BlockId) -> Paths {
        Paths::new(&self.analysis.context, paths, block)
    }

    pub(super) fn node(&self, node: RawNode) -> Node {
        Node::new(&self.analysis.context, node)
    }

    /// `fault` goes on from the culprit, as in "is not a leaf".
    #[cold]
    pub(super) fn violation(
        &self,
        rule: Rule,
        (site, action): (Site, Option<RawAction>),
        culprit: Culprit,
        fault: &str,
    ) -> Violation {
        let context = &self.analysis.context;
        let action = action.map(|raw| Action::new(context, raw, site.location(self.body).block));
        let (node, edge) = match culprit {
            Culprit::Node(node) => (Some(self.node(node)), None),
            Culprit::Edge(edge) => (None, Some(Edge::new(context, edge))),
            Culprit::Nothing => (None, None),
        };
        let parts = [
            Some(format!("{}, ", site.describe(self.body))),
            action.as_ref().map(|action| format!("in `{action}`, ")),
            node.as_ref().map(|node| format!("`{node}` ")),
            edge.as_ref().map(|edge| format!("`{edge}` ")),
            Some(fault.to_owned()),
        ];
        Violation { rule, site, action, node, edge, message: parts.into_iter().flatten().collect() }
    }
}
