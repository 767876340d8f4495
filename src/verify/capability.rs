//! Works a capability out from the facts (spec: Capabilities).

use super::places::{Form, Overlap, Places};
use super::state::State;
use crate::graph::{Capability, EdgeKind, Initialized, Mode, RawNode, SlotId};
use crate::ir::Mutability;

/// The most that a place can have with so much of a value.
pub(super) fn left_by_value(value: Initialized) -> Capability {
    match value {
        Initialized::Wholly => Capability::Exclusive,
        Initialized::Shallowly => Capability::ShallowExclusive,
        Initialized::Not => Capability::Write,
        Initialized::Partly => Capability::None,
    }
}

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
    /// The limit set by the borrows of a place and by its prefixes.
    fn allowance(&self, place: SlotId, places: &Places) -> Capability {
        if !self.is_allocated(places[place].local) || self.is_void(place, places) {
            return Capability::None;
        }
        let inherited = places.upwards(place).map(|part| self.left_by_parent(part, places));
        inherited.fold(left_by(self.marks(place).borrowed), Capability::meet)
    }

    /// The greatest capability below every limit that applies to the place.
    pub(super) fn capability(&self, place: SlotId, places: &Places) -> Capability {
        self.allowance(place, places)
            .meet(left_by_value(self.initialized(place, places)))
            .meet(left_by_unpacking(self.marks(place).unpacked, places[place].form))
            .meet(self.left_by_overlaps(place, places))
    }

    /// What unpacking a place hands to its parts, of which `first` is one. A part can have less,
    /// since its own marks stand for other paths too.
    pub(super) fn handed_down(
        &self,
        place: SlotId,
        first: SlotId,
        mode: Mode,
        places: &Places,
    ) -> Capability {
        let value = match (mode, self.initialized(place, places)) {
            (Mode::ReadOnly, _) => Capability::Read,
            (_, Initialized::Partly | Initialized::Shallowly) => {
                left_by_value(self.initialized(first, places))
            }
            (_, value) => left_by_value(value),
        };
        self.allowance(place, places).meet(value)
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
            _ => Capability::Exclusive,
        };
        let by_unpacking = left_by(marks.unpacked.filter(|&mode| mode == Mode::ReadOnly));
        left_by(marks.borrowed).meet(by_unpacking).meet(by_form)
    }

    /// The limit set by the other places of its array or union that may be the same memory.
    fn left_by_overlaps(&self, place: SlotId, places: &Places) -> Capability {
        let Some(container) = places[place].container else { return Capability::Exclusive };
        let arrays = self.marked(container, places).filter(|&(array, marks)| {
            matches!(places[array].form, Form::Array | Form::Slice)
                && marks.unpacked == Some(Mode::Mutable)
        });
        let elements = arrays.flat_map(|(array, _)| {
            let edges = self.graph.leaving(RawNode::place(array));
            let parts = edges.filter(|(edge, _)| matches!(edge.kind, EdgeKind::Unpack(_)));
            let is_apart = move |&part: &SlotId| {
                !places[array].cells.contains(&places[part].cells.start)
                    && !places.is_empty_run(part)
            };
            parts.filter_map(|(edge, _)| edge.to.slot()).filter(is_apart)
        });
        let references = self.marked(container, places).filter(|&(reference, marks)| {
            matches!(places[reference].form, Form::Reference(_))
                && marks.unpacked == Some(Mode::Mutable)
        });
        let apart = elements.chain(references.flat_map(|(it, _)| places.children(it)));
        let pointers = |place| {
            places
                .upwards(place)
                .skip(1)
                .filter(|&it| matches!(places[it].form, Form::Box | Form::Reference(_)))
                .count()
        };
        let is_emptied =
            |&part: &SlotId| self.empty_cells(part, places) > 0 && self.is_tracked(part, places);
        let emptied = apart.filter(is_emptied).map(|part| match places.overlap(place, part) {
            Overlap::Apart => Capability::Exclusive,
            _ if pointers(place) > pointers(part) => Capability::None,
            _ => Capability::Write,
        });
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
        limits.chain(emptied).fold(Capability::Exclusive, Capability::meet)
    }
}
