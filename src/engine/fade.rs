//! Weakens a dead place whose borrows have expired (spec: Fade).
//!
//! Otherwise what its references point to would keep a capability that the lender has got back.

use super::builder::Builder;
use crate::graph::{Initialized, Lifetime, Mode, RawNode, Reason, SlotId, Step};
use crate::paths::Cond;

impl Builder<'_> {
    /// Puts on the agenda the parts of a place that no longer hides them behind a mutable borrow.
    pub(super) fn suspect_parts_of_fading(&mut self, slot: SlotId) {
        let forest = self.forest;
        if self.is_dead(forest[slot].local) {
            for (unpacked, _) in self.store.marks_in(slot..forest[slot].end) {
                self.agenda.fading.extend(&forest[unpacked].carriers);
            }
        }
    }

    /// Notes that an edge into a projection has expired.
    pub(super) fn note_loss(&mut self, projection: RawNode) {
        let Some(slot) = projection.current_slot() else { return };
        if self.body.is_type_parameter(projection.region()) {
            return;
        }
        let is_dereferenced =
            self.forest[slot].is_reference() && self.store.marks(slot).unpacked.is_some();
        match projection.lifetime() {
            // Its dereference keeps an older value, or holds on other paths.
            Some(Lifetime::Current) if is_dereferenced => self.agenda.stale.push(slot),
            Some(Lifetime::At(_)) => {}
            _ => self.agenda.fading.push(slot),
        }
    }

    pub(super) fn fade_if_emptied(&mut self, slot: SlotId) {
        if !self.forest[slot].regions.is_empty() && self.has_faded(slot) {
            self.fade(slot);
        }
    }

    pub(super) fn fade(&mut self, slot: SlotId) {
        let forest = self.forest;
        let stands_alone = |place: &SlotId| {
            let data = &forest[*place];
            data.is_movable && !data.is_borrowed && data.container.is_none()
        };
        let unit = forest.ancestry(slot).find(stands_alone).expect("a local stands alone");
        if self.store.initialized(unit, forest) == Initialized::Not {
            return;
        }
        self.because(Reason::Fade, |builder| {
            let prefixes = forest.descent(unit);
            for &prefix in &prefixes[..prefixes.len() - 1] {
                if builder.store.marks(prefix).borrowed.is_some() {
                    break;
                }
                builder.make_mutable(prefix);
            }
            builder.weaken_node(unit, Initialized::Not);
        });
    }

    /// Whether the place is a leaf with a dead projection that holds nothing on some path.
    fn has_faded(&mut self, slot: SlotId) -> bool {
        let (forest, place) = (self.forest, RawNode::place(slot));
        let body = self.body;
        let regions = forest[slot].regions.iter().filter(|own| !body.is_type_parameter(own.region));
        let mut dead = regions.map(|own| place.project(own.region));
        let is_lent = |prefix| self.store.marks(prefix).borrowed == Some(Mode::Mutable);
        if dead.clone().all(|projection| self.is_live(projection))
            || self.store.marks(slot).unpacked.is_some()
            || forest.ancestry(slot).any(is_lent)
        {
            return false;
        }
        let edges = forest[slot].parent.map(|parent| match forest[slot].step {
            Step::Rest => self.store.unpackings(RawNode::place(parent), forest),
            Step::Project(_) => self.store.attachments(place, forest),
        });
        let present =
            edges.map_or(Cond::ALWAYS, |edges| self.diagram.any(edges.iter().map(|edge| edge.1)));
        dead.any(|projection| {
            let held = self.store.graph.paths_towards(projection, self.diagram);
            !self.is_live(projection) && self.and(present, !held).is_possible()
        })
    }
}
