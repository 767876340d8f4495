//! Accesses that clash with a loan in scope: `borrow-conflict` and `dangling-borrow`.

use std::collections::VecDeque;

use super::{MAX_FAULTS, Rules, action};
use crate::borrowck::facts::Analyses;
use crate::borrowck::loans::{Depth, Loan, LoanId, touches};
use crate::dataflow::{Access, AccessKind, BitSet, Function, Immovable, Point};
use crate::diagnostic::Diagnostic;
use crate::ir::{BorrowKind, Mutability, PlaceId, Region, TerminatorKind};

/// A loan, and what is done in spite of it.
struct Clash {
    point: Point,
    loan: LoanId,
    cause: Cause,
}

#[derive(Clone, Copy)]
enum Cause {
    Access(Access),
    Activation(LoanId),
    /// The function ends, and its locals with it.
    Exit,
}

/// Which loans an access tolerates.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Shared loans and reservations.
    Read,
    /// Shared loans.
    Reserve,
    Write,
}

/// How an access meets loans, if it does at all (spec: conflict).
fn demand(kind: AccessKind, is_reservation: bool) -> Option<(Mode, Depth)> {
    use AccessKind::*;
    Some(match kind {
        FakeRead | Mention | Borrow(BorrowKind::FakeShallow | BorrowKind::FakeDeep, _) => {
            return None;
        }
        Copy | Borrow(BorrowKind::Shared, _) | RawBorrow(Mutability::Shared) => {
            (Mode::Read, Depth::Deep)
        }
        Discriminant => (Mode::Read, Depth::Shallow),
        Len | FakeRawBorrow => (Mode::Read, Depth::Surface),
        Borrow(..) if is_reservation => (Mode::Reserve, Depth::Deep),
        Borrow(..) | RawBorrow(_) | Move | Result | Modify | Deinit | Return => {
            (Mode::Write, Depth::Deep)
        }
        Assign | AssignEmptyBox | Output | StorageLive | StorageDead => {
            (Mode::Write, Depth::Shallow)
        }
        Drop => (Mode::Write, Depth::Drop),
    })
}

struct Search<'a> {
    function: &'a Function<'a>,
    analyses: &'a Analyses,
    clashes: Vec<Clash>,
    /// The loans of places that end with the function.
    of_locals: BitSet,
    /// The loans that are not to be reported for outliving their value: they have been already, or
    /// their borrow of a whole local was itself an error.
    outlived: BitSet,
    /// The reservations that clashed, whose activations would only do so again.
    refused: BitSet,
}

