//! All that the checkers work out about a function, and the answers that follow from it.

use std::sync::OnceLock;

use super::loans::{Loan, Loans, Polonius, Scopes, TwoPhase};
use super::regions::{Constraints, KnownBounds, RegionGraph};
use super::{BorrowChecker, Checker};
use crate::cfg::Cfg;
use crate::dataflow::{BitSet, Function, Liveness, Point, Points};
use crate::ir::{BlockId, BorrowKind, Local, Location, Region};

/// The results of the analyses.
///
/// NLL's are always there. Polonius only ever takes away from them, so it runs when an error of
/// NLL's or a question needs it, which in most functions is never.
#[derive(Debug)]
pub(crate) struct Analyses {
    checker: Checker,
    pub(super) liveness: Liveness,
    pub(super) constraints: Constraints,
    pub(super) known: KnownBounds,
    pub(super) two_phase: TwoPhase,
    pub(super) loans: Loans,
    pub(super) scopes: Scopes,
    graph: OnceLock<RegionGraph>,
    polonius: OnceLock<Polonius>,
}

impl Analyses {
    pub(super) fn new(function: &Function, cfg: &Cfg, checker: Checker) -> Analyses {
        let two_phase = TwoPhase::new(function, cfg);
        let mut analyses = Analyses {
            checker,
            liveness: Liveness::new(function),
            constraints: Constraints::new(function),
            known: KnownBounds::new(function.body),
            loans: Loans::new(function, &two_phase),
            two_phase,
            scopes: Scopes::default(),
            graph: OnceLock::new(),
            polonius: OnceLock::new(),
        };
        if !analyses.loans.all().is_empty() {
            analyses.scopes = Scopes::new(function, &analyses);
        }
        analyses
    }

    /// All constraints together, wherever they arise.
    pub(super) fn graph(&self) -> &RegionGraph {
        self.graph.get_or_init(|| RegionGraph::new(&self.constraints))
    }

    /// The location-sensitive facts, if they are the ones that count.
    pub(super) fn polonius(&self, points: &Points) -> Option<&Polonius> {
        (self.checker == Checker::Polonius).then(|| self.located(points))
    }

    /// The same facts, whichever checker gives the verdict.
    fn located(&self, points: &Points) -> &Polonius {
        self.polonius.get_or_init(|| Polonius::new(points, self))
    }

    /// The regions that `step` leads to from `longer`, with the bounds of the signature in between.
    fn closure(&self, longer: Region, step: impl Fn(Region) -> BitSet) -> BitSet {
        let mut outlived = step(longer);
        let mut promised = BitSet::EMPTY;
        for universal in outlived.within(1..self.constraints.universals().end) {
            promised.union(&self.known.outlived_by(Region::new(universal)));
        }
        for universal in promised.without(&outlived).iter() {
            outlived.union(&step(Region::new(universal)));
        }
        outlived
    }

    /// The regions that the constraints in force at a point make `longer` outlive.
    pub(super) fn outlived_by(&self, longer: Region, points: &Points, point: Point) -> BitSet {
        match self.polonius(points) {
            Some(polonius) => polonius.outlived_by(
                longer,
                (point, &self.constraints.at[point]),
                &self.constraints,
            ),
            None => self.graph().outlived_by(longer).clone(),
        }
    }
}

/// What a built-in checker knows about a function that it has accepted.
///
/// Nothing is live or in scope at a location that the entry does not reach.
#[derive(Debug)]
pub struct BorrowFacts {
    points: Points,
    analyses: Analyses,
}

impl BorrowFacts {
    pub(super) fn new(points: Points, analyses: Analyses) -> BorrowFacts {
        BorrowFacts { points, analyses }
    }

    /// The loans of the function. A loan's number is its position here.
    pub(crate) fn loans(&self) -> &[Loan] {
        self.analyses.loans.all()
    }

    /// The loans that a live region contains under Polonius, on entry to a point.
    pub(crate) fn live_loans(&self, point: Point) -> BitSet {
        let Analyses { scopes, constraints, .. } = &self.analyses;
        match scopes.at(point) {
            none if none.is_empty() => BitSet::EMPTY,
            some => some.and(&self.analyses.located(&self.points).live_loans(point, constraints)),
        }
    }

    /// Whether the statement at a point overwrites the way to what a loan borrows.
    pub(crate) fn kills(&self, loan: usize, point: Point) -> bool {
        self.analyses.scopes.kills.get(&point).is_some_and(|killed| killed.contains(loan))
    }

