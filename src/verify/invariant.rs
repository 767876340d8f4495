//! Checks that the graph at a loop's head covers the graph at the end of a round (spec: Back edge).

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::Rule;
use super::debts::Goal;
use super::graph::{Graph, Next, loan};
use super::judge::Judge;
use crate::graph::{EdgeKind, Lifetime, Mode, RawBase, RawNode, SlotId};
use crate::ir::{Local, Region};
use crate::paths::Cond;

/// A live region of a local, or of the caller's place behind one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Holder {
    local: Local,
    is_origin: bool,
    region: Region,
}

/// Each holder that blocks something, with the paths on which it does.
type Holders = BTreeMap<Holder, Cond>;

/// What means the same in every round, and so can be compared.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Anchor {
    /// A current place that is borrowed in this mode.
    Loan(RawNode, Mode),
    /// A snapshot or origin that the head has.
    Snapshot(RawNode),
}

impl Judge<'_> {
    pub(super) fn check_covered(&mut self, head: &Graph) {
        let subject = self.subject;
        for anchor in self.anchors(head) {
            let (Anchor::Loan(node, _) | Anchor::Snapshot(node)) = anchor;
            let mut needed = Holders::new();
            match anchor {
                Anchor::Snapshot(_) => {
                    self.add_holders(&self.state.graph, node, Cond::ALWAYS, &mut needed)
                }
                Anchor::Loan(_, mode) => {
                    self.add_borrowers(&self.state.graph, node, mode, &mut needed)
                }
            }
            let covered = self.covering(anchor, head);
            for (holder, paths) in needed {
                let open =
                    subject.and(paths, !covered.get(&holder).copied().unwrap_or(Cond::NEVER));
                if open.is_possible() && !self.are_sources_covered(anchor, holder, open, head) {
                    let base = match holder.is_origin {
                        true => RawNode::origin(holder.local),
                        false => RawNode::place(subject.places.root(holder.local)),
                    };
                    let holder = subject.node(base.project(holder.region));
                    let fault =
                        format!("is blocked by `{holder}` after a round, but not at the head");
                    self.report(Rule::Invariant, node, &fault);
                }
            }
        }
    }

    /// Each place at or under this one that is borrowed, with where that leads, if its local is live.
    pub(super) fn lasting_loans(&self, place: SlotId) -> Vec<(RawNode, Goal, Cond)> {
        let (subject, mut found) = (self.subject, Vec::new());
        let root = &subject.places[subject.places.root(subject.places[place].local)];
        let is_needed = |&(region, _): &(Region, bool)| {
            subject.needs(root.local, region, self.next_statement())
        };
        for part in subject.places.under(place).filter(|_| root.regions.iter().all(is_needed)) {
            let (node, mut holders) = (RawNode::place(part), Holders::new());
            self.add_borrowers(&self.state.graph, node, Mode::ReadOnly, &mut holders);
            found.extend(holders.into_iter().map(
                |(Holder { local, is_origin, region }, paths)| {
                    let origin = RawNode::origin(local).project(region).future();
                    (
                        node,
                        if is_origin { Goal::Node(origin) } else { Goal::Local(local, region) },
                        paths,
                    )
                },
            ));
        }
        found
    }

    /// The holders that block an anchor at the head, or for a loan a prefix of its place.
    fn covering(&self, anchor: Anchor, head: &Graph) -> Holders {
        let mut covered = Holders::new();
        match anchor {
            Anchor::Snapshot(node) => self.add_holders(head, node, Cond::ALWAYS, &mut covered),
            Anchor::Loan(node, mode) => {
                for prefix in node.slot().into_iter().flat_map(|at| self.subject.places.upwards(at))
                {
                    self.add_borrowers(head, RawNode::place(prefix), mode, &mut covered);
                }
            }
        }
        covered
    }

    /// A snapshot only passes borrows on. It is enough that the head has each of those, back to the
    /// loans and origins that they come from.
    fn are_sources_covered(
        &self,
        anchor: Anchor,
        holder: Holder,
        paths: Cond,
        head: &Graph,
    ) -> bool {
        let (subject, round) = (self.subject, &self.state.graph);
        let (mut pending, mut seen) = (vec![(anchor, paths)], FxHashSet::default());
        while let Some((anchor, paths)) = pending.pop() {
            let known = self.covering(anchor, head).get(&holder).copied();
            let open = subject.and(paths, !known.unwrap_or(Cond::NEVER));
            let node = match anchor {
                _ if !open.is_possible() => continue,
                Anchor::Snapshot(node) if !node.is_lent_by_caller() => node,
                _ => return false,
            };
            if !seen.insert((node, open)) {
                continue;
            }
            let above = match node.is_place() {
                true => round.attaching(node, &subject.places),
                false => round.entering(node).collect(),
            };
            for (edge, holds) in above {
                let mode = loan(edge.kind).filter(|_| edge.from.current_slot().is_some());
                let source =
                    mode.map_or(Anchor::Snapshot(edge.from), |mode| Anchor::Loan(edge.from, mode));
                pending.push((source, subject.and(open, holds)));
            }
        }
        true
    }

    /// The nearest anchors above the edges that the round has and the head lacks.
    fn anchors(&self, head: &Graph) -> BTreeSet<Anchor> {
        let (subject, round) = (self.subject, &self.state.graph);
        let differences = round.differences(head).into_iter();
        let new = differences.filter(|&(_, own, theirs)| subject.and(own, !theirs).is_possible());
        let mut pending: Vec<_> = new.map(|(edge, ..)| edge).collect();
        let (mut anchors, mut seen) = (BTreeSet::new(), FxHashSet::default());
        while let Some(edge) = pending.pop() {
            let node = edge.from;
            let is_current = node.current_slot().is_some();
            let is_past = !is_current || matches!(node.lifetime(), Some(Lifetime::At(_)));
            if let Some(mode) = loan(edge.kind).filter(|_| is_current) {
                anchors.insert(Anchor::Loan(node, mode));
            } else if is_past && self.is_history(node, head) {
                anchors.insert(Anchor::Snapshot(node));
            } else if seen.insert(node) {
                let above = match node.is_place() {
                    true => round.attaching(node, &subject.places),
                    false => round.entering(node).collect(),
                };
                pending.extend(above.into_iter().map(|(edge, _)| edge));
            }
        }
        anchors
    }

    /// Whether the head has a snapshot, other than one that it makes only to pass its loop edges on
    /// to future nodes. What enters such a relay is compared in its place.
    fn is_history(&self, node: RawNode, head: &Graph) -> bool {
        let is_of_head =
            matches!(node.lifetime(), Some(Lifetime::At(label)) if self.is_here(label));
        head.leaving(node).any(|(edge, _)| !is_of_head || edge.kind != EdgeKind::Future)
    }

    /// Adds the holders of the loans of a place that are at least as strong as `mode`.
    fn add_borrowers(&self, graph: &Graph, place: RawNode, mode: Mode, holders: &mut Holders) {
        for (edge, paths) in graph.leaving(place) {
            if loan(edge.kind) >= Some(mode) {
                self.add_holders(graph, edge.to, paths, holders);
            }
        }
    }

    fn add_holders(&self, graph: &Graph, start: RawNode, paths: Cond, holders: &mut Holders) {
        self.add_holder(graph, start, paths, holders);
        graph.search(start, paths, self.subject, |node, paths| {
            self.add_holder(graph, node, paths, holders);
            Next::Beyond
        });
    }

    /// A labelled projection stands in for the current one while its reference is dereferenced.
    fn add_holder(&self, graph: &Graph, mut node: RawNode, mut paths: Cond, holders: &mut Holders) {
        if node.current_slot().is_some() && matches!(node.lifetime(), Some(Lifetime::At(_))) {
            let derefs =
                graph.leaving(node).filter(|(edge, _)| matches!(edge.kind, EdgeKind::Deref(_)));
            paths = self.subject.and(paths, self.subject.any(derefs.map(|(_, paths)| paths)));
            node = node.current();
        }
        let (local, is_origin) = match node.base() {
            _ if !self.subject.is_live(node, self.next_statement()) => return,
            RawBase::Place(place, _) => (self.subject.places[place].local, false),
            RawBase::Origin(argument) => (argument, true),
            RawBase::Constant(..) => return,
        };
        let holder = Holder { local, is_origin, region: node.region() };
        let known = holders.entry(holder).or_insert(Cond::NEVER);
        *known = self.subject.or(*known, paths);
    }
}