impl Search<'_> {
    /// Whether a loan that NLL has in scope is in scope for the checker in use.
    fn counts(&self, loan: LoanId, point: Point) -> bool {
        (self.analyses.polonius(&self.function.points)).is_none_or(|polonius| {
            polonius.live_loans(point, &self.analyses.constraints).contains(loan)
        })
    }

    /// A loan in scope that forbids an access, other than those that `is_exempt` picks.
    fn obstacle(
        &self,
        point: Point,
        place: PlaceId,
        (mode, depth): (Mode, Depth),
        is_exempt: impl Fn(LoanId, &Loan) -> bool,
    ) -> Option<LoanId> {
        let Analyses { loans, scopes, .. } = self.analyses;
        loans.near(self.function, place, mode == Mode::Write, scopes.at(point)).find(|&id| {
            let loan = &loans.all()[id];
            let is_reserved = loan.kind == BorrowKind::TwoPhase && !scopes.may_be_active(id, point);
            !(mode == Mode::Read && is_reserved || is_exempt(id, loan))
                && touches(self.function.body, loan, place, depth)
                && self.counts(id, point)
        })
    }

    fn activations(&mut self, point: Point) {
        let Analyses { loans, two_phase, .. } = self.analyses;
        for &borrow in two_phase.activated_at(point) {
            if let Some(own) = loans.issued_at(borrow)
                && !self.refused.contains(borrow)
                && let (place, demand) = (loans.all()[own].place, (Mode::Write, Depth::Deep))
                && let Some(loan) = self.obstacle(point, place, demand, |id, _| id == own)
            {
                self.clashes.push(Clash { point, loan, cause: Cause::Activation(own) });
            }
        }
    }

    fn access(&mut self, point: Point, access: Access) {
        let is_reservation = self.analyses.two_phase.is_reservation(point);
        let Some(demand) = demand(access.kind, is_reservation) else { return };
        let ends_value =
            matches!(access.kind, AccessKind::Drop | AccessKind::StorageDead | AccessKind::Return);
        let Some(loan) = self.obstacle(point, access.place, demand, |id, loan| {
            access.kind == AccessKind::Move && loan.kind == BorrowKind::FakeShallow
                || access.kind == AccessKind::Return && self.of_locals.contains(id)
        }) else {
            return;
        };
        if demand.0 == Mode::Reserve {
            self.refused.insert(point);
        }
        if matches!(access.kind, AccessKind::Borrow(..))
            && access.is_whole()
            && let Some(own) = self.analyses.loans.issued_at(point)
        {
            self.outlived.insert(own);
        }
        if !ends_value || self.outlived.insert(loan) {
            self.clashes.push(Clash { point, loan, cause: Cause::Access(access) });
        }
    }

    /// A statement may not overwrite what it has just borrowed (spec: own loan).
    fn own_loan(&mut self, point: Point) {
        let (body, loans) = (self.function.body, &self.analyses.loans);
        if let Some(loan) = loans.issued_at(point)
            && let Some(&destination) = self.function.accesses[point].last()
            && body.places[loans.all()[loan].place].local == destination.local
            && touches(body, &loans.all()[loan], destination.place, Depth::Shallow)
        {
            self.clashes.push(Clash { point, loan, cause: Cause::Access(destination) });
        }
    }

    /// No loan of a local is in scope when the function ends (spec: exit).
    fn exit(&mut self, point: Point) {
        let mut dangling = self.analyses.scopes.at(point).and(&self.of_locals);
        dangling.subtract(&self.outlived);
        if !dangling.is_empty()
            && let Some(polonius) = self.analyses.polonius(&self.function.points)
        {
            dangling.intersect(&polonius.live_loans(point, &self.analyses.constraints));
        }
        self.outlived.union(&dangling);
        self.clashes.extend(dangling.first().map(|loan| Clash { point, loan, cause: Cause::Exit }));
    }
}

fn is_exit(terminator: &TerminatorKind) -> bool {
    match terminator {
        TerminatorKind::Return | TerminatorKind::Resume | TerminatorKind::CoroutineDrop => true,
        TerminatorKind::Call(call) => call.is_tail,
        _ => false,
    }
}

