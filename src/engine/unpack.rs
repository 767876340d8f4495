//! Unpacks places, and changes the mode of an unpacking (spec: Unpack).

use super::builder::Builder;
use crate::graph::{
    Capability, Change, EdgeKind, EdgeList, Fact, FlowKind, Initialized, Mode, RawEdge, RawNode,
    Shape, SlotId,
};
use crate::ir::Region;
use crate::paths::Cond;

/// Whether the parts of an unpacking are new to the borrows of their parent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parts {
    NeedFlows,
    HaveFlows,
}

impl Builder<'_> {
    /// Unpacks `slot` so that `child` is a node, on those of `paths` where it is not yet.
    pub(super) fn unpack(&mut self, slot: SlotId, child: SlotId, mode: Mode, paths: Cond) {
        let forest = self.forest;
        let (place, first) = (RawNode::place(slot), forest.first_part(slot, child));
        let attached = self.store.graph.paths_towards(RawNode::place(first), self.diagram);
        let paths = self.and(paths, !attached);
        if paths.is_possible() {
            let kind = match forest[slot].shape {
                Shape::SharedReference => EdgeKind::SharedDeref,
                Shape::MutableReference => EdgeKind::Deref(mode),
                _ => EdgeKind::Unpack(mode),
            };
            let from = forest[slot].outer_region().map_or(place, |region| place.project(region));
            self.attach(RawEdge::new(from, kind, RawNode::place(first)), paths);
            self.spread(slot, first, mode, paths, Parts::NeedFlows);
            self.label_outer(slot, mode, paths);
        }
        let is_stale = match forest[slot].shape {
            Shape::Array | Shape::Union => true,
            Shape::Enum => paths.is_possible(),
            _ => false,
        };
        if is_stale
            && !forest[child].regions.is_empty()
            && self.store.marks(slot).unpacked == Some(Mode::Mutable)
        {
            self.gather(slot, child);
        }
    }

    /// Adds an unpack or deref edge, to be undone as soon as nothing needs it.
    pub(super) fn attach(&mut self, edge: RawEdge, paths: Cond) {
        let (Some(slot), Some(first), Some(mode)) =
            (edge.from.slot(), edge.to.slot(), edge.kind.unpack_mode())
        else {
            return;
        };
        let capability = self.capability_of_parts(slot, first, mode);
        self.emit(Change::Unpack { edge, paths, capability });
        match self.forest[first].is_borrowed {
            true => self.agenda.suspects.push(edge.to),
            false => self.agenda.loose.push(slot),
        }
    }

    fn capability_of_parts(&self, slot: SlotId, first: SlotId, mode: Mode) -> Capability {
        let value = match (mode, self.store.initialized(slot, self.forest)) {
            (Mode::ReadOnly, _) => Capability::Read,
            (_, Initialized::Partly | Initialized::Shallowly) => {
                self.store.initialized(first, self.forest).capability()
            }
            (_, whole) => whole.capability(),
        };
        self.store.allowance(slot, self.forest).meet(value)
    }

    /// A mutable dereference labels the reference's outer projection, which gets no future node.
    fn label_outer(&mut self, slot: SlotId, mode: Mode, paths: Cond) {
        if let Some(region) = self.only_outer_region(slot).filter(|_| mode == Mode::Mutable) {
            self.snapshot(RawNode::place(slot).project(region), paths);
        }
    }

    /// The region of a reference, unless what it points to has that region too.
    pub(super) fn only_outer_region(&self, slot: SlotId) -> Option<Region> {
        self.forest[slot].outer_region().filter(|&region| !self.forest[slot + 1].has_region(region))
    }

    /// Whether what is written to the parts of `slot` returns to it through a future node. The
    /// parts of an owned place flow back when it is packed.
    pub(super) fn has_future_when_unpacked(&self, slot: SlotId) -> bool {
        self.forest[slot].is_borrowed || self.forest[slot].is_reference()
    }

    /// Connects the projections of an unpacked place with those of its parts.
    pub(super) fn spread(
        &mut self,
        slot: SlotId,
        first: SlotId,
        mode: Mode,
        paths: Cond,
        state: Parts,
    ) {
        let forest = self.forest;
        if forest[slot].regions.is_empty() {
            return;
        }
        let carriers = forest.carriers(slot, first);
        for own in &forest[slot].regions {
            let parts =
                || carriers.iter().copied().filter(|&part| forest[part].has_region(own.region));
            if parts().next().is_none() {
                continue;
            }
            let projection = RawNode::place(slot).project(own.region);
            let holds_any = self.presence(projection).is_possible();
            let source = match mode {
                Mode::ReadOnly => projection,
                Mode::Mutable => self.snapshot(projection, paths),
            };
            let future =
                (mode == Mode::Mutable && self.has_future_when_unpacked(slot)).then(|| {
                    if holds_any { self.open_future(source, paths) } else { source.future() }
                });
            // A variant or union field with no nested position keeps them for those beside it.
            let is_kept_for_others = forest[forest.root(forest[slot].local)].is_nested(own.region)
                && !parts().any(|part| forest[part].is_nested(own.region));
            let is_heir = |part: SlotId| is_kept_for_others || forest[part].is_nested(own.region);
            let mut has_heir = false;
            for part in parts() {
                for (target, paths) in self.receivers(part, own.region, paths) {
                    if holds_any && state == Parts::NeedFlows {
                        self.feed(source, FlowKind::Part, target, paths);
                    } else if holds_any
                        && future.is_none()
                        && is_heir(part)
                        && (forest[part].is_nested(own.region)
                            || !self.futures_of(source).is_empty())
                    {
                        // The flow to a dead part has expired, and the part is about to be an heir.
                        let present = self.presence(target);
                        let missing = self.and(paths, !present);
                        self.feed(source, FlowKind::Part, target, missing);
                    }
                    if let Some(future) = future {
                        self.add_future(target, future, paths);
                    } else if mode == Mode::Mutable && is_heir(part) {
                        self.share_futures(source, target, paths);
                        has_heir = true;
                    }
                }
                self.link_unpacked_part(part, own.region, future, source, paths);
            }
            if has_heir {
                self.drop_futures_beyond(source, slot, paths);
            }
        }
    }

    /// Drops the future edges that the parts of `slot` have inherited. An edge to the future node of
    /// a borrowed part is how that part gets its borrows, and stays.
    fn drop_futures_beyond(&mut self, source: RawNode, slot: SlotId, paths: Cond) {
        for (future, _) in self.futures_of(source) {
            let is_lent_part = future.current_slot().is_some_and(|part| {
                part != slot
                    && self.forest.contains(slot, part)
                    && self.store.marks(part).borrowed == Some(Mode::Mutable)
            });
            if !is_lent_part {
                self.remove_edge(RawEdge::new(source, EdgeKind::Future, future), paths);
            }
        }
    }

    /// A part that is unpacked already has a future node, which stands for it.
    fn link_unpacked_part(
        &mut self,
        part: SlotId,
        region: Region,
        future: Option<RawNode>,
        source: RawNode,
        paths: Cond,
    ) {
        if self.store.marks(part).unpacked != Some(Mode::Mutable) {
            return;
        }
        let own = RawNode::place(part).project(region).future();
        let present = self.presence(own);
        let paths = self.and(paths, present);
        match future {
            Some(future) => self.add_future(own, future, paths),
            None => self.share_futures(source, own, paths),
        }
    }

    /// Gives an unpack or deref edge the other mode.
    fn switch_mode(&mut self, edge: RawEdge, mode: Mode, paths: Cond) {
        let kind = match edge.kind {
            EdgeKind::Deref(_) => EdgeKind::Deref(mode),
            _ => EdgeKind::Unpack(mode),
        };
        self.remove_edge(edge, paths);
        self.add_edge(edge.from, kind, edge.to, paths);
    }

    fn unpackings_with(&self, slot: SlotId, mode: Mode) -> EdgeList {
        let place = RawNode::place(slot);
        match self.forest[slot].shape {
            Shape::MutableReference => {
                let derefs = self.store.graph.towards(place.sibling(slot + 1));
                derefs.filter(|(edge, _)| edge.kind == EdgeKind::Deref(mode)).collect()
            }
            _ => self.store.graph.out_by(place, EdgeKind::Unpack(mode)).collect(),
        }
    }

    /// Makes the unpacking of `slot` mutable wherever it is read-only.
    pub(super) fn make_mutable(&mut self, slot: SlotId) {
        if self.store.marks(slot).unpacked.is_none() {
            return;
        }
        let edges = self.unpackings_with(slot, Mode::ReadOnly);
        for &(edge, paths) in &edges {
            self.switch_mode(edge, Mode::Mutable, paths);
        }
        self.set(slot, Fact::Unpacked(Some(Mode::Mutable)));
        for (edge, paths) in edges {
            let Some(first) = edge.to.slot() else { continue };
            self.spread(slot, first, Mode::Mutable, paths, Parts::HaveFlows);
            if !edge.from.is_place() && edge.from == edge.from.current() {
                self.label_outer(slot, Mode::Mutable, paths);
            }
        }
    }

    /// Makes every unpacking at and under `slot` read-only, deepest first, so that it can be read.
    pub(super) fn make_read_only(&mut self, slot: SlotId) {
        let marked = self.store.marks_under(slot, self.forest);
        for (slot, _) in
            marked.into_iter().rev().filter(|(_, marks)| marks.unpacked == Some(Mode::Mutable))
        {
            for (edge, paths) in self.unpackings_with(slot, Mode::Mutable) {
                self.switch_mode(edge, Mode::ReadOnly, paths);
                if self.has_future_when_unpacked(slot) {
                    self.restore_projections(edge, paths);
                    continue;
                }
                for part in
                    edge.to.slot().into_iter().flat_map(|first| self.forest.carriers(slot, first))
                {
                    for own in &self.forest[part].regions {
                        let whole = RawNode::place(slot).project(own.region);
                        self.feed(
                            RawNode::place(part).project(own.region),
                            FlowKind::Whole,
                            whole,
                            paths,
                        );
                    }
                }
            }
            self.set(slot, Fact::Unpacked(Some(Mode::ReadOnly)));
        }
    }
}
