//! The loans of a function, numbered so that those of one place and kind are a range.

use std::ops::Range;

use smallvec::SmallVec;

use super::TwoPhase;
use super::overlap::is_overwritten;
use crate::dataflow::{AccessKind, BitSet, Function, Point, steps};
use crate::ir::{Body, BorrowKind, Location, Mutability, PlaceId, Region, Type};

/// A position in [`Loans::all`].
pub(crate) type LoanId = usize;

/// A borrow that restricts its place.
#[derive(Debug)]
pub(crate) struct Loan {
    pub(crate) point: Point,
    pub(crate) location: Location,
    pub(crate) place: PlaceId,
    pub(crate) region: Region,
    /// `TwoPhase` only if it starts as a reservation.
    pub(crate) kind: BorrowKind,
}

impl Loan {
    pub(crate) fn is_mutable(&self) -> bool {
        matches!(self.kind, BorrowKind::Mutable | BorrowKind::TwoPhase)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Loans {
    /// The mutable loans and then the shared ones, each sorted by the first cell of their place.
    loans: Vec<Loan>,
    /// For each cell, where its mutable loans start and where its shared ones do.
    starts: Vec<[u32; 2]>,
    issued: Vec<Option<u32>>,
}

impl Loans {
    pub(crate) fn new(function: &Function, two_phase: &TwoPhase) -> Loans {
        let Function { body, points, tree, .. } = function;
        let mut loans = Vec::new();
        for (point, location) in points.locations().enumerate() {
            for access in &function.accesses[point] {
                if let AccessKind::Borrow(mut kind, region) = access.kind
                    && makes_loan(body, access.place)
                {
                    if kind == BorrowKind::TwoPhase && !two_phase.is_reservation(point) {
                        kind = BorrowKind::Mutable;
                    }
                    loans.push(Loan { point, location, place: access.place, region, kind });
                }
            }
        }
        if loans.is_empty() {
            return Loans::default();
        }
        let key = |loan: &Loan| (usize::from(!loan.is_mutable()), tree.cells(loan.place).start);
        loans.sort_unstable_by_key(|loan| (key(loan), loan.point));
        let mut starts = vec![[0; 2]; tree.cell_count() + 1];
        let mut next = 0;
        for class in 0..2 {
            for (cell, start) in starts.iter_mut().enumerate() {
                start[class] = next as u32;
                next += loans[next..].iter().take_while(|loan| key(loan) == (class, cell)).count();
            }
        }
        let mut issued = vec![None; points.count()];
        for (id, loan) in loans.iter().enumerate() {
            issued[loan.point] = Some(id as u32);
        }
        Loans { loans, starts, issued }
    }

    pub(crate) fn all(&self) -> &[Loan] {
        &self.loans
    }

    pub(crate) fn issued_at(&self, point: Point) -> Option<LoanId> {
        Some((*self.issued.get(point)?)? as usize)
    }

    /// Those of `among` that an access to `place` may touch, and seldom any others.
    pub(crate) fn near<'a>(
        &'a self,
        Function { body, tree, .. }: &Function,
        place: PlaceId,
        with_shared: bool,
        among: &'a BitSet,
    ) -> impl Iterator<Item = LoanId> + use<'a> {
        let mut runs = SmallVec::<[Range<LoanId>; 4]>::new();
        let add = |runs: &mut SmallVec<_>, cells: Range<usize>| {
            for class in 0..1 + usize::from(with_shared) {
                let (start, end) = (self.starts[cells.start][class], self.starts[cells.end][class]);
                if start < end {
                    runs.push(start as usize..end as usize);
                }
            }
        };
        add(&mut runs, tree.cells(place));
        for (base, _) in steps(body, place) {
            let all = tree.cells(base);
            if tree.parts_overlap(base) {
                runs.clear();
                add(&mut runs, all);
            } else {
                add(&mut runs, all.start..all.start + 1);
            }
        }
        runs.into_iter().flat_map(|run| among.within(run))
    }

    /// Those of `among` that end when `place` is assigned (spec: kill).
    pub(super) fn killed_by(&self, function: &Function, place: PlaceId, among: &BitSet) -> BitSet {
        self.near(function, place, true, among)
            .filter(|&loan| is_overwritten(function.body, &self.loans[loan], place))
            .collect()
    }
}

/// What lies behind a shared reference or a raw pointer needs no protection (spec: loan).
pub(super) fn makes_loan(body: &Body, place: PlaceId) -> bool {
    !steps(body, place).any(|(base, _)| {
        matches!(body.places[base].ty, Type::Ref(_, Mutability::Shared, _) | Type::Pointer(..))
    })
}
