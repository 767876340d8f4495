//! Adds borrows to a place in whatever form it has: packed, unpacked or blocked (spec: Pour).

use super::builder::Builder;
use super::future::NodeList;
use crate::graph::{EdgeKind, FlowKind, Mode, RawNode, Shape, SlotId};
use crate::ir::Region;
use crate::paths::Cond;

impl Builder<'_> {
    /// The nodes that must get a borrow for `slot` to hold it in `region`.
    pub(super) fn receivers(&mut self, slot: SlotId, region: Region, paths: Cond) -> NodeList {
        let (forest, place) = (self.forest, RawNode::place(slot));
        let mut found = NodeList::new();
        let mut own = paths;
        for (edge, cond) in self.store.unpackings(place, forest) {
            let (Some(first), cond) = (edge.to.slot(), self.and(cond, paths)) else { continue };
            for part in forest.carriers(slot, first) {
                if forest[part].has_region(region) && cond.is_possible() {
                    found.extend(self.receivers(part, region, cond));
                    let is_outer = forest[slot].outer_region() == Some(region);
                    if edge.kind.unpack_mode() == Some(Mode::Mutable) && !is_outer {
                        own = self.and(own, !cond);
                    }
                }
            }
        }
        let projection = place.project(region);
        if self.store.marks(slot).borrowed == Some(Mode::Mutable) {
            found.push((projection.future(), paths));
        } else if own.is_possible() {
            found.push((projection, own));
        }
        found
    }

    /// Makes it safe to add edges into a current projection.
    ///
    /// What was taken from it earlier must not get the new borrows, and might be their source. So if
    /// anything was, the projection is labelled and a new one takes over.
    pub(super) fn renew(&mut self, projection: RawNode, paths: Cond) {
        let taken = self.store.graph.out_of(projection).filter(|(edge, _)| !edge.to.is_future());
        let taken = self.diagram.any(taken.map(|(_, cond)| cond));
        let paths = self.and(paths, taken);
        if paths.is_possible() {
            self.supersede(projection, paths);
        }
    }

    /// The same for one that the statement writes. An operand is about to be taken from it too.
    pub(super) fn renew_for_write(&mut self, projection: RawNode, paths: Cond) {
        if self.tracked.contains(&projection) {
            let present = self.presence(projection);
            self.supersede(projection, present);
        } else {
            self.renew(projection, paths);
        }
    }

    pub(super) fn supersede(&mut self, projection: RawNode, paths: Cond) {
        let older = self.snapshot(projection, paths);
        self.add_edge(older, EdgeKind::Flow(FlowKind::Alias), projection, paths);
        self.redirect_futures(older, projection, paths);
    }

    /// Draws a flow into a current or future projection that may be in the graph already.
    pub(super) fn feed(&mut self, source: RawNode, kind: FlowKind, target: RawNode, paths: Cond) {
        if target.is_future() {
            self.add_future(source, target, paths);
        } else {
            self.renew(target, paths);
            self.add_edge(source, EdgeKind::Flow(kind), target, paths);
        }
    }

    /// Lets a part of an array, union or enum hold what the parts beside it do, where they may be
    /// the same memory (spec: Gather).
    pub(super) fn gather(&mut self, parent: SlotId, part: SlotId) {
        let (forest, place) = (self.forest, RawNode::place(parent));
        let firsts =
            self.store.unpackings(place, forest).into_iter().filter_map(|(edge, _)| edge.to.slot());
        let mut siblings: Vec<SlotId> = firsts.filter(|&first| first != part).collect();
        if siblings.is_empty() {
            return;
        }
        siblings.retain(|&other| {
            forest[parent].shape == Shape::Enum || forest.siblings_overlap(parent, part, other)
        });
        siblings.sort_unstable();
        siblings.dedup();
        siblings.extend((forest[parent].shape == Shape::Array).then(|| forest[parent].end - 1));
        let mut sources: Vec<RawNode> =
            siblings.into_iter().flat_map(|sibling| self.store.holders(sibling, forest)).collect();
        // A variant that was closed while another stayed open has left its borrows in a snapshot.
        for own in forest[part].regions.iter().filter(|_| forest[parent].shape == Shape::Enum) {
            let current = RawNode::place(part).project(own.region);
            let feeders = self
                .store
                .graph
                .towards(place.project(own.region).future())
                .map(|(edge, _)| edge.from);
            sources.extend(
                feeders.filter(|it| it.current() == current && *it != current && !it.is_future()),
            );
        }
        for holder in sources.into_iter().filter(|it| forest[part].has_region(it.region())) {
            let region = holder.region();
            // A variant that is lent keeps what it held in a snapshot behind its future node.
            let is_variant = forest[parent].shape == Shape::Enum;
            let held = self.sources_among(&[holder]).into_iter().filter(|it| {
                !holder.is_future() || is_variant && it.0.current() == holder.current()
            });
            for (source, _, paths) in held {
                for (target, paths) in self.receivers(part, region, paths) {
                    self.feed(source, FlowKind::Alias, target, paths);
                    if !target.is_future() {
                        self.share_futures(source, target, paths);
                    }
                }
            }
        }
    }
}
