//! The actions of a CFG edge, read off the states at its two ends (spec: CFG edges).
//!
//! Each of `n` predecessors may have to give up what all the others borrowed, so these actions are
//! listed on demand and not stored.

use rustc_hash::FxHashMap;

use super::Trace;
use crate::graph::{
    Change, Context, EdgeKind, Fact, Forest, Initialized, Point, RawAction, RawEdge, RawNode,
    Reason, Shape, SlotId, Store,
};
use crate::ir::{BlockId, Local};
use crate::paths::{Cond, Diagram, forward_predecessors};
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
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (edge, own, theirs) in self.store.graph.differences(&target.graph) {
            old.push((edge, self.diagram.and(own, !theirs)));
            new.push((edge, self.diagram.and(theirs, !own)));
        }
        for (edge, paths) in leaves_first(old, self.forest) {
            self.emit(Change::RemoveEdge { edge, paths }, reason);
        }
        for (edge, paths) in leaves_first(new, self.forest).into_iter().rev() {
            self.emit(Change::AddEdge { edge, paths }, reason);
        }
    }
}

/// Those of `edges` that have paths, each after the ones that block its targets.
fn leaves_first(mut edges: Vec<(RawEdge, Cond)>, forest: &Forest) -> Vec<(RawEdge, Cond)> {
    edges.retain(|(_, paths)| paths.is_possible());
    let mut blocking: FxHashMap<RawNode, Vec<usize>> = FxHashMap::default();
    for (index, (edge, _)) in edges.iter().enumerate() {
        blocking.entry(edge.from).or_default().push(index);
        if matches!(edge.kind, EdgeKind::Deref(_)) {
            blocking.entry(edge.from.as_place()).or_default().push(index);
        }
    }
    let (mut ordered, mut is_seen) = (Vec::new(), vec![false; edges.len()]);
    let mut stack: Vec<(usize, bool)> =
        (0..edges.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, is_ready)) = stack.pop() {
        if is_ready {
            ordered.push(edges[index]);
        } else if !std::mem::replace(&mut is_seen[index], true) {
            stack.push((index, true));
            let later = forest.targets(edges[index].0).filter_map(|node| blocking.get(&node));
            stack
                .extend(later.flatten().filter(|&&next| !is_seen[next]).map(|&next| (next, false)));
        }
    }
    ordered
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
