//! Holds a client's borrow checker to its contract while the engine asks it.
//!
//! Too much liveness only keeps edges, and at worst ends in an access that the graph refuses. Too
//! little would lose them silently, so it is caught here, in the very answer that the engine gets.

use std::cell::OnceCell;

use crate::borrowck::{BorrowChecker, TwoPhase};
use crate::cfg::Cfg;
use crate::dataflow::{AccessKind, Function, Liveness, Point, steps};
use crate::diagnostic::Diagnostic;
use crate::ir::{
    BlockId, Body, BorrowKind, Indirection, Local, Location, Mutability, PlaceId, Projection,
    Region, Type,
};

pub(super) struct Audit<'a> {
    checker: &'a dyn BorrowChecker,
    function: Function<'a>,
    cfg: &'a Cfg,
    /// Only its uses count: what a drop needs is for the checker to say.
    liveness: Liveness,
    two_phase: TwoPhase,
    breach: OnceCell<Diagnostic>,
}

impl<'a> Audit<'a> {
    pub(super) fn new(body: &'a Body, cfg: &'a Cfg, checker: &'a dyn BorrowChecker) -> Audit<'a> {
        let function = Function::new(body);
        let (liveness, two_phase) = (Liveness::new(&function), TwoPhase::new(&function, cfg));
        Audit { checker, function, cfg, liveness, two_phase, breach: OnceCell::new() }
    }

    /// Checks what the checker says of loans, and returns its first breach.
    pub(super) fn finish(self) -> Option<Diagnostic> {
        for &block in self.cfg.order() {
            for point in self.function.points.of(block) {
                self.check_new_loan(point);
            }
        }
        self.breach.into_inner()
    }

    fn report(&self, at: Location, claim: impl FnOnce(&Body) -> String) {
        let body = self.function.body;
        self.breach.get_or_init(|| {
            let message = format!("the borrow checker says that {}", claim(body));
            Diagnostic::new("inconsistent", body.span_at(at), message)
        });
    }

    fn is_used_later(&self, local: Local, point: Point) -> bool {
        self.liveness.by_use(local).is_some_and(|used| self.liveness.at(point).contains(used))
    }

    /// Right after a borrow whose reference will be used, its loan is in scope and in its region.
    fn check_new_loan(&self, point: Point) {
        let Function { body, points, accesses, .. } = &self.function;
        let [.., borrow, holder] = &accesses[point] else { return };
        let AccessKind::Borrow(BorrowKind::Shared | BorrowKind::Mutable | BorrowKind::TwoPhase, _) =
            borrow.kind
        else {
            return;
        };
        let Type::Ref(region, ..) = body.places[holder.place].ty else { return };
        let (loan, next) = (points.location(point), points.location(point + 1));
        let in_scope = self.checker.loans_in_scope(next);
        if let Some(stranger) = in_scope.iter().find(|&&other| !self.is_borrow(other)) {
            let Location { block, index } = *stranger;
            let block = body.blocks.get(block).map_or(block.raw(), |block| block.number);
            self.report(next, |_| format!("bb{block}[{index}] is a loan, but it borrows nothing"));
        }
        let is_due = holder.is_whole()
            && holder.local != borrow.local
            && self.is_used_later(holder.local, point + 1)
            && self.makes_a_loan(borrow.place);
        if is_due && !in_scope.contains(&loan) {
            self.report(loan, |_| "this loan is out of scope while its reference is live".into());
        } else if is_due && !self.checker.contains(region, loan, next) {
            self.report(loan, |_| "this loan is not in the region of its reference".into());
        }
    }

    fn is_borrow(&self, at: Location) -> bool {
        self.function.points.at(at).is_some_and(|point| {
            let mut accesses = self.function.accesses[point].iter();
            accesses.any(|access| matches!(access.kind, AccessKind::Borrow(..)))
        })
    }

    fn makes_a_loan(&self, place: PlaceId) -> bool {
        let body = self.function.body;
        steps(body, place).filter(|step| step.1 == Projection::Deref).all(|(pointer, _)| {
            matches!(
                body.items.indirection(&body.places[pointer].ty),
                Some(Indirection::Box | Indirection::Reference(Mutability::Mutable))
            )
        })
    }
}

impl BorrowChecker for Audit<'_> {
    fn is_live(&self, local: Local, region: Region, at: Location) -> bool {
        if self.function.body.is_type_parameter(region) {
            let point = self.function.points.at(at);
            return point.is_some_and(|point| self.liveness.is_live(local, region, point));
        }
        let is_live = self.checker.is_live(local, region, at);
        if !is_live && self.function.points.at(at).is_some_and(|at| self.is_used_later(local, at)) {
            self.report(at, |body| {
                let (name, region) = (body.display_path(local, &[]), body.display_region(region));
                format!("`{name}` does not need {region} here, but `{name}` is used later")
            });
        }
        is_live
    }

    fn outlives(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.checker.outlives(longer, shorter, at)
    }

    fn loans_in_scope(&self, at: Location) -> Vec<Location> {
        self.checker.loans_in_scope(at)
    }

    fn contains(&self, region: Region, loan: Location, at: Location) -> bool {
        self.checker.contains(region, loan, at)
    }

    fn activations(&self, at: Location) -> Vec<Location> {
        let points = &self.function.points;
        let first_uses = points.at(at).map_or(&[][..], |point| self.two_phase.activated_at(point));
        let mut due: Vec<Location> = first_uses.iter().map(|&loan| points.location(loan)).collect();
        due.retain(|&loan| self.checker.is_reservation(loan));
        let said = self.checker.activations(at);
        if due.iter().any(|loan| !said.contains(loan)) {
            self.report(at, |_| "a reserved borrow stays inactive, but it is used here".into());
        } else if said.iter().any(|loan| !due.contains(loan)) {
            self.report(at, |_| "a borrow becomes active, but this is no first use of it".into());
        }
        due
    }

    fn is_reservation(&self, loan: Location) -> bool {
        let can_be = |point| self.two_phase.is_reservation(point);
        self.checker.is_reservation(loan) && self.function.points.at(loan).is_some_and(can_be)
    }

    fn relates(&self, longer: Region, shorter: Region, at: Location) -> bool {
        let relates = self.checker.relates(longer, shorter, at);
        if relates && !self.checker.outlives(longer, shorter, at) {
            self.report(at, |body| {
                let [longer, shorter] = [longer, shorter].map(|it| body.display_region(it));
                format!("this statement makes {longer} outlive {shorter}, and that it does not")
            });
        }
        relates
    }

    fn links(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.checker.links(longer, shorter, at)
    }

    /// A client's checker need not know that values of a type parameter hold borrows.
    fn dying(&self, from: BlockId, to: BlockId) -> Option<Vec<Local>> {
        self.checker.dying(from, to).filter(|_| self.function.body.signature.types.is_empty())
    }
}
