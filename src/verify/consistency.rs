//! What holds of every state: it is the engine's, and it does not contradict itself.

use super::Rule;
use super::graph::loan;
use super::judge::Judge;
use super::places::{Form, Overlap};
use super::record::{Claim, Facts};
use super::state::Marks;
use crate::graph::{Capability, EdgeKind, LoanKind, RawEdge, RawNode, SlotId};
use crate::paths::Cond;

impl Judge<'_> {
    /// Checks that the replay has changed what the engine says has changed, and nothing else.
    pub(super) fn compare(&mut self, claim: &Claim, rule: Rule) {
        let mut journal = std::mem::take(&mut self.journal);
        journal.sort_by_key(|&(edge, _)| edge);
        journal.dedup_by_key(|&mut (edge, _)| edge);
        let is_claimed = |edge| claim.edges.binary_search_by_key(&edge, |&(edge, _)| edge).is_ok();
        let unchanged = journal.iter().filter(|(edge, _)| !is_claimed(*edge));
        for &(edge, claimed) in claim.edges.iter().chain(unchanged) {
            let replayed = self.state.graph.paths(edge);
            if replayed != claimed {
                self.report_paths(rule, edge, replayed, claimed);
            }
        }
        journal.clear();
        self.journal = journal;
        self.compare_places(&claim.places, rule);
    }

    pub(super) fn report_paths(&mut self, rule: Rule, edge: RawEdge, own: Cond, claimed: Cond) {
        let block = self.site.location(self.subject.body).block;
        let [own, claimed] = [own, claimed].map(|paths| self.subject.paths(paths, block));
        self.report(rule, edge, &format!("should hold {own}, but the state says {claimed}"));
    }

    pub(super) fn compare_places(&mut self, claims: &[(SlotId, Facts)], rule: Rule) {
        let places = &self.subject.places;
        for &(place, claimed) in claims {
            let (state, marks) = (&self.state, self.state.marks(place));
            let own = Facts {
                capability: claimed.capability,
                is_allocated: state.is_allocated(places[place].local),
                initialized: match state.is_void(place, places) {
                    true => claimed.initialized,
                    false => state.initialized(place, places),
                },
                borrowed: marks.borrowed,
                unpacked: marks.unpacked,
                latest: self.subject.or_start(state.latest(place, places)),
            };
            if own == claimed {
                self.expect_capability(place, claimed.capability);
            } else {
                self.report(rule, place, &format!("should have {own:?}, but has {claimed:?}"));
            }
            self.check_exclusion(place, claimed.capability, claims);
        }
    }

    pub(super) fn expect_capability(&mut self, place: SlotId, claimed: Capability) {
        let own = self.state.capability(place, &self.subject.places);
        if own != claimed {
            self.report(
                Rule::Capability,
                place,
                &format!("has {own}, but is said to have {claimed}"),
            );
        }
    }

    /// Checks the engine's capabilities against each other, without working any out: a place and
    /// the parent that is unpacked to it can at most both be read.
    fn check_exclusion(&mut self, place: SlotId, held: Capability, claims: &[(SlotId, Facts)]) {
        let places = &self.subject.places;
        let Some(parent) = places[place].parent else { return };
        let Ok(position) = claims.binary_search_by_key(&parent, |&(place, _)| place) else {
            return;
        };
        let above = claims[position].1;
        let is_compatible = match above.capability {
            Capability::None => true,
            Capability::Read => Capability::Read.includes(held),
            Capability::Write if matches!(places[parent].form, Form::Reference(_)) => true,
            _ => held == Capability::None,
        };
        if above.unpacked.is_some() && !is_compatible {
            let fault = format!("has {held} while its unpacked parent has {}", above.capability);
            self.report(Rule::Conflict, place, &fault);
        }
    }

    /// The marks that the edges of a place call for.
    pub(super) fn marks_of_edges(&self, place: SlotId) -> Marks {
        let (places, mut marks) = (&self.subject.places, Marks::default());
        if !places[place].is_behind_shared {
            for kind in self.state.graph.kinds_blocking(RawNode::place(place), places) {
                marks.borrowed = marks.borrowed.max(loan(kind));
                if let EdgeKind::Unpack(mode) | EdgeKind::Deref(mode) = kind {
                    marks.unpacked = marks.unpacked.max(Some(mode));
                }
            }
        }
        marks
    }

    /// Marks are never weaker than edges. Once expiry `has_run` they are no stronger either, and a
    /// place without marks has no future.
    pub(super) fn check_marks(&mut self, has_run: bool) {
        let mut touched = std::mem::take(&mut self.touched);
        touched.sort_unstable();
        touched.dedup();
        for &place in &touched {
            let (marks, due) = (self.state.marks(place), self.marks_of_edges(place));
            let is_weaker = marks.borrowed < due.borrowed || marks.unpacked < due.unpacked;
            if is_weaker || has_run && marks != due {
                self.report(
                    Rule::Marks,
                    place,
                    &format!("has {marks:?}, but its edges say {due:?}"),
                );
            }
            if has_run && marks == Marks::default() {
                self.check_no_future(place);
            }
        }
        if has_run {
            touched.clear();
        }
        self.touched = touched;
    }

    fn check_no_future(&mut self, place: SlotId) {
        for &(region, _) in &self.subject.places[place].regions {
            let future = RawNode::place(place).project(region).future();
            if self.state.graph.entering(future).next().is_some() {
                self.report(
                    Rule::Lost,
                    future,
                    "is not made current, though nothing blocks its place",
                );
            }
        }
    }

    /// A new mutable borrow meets no older loan of its place, a prefix or a part on any path.
    pub(super) fn check_loan(&mut self, edge: RawEdge, paths: Cond) {
        let (EdgeKind::Borrow(LoanKind::Mutable), Some(place)) =
            (edge.kind, edge.from.current_slot())
        else {
            return;
        };
        // One borrow can have several edges, if what holds it is unpacked.
        let lent = self.lent.iter().filter(|&&(other, _)| other == place).map(|&(_, paths)| paths);
        let paths = self.subject.and(paths, !self.subject.any(lent));
        self.lent.push((place, paths));
        let places = &self.subject.places;
        let scope = places[place].container.unwrap_or(place);
        let prefixes = places.upwards(scope).skip(1).map(|above| (above, self.state.marks(above)));
        let references = |of| {
            places
                .upwards(of)
                .skip(1)
                .filter(|&it| matches!(places[it].form, Form::Reference(_)))
                .count()
        };
        let rivals = prefixes.chain(self.state.marked(scope, places)).filter(|&(other, marks)| {
            marks.borrowed.is_some()
                && (places.contains(other, place)
                    || places.contains(place, other)
                    || places.overlap(place, other) != Overlap::Apart
                        && references(place) == references(other))
        });
        let clash = rivals
            .flat_map(|(other, _)| self.state.graph.leaving(RawNode::place(other)))
            .find(|&(old, holds)| {
                loan(old.kind).is_some() && self.subject.and(paths, holds).is_possible()
            });
        if let Some((old, _)) = clash {
            let fault =
                format!("holds while `{}` is borrowed mutably", self.subject.node(edge.from));
            self.report(Rule::Conflict, old, &fault);
        }
    }
}