    /// Whether a loan forbids reading, once the activations of a point are made.
    pub(crate) fn is_exclusive(&self, loan: usize, point: Point) -> bool {
        match self.loans()[loan].kind {
            BorrowKind::TwoPhase => self.analyses.scopes.may_be_active(loan, point),
            kind => kind == BorrowKind::Mutable,
        }
    }
}

impl BorrowChecker for BorrowFacts {
    fn is_live(&self, local: Local, region: Region, at: Location) -> bool {
        self.points.at(at).is_some_and(|at| self.analyses.liveness.is_live(local, region, at))
    }

    fn outlives(&self, longer: Region, shorter: Region, at: Location) -> bool {
        let (analyses, constraints) = (&self.analyses, &self.analyses.constraints);
        let Some(point) = self.points.at(at).filter(|_| constraints.has_region(longer)) else {
            return longer == shorter;
        };
        let outlived = analyses.closure(longer, |it| analyses.outlived_by(it, &self.points, point));
        constraints.has_region(shorter)
            && (outlived.contains(shorter.index()) || outlived.contains(Region::STATIC.index()))
    }

    fn loans_in_scope(&self, at: Location) -> Vec<Location> {
        let Some(point) = self.points.at(at) else { return Vec::new() };
        let in_scope = match self.analyses.checker {
            Checker::Nll => self.analyses.scopes.at(point).clone(),
            Checker::Polonius => self.live_loans(point),
        };
        let loans = self.analyses.loans.all();
        let mut locations: Vec<_> = in_scope.iter().map(|loan| loans[loan].location).collect();
        locations.sort_unstable();
        locations
    }

    fn contains(&self, region: Region, loan: Location, at: Location) -> bool {
        let Analyses { constraints, loans, scopes, .. } = &self.analyses;
        let loan = self.points.at(loan).and_then(|point| loans.issued_at(point));
        let (Some(loan), Some(point)) = (loan, self.points.at(at)) else { return false };
        constraints.has_region(region)
            && scopes.at(point).contains(loan)
            && scopes.loans_of(region, self.analyses.graph()).contains(loan)
            && (self.analyses.polonius(&self.points))
                .is_none_or(|polonius| polonius.contains(region, loan, point))
    }

    fn activations(&self, at: Location) -> Vec<Location> {
        let Some(point) = self.points.at(at) else { return Vec::new() };
        let borrows = self.analyses.two_phase.activated_at(point);
        borrows.iter().map(|&borrow| self.points.location(borrow)).collect()
    }

    fn is_reservation(&self, loan: Location) -> bool {
        self.points.at(loan).is_some_and(|point| self.analyses.two_phase.is_reservation(point))
    }

    fn relates(&self, longer: Region, shorter: Region, at: Location) -> bool {
        let relates = |point| self.analyses.constraints.relates(longer, shorter, point);
        longer == shorter || self.points.at(at).is_some_and(relates)
    }

    /// Both checkers answer as Polonius does, so that they give one graph. In `r = f(move r)` the
    /// answer is about the old `r`.
    fn links(&self, longer: Region, shorter: Region, at: Location) -> bool {
        let (analyses, constraints) = (&self.analyses, &self.analyses.constraints);
        let is_known = constraints.has_region(longer) && constraints.has_region(shorter);
        let Some(point) = self.points.at(at).filter(|_| is_known) else { return longer == shorter };
        let anywhere = |region| analyses.graph().outlived_by(region).clone();
        let replacement = constraints.replacements.get(&point);
        let added = replacement.map_or(&constraints.at[point], |it| &it.outlives);
        let here = |region| {
            analyses.located(&self.points).outlived_by(region, (point, added), constraints)
        };
        longer == shorter
            || replacement.is_none() && self.relates(longer, shorter, at)
            || analyses.closure(longer, anywhere).contains(shorter.index())
                && analyses.closure(longer, here).contains(shorter.index())
    }

    fn dying(&self, from: BlockId, to: BlockId) -> Option<Vec<Local>> {
        if self.points.of(from).is_empty() || self.points.of(to).is_empty() {
            return Some(Vec::new());
        }
        let liveness = &self.analyses.liveness;
        let dying = liveness.at(self.points.end(from)).without(liveness.at(self.points.start(to)));
        if dying.is_empty() {
            return Some(Vec::new());
        }
        let mut locals: Vec<_> = dying.iter().map(|holder| liveness.local(holder)).collect();
        locals.sort_unstable();
        locals.dedup();
        Some(locals)
    }
}
