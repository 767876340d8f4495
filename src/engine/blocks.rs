//! Visits the blocks of a function, each once.

use index_vec::IndexVec;

use super::builder::{Builder, Progress};
use super::effect::Main;
use super::loops::Loops;
use super::reader::Effects;
use super::{EngineError, Trace};
use crate::borrowck::BorrowChecker;
use crate::diagnostic::Diagnostic;
use crate::graph::{
    Context, EdgeKind, Fact, FlowKind, Initialized, Phase, Point, Points, RawEdge, RawLabel,
    RawNode, Reason, SlotId,
};
use crate::ir::{BlockId, Location, StatementKind};
use crate::paths::{Cond, forward_predecessors};

/// Computes the first state of every block, and the actions of every statement.
pub(crate) fn run(
    context: &Context,
    checker: &dyn BorrowChecker,
    effort: usize,
) -> Result<Trace, EngineError> {
    check_supported(context).map_err(EngineError::Unsupported)?;
    let diagram = &mut *context.diagram();
    // With no effort at all, not even a leaf would expire.
    let effort = effort.max(1);
    let trace = match walk(Builder { effort, ..Builder::new(context, checker, diagram) }) {
        // An edge that has stayed too long may have been in the way of a statement.
        (Err(EngineError::Inconsistent(_)), true) => {
            walk(Builder::new(context, checker, diagram)).0
        }
        (result, _) => result,
    };
    diagram.lift_limit();
    trace
}

/// Also says whether expiry has run out of effort.
fn walk(mut builder: Builder<'_>) -> (Result<Trace, EngineError>, bool) {
    let Builder { context, body, forest, checker, .. } = builder;
    builder.actions.reserve(2 * context.points.count());
    builder.last_labels.resize(body.locals.len(), RawLabel::NONE);
    builder.begin();
    let mut effects = Effects::new(body, forest, checker);
    let loops = Loops::new(context, &mut effects);
    let trace = Trace {
        called: builder.store.clone(),
        entries: IndexVec::from_vec(vec![None; body.blocks.len()]),
        ends: Vec::with_capacity(context.points.count()),
        ..Trace::default()
    };
    let arriving = IndexVec::from_vec(vec![Vec::new(); body.blocks.len()]);
    let mut walk = Walk { builder, effects, loops, trace, arriving };
    let result = context.cfg.order().iter().try_for_each(|&block| {
        walk.arrive(block);
        let dropped = walk.statements(block)?;
        walk.leave(block, dropped);
        walk.builder.check()
    });
    let Builder { actions, is_coarse, .. } = walk.builder;
    (result.map(|()| Trace { actions, is_coarse, ..walk.trace }), is_coarse)
}

fn check_supported(context: &Context) -> Result<(), Diagnostic> {
    let body = &context.body;
    if let Some((from, to)) = context.cfg.irreducible_edge() {
        let head = body.blocks[to].number;
        let message = format!(
            "the control flow is irreducible: the cycle through bb{head} has more than one entry"
        );
        return Err(Diagnostic::new("unsupported", body.span_at(body.end(from)), message)
            .help("give the cycle one block through which every path enters it"));
    }
    if context.points.count() > Points::LIMIT {
        let message = format!("the function has more than {} program points", Points::LIMIT);
        return Err(Diagnostic::new("unsupported", body.span, message));
    }
    Ok(())
}

