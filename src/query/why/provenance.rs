//! The index that says where each part of each state comes from.

use std::fmt;

use index_vec::IndexVec;

use super::ledger::{Ledger, Stamp, Subject};
use super::{Event, Site};
use crate::analysis::{Action, Analysis, Edge, Paths, State};
use crate::graph::{Phase, Point, RawAction, Store};
use crate::ir::{BlockId, Location};
use crate::paths::{Cond, forward_predecessors};

/// Knows which action made each edge of each state, and which took each value away.
///
/// Building it replays the function once. Keep it for as many questions as you have.
#[derive(Clone, Debug)]
pub struct Provenance<'a> {
    pub(super) analysis: &'a Analysis,
    first: IndexVec<BlockId, Ledger>,
    pub(super) last: IndexVec<BlockId, Ledger>,
}

impl<'a> Provenance<'a> {
    /// Builds the index of an analysis.
    pub fn new(analysis: &'a Analysis) -> Provenance<'a> {
        let (context, trace) = (&*analysis.context, &analysis.trace);
        let empty = IndexVec::from_vec(vec![Ledger::default(); context.body.blocks.len()]);
        let mut index = Provenance { analysis, first: empty.clone(), last: empty };
        let mut stores = IndexVec::<BlockId, _>::from_vec(vec![Store::default(); index.last.len()]);
        for &block in context.cfg.order() {
            let Some(mut store) = trace.entries[block].clone() else { continue };
            let arrive = |&from: &BlockId| {
                let mut ledger = index.last[from].clone();
                index.replay(Site::Edge(from, block), &mut stores[from].clone(), &mut ledger);
                ledger
            };
            let sides: Vec<_> =
                forward_predecessors(&context.cfg, block).iter().map(arrive).collect();
            let mut ledger = match sides.is_empty() {
                true => Ledger::on_entry(&trace.called),
                false => Ledger::join(&sides, 0, block, context, &mut context.diagram()),
            };
            if let Some(before) = trace.before_loops.get(&block) {
                index.replay(Site::Loop(block), &mut before.clone(), &mut ledger);
            }
            index.first[block] = ledger.clone();
            for (at, phase) in index.points(block) {
                index.replay(Site::Statement(at, phase), &mut store, &mut ledger);
            }
            (index.last[block], stores[block]) = (ledger, store);
        }
        index
    }

    /// The state after a phase of a statement, with its history. `None` if no real path reaches it.
    pub fn at(&self, at: Location, phase: Phase) -> Option<History<'_>> {
        let mut history =
            self.start(at.block).filter(|_| at <= self.analysis.body().end(at.block))?;
        for point in self.points(at.block).take_while(|&point| point <= (at, phase)) {
            history.advance(point);
        }
        Some(history)
    }

    /// The same for every phase of every statement of a block, in order, for the cost of one replay.
    pub fn in_block(&self, block: BlockId) -> impl Iterator<Item = History<'_>> {
        self.start(block).into_iter().flat_map(move |mut history| {
            self.points(block).map(move |point| {
                history.advance(point);
                history.clone()
            })
        })
    }

    fn start(&self, block: BlockId) -> Option<History<'_>> {
        let point = (Location::start(block), Phase::Initial);
        let state = self.analysis.state(point.0, point.1)?;
        Some(History { index: self, point, state, ledger: self.first[block].clone() })
    }

    fn points(&self, block: BlockId) -> impl Iterator<Item = (Location, Phase)> + use<> {
        (0..=self.analysis.body().end(block).index)
            .flat_map(move |index| Phase::ALL.map(|phase| (Location { block, index }, phase)))
    }

    fn actions(&self, site: Site) -> &'a [RawAction] {
        let (context, trace) = (&self.analysis.context, &self.analysis.trace);
        let at = |point| trace.at(context.points.number(point, &context.body));
        match site {
            Site::Entry | Site::Statement(_, Phase::Initial) => &[],
            Site::Statement(location, phase) => at(Point::Phase(location, phase)),
            Site::Edge(from, to) => trace.crossing(from, to),
            Site::Loop(head) => at(Point::Start(head)),
        }
    }

    pub(super) fn action(&self, stamp: Stamp) -> Option<RawAction> {
        self.actions(stamp.site).get(stamp.index as usize).copied()
    }

    fn replay(&self, site: Site, store: &mut Store, ledger: &mut Ledger) {
        let context = &self.analysis.context;
        for (index, action) in (0..).zip(self.actions(site)) {
            let stamped = (Stamp { site, index }, action);
            ledger.apply(store, stamped, &context.forest, &mut context.diagram());
        }
    }
}

/// A state that knows how it came about. Cloning is cheap.
#[derive(Clone)]
pub struct History<'a> {
    pub(super) index: &'a Provenance<'a>,
    point: (Location, Phase),
    pub(super) state: State,
    pub(super) ledger: Ledger,
}

impl History<'_> {
    fn advance(&mut self, (at, phase): (Location, Phase)) {
        self.index.replay(Site::Statement(at, phase), &mut self.state.store, &mut self.ledger);
        self.point = (at, phase);
    }

    /// The statement that it belongs to.
    pub fn location(&self) -> Location {
        self.point.0
    }

    /// The phase that it follows.
    pub fn phase(&self) -> Phase {
        self.point.1
    }

    /// The state itself.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The actions that made an edge of this state, under whatever labels it had then. Their paths
    /// add up to those of the edge.
    pub fn made(&self, edge: &Edge) -> Vec<Event> {
        match std::sync::Arc::ptr_eq(&edge.context, &self.state.context) {
            true => self.events(Subject::Edge(edge.raw)),
            false => Vec::new(),
        }
    }

    pub(super) fn events(&self, subject: Subject) -> Vec<Event> {
        self.ledger.of(subject).into_iter().map(|(stamp, cond)| self.event(stamp, cond)).collect()
    }

    pub(super) fn paths(&self, cond: Cond) -> Paths {
        Paths::new(&self.state.context, cond, self.state.block)
    }

    pub(super) fn event(&self, stamp: Stamp, cond: Cond) -> Event {
        let block = match stamp.site {
            Site::Entry => BlockId::ENTRY,
            Site::Statement(at, _) => at.block,
            Site::Edge(block, _) | Site::Loop(block) => block,
        };
        let action =
            self.index.action(stamp).map(|raw| Action::new(&self.state.context, raw, block));
        Event { site: stamp.site, action, paths: self.paths(cond), in_earlier_round: false }
    }
}

/// Each edge of the state with what made it.
impl fmt::Display for History<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (edge, paths)) in self.state.edges().enumerate() {
            let link = self.link(edge.raw, paths.cond);
            write!(f, "{}{link}", if index == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

impl fmt::Debug for History<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
