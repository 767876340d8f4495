//! Works a capability out from the facts (spec: Capabilities).

use super::places::{Form, Overlap, Places};
use super::state::State;
use crate::graph::{Capability, Initialized, Mode, RawNode, SlotId};
use crate::ir::Mutability;

/// What a borrow leaves to the borrowed place.
fn left_by(borrow: Option<Mode>) -> Capability {
    match borrow {
        None => Capability::Exclusive,
        Some(Mode::ReadOnly) => Capability::Read,
        Some(Mode::Mutable) => Capability::None,
    }
}

/// What an unpacking leaves to the unpacked place. A reference can still be overwritten.
fn left_by_unpacking(unpacking: Option<Mode>, form: Form) -> Capability {
    match (unpacking, form) {
        (Some(Mode::Mutable), Form::Reference(_)) => Capability::Write,
        _ => left_by(unpacking),
    }
}

impl State {
    /// The greatest capability below every limit that applies to the place.
    pub(super) fn capability(&self, place: SlotId, places: &Places) -> Capability {
        if !self.is_allocated(places[place].local) || self.is_void(place, places) {
            return Capability::None;
        }
        let marks = self.marks(place);
        let own = match self.initialized(place, places) {
            Initialized::Wholly => Capability::Exclusive,
            Initialized::Shallowly => Capability::ShallowExclusive,
            Initialized::Not => Capability::Write,
            Initialized::Partly => Capability::None,
        };
        let limits = [
            left_by(marks.borrowed),
            left_by_unpacking(marks.unpacked, places[place].form),
            self.left_by_overlaps(place, places),
        ];
        let inherited = places.upwards(place).map(|part| self.left_by_parent(part, places));
        limits.into_iter().chain(inherited).fold(own, Capability::meet)
    }

    /// The limit that a parent sets for a part, and for all that is under that.
    fn left_by_parent(&self, part: SlotId, places: &Places) -> Capability {
        let Some(parent) = places[part].parent else { return Capability::Exclusive };
        let marks = self.marks(parent);
        let is_unchosen = || {
            marks.unpacked == Some(Mode::Mutable)
                && self.graph.entering(RawNode::place(part)).next().is_none()
        };
        let by_form = match places[parent].form {
            Form::Reference(Mutability::Shared) => Capability::Read,
            Form::Enum | Form::Union if is_unchosen() => Capability::None,
            _ if self.may_be_missing(part, places) => Capability::Write,
            _ => Capability::Exclusive,
        };
        let by_unpacking = left_by(marks.unpacked.filter(|&mode| mode == Mode::ReadOnly));
        left_by(marks.borrowed).meet(by_unpacking).meet(by_form)
    }

    /// The limit set by the other places of its array or union that may be the same memory.
    fn left_by_overlaps(&self, place: SlotId, places: &Places) -> Capability {
        let Some(container) = places[place].container else { return Capability::Exclusive };
        let limits = self.marked(container, places).map(|(other, marks)| {
            let form = places[other].form;
            match places.overlap(place, other) {
                Overlap::Apart | Overlap::Before => Capability::Exclusive,
                Overlap::Shares if matches!(form, Form::Reference(_)) => {
                    left_by(marks.borrowed).meet(left_by_unpacking(marks.unpacked, form))
                }
                Overlap::Shares | Overlap::Behind => left_by(marks.borrowed),
            }
        });
        limits.fold(Capability::Exclusive, Capability::meet)
    }
}
