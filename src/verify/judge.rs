//! Replays a record, block by block.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::debts::Debt;
use super::demands::Demands;
use super::flows::Flows;
use super::graph::Graph;
use super::loans::LoanChecks;
use super::record::{Record, Step};
use super::state::State;
use super::subject::{Culprit, Subject};
use super::{Refinement, Rule, Site, Violation, concrete};
use crate::graph::{
    Change, EdgeKind, FlowKind, Initialized, Phase, RawAction, RawEdge, RawNode, Reason, SlotId,
};
use crate::ir::{BlockId, Local, Location, StatementKind};
use crate::paths::Cond;

/// No more than this many violations are reported for one function.
const MOST_VIOLATIONS: usize = 16;

/// A replay in progress.
pub(super) struct Judge<'a> {
    pub(super) subject: &'a Subject<'a>,
    pub(super) state: State,
    pub(super) site: Site,
    /// The action that is being applied.
    pub(super) action: Option<RawAction>,
    /// What the current statement needs and leaves.
    pub(super) demands: Demands,
    /// The edges that it may draw.
    pub(super) flows: Flows,
    /// What must lead where by the end of the statement or CFG edge.
    pub(super) debts: Vec<Debt>,
    /// Whether a debt may have been paid since they were last looked at.
    pub(super) has_grown: bool,
    /// The edges that have changed since the engine's last claim, with the paths that they had.
    pub(super) journal: Vec<(RawEdge, Cond)>,
    /// The places whose marks or edges have changed since they were last seen to agree.
    pub(super) touched: Vec<SlotId>,
    /// The nodes through which this step may have closed a cycle.
    pub(super) joined: FxHashSet<RawNode>,
    /// The places that this phase has borrowed mutably, with the paths.
    pub(super) lent: Vec<(SlotId, Cond)>,
    pub(super) loans: LoanChecks,
    violations: Vec<Violation>,
}

/// The first state of a block, with the edges that the engine claims for it.
#[derive(Clone)]
pub(super) struct Start {
    pub(super) state: State,
    touched: Vec<SlotId>,
    changed: Vec<Local>,
}

pub(super) type Starts = IndexVec<BlockId, Option<Start>>;

/// The rules that a record breaks, and the loans that it rightly ends early.
pub(super) fn judge(subject: &Subject, record: &Record) -> (Vec<Violation>, Vec<Refinement>) {
    let mut judge = Judge {
        subject,
        state: State::default(),
        site: Site::Entry,
        action: None,
        demands: Demands::default(),
        flows: Flows::default(),
        debts: Vec::new(),
        has_grown: false,
        journal: Vec::new(),
        touched: Vec::new(),
        joined: FxHashSet::default(),
        lent: Vec::new(),
        loans: LoanChecks::default(),
        violations: Vec::new(),
    };
    let mut starts: Starts = subject.body.blocks.iter().map(|_| None).collect();
    judge.enter();
    judge.compare(&record.called, Rule::Entry);
    judge.cross(&record.entry, &mut starts[BlockId::ENTRY]);
    for &block in subject.cfg.order() {
        judge.block(block, record, &mut starts);
    }
    let mut violations = judge.violations;
    violations.extend(concrete::replay(subject, record, &starts));
    violations.truncate(MOST_VIOLATIONS);
    (violations, judge.loans.refinements)
}

/// How many actions of a back edge come before those that only put the head's edges and facts back.
fn length_of_round(actions: &[RawAction]) -> usize {
    let is_of_edge =
        |it: &RawAction| matches!(it.change, Change::AddEdge { .. } | Change::RemoveEdge { .. });
    let is_of_fact = |it: &RawAction| {
        matches!(it.change, Change::Allocate(_) | Change::Update { .. } | Change::SetLatest { .. })
    };
    let resets = actions.iter().rev().take_while(|it| it.reason == Reason::BackEdge);
    let facts = resets.clone().take_while(|it| is_of_fact(it)).count();
    actions.len() - facts - resets.skip(facts).take_while(|it| is_of_edge(it)).count()
}

