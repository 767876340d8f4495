//! Chooses types and places at random, among those that the estimate allows.

use smallvec::smallvec;

use super::catalog::{Head, Trait};
use super::estimate::{Access, Loans, Variable};
use super::places::{Place, PlaceId};
use super::types::Ty;
use super::{Feature, Generator};

/// No new local has a type with more constructors than this, unless a call asks for it.
pub(super) const DEEPEST_LOCAL: usize = 5;

/// How much harm a choice may do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Care {
    /// It goes through a reference, and breaks no loan.
    KeepsBorrowsBusy,
    BreaksNoLoan,
    MayBreakLoans,
    /// It must look illegal.
    Mistake,
}

impl Generator<'_> {
    fn random_head(&mut self, is_leaf: bool) -> Head {
        loop {
            let head = Head::ALL[self.rng.usize(..Head::ALL.len())];
            if head.is(Trait::Leaf) == is_leaf
                && self.rng.u8(..if is_leaf { 12 } else { 24 }) < head.shape().weight
                && self.options.has_all(head.shape().features)
            {
                return head;
            }
        }
    }

    pub(super) fn allows_type(&self, ty: Ty) -> bool {
        ty.heads().iter().all(|head| self.options.has_all(head.shape().features))
            && (self.options.has(Feature::NestedReferences) || !ty.has_nested_references())
    }

    /// A type that contains `inner`, or else `inner` itself.
    pub(super) fn random_type_around(&mut self, inner: Ty) -> Ty {
        let ty = match self.random_head(false) {
            Head::Slice if self.rng.bool() => inner.within(&[Head::Mut, Head::Slice]),
            Head::Slice => inner.within(&[Head::Ref, Head::Slice]),
            head => inner.within(&[head]),
        };
        if ty.depth() <= DEEPEST_LOCAL && self.allows_type(ty) { ty } else { inner }
    }

    pub(super) fn random_type(&mut self) -> Ty {
        let mut ty = Ty::leaf(self.random_head(true));
        for _ in 0..[0, 1, 1, 1, 2, 2, 2, 3][self.rng.usize(..8)] {
            ty = self.random_type_around(ty);
        }
        ty
    }

    /// The type of some place that is in reach, so that new values fit old places.
    pub(super) fn familiar_type(&mut self) -> Ty {
        let variable = self.rng.choice(&self.estimate.variables);
        let ty = variable.map(|variable| self.places[self.rng.usize(variable.places.clone())].ty);
        ty.filter(|ty| ty.is_sized() && ty.depth() < DEEPEST_LOCAL).unwrap_or(Ty::INT)
    }

    /// Adds a local. Only an argument starts with a value.
    pub(super) fn declare(&mut self, ty: Ty, is_argument: bool) -> PlaceId {
        let places = self.places.declare(ty, is_argument || self.is_external, &self.options);
        let local = places.start;
        let is_scoped = !is_argument && self.may(Feature::Storage, 40);
        self.scoped.extend(is_scoped.then_some(local));
        self.estimate.variables.push(Variable {
            places,
            unusable: if is_argument { smallvec![] } else { smallvec![local] },
            loans: Loans::new(),
            is_allocated: !is_scoped,
            is_argument,
        });
        local
    }

    /// A place that `suits`, for the access that it gives. It does not record the access.
    pub(super) fn find(&mut self, suits: impl Fn(&Place) -> Option<Access>) -> Option<PlaceId> {
        if self.is_isolated {
            return None;
        }
        if self.mistake_at.is_some_and(|at| self.steps_left <= at)
            && let Some(place) = self.search(&suits, Care::Mistake)
        {
            self.mistake_at = None;
            return Some(place);
        }
        let cares: &[Care] = match self.rng.u8(..10) {
            0..4 => &[Care::KeepsBorrowsBusy, Care::BreaksNoLoan],
            4..8 => &[Care::BreaksNoLoan],
            _ => &[Care::MayBreakLoans],
        };
        cares.iter().find_map(|&care| self.search(&suits, care))
    }

    fn search(&mut self, suits: &impl Fn(&Place) -> Option<Access>, care: Care) -> Option<PlaceId> {
        let variables = &self.estimate.variables;
        let (before, after) = variables.split_at(self.rng.usize(..=variables.len()));
        for variable in after.iter().chain(before) {
            let (all, ty) = (variable.places.clone(), self.places[variable.local()].ty);
            if care == Care::KeepsBorrowsBusy && !ty.has_regions() {
                continue;
            }
            let start = if self.rng.u8(..4) == 0 { all.start } else { self.rng.usize(all.clone()) };
            for id in (start..all.end).chain(all.start..start) {
                let Some(access) = suits(&self.places[id]) else { continue };
                let is_chosen = match care {
                    // Most places that are out of bounds are simply moved, so favour the others.
                    Care::Mistake => {
                        !self.allows(variable, id, access, true)
                            && (variable.is_ready(id, access, &self.places)
                                || (ty.has_regions() && self.rng.bool())
                                || self.rng.u8(..4) == 0)
                    }
                    _ => self.allows(variable, id, access, care == Care::MayBreakLoans),
                };
                if is_chosen {
                    return Some(id);
                }
            }
        }
        None
    }

    fn allows(&self, variable: &Variable, id: PlaceId, access: Access, may_break: bool) -> bool {
        let (places, place) = (&self.places, &self.places[id]);
        let is_permitted = match access {
            Access::Read => true,
            Access::Move => place.is_movable,
            Access::Mutate | Access::Overwrite => place.is_mutable,
        };
        is_permitted
            && variable.is_ready(id, access, places)
            && self.keeps_regions_apart(place, access)
            && !self.pinned.iter().any(|loan| loan.forbids(id, access, places))
            && self.estimate.victims(id, access, places).all(|victim| {
                !victim.is_argument && (may_break || victim.unusable.contains(&victim.local()))
            })
    }

    /// Whether the access keeps borrows of locals out of the regions that the caller sees.
    fn keeps_regions_apart(&self, place: &Place, access: Access) -> bool {
        match access {
            _ if !place.ty.has_regions() || place.is_external == self.is_external => true,
            Access::Read | Access::Move => place.is_external && !place.ty.has_nested_regions(),
            Access::Mutate | Access::Overwrite => false,
        }
    }

    /// Whether the access looks legal, if it may break loans.
    pub(super) fn can(&self, place: PlaceId, access: Access) -> bool {
        let variable = self.estimate.get(self.places[place].local);
        variable.is_some_and(|variable| self.allows(variable, place, access, true))
    }

    /// Records an access, and gives the loans that the local of the place held before it.
    pub(super) fn access(&mut self, place: PlaceId, access: Access) -> Loans {
        let variable = self.estimate.get(self.places[place].local);
        let loans = variable.map(|variable| variable.loans.clone()).unwrap_or_default();
        self.estimate.apply(place, access, &self.places);
        self.log.push((place, access));
        loans
    }
}
