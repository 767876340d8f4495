//! The verifier's own model of a state: facts about places, and edges.

use super::graph::Graph;
use super::places::{Form, Places};
use crate::graph::{Initialized, Mode, RawLabel, SlotId};
use crate::ir::Local;
use crate::persistent::{Bits, Map};

/// The strongest borrow and unpacking of a place on any path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Marks {
    pub(super) borrowed: Option<Mode>,
    pub(super) unpacked: Option<Mode>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// By local.
    unallocated: Bits,
    /// By cell.
    empty: Bits,
    marks: Map<SlotId, Marks>,
    /// When each place was last written as a whole.
    written: Map<SlotId, RawLabel>,
    pub(super) graph: Graph,
}

/// The entries for a place and all that is under it.
fn under<'a, V: Copy + PartialEq>(
    map: &'a Map<SlotId, V>,
    place: SlotId,
    places: &Places,
) -> impl Iterator<Item = (SlotId, V)> + use<'a, V> {
    let end = places[place].end;
    map.iter_from(place).take_while(move |&(part, _)| part < end)
}

impl State {
    pub(super) fn is_allocated(&self, local: Local) -> bool {
        !self.unallocated.contains(local.raw())
    }

    pub(super) fn set_allocated(&mut self, local: Local, is_allocated: bool) {
        self.unallocated.set(local.raw()..local.raw() + 1, !is_allocated);
    }

    /// How many cells of a place hold no value on some path.
    pub(super) fn empty_cells(&self, place: SlotId, places: &Places) -> u32 {
        self.empty.count(places[place].cells.clone())
    }

    pub(super) fn initialized(&self, place: SlotId, places: &Places) -> Initialized {
        let is_part = |&part: &SlotId| {
            places[part]
                .parent
                .is_some_and(|parent| !matches!(places[parent].form, Form::Reference(_)))
        };
        if places[place].container.is_some()
            && places
                .upwards(place)
                .take_while(is_part)
                .any(|part| self.may_be_missing(part, places))
        {
            return Initialized::Not;
        }
        let cells = &places[place].cells;
        match cells.end - cells.start - self.empty_cells(place, places) {
            0 => Initialized::Not,
            full if full == cells.end - cells.start => Initialized::Wholly,
            1 if places[place].form == Form::Box && !self.empty.contains(cells.start) => {
                Initialized::Shallowly
            }
            _ => Initialized::Partly,
        }
    }

    /// Fills or empties a place, with all that is behind it.
    pub(super) fn set_initialized(&mut self, place: SlotId, value: Initialized, places: &Places) {
        let own = &places[place].cells;
        // Filling a field of a union or a run of elements fills the others that have those cells.
        let scope = places[place].container.filter(|_| value == Initialized::Wholly);
        let (mut done, mut end) = (0..0, SlotId::new(0));
        for part in places.under(scope.unwrap_or(place)) {
            let cells = places[part].cells.clone();
            if own.start <= cells.start && cells.end <= own.end {
                end = end.max(places[part].end);
            }
            let is_affected = part < end && places[part].is_vacant == places[place].is_vacant;
            if is_affected && (cells.start < done.start || done.end < cells.end) {
                self.empty.set(cells.clone(), value != Initialized::Wholly);
                done = cells;
            }
        }
        if value == Initialized::Shallowly {
            let own = places[place].cells.start;
            self.empty.set(own..own + 1, false);
        }
    }

    /// Whether a reference on the way to a place may be uninitialised, so that it is no place at all.
    pub(super) fn is_void(&self, place: SlotId, places: &Places) -> bool {
        let is_reference = |above: SlotId| matches!(places[above].form, Form::Reference(_));
        places[place].is_borrowed
            && (places.upwards(place).skip(1).skip_while(|&above| !is_reference(above))).any(
                |above| {
                    is_reference(above) && self.empty_cells(above, places) > 0
                        || self.may_be_missing(above, places)
                },
            )
    }

    /// Whether the cells of a place say if it is initialised. They do not for a void place,
    /// nor for an element at an unknown position of an array that is not whole.
    pub(super) fn is_tracked(&self, place: SlotId, places: &Places) -> bool {
        !self.is_void(place, places)
            && (places[place].container.is_none()
                || !places.upwards(place).any(|part| self.may_be_missing(part, places)))
    }

    /// Whether a place is an element at an unknown position of an array that is not whole.
    fn may_be_missing(&self, part: SlotId, places: &Places) -> bool {
        places[part].parent.is_some_and(|array| {
            matches!(places[array].form, Form::Array | Form::Slice)
                && !places.is_empty_run(part)
                && !places[array].cells.contains(&places[part].cells.start)
                && self.empty_cells(array, places) > 0
        })
    }

    pub(super) fn marks(&self, place: SlotId) -> Marks {
        self.marks.get(&place).unwrap_or_default()
    }

    pub(super) fn set_marks(&mut self, place: SlotId, marks: Marks) {
        self.marks.set(place, (marks != Marks::default()).then_some(marks));
    }

    /// The marked places at and under this one.
    pub(super) fn marked<'a>(
        &'a self,
        place: SlotId,
        places: &Places,
    ) -> impl Iterator<Item = (SlotId, Marks)> + use<'a> {
        under(&self.marks, place, places)
    }

    /// The last point at which the place, a part or a prefix was written, or `NONE`.
    pub(super) fn latest(&self, place: SlotId, places: &Places) -> RawLabel {
        let above = places.upwards(place).skip(1).filter_map(|above| self.written.get(&above));
        let below = under(&self.written, place, places).map(|(_, at)| at);
        above.chain(below).max().unwrap_or(RawLabel::NONE)
    }

    /// A write into an array or union counts for all of it.
    pub(super) fn set_latest(&mut self, place: SlotId, at: RawLabel, places: &Places) {
        let place = places[place].container.unwrap_or(place);
        if places[place].end > place + 1 {
            for (part, _) in under(&self.written, place, places).collect::<Vec<_>>() {
                self.written.set(part, None);
            }
        }
        self.written.set(place, Some(at));
    }

    /// A place about which the two states say different things, if there is one.
    pub(super) fn disagreement(&self, other: &State, places: &Places) -> Option<SlotId> {
        let mut suspects = Vec::new();
        for (one, other) in [(self, other), (other, self)] {
            if let Some(&local) = one.unallocated.without(&other.unallocated).first() {
                return Some(places.root(Local::from_raw(local)));
            }
            suspects.extend(one.empty.without(&other.empty).iter().map(|&cell| places.owner(cell)));
        }
        if let Some(&(place, ..)) = self.marks.differences(&other.marks).first() {
            return Some(place);
        }
        let refilled = suspects.into_iter().find(|&place| self.is_tracked(place, places));
        let rewritten = self.written.differences(&other.written).into_iter();
        refilled.or(rewritten
            .flat_map(|(place, ..)| places.under(place))
            .find(|&place| self.latest(place, places) != other.latest(place, places)))
    }
}