impl Judge<'_> {
    pub(super) fn report(&mut self, rule: Rule, culprit: impl Into<Culprit>, fault: &str) {
        self.report_at(rule, (self.site, self.action), culprit.into(), fault);
    }

    pub(super) fn report_at(
        &mut self,
        rule: Rule,
        cause: (Site, Option<RawAction>),
        culprit: Culprit,
        fault: &str,
    ) {
        if self.violations.len() < MOST_VIOLATIONS {
            self.violations.push(self.subject.violation(rule, cause, culprit, fault));
        }
    }

    /// The statement on entry to which liveness is asked.
    pub(super) fn next_statement(&self) -> Location {
        match self.site {
            Site::Entry => Location::start(BlockId::ENTRY),
            Site::Phase(at, _) => at,
            Site::Edge(_, to) => Location::start(to),
        }
    }

    pub(super) fn is_on_back_edge(&self) -> bool {
        matches!(self.site, Site::Edge(from, to) if self.subject.cfg.is_back_edge(from, to))
    }

    /// Builds the state in which the function is called (spec: Entry).
    fn enter(&mut self) {
        let Subject { body, places, .. } = self.subject;
        let arguments = 1..=body.signature.inputs.len();
        for local in body.locals.indices().filter(|local| !arguments.contains(&local.index())) {
            self.state.set_initialized(places.root(local), Initialized::Not, places);
        }
        for statement in body.blocks.iter().flat_map(|block| &block.statements) {
            if let StatementKind::StorageLive(local) = statement.kind
                && !arguments.contains(&local.index())
            {
                self.state.set_allocated(local, false);
            }
        }
        for argument in body.arguments() {
            let place = places.root(argument);
            let mut regions = Vec::new();
            body.each_projection(&places[place].ty, &mut |region, _| regions.push(region));
            for region in regions {
                let origin = RawNode::origin(argument).project(region);
                let own = RawNode::place(place).project(region);
                let initial = RawEdge::new(origin, EdgeKind::Flow(FlowKind::Initial), own);
                self.add(initial, Cond::ALWAYS);
                if places[place].regions.contains(&(region, true)) {
                    self.add(RawEdge::new(own, EdgeKind::Future, origin.future()), Cond::ALWAYS);
                }
            }
        }
    }

    fn block(&mut self, block: BlockId, record: &Record, starts: &mut Starts) {
        let Some(Start { state, touched, changed }) = starts[block].clone() else { return };
        (self.state, self.touched, self.loans.changed) = (state, touched, changed);
        self.journal.clear();
        self.debts.clear();
        let known = self.violations.len();
        for (index, phases) in record.blocks[block].statements.iter().enumerate() {
            self.statement(Location { block, index: index as u32 }, phases);
            if self.violations.len() > known {
                return;
            }
        }
        (self.demands, self.flows) = Default::default();
        let (last, touched, changed) =
            (self.state.clone(), self.touched.clone(), self.loans.changed.clone());
        for (to, step) in &record.blocks[block].exits {
            self.state = last.clone();
            self.touched.clone_from(&touched);
            self.loans.changed.clone_from(&changed);
            self.site = Site::Edge(block, *to);
            self.cross(step, &mut starts[*to]);
        }
    }

    /// Replays a CFG edge. The first one into a block settles its first state.
    fn cross(&mut self, step: &Step, start: &mut Option<Start>) {
        let known = self.violations.len();
        let last = self.state.graph.clone();
        let is_back_edge = self.is_on_back_edge();
        let length = if is_back_edge { length_of_round(&step.actions) } else { step.actions.len() };
        let (round, reset) = step.actions.split_at(length);
        round.iter().for_each(|action| self.apply(action));
        self.collect_debts();
        self.check_acyclic();
        if let Some(head) = start.as_ref().filter(|_| is_back_edge) {
            self.check_covered(&head.state.graph);
        }
        // The invariant has been checked to cover whatever edges these change.
        for action in reset {
            match action.change {
                Change::AddEdge { edge, paths } => self.add(edge, paths),
                Change::RemoveEdge { edge, paths } => self.remove(edge, paths),
                _ => self.apply(action),
            }
        }
        self.check_marks(false);

        if let Some(claim) = &step.claim {
            let mut graph = last;
            claim.edges.iter().for_each(|&(edge, paths)| graph.set(edge, paths));
            self.check_arrival(&graph);
            self.state.graph = graph;
            self.compare_places(&claim.places, Rule::Replay);
            if self.violations.len() == known {
                let (touched, changed) = (self.touched.clone(), self.loans.changed.clone());
                *start = Some(Start { state: self.state.clone(), touched, changed });
            }
        } else if let Some(start) = start {
            self.check_arrival(&start.state.graph);
            if let Some(place) = self.state.disagreement(&start.state, &self.subject.places) {
                self.report(Rule::Replay, place, "does not end as in the target's first state");
            }
        }
    }

    /// Checks that the edges are those of `first`, limited to the paths through this CFG edge.
    fn check_arrival(&mut self, first: &Graph) {
        for (edge, replayed, claimed) in self.state.graph.differences(first) {
            let expected = match self.site {
                Site::Edge(from, to) if !self.is_on_back_edge() => {
                    self.subject.through(claimed, from, to)
                }
                _ => claimed,
            };
            if replayed != expected {
                self.report_paths(Rule::Replay, edge, replayed, expected);
            }
        }
    }

    /// Applies the actions of a phase, calling `watch` before each and after the last.
    pub(super) fn phase(
        &mut self,
        (at, phase): (Location, Phase),
        step: &Step,
        mut watch: impl FnMut(&Self),
    ) {
        self.site = Site::Phase(at, phase);
        watch(self);
        let is_tidying = |it: &&RawAction| {
            matches!(it.reason, Reason::Expire | Reason::Unblock | Reason::Fade | Reason::Pack)
        };
        let tidied = (phase == Phase::PreOperands)
            .then(|| step.actions.iter().take_while(is_tidying).count());
        for index in 0..=step.actions.len() {
            if tidied == Some(index) {
                self.check_loans(at);
            }
            if let Some(action) = step.actions.get(index) {
                self.apply(action);
                watch(self);
            }
        }
        self.check_acyclic();
        self.lent.clear();
        self.loans.restored.clear();
        if phase == Phase::PreOperands || phase == Phase::PostMain {
            self.check_marks(phase == Phase::PreOperands);
        }
        if let Some(claim) = &step.claim {
            self.compare(claim, Rule::Replay);
        }
    }
}
