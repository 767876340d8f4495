//! Undoes unpackings: packs owned places, and closes borrowed ones (spec: Pack, Close).

use super::builder::Builder;
use crate::graph::{
    Capability, Change, EdgeKind, EdgeList, Fact, FlowKind, Initialized, Lifetime, Mode, RawEdge,
    RawNode, Reason, Shape, SlotId,
};
use crate::paths::Cond;

impl Builder<'_> {
    fn is_pinned(&self, slot: SlotId) -> bool {
        self.pinned.is_some_and(|pinned| self.forest.contains(slot, pinned))
    }

    fn has_marked_parts(&self, slot: SlotId) -> bool {
        self.store.marks_in(slot + 1..self.forest[slot].end).next().is_some()
    }

    /// Packs an owned place if its parts are unblocked and alike.
    pub(super) fn pack(&mut self, slot: SlotId) -> bool {
        let forest = self.forest;
        let Some(mode) = self.store.marks(slot).unpacked else { return false };
        if self.has_future_when_unpacked(slot)
            || self.has_marked_parts(slot)
            || self.is_pinned(slot)
        {
            return false;
        }
        let value = self.store.initialized(slot, forest);
        let is_lent = |prefix| self.store.marks(prefix).borrowed == Some(Mode::Mutable);
        if value == Initialized::Partly || forest.ancestry(slot).any(is_lent) {
            return false;
        }
        let mut capability = value.capability();
        if value != Initialized::Wholly {
            forest.descent(slot).into_iter().for_each(|prefix| self.make_mutable(prefix));
        } else if mode == Mode::ReadOnly {
            capability = Capability::Read;
        }
        self.collect_parts(slot);
        self.emit(Change::Pack { slot, capability });
        self.because(Reason::Unblock, |builder| builder.set(slot, Fact::Unpacked(None)));
        self.agenda.fading.push(slot);
        self.agenda.loose.extend(forest[slot].parent);
        true
    }

    /// Labels the projections of the parts, and lets them flow into those of the whole.
    fn collect_parts(&mut self, slot: SlotId) {
        let (forest, place) = (self.forest, RawNode::place(slot));
        if forest[slot].regions.is_empty() {
            return;
        }
        // A read-only unpacking changed nothing, and the whole kept its projections.
        let mutable = self.store.graph.out_by(place, EdgeKind::Unpack(Mode::Mutable));
        let mutable = self.diagram.any(mutable.map(|(_, cond)| cond));
        for node in self.store.graph.nodes_in(forest.present_nodes(place)) {
            let is_part = node.slot().is_some_and(|part| forest[part].parent == Some(slot));
            if is_part && node.lifetime() == Some(Lifetime::Current) {
                let (whole, present) = (place.project(node.region()), self.presence(node));
                let part = self.snapshot(node, present);
                let changed = self.and(present, mutable);
                self.feed(part, FlowKind::Whole, whole, changed);
                self.share_futures(part, whole, present);
                self.drop_futures(part, changed);
            }
        }
    }

    /// Removes a borrowed or labelled unpacking, or a dereference, on some paths.
    pub(super) fn close(&mut self, edge: RawEdge, paths: Cond) {
        let (forest, place) = (self.forest, edge.from.as_place());
        let (Some(slot), Some(first)) = (place.slot(), edge.to.slot()) else { return };
        self.remove_edge(edge, paths);
        self.agenda.suspects.push(place);
        // Only projections care which unpacking is the last, and with many indices that is costly.
        let others = match forest[slot].regions.is_empty() {
            true => EdgeList::new(),
            false => self.store.unpackings(place, forest),
        };
        let still_open = self.diagram.any(others.iter().map(|(_, cond)| *cond));
        let last = self.and(paths, !still_open);
        if edge.to.label().is_none() {
            let rest = (forest[slot].shape == Shape::Array).then(|| forest[slot].end - 1);
            for part in forest.carriers(slot, first) {
                for own in &forest[part].regions {
                    let paths = if Some(part) == rest { last } else { paths };
                    let projection = RawNode::place(part).project(own.region);
                    self.close_future(projection.future(), paths);
                    let labelled = self.snapshot(projection, paths);
                    if let Some(rest) =
                        rest.filter(|_| edge.kind == EdgeKind::Unpack(Mode::Mutable))
                    {
                        let paths = self.and(paths, still_open);
                        self.feed(
                            labelled,
                            FlowKind::Alias,
                            RawNode::place(rest).project(own.region),
                            paths,
                        );
                    }
                }
            }
        }
        if edge.kind.unpack_mode() == Some(Mode::Mutable) && edge.to.label() == place.label() {
            self.restore_projections(edge, last);
        }
        if place.label().is_none() && edge.kind != EdgeKind::SharedDeref {
            self.refresh_unpacked(slot);
        }
    }

    /// Makes the projections of a place current again, after the mutable unpacking `edge`.
    pub(super) fn restore_projections(&mut self, edge: RawEdge, paths: Cond) {
        let Some(slot) = edge.from.slot() else { return };
        let is_current = edge.from.label().is_none();
        if is_current && self.store.marks(slot).borrowed == Some(Mode::Mutable) {
            // They stay in the future until that borrow ends, and the outer one must join them.
            if !edge.from.is_place() {
                self.add_future(edge.from, edge.from.future(), paths);
            }
            return;
        }
        for own in &self.forest[slot].regions {
            self.close_future(edge.from.project(own.region).future(), paths);
        }
        if !is_current || edge.from.is_place() || self.only_outer_region(slot).is_none() {
            return;
        }
        let (labelled, current) = (edge.from, edge.from.current());
        let replaced = self.presence(current);
        let free = self.and(paths, !replaced);
        self.rename(labelled, current, free);
        // Where a loop or a write to `a[i]` has made a new current projection, it takes over.
        let linked = self.store.graph.out_of(labelled).filter(|(edge, _)| edge.to == current);
        let linked = self.diagram.any(linked.map(|(_, cond)| cond));
        let replaced = self.and(paths, replaced);
        let unlinked = self.and(replaced, !linked);
        self.feed(labelled, FlowKind::Alias, current, unlinked);
        self.share_futures(labelled, current, replaced);
    }

    /// Marks a place with the strongest unpacking that the graph still has for it.
    pub(super) fn refresh_unpacked(&mut self, slot: SlotId) {
        if self.store.marks(slot).unpacked.is_some() {
            let edges = self.store.unpackings(RawNode::place(slot), self.forest);
            let mode = edges.iter().filter_map(|(edge, _)| edge.kind.unpack_mode()).max();
            self.because(Reason::Unblock, |builder| builder.set(slot, Fact::Unpacked(mode)));
            self.agenda.fading.push(slot);
        }
    }

    /// Undoes every unpacking at and under `slot` that nothing blocks, deepest first.
    pub(super) fn collapse(&mut self, slot: SlotId) {
        let marked = self.store.marks_under(slot, self.forest);
        for (slot, marks) in marked.into_iter().rev() {
            if marks.unpacked.is_none() || self.pack(slot) {
                continue;
            }
            if self.has_future_when_unpacked(slot)
                && !self.has_marked_parts(slot)
                && !self.is_pinned(slot)
            {
                // Closing one edge may rename the projection that the next comes from.
                while let Some(&(edge, paths)) =
                    self.store.unpackings(RawNode::place(slot), self.forest).first()
                    && !self.diagram.is_exhausted()
                {
                    self.close(edge, paths);
                }
            }
        }
    }
}
