//! Connections that must exist by the end of a statement or CFG edge.
//!
//! One action may take away what only later ones put back. It then leaves a debt, which follows its
//! nodes through labelling, and is paid as soon as the graph has the connection.

use super::graph::is_unpacking;
use super::judge::Judge;
use super::places::Form;
use super::{Rule, Site};
use crate::graph::{
    EdgeKind, FlowKind, Initialized, Lifetime, Mode, RawAction, RawEdge, RawNode, SlotId,
};
use crate::ir::{Local, Region};
use crate::paths::Cond;

/// How many nodes a quick search looks at.
const NEAR: usize = 32;

/// Where a node must lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// To this node, whatever it comes to be called.
    Node(RawNode),
    /// Directly to this node, by an edge of this kind in some mode.
    Redrawn(EdgeKind, RawNode),
    /// To a current or future projection of the local for this region, or to what the local refers
    /// to by it.
    Local(Local, Region),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Debt {
    rule: Rule,
    cause: (Site, Option<RawAction>),
    from: RawNode,
    goal: Goal,
    paths: Cond,
}

impl Judge<'_> {
    pub(super) fn owe(&mut self, rule: Rule, from: RawNode, goal: Goal, paths: Cond) {
        if paths.is_possible() {
            self.debts.push(Debt { rule, cause: (self.site, self.action), from, goal, paths });
            self.has_grown = true;
        }
    }

    /// What a projection of a current place holds must stay with its local, if that needs it.
    pub(super) fn owe_to_local(&mut self, node: RawNode, paths: Cond) {
        let (subject, region) = (self.subject, node.region());
        let Some(place) = node.current_slot() else { return };
        let info = &subject.places[place];
        // A variant need not have all the regions of its enum.
        if subject.needs(info.local, region, self.next_statement())
            && !info.is_behind_shared
            && !matches!(info.form, Form::Enum | Form::Union)
            && self.state.initialized(place, &subject.places) != Initialized::Not
        {
            let held = subject.and(paths, self.state.graph.holding(node, subject));
            self.owe(Rule::Lost, node, Goal::Local(info.local, region), held);
        }
    }

    /// What a place holds must flow to those of its parts that have the region (spec: Unpack).
    pub(super) fn owe_parts(&mut self, place: SlotId, first: SlotId, paths: Cond) {
        let (subject, places) = (self.subject, &self.subject.places);
        for &(region, _) in &places[place].regions {
            let node = RawNode::place(place).project(region);
            let held = subject.and(paths, self.state.graph.holding(node, subject));
            if held.is_possible() && subject.is_live(node, self.next_statement()) {
                for part in places.siblings(first) {
                    if places.has_region(part, region)
                        && self.state.initialized(part, places) != Initialized::Not
                    {
                        // A part that another path has borrowed receives through its future node.
                        let own = RawNode::place(part).project(region);
                        let is_lent = self.state.marks(part).borrowed == Some(Mode::Mutable);
                        let goal = Goal::Node(if is_lent { own.future() } else { own });
                        self.owe(Rule::Lost, node, goal, held);
                    }
                }
            }
        }
    }

    /// An edge into a node that owes what it holds is about to go, so its source owes that instead.
    pub(super) fn pass_debts_up(&mut self, edge: RawEdge, paths: Cond) {
        for index in 0..self.debts.len() {
            let debt = self.debts[index];
            if debt.from == edge.to && matches!(debt.goal, Goal::Local(..)) {
                let paths = self.subject.and(debt.paths, paths);
                self.debts.push(Debt { from: edge.from, paths, ..debt });
                self.has_grown = true;
            }
        }
    }

    /// Renames, on some paths, the nodes that checks still to come speak of.
    pub(super) fn follow(&mut self, paths: Cond, rename: impl Fn(RawNode) -> RawNode) {
        let subject = self.subject;
        for index in 0..self.debts.len() {
            let debt = self.debts[index];
            let goal = match debt.goal {
                Goal::Node(node) => Goal::Node(rename(node)),
                Goal::Redrawn(kind, node) => Goal::Redrawn(kind, rename(node)),
                Goal::Local(..) => debt.goal,
            };
            let from = rename(debt.from);
            if (from, goal) != (debt.from, debt.goal) {
                self.debts[index].paths = subject.and(debt.paths, !paths);
                self.debts.push(Debt { from, goal, paths: subject.and(debt.paths, paths), ..debt });
            }
        }
        self.debts.retain(|debt| debt.paths.is_possible());
        self.flows.follow(paths, subject, &rename);
        self.has_grown = true;
    }

    /// What was owed to a projection is owed to the one that takes over from it (spec: Pour).
    pub(super) fn follow_renewal(&mut self, edge: RawEdge, paths: Cond) {
        if edge.kind != EdgeKind::Flow(FlowKind::Alias) || edge.to != edge.from.current() {
            return;
        }
        for index in 0..self.debts.len() {
            let debt = self.debts[index];
            if (debt.rule, debt.goal) == (Rule::Lost, Goal::Node(edge.from)) {
                self.debts[index].paths = self.subject.and(debt.paths, !paths);
                let paths = self.subject.and(debt.paths, paths);
                self.debts.push(Debt { goal: Goal::Node(edge.to), paths, ..debt });
            }
        }
    }

    /// Forgets the debts that are paid, before an action can take the evidence away.
    pub(super) fn settle_debts(&mut self) {
        if std::mem::take(&mut self.has_grown) {
            self.settle_within(usize::MAX);
        }
    }

    /// The same in the middle of a rule, where debts are often open and a full search would be wasted.
    pub(super) fn settle_near_debts(&mut self) {
        if self.has_grown {
            self.settle_within(NEAR);
        }
    }

    fn settle_within(&mut self, budget: usize) {
        let mut debts = std::mem::take(&mut self.debts);
        debts.retain_mut(|debt| {
            debt.paths = self.unpaid(debt, budget);
            debt.paths.is_possible()
        });
        self.debts = debts;
    }

    pub(super) fn collect_debts(&mut self) {
        self.settle_debts();
        for debt in std::mem::take(&mut self.debts) {
            let body = self.subject.body;
            let goal = match debt.goal {
                Goal::Node(node) | Goal::Redrawn(_, node) => self.subject.node(node).to_string(),
                Goal::Local(local, region) => {
                    format!("{}↓{}", body.display_path(local, &[]), body.display_region(region))
                }
            };
            let paths = self.subject.paths(debt.paths, self.site.location(body).block);
            let fault = format!("should lead to `{goal}` {paths}, but does not");
            self.report_at(debt.rule, debt.cause, debt.from.into(), &fault);
        }
    }

    pub(super) fn meets(&self, node: RawNode, goal: Goal) -> bool {
        match goal {
            Goal::Node(wanted) | Goal::Redrawn(_, wanted) => node == wanted,
            Goal::Local(local, region) => node.current_slot().is_some_and(|place| {
                self.subject.places[place].local == local
                    && match node.lifetime() {
                        None => true,
                        Some(Lifetime::At(_)) => false,
                        Some(Lifetime::Current | Lifetime::Future) => node.region() == region,
                    }
            }),
        }
    }

    /// The paths on which a debt is still open.
    ///
    /// A node need not lead to the goal itself if it only passes on what others hold, and they do.
    /// That is so for a future node, and for any projection of a local that still holds each loan and
    /// origin behind it by another route.
    fn unpaid(&self, debt: &Debt, budget: usize) -> Cond {
        let (subject, graph) = (self.subject, &self.state.graph);
        if let Goal::Redrawn(kind, to) = debt.goal {
            let is_like =
                |other: EdgeKind| std::mem::discriminant(&other) == std::mem::discriminant(&kind);
            let is_redrawn = |edge: RawEdge| edge.to == to && is_like(edge.kind);
            let edges = match is_unpacking(kind) {
                true => graph.attaching(to, &subject.places),
                false => graph.leaving(debt.from).collect(),
            };
            let redrawn = edges.into_iter().filter(|&(edge, _)| is_redrawn(edge));
            return subject.and(debt.paths, !subject.any(redrawn.map(|(_, paths)| paths)));
        }
        let (mut unpaid, mut pending) = (Cond::NEVER, vec![(debt.from, debt.paths)]);
        let mut asked = rustc_hash::FxHashSet::default();
        while let Some((node, paths)) = pending.pop() {
            if self.meets(node, debt.goal) {
                continue;
            }
            if asked.len() >= budget {
                return debt.paths;
            }
            let paid = graph.leads(node, paths, subject, budget, |to| self.meets(to, debt.goal));
            let mut open = subject.and(paths, !paid);
            if let (Rule::Removal, Goal::Node(goal)) = (debt.rule, debt.goal)
                && open.is_possible()
            {
                open = subject.and(open, !self.inherited(node, goal));
            }
            if !open.is_possible() || !asked.insert((node, open)) {
                continue;
            }
            let is_conduit = debt.rule == Rule::Removal && node.is_future();
            let is_root = node.is_place() || node.slot().is_none();
            if !is_conduit && (is_root || !matches!(debt.goal, Goal::Local(..))) {
                unpaid = subject.or(unpaid, open);
                continue;
            }
            let sources = graph.entering(node);
            pending.extend(sources.map(|(edge, holds)| (edge.from, subject.and(open, holds))));
        }
        unpaid
    }

    /// The paths on which a part of the place of `node` has a future edge to `goal`, or the current
    /// projection of its parent has. Those stand for the same value across a read-only unpacking.
    fn inherited(&self, node: RawNode, goal: RawNode) -> Cond {
        let places = &self.subject.places;
        let Some(place) = node.current_slot() else { return Cond::NEVER };
        let is_heir = |heir: RawNode| {
            let is_kin = |other| {
                other != place && places.contains(place, other)
                    || places[place].parent == Some(other) && heir == heir.current()
            };
            heir.region() == node.region() && heir.current_slot().is_some_and(is_kin)
        };
        let edges = self.state.graph.entering(goal);
        let heirs = edges.filter(|(edge, _)| edge.kind == EdgeKind::Future && is_heir(edge.from));
        self.subject.any(heirs.map(|(_, paths)| paths))
    }
}