impl Builder<'_> {
    fn check(&mut self) -> Result<(), EngineError> {
        if self.diagram.is_exhausted() {
            self.failure = None;
            self.unsupported("the path conditions grow past the limit `conditions`".into());
        }
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Sets up the state in which the function is called (spec: Entry).
    fn begin(&mut self) {
        let (body, forest) = (self.body, self.forest);
        self.store.uninitialized.set(forest.owned_atoms(), true);
        for statement in body.blocks.iter().flat_map(|block| &block.statements) {
            if let StatementKind::StorageLive(local) = statement.kind {
                self.store.unallocated.set(local.raw()..local.raw() + 1, true);
            }
        }
        for argument in body.arguments() {
            let slot = forest.root(argument);
            self.store.unallocated.set(argument.raw()..argument.raw() + 1, false);
            self.store.uninitialized.set(forest[slot].atoms.clone(), false);
            self.agenda.mentioned.push(argument);
            for own in &forest[slot].regions {
                let origin = RawNode::origin(argument).project(own.region);
                let projection = RawNode::place(slot).project(own.region);
                let initial = RawEdge::new(origin, EdgeKind::Flow(FlowKind::Initial), projection);
                let future = own
                    .is_nested
                    .then(|| RawEdge::new(projection, EdgeKind::Future, origin.future()));
                for edge in [initial].into_iter().chain(future) {
                    self.store.graph.add(edge, Cond::ALWAYS, self.diagram);
                }
            }
        }
    }
}

struct Walk<'a> {
    builder: Builder<'a>,
    effects: Effects<'a>,
    loops: Loops,
    trace: Trace,
    /// For each block, the states that its predecessors have left for it, in their order.
    /// A state that goes straight on to the next block stays in the builder.
    arriving: IndexVec<BlockId, Vec<(Progress, Option<SlotId>)>>,
}

