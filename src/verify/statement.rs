//! Holds the four phases of a statement to what it needs, leaves and draws.

use super::capability::left_by_value;
use super::debts::Goal;
use super::demands::{Demands, Needs};
use super::flows::{Flow, Flows};
use super::graph::is_unpacking;
use super::judge::Judge;
use super::places::Overlap;
use super::record::Step;
use super::{Rule, Site};
use crate::graph::{
    Capability, EdgeKind, FlowKind, Initialized, Lifetime, LoanKind, Mode, Phase, Point, RawBase,
    RawEdge, RawNode, Reason, SlotId,
};
use crate::ir::{BorrowKind, Location};
use crate::paths::Cond;

/// Whether an edge of kind `drawn` is what a statement means by `wanted`.
fn is_kind(drawn: EdgeKind, wanted: EdgeKind) -> bool {
    drawn == wanted
        || (drawn, wanted)
            == (EdgeKind::Borrow(LoanKind::Mutable), EdgeKind::Borrow(LoanKind::Reserved))
}

impl Judge<'_> {
    pub(super) fn statement(&mut self, at: Location, phases: &[Step; 4]) {
        let [pre_operands, post_operands, pre_main, post_main] = phases;
        self.demands = Demands::of(at, self.subject);
        self.flows = Flows::default();

        self.obtain((at, Phase::PreOperands), pre_operands, &self.demands.operand_needs.clone());
        self.check_operands_ready();

        self.flows = Flows::of(at, self.subject);
        self.phase((at, Phase::PostOperands), post_operands, |_| {});
        self.check_operands_taken();

        self.obtain((at, Phase::PreMain), pre_main, &self.demands.main_needs.clone());

        self.site = Site::Phase(at, Phase::PostMain);
        self.owe_futures();
        self.excuse_empty_flows();
        self.phase((at, Phase::PostMain), post_main, |_| {});
        self.check_effect();
        self.check_flows(at);
        self.collect_debts();
    }

    fn has(&self, (place, need): (SlotId, Capability)) -> bool {
        let places = &self.subject.places;
        // An element with something reborrowed behind it is written without having `W`.
        let is_poured = need == Capability::Write
            && places[place].is_indexed
            && self.state.marks(place).borrowed.is_none()
            && self.state.marks(place).unpacked.is_some();
        (is_poured || self.state.capability(place, places).includes(need))
            && self.attached(place) == Cond::ALWAYS
    }

    /// Each need is met in its turn, since a later one may take what an earlier one had. The last
    /// is still met at the end.
    fn obtain(&mut self, point: (Location, Phase), step: &Step, needs: &Needs) {
        let (mut met, turns) = (0, needs.len().saturating_sub(1));
        self.phase(point, step, |judge| {
            while met < turns && judge.has(needs[met]) {
                met += 1;
            }
        });
        if let Some(&need) = needs.get(met).filter(|&&need| met < turns || !self.has(need)) {
            self.report_need(need);
        }
    }

    fn report_need(&mut self, (place, need): (SlotId, Capability)) {
        let held = self.state.capability(place, &self.subject.places);
        let fault = match held.includes(need) {
            true => "is not reached by unpacking when its turn comes".to_owned(),
            false => format!("has {held}, but the statement needs {need}"),
        };
        self.report(Rule::Need, place, &fault);
    }

    /// What is moved has `E` when it is moved, and holds no two-phase borrow that is not yet active.
    fn check_operands_ready(&mut self) {
        for place in self.demands.moves.clone() {
            if !self.has((place, Capability::Exclusive)) {
                self.report_need((place, Capability::Exclusive));
            }
            for &(region, _) in &self.subject.places[place].regions {
                let node = RawNode::place(place).project(region);
                let is_reserved =
                    |edge: &RawEdge| edge.kind == EdgeKind::Borrow(LoanKind::Reserved);
                let reserved =
                    self.state.graph.entering(node).map(|(edge, _)| edge).find(is_reserved);
                if let Some(edge) = reserved {
                    self.report(Rule::Need, edge, "is used without being activated");
                }
            }
        }
    }

    fn check_operands_taken(&mut self) {
        let places = &self.subject.places;
        for place in self.demands.moves.clone() {
            self.check_emptied(place);
        }
        if let Some((place, kind)) = self.demands.borrow {
            let mode = if kind == BorrowKind::Mutable { Mode::Mutable } else { Mode::ReadOnly };
            if !places[place].is_behind_shared && self.state.marks(place).borrowed < Some(mode) {
                self.report(Rule::Leave, place, "is not marked as borrowed");
            }
        }
    }

    /// The place holds no value, and its projections hold nothing.
    fn check_emptied(&mut self, place: SlotId) {
        let places = &self.subject.places;
        if self.state.initialized(place, places) != Initialized::Not {
            self.report(Rule::Leave, place, "keeps its value");
        }
        for &(region, _) in &places[place].regions {
            let node = RawNode::place(place).project(region);
            if self.state.graph.entering(node).next().is_some() {
                self.report(Rule::Leave, node, "keeps the borrows of a value that has gone");
            }
        }
    }

    fn check_effect(&mut self) {
        let places = &self.subject.places;
        let writes = self.demands.writes.clone();
        for &(place, value) in &writes {
            let expected = left_by_value(value);
            // A place that may be what the statement borrows, or any of several, can have less.
            let is_rival = |(other, _)| places.overlap(place, other) != Overlap::Apart;
            let is_limited = places[place].is_indexed
                || self.demands.borrow.is_some_and(is_rival)
                || places[place].container.is_some_and(|container| {
                    self.state
                        .marked(container, places)
                        .any(|(other, _)| places.overlap(place, other) != Overlap::Apart)
                });
            let held = self.state.capability(place, places);
            let is_left = match is_limited {
                // An element of an array that is not whole has no value, even once it is written.
                true if !self.state.is_tracked(place, places) => true,
                true => self.state.initialized(place, places) == value,
                false => held == expected,
            };
            if !is_left {
                self.report(Rule::Leave, place, &format!("is left with {held}, not {expected}"));
            }
        }
        if let Some((local, is_allocated)) = self.demands.storage {
            self.check_emptied(places.root(local));
            if self.state.is_allocated(local) != is_allocated {
                self.report(Rule::Leave, places.root(local), "has the storage that it had");
            }
        }
    }

    /// Where a flow must end.
    fn goal(&self, flow: &Flow, at: Location) -> impl Fn(RawNode) -> bool {
        let info = &self.subject.places[flow.to];
        let after = Lifetime::At(self.subject.label(Point::Phase(at, Phase::PostMain)));
        let (flow, current) = (*flow, RawNode::place(flow.to).project(flow.region));
        move |node| match (flow.is_stored, info.is_indexed) {
            (true, _) => {
                (node.slot(), node.region(), node.lifetime())
                    == (Some(flow.to), flow.region, Some(after))
            }
            (false, true) => {
                !node.is_place() && self.meets(node, Goal::Local(info.local, flow.region))
            }
            (false, false) => node == current,
        }
    }

    /// A flow is required only on the paths on which its source holds a borrow.
    fn excuse_empty_flows(&mut self) {
        for flow in self.flows.list.iter_mut().filter(|flow| !flow.from.is_place()) {
            match self.subject.and(flow.paths, self.state.graph.holding(flow.from, self.subject)) {
                Cond::NEVER => flow.is_required = false,
                held => flow.paths = held,
            }
        }
    }

    fn check_flows(&mut self, at: Location) {
        let subject = self.subject;
        for flow in std::mem::take(&mut self.flows.list).iter().filter(|flow| flow.is_required) {
            let (graph, is_goal) = (&self.state.graph, self.goal(flow, at));
            let (due, drawn) = if flow.from.is_place() {
                let edges = graph.leaving(flow.from);
                let drawn =
                    edges.filter(|(edge, _)| is_kind(edge.kind, flow.kind) && is_goal(edge.to));
                (flow.paths, subject.any(drawn.map(|(_, paths)| paths)))
            } else if flow.from == RawNode::place(flow.to).project(flow.region)
                && subject.places[flow.to].is_indexed
            {
                // An element that is copied onto itself keeps what it holds.
                continue;
            } else {
                (flow.paths, graph.leads(flow.from, flow.paths, subject, usize::MAX, &is_goal))
            };
            drop(is_goal);
            if subject.and(due, !drawn).is_possible() {
                let to = subject.node(RawNode::place(flow.to).project(flow.region));
                let fault = format!("should have a {} edge to `{to}`", flow.kind);
                self.report(Rule::MissingEdge, flow.from, &fault);
            }
        }
    }

    /// Future edges follow a value that moves, and a mutable borrow leads to the future of what it
    /// borrows (spec: Future, Borrow).
    fn owe_futures(&mut self) {
        let subject = self.subject;
        let is_mutable = matches!(self.demands.borrow, Some((_, BorrowKind::Mutable)));
        for index in 0..self.flows.list.len() {
            let flow = self.flows.list[index];
            if flow.from.is_place() || subject.places[flow.to].is_indexed {
                continue;
            }
            let receiver = RawNode::place(flow.to).project(flow.region);
            if is_mutable && flow.from.label().is_none() {
                self.owe(Rule::MissingEdge, receiver, Goal::Node(flow.from.future()), flow.paths);
            }
            if flow.carries_future {
                let edges = self.state.graph.leaving(flow.from);
                let futures =
                    edges.filter(|(edge, _)| edge.to.is_future() && edge.to.label().is_none());
                for (edge, paths) in futures.collect::<Vec<_>>() {
                    let paths = subject.and(paths, flow.paths);
                    self.owe(Rule::MissingEdge, receiver, Goal::Node(edge.to), paths);
                }
            }
        }
    }

    /// Checks that something calls for an edge that is about to be added.
    pub(super) fn check_cause(&mut self, edge: RawEdge) {
        let places = &self.subject.places;
        let reason = self.action.map(|action| action.reason);
        let is_main = matches!(self.site, Site::Phase(_, Phase::PostMain));
        let is_constant = matches!(edge.from.base(), RawBase::Constant(..));
        let is_above = |above: RawNode, below: RawNode| {
            below
                .slot()
                .is_some_and(|part| places.upwards(part).skip(1).any(|it| Some(it) == above.slot()))
                && above.region() == below.region()
        };
        let is_called_for = |flow: &Flow| {
            is_kind(edge.kind, flow.kind)
                && (edge.from.slot(), edge.from.region()) == (flow.from.slot(), flow.from.region())
                && edge.to.region() == flow.region
                && edge.to.slot().is_some_and(|to| places[to].local == places[flow.to].local)
        };
        let has_cause = match edge.kind {
            kind if is_unpacking(kind) => {
                edge.from.slot().is_some_and(|place| self.state.marks(place).unpacked.is_some())
            }
            EdgeKind::Borrow(LoanKind::Mutable) if reason == Some(Reason::Activate) => true,
            EdgeKind::Loop(_) => match self.site {
                Site::Phase(..) => false,
                _ => self.subject.cfg.loop_at(self.next_statement().block).is_some(),
            },
            EdgeKind::Flow(FlowKind::Part) => is_above(edge.from, edge.to),
            EdgeKind::Flow(FlowKind::Whole) => is_above(edge.to, edge.from),
            EdgeKind::Flow(FlowKind::Initial) => false,
            EdgeKind::Future | EdgeKind::Flow(FlowKind::Alias) => {
                !edge.from.is_place() && !edge.to.is_place()
            }
            _ if !is_main => false,
            _ if is_constant || self.flows.list.iter().any(is_called_for) => true,
            EdgeKind::Borrow(_) => edge.to.is_outside() && self.demands.borrow.is_some(),
            EdgeKind::Call
            | EdgeKind::Flow(FlowKind::Cast | FlowKind::Aggregate | FlowKind::Store) => {
                self.subject.may_pass(edge.from.region(), edge.to.region(), self.next_statement())
            }
            _ => false,
        };
        if !has_cause {
            self.report(Rule::UnjustifiedEdge, edge, "is not called for here");
        }
    }
}
