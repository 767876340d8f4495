//! The contents of a state, and what each action does to them.

use std::ops::Range;

use smallvec::SmallVec;

use super::{
    Borrows, Capability, Change, EdgeKind, EdgeList, Fact, Forest, Initialized, Latest, MarkTable,
    Marks, Mode, Nodes, RawEdge, RawLabel, RawNode, Shape, SlotId, Stamps, listed,
};
use crate::ir::Local;
use crate::paths::{Cond, Diagram};
use crate::persistent::Bits;

/// One state. Capabilities are not stored: they follow from what is initialised and what is marked.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Store {
    /// By local.
    pub(crate) unallocated: Bits,
    /// By the atoms of the forest.
    pub(crate) uninitialized: Bits,
    pub(crate) marks: MarkTable,
    pub(crate) latest: Latest,
    pub(crate) graph: Borrows,
}

impl Forest {
    /// The places at and under `place`, which may be labelled, and their unlabelled projections.
    pub(crate) fn present_nodes(&self, place: RawNode) -> Range<RawNode> {
        let end = self[place.slot().expect("only places have parts")].end;
        place.as_place()..place.sibling(end)
    }

    /// All current places, and their unlabelled projections.
    pub(crate) fn all_present_nodes(&self) -> Range<RawNode> {
        RawNode::FIRST..RawNode::FIRST.past()
    }

    /// The nodes that an edge leads to.
    pub(crate) fn targets(&self, edge: RawEdge) -> impl Iterator<Item = RawNode> + use<> {
        let parts = match (edge.kind, edge.from.slot(), edge.to.slot()) {
            (EdgeKind::Unpack(_), Some(parent), Some(first)) => self.parts(parent, first),
            _ => Default::default(),
        };
        [edge.to]
            .into_iter()
            .chain(parts.into_iter().skip(1).map(move |part| edge.to.sibling(part)))
    }

    /// The labelled projections of the places at and under `place`.
    pub(crate) fn past_nodes(&self, place: RawNode) -> Range<RawNode> {
        let present = self.present_nodes(place);
        present.start.past()..present.end.past()
    }
}

impl Store {
    pub(crate) fn is_allocated(&self, local: Local) -> bool {
        !self.unallocated.contains(local.raw())
    }

    #[inline]
    pub(crate) fn marks(&self, slot: SlotId) -> Marks {
        self.marks.get(slot)
    }

