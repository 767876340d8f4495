//! The actions of a CFG edge, read off the states at its two ends (spec: CFG edges).
//!
//! Each of `n` predecessors may have to give up what all the others borrowed, so these actions are
//! listed on demand and not stored.

use super::Trace;
use crate::graph::{
    Change, Context, Fact, Forest, Initialized, Point, RawAction, Reason, Shape, SlotId, Store,
};
use crate::ir::{BlockId, Local};
use crate::paths::{Diagram, forward_predecessors};
use crate::persistent::Bits;

/// The largest nodes that `store` must weaken for all of `uninitialized` to be so.
pub(super) fn weakenings(
    store: &Store,
    uninitialized: &Bits,
    forest: &Forest,
) -> Vec<(SlotId, Initialized)> {
    let is_gone = |slot: SlotId| {
        uninitialized.count(forest[slot].atoms.clone()) as usize == forest[slot].atoms.len()
    };
    let mut found = Vec::new();
    let mut covered = 0;
    for atom in uninitialized.without(&store.uninitialized) {
        if atom < covered {
            continue;
        }
        let (mut slot, mut value) = (forest.owner(atom), Initialized::Not);
        while let Some(parent) = forest[slot].parent
            && value == Initialized::Not
            && store.marks(parent).unpacked.is_none()
            && (is_gone(parent) || forest[parent].shape == Shape::Box)
        {
            slot = parent;
            value = if is_gone(parent) { Initialized::Not } else { Initialized::Shallowly };
        }
        covered = forest[slot].atoms.end;
        found.push((slot, value));
    }
    found
}

/// Lists actions while it applies them.
struct Replay<'a> {
    forest: &'a Forest,
    diagram: &'a mut Diagram,
    store: Store,
    actions: Vec<RawAction>,
}

impl Replay<'_> {
    fn emit(&mut self, change: Change, reason: Reason) {
        let change = match change {
            // The capabilities that it names are those of this state.
            Change::Update { slot, fact, .. } => self.store.update(slot, fact, self.forest),
            _ => {
                self.store.apply(&change, self.forest, self.diagram);
                Some(change)
            }
        };
        self.actions.extend(change.map(|change| RawAction { change, reason }));
    }

    fn set(&mut self, slot: SlotId, fact: Fact, reason: Reason) {
        let change = self.store.update(slot, fact, self.forest);
        self.actions.extend(change.map(|change| RawAction { change, reason }));
    }

    fn match_facts(&mut self, target: &Store, reason: Reason) {
        for local in self.store.unallocated.without(&target.unallocated) {
            self.emit(Change::Allocate(Local::from_raw(local)), reason);
        }
        for (slot, value) in weakenings(&self.store, &target.uninitialized, self.forest) {
            self.set(slot, Fact::Initialized(value), reason);
        }
        for (slot, _, marks) in self.store.marks.differences(&target.marks) {
            self.set(slot, Fact::Borrowed(marks.borrowed), reason);
            self.set(slot, Fact::Unpacked(marks.unpacked), reason);
        }
        for (slot, own, stamps) in self.store.latest.differences(&target.latest) {
            if own.whole != stamps.whole {
                self.emit(Change::SetLatest { slot, at: stamps.whole }, reason);
            }
        }
    }

    fn match_graph(&mut self, target: &Store, reason: Reason) {
        let differences: Vec<_> = self.store.graph.differences(&target.graph).collect();
        for &(edge, own, theirs) in &differences {
            let paths = self.diagram.and(own, !theirs);
            if paths.is_possible() {
                self.emit(Change::RemoveEdge { edge, paths }, reason);
            }
        }
        for (edge, own, theirs) in differences {
            let paths = self.diagram.and(theirs, !own);
            if paths.is_possible() {
                self.emit(Change::AddEdge { edge, paths }, reason);
            }
        }
    }
}

/// The actions that take `last`, the last state of `from`, over a real edge.
pub(crate) fn edge_actions(
    context: &Context,
    trace: &Trace,
    last: Store,
    from: BlockId,
    to: BlockId,
) -> Vec<RawAction> {
    let diagram = &mut *context.diagram();
    let mut replay = Replay { forest: &context.forest, diagram, store: last, actions: Vec::new() };
    for action in trace.crossing(from, to) {
        replay.emit(action.change, action.reason);
    }
    let first = trace.entries[to].as_ref().expect("a successor of a reached block is reached");
    let Some(index) =
        forward_predecessors(&context.cfg, to).iter().position(|&block| block == from)
    else {
        replay.match_graph(first, Reason::BackEdge);
        replay.match_facts(first, Reason::BackEdge);
        return replay.actions;
    };
    replay.match_facts(trace.before_loops.get(&to).unwrap_or(first), Reason::Join);
    for &RawAction { mut change, reason } in
        trace.at(context.points.number(Point::Start(to), &context.body))
    {
        let applies = change.paths_mut().is_none_or(|paths| {
            *paths = replay.diagram.through(*paths, to, index);
            paths.is_possible()
        });
        if applies {
            replay.emit(change, reason);
        }
    }
    replay.actions
}
