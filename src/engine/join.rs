//! Joins the states of a block's predecessors (spec: Join).

use std::collections::{BTreeMap, BTreeSet};

use super::builder::{Builder, Progress};
use crate::borrowck::BorrowChecker;
use crate::graph::{
    Borrows, Context, Initialized, Mode, Point, RawNode, Reason, Shape, SlotId, Stamps, Store,
};
use crate::ir::{BlockId, Local, Location, Region};
use crate::paths::{Cond, Diagram, Merge, forward_predecessors};

/// The owned places that the sides of a join unpack differently: for each, the mode and the
/// unpackings that all sides will have.
pub(super) type Unpackings = BTreeMap<SlotId, (Mode, BTreeSet<SlotId>)>;

impl Builder<'_> {
    pub(super) fn unpackings_to_align(&self, sides: &[Progress]) -> Unpackings {
        let forest = self.forest;
        let mut wanted = Unpackings::new();
        for pair in sides.windows(2) {
            for (slot, own, theirs) in pair[0].store.marks.differences(&pair[1].store.marks) {
                let modes = [own.unpacked, theirs.unpacked];
                let Some(mode) = modes[0].max(modes[1]).filter(|_| modes[0] != modes[1]) else {
                    continue;
                };
                if self.has_future_when_unpacked(slot) {
                    continue;
                }
                let entry = wanted.entry(slot).or_insert((mode, BTreeSet::new()));
                entry.0 = entry.0.max(mode);
                // A path that has not chosen a variant is not made to.
                for side in pair.iter().filter(|_| forest[slot].shape != Shape::Enum) {
                    let edges = side.store.unpackings(RawNode::place(slot), forest);
                    entry.1.extend(edges.iter().filter_map(|(edge, _)| edge.to.slot()));
                }
            }
        }
        for (&slot, (mode, _)) in &mut wanted {
            if sides.iter().any(|side| side.store.initialized(slot, forest) != Initialized::Wholly)
            {
                *mode = Mode::Mutable;
            }
        }
        wanted
    }

    /// Unpacks one side like the others, even where it is blocked.
    pub(super) fn align(&mut self, wanted: &Unpackings) {
        let forest = self.forest;
        for (&slot, (mode, firsts)) in wanted {
            let attachments = self.store.attachments(RawNode::place(slot), forest);
            let paths = match forest[slot].parent {
                Some(_) => self.diagram.any(attachments.iter().map(|(_, cond)| *cond)),
                None => Cond::ALWAYS,
            };
            self.allocate(forest[slot].local);
            self.agenda.loose.push(slot);
            if *mode == Mode::Mutable && paths.is_possible() {
                forest.descent(slot).into_iter().for_each(|prefix| self.make_mutable(prefix));
            }
            firsts.iter().for_each(|&first| self.unpack(slot, first, *mode, paths));
        }
    }

    /// Merges the aligned states of all forward predecessors of `block`, in their order.
    pub(super) fn merge(&mut self, block: BlockId, mut sides: Vec<Progress>) -> Progress {
        let first = sides[0].store.uninitialized.clone();
        let mut stores: Vec<Option<Store>> =
            sides.iter_mut().map(|side| Some(std::mem::take(&mut side.store))).collect();
        let mut agenda = std::mem::take(&mut sides[0].agenda);
        let store =
            merge_stores(self.context, self.diagram, block, &mut stores, 0, &mut agenda.joined)
                .unwrap_or_default();
        for side in &sides[1..] {
            agenda.suspects.extend(&side.agenda.suspects);
            agenda.mentioned.extend(&side.agenda.mentioned);
            agenda.loose.extend(&side.agenda.loose);
            agenda.fading.extend(&side.agenda.fading);
            agenda.stale.extend(&side.agenda.stale);
            agenda.lingering.union_with(&side.agenda.lingering);
        }
        // Parts that are moved on different paths may now be alike.
        if !store.marks.is_empty() {
            for atom in store.uninitialized.without(&first) {
                agenda.loose.extend(self.forest.ancestry(self.forest.owner(atom)).skip(1));
            }
        }
        Progress { store, agenda }
    }
}

/// Joins states that a client supplies, each at the number of its predecessor of `block`.
pub(crate) fn join(
    context: &Context,
    block: BlockId,
    mut stores: Vec<Option<Store>>,
) -> Option<Store> {
    let diagram = &mut *context.diagram();
    let mut builder = Builder::new(context, &NothingExpires, diagram);
    let sides = stores
        .iter()
        .flatten()
        .map(|store| Progress { store: store.clone(), ..Progress::default() });
    let wanted = builder.unpackings_to_align(&sides.collect::<Vec<_>>());
    for (&from, store) in forward_predecessors(&context.cfg, block).iter().zip(&mut stores) {
        let Some(store) = store else { continue };
        builder.enter(Point::End(from), Reason::Join);
        std::mem::swap(&mut builder.store, store);
        builder.align(&wanted);
        std::mem::swap(&mut builder.store, store);
    }
    merge_stores(context, builder.diagram, block, &mut stores, 0, &mut Vec::new())
}

/// A join lets no borrow expire, so it needs no real borrow checker.
struct NothingExpires;

impl BorrowChecker for NothingExpires {
    fn is_live(&self, _: Local, _: Region, _: Location) -> bool {
        true
    }

    fn outlives(&self, longer: Region, shorter: Region, _: Location) -> bool {
        longer == shorter
    }

    fn loans_in_scope(&self, _: Location) -> Vec<Location> {
        Vec::new()
    }

    fn contains(&self, _: Region, _: Location, _: Location) -> bool {
        false
    }

    fn activations(&self, _: Location) -> Vec<Location> {
        Vec::new()
    }
}

/// Joins the states of the predecessors numbered from `offset`, by halves. No edge holds on the
/// paths through a predecessor that has no state. It lists the locals whose edges have `changed`.
fn merge_stores(
    context: &Context,
    diagram: &mut Diagram,
    block: BlockId,
    sides: &mut [Option<Store>],
    offset: usize,
    changed: &mut Vec<Local>,
) -> Option<Store> {
    if sides.len() < 2 {
        return sides.first_mut()?.take();
    }
    let (width, half) = (sides.len(), sides.len() / 2);
    let left = merge_stores(context, diagram, block, &mut sides[..half], offset, changed);
    let right = merge_stores(context, diagram, block, &mut sides[half..], offset + half, changed);
    let without_edges = |store: &Store| Store { graph: Borrows::default(), ..store.clone() };
    let (mut joined, other) = match (left, right) {
        (Some(left), Some(right)) => (left, right),
        (Some(left), None) => (left.clone(), without_edges(&left)),
        (None, Some(right)) => (without_edges(&right), right),
        (None, None) => return None,
    };
    let rank = context.cfg.rank(block).unwrap_or_default();
    let merge = Merge { rank, width: width as u32, split: (offset + half) as u32, block };

    for (edge, own, theirs) in joined.graph.differences(&other.graph) {
        joined.graph.update(edge, |_| diagram.merge(merge, own, theirs));
        changed.extend(edge.to.current_slot().map(|slot| context.forest[slot].local));
    }
    joined.marks.join(&other.marks);
    let start = context.points.label(Point::Start(block), &context.body);
    for (slot, own, theirs) in joined.latest.differences(&other.latest) {
        let whole = if own.whole == theirs.whole { own.whole } else { start };
        joined.latest.update(slot, |_| Stamps { whole, any_part: start });
    }
    joined.uninitialized.union_with(&other.uninitialized);
    for local in joined.unallocated.without(&other.unallocated) {
        joined.unallocated.set(local..local + 1, false);
    }
    Some(joined)
}