    /// The marked slots in a range.
    pub(crate) fn marks_in(
        &self,
        slots: Range<SlotId>,
    ) -> impl Iterator<Item = (SlotId, Marks)> + '_ {
        self.marks.within(slots)
    }

    /// The marks at and under a slot, copied so that the state can change while they are visited.
    pub(crate) fn marks_under(
        &self,
        slot: SlotId,
        forest: &Forest,
    ) -> SmallVec<[(SlotId, Marks); 8]> {
        let mut marked = SmallVec::new();
        self.marks_in(slot..forest[slot].end).for_each(|entry| marked.push(entry));
        marked
    }

    /// The last point at which the slot, a part or a prefix of it was written.
    pub(crate) fn latest(&self, slot: SlotId, forest: &Forest) -> RawLabel {
        let stamps = |slot| self.latest.get(slot);
        let prefixes = forest.ancestry(slot).skip(1).map(|prefix| stamps(prefix).whole);
        prefixes.fold(stamps(slot).any_part, RawLabel::max)
    }

    /// The edges that unpack or dereference `place`, which may be labelled.
    pub(crate) fn unpackings(&self, place: RawNode, forest: &Forest) -> EdgeList {
        match place.slot() {
            Some(slot) if forest[slot].end == slot + 1 => EdgeList::new(),
            Some(slot) if forest[slot].is_reference() => {
                listed(self.graph.towards(place.sibling(slot + 1)))
            }
            _ => {
                let edges = self.graph.out_of(place);
                listed(edges.take_while(|(edge, _)| matches!(edge.kind, EdgeKind::Unpack(_))))
            }
        }
    }

    /// The edges that block a node.
    pub(crate) fn blocking(&self, node: RawNode, forest: &Forest) -> EdgeList {
        let mut edges: EdgeList = self.graph.out_of(node).collect();
        if node.is_place() {
            edges.retain(|(edge, _)| edge.kind != EdgeKind::SharedDeref);
            let through_projection =
                |edge: &RawEdge| matches!(edge.kind, EdgeKind::Deref(_)) && edge.from != node;
            edges.extend(
                self.unpackings(node, forest)
                    .into_iter()
                    .filter(|(edge, _)| through_projection(edge)),
            );
        }
        edges
    }

    /// The edges of which a node is a target, and which block their source.
    ///
    /// A field's `&'static` has no projection, so its deref edge comes from the place. That edge
    /// blocks nothing.
    pub(crate) fn blocked_through(&self, node: RawNode, forest: &Forest) -> EdgeList {
        if node.is_place() {
            let mut edges = self.attachments(node, forest);
            edges.retain(|(edge, _)| edge.kind != EdgeKind::SharedDeref || !edge.from.is_place());
            edges
        } else {
            listed(self.graph.towards(node))
        }
    }

    /// The unpack or deref edges that yield `part`.
    pub(crate) fn attachments(&self, part: RawNode, forest: &Forest) -> EdgeList {
        let Some((slot, parent)) = part.slot().and_then(|slot| Some((slot, forest[slot].parent?)))
        else {
            return EdgeList::new();
        };
        listed(self.graph.towards(part.sibling(forest.first_part(parent, slot))))
    }

    /// The unlabelled projections at and under `slot`, and the labelled ones that stand in for a
    /// reference while it is dereferenced.
    pub(crate) fn holders(&self, slot: SlotId, forest: &Forest) -> Nodes {
        let graph = &self.graph;
        let nodes = forest.present_nodes(RawNode::place(slot));
        let mut found = graph.nodes_in(nodes.clone());
        let references =
            graph.towards_any(nodes).filter(|(edge, _)| matches!(edge.kind, EdgeKind::Deref(_)));
        references.for_each(|(edge, _)| found.push(edge.from));
        found.retain(|node| {
            !node.is_place() && node.current_slot().is_some_and(|own| forest.contains(slot, own))
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    pub(crate) fn apply(&mut self, change: &Change, forest: &Forest, diagram: &mut Diagram) {
        match *change {
            Change::Allocate(local) => self.unallocated.set(local.raw()..local.raw() + 1, false),
            Change::Deallocate(local) => self.unallocated.set(local.raw()..local.raw() + 1, true),
            Change::Update { slot, fact, .. } => self.set_fact(slot, fact, forest),
            Change::Write { slot, value, at } => {
                self.set_fact(slot, Fact::Initialized(value), forest);
                self.stamp(slot, at, forest);
            }
            Change::SetLatest { slot, at } => self.stamp(slot, at, forest),
            Change::Unpack { edge, paths, .. } => {
                self.graph.add(edge, paths, diagram);
                let marked = edge.to.current_slot().filter(|&part| !forest[part].is_behind_shared);
                if let Some(slot) = marked.and_then(|part| forest[part].parent) {
                    self.mark(slot, |marks| {
                        marks.unpacked = marks.unpacked.max(edge.kind.unpack_mode())
                    });
                }
            }
            Change::Pack { slot, capability } => {
                for (edge, _) in self.unpackings(RawNode::place(slot), forest) {
                    self.graph.update(edge, |_| Cond::NEVER);
                }
                let still = (capability == Capability::Read).then_some(Mode::ReadOnly);
                self.mark(slot, |marks| marks.unpacked = still);
            }
            Change::AddEdge { edge, paths } => _ = self.graph.add(edge, paths, diagram),
            Change::RemoveEdge { edge, paths } => _ = self.graph.remove(edge, paths, diagram),
            Change::LabelPlace { slot, label, detaches, .. } => {
                let edges = self.edges_to_label(slot, detaches, forest);
                self.label_edges(slot, label, &edges, forest, diagram);
            }
            Change::Rename { from, to, paths, .. } => {
                self.graph.rename(&self.graph.touching(from), (from, to), paths, diagram);
            }
        }
    }

    /// Changes a fact and returns the action that does so, or `None` if the fact holds already.
    pub(crate) fn update(&mut self, slot: SlotId, fact: Fact, forest: &Forest) -> Option<Change> {
        let holds = match fact {
            Fact::Initialized(value) => self.initialized(slot, forest) == value,
            Fact::Borrowed(mode) => self.marks(slot).borrowed == mode,
            Fact::Unpacked(mode) => self.marks(slot).unpacked == mode,
        };
        if holds {
            return None;
        }
        let from = self.capability(slot, forest);
        self.set_fact(slot, fact, forest);
        Some(Change::Update { slot, fact, from, to: self.capability(slot, forest) })
    }

    fn set_fact(&mut self, slot: SlotId, fact: Fact, forest: &Forest) {
        match fact {
            Fact::Borrowed(mode) => self.mark(slot, |marks| marks.borrowed = mode),
            Fact::Unpacked(mode) => self.mark(slot, |marks| marks.unpacked = mode),
            Fact::Initialized(value) => {
                let atoms = forest[slot].atoms.clone();
                self.uninitialized.set(atoms.clone(), value != Initialized::Wholly);
                if value == Initialized::Shallowly && forest[slot].shape == Shape::Box {
                    self.uninitialized.set(atoms.start..atoms.start + 1, false);
                }
            }
        }
    }

    fn mark(&mut self, slot: SlotId, change: impl FnOnce(&mut Marks)) {
        let mut marks = self.marks.get(slot);
        change(&mut marks);
        self.marks.set(slot, marks);
    }

    /// A write into an array or union counts as a write of all of it, since its parts overlap.
    fn stamp(&mut self, slot: SlotId, at: RawLabel, forest: &Forest) {
        let written = forest[slot].container.unwrap_or(slot);
        for slot in forest.ancestry(written) {
            self.latest.update(slot, |old| {
                let whole = if slot == written { at } else { old.whole };
                Stamps { whole, any_part: at }
            });
        }
    }

    /// The edges that labelling `slot` changes. The edge that attaches it to its parent is among
    /// them only if the action `detaches` it.
    pub(crate) fn edges_to_label(&self, slot: SlotId, detaches: bool, forest: &Forest) -> EdgeList {
        let place = RawNode::place(slot);
        let mut edges = EdgeList::new();
        if self.graph.is_empty() {
            return edges;
        }
        let past = (!forest[slot].regions.is_empty()).then(|| forest.past_nodes(place));
        for nodes in [forest.present_nodes(place)].into_iter().chain(past) {
            self.graph.out_of_any(nodes.clone()).for_each(|edge| edges.push(edge));
            let is_inside =
                |node: RawNode| node.current_slot().is_some_and(|s| forest.contains(slot, s));
            let entering = self.graph.towards_any(nodes).filter(|(edge, _)| !is_inside(edge.from));
            entering.filter(|it| detaches || it.0.to != place).for_each(|edge| edges.push(edge));
        }
        edges
    }

    /// Labels `slot`, given its [edges to label](Store::edges_to_label).
    pub(crate) fn label_edges(
        &mut self,
        slot: SlotId,
        label: RawLabel,
        edges: &EdgeList,
        forest: &Forest,
        diagram: &mut Diagram,
    ) {
        for &(edge, cond) in edges {
            self.graph.update(edge, |_| Cond::NEVER);
            self.graph.add(
                edge.map(|node| node.labelled_under(slot, label, forest)),
                cond,
                diagram,
            );
        }
        for (slot, _) in self.marks_under(slot, forest) {
            self.marks.set(slot, Marks::default());
        }
    }
}

impl RawNode {
    /// What labelling `slot` makes of this node.
    pub(crate) fn labelled_under(self, slot: SlotId, label: RawLabel, forest: &Forest) -> RawNode {
        match self.current_slot() {
            Some(own) if forest.contains(slot, own) => self.with_label(label),
            _ => self,
        }
    }
}
