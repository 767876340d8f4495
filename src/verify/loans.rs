//! Holds the graph against the loans of Polonius, in both directions (spec: Soundness, Precision).

use std::cell::OnceCell;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::graph::loan;
use super::judge::Judge;
use super::trail::{Trail, Trails};
use super::{Refinement, Rule, Site};
use crate::dataflow::{BitSet, Point, uninitialized_cells};
use crate::graph::{Capability, Initialized, RawEdge, RawNode, SlotId};
use crate::ir::{BlockId, BorrowKind, Local, Location, PlaceId};

/// How many edges the checks of precision may read for each statement. A larger graph is read once
/// in several statements.
const EDGES_PER_STATEMENT: usize = 64;

/// What the checks of loans remember from one statement to the next.
#[derive(Default)]
pub(super) struct LoanChecks {
    /// The locals whose capabilities may have risen since their loans were last checked.
    pub(super) changed: Vec<Local>,
    /// The places whose borrows have ended since then, with what that gave them. A dead one is
    /// weakened at once, which must not hide that it was freed.
    pub(super) restored: Vec<(SlotId, Capability)>,
    /// How many edges have been read in advance of the allowance.
    overdraft: usize,
    trails: Trails,
    /// Where the loans that the graph has ended early are really held, by their numbers.
    followed: FxHashMap<usize, Trail>,
    uninitialized: OnceCell<IndexVec<BlockId, BitSet>>,
    pub(super) refinements: Vec<Refinement>,
}

impl Judge<'_> {
    /// Runs both checks on the state in which expiry and packing have just finished.
    pub(super) fn check_loans(&mut self, at: Location) {
        let subject = self.subject;
        let point = subject.function.points.at(at).expect("a real path reaches the statement");
        let is_join = at.index == 0 && subject.function.points.predecessors(point).len() > 1;
        let mut changed = std::mem::take(&mut self.loans.changed);
        self.loans.overdraft = self.loans.overdraft.saturating_sub(EDGES_PER_STATEMENT);
        let reads_all = self.loans.overdraft == 0;
        if !reads_all && changed.is_empty() {
            return;
        }
        let live = subject.polonius.live_loans(point);
        changed.sort_unstable();
        for number in live.iter() {
            let local = subject.body.places[subject.polonius.loans()[number].place].local;
            if is_join && reads_all || changed.binary_search(&local).is_ok() {
                self.check_protected(number, point);
            }
        }
        self.loans.restored.clear();
        if reads_all && !subject.analysis.has_foreign_checker {
            self.check_precision(at, &live);
        }
    }

    /// The place of a live loan, and those that own it, allow nothing that the loan forbids.
    fn check_protected(&mut self, number: usize, point: Point) {
        let (subject, places) = (self.subject, &self.subject.places);
        let loan = &subject.polonius.loans()[number];
        let is_fake = matches!(loan.kind, BorrowKind::FakeShallow | BorrowKind::FakeDeep);
        let Some(place) = places.modelled(loan.place).filter(|_| !is_fake) else { return };
        // A borrow that this very statement activates is still a reservation in this state.
        let is_exclusive = subject.polonius.is_exclusive(number, point)
            && !subject.activates(loan.location, point);
        let most = if is_exclusive { Capability::None } else { Capability::Read };
        let clash = places.upwards(place).find_map(|above| {
            let restored = self.loans.restored.iter().rfind(|it| it.0 == place && above == place);
            let held = restored.map_or_else(|| self.state.capability(above, places), |it| it.1);
            // Overwriting a pointer leaves what it pointed to alone.
            let is_harmless = above != place && held == Capability::Write;
            (!most.includes(held) && !is_harmless).then_some((above, held))
        });
        let Some((place, held)) = clash else { return };
        let LoanChecks { followed, trails, refinements, .. } = &mut self.loans;
        let is_first = !followed.contains_key(&number);
        let trail = followed.entry(number).or_insert_with(|| trails.follow(number, subject));
        if let Some(holder) = trail.holder_at(point, subject) {
            let made = subject.body.display_location(loan.location);
            let fault = format!("has {held}, but {holder} still holds the loan of {made}");
            self.report(Rule::Soundness, place, &fault);
        } else if is_first {
            let at = subject.function.points.location(point);
            refinements.push(Refinement {
                kind: trail.excuse(at, subject),
                loan: loan.location,
                at,
            });
        }
    }

    /// Every edge leads on to something, and one that borrows a place stands for a live loan of it.
    fn check_precision(&mut self, at: Location, live: &BitSet) {
        let (subject, places) = (self.subject, &self.subject.places);
        let mut lent: Vec<SlotId> = (live.iter())
            .filter_map(|number| places.modelled(subject.polonius.loans()[number].place))
            .collect();
        lent.sort_unstable();
        let mut fault = None;
        for (edge, _) in self.state.graph.edges() {
            self.loans.overdraft += 1;
            let borrowed = edge.from.current_slot().filter(|_| loan(edge.kind).is_some());
            let has_no_loan = |place: SlotId| {
                !places[place].is_behind_shared && lent.binary_search(&place).is_err()
            };
            if borrowed.is_some_and(has_no_loan) && !subject.analysis.is_coarse() {
                fault.get_or_insert((edge, "stands for no live loan"));
            } else if self.is_dead_leaf(edge, at) {
                fault.get_or_insert((edge, "leads to nothing live, but has not expired"));
            }
        }
        if let Some((edge, fault)) = fault {
            self.report(Rule::Precision, edge, fault);
        }
    }

    fn is_dead_leaf(&self, edge: RawEdge, at: Location) -> bool {
        let (subject, places) = (self.subject, &self.subject.places);
        let is_in_use = |node: RawNode| {
            subject.is_live(node, at) || self.state.graph.blocking(node, places).next().is_some()
        };
        let stays_unpacked = |part: SlotId| {
            // Only packing ends the unpacking of an owned place, and a place that has just been
            // dropped waits for the value that this statement gives it.
            let is_refilled = |&(written, _): &(SlotId, Initialized)| {
                at.index == 0 && places[written].local == places[part].local
            };
            !places[part].is_borrowed || self.demands.writes.iter().any(is_refilled)
        };
        let stays = edge.to.is_place() && edge.to.current_slot().is_some_and(stays_unpacked);
        !stays && !places.targets(edge).into_iter().any(is_in_use)
    }

    /// A place gives up its value only if the statement takes it, if it may be gone on some path,
    /// or if nothing will read its local again.
    pub(super) fn check_weakening(&mut self, place: SlotId) {
        let (subject, places) = (self.subject, &self.subject.places);
        let (local, at) = (places[place].local, self.next_statement());
        let is_due = match self.site {
            Site::Phase(..) => {
                let written = self.demands.writes.iter().map(|write| write.0);
                let mut taken = self.demands.moves.iter().copied().chain(written);
                taken.any(|other| places.contains(places[other].container.unwrap_or(other), place))
                    || self.demands.storage.is_some_and(|storage| storage.0 == local)
            }
            _ => {
                let tree = &subject.function.tree;
                let cells =
                    self.loans.uninitialized.get_or_init(|| uninitialized_cells(&subject.function));
                cells[at.block].within(tree.cells(PlaceId::of(local))).next().is_some()
            }
        };
        if !is_due && !subject.is_dead(local, at) && !subject.analysis.has_foreign_checker {
            self.report(Rule::Precision, place, "gives up a value that may still be used");
        }
    }
}
