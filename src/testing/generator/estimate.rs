//! A rough borrow checker that runs forwards, as the program is written.
//!
//! It cannot know which references will be used later, so it decides: an access that clashes with
//! a loan makes the holders of that loan unusable until they are assigned again.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::places::{PlaceId, Places};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    /// A mutable borrow, or a change in place.
    Mutate,
    Move,
    Overwrite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Loan {
    pub place: PlaceId,
    pub is_mutable: bool,
}

pub(super) type Loans = SmallVec<[Loan; 4]>;

impl Loan {
    pub(super) fn forbids(self, place: PlaceId, access: Access, places: &Places) -> bool {
        let (place, borrowed) = (&places[place], &places[self.place]);
        place.overlaps(borrowed)
            && match access {
                Access::Read => self.is_mutable,
                Access::Mutate | Access::Move => true,
                Access::Overwrite => !place.points_to(borrowed),
            }
    }
}

pub(super) fn unite<T: PartialEq + Copy>(set: &mut SmallVec<[T; 4]>, more: &[T]) {
    for item in more {
        if !set.contains(item) {
            set.push(*item);
        }
    }
}

/// What is known of one local.
#[derive(Clone)]
pub(super) struct Variable {
    pub places: Range<PlaceId>,
    /// The parts that may be moved out, or may hold a loan that has been broken.
    pub unusable: SmallVec<[PlaceId; 4]>,
    pub loans: Loans,
    pub is_allocated: bool,
    /// The loans of an argument last until the function returns.
    pub is_argument: bool,
}

impl Variable {
    pub(super) fn local(&self) -> PlaceId {
        self.places.start
    }

    /// Whether enough of it has a value for this access.
    pub(super) fn is_ready(&self, place: PlaceId, access: Access, places: &Places) -> bool {
        self.unusable.iter().all(|&gap| {
            !places[place].overlaps(&places[gap])
                || (access == Access::Overwrite && places[place].is_prefix_of(&places[gap]))
        })
    }
}

/// The locals that the next statement may use.
#[derive(Clone, Default)]
pub(super) struct Estimate {
    pub variables: Vec<Variable>,
}

impl Estimate {
    pub(super) fn get(&self, local: PlaceId) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.local() == local)
    }

    pub(super) fn get_mut(&mut self, local: PlaceId) -> Option<&mut Variable> {
        self.variables.iter_mut().find(|variable| variable.local() == local)
    }

    /// The locals that this access would make unusable.
    pub(super) fn victims<'a>(
        &'a self,
        place: PlaceId,
        access: Access,
        places: &'a Places,
    ) -> impl Iterator<Item = &'a Variable> {
        let clashes = move |loan: &Loan| loan.forbids(place, access, places);
        self.variables.iter().filter(move |variable| variable.loans.iter().any(clashes))
    }

    pub(super) fn apply(&mut self, place: PlaceId, access: Access, places: &Places) {
        for variable in &mut self.variables {
            if variable.loans.iter().any(|loan| loan.forbids(place, access, places)) {
                variable.unusable = smallvec![variable.local()];
                variable.loans.clear();
            }
            if access == Access::Overwrite {
                variable.loans.retain(|loan| !places[place].points_to(&places[loan.place]));
            }
        }
        let Some(variable) = self.get_mut(places[place].local) else { return };
        match access {
            Access::Read | Access::Mutate => return,
            Access::Move => unite(&mut variable.unusable, &[place]),
            Access::Overwrite => {
                variable.unusable.retain(|gap| !places[place].is_prefix_of(&places[*gap]));
            }
        }
        if place == variable.local() && !variable.is_argument {
            variable.loans.clear();
        }
    }

    /// Records that `loans` may be stored in whatever `through` borrows mutably.
    pub(super) fn store_behind(&mut self, through: &[Loan], loans: &[Loan], places: &Places) {
        for target in through.iter().filter(|loan| loan.is_mutable) {
            let place = &places[target.place];
            if let Some(variable) = self.get_mut(place.local).filter(|_| place.ty.has_regions()) {
                let foreign = loans.iter().filter(|loan| places[loan.place].local != place.local);
                unite(&mut variable.loans, &foreign.copied().collect::<Loans>());
            }
        }
    }

    /// Keeps the locals that both know, with the worse of what is known.
    pub(super) fn join(&mut self, other: &Estimate) {
        self.variables.retain_mut(|variable| {
            let Some(theirs) = other.get(variable.local()) else { return false };
            unite(&mut variable.unusable, &theirs.unusable);
            unite(&mut variable.loans, &theirs.loans);
            variable.is_allocated &= theirs.is_allocated;
            true
        });
    }
}