impl Walk<'_> {
    /// Ends the list of one point's actions.
    fn end_point(&mut self, point: Point) {
        let number = self.builder.context.points.number(point, self.builder.body) as usize;
        let before = self.trace.ends.last().copied().unwrap_or(0);
        self.trace.ends.resize(number, before);
        self.trace.ends.push(self.builder.actions.len() as u32);
    }

    /// Runs rules on a CFG edge, and files their actions under it.
    fn crossing(
        &mut self,
        from: BlockId,
        to: BlockId,
        reason: Reason,
        rules: impl FnOnce(&mut Self),
    ) {
        let start = self.builder.actions.len();
        self.builder.enter(Point::End(from), reason);
        self.builder.at = Location::start(to);
        self.builder.tracked.clear();
        rules(self);
        if self.builder.actions.len() > start {
            let earlier = self.trace.crossing(from, to).to_vec();
            let first = self.trace.crossings.len();
            self.trace
                .crossings
                .extend(earlier.into_iter().chain(self.builder.actions.drain(start..)));
            self.trace.crossing_of.insert((from, to), first..self.trace.crossings.len());
        }
    }

    /// Makes the first state of a block from those that arrive at it.
    fn arrive(&mut self, block: BlockId) {
        let cfg = &self.builder.context.cfg;
        let mut arrivals = std::mem::take(&mut self.arriving[block]);
        if let [(only, pinned)] = arrivals.as_mut_slice() {
            self.builder.swap_progress(only);
            self.builder.pinned = *pinned;
        } else if !arrivals.is_empty() {
            self.builder.pinned = None;
            let mut sides: Vec<Progress> = arrivals.into_iter().map(|(side, _)| side).collect();
            let wanted = self.builder.unpackings_to_align(&sides);
            for (&from, side) in forward_predecessors(cfg, block)
                .iter()
                .zip(&mut sides)
                .filter(|_| !wanted.is_empty())
            {
                self.builder.swap_progress(side);
                self.crossing(from, block, Reason::Join, |walk| walk.builder.align(&wanted));
                self.builder.swap_progress(side);
            }
            let mut joined = self.builder.merge(block, sides);
            self.builder.swap_progress(&mut joined);
        }
        if let Some(index) = cfg.loop_at(block) {
            self.trace.before_loops.insert(block, self.builder.store.clone());
            self.builder.enter(Point::Start(block), Reason::Loop);
            self.builder.at = Location::start(block);
            self.builder.tracked.clear();
            self.builder.enter_loop(&mut self.loops, index);
        }
        self.end_point(Point::Start(block));
        self.trace.entries[block] = Some(self.builder.store.clone());
    }

    /// Analyses the statements of a block, and returns the place that its terminator drops.
    fn statements(&mut self, block: BlockId) -> Result<Option<SlotId>, EngineError> {
        let Walk { builder, effects, loops, trace, .. } = self;
        let mut dropped = None;
        for index in 0..=builder.body.end(block).index {
            let at = Location { block, index };
            let effect = loops.effect(at).unwrap_or_else(|| effects.of(at));
            builder.at = at;
            builder.enter(Point::Phase(at, Phase::PreOperands), Reason::Obtain);
            builder.perform(effect, |builder| {
                trace.ends.push(builder.actions.len() as u32);
                builder.label = builder.label.next_point();
            });
            builder.check()?;
            dropped = if let [(slot, Main::Drop)] = *effect.mains { Some(slot) } else { None };
        }
        Ok(dropped)
    }

    /// Sends the last state of a block over each of its real edges.
    fn leave(&mut self, block: BlockId, dropped: Option<SlotId>) {
        let cfg = &self.builder.context.cfg;
        let successors = cfg.successors(block);
        for (index, &to) in successors.iter().enumerate() {
            let is_last = index + 1 == successors.len();
            let others = (!is_last).then(|| Progress {
                store: self.builder.store.clone(),
                agenda: self.builder.agenda.clone(),
            });
            self.builder.pinned = None;
            self.crossing(block, to, Reason::BackEdge, |walk| {
                walk.note_deaths(block, to);
                dropped.into_iter().for_each(|slot| walk.refill(slot, to));
                if let Some(index) = cfg.loop_at(to).filter(|_| cfg.is_back_edge(block, to)) {
                    let head =
                        walk.trace.entries[to].as_ref().expect("a head dominates its latches");
                    walk.builder.leave_round(&walk.loops, index, head);
                }
            });
            let is_next = cfg.rank(to) == cfg.rank(block).map(|rank| rank + 1);
            if is_last && is_next && forward_predecessors(cfg, to).len() == 1 {
                return;
            }
            let mut progress = others.unwrap_or_default();
            self.builder.swap_progress(&mut progress);
            if !cfg.is_back_edge(block, to) {
                let arrivals = &mut self.arriving[to];
                arrivals.reserve_exact(forward_predecessors(cfg, to).len() - arrivals.len());
                arrivals.push((progress, self.builder.pinned));
            }
        }
    }

    /// Puts on the agenda the locals that die on the way to one successor.
    fn note_deaths(&mut self, from: BlockId, to: BlockId) {
        let builder = &mut self.builder;
        let locals = builder.body.locals.len_idx();
        match builder.checker.dying(from, to) {
            Some(dying) => {
                builder.agenda.mentioned.extend(dying.into_iter().filter(|&local| local < locals))
            }
            None => {
                let nodes = builder.store.graph.nodes_in(builder.forest.all_present_nodes());
                let slots = nodes.into_iter().filter_map(RawNode::slot);
                builder.agenda.mentioned.extend(slots.map(|slot| builder.forest[slot].local));
            }
        }
    }

    /// A place that cannot be moved out of is dropped only to be written (spec: Refill).
    ///
    /// If the next statement does so, the place stays `W` until then. Otherwise it counts as whole,
    /// as it does for the borrow checker.
    fn refill(&mut self, slot: SlotId, to: BlockId) {
        if self.builder.forest[slot].is_movable {
            return;
        }
        let cfg = &self.builder.context.cfg;
        let next = self.effects.of(Location::start(to));
        let local = self.builder.forest[slot].local;
        let is_read = next.uses.iter().any(|used| self.builder.forest[used.0].local == local);
        if next.destination() == Some(slot)
            && !is_read
            && cfg.predecessors(to).len() == 1
            && cfg.loop_at(to).is_none()
        {
            self.builder.pinned = Some(slot);
        } else {
            self.builder.because(Reason::Refill, |builder| {
                builder.set(slot, Fact::Initialized(Initialized::Wholly))
            });
        }
    }
}