impl Rules<'_> {
    pub(super) fn conflicts(&mut self) {
        let (function @ Function { body, points, .. }, analyses) = (self.function, self.analyses);
        if analyses.loans.all().is_empty() {
            return;
        }
        let ends_with_function = |loan: &Loan| {
            touches(body, loan, PlaceId::of(body.places[loan.place].local), Depth::Shallow)
        };
        let loans = analyses.loans.all().iter().enumerate();
        let mut search = Search {
            function,
            analyses,
            clashes: Vec::new(),
            of_locals: loans.filter(|(_, loan)| ends_with_function(loan)).map(|l| l.0).collect(),
            outlived: BitSet::EMPTY,
            refused: BitSet::EMPTY,
        };
        for &block in points.graph.order() {
            for point in points.of(block) {
                if !analyses.scopes.at(point).is_empty() && search.clashes.len() < MAX_FAULTS {
                    search.activations(point);
                    function.accesses[point].iter().for_each(|&each| search.access(point, each));
                }
                search.own_loan(point);
            }
            if is_exit(&body.blocks[block].terminator.kind) {
                search.exit(points.end(block));
            }
        }
        for clash in search.clashes.iter().take(MAX_FAULTS) {
            self.errors.push((clash.point, self.explain(clash)));
        }
    }

    /// Shows the borrow, the clash and the later use.
    fn explain(&self, &Clash { point, loan, cause }: &Clash) -> Diagnostic {
        let loans = self.analyses.loans.all();
        let loan = &loans[loan];
        let (borrowed, span) = (self.place(loan.place), self.span(point));
        let how = if loan.is_mutable() { "borrowed as mutable" } else { "borrowed" };
        let conflict = |attempt: String| {
            let message = format!("cannot {attempt} while {borrowed} is {how}");
            Diagnostic::new("borrow-conflict", span, message)
                .label(span, "this clashes with the borrow")
        };
        let dangling = |end: String| {
            let message = format!("{borrowed} does not live long enough");
            Diagnostic::new("dangling-borrow", span, message).label(span, end)
        };
        let error = match cause {
            Cause::Exit => dangling(format!("the function ends here, and {borrowed} with it")),
            Cause::Access(Access { kind: AccessKind::StorageDead, place, .. }) => {
                dangling(format!("the storage of {} ends here", self.place(place)))
            }
            Cause::Access(access) if self.ends_lent_value(point, access, loan) => {
                dangling(format!("{} is dropped here", self.place(access.place)))
            }
            Cause::Access(access) => conflict(action(access.kind, &self.place(access.place))),
            Cause::Activation(own) => {
                conflict(format!("activate the mutable borrow of {}", self.place(loans[own].place)))
            }
        };
        let error = error.label(self.span(loan.point), format!("{borrowed} is {how} here"));
        if let Some((later, access)) = self.later_use(loan, point) {
            let holder = self.place(PlaceId::of(access.local));
            let verb = if access.kind == AccessKind::Drop { "dropped" } else { "used" };
            error.label(self.span(later), format!("{holder} holds the borrow and is {verb} here"))
        } else if let Some(universal) = self.escapes_to(loan) {
            error.help(format!("the borrow has to last for {}", self.universal(universal)))
        } else {
            error
        }
    }

    /// Whether the access is a drop that ends an owned value for good. One that makes room for a
    /// new value is a plain conflict, and so is a destructor's use of what is borrowed.
    fn ends_lent_value(&self, point: Point, access: Access, loan: &Loan) -> bool {
        let Function { points, accesses, tree, .. } = self.function;
        let is_replaced = || {
            let mut next = points.successors(point).into_iter().filter_map(|p| accesses[p].last());
            next.any(|each| each.kind.is_assignment() && each.place == access.place)
        };
        access.kind == AccessKind::Drop
            && tree.immovable(access.place).is_none()
            && tree.immovable(loan.place) != Some(Immovable::InsideDestructor)
            && !is_replaced()
    }

    /// The nearest use, from `start` on, of a local that may hold the loan at `start`.
    fn later_use(&self, loan: &Loan, start: Point) -> Option<(Point, Access)> {
        let Analyses { liveness, scopes, .. } = self.analyses;
        let holders = scopes.holders_of(loan.region, self.analyses.graph());
        let holder = holders.and(liveness.at(start)).first()?;
        let mut seen = BitSet::EMPTY;
        let mut queue = VecDeque::from([start]);
        while let Some(point) = queue.pop_front() {
            let mut accesses = self.function.accesses[point].iter();
            if let Some(access) = accesses.find(|each| each.local == liveness.local(holder)) {
                return Some((point, *access));
            }
            let successors = self.function.points.successors(point).into_iter();
            queue.extend(
                successors.filter(|&to| liveness.at(to).contains(holder) && seen.insert(to)),
            );
        }
        None
    }

    fn escapes_to(&self, loan: &Loan) -> Option<Region> {
        let outlived = self.analyses.graph().outlived_by(loan.region);
        outlived.within(self.analyses.constraints.universals()).next().map(Region::new)
    }
}
