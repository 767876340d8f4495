//! Draws the loop edges of an invariant (spec: Invariant, step 3).

use std::collections::{BTreeMap, BTreeSet};

use super::carried::Cargo;
use super::groups::{Group, Holder};
use super::split::Past;
use super::summary::Summary;
use crate::engine::builder::Builder;
use crate::engine::future::NodeList;
use crate::graph::{EdgeKind, EdgeList, Lifetime, Mode, Nodes, RawEdge, RawNode, Shape, SlotId};
use crate::ir::Local;
use crate::paths::Cond;

/// The most loop edges that are taken over from the loop before.
const MOST_INHERITED: usize = 16;

/// Where loop edges start, each with its kind and paths.
type Sources = Vec<(RawNode, EdgeKind, Cond)>;

/// The labelled projections that an invariant makes.
#[derive(Default)]
pub(super) struct Snapshots {
    /// What the changing projections held on entering the loop.
    pub(super) entering: Vec<RawNode>,
    /// Those that only pass loop edges on to a future node.
    pub(super) relays: Vec<RawNode>,
}

impl Builder<'_> {
    /// Labels what can change, and draws loop edges to new projections.
    ///
    /// Every edge goes to a node that is new or in the future, so none can close a cycle.
    pub(super) fn draw_loop_edges(
        &mut self,
        changing: &[(Group, Vec<Cargo>)],
        (split, past): (&BTreeSet<Local>, &[Past]),
        summary: &Summary,
    ) -> Snapshots {
        let mut snapshots = Snapshots::default();
        let mut targets: Vec<NodeList> = Vec::new();
        let mut labelled = BTreeMap::new();
        for (group, held) in changing {
            let mut nodes = NodeList::new();
            for &holder in &group.holders {
                nodes.extend(self.targets_of(holder, summary));
                if matches!(holder, Holder::Origin(..))
                    && (held.iter().any(Cargo::is_lent) || summary.takes_escapes(holder))
                {
                    nodes.extend(self.nodes_of(holder).into_iter().map(|it| (it, Cond::ALWAYS)));
                }
                let (nodes, new) = self.label_entering(holder);
                // All that a split local held is in its past, so its new snapshots hold nothing.
                if !matches!(holder, Holder::Local(local, _) if split.contains(&local)) {
                    snapshots.entering.extend(new);
                }
                labelled.insert(holder, nodes);
            }
            targets.push(nodes);
        }
        let mut sources: BTreeMap<Holder, Sources> = BTreeMap::new();
        for cargo in changing.iter().flat_map(|(_, held)| held) {
            if let Cargo::Entering(holder) = *cargo
                && !sources.contains_key(&holder)
            {
                let nodes = labelled.get(&holder).cloned().unwrap_or_else(|| self.nodes_of(holder));
                let mut found = self.sources_among(&nodes);
                let earlier = past.iter().filter(|it| it.holder == holder);
                found.extend(
                    earlier.map(|it| (self.tracked[it.tracked], EdgeKind::Loop(None), it.paths)),
                );
                let is_overwritten = matches!(holder, Holder::Local(local, _) if summary.written.binary_search(&self.forest.root(local)).is_ok());
                sources.insert(holder, if is_overwritten { self.shortcut(found) } else { found });
            }
        }
        let group_of: BTreeMap<Holder, usize> = (changing.iter().enumerate())
            .flat_map(|(index, (group, _))| group.holders.iter().map(move |&own| (own, index)))
            .collect();
        for ((group, held), own_targets) in changing.iter().zip(&targets) {
            let watched = group.watchers.iter().filter_map(|watcher| group_of.get(watcher));
            let all_targets = own_targets.iter().chain(watched.flat_map(|&index| &targets[index]));
            let mut futures: NodeList = all_targets.copied().filter(|t| t.0.is_future()).collect();
            for &holder in group.holders.iter().chain(&group.watchers) {
                let nodes = labelled.get(&holder).cloned().unwrap_or_else(|| self.nodes_of(holder));
                for node in nodes.into_iter().filter(|node| node.is_future()) {
                    let is_origin = node.slot().is_none();
                    futures
                        .push((node, if is_origin { Cond::ALWAYS } else { self.presence(node) }));
                }
            }
            for &(target, paths) in own_targets {
                let entry = self.fill(target, paths, held, &sources, &futures);
                snapshots.relays.extend((entry != target).then_some(entry));
            }
        }
        snapshots
    }

    /// The nodes that must hold, at the head, all that a holder may.
    fn targets_of(&mut self, holder: Holder, summary: &Summary) -> NodeList {
        let Holder::Local(local, region) = holder else { return NodeList::new() };
        let mut targets = self.receivers_of(holder);
        // An enum that a round may replace can come back as a variant that is not unpacked here.
        let (forest, root) = (self.forest, self.forest.root(local));
        for (slot, marks) in self.store.marks_under(root, forest) {
            let is_changed =
                |prefix: SlotId| summary.changed_in(prefix..prefix + 1).next().is_some();
            if forest[slot].shape == Shape::Enum
                && marks.unpacked == Some(Mode::Mutable)
                && marks.borrowed != Some(Mode::Mutable)
                && forest[slot].has_region(region)
                && forest.ancestry(slot).any(is_changed)
            {
                let place = RawNode::place(slot);
                let variants = self.store.graph.out_by(place, EdgeKind::Unpack(Mode::Mutable));
                let paths = self.diagram.any(variants.map(|(_, cond)| cond));
                let own = place.project(region);
                targets.push((if forest[slot].is_borrowed { own.future() } else { own }, paths));
            }
        }
        targets
    }

    /// Labels the current projections of a holder. Returns all its nodes as they are then, and the
    /// labelled ones.
    fn label_entering(&mut self, holder: Holder) -> (Nodes, Nodes) {
        let (mut nodes, mut labelled) = (self.nodes_of(holder), Nodes::new());
        for node in nodes.iter_mut().filter(|node| node.lifetime() == Some(Lifetime::Current)) {
            *node = self.snapshot(*node, Cond::ALWAYS);
            labelled.push(*node);
        }
        (nodes, labelled)
    }

    /// The nodes, with each future one replaced by what flows into it.
    pub(in crate::engine) fn sources_among(&mut self, nodes: &[RawNode]) -> Sources {
        let mut sources = NodeList::new();
        for &node in nodes {
            match node.is_future() {
                true => sources.extend(
                    self.upstream(node, Cond::ALWAYS)
                        .into_iter()
                        .filter(|entry| !entry.0.is_future()),
                ),
                false => sources.push((node, self.presence(node))),
            }
        }
        sources.into_iter().map(|(node, paths)| (node, EdgeKind::Loop(None), paths)).collect()
    }

    /// Replaces a snapshot that only an earlier loop's edges enter by the sources of those edges.
    ///
    /// A round that overwrites a reference expires all its history, and the back edge puts it back.
    /// Without this, each of many loops in a row would do so for all the loops before it.
    fn shortcut(&self, sources: Sources) -> Sources {
        let [(snapshot, ..)] = *sources else { return sources };
        let edges: EdgeList = self.store.graph.towards(snapshot).take(MOST_INHERITED + 1).collect();
        let is_plain = self.store.graph.out_of(snapshot).next().is_none()
            && (1..=MOST_INHERITED).contains(&edges.len())
            && edges.iter().all(|(edge, _)| matches!(edge.kind, EdgeKind::Loop(_)));
        if is_plain {
            edges.into_iter().map(|(edge, cond)| (edge.from, edge.kind, cond)).collect()
        } else {
            sources
        }
    }

    /// Draws the edges into one target. A future node gets them through a labelled projection,
    /// which is returned in its place.
    fn fill(
        &mut self,
        target: RawNode,
        paths: Cond,
        held: &[Cargo],
        sources: &BTreeMap<Holder, Sources>,
        futures: &NodeList,
    ) -> RawNode {
        let forest = self.forest;
        let entry = if target.is_future() { self.fresh(target, Cond::ALWAYS) } else { target };
        let is_nested = target
            .slot()
            .is_some_and(|slot| forest[forest.root(forest[slot].local)].is_nested(target.region()));
        let onward: NodeList =
            futures.iter().copied().filter(|future| is_nested || future.0 == target).collect();
        for &(future, cond) in &onward {
            let paths = self.and(paths, cond);
            self.add_future(entry, future, paths);
        }
        for cargo in held {
            match *cargo {
                Cargo::Loan(slot, mode) | Cargo::Lent(slot, mode) => {
                    self.add_edge(RawNode::place(slot), EdgeKind::Loop(Some(mode)), entry, paths)
                }
                Cargo::Entering(holder) => {
                    for &(source, kind, cond) in &sources[&holder] {
                        let paths = self.and(paths, cond);
                        self.add_edge(source, kind, entry, paths);
                        self.take_over_futures(source, entry, paths);
                    }
                }
            }
        }
        entry
    }

    /// A labelled source needs no future edge of its own where it now has one through `entry`.
    fn take_over_futures(&mut self, source: RawNode, entry: RawNode, paths: Cond) {
        let is_dereferenced =
            self.store.graph.out_of(source).any(|(edge, _)| edge.kind.unpack_mode().is_some());
        if self.is_live(source) || is_dereferenced {
            return;
        }
        for (edge, _) in self.store.graph.out_by(source, EdgeKind::Future).collect::<EdgeList>() {
            let through = self.store.graph.cond(RawEdge { from: entry, ..edge });
            let paths = self.and(paths, through);
            self.remove_edge(edge, paths);
        }
    }
}
