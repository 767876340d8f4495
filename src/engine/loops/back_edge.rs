//! Checks the state at the end of a round against the loop's invariant (spec: Back edge).

use rustc_hash::FxHashMap;

use super::Loops;
use super::edges::Snapshots;
use super::groups::Holder;
use crate::engine::builder::Builder;
use crate::engine::reconcile::weakenings;
use crate::graph::{Capability, EdgeKind, Forest, Lifetime, RawNode, Store};
use crate::paths::{Cond, Diagram, Frontier};

impl Builder<'_> {
    /// Ends a round as the loop was entered, and checks that `head` describes what is left.
    pub(in crate::engine) fn leave_round(&mut self, loops: &Loops, index: usize, head: &Store) {
        self.tidy();
        self.retire_dead(&loops.summaries[index]);
        for (slot, value) in weakenings(&self.store, &head.uninitialized, self.forest) {
            self.weaken_node(slot, value);
        }
        self.tidy();
        self.check_capabilities(head);
        for &holder in &loops.holders[index] {
            self.check_blocking(holder, head, &loops.snapshots[index]);
        }
    }

    /// Every capability of the head can be had.
    fn check_capabilities(&mut self, head: &Store) {
        let forest = self.forest;
        let moved = self
            .store
            .uninitialized
            .without(&head.uninitialized)
            .first()
            .map(|&atom| forest.owner(atom));
        let allocated = head
            .unallocated
            .without(&self.store.unallocated)
            .first()
            .map(|&local| forest.root(crate::ir::Local::from_raw(local)));
        let blocked =
            self.store.marks.differences(&head.marks).into_iter().find(|&(slot, own, theirs)| {
                let stays_unpacked = own.unpacked.is_some() && theirs.unpacked.is_none();
                own.borrowed > theirs.borrowed
                    || (stays_unpacked && head.capability(slot, forest) != Capability::None)
            });
        if let Some(slot) = moved.or(allocated).or(blocked.map(|entry| entry.0)) {
            self.inconsistent(format!(
                "a round of this loop leaves `{}` with less than the head promises",
                self.name(slot)
            ));
        }
    }

    /// Whatever `holder` blocks now, it blocks at the head.
    fn check_blocking(&mut self, holder: Holder, head: &Store, snapshots: &Snapshots) {
        let now = self.nodes_of(holder);
        let promised = holder.nodes(head, self.forest);
        // The history behind a snapshot that the head has too is the same in both.
        let is_old = |node: RawNode| {
            let is_labelled = matches!(node.lifetime(), Some(Lifetime::At(_)));
            (is_labelled || node.current_slot().is_none() && !node.is_future())
                && !snapshots.relays.contains(&node)
                && head.graph.touches_any(node..node.successor())
        };
        // It is far cheaper, and mostly enough, to ignore which branches the round has taken.
        let first = self.context.cfg.rank(self.at.block).map_or(u32::MAX, |rank| rank + 1);
        let mut is_covered = |since, ends: &dyn Fn(RawNode) -> bool| {
            self.uncovered((&now, head, &promised), since, ends).is_none()
        };
        let matters =
            |node: RawNode| node.is_lent_by_caller() || snapshots.entering.contains(&node);
        if is_covered(first, &is_old)
            || is_covered(first, &matters)
            || is_covered(u32::MAX, &is_old)
        {
            return;
        }
        // A snapshot that only passes borrows on need not be there, if all that it holds is.
        if let (Some(node), Holder::Local(local, _) | Holder::Origin(local, _)) =
            (self.uncovered((&now, head, &promised), u32::MAX, matters), holder)
        {
            let blocked = node
                .slot()
                .map_or("a borrow of the caller".into(), |slot| format!("`{}`", self.name(slot)));
            let name = self.name(self.forest.root(local));
            self.inconsistent(format!(
                "after a round of this loop `{name}` blocks {blocked} in a way that the head does not show"
            ));
        }
    }

    /// A borrowed place or a node where the search `ends`, which the first nodes block in this state
    /// on some path on which the second do not block it in the other. The joins
    /// from the rank `since` on are taken to allow every edge.
    fn uncovered(
        &mut self,
        (now, head, promised): (&[RawNode], &Store, &[RawNode]),
        since: u32,
        ends: impl Fn(RawNode) -> bool,
    ) -> Option<RawNode> {
        let mut blocked: FxHashMap<RawNode, Cond> = FxHashMap::default();
        walk_back(
            &self.store,
            self.forest,
            self.diagram,
            (now, since),
            |node, kind, paths, diagram| {
                let is_end = ends(node);
                if is_end || kind.loan_mode().is_some() && node.label().is_none() {
                    let known = blocked.entry(node).or_insert(Cond::NEVER);
                    *known = diagram.or(*known, paths);
                }
                if is_end { Walk::NotBeyond } else { Walk::On }
            },
        );
        promised.iter().for_each(|node| _ = blocked.remove(node));
        if blocked.is_empty() {
            return None;
        }
        walk_back(
            head,
            self.forest,
            self.diagram,
            (promised, u32::MAX),
            |node, _, paths, diagram| {
                if let Some(missing) = blocked.get_mut(&node) {
                    *missing = diagram.and(*missing, !paths);
                    if !missing.is_possible() {
                        blocked.remove(&node);
                    }
                }
                if blocked.is_empty() { Walk::Stop } else { Walk::On }
            },
        );
        blocked.into_keys().min()
    }
}

enum Walk {
    On,
    NotBeyond,
    Stop,
}

/// Visits what `start` blocks, nearest first, with the kind of the edge and the paths.
fn walk_back(
    store: &Store,
    forest: &Forest,
    diagram: &mut Diagram,
    (start, since): (&[RawNode], u32),
    mut visit: impl FnMut(RawNode, EdgeKind, Cond, &mut Diagram) -> Walk,
) {
    let mut frontier = Frontier::new();
    start.iter().for_each(|&node| frontier.arrive(node, Cond::ALWAYS, diagram));
    while let Some((node, paths)) = frontier.pop() {
        for (edge, cond) in store.blocked_through(node, forest) {
            let cond = diagram.before(cond, since);
            let paths = diagram.and(paths, cond);
            let reference = matches!(edge.kind, EdgeKind::Deref(_)).then(|| edge.from.as_place());
            for source in [edge.from].into_iter().chain(reference).filter(|_| paths.is_possible()) {
                match visit(source, edge.kind, paths, diagram) {
                    Walk::Stop => return,
                    Walk::NotBeyond => {}
                    Walk::On => frontier.arrive(source, paths, diagram),
                }
            }
        }
    }
}
